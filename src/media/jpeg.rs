//! Reading JPEG, straight from `zune-jpeg`: through `image`, a cut or damaged file would be filled
//! with grey and pass for whole.

use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use super::read::{Loaded, assemble, checked_size, cut_short, profile_and_exif};
use crate::{Error, Limits, PixelFormat, Result, Samples};

const END_OF_IMAGE: u8 = 0xd9;

pub(super) fn read(bytes: &[u8], limits: &Limits) -> Result<Loaded> {
    check_whole(bytes)?;
    let unreadable =
        |cause| Error::format(format!("this JPEG is damaged or of a rare kind: {cause}").trim_end());
    // Cameras leave stray bytes between headers, which harm nothing, so only the samples are read strictly.
    let options = DecoderOptions::default().set_max_width(usize::MAX).set_max_height(usize::MAX);
    let mut decoder = JpegDecoder::new_with_options(ZCursor::new(bytes), options.set_strict_mode(false));
    decoder.decode_headers().map_err(unreadable)?;
    let info = decoder.info().ok_or_else(cut_short)?;
    let (width, height) = checked_size(info.width.into(), info.height.into(), limits)?;
    let (format, colours) = if info.components == 1 {
        (PixelFormat::GREY8, ColorSpace::Luma)
    } else {
        (PixelFormat::RGB8, ColorSpace::RGB)
    };
    decoder.set_options(options.set_strict_mode(true).jpeg_set_out_colorspace(colours));
    let samples = Samples::U8(decoder.decode().map_err(unreadable)?);
    let metadata = profile_and_exif(decoder.icc_profile(), decoder.exif().cloned());
    Ok(Loaded::new(assemble(width, height, format, samples)?.with_metadata(metadata)))
}

/// Walks the markers to the end of the image. Segments are skipped by their length, because a
/// thumbnail inside one has an end marker of its own.
fn check_whole(mut bytes: &[u8]) -> Result<()> {
    loop {
        let marker = bytes.iter().position(|&byte| byte == 0xff).ok_or_else(cut_short)?;
        bytes = &bytes[marker + 1..];
        match *bytes {
            [END_OF_IMAGE, ..] => return Ok(()),
            // A stuffed zero, a restart, the start of the image or padding: none has a length.
            [0x00 | 0x01 | 0xd0..=0xd8 | 0xff, ..] => {}
            [_, high, low, ..] => {
                let length = usize::from(u16::from_be_bytes([high, low]));
                bytes = bytes.get(1 + length..).ok_or_else(cut_short)?;
            }
            _ => return Err(cut_short()),
        }
    }
}
