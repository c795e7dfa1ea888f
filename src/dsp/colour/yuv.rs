//! YUV to RGBA as players show it: by a frame's colour tags, and where it has none, by custom.
//!
//! Chroma is interpolated between the places where its samples lie. The arithmetic is `f32` in a fixed order, so
//! every CPU gives the same, and the loops are shaped for the compiler to vectorise.

use std::ops::Range;

use super::rgba::{Rgba, nearest_word};
use crate::dsp::cpu::{Cpu, on_cpu};
use crate::picture::{Geometry, Siting, UNSPECIFIED};
use crate::{ColourTags, Error, Layout, Result, Samples};

/// The weights of red and blue in luma.
pub(crate) const BT_601: (f32, f32) = (0.299, 0.114);
pub(crate) const BT_709: (f32, f32) = (0.2126, 0.0722);

/// Red, green and blue from 0 to 1, for luma from 0 to 1 and chroma from -0.5 to 0.5.
#[inline(always)]
pub(crate) fn rgb_from_yuv(luma: f32, u: f32, v: f32, (red_weight, blue_weight): (f32, f32)) -> [f32; 3] {
    let blue = luma + 2.0 * (1.0 - blue_weight) * u;
    let red = luma + 2.0 * (1.0 - red_weight) * v;
    let green = (luma - red_weight * red - blue_weight * blue) / (1.0 - red_weight - blue_weight);
    [red.clamp(0.0, 1.0), green.clamp(0.0, 1.0), blue.clamp(0.0, 1.0)]
}

/// What players assume of a video that does not name its matrix.
pub(crate) fn usual_weights(geometry: &Geometry) -> (f32, f32) {
    if geometry.width >= 1280 || geometry.height > 576 { BT_709 } else { BT_601 }
}

#[derive(Clone, Copy)]
enum Matrix {
    Weights((f32, f32)),
    /// The planes are green, blue and red.
    Identity,
    YCgCo,
}

/// The conversion for one video.
#[derive(Clone, Copy)]
pub(crate) struct YuvToRgb {
    geometry: Geometry,
    matrix: Matrix,
    siting: Siting,
    black: f32,
    luma_span: f32,
    chroma_span: f32,
}

/// Scratch memory: a row of each plane at luma's width, and one of chroma before it is widened.
#[derive(Default)]
pub(crate) struct YuvRows([Vec<f32>; 3], Vec<f32>);

impl YuvToRgb {
    pub fn new(geometry: Geometry, tags: ColourTags) -> Result<Self> {
        let format = geometry.format;
        let matrix = match tags.matrix {
            0 if format.layout() == Layout::Yuv444 => Matrix::Identity,
            0 | UNSPECIFIED => Matrix::Weights(usual_weights(&geometry)),
            1 => Matrix::Weights(BT_709),
            4 => Matrix::Weights((0.30, 0.11)),
            5 | 6 => Matrix::Weights(BT_601),
            7 => Matrix::Weights((0.212, 0.087)),
            8 => Matrix::YCgCo,
            9 => Matrix::Weights((0.2627, 0.0593)),
            other => {
                return Err(Error::format(format!(
                    "its colour matrix, number {other} in H.273, cannot be converted to RGB; keep it as video"
                )));
            }
        };
        let siting = tags.siting_in(format);
        let (unit, peak) = (f32::from(1u16 << (format.depth() - 8)), format.peak().into());
        let (black, luma_span, chroma_span) = match tags.is_full_range {
            Some(true) => (0.0, peak, peak),
            _ => (16.0 * unit, 219.0 * unit, 224.0 * unit),
        };
        Ok(Self { geometry, matrix, siting, black, luma_span, chroma_span })
    }

    /// Some columns of row `y` of a whole frame, as opaque pixels whose white is `peak`.
    pub fn row(
        &self,
        cpu: Cpu,
        frame: &Samples,
        (columns, y): (Range<usize>, usize),
        peak: u16,
        rows: &mut YuvRows,
        pixels: &mut [Rgba],
    ) {
        match frame {
            Samples::U8(bytes) => on_cpu!(cpu, self.load(bytes, y, rows)),
            Samples::U16(words) => on_cpu!(cpu, self.load(words, y, rows)),
        }
        let planes = rows.0.each_ref().map(|plane| &plane[columns.clone()]);
        on_cpu!(cpu, self.convert(planes, peak, pixels));
    }

