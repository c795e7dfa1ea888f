//! Writing any picture file: the steps that every format shares, and the formats that need no more.

use std::io::Write;

use image::codecs::bmp::BmpEncoder;
use image::{ExtendedColorType, ImageEncoder, ImageError};

use super::{FileFormat, bilevel, bmp, convert, depth, jpeg, png, pnm, signal, tiff};
use crate::{Description, Error, Metadata, Picture, Result, Tag};

/// Writes a picture file. YUV becomes RGB, and whatever the format cannot hold is left out:
/// [`FileFormat::losses`] says what that will be.
pub fn write(picture: &Picture, format: FileFormat, mut sink: impl Write) -> Result<()> {
    write_any(picture, format, &mut sink)?;
    Ok(sink.flush()?)
}

/// Writes a PNG of 8-bit grey or RGB from rows that `fill` gives, so that it is compressed while later rows
/// are still being made.
///
/// ```
/// # use orthocodec::{Decoder, Encoder, Limits, Picture, PixelFormat, Samples, media};
/// # let file = Encoder::new().encode(&Picture::new(16, 8, PixelFormat::GREY8, Samples::U8(vec![9; 128]))?)?;
/// let (mut decoder, mut png) = (Decoder::new(file.as_slice())?, Vec::new());
/// let description = decoder.description().clone();
/// media::write_png_rows(&description, &mut png, |mut rows| decoder.write_rows(&mut rows))?;
/// assert_eq!(media::read(png.as_slice(), &Limits::default())?.picture, orthocodec::decode(&file)?);
/// # Ok::<(), orthocodec::Error>(())
/// ```
pub fn write_png_rows(
    description: &Description,
    mut sink: impl Write + Send,
    fill: impl FnOnce(&mut (dyn Write + Send)) -> Result<()>,
) -> Result<()> {
    let Description { width, height, format, .. } = *description;
    if format.depth() != 8 || format.layout().is_yuv() || width.max(height) > i32::MAX as usize {
        return Err(Error::parameter(
            "only 8-bit grey or RGB of a size that PNG holds can be written as rows",
        ));
    }
    let metadata = FileFormat::Png.kept_metadata(&signal::as_picture(&description.metadata), format);
    png::write(&Description { metadata, ..description.clone() }, 8, &mut sink, |rows| fill(rows))?;
    Ok(sink.flush()?)
}

fn write_any(picture: &Picture, format: FileFormat, sink: &mut dyn Write) -> Result<()> {
    let longest = match format {
        FileFormat::WebP => 16384,
        // The format allows 65535, but libjpeg would not open it.
        FileFormat::Jpeg => 65500,
        FileFormat::Bmp => 65535,
        _ => i32::MAX as usize,
    };
    if picture.width().max(picture.height()) > longest {
        return Err(Error::limit(format!("{format} holds at most {longest} pixels a side; use png")));
    }
    let picture = depth::restored(picture, format)?;
    let picture = convert::to_format(&picture, format.nearest(picture.format())?)?;
    let metadata = format.kept_metadata(&signal::as_picture(picture.metadata()), picture.format());
    let (description, bits) =
        (Description { metadata: metadata.clone(), ..Description::of(&picture) }, picture.format().depth());
    match format {
        FileFormat::Png => png::write(&description, bits, sink, |rows| {
            Ok(convert::write_words(picture.samples(), u16::to_be, rows)?)
        }),
        FileFormat::Tiff => {
            sink.write_all(&tiff::header(&description, bits)?)?;
            Ok(convert::write_words(picture.samples(), u16::to_le, sink)?)
        }
        FileFormat::Pbm => bilevel::write_any(&picture, format, sink),
        FileFormat::Bmp => {
            let mut file = Vec::new();
            plain(BmpEncoder::new(&mut file), &picture)?;
            Ok(sink.write_all(&bmp::with_metadata(file, &metadata)?)?)
        }
        FileFormat::WebP => write_webp(&picture, &metadata, sink),
        FileFormat::Jpeg => jpeg::write(&picture, &metadata, sink),
        FileFormat::Pnm | FileFormat::Pgm | FileFormat::Ppm | FileFormat::Pam => {
            pnm::write(&picture, format, sink)
        }
    }
}

fn write_webp(picture: &Picture, metadata: &Metadata, sink: &mut dyn Write) -> Result<()> {
    use image_webp::{ColorType, EncodingError, WebPEncoder};
    let [profile, exif, xmp] =
        [Tag::ICC, Tag::EXIF, Tag::XMP].map(|tag| metadata.get(tag).unwrap_or_default().to_vec());
    let mut encoder = WebPEncoder::new(sink);
    encoder.set_icc_profile(profile);
    encoder.set_exif_metadata(exif);
    encoder.set_xmp_metadata(xmp);
    let colour = if picture.format().has_alpha() { ColorType::Rgba8 } else { ColorType::Rgb8 };
    encoder
        .encode(picture.samples().bytes(), picture.width() as u32, picture.height() as u32, colour)
        .map_err(|error| match error {
            EncodingError::IoError(error) => error.into(),
            other => Error::format(other),
        })
}

/// Writes the samples of a format that `image` handles as it is.
fn plain(encoder: impl ImageEncoder, picture: &Picture) -> Result<()> {
    use ExtendedColorType::{L8, La8, Rgb8, Rgba8};
    let colour = [L8, La8, Rgb8, Rgba8][picture.format().channels() - 1];
    let written = encoder.write_image(
        picture.samples().bytes(),
        picture.width() as u32,
        picture.height() as u32,
        colour,
    );
    written.map_err(|error| match error {
        ImageError::IoError(error) => error.into(),
        other => Error::format(other),
    })
}
