//! Adaptive probabilities for the arithmetic coder, by online logistic regression.
//!
//! A decision names a few contexts, each with a weight. Its probability is `sigmoid(sum of the
//! weights)`, and afterwards each of them moves by `rate * (outcome - probability)`. Contexts
//! therefore add up instead of multiplying, and none of them is ever short of data.

use std::ops::Range;

use super::arithmetic::PROBABILITY_BITS;
use super::cdf::{CDFS, Cdf};

/// How many weights a [`Model`] has room for: a power of two, up to 2^16. No file depends on it.
pub(crate) const CONTEXTS: usize = 1 << 15;

/// Weights are natural logarithms of odds, with this many fraction bits.
pub(crate) const WEIGHT_BITS: u32 = 20;
/// Stored weights have this many.
pub(crate) const STORED_BITS: u32 = 6;
/// The tables cover sums from -32 to 32 in steps of `2^-STORED_BITS`. Learning stops at 8, so a sum
/// does not get there, and can wrap instead of being clamped.
const STEPS: usize = 4096;
/// No outcome is less likely than this.
const LEAST: i32 = 11;

const ONE: i32 = 1 << PROBABILITY_BITS;

/// `sigmoid((i - 2047.5) / 64)`, from powers of `e^(1/128)` so that no library function is involved.
static CHANCES: [u16; STEPS] = {
    const ROOT: f64 = 1.007_843_097_206_448;
    let (mut table, mut odds, mut i) = ([0; STEPS], ROOT, 0);
    while i < STEPS / 2 {
        let chance = (ONE as f64 / (1.0 + odds) + 0.5) as u16;
        let chance = if chance < LEAST as u16 { LEAST as u16 } else { chance };
        table[STEPS / 2 - 1 - i] = chance;
        table[STEPS / 2 + i] = ONE as u16 - chance;
        odds *= ROOT * ROOT;
        i += 1;
    }
    table
};

/// `-log2` of each of [`CHANCES`], digit by digit.
static COSTS: [f32; STEPS] = {
    let (mut table, mut i) = ([0.0; STEPS], 0);
    while i < STEPS {
        let (mut rest, mut bits, mut digit) = (ONE as f64 / CHANCES[i] as f64, 0.0, 1.0);
        while digit > 1e-6 {
            while rest >= 2.0 {
                rest /= 2.0;
                bits += digit;
            }
            rest *= rest;
            digit /= 2.0;
        }
        table[i] = bits as f32;
        i += 1;
    }
    table
};

/// The weights of all contexts, and the distributions of symbols.
#[derive(Clone)]
pub(crate) struct Model {
    pub(super) weights: Box<[i32; CONTEXTS]>,
    pub cdfs: Box<[Cdf; CDFS]>,
}

impl Model {
    /// Every decision is as likely to be true as false.
    pub fn even() -> Self {
        Self { weights: bytemuck::zeroed_box(), cdfs: Box::new([Cdf::default(); CDFS]) }
    }

    /// Adds numbers with so many fraction bits to some weights.
    #[inline]
    pub fn add(&mut self, contexts: Range<usize>, numbers: impl Iterator<Item = i16>, bits: u32) {
        for (weight, number) in self.weights[contexts].iter_mut().zip(numbers) {
            *weight += i32::from(number) << (WEIGHT_BITS - bits);
        }
    }

    /// Turns a sum of [`weights`](Self::weights) into `log2` of odds.
    pub const WEIGHT_SCALE: f32 = std::f32::consts::LOG2_E / (1 << WEIGHT_BITS) as f32;

    pub fn weights(&self) -> &[i32] {
        &self.weights[..]
    }

    /// The bits that a decision would take: if false, and if true.
    #[inline(always)]
    pub fn costs<const N: usize>(&self, contexts: [usize; N]) -> [f32; 2] {
        [cost(self.of(contexts), false), cost(self.of(contexts), true)]
    }

    /// The weights of some contexts.
    #[inline(always)]
    pub(super) fn of<const N: usize>(&self, contexts: [usize; N]) -> [i32; N] {
        contexts.map(|context| self.weights[context % CONTEXTS])
    }
}

/// The probability that a decision with these weights is true.
#[inline(always)]
pub(crate) fn chance<const N: usize>(weights: [i32; N]) -> u32 {
    CHANCES[step(weights)].into()
}

/// The bits that an outcome of it takes.
#[inline(always)]
pub(super) fn cost<const N: usize>(weights: [i32; N], outcome: bool) -> f32 {
    COSTS[if outcome { step(weights) } else { STEPS - 1 - step(weights) }]
}

/// Where the sum of some weights is in the tables.
#[inline(always)]
fn step<const N: usize>(weights: [i32; N]) -> usize {
    let sum =
        weights.into_iter().fold(STEPS as i32 / 2 * (1 << (WEIGHT_BITS - STORED_BITS)), i32::wrapping_add);
    (sum >> (WEIGHT_BITS - STORED_BITS)) as usize % STEPS
}

/// What an outcome adds to its weights. The error has five fraction bits fewer than a weight, which
/// makes the rate 1/32.
#[inline(always)]
pub(super) fn change(chance: u32, outcome: bool) -> i32 {
    (if outcome { ONE - LEAST } else { LEAST }) - chance as i32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tables_follow_their_formulas() {
        for i in 0..STEPS {
            let chance =
                (1.0 / (1.0 + (-(i as f64 - 2047.5) / 64.0).exp())).clamp(11.0 / 32768.0, 32757.0 / 32768.0);
            assert!((f64::from(CHANCES[i]) - chance * 32768.0).abs() <= 0.5001);
            assert!((f64::from(COSTS[i]) + (f64::from(CHANCES[i]) / 32768.0).log2()).abs() < 1e-4);
        }
    }
}
