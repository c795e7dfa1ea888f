//! The one kind of symbol that `fast` has: a count and a signed value, coded together.
//!
//! The symbol gives the count's bin and the value's size in bits; extra bits after its code word
//! give the rest. A *skip* is a symbol with a count alone, and stands for that many pairs of zeros.

use crate::entropy::bits::BitReader;
use crate::entropy::prefix::{self, Lookup};

/// Bins of a count up to [`LARGEST_COUNT`]: 0, 1, 2, 3, and then two to an octave.
pub(super) const COLUMNS: usize = 24;
pub(super) const LARGEST_COUNT: u32 = 4095;

/// Skips, then values of 0 to 19 bits.
pub(super) const ROWS: usize = 21;

/// The room for one context's symbols, each at `row * COLUMNS + column`.
pub(super) const ALPHABET: usize = 512;

/// The number of contexts, each of which may have a code of its own.
pub(super) const CONTEXTS: usize = 50;

/// A column's first count, and its number of extra bits.
const fn column_range(column: usize) -> (u32, u32) {
    if column < 4 {
        return (column as u32, 0);
    }
    let bits = column as u32 / 2 - 1;
    ((2 + column as u32 % 2) << bits, bits)
}

/// The column of a count, and its number of extra bits.
#[inline(always)]
const fn column_of(count: u32) -> (u32, u32) {
    let bits = (count | 2).ilog2() - 1;
    (2 * bits + (count >> bits), bits)
}

/// The number of extra bits that follow a symbol.
pub(super) fn extra_bits(symbol: usize) -> u32 {
    column_range(symbol % COLUMNS).1 + (symbol / COLUMNS).saturating_sub(1) as u32
}

/// A symbol and its extra bits, and how many of those there are.
#[inline(always)]
pub(super) const fn symbol_of(row: u32, count: u32, value_bits: u32) -> (u32, u32, u32) {
    let (column, bits) = column_of(count);
    (
        row * COLUMNS as u32 + column,
        (count & ((1 << bits) - 1)) | value_bits << bits,
        bits + row.saturating_sub(1),
    )
}

/// As [`symbol_of`], for a value given as twice its magnitude, plus one if it is negative.
#[inline(always)]
pub(super) const fn pair_of(count: u32, signed: u32) -> (u32, u32, u32) {
    let size = (signed | 1).ilog2();
    symbol_of(size + 1, count, signed & ((1 << size) - 1))
}

/// A context's code, made ready for reading.
pub(super) struct Code {
    words: Lookup,
    /// By the next bits, the pair that they hold whole, if any. From the lowest bit: its length (4),
    /// its count (5) and its value (7), which is not zero.
    short_pairs: [i16; 1 << SHORT_BITS],
}

const SHORT_BITS: u32 = 10;

impl Code {
    pub fn new(lengths: &[u8]) -> Self {
        let mut code = Self { words: Lookup::new(lengths, Symbol::meaning), short_pairs: [0; _] };
        for (symbol, length, word) in prefix::words(lengths) {
            let (meaning, total) = (Symbol::meaning(symbol, length), u32::from(length) + extra_bits(symbol));
            for extra in 0..if total <= SHORT_BITS { 1 << extra_bits(symbol) } else { 0 } {
                let (count, value) = (Symbol { meaning, extra }.count(), Symbol { meaning, extra }.value());
                if count < 32 && (1..64).contains(&value.abs()) {
                    let slots = code.short_pairs[usize::from(word) | (extra as usize) << length..].iter_mut();
                    slots
                        .step_by(1 << total)
                        .for_each(|slot| *slot = (value << 9 | (count << 4 | total) as i32) as i16);
                }
            }
        }
        code
    }

    /// A count and a value other than zero, or `None` if the next symbol is anything else. `next` starts as the reader's
    /// [`peek`](BitReader::peek) and is kept up, so that no symbol waits for its bits to be loaded.
    #[inline(always)]
    pub fn read_nonzero(&self, reader: &mut BitReader, next: &mut u64) -> Option<(u32, i32)> {
        let short = i32::from(self.short_pairs[*next as usize % self.short_pairs.len()]);
        if short != 0 {
            *next = reader.peek() >> (short & 15);
            reader.skip(short as u32 & 15);
            return Some((short as u32 >> 4 & 31, short >> 9));
        }
        std::hint::cold_path();
        let symbol = Symbol::read(reader, self);
        *next = reader.peek();
        (symbol.row() > 1).then_some((symbol.count(), symbol.value()))
    }
}

/// A symbol as a [`Lookup`] holds it. From the lowest bit: its length with the extra bits (6), the
/// length of its word (4), its count's extra bits (4), its row (5), its column's first count (12).
#[derive(Clone, Copy)]
pub(super) struct Symbol {
    meaning: u32,
    extra: u32,
}

impl Symbol {
    pub fn meaning(symbol: usize, length: u8) -> u32 {
        let ((first, bits), length) = (column_range(symbol % COLUMNS), u32::from(length));
        (length + extra_bits(symbol))
            | length << 6
            | bits << 10
            | ((symbol / COLUMNS) as u32) << 14
            | first << 19
    }

    #[inline(always)]
    pub fn read(reader: &mut BitReader, code: &Code) -> Self {
        let bits = reader.peek();
        let meaning = code.words.find(bits);
        reader.skip(meaning & 63);
        Self { meaning, extra: (bits >> (meaning >> 6 & 15)) as u32 }
    }

    /// Whether the bits were a word of the code.
    #[inline(always)]
    pub fn is_valid(self) -> bool {
        self.meaning != 0
    }

    #[inline(always)]
    pub fn row(self) -> u32 {
        self.meaning >> 14 & 31
    }

    #[inline(always)]
    pub fn count(self) -> u32 {
        (self.meaning >> 19) + (self.extra & ((1 << (self.meaning >> 10 & 15)) - 1))
    }

    /// Zero for a skip, and for bits that are no word.
    #[inline(always)]
    pub fn value(self) -> i32 {
        let top = (1 << self.row()) >> 1;
        let signed = (self.extra >> (self.meaning >> 10 & 15) & u32::wrapping_sub(top, 1)) | top;
        let (magnitude, sign) = ((signed >> 1) as i32, -((signed & 1) as i32));
        if top == 0 { 0 } else { (magnitude ^ sign) - sign }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_count_lies_in_its_column() {
        for count in 0..=LARGEST_COUNT {
            let (column, bits) = column_of(count);
            assert_eq!(column_range(column as usize), (count >> bits << bits, bits));
        }
        assert_eq!(column_of(LARGEST_COUNT).0 as usize, COLUMNS - 1);
    }
}
