//! Turning a picture upright, as its file asks.

use image::metadata::Orientation;

use super::directory::Directory;
use super::exif;
use super::resolution::Resolution;
use crate::{Error, Picture, Result, Samples, Tag};

/// Columns moved together when rows become columns, so that reads stay in the cache.
const STRIP: usize = 64;

/// Turns a grey or RGB picture as its EXIF asks, and makes the metadata agree, so that no viewer turns it again.
/// [`read`](super::read()) has done so already.
pub fn upright(picture: Picture) -> Result<Picture> {
    if picture.format().layout().is_yuv() {
        return Err(Error::parameter("a YUV frame cannot be turned"));
    }
    turned(picture, None)
}

/// As [`upright`], but a turn that the file's format has `given` counts in place of EXIF's.
pub(super) fn turned(picture: Picture, given: Option<Orientation>) -> Result<Picture> {
    use Orientation::{NoTransforms, Rotate90, Rotate90FlipH, Rotate270, Rotate270FlipH};
    let mut metadata = picture.metadata().clone();
    let exif = metadata.remove(Tag::EXIF);
    let exif = exif.as_deref().map(|exif| exif.strip_prefix(exif::LABEL).unwrap_or(exif));
    let first = exif.and_then(|exif| Directory::first(exif).ok());
    let noted = first.as_ref().map_or(NoTransforms, exif::orientation);
    let turn = given.unwrap_or(noted);
    let picture = apply(picture, turn)?;
    exif.into_iter().for_each(|exif| metadata.set(Tag::EXIF, exif));
    if turn == NoTransforms && noted == NoTransforms {
        return Ok(picture.with_metadata(metadata));
    }
    let is_transposed = matches!(turn, Rotate90 | Rotate90FlipH | Rotate270 | Rotate270FlipH);
    let (width, height) = (picture.width(), picture.height());
    if let Some(first) = first {
        metadata.set(Tag::EXIF, exif::upright(&first, width, height, is_transposed));
    }
    if let Some(mut resolution) = Resolution::of(&metadata).filter(|_| is_transposed) {
        resolution.pixels.reverse();
        resolution.store(&mut metadata);
    }
    if let Some(mut xmp) = metadata.remove(Tag::XMP) {
        let sides = [
            ("tiff:ImageWidth", width),
            ("tiff:ImageLength", height),
            ("exif:PixelXDimension", width),
            ("exif:PixelYDimension", height),
        ];
        for (name, value) in sides.into_iter().chain([("tiff:Orientation", 1)]) {
            set_xmp_number(&mut xmp, name, value);
        }
        metadata.set(Tag::XMP, xmp);
    }
    Ok(picture.with_metadata(metadata))
}

/// Replaces the number in `name="6"` or `<name>6</name>`, if there is one.
fn set_xmp_number(xmp: &mut Vec<u8>, name: &str, value: usize) {
    let Some(at) = xmp.windows(name.len()).position(|window| window == name.as_bytes()) else { return };
    let run =
        |from: usize, test: fn(&u8) -> bool| from + xmp[from..].iter().take_while(|byte| test(byte)).count();
    let start = run(at + name.len(), |byte| b"=\"'> \t\r\n".contains(byte));
    let end = run(start, u8::is_ascii_digit);
    if start < end {
        xmp.splice(start..end, value.to_string().into_bytes());
    }
}

fn apply(picture: Picture, orientation: Orientation) -> Result<Picture> {
    let (transposed, from_right, from_bottom) = match orientation {
        Orientation::NoTransforms => return Ok(picture),
        Orientation::FlipHorizontal => (false, true, false),
        Orientation::Rotate180 => (false, true, true),
        Orientation::FlipVertical => (false, false, true),
        Orientation::Rotate90FlipH => (true, false, false),
        Orientation::Rotate90 => (true, false, true),
        Orientation::Rotate270FlipH => (true, true, true),
        Orientation::Rotate270 => (true, true, false),
    };
    let (old_width, old_height) = (picture.width(), picture.height());
    let (width, height) = if transposed { (old_height, old_width) } else { (old_width, old_height) };
    let source = |x: usize, y: usize| {
        let (x, y) = if transposed { (y, x) } else { (x, y) };
        let x = if from_right { old_width - 1 - x } else { x };
        let y = if from_bottom { old_height - 1 - y } else { y };
        y * old_width + x
    };
    let samples = match picture.samples() {
        Samples::U8(samples) => Samples::U8(rearrange(samples, width, height, source)),
        Samples::U16(samples) => Samples::U16(rearrange(samples, width, height, source)),
    };
    Picture::new(width, height, picture.format(), samples)
}

fn rearrange<T: Copy + Default>(
    samples: &[T],
    width: usize,
    height: usize,
    source: impl Fn(usize, usize) -> usize,
) -> Vec<T> {
    let channels = samples.len() / (width * height);
    let mut moved = vec![T::default(); samples.len()];
    for left in (0..width).step_by(STRIP) {
        for (y, row) in moved.chunks_exact_mut(width * channels).enumerate() {
            for (x, pixel) in (left..).zip(row[left * channels..].chunks_exact_mut(channels).take(STRIP)) {
                pixel.copy_from_slice(&samples[source(x, y) * channels..][..channels]);
            }
        }
    }
    moved
}
