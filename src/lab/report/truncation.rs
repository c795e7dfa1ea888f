//! The results of the zonal test and of moments: mean quality against the number of coefficients kept.

use std::collections::BTreeSet;

use super::chart::{Chart, Series};
use super::counted;
use super::sweeps::parameters_json;
use super::table::or_missing;
use crate::json::{Json, fields};
use crate::lab::Metric;
use crate::lab::ranking::{Ranking, TruncatedEntry, TruncationTest};
use crate::lab::truncation::Truncation;

impl TruncatedEntry {
    /// The mean over the inputs, if this many were kept.
    fn mean(&self, keep: usize, metric: Metric) -> Option<f64> {
        let at = self.keeps.iter().position(|&own| own == keep)?;
        let sum: Option<f64> = self.points.iter().map(|points| metric.of(&points[at].quality)).sum();
        Some(sum? / self.points.len() as f64)
    }
}

impl TruncationTest {
    fn title(&self) -> &'static str {
        match self.kind {
            Truncation::Zonal => "Zonal test",
            Truncation::Moments => "Moments",
        }
    }
}

impl Ranking {
    /// The caption, then a header and a row for each number kept.
    pub(super) fn truncation_table(&self, test: &TruncationTest) -> (String, Vec<Vec<String>>) {
        let inputs = counted(test.entries[0].points.len(), self.noun());
        let (source, heading) = match test.kind {
            Truncation::Zonal => ("the first coefficients of each block", "Kept"),
            Truncation::Moments => ("the lowest K x K coefficients of the whole picture", "K"),
        };
        let caption =
            format!("{}: mean {} of {inputs}, from {source}, unquantised.", test.title(), self.metric.name());
        let decimals = if matches!(self.metric, Metric::Ssim | Metric::MsSsim) { 4 } else { 2 };
        let labels = test.entries.iter().map(|entry| entry.label.clone());
        let mut rows = vec![std::iter::once(heading.to_owned()).chain(labels).collect()];
        for &keep in test.entries.iter().flat_map(|entry| &entry.keeps).collect::<BTreeSet<_>>() {
            let cell = |entry: &TruncatedEntry| {
                or_missing(entry.mean(keep, self.metric), |mean| format!("{mean:.decimals$}"))
            };
            rows.push(std::iter::once(keep.to_string()).chain(test.entries.iter().map(cell)).collect());
        }
        (caption, rows)
    }

    /// The curves, and their gaps to the first.
    pub(super) fn truncation_charts(&self, test: &TruncationTest) -> [Chart; 2] {
        let (anchor, unit) = (&test.entries[0], self.metric.unit());
        let (x_label, kept) = match test.kind {
            Truncation::Zonal => ("Coefficients kept", "kept"),
            Truncation::Moments => ("Order K", "each way"),
        };
        let quality =
            |entry: &TruncatedEntry, keep| Some(self.metric.on_curve(entry.mean(keep, self.metric)?));
        let chart = |title: String,
                     y_label: String,
                     height: &dyn Fn(&TruncatedEntry, usize) -> Option<f64>| {
            let series = |entry: &TruncatedEntry| {
                let mark = |&keep: &usize| {
                    let text = format!("{keep} {kept}, {:.2} {unit}", quality(entry, keep)?);
                    Some(((keep as f64, height(entry, keep)?), text))
                };
                let marks: Vec<_> = entry.keeps.iter().filter_map(mark).collect();
                Series { name: entry.label.clone(), line: marks.iter().map(|mark| mark.0).collect(), marks }
            };
            let (x_label, series) = (x_label.to_owned(), test.entries.iter().map(series).collect());
            Chart { title, x_label, y_label, series, ..Chart::default() }
        };
        [
            chart(test.title().to_owned(), format!("{} ({unit})", self.measure()), &quality),
            chart(
                format!("Quality against {}", anchor.label),
                format!("Difference ({unit})"),
                &|entry, keep| Some(quality(entry, keep)? - quality(anchor, keep)?),
            ),
        ]
    }

    pub(super) fn truncation_json(&self, kind: Truncation) -> Json {
        let curve = |entry: &TruncatedEntry| {
            let point = |&keep: &usize| {
                let mut point = vec![(kind.column().to_owned(), keep.into())];
                for metric in Metric::ALL {
                    point.push((metric.to_string().replace('-', "_"), entry.mean(keep, metric).into()));
                }
                point
            };
            fields! {
                "transform": entry.setup.transform.as_str(),
                "label": entry.label.as_str(),
                "block": (kind == Truncation::Zonal).then_some(entry.setup.block.as_str()),
                "parameters": parameters_json(&entry.setup),
                "points": entry.keeps.iter().map(point).collect::<Json>(),
            }
        };
        self.truncations
            .iter()
            .filter(|test| test.kind == kind)
            .flat_map(|test| &test.entries)
            .map(curve)
            .collect()
    }
}
