//! Adaptive syntax is written once, over a [`BinCoder`] that reads, writes or only counts.

use std::cell::Cell;

use super::arithmetic::{ArithmeticDecoder, ArithmeticEncoder};
use super::cdf::{CDFS, Cdf};
use super::logistic::{CONTEXTS, Model, chance, change, cost};

/// How many "greater than" flags a level has. Their weights lie side by side, in a row.
pub(crate) const LEVEL_FLAGS: usize = 4;

/// Reads, writes or counts bins: binary decisions. Each method takes the value to write and returns the value coded; a
/// reader ignores the value that it is given.
pub(crate) trait BinCoder {
    const READS: bool = false;

    /// Whether it reads one block at a time, to keep accounts of each.
    const AUDITS: bool = false;

    /// A decision whose probability the contexts give.
    fn decision<const N: usize>(&mut self, contexts: [usize; N], value: bool) -> bool;

    /// A symbol of a [`Cdf`].
    fn symbol(&mut self, cdf: usize, value: usize) -> usize;

    /// `count` equally likely bits, 16 at most.
    fn bits(&mut self, count: u32, value: u32) -> u32;

    /// One equally likely bit.
    #[inline(always)]
    fn bit(&mut self, value: bool) -> bool {
        self.bits(1, value.into()) == 1
    }

    /// Names the syntax element that follows, for statistics.
    #[inline(always)]
    fn element(&mut self, _name: &'static str) {}

    /// A number up to `most`, as "more than 0?", "more than 1?" and so on. Each question has its
    /// own weights, counting on from `contexts`.
    #[inline(always)]
    fn unary<const N: usize>(&mut self, contexts: [usize; N], most: usize, value: usize) -> usize {
        let mut found = 0;
        while found < most && self.decision(contexts.map(|context| context + found), value > found) {
            found += 1;
        }
        found
    }

    /// A number from `least` to [`LEVEL_FLAGS`], as [`unary`](Self::unary) with the weights of these rows.
    #[inline(always)]
    fn level_flags<const N: usize>(&mut self, rows: [usize; N], least: usize, value: usize) -> usize {
        least
            + self.unary(
                rows.map(|row| row * LEVEL_FLAGS + least),
                LEVEL_FLAGS - least,
                value.saturating_sub(least),
            )
    }

    /// Runs a loop over many decisions.
    #[inline(always)]
    fn hot_loop<T>(&mut self, code: impl FnOnce(&mut Self) -> T) -> T {
        code(self)
    }

    /// A number of `depth` bits from the top down, with `2^depth` weights from each context on.
    #[inline(always)]
    fn binary<const N: usize>(&mut self, contexts: [usize; N], depth: u32, value: usize) -> usize {
        let mut node = 1;
        for bit in (0..depth).rev() {
            let set = self.decision(contexts.map(|context| context + node), value >> bit & 1 == 1);
            node = 2 * node + usize::from(set);
        }
        node - (1 << depth)
    }

    /// A number below `2^(most + 1) - 1` in Exp-Golomb form: the length of `value + 1` as
    /// [`unary`](Self::unary), then its lower bits. `most` is 16 at most.
    #[inline(always)]
    fn magnitude<const N: usize>(&mut self, contexts: [usize; N], most: usize, value: u32) -> u32 {
        let length = self.unary(contexts, most, (value + 1).ilog2() as usize) as u32;
        if length == 0 { 0 } else { (1 << length) + self.bits(length, (value + 1) % (1 << length)) - 1 }
    }

    /// A place in a list of `count` things, the likelier first: a [`magnitude`](Self::magnitude) with six
    /// weights, or the last place if that is beyond it.
    #[inline(always)]
    fn rank<const N: usize>(&mut self, contexts: [usize; N], count: usize, value: usize) -> usize {
        (self.magnitude(contexts, count.ilog2().min(6) as usize, value as u32) as usize).min(count - 1)
    }

    /// A [`magnitude`](Self::magnitude), then its sign unless it is zero.
    #[inline(always)]
    fn signed<const N: usize>(&mut self, contexts: [usize; N], most: usize, value: i32) -> i32 {
        let size = self.magnitude(contexts, most, value.unsigned_abs()) as i32;
        if size != 0 && self.bit(value < 0) { -size } else { size }
    }
}

/// Writes decisions and learns from them.
pub(crate) struct Writer {
    pub model: Model,
    pub stream: ArithmeticEncoder,
}

impl BinCoder for Writer {
    #[inline(always)]
    fn decision<const N: usize>(&mut self, contexts: [usize; N], value: bool) -> bool {
        let chance = chance(self.model.of(contexts));
        self.stream.encode(value, chance);
        for context in contexts {
            let weight = &mut self.model.weights[context % CONTEXTS];
            *weight = weight.wrapping_add(change(chance, value));
        }
        value
    }

    #[inline(always)]
    fn symbol(&mut self, cdf: usize, value: usize) -> usize {
        let cdf = &mut self.model.cdfs[cdf % CDFS];
        self.stream.encode_symbol(cdf.span(value));
        *cdf = cdf.updated(value);
        value
    }

