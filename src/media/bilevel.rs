//! Writing black and white at one bit a pixel, as scanners and faxes do.

use std::io::Write;

use super::tags::{BACKGROUND, SIGNIFICANT_BITS};
use super::{FileFormat, convert, png, signal, tiff};
use crate::{Description, Error, Picture, PixelFormat, Result, Tag};

/// Whether every pixel is opaque and black or white, so that [`write_bilevel`] would keep it.
pub fn is_bilevel(picture: &Picture) -> bool {
    let Ok(shown) = super::to_rgb(picture) else { return false };
    let (format, sample) = (shown.format(), |at| convert::value(shown.samples(), at));
    let is_extreme = |at: usize| {
        [0, format.peak()].iter().any(|&end| (at..at + format.colour_channels()).all(|at| sample(at) == end))
    };
    convert::is_opaque(&shown)
        && (0..convert::count(shown.samples())).step_by(format.channels()).all(is_extreme)
}

/// Writes PNG, TIFF or PBM of one bit a pixel. What is lighter than mid-grey becomes white, and alpha is dropped.
pub fn write_bilevel(picture: &Picture, format: FileFormat, mut sink: impl Write) -> Result<()> {
    write_any(picture, format, &mut sink)?;
    Ok(sink.flush()?)
}

pub(super) fn write_any(picture: &Picture, format: FileFormat, sink: &mut dyn Write) -> Result<()> {
    let (grey, width, height) =
        (convert::to_format(picture, PixelFormat::GREY8)?, picture.width(), picture.height());
    let mut metadata = format.kept_metadata(&signal::as_picture(grey.metadata()), grey.format());
    [BACKGROUND, SIGNIFICANT_BITS].into_iter().for_each(|tag| drop(metadata.remove(tag)));
    if convert::profile_space(&metadata) != Some(b"GRAY") {
        metadata.remove(Tag::ICC);
    }
    let description = Description { metadata, ..Description::of(&grey) };
    // Rows start on whole bytes, and a set bit is white, but in PBM black.
    let flip = if matches!(format, FileFormat::Pbm | FileFormat::Pnm) { 0x80 } else { 0 };
    let byte = |pixels: &[u8]| {
        pixels.iter().zip(0..).fold(0, |byte, (pixel, at)| byte | (pixel & 0x80 ^ flip) >> at)
    };
    let rows: Vec<u8> =
        grey.samples().bytes().chunks(width).flat_map(|row| row.chunks(8).map(byte)).collect();
    match format {
        FileFormat::Png => png::write(&description, 1, sink, |writer| Ok(writer.write_all(&rows)?)),
        FileFormat::Tiff => Ok(sink.write_all(&[tiff::header(&description, 1)?, rows].concat())?),
        FileFormat::Pbm | FileFormat::Pnm => {
            Ok(sink.write_all(&[format!("P4\n{width} {height}\n").into_bytes(), rows].concat())?)
        }
        _ => {
            Err(Error::parameter(format!("one bit a pixel is written as png, tiff or pbm, not as {format}")))
        }
    }
}
