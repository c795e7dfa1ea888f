//! The zonal test's results: mean quality against the number of coefficients kept.

use std::collections::BTreeSet;

use super::chart::{Chart, Series};
use super::counted;
use super::sweeps::parameters_json;
use super::table::or_missing;
use crate::json::{Json, fields};
use crate::lab::Metric;
use crate::lab::ranking::{Ranking, ZonalEntry};

impl ZonalEntry {
    /// The mean over the inputs, if this many were kept.
    fn mean(&self, keep: usize, metric: Metric) -> Option<f64> {
        let at = self.keeps.iter().position(|&own| own == keep)?;
        let sum: Option<f64> = self.points.iter().map(|points| metric.of(&points[at].quality)).sum();
        Some(sum? / self.points.len() as f64)
    }
}

impl Ranking {
    /// The caption, then a header and a row for each number kept, if there was a zonal test.
    pub(super) fn zonal_table(&self) -> Option<(String, Vec<Vec<String>>)> {
        let inputs = counted(self.zonal.first()?.points.len(), self.noun());
        let caption = format!(
            "Zonal test: mean {} of {inputs}, from the first coefficients of each block, unquantised.",
            self.metric.name()
        );
        let decimals = if matches!(self.metric, Metric::Ssim | Metric::MsSsim) { 4 } else { 2 };
        let labels = self.zonal.iter().map(|entry| entry.label.clone());
        let mut rows = vec![std::iter::once("Kept".to_owned()).chain(labels).collect()];
        for &keep in self.zonal.iter().flat_map(|entry| &entry.keeps).collect::<BTreeSet<_>>() {
            let cell = |entry: &ZonalEntry| {
                or_missing(entry.mean(keep, self.metric), |mean| format!("{mean:.decimals$}"))
            };
            rows.push(std::iter::once(keep.to_string()).chain(self.zonal.iter().map(cell)).collect());
        }
        Some((caption, rows))
    }

    /// The curves, and their gaps to the first.
    pub(super) fn zonal_charts(&self) -> Option<[Chart; 2]> {
        let (anchor, unit) = (self.zonal.first()?, self.metric.unit());
        let quality = |entry: &ZonalEntry, keep| Some(self.metric.on_curve(entry.mean(keep, self.metric)?));
        let chart = |title: String, y_label: String, height: &dyn Fn(&ZonalEntry, usize) -> Option<f64>| {
            let series = |entry: &ZonalEntry| {
                let mark = |&keep: &usize| {
                    let text = format!("{keep} kept, {:.2} {unit}", quality(entry, keep)?);
                    Some(((keep as f64, height(entry, keep)?), text))
                };
                let marks: Vec<_> = entry.keeps.iter().filter_map(mark).collect();
                Series { name: entry.label.clone(), line: marks.iter().map(|mark| mark.0).collect(), marks }
            };
            let (x_label, series) = ("Coefficients kept".to_owned(), self.zonal.iter().map(series).collect());
            Chart { title, x_label, y_label, series, ..Chart::default() }
        };
        Some([
            chart("Zonal test".to_owned(), format!("{} ({unit})", self.measure()), &quality),
            chart(
                format!("Quality against {:.32}", anchor.label),
                format!("Difference ({unit})"),
                &|entry, keep| Some(quality(entry, keep)? - quality(anchor, keep)?),
            ),
        ])
    }

    pub(super) fn zonal_json(&self) -> Json {
        let curve = |entry: &ZonalEntry| {
            let point = |&keep: &usize| {
                let mut point = fields! { "keep": keep };
                for metric in Metric::ALL {
                    point.push((metric.to_string().replace('-', "_"), entry.mean(keep, metric).into()));
                }
                point
            };
            fields! {
                "transform": entry.setup.transform.as_str(),
                "label": entry.label.as_str(),
                "block": entry.setup.block.as_str(),
                "parameters": parameters_json(&entry.setup),
                "points": entry.keeps.iter().map(point).collect::<Json>(),
            }
        };
        self.zonal.iter().map(curve).collect()
    }
}
