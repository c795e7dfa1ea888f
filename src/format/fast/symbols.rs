//! The one kind of symbol that `fast` has: a count and a signed value, coded together.
//!
//! The symbol gives the count's bin and the value's size in bits; extra bits after its code word
//! give the rest. A *skip* is a symbol with a count alone, and stands for that many pairs of zeros.

use crate::entropy::bits::BitReader;
use crate::entropy::prefix::Lookup;

/// Bins of a count up to [`LARGEST_COUNT`]: 0, 1, 2, 3, and then two to an octave.
pub(super) const COLUMNS: usize = 24;
const LARGEST_COUNT: u32 = 4095;

/// Skips, then values of 0 to 19 bits.
pub(super) const ROWS: usize = 21;

/// The room for one context's symbols, each at `row * COLUMNS + column`.
pub(super) const ALPHABET: usize = 512;

/// The number of contexts, each of which may have a code of its own.
pub(super) const CONTEXTS: usize = 50;

/// A token holds this many extra bits. Any more go in a second token, whose context is
/// [`CONTEXTS`] and whose symbol is their number.
pub(super) const TOKEN_EXTRA_BITS: u32 = 16;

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

/// Symbols that wait for their codes to be made: context and symbol above, extra bits below.
#[derive(Debug, Default)]
pub(crate) struct Tokens(pub(super) Vec<u32>);

impl Tokens {
    pub fn with_capacity(capacity: usize) -> Self {
        Self(Vec::with_capacity(capacity))
    }

    /// The value's extra bits are its sign, then its magnitude below the highest bit.
    #[inline(always)]
    pub(super) fn pair(&mut self, context: usize, count: u32, value: i32) {
        let signed = value.unsigned_abs() << 1 | u32::from(value < 0);
        let size = (signed | 1).ilog2();
        self.push(context, size + 1, count, signed & ((1 << size) - 1), size);
    }

    #[inline(always)]
    fn push(&mut self, context: usize, row: u32, count: u32, value_bits: u32, size: u32) {
        let (column, bits) = column_of(count);
        let extra = (count & ((1 << bits) - 1)) | value_bits << bits;
        let token = |context: usize, symbol: u32, extra: u32| {
            ((context * ALPHABET) as u32 + symbol) << TOKEN_EXTRA_BITS | extra & ((1 << TOKEN_EXTRA_BITS) - 1)
        };
        self.0.push(token(context, row * COLUMNS as u32 + column, extra));
        if bits + size > TOKEN_EXTRA_BITS {
            self.0.push(token(CONTEXTS, bits + size - TOKEN_EXTRA_BITS, extra >> TOKEN_EXTRA_BITS));
        }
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
    pub fn read(reader: &mut BitReader, code: &Lookup) -> Self {
        let bits = reader.peek();
        let meaning = code.find(bits);
        reader.skip(meaning & 63);
        Self { meaning, extra: (bits >> (meaning >> 6 & 15)) as u32 }
    }

    /// Whether the bits were a word of the code.
    #[inline(always)]
    fn is_valid(self) -> bool {
        self.meaning != 0
    }

    #[inline(always)]
    fn row(self) -> u32 {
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

/// The pairs of one row of blocks or vectors, where pairs of zeros become skips. A skip of zero
/// reaches to the end of the row. The symbol after a skip has a context of its own.
pub(super) struct Skips {
    after_skip: usize,
    /// In writing, the pairs that were held back; in reading, those still to come, plus one.
    pending: u32,
    /// The context of the first pair that was held back.
    context: usize,
}

impl Skips {
    pub fn new(after_skip: usize) -> Self {
        Self { after_skip, pending: 0, context: 0 }
    }

    #[inline(always)]
    pub fn write(&mut self, tokens: &mut Tokens, mut context: usize, count: u32, value: i32) {
        let is_zero = count == 0 && value == 0;
        if self.pending > 0 && (!is_zero || self.pending == LARGEST_COUNT) {
            tokens.push(self.context, 0, std::mem::take(&mut self.pending), 0, 0);
            context = self.after_skip;
        }
        if is_zero {
            self.context = if self.pending == 0 { context } else { self.context };
            self.pending += 1;
        } else {
            tokens.pair(context, count, value);
        }
    }

    pub fn finish(self, tokens: &mut Tokens) {
        if self.pending > 0 {
            tokens.push(self.context, 0, 0, 0, 0);
        }
    }

    /// The next count and value, or `None` if the data is damaged.
    #[inline(always)]
    pub fn read(
        &mut self,
        reader: &mut BitReader,
        codes: &[&Lookup; CONTEXTS],
        context: usize,
    ) -> Option<(u32, i32)> {
        if self.pending > 1 {
            self.pending -= 1;
            return Some((0, 0));
        }
        let symbol = Symbol::read(reader, codes[if self.pending == 1 { self.after_skip } else { context }]);
        if symbol.row() > 0 {
            self.pending = 0;
            return Some((symbol.count(), symbol.value()));
        }
        self.pending = if symbol.count() == 0 { u32::MAX } else { symbol.count() };
        symbol.is_valid().then_some((0, 0))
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
