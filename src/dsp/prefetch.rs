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
