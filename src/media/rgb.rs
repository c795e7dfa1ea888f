//! Video frames in the colours that a screen shows.

use std::borrow::Cow;

use super::convert;
use crate::{Layout, Picture, PixelFormat, Result};

/// A YUV frame as RGB of its own depth, converted as for a picture file. Any other picture stays as it is.
pub fn to_rgb(picture: &Picture) -> Result<Cow<'_, Picture>> {
    if !picture.format().layout().is_yuv() {
        return Ok(Cow::Borrowed(picture));
    }
    convert::to_format(picture, PixelFormat::new(Layout::Rgb, picture.format().depth())?)
}
