//! Reading any picture file: telling its format, the formats that `image` reads as they are, and
//! turning the result upright.

use std::fs::File;
use std::io::{BufRead, BufReader, Cursor, Read};
use std::path::Path;

use image::codecs::{bmp, gif, pnm::PnmDecoder, qoi, tga, webp};
use image::{AnimationDecoder, ImageDecoder, ImageError};

use super::content::{Content, Signature, unsupported_picture};
use super::loaded::{ANIMATED, Loaded, assemble, checked_size, image_error, interleaved, profile_and_exif};
use super::{convert, jpeg, orientation, png, pnm, tiff};
use crate::error::cut_short;
use crate::{Error, Limits, Picture, PixelFormat, Result, Samples, Tag};

/// Reads a picture file within the default [`Limits`]. Errors name the file. To learn of frames or
/// metadata that are left behind, use [`read`].
pub fn open(path: impl AsRef<Path>) -> Result<Picture> {
    let load = || read(BufReader::new(File::open(&path)?), &Limits::default());
    load().map(|loaded| loaded.picture).map_err(|error| error.about(path.as_ref().display()))
}

/// Reads a PNG, JPEG, WebP, TIFF, BMP, GIF, PNM, TGA or QOI file, recognised by its content.
pub fn read(mut source: impl BufRead, limits: &Limits) -> Result<Loaded> {
    read_any(&mut source, limits)
}

fn read_any(source: &mut dyn BufRead, limits: &Limits) -> Result<Loaded> {
    let mut bytes = Vec::new();
    source.take(Content::START as u64).read_to_end(&mut bytes)?;
    let signature = recognise(&bytes)?;
    // PNM is as large as its picture, so it is read straight into place.
    if signature != Signature::Pnm {
        source.read_to_end(&mut bytes)?;
    }
    let file = Cursor::new(bytes.as_slice());
    let loaded = match signature {
        Signature::Pnm => pnm::read(&mut file.chain(source), limits),
        Signature::Png => png::read(&bytes, limits),
        Signature::Tiff => tiff::read(&mut bytes, limits),
        Signature::Jpeg => jpeg::read(&bytes, limits),
        Signature::WebP => read_webp(file, limits),
        Signature::Gif => read_gif(file, limits),
        Signature::Bmp => plain(bmp::BmpDecoder::new(file), limits),
        Signature::Pbm => plain(PnmDecoder::new(file), limits),
        Signature::Qoi => plain(qoi::QoiDecoder::new(file), limits),
        Signature::Tga => plain(tga::TgaDecoder::new(file), limits),
    }?;
    drop(bytes);
    settle_metadata(loaded, limits)
}

fn recognise(start: &[u8]) -> Result<Signature> {
    const READABLE: &str = "PNG, JPEG, WebP, TIFF, BMP, GIF, PNM, TGA or QOI";
    if start.is_empty() {
        return Err(Error::format("the file is empty"));
    }
    if let Some(name) = unsupported_picture(start) {
        return Err(Error::format(format!("{name} cannot be read; convert it to PNG first")));
    }
    match (Content::of(start), Signature::of(start)) {
        (Content::Picture, Some(signature)) => Ok(signature),
        (Content::Y4m | Content::Movie, _) => Err(Error::format("this is a video, not a picture")),
        (Content::Compressed, _) => {
            Err(Error::format("this is compressed already; `codec decode` expands it"))
        }
        _ => Err(Error::format(format!("this is not a picture in {READABLE} format"))),
    }
}

/// Turns the picture upright, and drops a profile that describes other channels than it has now.
fn settle_metadata(loaded: Loaded, limits: &Limits) -> Result<Loaded> {
    let mut metadata = loaded.picture.metadata().clone();
    limits.check_metadata(metadata.iter().map(|(_, bytes)| bytes.len()).sum())?;
    let is_cmyk = convert::profile_space(&metadata) == Some(b"CMYK");
    if is_cmyk {
        metadata.remove(Tag::ICC);
    }
    let turn = orientation::take_from_exif(&mut metadata);
    let picture = orientation::apply(loaded.picture, turn)?.with_metadata(metadata);
    let warning = "CMYK is converted to RGB without its profile, so colours may shift";
    Ok(Loaded { picture, ..loaded }.warn_if(is_cmyk, warning))
}

/// Removes the profile, EXIF and colour chunks. A PNM maximum and Y4M tags stay.
pub fn strip(picture: Picture) -> Picture {
    let mut metadata = picture.metadata().clone();
    for tag in [Tag::ICC, Tag::EXIF].into_iter().chain(png::COLOUR_CHUNKS) {
        metadata.remove(tag);
    }
    picture.with_metadata(metadata)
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
    let mut loaded = plain(gif::GifDecoder::new(file.clone()), limits)?;
    let mut decoder = gif::GifDecoder::new(file).map_err(image_error)?;
    decoder.set_limits(image::Limits::default()).map_err(image_error)?;
    let animated = decoder.into_frames().nth(1).is_some();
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
    let metadata = profile_and_exif(
        decoder.icc_profile().map_err(image_error)?,
        decoder.exif_metadata().map_err(image_error)?,
    );
    let has_xmp = decoder.xmp_metadata().is_ok_and(|xmp| xmp.is_some());
    let mut samples = vec![0; usize::try_from(decoder.total_bytes()).map_err(Error::limit)?];
    decoder.read_image(&mut samples).map_err(image_error)?;
    let picture = assemble(width, height, format, Samples::U8(samples))?.with_metadata(metadata);
    Ok(Loaded::new(picture).dropped_if(has_xmp, "XMP"))
}