    #[inline(always)]
    fn bits(&mut self, count: u32, value: u32) -> u32 {
        self.stream.encode_bits(value, count);
        value
    }
}

/// Reads decisions and learns from them.
#[derive(Clone, Copy)]
pub(crate) struct Reader<'a> {
    /// Cells, so that the weights of a decision can be found once, and then read and changed.
    weights: &'a [Cell<i32>; CONTEXTS],
    pub(super) cdfs: &'a [Cell<Cdf>; CDFS],
    stream: ArithmeticDecoder<'a>,
}

impl<'a> Reader<'a> {
    pub fn new(model: &'a mut Model, bytes: &'a [u8]) -> Self {
        Self {
            weights: Cell::from_mut(&mut *model.weights).as_array_of_cells(),
            cdfs: Cell::from_mut(&mut *model.cdfs).as_array_of_cells(),
            stream: ArithmeticDecoder::new(bytes),
        }
    }

    /// The bits that a decision would take: if false, and if true.
    pub fn costs<const N: usize>(&self, contexts: [usize; N]) -> [f32; 2] {
        [false, true]
            .map(|outcome| cost(contexts.map(|context| self.weights[context % CONTEXTS].get()), outcome))
    }

    #[inline(always)]
    fn decide<const N: usize>(&mut self, weights: [&Cell<i32>; N]) -> bool {
        let chance = chance(weights.map(Cell::get));
        self.stream.decode(chance, |outcome| {
            for weight in weights {
                weight.set(weight.get().wrapping_add(change(chance, outcome)));
            }
        })
    }
}

impl BinCoder for Reader<'_> {
    const READS: bool = true;

    #[inline(always)]
    fn decision<const N: usize>(&mut self, contexts: [usize; N], _: bool) -> bool {
        let weights = self.weights;
        self.decide(contexts.map(|context| &weights[context % CONTEXTS]))
    }

    #[inline(always)]
    fn level_flags<const N: usize>(&mut self, rows: [usize; N], least: usize, _: usize) -> usize {
        let all = self.weights.as_chunks::<LEVEL_FLAGS>().0;
        let rows = rows.map(|row| &all[row % all.len()]);
        let mut flag = least;
        while flag < LEVEL_FLAGS && self.decide(rows.map(|row| &row[flag])) {
            flag += 1;
        }
        flag
    }

    #[inline(always)]
    fn symbol(&mut self, cdf: usize, _: usize) -> usize {
        let cell = &self.cdfs[cdf % CDFS];
        let cdf = cell.get();
        let symbol = self.stream.decode_symbol(cdf.starts());
        cell.set(cdf.updated(symbol));
        symbol
    }

    /// The compiler keeps a copy in registers, but stores the original after every decision.
    #[inline(always)]
    fn hot_loop<T>(&mut self, code: impl FnOnce(&mut Self) -> T) -> T {
        let mut copy = *self;
        let result = code(&mut copy);
        self.stream = copy.stream;
        result
    }

    #[inline(always)]
    fn bits(&mut self, count: u32, _: u32) -> u32 {
        self.stream.decode_bits(count)
    }

    #[inline(always)]
    fn bit(&mut self, _: bool) -> bool {
        self.stream.decode_bit()
    }
}

/// Adds up what decisions would cost, and learns nothing.
pub(crate) struct Counter<'a> {
    model: &'a Model,
    bits: f32,
}

impl<'a> Counter<'a> {
    /// The bits that `code` would write.
    #[inline(always)]
    pub fn measure<T>(model: &'a Model, code: impl FnOnce(&mut Self) -> T) -> f32 {
        let mut counter = Self { model, bits: 0.0 };
        code(&mut counter);
        counter.bits
    }
}

impl BinCoder for Counter<'_> {
    #[inline(always)]
    fn decision<const N: usize>(&mut self, contexts: [usize; N], value: bool) -> bool {
        self.bits += cost(self.model.of(contexts), value);
        value
    }

    #[inline(always)]
    fn symbol(&mut self, cdf: usize, value: usize) -> usize {
        self.bits += self.model.cdfs[cdf % CDFS].cost(value);
        value
    }

    #[inline(always)]
    fn bits(&mut self, count: u32, value: u32) -> u32 {
        self.bits += count as f32;
        value
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rule_is_learnt_and_read_back() {
        fn code(coder: &mut impl BinCoder, i: usize) -> (bool, usize, i32) {
            let third = coder.decision([0, 1 + i % 3], i.is_multiple_of(3));
            (third, coder.binary([8], 3, 5), coder.signed([20], 16, if i == 7 { -70_000 } else { 0 }))
        }
        let mut writer = Writer { model: Model::even(), stream: ArithmeticEncoder::new() };
        let written: Vec<_> = (0..20_000).map(|i| code(&mut writer, i)).collect();
        assert_eq!(written[7], (false, 5, -70_000));
        let bytes = writer.stream.finish();
        assert!(bytes.len() < 100_000 / 8 / 10, "{} bytes", bytes.len());
        let mut model = Model::even();
        let mut reader = Reader::new(&mut model, &bytes);
        assert!(written.iter().enumerate().all(|(i, &values)| code(&mut reader, i) == values));
    }
}
