//! EBML (RFC 8794), in which Matroska is written, and so are the tracks of sound.

use std::io::Read;

/// The ID and the length that start an element. Each has as many more bytes as it has leading zeros.
pub(crate) fn read_start(source: &mut dyn Read) -> Option<(u32, u64)> {
    let id = read_marked(source)?;
    Some((id.try_into().ok()?, read_length(source)?))
}

pub(crate) fn read_length(source: &mut dyn Read) -> Option<u64> {
    read_marked(source).map(|marked| marked - (1 << marked.ilog2()))
}

fn read_marked(source: &mut dyn Read) -> Option<u64> {
    let first = read_number(source, 1).filter(|&first| first > 0)?;
    let more = 7 - first.ilog2() as usize;
    Some(first << (8 * more) | read_number(source, more)?)
}

/// Of up to eight bytes, highest first.
pub(crate) fn read_number(source: &mut dyn Read, count: usize) -> Option<u64> {
    let mut bytes = [0; 8];
    source.read_exact(&mut bytes[8_usize.checked_sub(count)?..]).ok().map(|()| u64::from_be_bytes(bytes))
}

/// The ID and the body of each element in a body, as far as they are whole.
pub(crate) fn elements(mut rest: &[u8]) -> impl Iterator<Item = (u32, &[u8])> {
    std::iter::from_fn(move || {
        let (id, length) = read_start(&mut rest)?;
        Some((id, rest.split_off(..length.try_into().ok()?)?))
    })
}

/// The bodies of those of one kind.
pub(crate) fn children(body: &[u8], wanted: u32) -> impl Iterator<Item = &[u8]> {
    elements(body).filter(move |&(id, _)| id == wanted).map(|(_, body)| body)
}

/// Highest byte first.
pub(crate) fn as_number(body: &[u8]) -> u64 {
    body.iter().fold(0, |number, &byte| number << 8 | u64::from(byte))
}

pub(crate) fn as_real(body: &[u8]) -> f64 {
    let single = || body.try_into().map_or(0.0, f32::from_be_bytes).into();
    body.try_into().map_or_else(|_| single(), f64::from_be_bytes)
}

/// An element's ID, and the length of its body in one byte or in eight.
pub(crate) fn start(id: u32, length: u64) -> Vec<u8> {
    let id = &id.to_be_bytes()[id.leading_zeros() as usize / 8..];
    if length < 127 {
        [id, &[0x80 | length as u8]].concat()
    } else {
        [id, &(1 << 56 | length).to_be_bytes()].concat()
    }
}

pub(crate) fn element(id: u32, body: &[u8]) -> Vec<u8> {
    [&start(id, body.len() as u64), body].concat()
}

pub(crate) fn number(id: u32, value: u64) -> Vec<u8> {
    element(id, &value.to_be_bytes())
}
