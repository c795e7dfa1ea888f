//! Weighted least squares over the pixels nearby that are already known.
//!
//! A band is cut into spans. Each column of spans keeps fading sums of the products of what it has seen, and a span's
//! weights solve those of the five columns around it. All channels share the sums: each is predicted from the taps, and
//! from the channels before it.

use fearless_simd::prelude::*;
use fearless_simd::{i16x16, i16x32};

use crate::dsp::least_squares::{VALUE_LIMIT, WEIGHT_BITS, dot, nearer_weight};
use crate::dsp::wide::{LANES, Wide, load, store, sums, transpose};

/// The most values of a pixel: one for each channel, and then the taps.
pub(super) const MOST_VALUES: usize = 48;
/// The most steps of a span that are observed.
pub(super) const OBSERVED: usize = 16;
/// The fraction bits of the weights that predict.
pub(super) const ROUNDED_BITS: u32 = 12;
/// Draws the weights towards zero.
const RIDGE: i32 = 3000;

/// For each channel and value.
type Weights = [[i32; MOST_VALUES]; 3];

/// What a span has seen of one value, step after step.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Seen([[i16; LANES]; OBSERVED]);

pub(super) struct Fit {
    channels: usize,
    /// A square of sums for each column, with two empty ones at either end.
    columns: Vec<i32>,
    /// The weights that each column had last.
    above: Vec<Option<Weights>>,
    weights: Weights,
    pub rounded: Weights,
    /// For each value, of which there are a multiple of [`LANES`].
    seen: Vec<Seen>,
    steps: usize,
}

impl Fit {
    pub fn new(channels: usize, values: usize, spans: usize) -> Self {
        Self {
            channels,
            columns: vec![0; (spans + 4) * values * values],
            above: vec![None; spans],
            weights: [[0; MOST_VALUES]; 3],
            rounded: [[0; MOST_VALUES]; 3],
            seen: vec![Seen([[0; LANES]; OBSERVED]); values],
            steps: 0,
        }
    }

    /// Two sweeps of Gauss-Seidel, from the mean of the weights to the left and above.
    #[inline(always)]
    pub fn solve<S: Simd>(&mut self, simd: S, span: usize) {
        let (values, channels) = (self.seen.len(), self.channels);
        if let Some(above) = &self.above[span] {
            for (weight, above) in self.weights.as_flattened_mut().iter_mut().zip(above.as_flattened()) {
                *weight = (*weight + above) >> 1;
            }
        }
        let (size, mut row) = (values * values, [0; MOST_VALUES]);
        for value in (0..values).chain(0..values) {
            for left in (0..values).step_by(LANES) {
                let mut five = [Wide::splat(simd, 0); 5];
                for (column, sums) in (span..).zip(&mut five) {
                    *sums = load(simd, &self.columns[column * size + value * values + left..]);
                }
                store(((((five[0] + five[4]) >> 1) + five[1] + five[3]) >> 1) + five[2], &mut row[left..]);
            }
            for channel in if value < channels { value + 1 } else { 0 }..channels {
                let (weights, mut predicted) = (&mut self.weights[channel], 0);
                for (sums, weights) in row[..values].as_chunks::<LANES>().0.iter().zip(weights.as_chunks().0)
                {
                    predicted += dot(sums, weights);
                }
                weights[value] = nearer_weight(weights[value], (row[channel], predicted), row[value], RIDGE);
            }
        }
        self.above[span] = Some(self.weights);
        for (rounded, weight) in self.rounded.as_flattened_mut().iter_mut().zip(self.weights.as_flattened()) {
            *rounded = (weight + (1 << (WEIGHT_BITS - ROUNDED_BITS - 1))) >> (WEIGHT_BITS - ROUNDED_BITS);
        }
    }

    /// Counts each lane's values, times its `gain / 2^12`.
    #[inline(always)]
    pub fn observe<S: Simd>(&mut self, values: &[Wide<S>], gain: Wide<S>) {
        let (step, limit) = (self.steps % OBSERVED, VALUE_LIMIT as i16);
        for (pair, seen) in values.as_chunks::<2>().0.iter().zip(self.seen.as_chunks_mut::<2>().0) {
            let (first, second) = ((pair[0] * gain + (1 << 11)) >> 12, (pair[1] * gain + (1 << 11)) >> 12);
            let (first, second): (i16x16<S>, _) =
                first.saturating_narrow(second).max(-limit).min(limit).split();
            (seen[0].0[step], seen[1].0[step]) = (first.to_array(), second.to_array());
        }
        self.steps += 1;
    }

    /// Halves the sums of a span's column, and adds a quarter of what it has observed in an even number of steps.
    #[inline(always)]
    pub fn finish_span<S: Simd>(&mut self, simd: S, span: usize) {
        let (values, steps) = (self.seen.len(), std::mem::take(&mut self.steps).min(OBSERVED));
        let column = &mut self.columns[(span + 2) * values * values..];
        for top in (0..values).step_by(LANES) {
            for left in (0..=top).step_by(LANES) {
                let mut block = [Wide::splat(simd, 0); LANES];
                for (row, own) in block.iter_mut().zip(&self.seen[top..]) {
                    let mut products = [Wide::splat(simd, 0); LANES];
                    // Four at a time, whose sums then stay in registers.
                    let others = self.seen[left..][..LANES].as_chunks::<4>().0;
                    for (products, others) in products.as_chunks_mut::<4>().0.iter_mut().zip(others) {
                        let mut sums = [Wide::splat(simd, 0); 4];
                        for pair in 0..steps / 2 {
                            for (sum, other) in sums.iter_mut().zip(others) {
                                *sum += own.pair(simd, pair).pairwise_dot_product(other.pair(simd, pair));
                            }
                        }
                        *products = sums;
                    }
                    *row = sums(products) >> 2;
                }
                fade_and_add(&mut column[top * values + left..], values, &block);
                if left < top {
                    transpose(&mut block);
                    fade_and_add(&mut column[left * values + top..], values, &block);
                }
            }
        }
    }
}

impl Seen {
    #[inline(always)]
    fn pair<S: Simd>(&self, simd: S, pair: usize) -> i16x32<S> {
        i16x32::from_slice(simd, self.0[2 * pair..][..2].as_flattened())
    }
}

#[inline(always)]
fn fade_and_add<S: Simd>(sums: &mut [i32], stride: usize, block: &[Wide<S>; LANES]) {
    for (row, &added) in block.iter().enumerate() {
        let sums = &mut sums[row * stride..];
        store((load(added.simd, sums) >> 1) + added, sums);
    }
}
