//! YUV to RGB, for a video frame that is written as a picture and for TIFF.

use super::convert::value;
use super::y4m;
use crate::Picture;

/// The weights of red and blue in luma.
pub(super) const BT_601: (f32, f32) = (0.299, 0.114);
const BT_709: (f32, f32) = (0.2126, 0.0722);

/// Red, green and blue from 0 to 1, for luma from 0 to 1 and chroma from -0.5 to 0.5.
pub(super) fn rgb_from_yuv(luma: f32, u: f32, v: f32, (red_weight, blue_weight): (f32, f32)) -> [f32; 3] {
    let blue = luma + 2.0 * (1.0 - blue_weight) * u;
    let red = luma + 2.0 * (1.0 - red_weight) * v;
    let green = (luma - red_weight * red - blue_weight * blue) / (1.0 - red_weight - blue_weight);
    [red, green, blue].map(|level| level.clamp(0.0, 1.0))
}

/// A video frame as players show it. Y4M does not name its colour matrix, so the size decides.
pub(super) struct Yuv<'a> {
    picture: &'a Picture,
    weights: (f32, f32),
    black: f32,
    luma_span: f32,
    chroma_span: f32,
}

impl<'a> Yuv<'a> {
    pub fn new(picture: &'a Picture) -> Self {
        let weights = if picture.width() >= 1280 || picture.height() > 576 { BT_709 } else { BT_601 };
        let (unit, peak) =
            (f32::from(1u16 << (picture.format().depth() - 8)), picture.format().peak().into());
        let (black, luma_span, chroma_span) = match y4m::is_full_range(picture.metadata()) {
            true => (0.0, peak, peak),
            false => (16.0 * unit, 219.0 * unit, 224.0 * unit),
        };
        Self { picture, weights, black, luma_span, chroma_span }
    }

    /// Red, green and blue from 0 to 1.
    pub fn rgb(&self, x: usize, y: usize) -> [f32; 3] {
        let luma = f32::from(value(self.picture.samples(), y * self.picture.width() + x));
        let luma = (luma - self.black) / self.luma_span;
        rgb_from_yuv(luma, self.chroma(0, x, y), self.chroma(1, x, y), self.weights)
    }

    /// U or V from -0.5 to 0.5, interpolated as if it lay midway between its luma samples.
    fn chroma(&self, plane: usize, x: usize, y: usize) -> f32 {
        let (format, width, height) = (self.picture.format(), self.picture.width(), self.picture.height());
        let (columns, rows) = format.chroma_size(width, height);
        let (across, down) = format.layout().chroma_shift();
        let taps = |at: usize, shift: usize, count: usize| {
            let far = if at & 1 == 0 { (at >> shift).saturating_sub(shift) } else { (at >> shift) + shift };
            [(at >> shift, 0.75), (far.min(count - 1), 0.25)]
        };
        let start = width * height + plane * columns * rows;
        let mut sum = 0.0;
        for (row, row_weight) in taps(y, down, rows) {
            for (column, weight) in taps(x, across, columns) {
                sum += row_weight
                    * weight
                    * f32::from(value(self.picture.samples(), start + row * columns + column));
            }
        }
        (sum - f32::from(format.peak() / 2 + 1)) / self.chroma_span
    }
}
