//! Two charts of rate and distortion: the curves, and their gaps to the anchor, which are hard to see there.

use std::ops::RangeInclusive;
use std::path::Path;

use super::chart::{Chart, Series, figure, figure_in_rows};
use super::table::percent;
use crate::lab::ranking::{Entry, Ranking};
use crate::lab::{Curve, Metric};
use crate::media::FileFormat;
use crate::order::sort_by;
use crate::{Error, Result};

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

/// Refuses a name for a plot that promises another kind of picture or document than SVG.
pub fn check_plot_path(path: &Path) -> Result<()> {
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let others = ["pdf", "eps", "ps", "gif", "avif", "jxl", "heic", "emf", "svgz"];
    if extension.parse::<FileFormat>().is_ok() || others.contains(&extension.as_str()) {
        let svg = path.with_extension("svg");
        let cause =
            format!("plots are written as SVG; name it {}, and convert that if need be", svg.display());
        return Err(Error::parameter(cause).about(path.display()));
    }
    Ok(())
}

impl Ranking {
    /// BD-rate against any swept parameters; the rate-distortion curves beside their differences from the anchor,
    /// with only the best of each sweep; and the curves of any zonal test or moments.
    pub fn to_svg(&self) -> String {
        let mut rows = self.sweep_charts();
        rows.push(self.charts().into());
        rows.extend(self.truncations.iter().map(|test| self.truncation_charts(test).into()));
        figure_in_rows(&rows.iter().map(Vec::as_slice).collect::<Vec<_>>())
    }

    pub(super) fn charts(&self) -> [Chart; 2] {
        charts(
            format!("Mean of {}", super::counted(self.inputs.len(), self.noun())),
            format!("{} ({})", self.measure(), self.metric.unit()),
            &self.featured(1).into_iter().map(|entry| self.trace(entry)).collect::<Vec<_>>(),
        )
    }

    fn trace<'a>(&self, entry: &'a Entry) -> Trace<'a> {
        let mark = |step: usize| {
            let rate = entry.rate(step);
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
            series: all(&|rate, quality| Some((rate, quality))),
            ..Chart::default()
        },
        Chart {
            title: format!("File size against {}", anchor.label),
            x_label: quality,
            y_label: "Difference in size (%)".to_owned(),
            series: all(&|rate, quality| Some((quality, anchor.excess(rate, quality)?))),
            ..Chart::default()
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
