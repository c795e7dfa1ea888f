//! Pictures and video frames in the colours that a screen shows.

use std::borrow::Cow;

use crate::{OutputStage, Picture, PixelFormat, Result, Samples};

/// A YUV frame as RGB of its own depth, converted as for a picture file. Any other picture stays as it is.
pub fn to_rgb(picture: &Picture) -> Result<Cow<'_, Picture>> {
    OutputStage::new().rgb().apply(picture)
}

/// Any picture as a canvas or a texture takes it: red, green, blue and alpha, a byte each. It is
/// converted as for a picture file of 8 bits.
pub fn to_rgba8(picture: &Picture) -> Result<Vec<u8>> {
    match OutputStage::new().format(PixelFormat::RGBA8).apply(picture)?.into_owned().into_samples() {
        Samples::U8(samples) => Ok(samples),
        Samples::U16(_) => unreachable!("the format is of 8 bits"),
    }
}
