//! The ranking for other programs.

use super::sweeps::parameters_json;
use crate::json::{Field, Json, fields};
use crate::lab::ranking::{Entry, Ranking};
use crate::lab::truncation::Truncation;

impl Ranking {
    /// The table and the mean curves, from the anchor on. What is not available is `null`.
    pub fn to_json(&self) -> String {
        let summary = fields! {
            "metric": self.metric.to_string(),
            "measure": self.measure(),
            "count_matrix": self.counts_matrices,
            "images": self.inputs.clone(),
            "curves": self.entries.iter().map(|entry| self.curve(entry)).collect::<Json>(),
            "sweeps": self.sweeps_json(),
            "zonal": self.truncation_json(Truncation::Zonal),
            "moments": self.truncation_json(Truncation::Moments),
            "notes": self.notes.clone(),
        };
        format!("{}\n", Json::object(summary))
    }

    fn curve(&self, entry: &Entry) -> Vec<Field> {
        let point = |step: usize| {
            let mut point = fields! {
                "step": entry.points[0][step].step,
                "bpp": entry.mean(step, |point| Some(point.bpp)),
                "ranked_bpp": entry.rate(step),
                "psnr": entry.mean(step, |point| Some(point.quality.psnr)),
                "ssim": entry.mean(step, |point| point.quality.ssim),
                "ms_ssim": entry.mean(step, |point| point.quality.ms_ssim),
                "ssimulacra2": entry.mean(step, |point| point.quality.ssimulacra2),
            };
            if self.is_video {
                point.extend(fields! { "kbit_s": entry.mean(step, |point| point.kbit_s) });
                for (plane, key) in ["psnr_y", "psnr_u", "psnr_v"].into_iter().enumerate() {
                    point.push((
                        key.to_owned(),
                        entry.mean(step, |point| Some(point.quality.plane_psnr?[plane])).into(),
                    ));
                }
            }
            point
        };
        let text = |text: &str| Json::from((!text.is_empty()).then_some(text));
        let at_rates = self
            .reference_rates()
            .map(|rate| fields! { "bpp": rate, "quality": entry.curve.quality_at(rate) });
        let setup = &entry.setup;
        fields! {
            "transform": setup.transform.as_str(),
            "label": entry.label.as_str(),
            "block": text(&setup.block),
            "effort": text(&setup.effort),
            "quant": text(&setup.quant),
            "rounding": setup.rounding.parse::<f64>().ok(),
            "chroma": text(&setup.chroma),
            "tune": text(&setup.tune),
            "depth": setup.depth.parse::<u8>().ok(),
            "parameters": parameters_json(setup),
            "tool": text(&setup.tool),
            "bd_rate": entry.bd_rate,
            "bd_rate_interval": entry.interval.map(<[f64; 2]>::from),
            "bd_rate_range": entry.range.as_ref().map(|range| [*range.start(), *range.end()]),
            "bd_rate_by_image": entry.bd_rate_by_input.clone(),
            "bd_quality": entry.bd_quality,
            "quality_at": at_rates.into_iter().collect::<Json>(),
            "coding_gain": entry.coding_gain(),
            "matrix_bytes": entry.matrix_bytes(),
            "metadata_bytes": entry.metadata_bytes(),
            "wins": entry.wins,
            "dropped_points": entry.curve.dropped(),
            "points": (0..entry.points[0].len()).map(point).collect::<Json>(),
        }
    }
}
