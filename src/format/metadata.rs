//! Metadata in the header, deflated where that is shorter.
//!
//! The commonest entry is an sRGB profile of 3 kB, two thirds of which tabulate the sRGB curve and
//! hardly deflate. Subtracting that curve from a profile's tables first leaves zeros.

use miniz_oxide::deflate::compress_to_vec;
use miniz_oxide::inflate::decompress_to_vec_with_limit;

use crate::entropy::fields::{FieldReader, FieldWriter};
use crate::error::damaged;
use crate::{Error, Limits, Metadata, Result, Tag};

const MOST_ENTRIES: usize = 255;

/// Anything shorter is not worth starting the compressor for.
const SHORTEST_PACKED: usize = 64;

/// What starts an ICC tone curve. The number of its 16-bit entries follows.
const CURVE: &[u8; 8] = b"curv\0\0\0\0";

pub(super) fn check(metadata: &Metadata) -> Result<()> {
    if metadata.iter().count() > MOST_ENTRIES {
        return Err(Error::limit(format!("a file holds at most {MOST_ENTRIES} pieces of metadata")));
    }
    Ok(())
}

pub(super) fn write(metadata: &Metadata, fields: &mut FieldWriter) {
    fields.small(metadata.iter().count());
    for (tag, bytes) in metadata.iter() {
        fields.bits(u32::from_le_bytes(tag.0) as usize, 32);
        let packed = (bytes.len() >= SHORTEST_PACKED)
            .then(|| compress_to_vec(&offset_curves(tag, bytes.to_vec(), u16::wrapping_sub), 9))
            .filter(|packed| packed.len() + 3 < bytes.len());
        fields.flag(packed.is_some());
        if packed.is_some() {
            fields.number(bytes.len());
        }
        fields.bytes(packed.as_deref().unwrap_or(bytes));
    }
}

pub(super) fn read(fields: &mut FieldReader, limits: &Limits) -> Result<Metadata> {
    let invalid = || damaged("its metadata is invalid");
    let (mut metadata, mut total) = (Metadata::default(), 0usize);
    for _ in 0..Some(fields.small()?).filter(|&count| count <= MOST_ENTRIES).ok_or_else(invalid)? {
        let tag = Tag((fields.bits(32)? as u32).to_le_bytes());
        let unpacked_length = if fields.flag()? { Some(fields.number()?) } else { None };
        let stored = fields.bytes()?;
        total = total.saturating_add(unpacked_length.unwrap_or(stored.len()));
        limits.check_metadata(total)?;
        let Some(length) = unpacked_length else {
            metadata.set(tag, stored);
            continue;
        };
        let bytes = decompress_to_vec_with_limit(stored, length).ok().filter(|bytes| bytes.len() == length);
        metadata.set(tag, offset_curves(tag, bytes.ok_or_else(invalid)?, u16::wrapping_add));
    }
    Ok(metadata)
}

/// Combines each table of an ICC profile with the sRGB curve. Only entries change, and the search
/// goes on after them, so the opposite operation finds the same tables.
fn offset_curves(tag: Tag, mut bytes: Vec<u8>, combine: fn(u16, u16) -> u16) -> Vec<u8> {
    let mut rest = if tag == Tag::ICC { bytes.as_mut_slice() } else { &mut [] };
    while let Some(at) = rest.windows(CURVE.len()).position(|window| window == CURVE) {
        let Some((count, after)) = rest[at + CURVE.len()..].split_first_chunk_mut() else { break };
        let count = u32::from_be_bytes(*count) as usize;
        let is_table = count >= 2 && count <= after.len() / 2;
        let (table, after) = after.split_at_mut(if is_table { 2 * count } else { 0 });
        for (index, entry) in table.as_chunks_mut().0.iter_mut().enumerate() {
            *entry =
                combine(u16::from_be_bytes(*entry), srgb(index as f64 / (count - 1) as f64)).to_be_bytes();
        }
        rest = after;
    }
    bytes
}

/// The light of an sRGB value from 0 to 1, in 16 bits.
fn srgb(value: f64) -> u16 {
    let light = if value <= 0.04045 { value / 12.92 } else { libm::pow((value + 0.055) / 1.055, 2.4) };
    (light * 65535.0).round() as u16
}

#[cfg(test)]
mod tests {
    use super::*;

    fn stored_size(profile: &[u8]) -> usize {
        let (mut metadata, mut fields) = (Metadata::default(), FieldWriter::default());
        metadata.set(Tag::ICC, profile);
        write(&metadata, &mut fields);
        let bytes = fields.finish();
        assert_eq!(read(&mut FieldReader::new(&bytes), &Limits::default()).unwrap(), metadata);
        bytes.len()
    }

    #[test]
    fn an_srgb_table_costs_almost_nothing() {
        assert_eq!([0.0, 1.0 / 1023.0, 0.5, 1.0].map(srgb), [0, 5, 14027, 65535]);
        let table = (0..1024).flat_map(|index| srgb(f64::from(index) / 1023.0).to_be_bytes());
        assert!(
            stored_size(&CURVE.iter().copied().chain([0, 0, 4, 0]).chain(table).collect::<Vec<_>>()) < 60
        );
    }

    #[test]
    fn tables_that_overlap_or_overrun_come_back_unchanged() {
        let table = |count: u8| [&CURVE[..], &[0, 0, 0, count]].concat();
        let profile =
            [table(9), table(2), table(1), vec![3; 200], table(200), table(0), CURVE.to_vec()].concat();
        assert!(stored_size(&profile) < profile.len());
    }
}
