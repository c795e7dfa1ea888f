//! Chunks: a tag, a length, a body, and a CRC-32 of all three.
//!
//! They are parsed from bytes as those arrive. Key GOPs and the end have tags of four bytes, which
//! is what a reader looks for to find its place again after damage.

use std::io::{self, Read, Write};
use std::ops::Range;

use crate::error::{cut_short, damaged};
use crate::{Error, Result};

pub(super) const KEY_TAG: &[u8; 4] = b"KEY!";
pub(super) const END_TAG: &[u8; 4] = b"END!";

/// A damaged length reserves no more than this ahead of the bytes that really arrive.
const MOST_RESERVED: usize = 64 << 20;

/// Appends a number seven bits at a time, lowest first; a set top bit means that more follow.
pub(crate) fn write_varint(bytes: &mut Vec<u8>, mut value: u64) {
    while value >= 0x80 {
        bytes.push(value as u8 | 0x80);
        value >>= 7;
    }
    bytes.push(value as u8);
}

/// Reads a number of up to 63 bits from a source of bytes.
pub(super) fn read_varint<E: From<Error>>(mut next: impl FnMut() -> Result<u8, E>) -> Result<u64, E> {
    let mut value = 0;
    for shift in (0..63).step_by(7) {
        let byte = next()?;
        value |= u64::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            return Ok(value);
        }
    }
    Err(damaged("a number is too long").into())
}

pub(super) fn take_varint(bytes: &mut &[u8]) -> Result<u64> {
    read_varint(|| bytes.split_off_first().copied().ok_or_else(|| damaged("a chunk is too short")))
}

/// Appends some bytes after their length.
pub(super) fn write_string(bytes: &mut Vec<u8>, string: &[u8]) {
    write_varint(bytes, string.len() as u64);
    bytes.extend(string);
}

pub(super) fn take_string<'a>(bytes: &mut &'a [u8]) -> Result<&'a [u8]> {
    let length = usize::try_from(take_varint(bytes)?).unwrap_or(usize::MAX);
    bytes.split_off(..length).ok_or_else(|| damaged("a chunk is too short"))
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
    /// The first byte of the tag.
    pub kind: u8,
    bytes: Vec<u8>,
    body: Range<usize>,
}

impl Chunk {
    pub fn body(&self) -> &[u8] {
        &self.bytes[self.body.clone()]
    }
}

/// Why parsing cannot go on.
#[derive(Debug)]
pub(crate) enum Stall {
    /// It needs at least so many more bytes. Nothing is lost: the same call can be made again.
    Starved(usize),
    Failed(Error),
}

impl From<Error> for Stall {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

/// For a caller that has pushed the whole file.
impl From<Stall> for Error {
    fn from(stall: Stall) -> Self {
        if let Stall::Failed(error) = stall { error } else { cut_short() }
    }
}

pub(crate) type Parsed<T> = Result<T, Stall>;

/// The bytes of a file that have arrived and are not yet parsed.
#[derive(Default)]
pub(crate) struct ChunkParser {
    buffer: Vec<u8>,
    /// The buffer is parsed up to here.
    start: usize,
    /// Whether no more bytes will come.
    pub is_ended: bool,
    /// How many bytes of the file are parsed.
    pub position: u64,
    /// How many bytes of chunks with wrong checksums have been looked at again.
    rescanned: u64,
}

impl ChunkParser {
    pub fn push(&mut self, bytes: &[u8]) {
        self.make_room(bytes.len());
        self.buffer.extend_from_slice(bytes);
    }

    /// Pushes `count` bytes, or all that are left.
    pub fn pull(&mut self, input: &mut dyn Read, count: usize) -> io::Result<()> {
        self.make_room(count.min(MOST_RESERVED));
        self.is_ended = input.take(count as u64).read_to_end(&mut self.buffer)? < count;
        Ok(())
    }

    /// Whatever has arrived and is not parsed.
    pub(super) fn rest(&self) -> &[u8] {
        &self.buffer[self.start..]
    }

    /// The next `count` bytes; fewer only at the end of the file.
    pub fn peek(&self, count: usize) -> Parsed<&[u8]> {
        match self.rest().get(..count) {
            None if !self.is_ended => Err(Stall::Starved(count - self.rest().len())),
            bytes => Ok(bytes.unwrap_or(self.rest())),
        }
    }

    /// The chunk that starts `skip` bytes on. `check_length` may refuse it, by its kind and the length of its body.
    pub(super) fn next(
        &mut self,
        skip: usize,
        check_length: impl Fn(u8, u64) -> Result<()>,
    ) -> Parsed<Chunk> {
        let byte = |at: usize| -> Parsed<u8> { Ok(*self.peek(at + 1)?.get(at).ok_or_else(cut_short)?) };
        let kind = byte(skip)?;
        let mut body_start = skip + if kind == KEY_TAG[0] || kind == END_TAG[0] { KEY_TAG.len() } else { 1 };
        let length = read_varint(|| byte(body_start).inspect(|_| body_start += 1))?;
        check_length(kind, length)?;
        let end = usize::try_from(length).unwrap_or(usize::MAX).saturating_add(body_start + 4);
        let bytes = self.peek(end)?.get(skip..end).ok_or_else(cut_short)?;
        let ((checked, checksum), mut found) = (bytes.split_at(bytes.len() - 4), new_checksum());
        found.update(checked);
        if found.finalize().to_le_bytes() != checksum {
            // A wrong length may have swallowed good chunks. Looking again is rationed, or a file of
            // nothing but tags would take quadratic time.
            match self.rescanned <= 16 * (self.position + end as u64) {
                true => self.rescanned += end as u64,
                false => self.skip(end),
            }
            return Err(damaged("a checksum does not match").into());
        }
        let body = self.start + body_start..self.start + end - 4;
        self.skip(end);
        // A large chunk is as a rule all that has arrived, and is not copied.
        Ok(if body.len() > self.buffer.len() / 2 {
            let rest = self.buffer.split_off(std::mem::take(&mut self.start));
            Chunk { kind, bytes: std::mem::replace(&mut self.buffer, rest), body }
        } else {
            Chunk { kind, body: 0..body.len(), bytes: self.buffer[body].to_vec() }
        })
    }

    /// Moves to the next long tag, or gives `false` at the end of the file.
    pub(super) fn find_tag(&mut self) -> Parsed<bool> {
        while let Some(tag) = self.peek(KEY_TAG.len())?.first_chunk() {
            if tag == KEY_TAG || tag == END_TAG {
                return Ok(true);
            }
            self.skip(1);
        }
        Ok(false)
    }

    pub(super) fn skip(&mut self, count: usize) {
        let count = count.min(self.rest().len());
        (self.start, self.position) = (self.start + count, self.position + count as u64);
    }

    fn make_room(&mut self, count: usize) {
        if self.start > self.buffer.len() / 2 {
            self.buffer.drain(..std::mem::take(&mut self.start));
        }
        self.buffer.reserve(count);
    }
}
