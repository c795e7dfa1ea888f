//! PNG. The `png` crate codes the samples; the other `chunks` are read and written here, because it
//! passes over those that are damaged or large without a word.

mod chunks;
mod parallel;
mod text;

use std::borrow::Cow;
use std::io::{Cursor, Write};

use png::chunk::ChunkType;
use png::{BitDepth, ColorType, DecodingError, EncodingError, StreamWriter, Transformations};

pub(super) use self::chunks::{Chunks, SIGNATURE, chunk, fits};
use super::loaded::{
    ANIMATED, LEAST_SHARED, Loaded, TakeRows, assemble, checked_size, interleaved, read_error, stand_in,
};
use crate::dsp::pages::prefer_huge;
use crate::error::damaged;
use crate::{Description, Error, Limits, Result, Samples, Tag};

/// A reader that has come to the samples, and the file's chunks.
fn open<'a>(bytes: &'a [u8], limits: &Limits) -> Result<(png::Reader<Cursor<&'a [u8]>>, Chunks<'a>)> {
    let mut decoder = png::Decoder::new(Cursor::new(bytes));
    decoder.set_transformations(Transformations::EXPAND);
    decoder.set_ignore_text_chunk(true);
    decoder.set_ignore_iccp_chunk(true);
    let header = decoder.read_header_info().map_err(decoding_error)?;
    let (width, _) = checked_size(header.width, header.height, limits)?;
    let chunks = Chunks::checked(bytes)?;
    // One budget covers rows and chunks.
    let budget = bytes.len().saturating_mul(4).saturating_add(width.saturating_mul(32));
    decoder.set_limits(png::Limits { bytes: budget.max(png::Limits::default().bytes) });
    Ok((decoder.read_info().map_err(decoding_error)?, chunks))
}

/// As [`read`], if its samples are plain and of 8 bits.
pub(super) fn stream<T>(bytes: &[u8], limits: &Limits, take: TakeRows<T>) -> Option<T> {
    let (reader, chunks) = open(bytes, limits).ok()?;
    let (info, size) = (reader.info(), (reader.info().width as usize, reader.info().height as usize));
    let format = interleaved(info.color_type.samples(), 8)
        .ok()
        .filter(|_| chunks.are_plain(info) && info.bit_depth == BitDepth::Eight)?;
    let loaded = chunks.describe(stand_in(format), info, limits).ok()?.followed_by(chunks.trailer);
    let mut rows = parallel::Rows::new(&chunks.samples, format.channels(), size);
    take(loaded, size, &mut |samples| rows.read(samples))
}

pub(super) fn read(bytes: &[u8], limits: &Limits) -> Result<Loaded> {
    let (mut reader, chunks) = open(bytes, limits)?;
    let (width, height) = (reader.info().width as usize, reader.info().height as usize);
    let (colour, depth) = reader.output_color_type();
    let format = interleaved(colour.samples(), depth as u8)?;
    if chunks.has(b"tRNS") && !format.has_alpha() {
        return Err(damaged("its tRNS chunk is invalid or out of place"));
    }
    let count = format.sample_count(width, height).ok_or_else(|| Error::limit("the picture is too large"))?;
    let (pixel, is_plain) = (reader.info().bytes_per_pixel(), chunks.are_plain(reader.info()));
    let mut fill = |buffer: &mut [u8]| {
        prefer_huge(buffer);
        let is_shared = is_plain && width * height >= LEAST_SHARED;
        if is_shared && parallel::Rows::new(&chunks.samples, pixel, (width, height)).read(buffer).is_some() {
            return Ok(());
        }
        reader.next_frame(buffer).and_then(|_| reader.finish()).map_err(decoding_error)
    };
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

    let loaded = chunks.describe(assemble(width, height, format, samples)?, reader.info(), limits)?;
    Ok(loaded.warn_if(reader.info().animation_control.is_some(), ANIMATED).followed_by(chunks.trailer))
}

fn decoding_error(error: DecodingError) -> Error {
    match error {
        DecodingError::IoError(error) => read_error(error),
        DecodingError::LimitsExceeded => Error::limit("a chunk is larger than the limit on metadata"),
        other => damaged(in_plain_words(&other.to_string())),
    }
}

/// The crate tells its faults apart only by their text, where chunks and faults of inflating stand in their `Debug` form.
fn in_plain_words(cause: &str) -> String {
    let name = cause.split_once("ChunkType { type: ").and_then(|(_, rest)| rest.split(", critical").next());
    match name {
        Some(name) if cause.starts_with("CRC") => chunks::wrong_checksum(name),
        Some(name) => format!("its {name} chunk is invalid or out of place"),
        None if cause.starts_with("Corrupt deflate") => "its samples cannot be unpacked".to_owned(),
        None => cause.to_owned(),
    }
}

/// Writes an interleaved picture of 1, 8 or 16 `bits`, whose samples `fill` gives with their highest bytes first.
pub(super) fn write<W: Write>(
    Description { width, height, format, metadata, .. }: &Description,
    bits: u8,
    sink: W,
    fill: impl FnOnce(&mut StreamWriter<W>) -> Result<()>,
) -> Result<()> {
    let mut info = png::Info::with_size(*width as u32, *height as u32);
    info.color_type = [ColorType::Grayscale, ColorType::GrayscaleAlpha, ColorType::Rgb, ColorType::Rgba]
        [format.channels() - 1];
    info.bit_depth = BitDepth::from_u8(bits).unwrap_or(BitDepth::Eight);
    info.icc_profile = metadata.get(Tag::ICC).map(Cow::Borrowed);
    info.exif_metadata = metadata.get(Tag::EXIF).map(Cow::Borrowed);
    let mut encoder = png::Encoder::with_info(sink, info).map_err(encoding_error)?;
    encoder.set_compression(png::Compression::Fast);
    let mut writer = encoder.write_header().map_err(encoding_error)?;
    for (name, body) in chunks::of(metadata) {
        writer.write_chunk(ChunkType(name), &body).map_err(encoding_error)?;
    }
    // Row by row, so that neither the filtered nor the compressed picture is ever held whole.
    let mut rows = writer.stream_writer_with_size(1 << 18).map_err(encoding_error)?;
    fill(&mut rows)?;
    rows.finish().map_err(encoding_error)?;
    writer.finish().map_err(encoding_error)
}

fn encoding_error(error: EncodingError) -> Error {
    match error {
        EncodingError::IoError(error) => error.into(),
        other => Error::format(other),
    }
}
