//! Where a file's scans depart from what its coefficients alone would give.
//!
//! Scans pass through *events* of two kinds: the end of a restart interval, and a block that could join an end-of-band run. Each
//! unusual one is written as the number of usual ones before it.

use crate::Result;
use crate::error::damaged;
use crate::format::chunk::{take_string, take_varint, write_string, write_varint};

#[derive(Default)]
pub(super) struct QuirkWriter {
    pub bytes: Vec<u8>,
    usual: u64,
}

pub(super) struct QuirkReader<'a> {
    bytes: &'a [u8],
    usual: u64,
}

/// What ends a restart interval: the bits that fill its last byte, with ones above them, and all up to the next.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Ending<'a> {
    pub padding: u8,
    pub gap: &'a [u8],
}

impl Ending<'_> {
    pub fn usual(interval: usize, intervals: usize) -> Self {
        const MARKERS: &[u8] = b"\xff\xd0\xff\xd1\xff\xd2\xff\xd3\xff\xd4\xff\xd5\xff\xd6\xff\xd7";
        Self {
            padding: 0xff,
            gap: if interval + 1 < intervals { &MARKERS[interval % 8 * 2..][..2] } else { &[] },
        }
    }
}

impl QuirkWriter {
    pub fn event(&mut self, is_usual: bool) {
        self.usual += 1;
        if !is_usual {
            write_varint(&mut self.bytes, std::mem::take(&mut self.usual) - 1);
        }
    }

    pub fn ending(&mut self, ending: Ending, usual: Ending) {
        self.event(ending == usual);
        if ending != usual {
            self.bytes.push(ending.padding);
            write_string(&mut self.bytes, ending.gap);
        }
    }
}

impl<'a> QuirkReader<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        let mut reader = Self { bytes, usual: 0 };
        reader.read_count();
        reader
    }

    pub fn is_usual(&mut self) -> bool {
        let is_usual = self.pass();
        if !is_usual {
            self.read_count();
        }
        is_usual
    }

    pub fn ending(&mut self, usual: Ending<'a>) -> Result<Ending<'a>> {
        if self.pass() {
            return Ok(usual);
        }
        let invalid = || damaged("the quirks of its scans are cut short");
        let padding = *self.bytes.split_off_first().ok_or_else(invalid)?;
        let gap = take_string(&mut self.bytes)?;
        self.read_count();
        Ok(Ending { padding, gap })
    }

    fn pass(&mut self) -> bool {
        self.usual.checked_sub(1).map(|left| self.usual = left).is_some()
    }

    /// After the last, all are usual.
    fn read_count(&mut self) {
        self.usual =
            if self.bytes.is_empty() { u64::MAX } else { take_varint(&mut self.bytes).unwrap_or(u64::MAX) };
    }
}
