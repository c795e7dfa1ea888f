//! Asking for samples before they are needed, so that their cache misses overlap other work.

use super::cpu::Cpu;

/// Draws the square at the start of a plane, given with its stride, towards the CPU.
#[cfg(target_arch = "x86_64")]
pub(crate) fn square(cpu: Cpu, (samples, stride): (&[i16], usize), side: usize) {
    use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};

    /// The samples in a cache line.
    const LINE: usize = 32;

    fearless_simd::kernel!(
        fn fetch(token: Sse4_2, samples: &[i16], stride: usize, side: usize) {
            for row in samples.chunks(stride).take(side) {
                for sample in row.iter().take(side).skip(LINE - 1).step_by(LINE) {
                    _mm_prefetch::<_MM_HINT_T1>(std::ptr::from_ref(sample).cast());
                }
            }
        }
    );
    if let Some(token) = cpu.as_sse4() {
        fetch(token, samples, stride, side);
    }
}

#[cfg(not(target_arch = "x86_64"))]
pub(crate) fn square(_: Cpu, _: (&[i16], usize), _: usize) {}

/// Draws the cache line of a byte towards the CPU.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
pub(crate) fn line(cpu: Cpu, byte: &u8) {
    use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};

    fearless_simd::kernel!(
        fn fetch(token: Sse4_2, byte: &u8) {
            _mm_prefetch::<_MM_HINT_T0>(std::ptr::from_ref(byte).cast());
        }
    );
    if let Some(token) = cpu.as_sse4() {
        fetch(token, byte);
    }
}

#[cfg(not(target_arch = "x86_64"))]
pub(crate) fn line(_: Cpu, _: &u8) {}
