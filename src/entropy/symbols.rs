//! Flags and 32-way symbols for the arithmetic coder, with probabilities that are running averages.
//!
//! One symbol does the work of several binary decisions, without a branch. Averages start fast and
//! slow down, so they need no fitted starting point.

use super::arithmetic::{ArithmeticDecoder, ArithmeticEncoder, PROBABILITY_BITS};

pub(crate) const SYMBOLS: usize = 32;

/// Averages are kept with this many more bits than the coder takes.
const SPARE_BITS: u32 = 15;
/// The probability that a [`Distribution`] shares out. Each symbol has one unit besides.
const SHARED: i32 = ((1 << PROBABILITY_BITS) - SYMBOLS as i32) << SPARE_BITS;

/// The chance that a flag is set.
#[derive(Clone, Copy)]
pub(crate) struct Odds {
    chance: i32,
    seen: u32,
}

impl Odds {
    pub const EVEN: Self = Self { chance: 1 << (PROBABILITY_BITS + SPARE_BITS - 1), seen: 2 };

    /// In the coder's units.
    #[inline(always)]
    pub fn chance(self) -> u32 {
        (self.chance >> SPARE_BITS) as u32 | 1
    }

    /// Moves by 1/2 at first, and by 1/256 in the end.
    #[inline(always)]
    pub fn learn(&mut self, flag: bool) {
        let target = i32::from(flag) * ((1 << (PROBABILITY_BITS + SPARE_BITS)) - 1);
        self.chance += (target - self.chance) >> self.seen.ilog2();
        self.seen = (self.seen + 1).min(256);
    }
}

/// Where the span of each symbol starts, and where the last one ends.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub(crate) struct Distribution {
    starts: [i32; SYMBOLS + 1],
    seen: u32,
}

/// The start of a span, after `below` of the shared probability.
const fn start(symbol: usize, below: i32) -> i32 {
    below + ((symbol as i32) << SPARE_BITS)
}

/// For each symbol, the starts if it were certain. Learning moves towards them.
static CERTAIN: [Distribution; SYMBOLS] = {
    let (mut table, mut entry) = ([Distribution { starts: [0; SYMBOLS + 1], seen: 0 }; SYMBOLS], 0);
    while entry < SYMBOLS * SYMBOLS {
        let (certain, symbol) = (entry / SYMBOLS, entry % SYMBOLS);
        table[certain].starts[symbol] = start(symbol, if symbol > certain { SHARED } else { 0 });
        entry += 1;
    }
    table
};

impl Distribution {
    /// From the chance, in units of 2^-30, of each symbol from 1 on or a higher one. It must not rise.
    pub fn new(at_least: impl Fn(usize) -> u32) -> Self {
        let below = |symbol| match symbol {
            0 => 0,
            SYMBOLS => SHARED,
            _ => (SHARED - at_least(symbol) as i32).max(0),
        };
        Self { starts: std::array::from_fn(|symbol| start(symbol, below(symbol))), seen: 64 }
    }

    #[inline(always)]
    fn span(&self, symbol: usize) -> (u32, u32) {
        ((self.starts[symbol] >> SPARE_BITS) as u32, (self.starts[symbol + 1] >> SPARE_BITS) as u32)
    }

    /// The symbol whose span holds a point, in three steps that do not branch.
    #[inline(always)]
    fn find(&self, point: u32) -> usize {
        let past = ((point + 1) << SPARE_BITS) as i32;
        let reached = |symbol: usize| usize::from(self.starts[symbol] < past);
        let eight = 8 * (reached(8) + reached(16) + reached(24));
        let two = eight + 2 * (reached(eight + 2) + reached(eight + 4) + reached(eight + 6));
        two + reached(two + 1)
    }

