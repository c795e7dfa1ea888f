//! The chunks around a PNG's samples, to and from metadata. Most travel as bytes, under their own names.

use std::fmt::Display;

use png::{ColorType, Info};

use super::text;
use crate::error::{cut_short, damaged};
use crate::media::convert;
use crate::media::loaded::Loaded;
use crate::media::resolution::Resolution;
use crate::media::tags::{BACKGROUND, MEASURING_CHUNKS, RESOLUTION, SIGNIFICANT_BITS};
use crate::{Limits, Metadata, Picture, PixelFormat, Result, Tag};

/// The samples, and what is only about this one file: its date, and hints for showing it quickly.
const NO_METADATA: [&[u8; 4]; 13] = [
    b"IHDR", b"PLTE", b"tRNS", b"IDAT", b"IEND", b"acTL", b"fcTL", b"fdAT", b"tIME", b"hIST", b"sPLT",
    b"iDOT", b"vpAg",
];

/// What may follow the samples and has no bearing on them.
const HARMLESS: [&[u8; 4]; 6] = [b"tEXt", b"zTXt", b"iTXt", b"eXIf", b"tIME", b"IEND"];

pub(in crate::media) const SIGNATURE: &[u8] = b"\x89PNG\r\n\x1a\n";

/// A whole chunk, whose body is these parts.
pub(in crate::media) fn chunk(name: &[u8; 4], parts: &[&[u8]]) -> Vec<u8> {
    let checked = [&name[..], &parts.concat()].concat();
    [&(checked.len() as u32 - 4).to_be_bytes(), &checked[..], &crc32fast::hash(&checked).to_be_bytes()]
        .concat()
}

pub(super) fn wrong_checksum(name: impl Display) -> String {
    format!("the checksum of its {name} chunk is wrong")
}

/// A chunk's name and body together, and their checksum.
#[derive(Clone, Copy)]
pub(in crate::media) struct Checked<'a>(&'a [u8], &'a [u8]);

impl<'a> Checked<'a> {
    pub fn is_sound(self) -> bool {
        crc32fast::hash(self.0).to_be_bytes() == self.1
    }

    pub fn body(self) -> &'a [u8] {
        &self.0[4..]
    }
}

pub(in crate::media) struct Chunks<'a> {
    /// The name and body of each.
    pub all: Vec<([u8; 4], &'a [u8])>,
    /// Those named `IDAT`. Their checksums, of nearly all the file, are left to whoever reads them.
    pub samples: Vec<Checked<'a>>,
    /// What follows the last.
    pub trailer: &'a [u8],
}

impl<'a> Chunks<'a> {
    pub fn checked(file: &'a [u8]) -> Result<Self> {
        let mut chunks =
            Self { all: Vec::new(), samples: Vec::new(), trailer: file.get(8..).unwrap_or_default() };
        loop {
            let (name, chunk) = chunks.next().ok_or_else(cut_short)?;
            if &name == b"IDAT" {
                chunks.samples.push(chunk);
                if chunks.all.last().is_some_and(|(last, _)| *last == name) {
                    continue;
                }
            } else if !chunk.is_sound() {
                return Err(damaged(wrong_checksum(name.escape_ascii())));
            }
            chunks.all.push((name, chunk.body()));
            if &name == b"IEND" {
                return Ok(chunks);
            }
        }
    }

    fn next(&mut self) -> Option<([u8; 4], Checked<'a>)> {
        let length = u32::from_be_bytes(*self.trailer.split_off(..4)?.first_chunk()?) as usize;
        let checked = self.trailer.split_off(..length.checked_add(4)?)?;
        Some((*checked.first_chunk()?, Checked(checked, self.trailer.split_off(..4)?)))
    }

    pub fn has(&self, name: &[u8; 4]) -> bool {
        self.all.iter().any(|(found, _)| found == name)
    }

