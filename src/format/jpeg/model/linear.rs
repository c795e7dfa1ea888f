//! A coefficient's mean and scale as weighted sums of its surroundings. Each place has weights of its own, which can follow the
//! gradient of the code length.

use fearless_simd::prelude::*;

use super::lanes::{Lanes, reciprocal};
use super::surroundings::{LIMIT, MAGNITUDES, SIGNED, Surroundings};

/// The diagonals from a block's last, as far as they have scales of their own.
pub(super) const GAPS: usize = 3;

/// How many of the signed terms and of the magnitudes are used, at strength `Fast` and above it.
pub(super) const fn terms(is_full: bool) -> (usize, usize) {
    if is_full { (SIGNED, MAGNITUDES) } else { (2, 6) }
}

/// For one diagonal of one kind of component, with 20 fraction bits.
#[derive(Clone, Copy, Default)]
#[repr(align(32))]
pub(super) struct Weights {
    pub mean: [[i32; 8]; SIGNED],
    pub scales: [[[i32; 8]; MAGNITUDES]; GAPS],
}

/// A diagonal's terms, and what the weights make of them. Sums count 64ths, which are sixteenths of a term's unit.
pub(super) struct Estimate<S: Simd, const FULL: bool> {
    pub signed: [Lanes<S>; SIGNED],
    pub magnitudes: [Lanes<S>; MAGNITUDES],
    pub mean: Lanes<S>,
    /// The expected magnitude of the error.
    error: Lanes<S>,
    /// The same, with what rounding to a level hides.
    pub scale: Lanes<S>,
    step: Lanes<S>,
    gap: usize,
}

impl<S: Simd, const FULL: bool> Estimate<S, FULL> {
    #[inline(always)]
    pub fn new(
        weights: &Weights,
        known: &Surroundings<S, FULL>,
        (d, last): (usize, usize),
        step: Lanes<S>,
        has_mean: bool,
    ) -> Self {
        let (zero, gap, (few, several)) = (Lanes::splat(step.simd, 0), (last - d).min(GAPS - 1), terms(FULL));
        let signed = if has_mean { known.signed(d) } else { [zero; SIGNED] };
        let mean = if has_mean { weigh(&weights.mean, &signed[..few]) } else { zero };
        let mut magnitudes = known.magnitudes(d);
        (magnitudes[0], magnitudes[1]) = (step << 2, mean.abs() >> 4);
        let error = weigh(&weights.scales[gap], &magnitudes[..several]);
        Self { signed, magnitudes, mean, error, scale: error.max(0) + (step << 3) + step, step, gap }
    }

    /// `miss` is the value less the mean, and `inside` masks the lanes of the block. Large terms slow it, to keep it stable.
    #[inline(always)]
    pub fn learn(&self, weights: &mut Weights, miss: Lanes<S>, inside: Lanes<S>) {
        let (signed, magnitudes) = (&self.signed[..terms(FULL).0], &self.magnitudes[..terms(FULL).1]);
        let spread = self.scale + self.step * 48;
        let (mut reach, mut size) = (spread, spread);
        for term in signed {
            reach = reach.max(term.abs() << 1);
        }
        for &term in &magnitudes[2..] {
            size = size.max(term << 3);
        }
        nudge(&mut weights.mean, signed, gradient(miss, spread, reach), 9);
        nudge(
            &mut weights.scales[self.gap],
            magnitudes,
            gradient(miss.abs() - self.error, spread << 2, size) & inside,
            8,
        );
    }
}

#[inline(always)]
fn weigh<S: Simd>(weights: &[[i32; 8]], terms: &[Lanes<S>]) -> Lanes<S> {
    let mut sum = Lanes::splat(terms[0].simd, 0);
    for (weights, &term) in weights.iter().zip(terms) {
        sum += (Lanes::load_array_ref(term.simd, weights) >> 8) * term;
    }
    (sum >> 8).clamp(-16 * LIMIT, 16 * LIMIT)
}

/// `2^23 * miss / spread^2`, with the miss kept within `most`.
#[inline(always)]
fn gradient<S: Simd>(miss: Lanes<S>, most: Lanes<S>, spread: Lanes<S>) -> Lanes<S> {
    let inverse = reciprocal(spread);
    (((miss.max(-most).min(most) * inverse) >> 15) * inverse) >> 8
}

#[inline(always)]
fn nudge<S: Simd>(weights: &mut [[i32; 8]], terms: &[Lanes<S>], gradient: Lanes<S>, slowness: u32) {
    for (weights, &term) in weights.iter_mut().zip(terms) {
        *weights = (Lanes::load_array_ref(term.simd, weights)
            + ((gradient * term + (1 << (slowness - 1))) >> slowness))
            .to_array();
    }
}
