//! What an HEVC or AV1 stream says of its own samples. It holds wherever the boxes are silent.

use bitvec::prelude::*;

use crate::media::boxes::take;
use crate::{ColourTags, Metadata, Tag};

#[derive(Default)]
pub(super) struct Stream {
    pub is_grey: bool,
    pub depth: u8,
    pub colour: ColourTags,
    /// The mastering display and light levels.
    pub hdr: Metadata,
}

impl Stream {
    /// From the body of `hvcC` (ISO/IEC 14496-15), and an item's NAL units.
    pub fn hevc(configuration: &[u8], mut data: &[u8]) -> Option<Self> {
        let (&[.., chroma, depth, _, _, _, length_bytes, arrays], mut rest) =
            configuration.split_first_chunk::<23>()?;
        let mut stream = Self { is_grey: chroma & 3 == 0, depth: 8 + (depth & 7), ..Self::default() };
        for _ in 0..arrays {
            for _ in 0..take(&mut rest, 3)? & 0xffff {
                let length = take(&mut rest, 2)?;
                stream.add_nal_unit(rest.split_off(..length as usize)?);
            }
        }
        while let Some(length) = take(&mut data, 1 + usize::from(length_bytes & 3))
            && let Some(unit) = data.split_off(..length as usize)
        {
            stream.add_nal_unit(unit);
        }
        Some(stream)
    }

    /// From the body of `av1C`, and an item's OBUs.
    pub fn av1(configuration: &[u8], data: &[u8]) -> Option<Self> {
        let (&[_, _, flags, _], own) = configuration.split_first_chunk()?;
        let depth = [8, 8, 10, 12][usize::from(flags >> 5 & 3)];
        let mut stream = Self { is_grey: flags & 0x10 != 0, depth, ..Self::default() };
        for mut units in [own, data] {
            while stream.add_obu(&mut units).is_some() {}
        }
        Some(stream)
    }

    fn add_nal_unit(&mut self, unit: &[u8]) -> Option<()> {
        const SPS: u8 = 33;
        const PREFIX_SEI: u8 = 39;
        let (&[header, _], escaped) = unit.split_first_chunk()?;
        let unescaped = || -> Vec<u8> {
            let is_escape = |at: usize| escaped[..=at].ends_with(&[0, 0, 3]);
            (0..escaped.len()).filter(|&at| !is_escape(at)).map(|at| escaped[at]).collect()
        };
        match header >> 1 {
            SPS => self.colour = sps_colour(&mut Bits(unescaped().view_bits()))?,
            PREFIX_SEI => {
                let messages = unescaped();
                let mut rest = messages.as_slice();
                loop {
                    let (kind, length) = (sei_number(&mut rest)?, sei_number(&mut rest)?);
                    match (kind, rest.split_off(..length)?) {
                        (137, body) => self.hdr.set(Tag::MASTERING, mastering(body)?),
                        (144, body) => self.hdr.set(Tag::LIGHT_LEVEL, light_level(body)?),
                        _ => {}
                    }
                }
            }
            _ => {}
        }
        Some(())
    }

    fn add_obu(&mut self, rest: &mut &[u8]) -> Option<()> {
        const SEQUENCE_HEADER: u64 = 1;
        const METADATA: u64 = 5;
        let header = take(rest, 1)?;
        let _extension = take(rest, usize::from(header & 4 != 0))?;
        let length = if header & 2 != 0 { leb128(rest)? } else { rest.len() };
        match (header >> 3, rest.split_off(..length)?) {
            (SEQUENCE_HEADER, body) => self.colour = sequence_colour(&mut Bits(body.view_bits()))?,
            (METADATA, [1, body @ ..]) => self.hdr.set(Tag::LIGHT_LEVEL, light_level(body)?),
            (METADATA, [2, body @ ..]) => {
                // Red comes first, and the numbers have 16, 8 and 14 binary places.
                let (mut body, mut chunk) = (body, Vec::new());
                let mut scaled = |bytes, unit: u64, places: u32| {
                    Some((take(&mut body, bytes)? * unit + (1 << places) / 2) >> places)
                };
                for _ in 0..8 {
                    chunk.extend((scaled(2, 50_000, 16)? as u16).to_be_bytes());
                }
                for places in [8, 14] {
                    chunk.extend(u32::try_from(scaled(4, 10_000, places)?).ok()?.to_be_bytes());
                }
                self.hdr.set(Tag::MASTERING, chunk);
            }
            _ => {}
        }
        Some(())
    }
}

