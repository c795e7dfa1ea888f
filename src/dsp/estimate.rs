//! Quick judgements of transformed blocks, for the encoder's search.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16};

use super::cpu::{Cpu, on_cpu};

/// Exact at powers of two, and straight between them.
#[inline(always)]
pub(crate) fn rough_log2(value: f32) -> f32 {
    value.to_bits() as i32 as f32 / (1 << 23) as f32 - 127.0
}

/// The same with a parabola for most of what the straight lines miss.
#[inline(always)]
pub(crate) fn close_log2(value: f32) -> f32 {
    let fraction = (value.to_bits() & 0x7f_ffff) as i32 as f32 / (1 << 23) as f32;
    rough_log2(value) + 0.346 * fraction * (1.0 - fraction)
}

/// The inverse of [`rough_log2`].
#[inline(always)]
pub(crate) fn rough_exp2(octaves: f32) -> f32 {
    f32::from_bits(((octaves + 127.0) * (1 << 23) as f32) as u32)
}

/// Multiplies coefficients by their factors, rounding to the nearest, and returns the sum of squares.
/// There are a multiple of 16.
pub(crate) fn weigh(cpu: Cpu, coefficients: &mut [i32], factors: &[f32]) -> f32 {
    /// Adding this leaves a number's nearest integer in the low bits.
    const ROUNDER: f32 = (3 << 22) as f32;
    const MOST: f32 = (1 << 21) as f32;
    fn plain(coefficients: &mut [i32], factors: &[f32]) -> [f32; 16] {
        let mut sums = [0.0; 16];
        for (lane, (coefficient, factor)) in coefficients.iter_mut().zip(factors).enumerate() {
            let value = (*coefficient as f32 * factor).clamp(-MOST, MOST);
            sums[lane % 16] += value * value;
            *coefficient = (value + ROUNDER).to_bits() as i32 - ROUNDER.to_bits() as i32;
        }
        sums
    }
    #[inline(always)]
    fn wide<S: Simd>(simd: S, coefficients: &mut [i32], factors: &[f32]) -> [f32; 16] {
        let mut sums = f32x16::splat(simd, 0.0);
        for (coefficients, factors) in coefficients.as_chunks_mut().0.iter_mut().zip(factors.as_chunks().0) {
            let values = i32x16::load_array_ref(simd, coefficients).to_float::<f32x16<S>>();
            let values = (values * f32x16::load_array_ref(simd, factors)).max(-MOST).min(MOST);
            sums += values * values;
            ((values + ROUNDER).bitcast::<i32x16<S>>() - ROUNDER.to_bits() as i32).store_array(coefficients);
        }
        sums.to_array()
    }
    #[inline(always)]
    fn total(sums: [f32; 16]) -> f32 {
        let sums: [f32; 4] = std::array::from_fn(|i| (sums[i] + sums[i + 8]) + (sums[i + 4] + sums[i + 12]));
        (sums[0] + sums[2]) + (sums[1] + sums[3])
    }
    on_cpu!(cpu, total(plain(coefficients, factors)), simd => total(wide(simd, coefficients, factors)))
}

/// The greatest of the `ordinals` whose coefficient is larger than `threshold`, or 0.
pub(crate) fn last_above(cpu: Cpu, coefficients: &[i32], ordinals: &[i32], threshold: i32) -> usize {
    fn plain(coefficients: &[i32], ordinals: &[i32], threshold: i32) -> i32 {
        let large = coefficients.iter().zip(ordinals).filter(|(c, _)| c.wrapping_abs() > threshold);
        large.map(|(_, &ordinal)| ordinal).max().unwrap_or(0)
    }
    #[inline(always)]
    fn wide<S: Simd>(simd: S, coefficients: &[i32], ordinals: &[i32], threshold: i32) -> i32 {
        let mut last = i32x16::splat(simd, 0);
        for (values, ordinals) in coefficients.as_chunks().0.iter().zip(ordinals.as_chunks().0) {
            let large = i32x16::load_array_ref(simd, values).abs().simd_gt(threshold);
            last = large.select(last.max(i32x16::load_array_ref(simd, ordinals)), last);
        }
        last.reduce_max()
    }
    on_cpu!(cpu, plain(coefficients, ordinals, threshold), simd => wide(simd, coefficients, ordinals, threshold))
        as usize
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::cpu::{assert_paths_agree, noise};

    #[test]
    fn the_last_large_coefficient_is_found_on_every_path() {
        let (mut coefficients, ordinals) = ([3; 64], Vec::from_iter((1..=64).rev()));
        (coefficients[20], coefficients[40]) = (-9, 9);
        assert_paths_agree(|cpu| assert_eq!(last_above(cpu, &coefficients, &ordinals, 8), 44));
    }

    #[test]
    fn weighing_rounds_to_the_nearest_on_every_path() {
        let factors: Vec<f32> =
            noise(1, 64, 999).into_iter().map(|factor| f32::from(factor.abs()) / 300.0).collect();
        let given: Vec<i32> = noise(2, 64, 9999).into_iter().map(i32::from).collect();
        assert_paths_agree(|cpu| {
            let mut values = given.clone();
            let energy = weigh(cpu, &mut values, &factors);
            assert!((0..64).all(|i| (values[i] as f32 - given[i] as f32 * factors[i]).abs() <= 0.5));
            (values, energy)
        });
    }
}
