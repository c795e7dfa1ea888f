//! Writing any picture file: the steps that every format shares, and the formats that need no more.

use std::io::Write;

use image::codecs::{bmp::BmpEncoder, jpeg::JpegEncoder, webp::WebPEncoder};
use image::{ExtendedColorType, ImageEncoder, ImageError};

use super::{FileFormat, convert, png, pnm, tiff};
use crate::{Error, Metadata, Picture, Result, Samples, Tag};

const JPEG_QUALITY: u8 = 95;

/// Writes a picture file. YUV becomes RGB, and whatever the format cannot hold is left out:
/// [`FileFormat::losses`] says what that will be.
pub fn write(picture: &Picture, format: FileFormat, mut sink: impl Write) -> Result<()> {
    write_any(picture, format, &mut sink)?;
    Ok(sink.flush()?)
}

fn write_any(picture: &Picture, format: FileFormat, mut sink: &mut dyn Write) -> Result<()> {
    let longest = match format {
        FileFormat::WebP => 16384,
        FileFormat::Jpeg | FileFormat::Bmp => 65535,
        _ => i32::MAX as usize,
    };
    if picture.width().max(picture.height()) > longest {
        return Err(Error::limit(format!("{format} holds at most {longest} pixels a side; use png")));
    }
    let picture = convert::to_format(picture, format.nearest(picture.format())?)?;
    let metadata = format.kept_metadata(picture.metadata(), picture.format());
    match format {
        FileFormat::Png => png::write(&picture, &metadata, sink),
        FileFormat::Tiff => tiff::write(&picture, &metadata, sink),
        FileFormat::Bmp => plain(BmpEncoder::new(&mut sink), &picture, &metadata),
        FileFormat::WebP => plain(WebPEncoder::new_lossless(sink), &picture, &metadata),
        FileFormat::Jpeg => plain(JpegEncoder::new_with_quality(sink, JPEG_QUALITY), &picture, &metadata),
        FileFormat::Pnm | FileFormat::Pgm | FileFormat::Ppm | FileFormat::Pam => {
            pnm::write(&picture, format, sink)
        }
    }
}

/// Writes a format that `image` handles as it is.
fn plain(mut encoder: impl ImageEncoder, picture: &Picture, metadata: &Metadata) -> Result<()> {
    use ExtendedColorType::{L8, La8, Rgb8, Rgba8};
    let Samples::U8(samples) = picture.samples() else { unreachable!("these formats are given 8 bits") };
    if let Some(profile) = metadata.get(Tag::ICC) {
        encoder.set_icc_profile(profile.to_vec()).map_err(Error::format)?;
    }
    if let Some(exif) = metadata.get(Tag::EXIF) {
        encoder.set_exif_metadata(exif.to_vec()).map_err(Error::format)?;
    }
    let colour = [L8, La8, Rgb8, Rgba8][picture.format().channels() - 1];
    let written = encoder.write_image(samples, picture.width() as u32, picture.height() as u32, colour);
    written.map_err(|error| match error {
        ImageError::IoError(error) => error.into(),
        other => Error::format(other),
    })
}
