//! 8-bit PGM and PPM, which are a header and the samples as they are. Their rows go between the file
//! and the coder without ever being a whole picture in memory.

use std::io::BufRead;

use image::ImageDecoder;
use image::codecs::pnm::{PnmDecoder, SampleEncoding};
use orthocodec::media::FileFormat;
use orthocodec::{Description, Limits, PixelFormat, Tag};

/// Notes a maximum other than 255, to which `media::write` must scale the samples back.
const MAXIMUM: Tag = Tag(*b"PMAX");

/// If a file of this length that starts like this is raw, gives its description and the offset of
/// its samples. Any other file is left to `media::read`, which also says what is wrong with it.
pub fn samples(start: impl BufRead, length: u64, limits: &Limits) -> Option<(Description, u64)> {
    let decoder = PnmDecoder::new(start.take(length)).ok()?;
    let format = match decoder.color_type().channel_count() {
        1 => PixelFormat::GREY8,
        3 => PixelFormat::RGB8,
        _ => return None,
    };
    let (rest, header) = decoder.into_inner();
    let (width, height) = (header.width() as usize, header.height() as usize);
    let pixels = u64::from(header.width()) * u64::from(header.height());
    let is_raw = header.subtype().sample_encoding() == SampleEncoding::Binary
        && header.maximal_sample() == 255
        && (1..=limits.pixels).contains(&pixels)
        && format.sample_count(width, height)? as u64 == rest.limit();
    is_raw.then(|| (Description::new(width, height, format), length - rest.limit()))
}

/// The header of a picture's file, if that file is raw.
pub fn header(description: &Description, file_format: FileFormat) -> Option<String> {
    let magic = match (description.format, file_format) {
        (PixelFormat::GREY8, FileFormat::Pgm | FileFormat::Pnm) => "P5",
        (PixelFormat::RGB8, FileFormat::Ppm | FileFormat::Pnm) => "P6",
        _ => return None,
    };
    let Description { width, height, metadata, .. } = description;
    metadata.get(MAXIMUM).is_none().then(|| format!("{magic}\n{width} {height}\n255\n"))
}
