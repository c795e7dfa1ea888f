//! An animated WebP's frames as patches (RFC 9649, section 2.7.1).

use super::{Disposal, Patch, Split};
use crate::Result;
use crate::error::cut_short;
use crate::picture::Region;

const HAS_ALPHA: u8 = 0x10;

pub(super) fn is_animated(start: &[u8]) -> bool {
    matches!(start.get(12..21), Some([b'V', b'P', b'8', b'X', .., flags]) if flags & 2 != 0)
}

pub(super) fn split(file: &[u8]) -> Result<Split> {
    let (mut patches, mut plays) = (Vec::new(), 0);
    let (_, whole) = take_chunk(&mut &*file).ok_or_else(cut_short)?;
    let mut rest = whole.get(4..).unwrap_or_default();
    while !rest.is_empty() {
        match take_chunk(&mut rest).ok_or_else(cut_short)? {
            (b"ANIM", &[_, _, _, _, low, high, ..]) => plays = u16::from_le_bytes([low, high]).into(),
            (b"ANMF", body) => patches.push(patch(body).ok_or_else(cut_short)?),
            _ => {}
        }
    }
    Ok((patches, plays))
}

fn patch(body: &[u8]) -> Option<Patch> {
    let (fields, data) = body.split_first_chunk::<16>()?;
    let [left, top, width, height, milliseconds] = [0, 3, 6, 9, 12]
        .map(|at| u32::from_le_bytes([fields[at], fields[at + 1], fields[at + 2], 0]) as usize);
    // Only a lossy frame's alpha needs the extended header.
    let extended =
        data.starts_with(b"ALPH").then(|| chunk(b"VP8X", &[&[HAS_ALPHA, 0, 0, 0], &fields[6..12]]));
    Some(Patch {
        file: chunk(b"RIFF", &[b"WEBP", &extended.unwrap_or_default(), data]),
        region: Region { columns: 2 * left..2 * left + width + 1, rows: 2 * top..2 * top + height + 1 },
        blends: fields[15] & 2 == 0,
        disposal: if fields[15] & 1 == 0 { Disposal::Keep } else { Disposal::Clear },
        seconds: milliseconds as f64 / 1e3,
    })
}

fn take_chunk<'a>(rest: &mut &'a [u8]) -> Option<(&'a [u8; 4], &'a [u8])> {
    let (name, length) = (
        rest.split_off(..4)?.first_chunk()?,
        u32::from_le_bytes(*rest.split_off(..4)?.first_chunk()?) as usize,
    );
    let body = rest.split_off(..length)?;
    *rest = rest.get(length % 2..).unwrap_or_default();
    Some((name, body))
}

fn chunk(name: &[u8; 4], parts: &[&[u8]]) -> Vec<u8> {
    let body = parts.concat();
    [name, &(body.len() as u32).to_le_bytes(), &body[..]].concat()
}
