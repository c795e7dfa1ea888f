//! PBM, PGM, PPM and PAM, with their maximum sample kept.
//!
//! A maximum of 2^n - 1, from 255 up, is a depth. Any other is stretched to fill the next depth,
//! and noted in the metadata so that writing undoes it exactly.

mod header;

use std::io::{BufRead, Write};

use self::header::{Coding, Header};
use super::loaded::{Loaded, assemble, checked_size, interleaved, read_error};
use super::{FileFormat, convert};
use crate::error::{cut_short, damaged};
use crate::{Description, Error, Layout, Limits, Metadata, Picture, Result, Samples, Tag};

/// The maximum of the PNM file that a picture came from, as a big-endian `u16`.
const MAXIMUM: Tag = Tag(*b"PMAX");

const MORE_PICTURES: &str = "only the first picture of this stream is kept; to code every frame, use Y4M";

/// If a file that starts like this is PNM with a byte for each sample, from 0 to 255, gives its description
/// and the offset of its samples. Such a file suits [`Encoder::encode_rows`](crate::Encoder::encode_rows).
pub fn plain_pnm(start: impl BufRead, limits: &Limits) -> Option<(Description, u64)> {
    let mut start = start.take(u64::MAX);
    let header = Header::read(&mut start)
        .ok()
        .filter(|header| header.coding == Coding::Binary && header.maximum == 255)?;
    let (width, height) = checked_size(header.width, header.height, limits).ok()?;
    Some((Description::new(width, height, interleaved(header.channels, 8).ok()?), u64::MAX - start.limit()))
}

pub(super) fn read(source: &mut dyn BufRead, limits: &Limits) -> Result<Loaded> {
    let Header { width, height, channels, maximum, coding } = Header::read(source)?;
    let (width, height) = checked_size(width, height, limits)?;
    let format = interleaved(channels, (maximum.ilog2() as u8 + 1).max(8))?;
    let count = format.sample_count(width, height).ok_or_else(|| Error::limit("the picture is too large"))?;
    let mut samples = match coding {
        Coding::Binary => convert::read_words(source, count, format, u16::from_be).map_err(read_error)?,
        Coding::Text => convert::collect(format, read_text(source, count, maximum)?),
        Coding::Bits => Samples::U8(read_bits(source, width, height)?),
        Coding::TextBits => Samples::U8((0..count).map(|_| read_text_bit(source)).collect::<Result<_>>()?),
    };
    let mut metadata = Metadata::default();
    if maximum != format.peak() {
        if convert::values(&samples).any(|sample| sample > maximum) {
            return Err(damaged(format!("a sample is above its maximum of {maximum}")));
        }
        let stretch = |sample| convert::rescale(sample, maximum, format.peak());
        samples = convert::collect(format, convert::values(&samples).map(stretch));
        metadata.set(MAXIMUM, maximum.to_be_bytes());
    }
    let picture = assemble(width, height, format, samples)?.with_metadata(metadata);
    let following = header::next_visible(source)?.filter(|&byte| byte != 0);
    Ok(Loaded::new(picture).warn_if(following == Some(b'P'), MORE_PICTURES).warn_if(
        following.is_some_and(|byte| byte != b'P'),
        "it has more bytes than its header declares, which are not kept",
    ))
}

fn read_text(source: &mut dyn BufRead, count: usize, maximum: u16) -> Result<Vec<u16>> {
    let sample = |_| {
        let sample = header::number(source)?.and_then(|sample| sample.try_into().ok());
        sample
            .filter(|&sample| sample <= maximum)
            .ok_or_else(|| damaged(format!("a sample is not from 0 to {maximum}")))
    };
    (0..count).map(sample).collect()
}

/// A set bit is black. Rows start on whole bytes.
fn read_bits(source: &mut dyn BufRead, width: usize, height: usize) -> Result<Vec<u8>> {
    let mut packed: Vec<u8> = convert::zeroed(width.div_ceil(8) * height)?;
    source.read_exact(&mut packed).map_err(read_error)?;
    let rows = packed.chunks_exact(width.div_ceil(8));
    Ok(rows.flat_map(|row| (0..width).map(|x| if row[x / 8] << (x % 8) < 0x80 { 255 } else { 0 })).collect())
}

fn read_text_bit(source: &mut dyn BufRead) -> Result<u8> {
    match header::next_visible(source)?.ok_or_else(cut_short)? {
        b'0' => Ok(255),
        b'1' => Ok(0),
        _ => Err(damaged("a sample is not 0 or 1")),
    }
}

/// Writes an interleaved picture, which has alpha only if the file format holds it.
pub(super) fn write(picture: &Picture, file_format: FileFormat, sink: &mut dyn Write) -> Result<()> {
    let (peak, maximum) = (picture.format().peak(), maximum(picture));
    sink.write_all(header_of(picture, file_format).as_bytes())?;
    if maximum == peak {
        return Ok(convert::write_words(picture.samples(), u16::to_be, sink)?);
    }
    let shrunk = convert::values(picture.samples()).map(|sample| convert::rescale(sample, peak, maximum));
    let samples: Samples = convert::collect(picture.format(), shrunk);
    Ok(convert::write_words(&samples, u16::to_be, sink)?)
}

fn maximum(picture: &Picture) -> u16 {
    let peak = picture.format().peak();
    let noted = picture.metadata().get(MAXIMUM).and_then(|bytes| bytes.try_into().ok());
    let takes_as_many_bytes = |&noted: &u16| (noted > 255) == (peak > 255);
    noted
        .map(u16::from_be_bytes)
        .filter(|noted| (1..peak).contains(noted))
        .filter(takes_as_many_bytes)
        .unwrap_or(peak)
}

fn header_of(picture: &Picture, file_format: FileFormat) -> String {
    let (width, height, format) = (picture.width(), picture.height(), picture.format());
    let maximum = maximum(picture);
    let (magic, tuple) = if format.layout() == Layout::Grey { ("P5", "GRAYSCALE") } else { ("P6", "RGB") };
    if file_format != FileFormat::Pam && !format.has_alpha() {
        return format!("{magic}\n{width} {height}\n{maximum}\n");
    }
    let (channels, alpha) = (format.channels(), if format.has_alpha() { "_ALPHA" } else { "" });
    format!(
        "P7\nWIDTH {width}\nHEIGHT {height}\nDEPTH {channels}\nMAXVAL {maximum}\nTUPLTYPE {tuple}{alpha}\nENDHDR\n"
    )
}
