//! PNG. The `png` crate codes the samples; the other `chunks` are read and written here, because it
//! passes over those that are damaged or large without a word.

mod chunks;
mod text;

use std::borrow::Cow;
use std::io::{Cursor, Write};

use png::chunk::ChunkType;
use png::{BitDepth, ColorType, DecodingError, EncodingError, Transformations};

use self::chunks::Chunks;
pub(super) use self::chunks::fits;
use super::convert;
use super::loaded::{ANIMATED, Loaded, assemble, checked_size, interleaved, read_error};
use crate::error::damaged;
use crate::{Error, Limits, Metadata, Picture, Result, Samples, Tag};

pub(super) fn read(bytes: &[u8], limits: &Limits) -> Result<Loaded> {
    let mut decoder = png::Decoder::new(Cursor::new(bytes));
    decoder.set_transformations(Transformations::EXPAND);
    decoder.set_ignore_text_chunk(true);
    decoder.set_ignore_iccp_chunk(true);
    let header = decoder.read_header_info().map_err(decoding_error)?;
    let (width, height) = checked_size(header.width, header.height, limits)?;
    let chunks = Chunks::checked(bytes)?;
    // One budget covers rows and chunks.
    let budget = bytes.len().saturating_mul(4).saturating_add(width.saturating_mul(32));
    decoder.set_limits(png::Limits { bytes: budget.max(png::Limits::default().bytes) });
    let mut reader = decoder.read_info().map_err(decoding_error)?;

    let (colour, depth) = reader.output_color_type();
    let format = interleaved(colour.samples(), depth as u8)?;
    if chunks.has(b"tRNS") && !format.has_alpha() {
        return Err(damaged("its tRNS chunk is invalid or out of place"));
    }
    let count = format.sample_count(width, height).ok_or_else(|| Error::limit("the picture is too large"))?;
    let mut fill = |buffer: &mut [u8]| reader.next_frame(buffer).map_err(decoding_error);
    let samples = if depth == BitDepth::Sixteen {
        let mut words = vec![0u16; count];
        fill(bytemuck::cast_slice_mut(&mut words))?;
        words.iter_mut().for_each(|word| *word = u16::from_be(*word));
        Samples::U16(words)
    } else {
        let mut samples = vec![0; count];
        fill(&mut samples)?;
        Samples::U8(samples)
    };
    reader.finish().map_err(decoding_error)?;

    let loaded = chunks.describe(assemble(width, height, format, samples)?, reader.info(), limits)?;
    Ok(loaded.warn_if(reader.info().animation_control.is_some(), ANIMATED).followed_by(chunks.trailer))
}

fn decoding_error(error: DecodingError) -> Error {
    match error {
        DecodingError::IoError(error) => read_error(error),
        DecodingError::LimitsExceeded => Error::limit("a chunk is larger than the limit on metadata"),
        other => damaged(other),
    }
}

/// Writes an interleaved picture of 8 or 16 bits.
pub(super) fn write(picture: &Picture, metadata: &Metadata, sink: &mut dyn Write) -> Result<()> {
    let mut info = png::Info::with_size(picture.width() as u32, picture.height() as u32);
    info.color_type = [ColorType::Grayscale, ColorType::GrayscaleAlpha, ColorType::Rgb, ColorType::Rgba]
        [picture.format().channels() - 1];
    info.bit_depth = if picture.format().depth() == 8 { BitDepth::Eight } else { BitDepth::Sixteen };
    info.icc_profile = metadata.get(Tag::ICC).map(Cow::Borrowed);
    info.exif_metadata = metadata.get(Tag::EXIF).map(Cow::Borrowed);
    let write = || {
        let mut encoder = png::Encoder::with_info(sink, info)?;
        encoder.set_compression(png::Compression::Fast);
        let mut writer = encoder.write_header()?;
        for (name, body) in chunks::of(metadata) {
            writer.write_chunk(ChunkType(name), &body)?;
        }
        // Row by row, so that neither the filtered nor the compressed picture is ever held whole.
        let mut rows = writer.stream_writer_with_size(1 << 18)?;
        convert::write_words(picture.samples(), u16::to_be, &mut rows)?;
        rows.finish()?;
        writer.finish()
    };
    write().map_err(|error| match error {
        EncodingError::IoError(error) => error.into(),
        other => Error::format(other),
    })
}
