//! JPEG XL, whose samples come from `djxl`. The start of its header is read first, so that a picture that
//! is too large, or would be clipped, is refused before any work.

use std::fs;

use super::boxes::Box;
use super::loaded::{ANIMATED, Loaded, checked_size};
use super::png;
use super::program::{Program, Programs};
use crate::error::cut_short;
use crate::{Error, Limits, Result};

const DJXL: Program = Program { name: "djxl", debian: "libjxl-tools", homebrew: "jpeg-xl" };
const SIGNATURE: &[u8] = b"\xff\x0a";

/// The picture is upright already.
pub(super) fn read(file: &[u8], limits: &Limits, programs: Programs) -> Result<Loaded> {
    let header = Header::read(&mut Bits { bytes: start_of_codestream(file), at: 0 }).ok_or_else(cut_short)?;
    checked_size(header.size.0, header.size.1, limits)?;
    if header.is_too_deep {
        return Err(Error::format("floating-point samples and those of over 16 bits are not supported"));
    }
    let folder = programs.convert("JPEG XL", DJXL, "in.jxl out.png", "in.jxl", file)?;
    let loaded = png::read(&fs::read(folder.path().join("out.png"))?, limits)?;
    let has_more_channels = header.extra_channels > loaded.picture.format().has_alpha().into();
    let is_unsaid = header.is_animated && loaded.warnings.is_empty();
    Ok(loaded
        .warn_if(is_unsaid, ANIMATED)
        .warn_if(has_more_channels, "extra channels other than alpha are not kept"))
}

/// What follows the signature. In a container it may be in pieces, each after its number.
fn start_of_codestream(file: &[u8]) -> Vec<u8> {
    let pieces = Box::file(file).children().filter_map(|found| match &found.name {
        b"jxlc" => Some(found.body),
        b"jxlp" => found.body.get(4..),
        _ => None,
    });
    let pieces: Vec<&[u8]> = if file.starts_with(SIGNATURE) { vec![file] } else { pieces.collect() };
    pieces.into_iter().flatten().copied().skip(SIGNATURE.len()).take(64).collect()
}

#[derive(Default)]
struct Header {
    size: (u32, u32),
    is_animated: bool,
    is_too_deep: bool,
    extra_channels: u32,
}

impl Header {
    /// `SizeHeader` and the start of `ImageMetadata`, in ISO/IEC 18181-1.
    fn read(bits: &mut Bits) -> Option<Self> {
        let mut header = Self { size: bits.size()?, ..Self::default() };
        let is_all_default = bits.flag()?;
        if is_all_default {
            return Some(header);
        }
        let has_extra_fields = bits.flag()?;
        if has_extra_fields {
            let _orientation = bits.take(3)?;
            let _intrinsic_size = bits.flag()?.then(|| bits.size());
            let _preview_size = bits.flag()?.then(|| bits.skip_preview());
            header.is_animated = bits.flag()?;
            if header.is_animated {
                for lengths in [[0, 0, 10, 30], [0, 0, 8, 10], [0, 3, 16, 32]] {
                    bits.choice([0; 4], lengths)?;
                }
                let _has_timecodes = bits.flag()?;
            }
        }
        header.is_too_deep = bits.flag()? || bits.choice([8, 10, 12, 1], [0, 0, 0, 6])? > 16;
        let _suits_16_bit_buffers = bits.flag()?;
        header.extra_channels = bits.choice([0, 1, 2, 1], [0, 0, 4, 12])?;
        Some(header)
    }
}

/// The lowest bit of each byte comes first.
struct Bits {
    bytes: Vec<u8>,
    at: usize,
}

impl Bits {
    fn take(&mut self, count: usize) -> Option<u32> {
        self.at += count;
        let append =
            |value: u32, at: usize| Some(value << 1 | u32::from(self.bytes.get(at / 8)? >> (at % 8) & 1));
        (self.at - count..self.at).rev().try_fold(0, append)
    }

    fn flag(&mut self) -> Option<bool> {
        Some(self.take(1)? == 1)
    }

    /// Two bits choose a base, and how many bits to add to it.
    fn choice(&mut self, bases: [u32; 4], lengths: [usize; 4]) -> Option<u32> {
        let chosen = self.take(2)? as usize;
        Some(bases[chosen] + self.take(lengths[chosen])?)
    }

    fn size(&mut self) -> Option<(u32, u32)> {
        const RATIOS: [(u64, u64); 7] = [(1, 1), (6, 5), (4, 3), (3, 2), (16, 9), (5, 4), (2, 1)];
        let is_small = self.flag()?;
        let side = |bits: &mut Self| match is_small {
            true => Some(8 * (bits.take(5)? + 1)),
            false => bits.choice([1; 4], [9, 13, 18, 30]),
        };
        let height = side(self)?;
        let width = match self.take(3)?.checked_sub(1).map(|index| RATIOS[index as usize]) {
            Some((across, down)) => (u64::from(height) * across / down) as u32,
            None => side(self)?,
        };
        Some((width, height))
    }

    fn skip_preview(&mut self) -> Option<()> {
        let lengths = if self.flag()? { [0, 0, 5, 9] } else { [6, 8, 10, 12] };
        self.choice([0; 4], lengths)?;
        if self.take(3)? == 0 {
            self.choice([0; 4], lengths)?;
        }
        Some(())
    }
}
