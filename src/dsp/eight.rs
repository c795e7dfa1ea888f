//! The transform of a strip of 8 x 8 blocks. A row of a block is 128 bits, so one vector carries the same row of several
//! blocks, and no value ever crosses between them.
//!
//! Each pass makes two vectors of sums, with four outputs of each block in either. A symmetric matrix takes half of the
//! products, by a butterfly before them or after.

use fearless_simd::prelude::*;

use super::lanes::unrolled;
use super::strip::ALIGN;
use super::transform::is_symmetric;
use crate::matrix::FixedPoint;

/// What is added to a pass's sums, and how far they are then shifted.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rounding {
    pub bias: i32,
    pub shift: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Butterfly {
    /// The vectors have the even outputs and the odd ones.
    None,
    /// The same, from the sums and from the differences of mirrored inputs.
    Before,
    /// They have outputs 0 to 3 and 7 to 4: what the even inputs give, plus and minus what the odd ones do.
    After,
}

impl Butterfly {
    /// The inputs that are multiplied together.
    #[inline(always)]
    const fn pairs(self) -> [[usize; 2]; 4] {
        match self {
            Self::None => [[0, 1], [2, 3], [4, 5], [6, 7]],
            Self::Before => [[0, 1], [2, 3], [7, 6], [5, 4]],
            Self::After => [[0, 2], [4, 6], [1, 3], [5, 7]],
        }
    }

    /// Which vector has an output, and in which of a block's lanes.
    #[inline(always)]
    const fn place(self, output: usize) -> (usize, usize) {
        match self {
            Self::After if output < 4 => (0, output),
            Self::After => (1, 7 - output),
            _ => (output % 2, output / 2),
        }
    }
}

/// A matrix as the weights of each pair of inputs.
#[derive(Clone, Debug)]
pub(super) struct Eight {
    butterfly: Butterfly,
    /// By vector and pair, repeated for each block.
    across: [[[i16; ALIGN]; 4]; 2],
    /// By output and pair.
    down: [[[i16; 2]; 4]; 8],
    roundings: [Rounding; 2],
}

impl Eight {
    /// For samples within their range.
    pub fn forward(FixedPoint { shift, entries, .. }: &FixedPoint, roundings: [Rounding; 2]) -> Self {
        let gain = |row: &[i16]| row.iter().map(|&weight| i32::from(weight).abs()).sum::<i32>();
        let folds = is_symmetric(8, entries) && entries.chunks(8).all(|row| gain(row) < 4 << shift);
        let butterfly = if folds { Butterfly::Before } else { Butterfly::None };
        Self::new(butterfly, |output, input| entries[output * 8 + input], roundings)
    }

    pub fn inverse(FixedPoint { entries, .. }: &FixedPoint, roundings: [Rounding; 2]) -> Self {
        let butterfly = if is_symmetric(8, entries) { Butterfly::After } else { Butterfly::None };
        Self::new(butterfly, |output, input| entries[input * 8 + output], roundings)
    }

    fn new(butterfly: Butterfly, weight: impl Fn(usize, usize) -> i16, roundings: [Rounding; 2]) -> Self {
        let down: [_; 8] = std::array::from_fn(|output| {
            butterfly.pairs().map(|pair| pair.map(|input| weight(output, input)))
        });
        let mut across = [[[0; ALIGN]; 4]; 2];
        for (output, pairs) in down.iter().enumerate() {
            let (vector, lane) = butterfly.place(output);
            for (row, &pair) in across[vector].iter_mut().zip(pairs) {
                row.as_chunks_mut().0[lane..].iter_mut().step_by(4).for_each(|weights| *weights = pair);
            }
        }
        Self { butterfly, across, down, roundings }
    }

    #[inline(always)]
    pub fn apply<S: Simd>(&self, simd: S, strip: &mut [i16], blocks: usize) {
        match self.butterfly {
            Butterfly::None => self.apply_with(simd, Butterfly::None, strip, blocks),
            Butterfly::Before => self.apply_with(simd, Butterfly::Before, strip, blocks),
            Butterfly::After => self.apply_with(simd, Butterfly::After, strip, blocks),
        }
    }

