//! SSIMULACRA 2, a model of how viewers rate a compressed picture: 100 is identical, 90 cannot be
//! told from the original, 70 is high quality and 30 low.
//!
//! The `ssimulacra2` crate scores linear light. It has one path for every CPU and sums in a fixed
//! order. Samples count as sRGB and alpha is not measured, as in the program `ssimulacra2_rs`.
//! Unlike there, clear pixels count as black.

use std::ops::Range;

use ssimulacra2::{ColorPrimaries, LinearRgb, Rgb, TransferCharacteristic, compute_frame_ssimulacra2};

use crate::{Picture, Samples};

/// The shortest side that has a score.
pub(crate) const LEAST_SIDE: usize = 8;

/// The crate holds about 150 bytes for each pixel, so this many, a frame of 8K, take 5 GB.
const MOST_PIXELS: usize = 1 << 25;

/// The rows of a band. The coarsest scale is 1:32, and its blur reaches 128 pixels each way.
const BAND: usize = 512;

/// The last power is the platform's own, whose final bit may differ; this many parts of one hide it.
const PRECISION: f64 = 1e6;

/// The score of `other` against `original`; the order matters. Grey may stand against RGB, and one
/// depth against another. There is none for YUV, for two sizes, or under [`LEAST_SIDE`].
pub(crate) fn score(original: &Picture, other: &Picture) -> Option<f64> {
    let visible = original.without_hidden(other);
    let (original, other) =
        visible.as_ref().map_or((original, other), |(original, other, _)| (original, other));
    score_within(original, other, MOST_PIXELS)
}

fn score_within(original: &Picture, other: &Picture, most_pixels: usize) -> Option<f64> {
    let (width, height) = (original.width(), original.height());
    let is_yuv = original.format().layout().is_yuv() || other.format().layout().is_yuv();
    if is_yuv || (width, height) != (other.width(), other.height()) || width.min(height) < LEAST_SIDE {
        return None;
    }
    let mut sum = 0.0;
    for sheet in Sheet::covering(width, height, most_pixels) {
        let score = compute_frame_ssimulacra2(sheet.light(original)?, sheet.light(other)?).ok()?;
        sum += score * (sheet.columns.len() * sheet.rows.len()) as f64;
    }
    Some((sum / (width * height) as f64 * PRECISION).round() / PRECISION)
}

/// The part of a picture that is scored at once: as a rule, all of it.
struct Sheet {
    columns: Range<usize>,
    rows: Vec<usize>,
}

impl Sheet {
    /// A picture of over `most_pixels` is dealt out in bands, like cards. The score dwells on the
    /// worst places, so a mean of scores is only fair if each sheet has a share of every region.
    fn covering(width: usize, height: usize, most_pixels: usize) -> Vec<Self> {
        if width * height <= most_pixels {
            return vec![Self { columns: 0..width, rows: (0..height).collect() }];
        }
        let part =
            |length: usize, parts: usize, index: usize| length * index / parts..length * (index + 1) / parts;
        let (strips, bands) = (width.div_ceil(most_pixels / BAND), height.div_ceil(BAND));
        let hands = bands.div_ceil(most_pixels / (width.div_ceil(strips) * height.div_ceil(bands)));
        let sheet = |index: usize| Self {
            columns: part(width, strips, index / hands),
            rows: (index % hands..bands).step_by(hands).flat_map(|band| part(height, bands, band)).collect(),
        };
        (0..strips * hands).map(sheet).collect()
    }

    fn light(&self, picture: &Picture) -> Option<LinearRgb> {
        let format = picture.format();
        let levels = linear_levels(format.peak())?;
        let level = |index: usize| match picture.samples() {
            Samples::U8(bytes) => levels[usize::from(bytes[index])],
            Samples::U16(words) => levels[usize::from(words[index])],
        };
        let (channels, offsets) = (format.channels(), [0, 1, 2].map(|at| at % format.colour_channels()));
        let mut pixels = Vec::with_capacity(self.columns.len() * self.rows.len());
        for y in &self.rows {
            let starts = self.columns.clone().map(|x| (y * picture.width() + x) * channels);
            pixels.extend(starts.map(|start| offsets.map(|offset| level(start + offset))));
        }
        LinearRgb::new(pixels, self.columns.len(), self.rows.len()).ok()
    }
}

/// The light that each sRGB sample stands for. The crate's own curve is used, because a change in the last
/// bits moves a high score by up to 0.1. Those bits differ only in a build with `target-feature=+fma`.
fn linear_levels(peak: u16) -> Option<Vec<f32>> {
    let greys = (0..=peak).map(|sample| [f32::from(sample) / f32::from(peak); 3]).collect();
    let ramp = Rgb::new(greys, usize::from(peak) + 1, 1, TransferCharacteristic::SRGB, ColorPrimaries::BT709);
    Some(LinearRgb::try_from(ramp.ok()?).ok()?.data().iter().map(|grey| grey[0]).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::PixelFormat;
    use crate::dsp::cpu::noise;

    #[test]
    fn sheets_hold_every_pixel_once_within_the_limit() {
        for (width, height) in [(100, 3000), (129, 513), (9000, 8), (8, 9000), (700, 700)] {
            let mut seen = vec![0; width * height];
            for Sheet { columns, rows } in Sheet::covering(width, height, 1 << 16) {
                assert!(columns.len() * rows.len() <= 1 << 16 && columns.len().min(rows.len()) >= LEAST_SIDE);
                rows.iter().for_each(|y| columns.clone().for_each(|x| seen[y * width + x] += 1));
            }
            assert!(seen.iter().all(|&times| times == 1), "{width} x {height}");
        }
    }

    #[test]
    fn a_picture_in_sheets_scores_nearly_as_a_whole_though_its_halves_differ() {
        let (width, height) = (32, 4 * BAND);
        let picture = |strength: i16| {
            let grain = noise(1, width * height, 2);
            let sample = |at: usize| {
                let damage = if at < width * height / 2 { strength * grain[at] } else { 0 };
                (60 + (at % width * 3 + at / width % 40) as i16 + damage) as u8
            };
            let samples = Samples::U8((0..width * height).map(sample).collect());
            Picture::new(width, height, PixelFormat::GREY8, samples).unwrap()
        };
        let [whole, dealt] = [MOST_PIXELS, width * height / 2]
            .map(|most| score_within(&picture(0), &picture(12), most).unwrap());
        assert!(whole < 95.0 && (whole - dealt).abs() < 0.5, "{whole} and {dealt}");
    }
}