/// PNG's `mDCV`, from the box `mdcv` or the SEI message, in which red comes after green and blue.
pub(super) fn mastering(body: &[u8]) -> Option<Vec<u8>> {
    let mut chunk = body.get(..24)?.to_vec();
    chunk[..12].rotate_right(4);
    Some(chunk)
}

/// PNG's `cLLI`, from two levels in whole cd/m2.
pub(super) fn light_level(body: &[u8]) -> Option<Vec<u8>> {
    let levels: &[[u8; 2]; 2] = body.as_chunks().0.first_chunk()?;
    Some(levels.map(|level| (u32::from(u16::from_be_bytes(level)) * 10_000).to_be_bytes()).concat())
}

/// A sum of bytes, up to the first that is not 255.
fn sei_number(rest: &mut &[u8]) -> Option<usize> {
    let count = 1 + rest.iter().position(|&byte| byte != 255)?;
    Some(rest.split_off(..count)?.iter().map(|&byte| usize::from(byte)).sum())
}

fn leb128(rest: &mut &[u8]) -> Option<usize> {
    let count = 1 + rest.iter().take(8).position(|&byte| byte < 0x80)?;
    let bytes = rest.split_off(..count)?.iter().rev();
    bytes.fold(0u64, |number, &byte| number << 7 | u64::from(byte & 0x7f)).try_into().ok()
}

/// H.265, 7.3.2.2 and E.2.1.
fn sps_colour(bits: &mut Bits) -> Option<ColourTags> {
    let sub_layers = bits.take(8)? >> 1 & 7;
    bits.skip(96)?;
    let present = if sub_layers > 0 { bits.take(16)? } else { 0 };
    for flags in (0..sub_layers).map(|layer| present >> (14 - 2 * layer)) {
        bits.skip(88 * (flags >> 1 & 1) + 8 * (flags & 1))?;
    }
    let (_id, chroma) = (bits.golomb()?, bits.golomb()?);
    bits.skip(usize::from(chroma == 3))?;
    bits.skip_golombs(2)?;
    let has_window = bits.take(1)?;
    bits.skip_golombs(4 * has_window + 2)?;
    let order_bits = bits.golomb()?.min(12) + 4;
    let orderings = 1 + bits.take(1)? * sub_layers;
    bits.skip_golombs(3 * orderings + 6)?;
    if bits.flag()? && bits.flag()? {
        for (lists, entries) in [(6, 16), (6, 64), (6, 65), (2, 65)] {
            for _ in 0..lists {
                let count = if bits.flag()? { entries } else { 1 };
                bits.skip_golombs(count)?;
            }
        }
    }
    let has_pcm = bits.take(3)? & 1 == 1;
    if has_pcm {
        bits.skip(8)?;
        bits.skip_golombs(2)?;
        bits.skip(1)?;
    }
    skip_reference_sets(bits)?;
    if bits.flag()? {
        let long_term = bits.golomb()?;
        bits.skip(long_term.checked_mul(order_bits + 1)?)?;
    }
    let has_vui = bits.take(3)? & 1 == 1;
    has_vui.then_some(())?;
    if bits.flag()? && bits.take(8)? == 255 {
        bits.skip(32)?;
    }
    bits.skip_if(1)?;
    bits.flag()?.then_some(())?;
    let is_full_range = Some(bits.take(4)? & 1 == 1);
    Some(ColourTags { is_full_range, ..bits.code_points()? })
}

