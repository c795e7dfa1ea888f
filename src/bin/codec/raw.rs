//! 8-bit PGM and PPM, which are a header and the samples as they are. Their rows go between the file
//! and the coder without ever being a whole picture in memory.

use std::io::BufRead;

use orthocodec::media::{self, Depth, FileFormat};
use orthocodec::{ColourTags, Description, Limits, PixelFormat, Tag};

/// Notes a maximum other than 255, to which `media::write` must scale the samples back.
const MAXIMUM: Tag = Tag(*b"PMAX");

/// If a file of this length that starts like this is raw, gives its description and the offset of
/// its samples. Any other file is left to `media::read`, which also says what is wrong with it.
pub fn samples(start: impl BufRead, length: u64, limits: &Limits) -> Option<(Description, u64)> {
    let (description, offset) = media::plain_pnm(start, limits)?;
    let Description { width, height, format, .. } = description;
    (Some(format.sample_count(width, height)? as u64) == length.checked_sub(offset))
        .then_some((description, offset))
}

/// The header of a picture's file, if that file is raw.
pub fn header(description: &Description, file_format: FileFormat) -> Option<String> {
    let magic = match (description.format, file_format) {
        (PixelFormat::GREY8, FileFormat::Pgm | FileFormat::Pnm) => "P5",
        (PixelFormat::RGB8, FileFormat::Ppm | FileFormat::Pnm) => "P6",
        _ => return None,
    };
    is_plain(description).then(|| format!("{magic}\n{} {}\n255\n", description.width, description.height))
}

/// Whether a picture's samples are 8-bit grey or RGB that go into a file as they are.
pub fn is_plain(description: &Description) -> bool {
    matches!(description.format, PixelFormat::GREY8 | PixelFormat::RGB8)
        && description.metadata.get(MAXIMUM).is_none()
        && ColourTags::of(&description.metadata).is_full_range != Some(false)
        && !Depth::was_applied(&description.metadata)
}
