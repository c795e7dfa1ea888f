//! The arithmetic of the temporal filter, on blocks that are 16 samples wide, or 8 in halved chroma.

use fearless_simd::f32x8;
use fearless_simd::prelude::*;

use super::cpu::{Cpu, on_cpu};

/// The side of a block of luma.
pub(crate) const SIDE: usize = 16;
const HALF: usize = SIDE / 2;

/// Takes part of a plane, given with its stride, from a block.
pub(crate) fn subtract(cpu: Cpu, width: usize, block: &mut [i16], plane: (&[i16], usize)) {
    #[inline(always)]
    fn rows<const W: usize>(block: &mut [i16], (plane, stride): (&[i16], usize)) {
        for (y, row) in block.as_chunks_mut::<W>().0.iter_mut().enumerate() {
            row.iter_mut().zip(&plane[y * stride..][..W]).for_each(|(sample, own)| *sample -= own);
        }
    }
    on_cpu!(cpu, if width == SIDE { rows::<SIDE>(block, plane) } else { rows::<HALF>(block, plane) });
}

/// The mean and the mean square in each quarter of a block of luma.
pub(crate) fn moments(cpu: Cpu, block: &[i16]) -> [[f32; 2]; 4] {
    #[inline(always)]
    fn plain(block: &[i16]) -> [[f32; 2]; 4] {
        let mut moments = [[0.0; 2]; 4];
        for (half, moments) in block.chunks_exact(SIDE * HALF).zip(moments.as_chunks_mut::<2>().0) {
            let (mut sums, mut squares) = ([0i32; SIDE], [0i32; SIDE]);
            for row in half.as_chunks::<SIDE>().0 {
                for x in 0..SIDE {
                    (sums[x], squares[x]) =
                        (sums[x] + i32::from(row[x]), squares[x] + i32::from(row[x]).pow(2));
                }
            }
            for (side, moments) in moments.iter_mut().enumerate() {
                let total = |terms: &[i32]| {
                    terms[side * HALF..][..HALF].iter().map(|&term| i64::from(term)).sum::<i64>()
                };
                *moments = [total(&sums), total(&squares)].map(|total| total as f32 / (HALF * HALF) as f32);
            }
        }
        moments
    }
    on_cpu!(cpu, plain(block))
}

/// That of a whole block.
pub(crate) fn mean_square(cpu: Cpu, block: &[i16]) -> f32 {
    let square = |&sample: &i16| u64::from(i32::from(sample).pow(2).cast_unsigned());
    on_cpu!(cpu, block.iter().map(square).sum::<u64>()) as f32 / block.len() as f32
}

/// Adds a block, with a weight for each quarter, to part of a plane that is given with its stride.
pub(crate) fn accumulate(
    cpu: Cpu,
    width: usize,
    block: &[i16],
    weights: [f32; 4],
    sums: (&mut [f32], usize),
) {
    /// `add` takes eight sums and their terms.
    #[inline(always)]
    fn rows(
        width: usize,
        block: &[i16],
        weights: [f32; 4],
        (sums, stride): (&mut [f32], usize),
        add: impl Fn(&mut [f32], [f32; HALF], [f32; HALF]),
    ) {
        for (half, own) in block.chunks_exact(block.len() / 2).enumerate() {
            for left in (0..width).step_by(HALF) {
                let weights =
                    std::array::from_fn(|x| weights[2 * half + usize::from(2 * (left + x) >= width)]);
                for (y, row) in (half * own.len() / width..).zip(own.chunks_exact(width)) {
                    let samples = row[left..].as_chunks::<HALF>().0[0];
                    add(&mut sums[y * stride + left..][..HALF], weights, samples.map(f32::from));
                }
            }
        }
    }
    // Left to itself, the compiler would take its vectors down the columns.
    on_cpu!(
        cpu,
        rows(width, block, weights, sums, |sums, weights, samples| {
            (0..HALF).for_each(|x| sums[x] += weights[x] * samples[x]);
        }),
        simd => rows(width, block, weights, sums, #[inline(always)] |sums, weights, samples| {
            let terms = f32x8::load_array(simd, weights) * f32x8::load_array(simd, samples);
            (f32x8::from_slice(simd, sums) + terms).store_slice(sums);
        })
    );
}

/// Adds to each sample its sum times its share, which is a mean of differences between samples.
pub(crate) fn apply(cpu: Cpu, samples: &mut [i16], sums: &[f32], shares: &[f32]) {
    /// Adding this leaves a small number, rounded, in the lowest bits. A cast would not be vectorised.
    const ROUNDER: f32 = (3 << 22) as f32;
    on_cpu!(
        cpu,
        for ((sample, sum), share) in samples.iter_mut().zip(sums).zip(shares) {
            *sample += (sum * share + ROUNDER).to_bits() as i16;
        }
    );
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::cpu::{assert_paths_agree, noise};

    #[test]
    fn each_quarter_has_its_own_moments_and_weight() {
        let block: Vec<i16> = (0..256).map(|i| [[1, -2], [3, 0]][i / 128][i % 16 / 8]).collect();
        assert_eq!(moments(Cpu::Scalar, &block), [[1.0, 1.0], [-2.0, 4.0], [3.0, 9.0], [0.0, 0.0]]);
        assert_eq!(mean_square(Cpu::current(), &block), 3.5);
        let mut sums = vec![0.0; 320];
        accumulate(Cpu::Scalar, SIDE, &block, [0.5, 2.0, 3.0, 4.0], (&mut sums, 20));
        assert_eq!([sums[0], sums[15], sums[16], sums[300]], [0.5, -4.0, 0.0, 9.0]);
        let mut samples = [10; 3];
        apply(Cpu::current(), &mut samples, &[-4.0, 9.0, -8000.0], &[0.4, 0.25, 1.0]);
        assert_eq!(samples, [8, 12, -7990]);
    }

    #[test]
    fn every_path_gives_the_same() {
        for width in [HALF, SIDE] {
            assert_paths_agree(|cpu| {
                let (mut block, mut sums) = (noise(1, SIDE * SIDE, 4095), vec![0.1; 400]);
                subtract(cpu, width, &mut block[..width * SIDE], (&noise(2, 400, 4095), 21));
                accumulate(cpu, width, &block[..width * SIDE], [0.3, 0.7, 1.1, 0.01], (&mut sums, 21));
                (moments(cpu, &block), sums)
            });
        }
    }
}
