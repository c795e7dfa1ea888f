//! Two charts of rate and distortion: the curves, and their gaps to the anchor, which are hard to see there.

use std::ops::RangeInclusive;

use super::chart::{Chart, Series, figure, figure_in_rows};
use super::table::percent;
use crate::lab::ranking::{Entry, Ranking};
use crate::lab::{Curve, Metric};
use crate::order::sort_by;

/// Straight pieces in a drawn curve.
const PIECES: u32 = 48;

/// One curve to draw.
struct Trace<'a> {
    label: &'a str,
    curve: Curve,
    /// Rate and quality, each with what to say of them.
    marks: Vec<((f64, f64), String)>,
}

/// SVG plots of named lists of points, and of their differences from the first list. A point is a
/// rate in bits per pixel and a [`score`](Metric::score). Without a list, there are no plots.
pub fn curve_plots(metric: Metric, curves: &[(&str, &[(f64, f64)])]) -> Vec<String> {
    let mark = |&point: &(f64, f64)| (point, place_in_words(point, metric));
    let traces: Vec<Trace> = curves
        .iter()
        .map(|&(label, points)| Trace {
            label,
            curve: Curve::new(points.iter().copied()),
            marks: points.iter().map(mark).collect(),
        })
        .collect();
    if traces.is_empty() {
        return Vec::new();
    }
    let quality = format!("{} ({})", metric.name(), metric.unit());
    charts("Rate and distortion".to_owned(), quality, &traces).map(|chart| figure(&[chart])).into()
}

impl Ranking {
    /// The rate-distortion curves beside their differences from the anchor, above those of any zonal test.
    pub fn to_svg(&self) -> String {
        let both = [Some(self.charts()), self.zonal_charts()];
        figure_in_rows(&both.iter().flatten().map(|charts| &charts[..]).collect::<Vec<_>>())
    }

    pub(super) fn charts(&self) -> [Chart; 2] {
        charts(
            format!("Mean of {}", super::counted(self.inputs.len(), self.noun())),
            format!("{} ({})", self.measure(), self.metric.unit()),
            &self.entries.iter().map(|entry| self.trace(entry)).collect::<Vec<_>>(),
        )
    }

    fn trace<'a>(&self, entry: &'a Entry) -> Trace<'a> {
        let mark = |step: usize| {
            let rate = entry.mean(step, |point| Some(point.bpp))?;
            let quality = self.metric.on_curve(entry.mean(step, |point| self.metric.of(&point.quality))?);
            let mut text = format!(
                "step {}, {}",
                entry.points[0][step].step,
                place_in_words((rate, quality), self.metric)
            );
            text.extend(entry.mean(step, |point| point.kbit_s).map(|rate| format!(", {rate:.1} kbit/s")));
            Some(((rate, quality), text))
        };
        let marks = (0..entry.points[0].len()).filter_map(mark).collect();
        Trace { label: &entry.label, curve: entry.curve.clone(), marks }
    }
}

fn place_in_words((rate, quality): (f64, f64), metric: Metric) -> String {
    format!("{rate:.3} bpp, {quality:.2} {}", metric.unit())
}

/// The first trace is the anchor.
fn charts(title: String, quality: String, traces: &[Trace]) -> [Chart; 2] {
    let anchor = &traces[0];
    let all = |place: &dyn Fn(f64, f64) -> Option<(f64, f64)>| {
        traces.iter().map(|trace| trace.series(anchor, place)).collect()
    };
    [
        Chart {
            title,
            x_label: "Bits per pixel".to_owned(),
            y_label: quality.clone(),
            y_range: None,
            series: all(&|rate, quality| Some((rate, quality))),
        },
        Chart {
            title: format!("File size against {:.32}", anchor.label),
            x_label: quality,
            y_label: "Difference in size (%)".to_owned(),
            y_range: None,
            series: all(&|rate, quality| Some((quality, anchor.excess(rate, quality)?))),
        },
    ]
}

impl Trace<'_> {
    /// By how many percent a rate is above this curve's.
    fn excess(&self, rate: f64, quality: f64) -> Option<f64> {
        Some(100.0 * (rate / self.curve.rate_at(quality)? - 1.0))
    }

    /// `place` puts a rate and a quality on the chart.
    fn series(&self, anchor: &Self, place: &dyn Fn(f64, f64) -> Option<(f64, f64)>) -> Series {
        let mark = |&((rate, quality), ref text): &((f64, f64), String)| {
            let excess = anchor.excess(rate, quality).filter(|_| !std::ptr::eq(self, anchor));
            let size = excess.map(|excess| format!(", size {}", percent(excess))).unwrap_or_default();
            Some((place(rate, quality)?, format!("{text}{size}")))
        };
        let along = |range: RangeInclusive<f64>| {
            let (low, high) = range.into_inner();
            (0..=PIECES)
                .map(move |piece| (low + (high - low) * f64::from(piece) / f64::from(PIECES)).min(high))
        };
        // The ends of the shared range are where the second chart's line starts and stops.
        let shared = self.curve.shared_range(&anchor.curve);
        let ends = shared.iter().flat_map(|range| [*range.start(), *range.end()]);
        let mut qualities: Vec<f64> =
            self.curve.shared_range(&self.curve).into_iter().flat_map(along).chain(ends).collect();
        sort_by(&mut qualities, f64::total_cmp);
        Series {
            name: self.label.to_owned(),
            line: qualities
                .into_iter()
                .filter_map(|quality| place(self.curve.rate_at(quality)?, quality))
                .collect(),
            marks: self.marks.iter().filter_map(mark).collect(),
        }
    }
}
