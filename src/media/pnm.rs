//! PGM, PPM and PAM, with their maximum sample kept.
//!
//! A maximum of 2^n - 1, from 255 up, is a depth. Any other is stretched to fill the next depth,
//! and noted in the metadata so that writing undoes it exactly.

use std::io::{BufRead, Write};

use image::ImageDecoder;
use image::codecs::pnm::{PnmDecoder, SampleEncoding};

use super::loaded::{Loaded, assemble, checked_size, image_error, interleaved, read_error};
use super::{FileFormat, convert};
use crate::error::{cut_short, damaged};
use crate::{Error, Layout, Limits, Metadata, Picture, Result, Samples, Tag};

/// The maximum of the PNM file that a picture came from, as a big-endian `u16`.
const MAXIMUM: Tag = Tag(*b"PMAX");

const MORE_PICTURES: &str = "only the first picture of this stream is kept; to code every frame, use Y4M";

pub(super) fn read(source: &mut dyn BufRead, limits: &Limits) -> Result<Loaded> {
    let decoder = PnmDecoder::new(&mut *source).map_err(image_error)?;
    let channels = decoder.color_type().channel_count().into();
    let (_, header) = decoder.into_inner();
    let (width, height) = checked_size(header.width(), header.height(), limits)?;
    let maximum = u16::try_from(header.maximal_sample()).ok().filter(|&maximum| maximum > 0);
    let maximum = maximum.ok_or_else(|| damaged("its maximum is not from 1 to 65535"))?;
    let format = interleaved(channels, (maximum.ilog2() as u8 + 1).max(8))?;
    let count = format.sample_count(width, height).ok_or_else(|| Error::limit("the picture is too large"))?;
    let mut samples = match header.subtype().sample_encoding() {
        SampleEncoding::Binary => {
            convert::read_words(source, count, format, u16::from_be).map_err(read_error)?
        }
        SampleEncoding::Ascii => convert::collect(format, read_text(source, count, maximum)?),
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
    let has_more = source.fill_buf()?.starts_with(b"P");
    Ok(Loaded::new(picture).warn_if(has_more, MORE_PICTURES))
}

fn read_text(source: &mut dyn BufRead, count: usize, maximum: u16) -> Result<Vec<u16>> {
    let mut samples = Vec::new();
    for line in source.split(b'\n') {
        let line = line?;
        let line = String::from_utf8_lossy(&line);
        for word in line.split('#').next().unwrap_or_default().split_whitespace() {
            let sample = word.parse().ok().filter(|&sample| sample <= maximum);
            samples.push(sample.ok_or_else(|| damaged(format!("a sample is not from 0 to {maximum}")))?);
            if samples.len() == count {
                return Ok(samples);
            }
        }
    }
    Err(cut_short())
}

/// Writes an interleaved picture, which has alpha only if the file format holds it.
pub(super) fn write(picture: &Picture, file_format: FileFormat, sink: &mut dyn Write) -> Result<()> {
    let (peak, maximum) = (picture.format().peak(), maximum(picture));
    sink.write_all(header(picture, file_format).as_bytes())?;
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

fn header(picture: &Picture, file_format: FileFormat) -> String {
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
