//! BD-rate against a swept parameter, or as a map over two; and the best of each sweep in words.

use super::chart::{Cell, Chart, SHADES, Series};
use super::table::percent;
use crate::json::{Json, fields};
use crate::lab::ranking::{Entry, Ranking, Swept};
use crate::lab::study::Setup;
use crate::order::sort_by;

/// A table lists this many curves of each sweep.
pub(super) const MOST_LISTED: usize = 12;

impl Ranking {
    /// Rows of charts: one for each parameter that is swept alone, and one for each grid.
    pub(super) fn sweep_charts(&self) -> Vec<Vec<Chart>> {
        let mut rows = Vec::new();
        for (index, swept) in self.sweeps.iter().enumerate() {
            if swept.names.len() == 2 {
                rows.push(vec![self.map(swept)]);
            } else if self.sweeps[..index].iter().all(|earlier| earlier.names != swept.names) {
                rows.push(self.lines(&swept.names).into());
            }
        }
        rows
    }

    /// Every sweep of one parameter, with the other curves as level lines: whole, and near the best.
    fn lines(&self, names: &[String]) -> [Chart; 2] {
        let sweeps = || self.sweeps.iter().filter(|swept| swept.names == names);
        let marks = |swept: &Swept| {
            let mark =
                |entry: &Entry| Some(((entry.setup.parameters()[0].1, entry.bd_rate?), in_words(entry)?));
            let mut marks: Vec<_> = swept.entries(self).filter_map(mark).collect();
            sort_by(&mut marks, |a, b| a.0.0.total_cmp(&b.0.0));
            marks
        };
        let places: Vec<(f64, f64)> = sweeps().flat_map(marks).map(|mark| mark.0).collect();
        let ends = [f64::min, f64::max].map(|pick| places.iter().map(|place| place.0).reduce(pick));
        let level = |entry: &Entry| Series {
            name: entry.label.clone(),
            line: ends.iter().filter_map(|&end| Some((end?, entry.bd_rate?))).collect(),
            marks: Vec::new(),
        };
        let line = |swept: &Swept| {
            let marks = marks(swept);
            Series { name: swept.label.clone(), line: marks.iter().map(|mark| mark.0).collect(), marks }
        };
        let mut rates: Vec<f64> = places.iter().map(|place| place.1).collect();
        sort_by(&mut rates, f64::total_cmp);
        let better_half = rates.first().map(|&best| (best, rates[rates.len() / 2]));
        [
            (format!("BD-rate against {}", self.entries[0].label), None),
            ("Near the best".to_owned(), better_half),
        ]
        .map(|(title, y_range)| Chart {
            title,
            x_label: names[0].clone(),
            y_label: format!("BD-rate in {} (%)", self.metric.name()),
            y_range,
            series: self.featured(0).into_iter().map(level).chain(sweeps().map(line)).collect(),
            ..Chart::default()
        })
    }

    /// Each shade has about as many cells, so that a few wild ones do not hide the rest.
    fn map(&self, swept: &Swept) -> Chart {
        let axes = [0, 1].map(|axis| swept.values(self, axis));
        let rates: Vec<f64> = swept.entries(self).filter_map(|entry| entry.bd_rate).collect();
        let bound = |shade: usize| rates.get((shade * rates.len()).div_ceil(SHADES.len()).checked_sub(1)?);
        let mut bounds: Vec<f64> = (1..=SHADES.len()).filter_map(bound).copied().collect();
        bounds.dedup();
        let cell = |entry: &Entry| {
            let (rate, values) = (entry.bd_rate?, entry.setup.parameters());
            Some(Cell {
                spans: [0, 1].map(|axis| span(&axes[axis], values[axis].1)),
                shade: bounds.partition_point(|&bound| bound < rate),
                figure: if rate.abs() < 99.95 { format!("{rate:+.1}") } else { format!("{rate:+.0}") },
                text: in_words(entry)?,
                is_marked: swept.best(self).is_some_and(|best| std::ptr::eq(best, entry)),
            })
        };
        Chart {
            title: format!("{}: BD-rate (%) against {}", swept.label, self.entries[0].label),
            x_label: swept.names[0].clone(),
            y_label: swept.names[1].clone(),
            cells: swept.entries(self).filter_map(cell).collect(),
            key: bounds.iter().map(|&bound| format!("to {}", percent(bound))).collect(),
            ..Chart::default()
        }
    }

    pub(super) fn sweep_notes(&self) -> impl Iterator<Item = String> {
        self.sweeps.iter().filter_map(|swept| {
            let best = swept.best(self)?;
            let mut note =
                format!("Best of {} curves of {}: {}.", swept.members.len(), swept.label, in_words(best)?);
            let is_at_end = |(axis, (_, value)): (usize, (&str, f64))| {
                matches!(swept.values(self, axis)[..], [first, _, .., last] if [first, last].contains(&value))
            };
            if best.setup.parameters().into_iter().enumerate().any(is_at_end) {
                note += " That is at an end of the range, so a better one may lie beyond.";
            }
            let is_cut = swept.members.len() > MOST_LISTED;
            Some(if is_cut { format!("{note} The table has the best {MOST_LISTED}.") } else { note })
        })
    }

    pub(super) fn sweeps_json(&self) -> Json {
        let best = |entry: &Entry| fields! { "transform": entry.setup.transform.as_str(), "parameters": parameters_json(&entry.setup), "bd_rate": entry.bd_rate };
        let sweep = |swept: &Swept| fields! { "label": swept.label.as_str(), "best": swept.best(self).map(best).map_or(().into(), Json::object) };
        self.sweeps.iter().map(sweep).collect()
    }
}

pub(super) fn parameters_json(setup: &Setup) -> Json {
    Json::object(setup.parameters().into_iter().map(|(name, value)| (name.to_owned(), value.into())))
}

fn in_words(entry: &Entry) -> Option<String> {
    Some(format!("{}, at {}", entry.setup.parameters.replace(' ', ", "), percent(entry.bd_rate?)))
}

/// A cell reaches half way to each of its neighbours among the ascending `values`.
fn span(values: &[f64], value: f64) -> [f64; 2] {
    let at = values.partition_point(|&other| other < value);
    let [below, above] = [at.wrapping_sub(1), at + 1].map(|at| Some((values.get(at)? - value).abs()));
    [value - below.or(above).unwrap_or(1.0) / 2.0, value + above.or(below).unwrap_or(1.0) / 2.0]
}
