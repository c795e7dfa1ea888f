//! 16-bit arithmetic on one sample or on a vector of them, so that a kernel that treats every
//! column alike is written once and is its own scalar reference.

use std::ops::{Add, Shl, Shr, Sub};

use fearless_simd::prelude::*;
use fearless_simd::{i16x8, i16x16, i16x32};

use crate::picture::SAMPLE_LIMIT;

pub(super) trait Lanes:
    Copy + Add<Output = Self> + Sub<Output = Self> + Shl<u32, Output = Self> + Shr<u32, Output = Self>
{
    /// The proof that the CPU has these vectors.
    type Token: Copy;
    const COUNT: usize;

    fn all(token: Self::Token, value: i16) -> Self;
    /// Takes up to [`COUNT`](Self::COUNT) samples, or `width` if that is fewer.
    fn take(token: Self::Token, from: &[i16], width: usize) -> Self;
    /// Brought within the range of samples.
    fn limited(self) -> Self;
    /// Puts as many as `take` does, [`limited`](Self::limited).
    fn put(self, to: &mut [i16], width: usize);
    fn saturated_sum(self, other: Self) -> Self;
    /// `self * weight / 32768`, rounded. Neither is -32768.
    fn scaled(self, weight: Self) -> Self;
}

impl Lanes for i16 {
    type Token = ();
    const COUNT: usize = 1;

    #[inline(always)]
    fn all((): (), value: i16) -> Self {
        value
    }

    #[inline(always)]
    fn take((): (), from: &[i16], _: usize) -> Self {
        from[0]
    }

    #[inline(always)]
    fn put(self, to: &mut [i16], _: usize) {
        to[0] = self.limited();
    }

    #[inline(always)]
    fn limited(self) -> Self {
        self.clamp(-SAMPLE_LIMIT, SAMPLE_LIMIT)
    }

    #[inline(always)]
    fn saturated_sum(self, other: Self) -> Self {
        self.saturating_add(other)
    }

    #[inline(always)]
    fn scaled(self, weight: Self) -> Self {
        ((i32::from(self) * i32::from(weight) + (1 << 14)) >> 15) as i16
    }
}

/// `scaled` is one instruction on x86 and in WebAssembly, which `fearless_simd` does not wrap. Where a level has none
/// of this width, `$otherwise` does the work.
macro_rules! lanes {
    ($vector:ident, $count:literal, $level:ident, $has:ident, $intrinsic:ident, $otherwise:expr) => {
        impl<S: Simd> Lanes for $vector<S> {
            type Token = S;
            const COUNT: usize = $count;

            #[inline(always)]
            fn all(simd: S, value: i16) -> Self {
                Self::splat(simd, value)
            }

            #[inline(always)]
            fn take(simd: S, from: &[i16], width: usize) -> Self {
                let mut samples = [0; $count];
                samples[..width.min($count)].copy_from_slice(&from[..width.min($count)]);
                Self::load_array(simd, samples)
            }

            #[inline(always)]
            fn saturated_sum(self, other: Self) -> Self {
                self.saturating_add(other)
            }

            #[inline(always)]
            fn limited(self) -> Self {
                self.max(-SAMPLE_LIMIT).min(SAMPLE_LIMIT)
            }

            #[inline(always)]
            fn put(self, to: &mut [i16], width: usize) {
                let samples = self.limited().to_array();
                to[..width.min($count)].copy_from_slice(&samples[..width.min($count)]);
            }

            #[inline(always)]
            fn scaled(self, weight: Self) -> Self {
                #[cfg(target_arch = "x86_64")]
                if let Some(token) = self.simd.level().$has() {
                    fearless_simd::kernel!(
                        #[inline(always)]
                        fn scaled(token: $level, a: [i16; $count], b: [i16; $count]) -> [i16; $count] {
                            let (a, b) = ($vector::load_array(token, a), $vector::load_array(token, b));
                            $vector::simd_from(token, std::arch::x86_64::$intrinsic(a.into(), b.into()))
                                .to_array()
                        }
                    );
                    return Self::load_array(self.simd, scaled(token, self.to_array(), weight.to_array()));
                }
                $otherwise(self, weight)
            }
        }
    };
}
lanes!(i16x8, 8, Sse4_2, as_sse4_2, _mm_mulhrs_epi16, by_eights);
lanes!(i16x16, 16, Avx2, as_avx2, _mm256_mulhrs_epi16, by_halves);
lanes!(i16x32, 32, Avx512, as_avx512, _mm512_mulhrs_epi16, by_halves);

#[cfg(target_feature = "simd128")]
#[inline(always)]
fn by_eights<S: Simd>(a: i16x8<S>, b: i16x8<S>) -> i16x8<S> {
    i16x8::simd_from(a.simd, std::arch::wasm32::i16x8_q15mulr_sat(a.into(), b.into()))
}

#[cfg(not(target_feature = "simd128"))]
#[inline(always)]
fn by_eights<S: Simd>(a: i16x8<S>, b: i16x8<S>) -> i16x8<S> {
    let (low, high) = a.widening_mul(b);
    ((low + (1 << 14)) >> 15).narrow((high + (1 << 14)) >> 15)
}

#[inline(always)]
fn by_halves<S: Simd, V: SimdSplit<S, Split: Lanes>>(a: V, b: V) -> V {
    let (a, b) = (a.split(), b.split());
    a.0.scaled(b.0).combine(a.1.scaled(b.1))
}

/// Calls `kernel::<L, W>(token, arguments..)` with the lanes that suit a CPU path and a block's width.
macro_rules! by_lanes {
    ($cpu:expr, $width:expr, $kernel:ident($($argument:expr),*)) => {
        $crate::dsp::cpu::on_cpu!(
            $cpu,
            $crate::dsp::block::by_width!($width, W => $kernel::<i16, W>((), $($argument),*)),
            simd => match $width {
                4 => $kernel::<fearless_simd::i16x8<_>, 4>(simd, $($argument),*),
                8 => $kernel::<fearless_simd::i16x8<_>, 8>(simd, $($argument),*),
                16 => $kernel::<fearless_simd::i16x16<_>, 16>(simd, $($argument),*),
                32 => $kernel::<fearless_simd::i16x32<_>, 32>(simd, $($argument),*),
                _ => $kernel::<fearless_simd::i16x32<_>, 64>(simd, $($argument),*),
            }
        )
    };
}
pub(super) use by_lanes;

/// Repeats a statement for each index below a constant of at most 16. The compiler leaves so long
/// a loop rolled, and its vectors then live in memory. The condition is a `const` block so that the
/// unused copies are never generated: nested, they would be most of the crate's code.
macro_rules! unrolled {
    ($index:ident in 4 => $body:expr) => {
        $crate::dsp::lanes::unrolled!($index in 4 => $body, 0 1 2 3)
    };
    ($index:ident in $count:expr => $body:expr) => {
        $crate::dsp::lanes::unrolled!($index in $count => $body, 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15)
    };
    ($index:ident in $count:expr => $body:expr, $($number:literal)*) => {{$(
        if const { $crate::dsp::lanes::is_below($number, $count) } {
            // Hides an index that is never used from the compiler's check of constant bounds.
            let $index: usize = std::convert::identity($number);
            $body;
        }
    )*}};
}
pub(crate) use unrolled;

pub(crate) const fn is_below(index: usize, count: usize) -> bool {
    index < count
}
