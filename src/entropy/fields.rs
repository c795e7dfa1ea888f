//! Headers, code tables and side information: fields of any width, lowest bit first.

use bitvec::prelude::*;

use crate::{Error, Result};

/// The bits that give the width of a [number](FieldWriter::number).
const WIDTH_BITS: usize = 6;

#[derive(Debug, Default)]
pub(crate) struct FieldWriter(BitVec<u8, Lsb0>);

#[derive(Debug)]
pub(crate) struct FieldReader<'a> {
    bytes: &'a [u8],
    position: usize,
}

impl FieldWriter {
    pub fn flag(&mut self, flag: bool) {
        self.0.push(flag);
    }

    /// The low `width` bits of a value.
    pub fn bits(&mut self, value: usize, width: usize) {
        let start = self.0.len();
        self.0.resize(start + width, false);
        if width > 0 {
            self.0[start..].store_le(value);
        }
    }

    /// For a value of any size: its width, then its bits below the highest.
    pub fn number(&mut self, value: usize) {
        let width = (usize::BITS - value.leading_zeros()) as usize;
        self.bits(width, WIDTH_BITS);
        self.bits(value, width.saturating_sub(1));
    }

    /// For a value near zero: `n` zeros, a one, and the `n` bits of `value + 1` below its highest.
    pub fn small(&mut self, value: usize) {
        let width = (value + 1).ilog2() as usize;
        self.bits(((value + 1) << 1 | 1) << width, 2 * width + 1);
    }

    /// As [`small`](Self::small), in the order 0, 1, -1, 2, -2 ...
    pub fn signed(&mut self, value: i32) {
        self.small(2 * value.unsigned_abs() as usize - usize::from(value > 0));
    }

    /// The length, then the bytes from the next byte boundary on.
    pub fn bytes(&mut self, bytes: &[u8]) {
        self.small(bytes.len().min(u8::MAX.into()));
        if bytes.len() >= u8::MAX.into() {
            self.number(bytes.len());
        }
        let mut whole = std::mem::take(self).finish();
        whole.extend_from_slice(bytes);
        self.0 = BitVec::from_vec(whole);
    }

    /// Fills the last byte with zeros.
    pub fn finish(mut self) -> Vec<u8> {
        self.0.set_uninitialized(false);
        self.0.into_vec()
    }
}

impl<'a> FieldReader<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, position: 0 }
    }

    pub fn flag(&mut self) -> Result<bool> {
        Ok(self.take(1)?[0])
    }

    pub fn bits(&mut self, width: usize) -> Result<usize> {
        if width == 0 { Ok(0) } else { Ok(self.take(width)?.load_le()) }
    }

    pub fn number(&mut self) -> Result<usize> {
        match self.bits(WIDTH_BITS)? {
            0 => Ok(0),
            width if width > usize::BITS as usize => Err(too_large()),
            width => Ok(1 << (width - 1) | self.bits(width - 1)?),
        }
    }

    /// Code tables are thousands of these, read before any thread can start, so it takes a word at once.
    pub fn small(&mut self) -> Result<usize> {
        let rest = &self.bytes[self.position / 8..];
        let word = rest.iter().take(5).rev().fold(0, |word, &byte| word << 8 | u64::from(byte))
            >> (self.position % 8);
        let width = word.trailing_zeros().min(16) as usize;
        if self.position % 8 + if width > 15 { width } else { 2 * width + 1 } > 8 * rest.len() {
            return Err(cut_short());
        }
        if width > 15 {
            return Err(too_large());
        }
        self.position += 2 * width + 1;
        Ok((1 << width | (word >> (width + 1)) as usize & ((1 << width) - 1)) - 1)
    }

    pub fn signed(&mut self) -> Result<i32> {
        let folded = self.small()? as i32;
        Ok(if folded % 2 == 1 { folded / 2 + 1 } else { -folded / 2 })
    }

    pub fn bytes(&mut self) -> Result<&'a [u8]> {
        let short = self.small()?;
        let length = if short < u8::MAX.into() { short } else { self.number()? };
        let bytes = self.rest().get(..length).ok_or_else(cut_short)?;
        self.position = (self.position.div_ceil(8) + length) * 8;
        Ok(bytes)
    }

    /// Everything from the next byte boundary on.
    pub fn rest(&self) -> &'a [u8] {
        &self.bytes[self.position.div_ceil(8)..]
    }

    fn take(&mut self, width: usize) -> Result<&'a BitSlice<u8, Lsb0>> {
        let (start, skip) = (self.position / 8, self.position % 8);
        let bytes = self.bytes.get(start..start + (skip + width).div_ceil(8)).ok_or_else(cut_short)?;
        self.position += width;
        Ok(&bytes.view_bits()[skip..skip + width])
    }
}

fn cut_short() -> Error {
    Error::format("the data is damaged: a field runs past its end")
}

fn too_large() -> Error {
    Error::format("the data is damaged: a number is too large")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fields_have_the_documented_bits_and_come_back() {
        let mut writer = FieldWriter::default();
        writer.small(4);
        writer.signed(-1);
        writer.number(768);
        writer.bytes(&[7; 300]);
        writer.flag(true);
        let bytes = writer.finish();
        // 4 is 0 0 1, then 1 0 for 5 = 0b101; -1 is 0 1, then 1 for 3 = 0b11.
        assert_eq!(bytes[0], 0b1100_1100);

        let mut reader = FieldReader::new(&bytes);
        assert_eq!(
            (reader.small().unwrap(), reader.signed().unwrap(), reader.number().unwrap()),
            (4, -1, 768)
        );
        assert_eq!(reader.bytes().unwrap(), [7; 300]);
        assert!(reader.flag().unwrap());
        assert!(reader.bits(8).is_err());
    }
}
