//! PNG, with its colour chunks. They are copied as bytes, each under a tag of its own name.

use std::borrow::Cow;
use std::io::{Cursor, Write};

use png::chunk::ChunkType;
use png::{BitDepth, ColorType, DecodingError, EncodingError, Transformations};

use super::convert;
use super::loaded::{ANIMATED, Loaded, assemble, checked_size, interleaved, profile_and_exif, read_error};
use crate::error::damaged;
use crate::{Error, Limits, Metadata, Picture, Result, Samples, Tag};

/// The chunks that say how to show the samples, in the order in which they are written.
pub(super) const COLOUR_CHUNKS: [Tag; 6] =
    [Tag(*b"cICP"), Tag(*b"mDCV"), Tag(*b"cLLI"), Tag(*b"sRGB"), Tag(*b"gAMA"), Tag(*b"cHRM")];

const TEXT_CHUNKS: [Tag; 3] = [Tag(*b"tEXt"), Tag(*b"zTXt"), Tag(*b"iTXt")];
/// Text that someone wrote. Programs add much else, such as dates, which nobody would miss.
const AUTHORED_KEYWORDS: [&[u8]; 5] =
    [b"Title\0", b"Author\0", b"Description\0", b"Copyright\0", b"Comment\0"];
const XMP_KEYWORD: &[u8] = b"XML:com.adobe.xmp\0";

/// Whether the colour chunks say only what is assumed of a file without them.
pub(super) fn says_srgb(metadata: &Metadata) -> bool {
    let [code_points, _, _, srgb, gamma, primaries] = COLOUR_CHUNKS.map(|tag| metadata.get(tag));
    let has_usual_gamma = gamma == Some(&45_455u32.to_be_bytes()) && primaries.is_none();
    code_points.is_none() && (srgb.is_some() || has_usual_gamma)
}

pub(super) fn read(bytes: &[u8], limits: &Limits) -> Result<Loaded> {
    let mut decoder = png::Decoder::new(Cursor::new(bytes));
    decoder.set_transformations(Transformations::EXPAND);
    decoder.set_ignore_text_chunk(true);
    let header = decoder.read_header_info().map_err(decoding_error)?;
    let (width, height) = checked_size(header.width, header.height, limits)?;
    // One budget covers rows and chunks. It leaves room to find out that a profile is too large.
    let budget = limits.metadata_bytes.saturating_mul(4).saturating_add(width.saturating_mul(32));
    decoder.set_limits(png::Limits { bytes: budget.max(png::Limits::default().bytes) });
    let mut reader = decoder.read_info().map_err(decoding_error)?;

    let (colour, depth) = reader.output_color_type();
    let format = interleaved(colour.samples(), depth as u8)?;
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

    let info = reader.info();
    let mut metadata = profile_and_exif(
        info.icc_profile.as_deref().map(Vec::from),
        info.exif_metadata.as_deref().map(Vec::from),
    );
    let before_samples = chunks(bytes).take_while(|(tag, _)| &tag.0 != b"IDAT");
    for (tag, body) in before_samples.filter(|(tag, _)| COLOUR_CHUNKS.contains(tag)) {
        metadata.set(tag, body);
    }
    let picture = assemble(width, height, format, samples)?.with_metadata(metadata);
    let has = |keyword: &[u8]| {
        chunks(bytes).any(|(tag, body)| TEXT_CHUNKS.contains(&tag) && body.starts_with(keyword))
    };
    let (xmp, text) = (has(XMP_KEYWORD), AUTHORED_KEYWORDS.into_iter().any(has));
    Ok(Loaded::new(picture)
        .warn_if(info.animation_control.is_some(), ANIMATED)
        .dropped_if(xmp, "XMP")
        .dropped_if(text, "text"))
}

/// The name and body of each chunk.
fn chunks(file: &[u8]) -> impl Iterator<Item = (Tag, &[u8])> {
    let mut rest = file.get(8..).unwrap_or_default();
    std::iter::from_fn(move || {
        let (&length, after_length) = rest.split_first_chunk()?;
        let (&name, after_name) = after_length.split_first_chunk()?;
        let (body, after_body) = after_name.split_at_checked(u32::from_be_bytes(length) as usize)?;
        rest = after_body.get(4..)?;
        Some((Tag(name), body))
    })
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
        for tag in COLOUR_CHUNKS {
            if let Some(body) = metadata.get(tag) {
                writer.write_chunk(ChunkType(tag.0), body)?;
            }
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
