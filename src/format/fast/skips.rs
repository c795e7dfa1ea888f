//! Lines of pairs, in which a run of zeros is one symbol.

use super::symbols::{CONTEXTS, Code, LARGEST_COUNT, Symbol, symbol_of};
use super::tokens::TokenWriter;
use crate::entropy::bits::BitReader;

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
    pub fn write(&mut self, tokens: &mut TokenWriter, mut context: usize, count: u32, value: i32) {
        let is_zero = count == 0 && value == 0;
        if self.pending > 0 && (!is_zero || self.pending == LARGEST_COUNT) {
            tokens.symbol(self.context, symbol_of(0, std::mem::take(&mut self.pending), 0));
            context = self.after_skip;
        }
        if is_zero {
            self.context = if self.pending == 0 { context } else { self.context };
            self.pending += 1;
        } else {
            tokens.pair(context, count, value.unsigned_abs(), value < 0);
        }
    }

    #[inline(always)]
    pub fn finish(self, tokens: &mut TokenWriter) {
        if self.pending > 0 {
            tokens.symbol(self.context, symbol_of(0, 0, 0));
        }
    }

    /// The next count and value, or `None` if the data is damaged.
    #[inline(always)]
    pub fn read(
        &mut self,
        reader: &mut BitReader,
        codes: &[&Code; CONTEXTS],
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