    #[inline(always)]
    fn apply_with<S: Simd>(&self, simd: S, butterfly: Butterfly, strip: &mut [i16], blocks: usize) {
        let (stride, lanes, [first, second]) = (strip.len() / 8, S::i16s::LEN, self.roundings);
        let (zero, bias) = (S::i16s::splat(simd, 0), S::i32s::splat(simd, second.bias));
        for x in (0..8 * blocks).step_by(lanes) {
            // By vector: each pair of rows after the first pass.
            let mut between = [[zero; 4]; 2];
            unrolled!(pair in 4 => {
                let [upper, lower] = butterfly.pairs()[pair];
                let upper = self.row_sums(simd, butterfly, &strip[upper * stride + x..][..lanes]);
                let lower = self.row_sums(simd, butterfly, &strip[lower * stride + x..][..lanes]);
                between[0][pair] = first.pack(simd, Butterfly::None, [upper[0], lower[0]]);
                between[1][pair] = first.pack(simd, Butterfly::None, [upper[1], lower[1]]);
            });
            if butterfly == Butterfly::Before {
                for pairs in &mut between {
                    let [a, b, c, d] = *pairs;
                    *pairs = [a + c, b + d, a - c, b - d];
                }
            }
            unrolled!(y in 4 => {
                let rows = if butterfly == Butterfly::After { [y, 7 - y] } else { [2 * y, 2 * y + 1] };
                let mut weights = [[zero; 4]; 2];
                for (weights, row) in weights.iter_mut().zip(rows) {
                    for (weights, &pair) in weights.iter_mut().zip(&self.down[row]) {
                        *weights = S::i32s::splat(simd, bytemuck::cast(pair)).bitcast();
                    }
                }
                let left = sums::<S>(butterfly, bias, between[0], weights);
                let right = sums::<S>(butterfly, bias, between[1], weights);
                for ((row, left), right) in rows.into_iter().zip(left).zip(right) {
                    second.pack(simd, butterfly, [left, right]).store_slice(&mut strip[row * stride + x..][..lanes]);
                }
            });
        }
    }

    /// The first pass over one row of each block.
    #[inline(always)]
    fn row_sums<S: Simd>(&self, simd: S, butterfly: Butterfly, row: &[i16]) -> [S::i32s; 2] {
        let row = S::i16s::from_slice(simd, row);
        let (mut pairs, mut weights) = ([row; 4], [[row; 4]; 2]);
        let mirrored = shuffled::<S>(simd, row, [7, 6, 5, 4, 3, 2, 1, 0]);
        unrolled!(pair in 4 => {
            let (from, [a, b]) = match butterfly {
                Butterfly::Before if pair < 2 => (row + mirrored, butterfly.pairs()[pair]),
                Butterfly::Before => (row - mirrored, butterfly.pairs()[pair % 2]),
                _ => (row, butterfly.pairs()[pair]),
            };
            pairs[pair] = shuffled::<S>(simd, from, [a, b, a, b, a, b, a, b]);
            for (weights, across) in weights.iter_mut().zip(&self.across) {
                weights[pair] = S::i16s::from_slice(simd, &across[pair][..S::i16s::LEN]);
            }
        });
        sums::<S>(butterfly, S::i32s::splat(simd, self.roundings[0].bias), pairs, weights)
    }
}

/// Both vectors. With a butterfly before, the pairs are two of sums and two of differences.
#[inline(always)]
fn sums<S: Simd>(
    butterfly: Butterfly,
    bias: S::i32s,
    pairs: [S::i16s; 4],
    weights: [[S::i16s; 4]; 2],
) -> [S::i32s; 2] {
    #[inline(always)]
    fn dot<S: Simd>(pairs: &[S::i16s], weights: &[S::i16s]) -> S::i32s {
        pairs[0].pairwise_dot_product(weights[0]) + pairs[1].pairwise_dot_product(weights[1])
    }
    let (first, [own, other]) = (bias + dot::<S>(&pairs, &weights[0]), &weights);
    match butterfly {
        Butterfly::None => [
            first + dot::<S>(&pairs[2..], &own[2..]),
            bias + dot::<S>(&pairs, other) + dot::<S>(&pairs[2..], &other[2..]),
        ],
        Butterfly::Before => [first, bias + dot::<S>(&pairs[2..], other)],
        Butterfly::After => {
            let odd = dot::<S>(&pairs[2..], &own[2..]);
            [first + odd, first - odd]
        }
    }
}

impl Rounding {
    /// Finishes two vectors of sums, and puts each output in its place as 16 bits.
    #[inline(always)]
    fn pack<S: Simd>(self, simd: S, butterfly: Butterfly, [first, second]: [S::i32s; 2]) -> S::i16s {
        let packed: S::u64s = (first >> self.shift).saturating_narrow(second >> self.shift).bitcast();
        // On AVX2 this undoes a step of the narrowing, and neither takes an instruction.
        let blocks = S::u64s::from_fn(simd, |four| packed[four / 2 + four % 2 * S::u64s::LEN / 2]);
        let order =
            if butterfly == Butterfly::After { [0, 1, 2, 3, 7, 6, 5, 4] } else { [0, 4, 1, 5, 2, 6, 3, 7] };
        shuffled::<S>(simd, blocks.bitcast(), order)
    }
}

/// Each block's values in an order.
#[inline(always)]
fn shuffled<S: Simd>(simd: S, values: S::i16s, order: [usize; 8]) -> S::i16s {
    let bytes = S::u8s::from_fn(
        simd,
        #[inline(always)]
        |byte| (2 * order[byte / 2 % 8] + byte % 2) as u8,
    );
    values.bitcast::<S::u8s>().swizzle_dyn_within_blocks(bytes).bitcast()
}