    /// Whether the samples are stored as they are shown, in one series of chunks.
    pub fn are_plain(&self, info: &Info) -> bool {
        let mut after = self.all.iter().skip_while(|(name, _)| name != b"IDAT").skip(1);
        let is_expanded =
            info.color_type == ColorType::Indexed || (info.bit_depth as u8) < 8 || self.has(b"tRNS");
        !(is_expanded || info.interlaced || self.has(b"acTL"))
            && after.all(|(name, _)| HARMLESS.contains(&name))
    }

    /// Gives the picture its metadata.
    pub fn describe(&self, picture: Picture, info: &Info, limits: &Limits) -> Result<Loaded> {
        let (mut metadata, mut dropped, mut is_late) = (Metadata::default(), Vec::new(), false);
        let mut inflater = text::Inflater::new(limits);
        for &(name, body) in &self.all {
            is_late |= &name == b"IDAT";
            match (&name, Tag(name)) {
                (b"eXIf", _) => metadata.set(Tag::EXIF, body),
                (b"iCCP", _) if !is_late => metadata.set(Tag::ICC, inflater.profile(body)?),
                (b"tEXt" | b"zTXt" | b"iTXt", _) => text::store(inflater.note(name, body)?, &mut metadata)?,
                (_, RESOLUTION) => {
                    Resolution::from_chunk(body).into_iter().for_each(|found| found.store(&mut metadata))
                }
                (_, SIGNIFICANT_BITS) => {
                    // Alpha that comes from `tRNS` has all its bits.
                    let added = std::iter::repeat(picture.format().depth());
                    let bits: Vec<u8> =
                        body.iter().copied().chain(added).take(picture.format().channels()).collect();
                    if bits.iter().any(|&bits| bits != picture.format().depth()) {
                        metadata.set(SIGNIFICANT_BITS, bits);
                    }
                }
                (_, BACKGROUND) => {
                    background(body, info).into_iter().for_each(|body| metadata.set(BACKGROUND, body))
                }
                // Viewers ignore colour chunks that come after the samples.
                (_, tag)
                    if (Tag::COLOUR_CHUNKS.contains(&tag) && !is_late) || MEASURING_CHUNKS.contains(&tag) =>
                {
                    metadata.set(tag, body)
                }
                _ if NO_METADATA.contains(&&name) || dropped.contains(&name) || dropped.len() >= 8 => {}
                _ => dropped.push(name),
            }
        }
        let mut loaded = Loaded::new(picture.with_metadata(metadata));
        loaded
            .dropped_metadata
            .extend(dropped.iter().map(|name| format!("the chunk {}", name.escape_ascii())));
        Ok(loaded)
    }
}

/// The body of `bKGD` for the samples as they are once expanded.
fn background(body: &[u8], info: &Info) -> Option<Vec<u8>> {
    let peak = u16::MAX >> (16 - info.bit_depth as u8);
    Some(match (info.color_type, body) {
        (ColorType::Indexed, &[index]) => info
            .palette
            .as_ref()?
            .as_chunks::<3>()
            .0
            .get(usize::from(index))?
            .iter()
            .flat_map(|&level| [0, level])
            .collect(),
        (ColorType::Grayscale, &[0, level]) if peak < 255 => {
            convert::rescale(peak.min(level.into()), peak, 255).to_be_bytes().into()
        }
        _ => body.into(),
    })
}

/// Whether the chunks that depend on the channels suit these.
pub(in crate::media) fn fits(tag: Tag, body: &[u8], format: PixelFormat) -> bool {
    match tag {
        SIGNIFICANT_BITS => {
            body.len() == format.channels() && body.iter().all(|bits| (1..=format.depth()).contains(bits))
        }
        BACKGROUND => body.len() == 2 * format.colour_channels(),
        _ => true,
    }
}

/// The chunks for all metadata but the profile and EXIF, which the encoder writes.
pub(super) fn of(metadata: &Metadata) -> Vec<([u8; 4], Vec<u8>)> {
    let plain = Tag::COLOUR_CHUNKS
        .into_iter()
        .chain([SIGNIFICANT_BITS, BACKGROUND, RESOLUTION])
        .chain(MEASURING_CHUNKS);
    plain.filter_map(|tag| Some((tag.0, metadata.get(tag)?.to_vec()))).chain(text::chunks(metadata)).collect()
}
