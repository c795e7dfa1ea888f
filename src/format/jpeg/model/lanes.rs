//! Eight 32-bit lanes, one for each frequency across. Floating point serves only where its result is exactly the integer one.

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, i16x8, i32x4, i32x8};

pub(super) type Lanes<S> = i32x8<S>;

#[inline(always)]
pub(super) fn widened<S: Simd>(simd: S, row: &[i16; 8]) -> Lanes<S> {
    let (low, high): (i32x4<S>, _) = i16x8::load_array_ref(simd, row).widen();
    low.combine(high)
}

#[inline(always)]
pub(super) fn narrowed<S: Simd>(lanes: Lanes<S>) -> [i16; 8] {
    let (low, high) = lanes.split();
    low.saturating_narrow(high).to_array()
}

/// From each lane's neighbour that is `BY` higher.
#[inline(always)]
pub(super) fn across<S: Simd, const BY: usize>(lanes: Lanes<S>) -> Lanes<S> {
    lanes.slide::<BY>(0)
}

/// From the one that is lower.
#[inline(always)]
pub(super) fn back<S: Simd>(lanes: Lanes<S>) -> Lanes<S> {
    Lanes::splat(lanes.simd, 0).slide::<7>(lanes)
}

#[inline(always)]
pub(super) fn with_lane<S: Simd>(lanes: Lanes<S>, u: usize, value: i32) -> Lanes<S> {
    let numbers = Lanes::load_array(lanes.simd, [0, 1, 2, 3, 4, 5, 6, 7]);
    numbers.simd_eq(u as i32).select(Lanes::splat(lanes.simd, value), lanes)
}

/// `2^23 / divisor`, rounded down, for divisors from 1 to `2^23`.
#[inline(always)]
pub(super) fn reciprocal<S: Simd>(divisor: Lanes<S>) -> Lanes<S> {
    (f32x8::splat(divisor.simd, (1 << 23) as f32) / divisor.to_float::<f32x8<S>>()).to_int()
}

/// About `256 * log2` of numbers from 1 to `2^24`, as [`mixer::log`](crate::entropy::mixer::log) has it.
#[inline(always)]
pub(super) fn log<S: Simd>(numbers: Lanes<S>) -> Lanes<S> {
    let straight = (numbers.to_float::<f32x8<S>>().bitcast::<Lanes<S>>() >> 15) - 127 * 256;
    straight + bend(straight)
}

/// About its inverse, from 0 to 24 octaves.
#[inline(always)]
pub(super) fn exp<S: Simd>(logarithms: Lanes<S>) -> Lanes<S> {
    ((logarithms - bend(logarithms) + 127 * 256) << 15).bitcast::<f32x8<S>>().to_int()
}

#[inline(always)]
fn bend<S: Simd>(logarithms: Lanes<S>) -> Lanes<S> {
    let fraction = logarithms & 255;
    (fraction * (-fraction + 256) * 11) >> 13
}
