//! Pictures and video frames in the colours that a screen shows.

use std::borrow::Cow;

use super::convert;
use crate::{Layout, Picture, PixelFormat, Result, Samples};

/// A YUV frame as RGB of its own depth, converted as for a picture file. Any other picture stays as it is.
pub fn to_rgb(picture: &Picture) -> Result<Cow<'_, Picture>> {
    if !picture.format().layout().is_yuv() {
        return Ok(Cow::Borrowed(picture));
    }
    convert::to_format(picture, PixelFormat::new(Layout::Rgb, picture.format().depth())?)
}

/// Any picture as a canvas or a texture takes it: red, green, blue and alpha, a byte each. It is
/// converted as for a picture file of 8 bits.
pub fn to_rgba8(picture: &Picture) -> Result<Vec<u8>> {
    match (picture.format(), picture.samples()) {
        (PixelFormat::RGB8, Samples::U8(samples)) => Ok(with_opaque_alpha(samples)),
        (PixelFormat::GREY8, Samples::U8(samples)) => {
            Ok(samples.iter().flat_map(|&grey| [grey, grey, grey, u8::MAX]).collect())
        }
        _ => {
            match convert::to_format(picture, PixelFormat::RGB8.with_alpha()?)?.into_owned().into_samples() {
                Samples::U8(samples) => Ok(samples),
                Samples::U16(_) => unreachable!("the format is of 8 bits"),
            }
        }
    }
}

/// Four pixels at a time, which is one shuffle of a vector.
fn with_opaque_alpha(rgb: &[u8]) -> Vec<u8> {
    let mut rgba = vec![0; rgb.len() / 3 * 4];
    let (fours, _) = rgba.as_chunks_mut::<16>();
    let mut done = 0;
    for (to, from) in fours.iter_mut().zip(rgb.array_windows::<16>().step_by(12)) {
        *to = std::array::from_fn(|at| if at % 4 == 3 { u8::MAX } else { from[at - at / 4] });
        done += 4;
    }
    for (to, &[red, green, blue]) in rgba.as_chunks_mut().0.iter_mut().zip(rgb.as_chunks().0).skip(done) {
        *to = [red, green, blue, u8::MAX];
    }
    rgba
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rgb_of_every_short_length_gains_opaque_alpha() {
        for pixels in 1..20 {
            let expected: Vec<u8> = (0..pixels).flat_map(|n| [3 * n, 3 * n + 1, 3 * n + 2, 255]).collect();
            assert_eq!(with_opaque_alpha(&(0..3 * pixels).collect::<Vec<_>>()), expected);
        }
    }
}
