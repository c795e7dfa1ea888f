//! The ranking's two charts: the curves, and their gaps to the anchor, which are hard to see there.

use super::chart::{Chart, Series, figure_in_rows};
use super::table::percent;
use crate::lab::ranking::{Entry, Ranking};

/// Straight pieces in a drawn curve.
const PIECES: u32 = 48;

impl Ranking {
    /// The rate-distortion curves beside their differences from the anchor, above those of any zonal test.
    pub fn to_svg(&self) -> String {
        let both = [Some(self.charts()), self.zonal_charts()];
        figure_in_rows(&both.iter().flatten().map(|charts| &charts[..]).collect::<Vec<_>>())
    }

    pub(super) fn charts(&self) -> [Chart; 2] {
        let anchor = &self.entries[0];
        let quality = format!("{} ({})", self.measure(), self.metric.unit());
        let excess = |rate: f64, quality: f64| Some(100.0 * (rate / anchor.curve.rate_at(quality)? - 1.0));
        let all = |place: &dyn Fn(f64, f64) -> Option<(f64, f64)>| {
            self.entries.iter().map(|entry| self.series(entry, place)).collect()
        };
        [
            Chart {
                title: format!("Mean of {}", super::counted(self.inputs.len(), self.noun())),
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
                series: all(&|rate, quality| Some((quality, excess(rate, quality)?))),
            },
        ]
    }

    /// `place` puts a rate and a quality on the chart.
    fn series(&self, entry: &Entry, place: &dyn Fn(f64, f64) -> Option<(f64, f64)>) -> Series {
        let mark = |step: usize| {
            let rate = entry.mean(step, |point| Some(point.bpp))?;
            let quality = self.metric.on_curve(entry.mean(step, |point| self.metric.of(&point.quality))?);
            let (setting, unit) = (entry.points[0][step].step, self.metric.unit());
            let mut text = format!("step {setting}, {rate:.3} bpp, {quality:.2} {unit}");
            text.extend(entry.mean(step, |point| point.kbit_s).map(|rate| format!(", {rate:.1} kbit/s")));
            let anchor =
                self.entries[0].curve.rate_at(quality).filter(|_| !std::ptr::eq(entry, &self.entries[0]));
            text.extend(anchor.map(|anchor| format!(", size {}", percent(100.0 * (rate / anchor - 1.0)))));
            Some((place(rate, quality)?, text))
        };
        let along = |range: std::ops::RangeInclusive<f64>| {
            let (low, high) = range.into_inner();
            (0..=PIECES)
                .map(move |piece| (low + (high - low) * f64::from(piece) / f64::from(PIECES)).min(high))
        };
        // The ends of the shared range are where the second chart's line starts and stops.
        let ends = entry.range.iter().flat_map(|range| [*range.start(), *range.end()]);
        let mut qualities: Vec<f64> =
            entry.curve.shared_range(&entry.curve).into_iter().flat_map(along).chain(ends).collect();
        qualities.sort_by(f64::total_cmp);
        Series {
            name: entry.label.clone(),
            line: qualities
                .into_iter()
                .filter_map(|quality| place(entry.curve.rate_at(quality)?, quality))
                .collect(),
            marks: (0..entry.points[0].len()).filter_map(mark).collect(),
        }
    }
}