    /// Moves by 1/64 at first, and by 1/1024 in the end.
    #[inline(always)]
    fn learn(&mut self, symbol: usize) {
        let (rate, certain) = ((self.seen | 1).ilog2(), &CERTAIN[symbol].starts);
        self.seen = (self.seen + 1).min(1024);
        let mut starts = [0; SYMBOLS];
        for index in 0..SYMBOLS {
            starts[index] = self.starts[index] + ((certain[index] - self.starts[index]) >> rate);
        }
        self.starts[..SYMBOLS].copy_from_slice(&starts);
    }
}

/// Reads or writes. Each method takes the value to write and returns the value coded; a reader
/// ignores the value that it is given.
pub(crate) trait SymbolCoder {
    /// Whether a reader is further past the end of its stream than a whole one would take it, or a writer past its budget.
    fn is_cut_short(&self) -> bool;

    /// A decision that is true with this probability, in the coder's units.
    fn decide(&mut self, chance: u32, outcome: bool) -> bool;

    fn flag(&mut self, odds: &mut Odds, flag: bool) -> bool;

    fn symbol(&mut self, distribution: &mut Distribution, symbol: usize) -> usize;

    /// The low `count` bits of a value, 16 at most, as equally likely.
    fn raw(&mut self, count: u32, value: u32) -> u32;
}

impl SymbolCoder for ArithmeticEncoder {
    fn is_cut_short(&self) -> bool {
        self.has_overrun()
    }

    #[inline(always)]
    fn decide(&mut self, chance: u32, outcome: bool) -> bool {
        self.encode(outcome, chance);
        outcome
    }

    #[inline(always)]
    fn flag(&mut self, odds: &mut Odds, flag: bool) -> bool {
        self.encode(flag, odds.chance());
        odds.learn(flag);
        flag
    }

    #[inline(always)]
    fn symbol(&mut self, distribution: &mut Distribution, symbol: usize) -> usize {
        let (low, high) = distribution.span(symbol);
        self.encode_span(low, high);
        distribution.learn(symbol);
        symbol
    }

    #[inline(always)]
    fn raw(&mut self, count: u32, value: u32) -> u32 {
        self.encode_bits(value, count);
        value % (1 << count)
    }
}

impl SymbolCoder for ArithmeticDecoder<'_> {
    fn is_cut_short(&self) -> bool {
        self.has_overrun()
    }

    #[inline(always)]
    fn decide(&mut self, chance: u32, _: bool) -> bool {
        self.decode(chance, drop)
    }

    #[inline(always)]
    fn flag(&mut self, odds: &mut Odds, _: bool) -> bool {
        let flag = self.decode(odds.chance(), drop);
        odds.learn(flag);
        flag
    }

    #[inline(always)]
    fn symbol(&mut self, distribution: &mut Distribution, _: usize) -> usize {
        let symbol = distribution.find(self.point());
        let (low, high) = distribution.span(symbol);
        self.take_span(low, high);
        distribution.learn(symbol);
        symbol
    }

    #[inline(always)]
    fn raw(&mut self, count: u32, _: u32) -> u32 {
        self.decode_bits(count)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_source_is_learnt_and_read_back() {
        // Four equally likely symbols, a flag that is always set and three raw bits: five bits in all.
        fn code(coder: &mut impl SymbolCoder) -> Vec<(usize, bool, u32)> {
            let (mut distribution, mut odds) = (Distribution::new(|symbol| 1 << 30 >> symbol), Odds::EVEN);
            let item = |i: usize| {
                (
                    coder.symbol(&mut distribution, [0, 7, 30, 31][i % 4]),
                    coder.flag(&mut odds, true),
                    coder.raw(3, i as u32),
                )
            };
            (0..8000).map(item).collect()
        }
        let mut encoder = ArithmeticEncoder::new();
        let written = code(&mut encoder);
        let bytes = encoder.finish();
        assert!((5000..5050).contains(&bytes.len()), "{} bytes", bytes.len());
        assert_eq!(code(&mut ArithmeticDecoder::new(&bytes)), written);
    }
}
