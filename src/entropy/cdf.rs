//! An adaptive cumulative distribution (CDF) of five symbols, in one word, so that it is read and updated without a branch.

use super::arithmetic::PROBABILITY_BITS;

/// The last symbol.
pub(crate) const LAST_SYMBOL: usize = 4;
/// How many a [`Model`](super::logistic::Model) has: a power of two.
pub(crate) const CDFS: usize = 2048;

/// A one in each quarter of a word.
const ONES: u64 = 0x0001_0001_0001_0001;
/// After a symbol, each sum moves `2^-RATE` of its way.
const RATE: u32 = 7;
/// Where the sums end up, in steps of `2^RATE`.
const TOP: u64 = 510;
/// Every symbol has a probability of 16 beyond its own.
const FLOORS: u64 = 0x0040_0030_0020_0010;

/// The probabilities of the symbols up to 0, 1, 2 and 3, in 65536ths, the first lowest.
#[derive(Clone, Copy, Default)]
pub(crate) struct Cdf(u64);

impl Cdf {
    /// From the chances that a symbol is more than 0, that such a one is more than 1, and so on.
    pub fn new(chances: [u32; LAST_SYMBOL]) -> Self {
        let (all, mut word) = (TOP << RATE, 0);
        let mut rest = all;
        for (symbol, chance) in chances.into_iter().enumerate() {
            rest = (rest * u64::from(chance)) >> PROBABILITY_BITS;
            word |= (all - rest) << (16 * symbol);
        }
        Self(word)
    }

    /// Where each symbol but the first starts, in 65536ths.
    #[inline(always)]
    pub fn starts(self) -> [u64; LAST_SYMBOL] {
        let word = self.0 + FLOORS;
        [word & 0xffff, word >> 16 & 0xffff, word >> 32 & 0xffff, word >> 48]
    }

    /// Where a symbol starts and ends.
    #[inline(always)]
    pub fn span(self, symbol: usize) -> [u64; 2] {
        let [a, b, c, d] = self.starts();
        let all = [0, a, b, c, d, 1 << 16];
        [all[symbol.min(LAST_SYMBOL)], all[symbol.min(LAST_SYMBOL) + 1]]
    }

    pub fn cost(self, symbol: usize) -> f32 {
        let [start, end] = self.span(symbol);
        16.0 - libm::log2f((end - start) as f32)
    }

    /// After a symbol.
    #[inline(always)]
    pub fn updated(self, symbol: usize) -> Self {
        const ALL: u64 = TOP * ONES;
        const RISES: [u64; 8] = [ALL, ALL << 16, ALL << 32, ALL << 48, 0, 0, 0, 0];
        Self(self.0 - ((self.0 >> RATE) & ((0xffff >> RATE) * ONES)) + RISES[symbol % 8])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_frequent_symbol_gets_cheap_and_no_other_impossible() {
        for frequent in 0..=LAST_SYMBOL {
            let cdf = (0..2000).fold(Cdf::new([1 << 14; 4]), |cdf, _| cdf.updated(frequent));
            assert!(cdf.cost(frequent) < 0.02);
            assert!((0..=LAST_SYMBOL).all(|symbol| cdf.cost(symbol) <= 12.0));
        }
    }
}
