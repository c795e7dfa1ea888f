//! Reading any picture file: telling its format, the formats that `image` reads as they are, and
//! turning the result upright.

use std::fs::File;
use std::io::{BufRead, BufReader, Cursor, Read};
use std::path::Path;

use image::codecs::{bmp::BmpDecoder, gif, qoi, tga, webp};
use image::metadata::Orientation;
use image::{ImageDecoder, ImageError};

use super::content::{Content, Signature, unsupported_picture};
use super::loaded::{ANIMATED, Loaded, assemble, checked_size, image_error, interleaved};
use super::program::Programs;
use super::{animation, bmp, convert, heif, jpeg, orientation, png, pnm, tiff};
use crate::error::cut_short;
use crate::{Decoder, Error, Limits, Metadata, Picture, PixelFormat, Result, Samples, Tag};

/// Reads a picture file within the default [`Limits`]. Errors name the file. To learn of frames or
/// metadata that are left behind, use [`read`].
pub fn open(path: impl AsRef<Path>) -> Result<Picture> {
    let load = || read(BufReader::new(File::open(&path)?), &Limits::default());
    load().map(|loaded| loaded.picture).map_err(|error| error.about(path.as_ref().display()))
}

/// Reads a PNG, JPEG, JPEG XL, WebP, TIFF, BMP, GIF, PNM, TGA or QOI file, or a picture that this codec has compressed.
/// It is recognised by its content.
pub fn read(mut source: impl BufRead, limits: &Limits) -> Result<Loaded> {
    read_any(&mut source, limits, Programs::Never)
}

/// As [`read`], and also AVIF, HEIC and the rare kinds of JPEG and TIFF, for which it runs `avifdec`,
/// `heif-convert`, `djpeg` or `tiffcp` from the PATH. If that is missing, the error says what to install.
pub fn read_with_programs(mut source: impl BufRead, limits: &Limits) -> Result<Loaded> {
    read_any(&mut source, limits, Programs::Installed)
}

fn read_any(source: &mut dyn BufRead, limits: &Limits, programs: Programs) -> Result<Loaded> {
    let mut bytes = Vec::new();
    source.take(Content::START as u64).read_to_end(&mut bytes)?;
    if Content::of(&bytes) == Content::Compressed {
        return read_compressed(&mut bytes.chain(source), limits, programs);
    }
    let signature = recognise(&bytes)?;
    // PNM is as large as its picture, so it is read straight into place.
    let (loaded, turn) = if signature == Signature::Pnm {
        (pnm::read(&mut bytes.chain(source), limits)?, None)
    } else {
        source.read_to_end(&mut bytes)?;
        as_stored(&bytes, signature, limits, programs)?
    };
    drop(bytes);
    settle_metadata(loaded, turn, limits)
}

/// The picture before any turn, and the turn that its format asks for.
pub(super) fn as_stored(
    bytes: &[u8],
    signature: Signature,
    limits: &Limits,
    programs: Programs,
) -> Result<(Loaded, Option<Orientation>)> {
    let mut file = Cursor::new(bytes);
    // Some formats have their own way to turn a picture, beside which EXIF does not count.
    let mut turn = None;
    let turned = |(loaded, orientation)| {
        turn = Some(orientation);
        loaded
    };
    let loaded = match signature {
        Signature::Pnm => pnm::read(&mut file, limits),
        Signature::Png => png::read(bytes, limits),
        Signature::Tiff => tiff::read(bytes, limits, programs).map(turned),
        Signature::Jpeg => jpeg::read(bytes, limits, programs),
        Signature::Heif => heif::read(bytes, limits, programs).map(turned),
        #[cfg(not(target_os = "unknown"))]
        Signature::Jxl => {
            super::jxl::read(bytes, limits).map(|loaded| (loaded, Orientation::NoTransforms)).map(turned)
        }
        #[cfg(target_os = "unknown")]
        Signature::Jxl => Err(Error::format("JPEG XL cannot be read in a browser; convert it to PNG first")),
        Signature::WebP => read_webp(file, limits),
        Signature::Gif => read_gif(file, limits),
        Signature::Bmp => bmp::add_metadata(bytes, plain(BmpDecoder::new(file), limits)?),
        Signature::Qoi => plain(qoi::QoiDecoder::new(file), limits),
        Signature::Tga => plain(tga::TgaDecoder::new(file), limits),
    }?;
    Ok((loaded, turn))
}

