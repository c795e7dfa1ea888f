//! Transforms a whole row of equal blocks in place, each block's coefficients taking the place of
//! its samples.
//!
//! At 8 x 8, a row of a block is 128 bits, so one vector carries the same row of several blocks
//! and no value ever crosses between them. Other sizes go block by block through
//! [`transform`](super::transform), which also defines the result.

use fearless_simd::prelude::*;

use super::cpu::{Cpu, on_cpu};
use super::transform::{self, Basis};
use crate::matrix::FixedPoint;

/// A strip's rows are a multiple of this many samples long: the widest vector.
pub(crate) const ALIGN: usize = 32;

/// One direction of one matrix. Coefficients are divided by `2^headroom`, to fit 16 bits.
#[derive(Clone, Debug)]
pub(crate) struct StripTransform {
    size: usize,
    headroom: u32,
    forward: bool,
    basis: Basis,
    eight: Option<Eight>,
}

impl StripTransform {
    pub fn forward(matrix: &FixedPoint, headroom: u32) -> Self {
        let FixedPoint { size, shift, ref entries } = *matrix;
        let second = shift.saturating_sub(headroom);
        let roundings = [
            Rounding::nearest(shift + headroom),
            Rounding { bias: half(second) + (half(headroom) << second), shift: second + headroom },
        ];
        let eight = (size == 8).then(|| Eight::new(|output, input| entries[output * 8 + input], roundings));
        Self { size, headroom, forward: true, basis: Basis::analysis(size, shift, entries), eight }
    }

    pub fn inverse(matrix: &FixedPoint, headroom: u32) -> Self {
        let FixedPoint { size, shift, ref entries } = *matrix;
        let roundings = [shift, shift.saturating_sub(headroom)].map(Rounding::nearest);
        let eight = (size == 8).then(|| Eight::new(|output, input| entries[input * 8 + output], roundings));
        Self { size, headroom, forward: false, basis: Basis::synthesis(size, shift, entries), eight }
    }

    /// Transforms the first `blocks` blocks of a strip that is one block high. Samples to their
    /// right may change too.
    pub fn apply(&self, cpu: Cpu, strip: &mut [i16], blocks: usize) {
        match &self.eight {
            Some(eight) => {
                on_cpu!(cpu, self.each_block(cpu, strip, blocks), simd => eight.apply(simd, strip))
            }
            None => self.each_block(cpu, strip, blocks),
        }
    }

    fn each_block(&self, cpu: Cpu, strip: &mut [i16], blocks: usize) {
        let Self { size, headroom, ref basis, .. } = *self;
        let (stride, padded) = (strip.len() / size, basis.padded());
        let area = padded * padded;
        let (mut input, mut output, mut wide) = (vec![0; area], vec![0; area], vec![0; area]);
        for x in (0..blocks * size).step_by(size) {
            for (target, row) in input.chunks_exact_mut(padded).zip(strip.chunks_exact(stride)) {
                target[..size].copy_from_slice(&row[x..x + size]);
            }
            if self.forward {
                transform::forward(cpu, basis, basis, &input, headroom, &mut wide);
                for (target, value) in output.iter_mut().zip(&wide) {
                    let scaled = value.wrapping_add(half(headroom)) >> headroom;
                    *target = scaled.clamp(i16::MIN.into(), i16::MAX.into()) as i16;
                }
            } else {
                transform::inverse(cpu, basis, basis, &input, headroom, (size, size), &mut output);
            }
            for (row, result) in strip.chunks_exact_mut(stride).zip(output.chunks_exact(padded)) {
                row[x..x + size].copy_from_slice(&result[..size]);
            }
        }
    }
}

fn half(shift: u32) -> i32 {
    (1 << shift) >> 1
}

/// What is added to a pass's sums, and how far they are then shifted.
#[derive(Clone, Copy, Debug)]
struct Rounding {
    bias: i32,
    shift: u32,
}

impl Rounding {
    fn nearest(shift: u32) -> Self {
        Self { bias: half(shift), shift }
    }

    /// Finishes two vectors of sums, and interleaves them as 16-bit values.
    #[inline(always)]
    fn interleave<S: Simd>(self, simd: S, even: S::i32s, odd: S::i32s) -> S::i16s {
        let (low, high) = (S::i32s::splat(simd, i16::MIN.into()), S::i32s::splat(simd, i16::MAX.into()));
        let even = (even >> self.shift).max(low).min(high);
        let odd = (odd >> self.shift).max(low).min(high);
        ((even & 0xffff) | (odd << 16)).bitcast()
    }
}

