//! RGB to YUV, for a video that is written as Y4M.

use super::convert::{self, value};
use crate::dsp::colour::yuv::usual_weights;
use crate::{Layout, Picture, PixelFormat, Result};

/// An RGB picture as YUV 4:4:4 of its depth, in the limited range and with the usual matrix.
pub(super) fn from_rgb(picture: &Picture) -> Result<Picture> {
    let (from, (red_weight, blue_weight)) = (picture.format(), usual_weights(&picture.geometry()));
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
