//! A fully connected layer with rectified outputs, in the arithmetic of a convolutional [`network`](super::network).

use fearless_simd::prelude::*;
use fearless_simd::{i16x16, i32x8};

use super::cpu::{Cpu, on_cpu};
use super::network::{WEIGHT_BITS, start};

/// One pair of inputs' weights in eight outputs.
#[derive(Clone, Copy, Default)]
#[repr(align(32))]
struct Eight([[i16; 2]; 8]);

/// It has `8 * N` outputs, and `N` is even.
pub(crate) struct Perceptron<const N: usize> {
    starts: [[i32; 8]; N],
    pairs: Vec<[Eight; N]>,
}

impl<const N: usize> Perceptron<N> {
    /// From each output's bias and weights. Any further outputs are zero.
    pub fn new(inputs: usize, outputs: &[(i16, Vec<i16>)]) -> Self {
        let mut layer = Self { starts: [[0; 8]; N], pairs: vec![[Eight::default(); N]; inputs / 2] };
        for (output, (bias, weights)) in outputs.iter().enumerate() {
            layer.starts[output / 8][output % 8] = start(*bias);
            for (input, &weight) in weights.iter().enumerate() {
                layer.pairs[input / 2][output / 8].0[output % 8][input % 2] = weight;
            }
        }
        layer
    }

    pub fn apply(&self, cpu: Cpu, inputs: &[i16], outputs: &mut [i16]) {
        on_cpu!(cpu, self.plain(inputs, outputs), simd => self.wide(simd, inputs, outputs));
    }

    fn plain(&self, inputs: &[i16], outputs: &mut [i16]) {
        for (output, value) in outputs.iter_mut().enumerate() {
            let weights = self.pairs.iter().flat_map(|pair| pair[output / 8].0[output % 8]);
            let terms =
                inputs.iter().zip(weights).map(|(&input, weight)| i32::from(input) * i32::from(weight));
            let sum = terms.fold(self.starts[output / 8][output % 8], i32::wrapping_add);
            *value = (sum >> WEIGHT_BITS).clamp(0, i16::MAX.into()) as i16;
        }
    }

    #[inline(always)]
    fn wide<S: Simd>(&self, simd: S, inputs: &[i16], outputs: &mut [i16]) {
        let mut sums = [i32x8::splat(simd, 0); N];
        for (sum, start) in sums.iter_mut().zip(&self.starts) {
            *sum = i32x8::from_slice(simd, start);
        }
        for (&pair, weights) in inputs.as_chunks::<2>().0.iter().zip(&self.pairs) {
            let pair = i32x8::splat(simd, bytemuck::cast(pair)).bitcast::<i16x16<S>>();
            for (sum, weights) in sums.iter_mut().zip(weights) {
                *sum += i16x16::from_slice(simd, weights.0.as_flattened()).pairwise_dot_product(pair);
            }
        }
        for (&[low, high], outputs) in sums.as_chunks().0.iter().zip(outputs.chunks_exact_mut(16)) {
            let results: i16x16<S> = (low >> WEIGHT_BITS).saturating_narrow(high >> WEIGHT_BITS);
            results.max(0).store_slice(outputs);
        }
    }
}

/// Values in 256ths, whose last but one is 0 and is given beside them instead: a vector cannot be loaded
/// quickly just after a part of it was stored.
type Values<'a, const N: usize> = (&'a [i16; N], i16);

/// The wrapping sum of values times weights, both in 2^20ths.
#[inline]
pub(crate) fn weigh<const N: usize>(cpu: Cpu, weights: &[i32; N], (values, late): Values<N>) -> i32 {
    #[inline(always)]
    fn plain<const N: usize>(weights: &[i32; N], values: &[i16; N]) -> i32 {
        let mut sum = 0_i32;
        for (&weight, &value) in weights.iter().zip(values) {
            sum = sum.wrapping_add((weight >> 8).wrapping_mul(value.into()));
        }
        sum
    }
    on_cpu!(cpu, plain(weights, values)).wrapping_add(plain(&[weights[N - 2]], &[late]))
}

/// Adds `error * value / 2^shift`, rounded, to each weight.
#[inline]
pub(crate) fn nudge<const N: usize>(
    cpu: Cpu,
    weights: &mut [i32; N],
    (values, late): Values<N>,
    error: i16,
    shift: u32,
) {
    #[inline(always)]
    fn plain<const N: usize>(weights: &mut [i32; N], values: &[i16; N], error: i16, shift: u32) {
        for (weight, &value) in weights.iter_mut().zip(values) {
            *weight =
                weight.wrapping_add((i32::from(error) * i32::from(value) + (1 << (shift - 1))) >> shift);
        }
    }
    on_cpu!(cpu, plain(weights, values, error, shift));
    plain(std::array::from_mut(&mut weights[N - 2]), &[late], error, shift);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::cpu::{assert_paths_agree, noise};

    #[test]
    fn every_path_agrees_even_where_sums_wrap() {
        for range in [500, i16::MAX] {
            let outputs: Vec<_> =
                (0..30).map(|seed| (noise(seed, 1, range)[0], noise(seed + 50, 12, range))).collect();
            let layer = Perceptron::<4>::new(12, &outputs);
            assert_paths_agree(|cpu| {
                let (mut values, mut weights) = ([0; 32], [1 << 19; 32]);
                layer.apply(cpu, &noise(1, 12, range), &mut values);
                nudge(cpu, &mut weights, (&values, 9), -32_000, 4);
                (values, weigh(cpu, &weights, (&values, 9)))
            });
        }
    }
}