/// An 8 x 8 matrix as pairs of weights, for inputs `2p` and `2p + 1`.
#[derive(Clone, Debug)]
struct Eight {
    /// By parity and `p`: the pairs for the four outputs of that parity, repeated to fill a vector.
    across: [[[i16; ALIGN]; 4]; 2],
    /// By output and `p`.
    down: [[[i16; 2]; 4]; 8],
    roundings: [Rounding; 2],
}

/// Byte shuffles that fill each 128 bits with its own pair `p`.
const SPREAD: [[u8; 2 * ALIGN]; 4] = {
    let mut table = [[0; 2 * ALIGN]; 4];
    let mut index = 0;
    while index < 8 * ALIGN {
        let (pair, byte) = (index / (2 * ALIGN), index % (2 * ALIGN));
        table[pair][byte] = (4 * pair + byte % 4) as u8;
        index += 1;
    }
    table
};

impl Eight {
    fn new(weight: impl Fn(usize, usize) -> i16, roundings: [Rounding; 2]) -> Self {
        use std::array::from_fn;
        let across = from_fn(|parity| from_fn(|p| from_fn(|i| weight((i & 6) + parity, 2 * p + i % 2))));
        let down = from_fn(|output| from_fn(|p| from_fn(|i| weight(output, 2 * p + i))));
        Self { across, down, roundings }
    }

    #[inline(always)]
    fn apply<S: Simd>(&self, simd: S, strip: &mut [i16]) {
        let (stride, lanes) = (strip.len() / 8, S::i16s::LEN);
        let [first, second] = self.roundings;
        for x in (0..stride).step_by(lanes) {
            // By `p` and parity of the column: rows `2p` and `2p + 1` after the first pass.
            let mut between = [[S::i16s::splat(simd, 0); 2]; 4];
            for (p, pairs) in between.iter_mut().enumerate() {
                let upper = self.row_sums(simd, &strip[2 * p * stride + x..][..lanes]);
                let lower = self.row_sums(simd, &strip[(2 * p + 1) * stride + x..][..lanes]);
                *pairs =
                    [first.interleave(simd, upper[0], lower[0]), first.interleave(simd, upper[1], lower[1])];
            }
            for (y, weights) in self.down.iter().enumerate() {
                let mut sums = [S::i32s::splat(simd, second.bias); 2];
                for (pairs, &weights) in between.iter().zip(weights) {
                    let weights: S::i16s = S::i32s::splat(simd, bytemuck::cast(weights)).bitcast();
                    sums[0] += pairs[0].pairwise_dot_product(weights);
                    sums[1] += pairs[1].pairwise_dot_product(weights);
                }
                second.interleave(simd, sums[0], sums[1]).store_slice(&mut strip[y * stride + x..][..lanes]);
            }
        }
    }

    /// The first pass over one row of each block: the sums for even outputs, and for odd ones.
    #[inline(always)]
    fn row_sums<S: Simd>(&self, simd: S, row: &[i16]) -> [S::i32s; 2] {
        let (lanes, row) = (S::i16s::LEN, S::i16s::from_slice(simd, row));
        let mut sums = [S::i32s::splat(simd, self.roundings[0].bias); 2];
        for (p, spread) in SPREAD.iter().enumerate() {
            let spread = S::u8s::from_slice(simd, &spread[..2 * lanes]);
            let pair: S::i16s = row.bitcast::<S::u8s>().swizzle_dyn_within_blocks(spread).bitcast();
            sums[0] += pair.pairwise_dot_product(S::i16s::from_slice(simd, &self.across[0][p][..lanes]));
            sums[1] += pair.pairwise_dot_product(S::i16s::from_slice(simd, &self.across[1][p][..lanes]));
        }
        sums
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::cpu::{assert_paths_agree, noise};

    #[test]
    fn every_path_agrees_on_ordinary_and_overflowing_strips() {
        for (size, headroom, range) in
            [(8, 0, 4000), (8, 1, 8000), (8, 0, i16::MAX), (6, 0, 4000), (32, 2, 900)]
        {
            let matrix = FixedPoint { size, shift: 15, entries: noise(1, size * size, range.max(16000)) };
            for direction in [StripTransform::forward, StripTransform::inverse] {
                assert_paths_agree(|cpu| {
                    let mut strip = noise(2, 96 * size, range);
                    direction(&matrix, headroom).apply(cpu, &mut strip, 96 / size);
                    strip
                });
            }
        }
    }
}
