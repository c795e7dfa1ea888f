//! A smooth estimate of what transform coefficients cost, and its gradient in the matrix.
//!
//! Coefficient `k` of value `c`, in quantiser steps, costs `a_k ln(1 + SLOPE c^2 / a_k)` bits. Near
//! zero that is the distortion of dropping it, at the encoder's exchange rate; far out it is the
//! bits of its magnitude. `a_k` rises with frequency, where coders expect zeros.

use super::cpu::{Cpu, on_cpu};

/// Vectors go through the kernel this many at a time, one in each lane.
pub(crate) const LANES: usize = 128;
const PARTIAL_SUMS: usize = 16;

const SLOPE: f32 = 12.0;

/// `a_k` at the first coefficient, and how much it grows towards the last.
const SCALE: (f32, f32) = (2.0, 2.0);

/// `a_k` for each coefficient of a vector.
pub(crate) fn scales(size: usize) -> Vec<f32> {
    (0..size).map(|index| SCALE.0 + SCALE.1 * index as f32 / size as f32).collect()
}

/// The cost of one coefficient.
#[inline(always)]
pub(crate) fn coefficient_cost(value: f32, scale: f32) -> f32 {
    scale * ln(growth(value, scale))
}

/// The cost of a batch of vectors, whose sample `j` is in `batch[j]`. Adds the derivative by each
/// entry of the square `matrix` to `gradient`, unless that is empty.
pub(crate) fn batch_cost(cpu: Cpu, matrix: &[f32], batch: &[[f32; LANES]], gradient: &mut [f64]) -> f64 {
    on_cpu!(cpu, cost(matrix, batch, gradient))
}

#[inline(always)]
fn cost(matrix: &[f32], batch: &[[f32; LANES]], gradient: &mut [f64]) -> f64 {
    let size = batch.len();
    let mut costs = [0.0; LANES];
    for (index, (row, scale)) in matrix.chunks_exact(size).zip(scales(size)).enumerate() {
        let mut values = [0.0; LANES];
        for (entry, samples) in row.iter().zip(batch) {
            for lane in 0..LANES {
                values[lane] += entry * samples[lane];
            }
        }
        for (value, cost) in values.iter_mut().zip(&mut costs) {
            *cost += coefficient_cost(*value, scale);
            *value *= 2.0 * SLOPE / growth(*value, scale);
        }
        for (derivative, samples) in gradient.iter_mut().skip(index * size).zip(batch) {
            *derivative += dot(&values, samples);
        }
    }
    dot(&costs, &[1.0; LANES])
}

#[inline(always)]
fn growth(value: f32, scale: f32) -> f32 {
    1.0 + SLOPE / scale * value * value
}

/// From the exponent and a series in the mantissa; within 1e-7, and the same on every CPU.
#[inline(always)]
fn ln(x: f32) -> f32 {
    let exponent =
        (x.to_bits().cast_signed() - std::f32::consts::FRAC_1_SQRT_2.to_bits().cast_signed()) >> 23;
    let mantissa = f32::from_bits(x.to_bits().wrapping_sub((exponent << 23).cast_unsigned()));
    let t = (mantissa - 1.0) / (mantissa + 1.0);
    let square = t * t;
    exponent as f32 * std::f32::consts::LN_2
        + t * (2.0 + square * (2.0 / 3.0 + square * (0.4 + square * (2.0 / 7.0))))
}

#[inline(always)]
fn dot(a: &[f32; LANES], b: &[f32; LANES]) -> f64 {
    let mut sums = [0.0; PARTIAL_SUMS];
    for (a, b) in a.as_chunks::<PARTIAL_SUMS>().0.iter().zip(b.as_chunks::<PARTIAL_SUMS>().0) {
        for lane in 0..PARTIAL_SUMS {
            sums[lane] += a[lane] * b[lane];
        }
    }
    sums.iter().sum::<f32>().into()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::cpu::assert_paths_agree;

    fn evaluate(cpu: Cpu, matrix: [f32; 4]) -> (f64, [f64; 4]) {
        let batch = [0.7, 1.9].map(|rate: f32| std::array::from_fn(|lane| 3.0 * (rate * lane as f32).sin()));
        let mut gradient = [0.0; 4];
        (batch_cost(cpu, &matrix, &batch, &mut gradient), gradient)
    }

    #[test]
    fn every_path_gives_the_same_cost() {
        assert_paths_agree(|cpu| evaluate(cpu, [0.6, 0.8, -0.8, 0.6]));
    }

    #[test]
    fn the_gradient_is_the_slope_of_the_cost() {
        let at = |entry: f32| evaluate(Cpu::Scalar, [0.6, 0.8, entry, 0.6]);
        let slope = (at(-0.798).0 - at(-0.802).0) / 0.004;
        assert!((at(-0.8).1[2] / slope - 1.0).abs() < 1e-2, "{slope}");
    }
}
