//! Transforms a whole row of equal blocks in place, each block's coefficients taking the place of
//! its samples.
//!
//! The size [`Eight`] has kernels of its own. Others go block by block through [`transform`](super::transform), which also
//! defines the result.

use super::cpu::{Cpu, on_cpu};
use super::eight::{Eight, Rounding};
use super::transform::{self, Basis};
use crate::matrix::FixedPoint;

/// A strip's rows are a multiple of this many samples long: the widest vector.
pub(crate) const ALIGN: usize = 32;

/// From a padded block to another, with room for one in 32 bits.
type BlockTransform = fn(&StripTransform, Cpu, &[i16], &mut [i32], &mut [i16]);

/// One direction of one matrix. Coefficients are divided by `2^headroom`, to fit 16 bits.
#[derive(Clone, Debug)]
pub(crate) struct StripTransform {
    size: usize,
    headroom: u32,
    /// A pointer, so that a program that only decodes is built without the forward kernels.
    block: BlockTransform,
    basis: Basis,
    eight: Option<Eight>,
}

impl StripTransform {
    pub fn forward(matrix: &FixedPoint, headroom: u32) -> Self {
        let FixedPoint { size, shift, ref entries } = *matrix;
        let second = shift.saturating_sub(headroom);
        let roundings = [
            Rounding { bias: half(shift + headroom), shift: shift + headroom },
            Rounding { bias: half(second) + (half(headroom) << second), shift: second + headroom },
        ];
        let eight = (size == 8).then(|| Eight::forward(matrix, roundings));
        Self { size, headroom, block: forward_block, basis: Basis::analysis(size, shift, entries), eight }
    }

    pub fn inverse(matrix: &FixedPoint, headroom: u32) -> Self {
        let FixedPoint { size, shift, ref entries } = *matrix;
        let roundings =
            [shift, shift.saturating_sub(headroom)].map(|shift| Rounding { bias: half(shift), shift });
        let eight = (size == 8).then(|| Eight::inverse(matrix, roundings));
        Self { size, headroom, block: inverse_block, basis: Basis::synthesis(size, shift, entries), eight }
    }

    /// Transforms the first `blocks` blocks of a strip that is one block high. Samples to their
    /// right may change too.
    pub fn apply(&self, cpu: Cpu, strip: &mut [i16], blocks: usize) {
        match &self.eight {
            Some(eight) => {
                on_cpu!(cpu, self.each_block(cpu, strip, blocks), simd => eight.apply(simd, strip, blocks))
            }
            None => self.each_block(cpu, strip, blocks),
        }
    }

    fn each_block(&self, cpu: Cpu, strip: &mut [i16], blocks: usize) {
        let Self { size, ref basis, .. } = *self;
        let (stride, padded) = (strip.len() / size, basis.padded());
        let area = padded * padded;
        let (mut input, mut output, mut wide) = (vec![0; area], vec![0; area], vec![0; area]);
        for x in (0..blocks * size).step_by(size) {
            for (target, row) in input.chunks_exact_mut(padded).zip(strip.chunks_exact(stride)) {
                target[..size].copy_from_slice(&row[x..x + size]);
            }
            (self.block)(self, cpu, &input, &mut wide, &mut output);
            for (row, result) in strip.chunks_exact_mut(stride).zip(output.chunks_exact(padded)) {
                row[x..x + size].copy_from_slice(&result[..size]);
            }
        }
    }
}

fn forward_block(strip: &StripTransform, cpu: Cpu, input: &[i16], wide: &mut [i32], output: &mut [i16]) {
    let StripTransform { headroom, ref basis, .. } = *strip;
    transform::forward(cpu, basis, basis, input, headroom, wide);
    for (target, value) in output.iter_mut().zip(wide) {
        let scaled = value.wrapping_add(half(headroom)) >> headroom;
        *target = scaled.clamp(i16::MIN.into(), i16::MAX.into()) as i16;
    }
}

fn inverse_block(strip: &StripTransform, cpu: Cpu, input: &[i16], _: &mut [i32], output: &mut [i16]) {
    let StripTransform { size, headroom, ref basis, .. } = *strip;
    transform::inverse(cpu, basis, basis, input, headroom, (size, size), output);
}

fn half(shift: u32) -> i32 {
    (1 << shift) >> 1
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::cpu::{assert_paths_agree, noise};
    use crate::matrix::Family;
    use crate::picture::SAMPLE_LIMIT;

    #[test]
    fn every_path_agrees_on_ordinary_and_overflowing_strips() {
        for (size, headroom, range) in
            [(8, 0, 4000), (8, 1, 8000), (8, 0, i16::MAX), (6, 0, 4000), (32, 2, 900)]
        {
            let matrix = FixedPoint { size, shift: 15, entries: noise(1, size * size, range.max(16000)) };
            let symmetric = Family::Dct.matrix(size).unwrap().synthesis();
            let samples = range.min(SAMPLE_LIMIT << headroom);
            for (transform, range) in [
                (StripTransform::forward(&matrix, headroom), range),
                (StripTransform::inverse(&matrix, headroom), range),
                (StripTransform::forward(&symmetric, headroom), samples),
                (StripTransform::inverse(&symmetric, headroom), range),
            ] {
                assert_paths_agree(|cpu| {
                    let mut strip = noise(2, 96 * size, range);
                    transform.apply(cpu, &mut strip, 96 / size);
                    strip
                });
            }
        }
    }
}
