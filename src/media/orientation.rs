//! Turning a picture upright, as its file asks.

use image::metadata::Orientation;

use super::directory::Directory;
use super::exif;
use super::resolution::Resolution;
use crate::{Error, Metadata, Picture, Result, Tag};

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
    let mut metadata = picture.metadata().clone();
    let (turn, _) = make_upright(&mut metadata, given, (picture.width(), picture.height()));
    Ok(picture.turned(turn.to_exif())?.with_metadata(metadata))
}

/// The metadata's part of that. It gives the turn, and the picture's size after it.
pub(super) fn make_upright(
    metadata: &mut Metadata,
    given: Option<Orientation>,
    size: (usize, usize),
) -> (Orientation, (usize, usize)) {
    use Orientation::{NoTransforms, Rotate90, Rotate90FlipH, Rotate270, Rotate270FlipH};
    let exif = metadata.remove(Tag::EXIF);
    let exif = exif.as_deref().map(|exif| exif.strip_prefix(exif::LABEL).unwrap_or(exif));
    let first = exif.and_then(|exif| Directory::first(exif).ok());
    let noted = first.as_ref().map_or(NoTransforms, exif::orientation);
    let turn = given.unwrap_or(noted);
    exif.into_iter().for_each(|exif| metadata.set(Tag::EXIF, exif));
    if turn == NoTransforms && noted == NoTransforms {
        return (turn, size);
    }
    let is_transposed = matches!(turn, Rotate90 | Rotate90FlipH | Rotate270 | Rotate270FlipH);
    let (width, height) = if is_transposed { (size.1, size.0) } else { size };
    if let Some(first) = first {
        metadata.set(Tag::EXIF, exif::changed(&first, (width, height), NoTransforms, is_transposed));
    }
    if let Some(mut resolution) = Resolution::of(metadata).filter(|_| is_transposed) {
        resolution.pixels.reverse();
        resolution.store(metadata);
    }
    set_xmp_size(metadata, (width, height), &[("tiff:Orientation", 1)]);
    (turn, (width, height))
}

/// Makes metadata agree with a picture that has been cropped or scaled to this size.
pub(super) fn set_size(metadata: &mut Metadata, size: (usize, usize)) {
    let first = metadata.get(Tag::EXIF).and_then(|exif| Directory::first(exif).ok());
    if let Some(exif) = first.map(|first| exif::changed(&first, size, exif::orientation(&first), false)) {
        metadata.set(Tag::EXIF, exif);
    }
    set_xmp_size(metadata, size, &[]);
}

fn set_xmp_size(metadata: &mut Metadata, (width, height): (usize, usize), others: &[(&str, usize)]) {
    let Some(mut xmp) = metadata.remove(Tag::XMP) else { return };
    let sides = [
        ("tiff:ImageWidth", width),
        ("tiff:ImageLength", height),
        ("exif:PixelXDimension", width),
        ("exif:PixelYDimension", height),
    ];
    sides.iter().chain(others).for_each(|&(name, value)| set_xmp_number(&mut xmp, name, value));
    metadata.set(Tag::XMP, xmp);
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