fn read_compressed(source: &mut dyn Read, limits: &Limits, programs: Programs) -> Result<Loaded> {
    let mut decoder = Decoder::with_limits(source, limits)?;
    if decoder.description().frame_rate.is_some() {
        return Err(not_a_picture());
    }
    if decoder.lacks_jpeg_picture() {
        return settle_metadata(jpeg::read(&decoder.read_jpeg()?, limits, programs)?, None, limits);
    }
    Ok(Loaded::new(decoder.next_frame()?.ok_or_else(cut_short)?))
}

fn not_a_picture() -> Error {
    Error::format("this is a video, not a picture")
}

pub(super) fn recognise(start: &[u8]) -> Result<Signature> {
    const READABLE: &str = "PNG, JPEG, WebP, TIFF, BMP, GIF, PNM, TGA, QOI, AVIF, HEIC or JPEG XL";
    if start.is_empty() {
        return Err(Error::format("the file is empty"));
    }
    if let Some(cause) = unsupported_picture(start) {
        return Err(Error::format(cause));
    }
    match (Content::of(start), Signature::of(start)) {
        (Content::Picture, Some(signature)) => Ok(signature),
        (Content::Y4m | Content::Movie, _) => Err(not_a_picture()),
        _ => Err(Error::format(format!("this is not a picture in {READABLE} format"))),
    }
}

/// Turns the picture upright, and drops a profile that describes other channels than it has now.
pub(super) fn settle_metadata(loaded: Loaded, turn: Option<Orientation>, limits: &Limits) -> Result<Loaded> {
    let mut metadata = loaded.picture.metadata().clone();
    limits.check_metadata(metadata.iter().map(|(_, bytes)| bytes.len()).sum())?;
    let is_foreign = convert::has_foreign_profile(&metadata);
    if is_foreign {
        metadata.remove(Tag::ICC);
    }
    let is_unsaid = is_foreign && !loaded.is_converted;
    let picture = orientation::turned(loaded.picture.with_metadata(metadata), turn)?;
    Ok(Loaded { picture, ..loaded }
        .warn_if(is_unsaid, "its profile is for CMYK or Lab, which it is not, and is dropped"))
}

fn read_webp(file: Cursor<&[u8]>, limits: &Limits) -> Result<Loaded> {
    let bytes = *file.get_ref();
    let declared = bytes[4..].first_chunk().map_or(0, |&size| u32::from_le_bytes(size));
    if (bytes.len() as u64) < u64::from(declared) + 8 {
        return Err(cut_short());
    }
    let decoder = webp::WebPDecoder::new(file);
    let animated = decoder.as_ref().is_ok_and(webp::WebPDecoder::has_animation);
    Ok(plain(decoder, limits)?.warn_if(animated, ANIMATED))
}

fn read_gif(file: Cursor<&[u8]>, limits: &Limits) -> Result<Loaded> {
    // A frame may be larger than its canvas.
    let mut room = image::Limits::no_limits();
    room.max_alloc = Some(limits.pixels.saturating_mul(4));
    let decoder =
        gif::GifDecoder::new(file.clone()).and_then(|mut decoder| decoder.set_limits(room).map(|()| decoder));
    let mut loaded = plain(decoder, limits)?;
    let animated = animation::is_animated_gif(file.get_ref());
    // The decoder gives every GIF an alpha channel, whether or not it has a clear colour.
    if convert::is_opaque(&loaded.picture) {
        loaded.picture = convert::to_format(&loaded.picture, PixelFormat::RGB8)?.into_owned();
    }
    Ok(loaded.warn_if(animated, ANIMATED))
}

/// Reads a format that `image` handles as it is. All of these have 8-bit samples.
fn plain(decoder: Result<impl ImageDecoder, ImageError>, limits: &Limits) -> Result<Loaded> {
    let mut decoder = decoder.map_err(image_error)?;
    let (width, height) = decoder.dimensions();
    let (width, height) = checked_size(width, height, limits)?;
    let format = interleaved(decoder.color_type().channel_count().into(), 8)?;
    let mut metadata = Metadata::default();
    for (tag, bytes) in [
        (Tag::ICC, decoder.icc_profile()),
        (Tag::EXIF, decoder.exif_metadata()),
        (Tag::XMP, decoder.xmp_metadata()),
    ] {
        bytes.map_err(image_error)?.into_iter().for_each(|bytes| metadata.set(tag, bytes));
    }
    let mut samples = vec![0; usize::try_from(decoder.total_bytes()).map_err(Error::limit)?];
    decoder.read_image(&mut samples).map_err(image_error)?;
    let picture = assemble(width, height, format, Samples::U8(samples))?.with_metadata(metadata);
    Ok(Loaded::new(picture))
}