/// H.265, 7.3.7.
fn skip_reference_sets(bits: &mut Bits) -> Option<()> {
    let mut pictures = 0;
    for set in 0..bits.golomb()? {
        if set > 0 && bits.flag()? {
            bits.skip(1)?;
            bits.golomb()?;
            pictures =
                (0..=pictures).map(|_| Some(usize::from(bits.flag()? || bits.flag()?))).sum::<Option<_>>()?;
        } else {
            pictures = bits.golomb()?.checked_add(bits.golomb()?)?;
            (0..pictures).try_for_each(|_| bits.golomb().and_then(|_| bits.skip(1)))?;
        }
    }
    Some(())
}

/// AV1, 5.5.
fn sequence_colour(bits: &mut Bits) -> Option<ColourTags> {
    let (profile, is_reduced) = (bits.take(3)?, bits.take(2)? & 1 == 1);
    if is_reduced {
        bits.skip(5)?
    } else {
        skip_operating_points(bits)?
    }
    let size_bits = bits.take(4)? + bits.take(4)? + 2;
    bits.skip(size_bits)?;
    if !is_reduced {
        bits.skip_if(7)?;
    }
    bits.skip(3)?;
    if !is_reduced {
        let has_order_hints = bits.take(5)? & 1;
        bits.skip(2 * has_order_hints)?;
        let may_be_screen = bits.flag()? || bits.flag()?;
        if may_be_screen && !bits.flag()? {
            bits.skip(1)?;
        }
        bits.skip(3 * has_order_hints)?;
    }
    let is_deep = bits.take(4)? & 1 == 1;
    bits.skip(usize::from(profile == 2 && is_deep))?;
    let is_grey = profile != 1 && bits.flag()?;
    let tags = bits.code_points()?;
    let is_srgb = !is_grey && (tags.primaries, tags.transfer, tags.matrix) == (1, 13, 0);
    Some(ColourTags { is_full_range: Some(is_srgb || bits.flag()?), ..tags })
}

fn skip_operating_points(bits: &mut Bits) -> Option<()> {
    let mut delay_bits = None;
    if bits.flag()? {
        bits.skip(64)?;
        if bits.flag()? {
            bits.golomb()?;
        }
        if bits.flag()? {
            delay_bits = Some(bits.take(5)? + 1);
            bits.skip(42)?;
        }
    }
    let has_display_delays = bits.flag()?;
    for _ in 0..=bits.take(5)? {
        let has_tier = bits.take(17)? & 31 > 7;
        bits.skip(has_tier.into())?;
        if let Some(delay_bits) = delay_bits {
            bits.skip_if(2 * delay_bits + 1)?;
        }
        if has_display_delays {
            bits.skip_if(4)?;
        }
    }
    Some(())
}

struct Bits<'a>(&'a BitSlice<u8, Msb0>);

impl Bits<'_> {
    fn skip(&mut self, count: usize) -> Option<()> {
        self.0 = self.0.get(count..)?;
        Some(())
    }

    fn take(&mut self, count: usize) -> Option<usize> {
        let number =
            self.0.get(..count)?.iter().by_vals().fold(0, |number, bit| number << 1 | usize::from(bit));
        self.skip(count).map(|()| number)
    }

    fn flag(&mut self) -> Option<bool> {
        Some(self.take(1)? == 1)
    }

    /// A flag, and so many bits if it is set.
    fn skip_if(&mut self, count: usize) -> Option<()> {
        let is_set = self.take(1)?;
        self.skip(is_set * count)
    }

    /// An Exp-Golomb code.
    fn golomb(&mut self) -> Option<usize> {
        let zeros = self.0.iter().by_vals().take(32).position(|bit| bit)?;
        self.take(2 * zeros + 1)?.checked_sub(1)
    }

    fn skip_golombs(&mut self, count: usize) -> Option<()> {
        (0..count).try_for_each(|_| self.golomb().map(drop))
    }

    /// A flag, and the primaries, transfer and matrix if it is set.
    fn code_points(&mut self) -> Option<ColourTags> {
        let mut tags = ColourTags::default();
        if self.flag()? {
            [_, tags.primaries, tags.transfer, tags.matrix] = (self.take(24)? as u32).to_be_bytes();
        }
        Some(tags)
    }
}