    /// Every sum here is exact, since the weights are quarters.
    #[inline(always)]
    fn load<T: Copy + Into<f32>>(&self, frame: &[T], y: usize, YuvRows(planes, narrow): &mut YuvRows) {
        let (Geometry { width, height, .. }, (columns, rows)) = (self.geometry, self.geometry.plane_size(1));
        let ((across, down), (right, lower)) = (self.geometry.shift(1), self.siting.halves());
        planes.iter_mut().for_each(|plane| plane.resize(columns << across, 0.0));
        narrow.resize(columns + 2, 0.0);
        let [luma, chroma @ ..] = planes;
        for (to, &from) in luma.iter_mut().zip(&frame[y * width..][..width]) {
            *to = from.into();
        }
        // In quarters of the chroma's spacing.
        let place = if down == 0 { 4 * y } else { (2 * y).saturating_sub(lower) };
        let (upper, share) = (place / 4, (place % 4) as f32 / 4.0);
        for (plane, wide) in chroma.iter_mut().enumerate() {
            let row =
                |y: usize| &frame[width * height + (plane * rows + y.min(rows - 1)) * columns..][..columns];
            let blended = if across == 0 { &mut wide[..] } else { &mut narrow[1..] };
            for ((to, &above), &below) in blended.iter_mut().zip(row(upper)).zip(row(upper + 1)) {
                *to = (1.0 - share) * above.into() + share * below.into();
            }
            if across > 0 {
                (narrow[0], narrow[columns + 1]) = (narrow[1], narrow[columns]);
                let (before, after) = (right as f32 / 4.0, (2 - right) as f32 / 4.0);
                let sides = narrow.iter().zip(&narrow[1..]).zip(&narrow[2..]);
                for (pair, ((left, own), next)) in wide.as_chunks_mut().0.iter_mut().zip(sides) {
                    *pair = [before * left + (1.0 - before) * own, (1.0 - after) * own + after * next];
                }
            }
        }
    }

    #[inline(always)]
    fn convert(self, [luma, first, second]: [&[f32]; 3], peak: u16, pixels: &mut [Rgba]) {
        let Self { black, luma_span, chroma_span, .. } = self;
        let centre = f32::from(self.geometry.format.peak() / 2 + 1);
        let level = |sample: f32| (sample - black) / luma_span;
        let word = |level: f32| nearest_word((level * f32::from(peak) + 0.5).floor());
        let clamped = |level: f32| word(level.clamp(0.0, 1.0));
        let row = pixels.iter_mut().zip(luma).zip(first).zip(second);
        match self.matrix {
            Matrix::Weights(weights) => {
                for (((pixel, &y), &u), &v) in row {
                    let (u, v) = ((u - centre) / chroma_span, (v - centre) / chroma_span);
                    let [red, green, blue] = rgb_from_yuv(level(y), u, v, weights);
                    *pixel = [word(red), word(green), word(blue), peak];
                }
            }
            Matrix::Identity => {
                for (((pixel, &green), &blue), &red) in row {
                    *pixel = [clamped(level(red)), clamped(level(green)), clamped(level(blue)), peak];
                }
            }
            Matrix::YCgCo => {
                for (((pixel, &y), &u), &v) in row {
                    let (y, green, orange) = (level(y), (u - centre) / luma_span, (v - centre) / luma_span);
                    *pixel =
                        [clamped(y - green + orange), clamped(y + green), clamped(y - green - orange), peak];
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::PixelFormat;
    use crate::dsp::cpu::{assert_paths_agree, noise};

    #[test]
    fn every_path_converts_every_matrix_and_siting_alike() {
        for (layout, matrix) in [(Layout::Yuv420, 1), (Layout::Yuv422, 8), (Layout::Yuv444, 0)] {
            let geometry = Geometry::new(77, 5, PixelFormat::new(layout, 10).unwrap());
            let values = noise(5, geometry.format.sample_count(77, 5).unwrap(), 511);
            let frame = Samples::U16(values.into_iter().map(|value| (value + 512) as u16).collect());
            for siting in Siting::ALL {
                let tags = ColourTags { matrix, siting: Some(siting), ..ColourTags::default() };
                let conversion = YuvToRgb::new(geometry, tags).unwrap();
                assert_paths_agree(|cpu| {
                    let (mut pixels, rows) = ([[[0; 4]; 76]; 5], &mut YuvRows::default());
                    (0..5).for_each(|y| {
                        conversion.row(cpu, &frame, (1..77, y), u16::MAX, rows, &mut pixels[y])
                    });
                    pixels
                });
            }
        }
    }
}
