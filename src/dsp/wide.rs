//! Sixteen 32-bit lanes, and the integer operations on them that `fearless_simd` lacks. Floating point serves only where
//! its result is exactly the integer one.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16, mask32x16};

pub(crate) const LANES: usize = 16;

pub(crate) type Wide<S> = i32x16<S>;
pub(crate) type Mask<S> = mask32x16<S>;

#[inline(always)]
pub(crate) fn load<S: Simd>(simd: S, from: &[i32]) -> Wide<S> {
    Wide::from_slice(simd, &from[..LANES])
}

#[inline(always)]
pub(crate) fn store<S: Simd>(values: Wide<S>, to: &mut [i32]) {
    values.store_slice(&mut to[..LANES]);
}

#[inline(always)]
pub(crate) fn float<S: Simd>(values: Wide<S>) -> f32x16<S> {
    values.to_float()
}

/// `2^24 / divisor`, rounded down, for divisors from 1 to `2^24`.
#[inline(always)]
pub(crate) fn reciprocal<S: Simd>(divisor: Wide<S>) -> Wide<S> {
    (f32x16::splat(divisor.simd, (1 << 24) as f32) / float(divisor)).to_int()
}

/// The place of the highest bit, for values from 1 to `2^24`.
#[inline(always)]
pub(crate) fn ilog2<S: Simd>(values: Wide<S>) -> Wide<S> {
    rough_log2(values) >> 23
}

/// The same with 23 fraction bits, in straight lines from one power of two to the next.
#[inline(always)]
pub(crate) fn rough_log2<S: Simd>(values: Wide<S>) -> Wide<S> {
    float(values).bitcast::<Wide<S>>() - (127 << 23)
}

/// Its inverse, rounded down, for logarithms from -100 to 30.
#[inline(always)]
pub(crate) fn rough_exp2<S: Simd>(logarithms: Wide<S>) -> Wide<S> {
    (logarithms + (127 << 23)).bitcast::<f32x16<S>>().to_int()
}

/// Rows become columns.
#[inline(always)]
pub(crate) fn transpose<S: Simd>(rows: &mut [Wide<S>; LANES]) {
    for _ in 0..LANES.ilog2() {
        let before = *rows;
        for i in 0..LANES / 2 {
            (rows[2 * i], rows[2 * i + 1]) = before[i].interleave(before[i + LANES / 2]);
        }
    }
}

/// Lane `i` is the sum of the lanes of row `i`.
#[inline(always)]
pub(crate) fn sums<S: Simd>(mut rows: [Wide<S>; LANES]) -> Wide<S> {
    for count in [8, 4, 2, 1] {
        for i in 0..count {
            let (low, high) = rows[i].interleave(rows[i + count]);
            rows[i] = low + high;
        }
    }
    rows[0]
}

/// The [`sums`] of rows in memory, which are left as zeros.
#[inline(always)]
pub(crate) fn take_sums<S: Simd>(simd: S, rows: &mut [[i32; LANES]; LANES]) -> Wide<S> {
    let mut taken = [Wide::splat(simd, 0); LANES];
    for (to, from) in taken.iter_mut().zip(rows) {
        *to = Wide::load_array(simd, std::mem::take(from));
    }
    sums(taken)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::cpu::{Cpu, on_simd};

    #[test]
    fn floating_point_gives_the_integer_results() {
        for (_, cpu) in Cpu::available() {
            for first in (1..1 << 16).step_by(LANES).chain(((1 << 16)..(1 << 24) - 16).step_by(4093)) {
                let values: [i32; LANES] = std::array::from_fn(|lane| first + lane as i32);
                let found = on_simd!(cpu, simd => [reciprocal(load(simd, &values)).to_array(), ilog2(load(simd, &values)).to_array()]);
                assert_eq!(
                    found,
                    [values.map(|value| (1 << 24) / value), values.map(|value| value.ilog2() as i32)]
                );
            }
        }
    }
}
