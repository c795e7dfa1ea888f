//! Between YUV and RGB: for a frame that is written as a picture, for RGB that is written as Y4M, and for TIFF.

use super::convert::{self, value};
use super::signal::{Signal, Siting, UNSPECIFIED};
use crate::{Error, Layout, Picture, PixelFormat, Result};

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

/// What players assume of a video that does not name its matrix.
fn usual_weights(picture: &Picture) -> (f32, f32) {
    if picture.width() >= 1280 || picture.height() > 576 { BT_709 } else { BT_601 }
}

/// An RGB picture as YUV 4:4:4 of its depth, in the limited range and with the usual matrix.
pub(super) fn from_rgb(picture: &Picture) -> Result<Picture> {
    let (from, (red_weight, blue_weight)) = (picture.format(), usual_weights(picture));
    let format = PixelFormat::new(Layout::Yuv444, from.depth())?;
    let sample = |plane: usize, pixel: usize| {
        let [red, green, blue] = [0, 1, 2].map(|c| {
            f32::from(value(picture.samples(), pixel * from.channels() + c)) / f32::from(from.peak())
        });
        let luma = red_weight * red + (1.0 - red_weight - blue_weight) * green + blue_weight * blue;
        let level = match plane {
            0 => 16.0 + 219.0 * luma,
            1 => 128.0 + 112.0 * (blue - luma) / (1.0 - blue_weight),
            _ => 128.0 + 112.0 * (red - luma) / (1.0 - red_weight),
        };
        (level * f32::from(1u16 << (from.depth() - 8)) + 0.5) as u16
    };
    let samples = (0..3)
        .flat_map(|plane| (0..picture.width() * picture.height()).map(move |pixel| sample(plane, pixel)));
    Picture::new(picture.width(), picture.height(), format, convert::collect(format, samples))
}

enum Matrix {
    Weights((f32, f32)),
    /// The planes are green, blue and red.
    Identity,
    YCgCo,
}

/// A video frame as players show it: by its tags, and where it has none, by custom.
pub(super) struct Yuv<'a> {
    picture: &'a Picture,
    matrix: Matrix,
    siting: Siting,
    black: f32,
    luma_span: f32,
    chroma_span: f32,
}

impl<'a> Yuv<'a> {
    pub fn new(picture: &'a Picture) -> Result<Self> {
        let (format, signal) = (picture.format(), Signal::of(picture.metadata()));
        let matrix = match signal.matrix {
            0 if format.layout() == Layout::Yuv444 => Matrix::Identity,
            0 | UNSPECIFIED => Matrix::Weights(usual_weights(picture)),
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
        // Y4M's plain 4:2:0 is JPEG's. Every later standard has chroma beside the left sample.
        let is_plain = (format.layout(), format.depth()) == (Layout::Yuv420, 8);
        let siting = signal.siting.unwrap_or(if is_plain { Siting::Centre } else { Siting::Left });
        let (unit, peak) = (f32::from(1u16 << (format.depth() - 8)), format.peak().into());
        let (black, luma_span, chroma_span) = match signal.is_full_range {
            Some(true) => (0.0, peak, peak),
            _ => (16.0 * unit, 219.0 * unit, 224.0 * unit),
        };
        Ok(Self { picture, matrix, siting, black, luma_span, chroma_span })
    }

    /// Red, green and blue from 0 to 1.
    pub fn rgb(&self, x: usize, y: usize) -> [f32; 3] {
        let level = |sample: f32| (sample - self.black) / self.luma_span;
        let luma = level(value(self.picture.samples(), y * self.picture.width() + x).into());
        let (chroma, centre) =
            ([0, 1].map(|plane| self.chroma(plane, x, y)), f32::from(self.picture.format().peak() / 2 + 1));
        let rgb = match self.matrix {
            Matrix::Weights(weights) => {
                let [u, v] = chroma.map(|sample| (sample - centre) / self.chroma_span);
                rgb_from_yuv(luma, u, v, weights)
            }
            Matrix::Identity => [level(chroma[1]), luma, level(chroma[0])],
            Matrix::YCgCo => {
                let [green, orange] = chroma.map(|sample| (sample - centre) / self.luma_span);
                [luma - green + orange, luma + green, luma - green - orange]
            }
        };
        rgb.map(|level| level.clamp(0.0, 1.0))
    }

    /// U or V at a pixel, interpolated between the places where its samples lie.
    fn chroma(&self, plane: usize, x: usize, y: usize) -> f32 {
        let (format, width, height) = (self.picture.format(), self.picture.width(), self.picture.height());
        let (columns, rows) = format.chroma_size(width, height);
        let ((across, down), (right, lower)) = (format.layout().chroma_shift(), self.siting.halves());
        let taps = |at: usize, shift: usize, halves: usize, count: usize| {
            // In quarters of the chroma's spacing.
            let place = if shift == 0 { 4 * at } else { (2 * at).saturating_sub(halves) };
            let share = (place % 4) as f32 / 4.0;
            [(place / 4, 1.0 - share), ((place / 4 + 1).min(count - 1), share)]
        };
        let start = width * height + plane * columns * rows;
        let mut sum = 0.0;
        for (row, row_weight) in taps(y, down, lower, rows) {
            for (column, weight) in taps(x, across, right, columns) {
                sum += row_weight
                    * weight
                    * f32::from(value(self.picture.samples(), start + row * columns + column));
            }
        }
        sum
    }
}
