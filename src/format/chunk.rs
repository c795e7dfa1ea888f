//! Chunks: a tag, a length, a body, and a CRC-32 of all three.
//!
//! They are read from a pipe, one at a time. Key GOPs and the end have tags of four bytes, which
//! is what a reader looks for to find its place again after damage.

use std::collections::VecDeque;
use std::io::{self, BufReader, Read, Write};

use crate::Result;
use crate::error::{cut_short, damaged};

pub(super) const KEY_TAG: &[u8; 4] = b"KEY!";
pub(super) const END_TAG: &[u8; 4] = b"END!";

/// A damaged length reserves no more than this ahead of the bytes that really arrive.
const MOST_RESERVED: usize = 64 << 20;

/// Appends a number seven bits at a time, lowest first; a set top bit means that more follow.
pub(super) fn write_varint(bytes: &mut Vec<u8>, mut value: u64) {
    while value >= 0x80 {
        bytes.push(value as u8 | 0x80);
        value >>= 7;
    }
    bytes.push(value as u8);
}

/// Reads a number of up to 63 bits from a source of bytes.
pub(super) fn read_varint(mut next: impl FnMut() -> Result<u8>) -> Result<u64> {
    let mut value = 0;
    for shift in (0..63).step_by(7) {
        let byte = next()?;
        value |= u64::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            return Ok(value);
        }
    }
    Err(damaged("a number is too long"))
}

#[cfg(not(target_os = "unknown"))]
fn new_checksum() -> crc32fast::Hasher {
    crc32fast::Hasher::new()
}

/// The same CRC-32 from one table. `crc32fast` has sixteen, which add 15 kB to a download of WebAssembly.
#[cfg(target_os = "unknown")]
fn new_checksum() -> crc::Digest<'static, u32> {
    static CRC: crc::Crc<u32> = crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC);
    CRC.digest()
}

/// Writes a chunk whose body is `parts`, one after the other, and returns its size.
pub(super) fn write_chunk(output: &mut dyn Write, tag: &[u8], parts: &[&[u8]]) -> io::Result<u64> {
    let length: u64 = parts.iter().map(|part| part.len() as u64).sum();
    let mut start = tag.to_vec();
    write_varint(&mut start, length);
    let mut checksum = new_checksum();
    for part in [start.as_slice()].iter().chain(parts) {
        checksum.update(part);
        output.write_all(part)?;
    }
    output.write_all(&checksum.finalize().to_le_bytes())?;
    Ok(start.len() as u64 + length + 4)
}

/// A chunk whose checksum is right.
#[derive(Debug)]
pub(super) struct Chunk {
    bytes: Vec<u8>,
    body_start: usize,
}

impl Chunk {
    /// The first byte of the tag.
    pub fn kind(&self) -> u8 {
        self.bytes[0]
    }

    pub fn body(&self) -> &[u8] {
        &self.bytes[self.body_start..self.bytes.len() - 4]
    }
}

pub(super) struct ChunkReader<R> {
    input: BufReader<R>,
    /// Bytes that were read as part of a damaged chunk, and are to be looked at again.
    returned: VecDeque<u8>,
    /// The bytes of the chunk being read.
    current: Vec<u8>,
    position: u64,
    returned_total: u64,
}

impl<R: Read> ChunkReader<R> {
    pub fn new(input: R) -> Self {
        let (returned, current) = Default::default();
        Self { input: BufReader::new(input), returned, current, position: 0, returned_total: 0 }
    }

    /// How far into the stream this is.
    pub fn position(&self) -> u64 {
        self.position
    }

    /// Up to `count` bytes outside any chunk; fewer only at the end of the stream.
    pub fn bare_bytes(&mut self, count: usize) -> Result<Vec<u8>> {
        self.current.clear();
        self.fetch(count as u64)?;
        Ok(std::mem::take(&mut self.current))
    }

    /// The next chunk. `check_length` may refuse it, by its kind and the length of its body.
    pub fn next(&mut self, check_length: impl Fn(u8, u64) -> Result<()>) -> Result<Chunk> {
        self.current.clear();
        let kind = self.byte()?;
        if kind == KEY_TAG[0] || kind == END_TAG[0] {
            self.fetch_exactly(3)?;
        }
        let length = read_varint(|| self.byte())?;
        check_length(kind, length)?;
        let body_start = self.current.len();
        self.fetch_exactly(length + 4)?;
        let (checked, checksum) = self.current.split_at(self.current.len() - 4);
        let mut found = new_checksum();
        found.update(checked);
        if found.finalize().to_le_bytes() != checksum {
            return Err(damaged("a checksum does not match"));
        }
        Ok(Chunk { bytes: std::mem::take(&mut self.current), body_start })
    }

    /// After a failure, moves to the next long tag, or returns `false` at the end of the stream.
    pub fn resynchronise(&mut self) -> Result<bool> {
        // A wrong length may have swallowed good chunks. Looking again is rationed, or a file of
        // nothing but tags would take quadratic time.
        let swallowed = self.current.len().saturating_sub(1);
        if self.returned_total <= 16 * self.position {
            self.returned_total += swallowed as u64;
            self.give_back(swallowed);
        }
        self.current.clear();
        while self.fetch(1)? == 1 {
            if self.current.ends_with(KEY_TAG) || self.current.ends_with(END_TAG) {
                self.give_back(KEY_TAG.len());
                return Ok(true);
            }
            self.current.drain(..self.current.len().saturating_sub(KEY_TAG.len()));
        }
        Ok(false)
    }

    fn give_back(&mut self, count: usize) {
        self.current
            .drain(self.current.len() - count..)
            .rev()
            .for_each(|byte| self.returned.push_front(byte));
        self.position -= count as u64;
    }

    fn byte(&mut self) -> Result<u8> {
        self.fetch_exactly(1)?;
        Ok(self.current[self.current.len() - 1])
    }

    fn fetch_exactly(&mut self, count: u64) -> Result<()> {
        if self.fetch(count)? < count {
            return Err(cut_short());
        }
        Ok(())
    }

    fn fetch(&mut self, count: u64) -> io::Result<u64> {
        self.current.reserve(count.min(MOST_RESERVED as u64) as usize);
        let source = (&mut self.returned).chain(&mut self.input);
        let fetched = source.take(count).read_to_end(&mut self.current)? as u64;
        self.position += fetched;
        Ok(fetched)
    }
}
