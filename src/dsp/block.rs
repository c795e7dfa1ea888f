//! Moving, subtracting and comparing blocks whose sides are powers of two from 4 to 64.
//!
//! A block on its own is a slice of exactly its samples, row after row.

use fearless_simd::prelude::*;
use fearless_simd::{i16x8, i16x16, i16x32, i32x8, i32x16};

use super::cpu::{Cpu, on_cpu};
use super::lanes::{Lanes, by_lanes};

/// Room for the largest block, aligned for the widest loads.
#[derive(Clone)]
#[repr(align(64))]
pub(crate) struct Buffer<T>(pub [T; 64 * 64]);

impl<T: Copy + Default> Buffer<T> {
    pub fn new() -> Box<Self> {
        Box::new(Self([T::default(); 64 * 64]))
    }
}

/// Evaluates an expression with a block's width as a constant.
macro_rules! by_width {
    ($width:expr, $name:ident => $body:expr) => {
        $crate::dsp::block::by_width!($width, $name => $body, 4 8 16 32)
    };
    ($width:expr, $name:ident => $body:expr, $($side:literal)*) => {
        match $width {
            $($side => {
                const $name: usize = $side;
                $body
            })*
            _ => {
                const $name: usize = 64;
                $body
            }
        }
    };
}
pub(crate) use by_width;

/// Copies `height` rows between planes or blocks, each given with its stride.
#[inline]
pub(crate) fn copy(width: usize, height: usize, from: (&[i16], usize), to: (&mut [i16], usize)) {
    by_width!(width, W => for y in 0..height {
        to.0[y * to.1..][..W].copy_from_slice(&from.0[y * from.1..][..W]);
    });
}

/// Puts the sum of a block and a residual, within the range of samples, on a plane given with its stride.
pub(crate) fn add(cpu: Cpu, width: usize, block: &[i16], residual: &[i16], plane: (&mut [i16], usize)) {
    #[inline(always)]
    fn rows<L: Lanes, const W: usize>(
        token: L::Token,
        block: &[i16],
        residual: &[i16],
        plane: (&mut [i16], usize),
    ) {
        for (y, (samples, changes)) in
            block.as_chunks::<W>().0.iter().zip(residual.as_chunks::<W>().0).enumerate()
        {
            let target = &mut plane.0[y * plane.1..][..W];
            for x in (0..W).step_by(L::COUNT) {
                L::take(token, &samples[x..], W)
                    .saturated_sum(L::take(token, &changes[x..], W))
                    .put(&mut target[x..], W);
            }
        }
    }
    by_lanes!(cpu, width, rows(block, residual, plane));
}

/// Writes `a - b` and returns its sum of squares.
pub(crate) fn subtract(cpu: Cpu, a: &[i16], b: &[i16], difference: &mut [i16]) -> u64 {
    fn plain(a: &[i16], b: &[i16], difference: &mut [i16]) -> u64 {
        let squares = a.iter().zip(b).zip(difference).map(|((a, b), difference)| {
            *difference = a - b;
            i64::from(a - b).pow(2) as u64
        });
        squares.sum()
    }
    #[inline(always)]
    fn wide<S: Simd>(simd: S, a: &[i16], b: &[i16], difference: &mut [i16]) -> u64 {
        if let Ok(a) = a.try_into() {
            let values = i16x16::load_array_ref(simd, a) - i16x16::from_slice(simd, &b[..16]);
            values.store_slice(&mut difference[..16]);
            let squares: i32x8<S> = values.pairwise_dot_product(values);
            return squares.reduce_sum() as u64;
        }
        // A square is below 2^26, so a lane takes 32 of them.
        let (a, b, difference) = (a.as_chunks().0, b.as_chunks().0, difference.as_chunks_mut().0);
        let mut total = 0;
        for ((a, b), difference) in a.chunks(16).zip(b.chunks(16)).zip(difference.chunks_mut(16)) {
            let mut sums = i32x16::splat(simd, 0);
            for ((a, b), difference) in a.iter().zip(b).zip(difference) {
                let values = i16x32::load_array_ref(simd, a) - i16x32::load_array_ref(simd, b);
                values.store_array(difference);
                sums += values.pairwise_dot_product(values);
            }
            total += sums.cast_unsigned().pairwise_widening_add().reduce_sum();
        }
        total
    }
    on_cpu!(cpu, plain(a, b, difference), simd => wide(simd, a, b, difference))
}

/// The sum of absolute differences between a block and part of a plane, given with its stride.
pub(crate) fn sad(cpu: Cpu, width: usize, block: &[i16], plane: (&[i16], usize)) -> u32 {
    fn plain(width: usize, block: &[i16], plane: (&[i16], usize)) -> u32 {
        let other = |i: usize| plane.0[i / width * plane.1 + i % width];
        block.iter().enumerate().map(|(i, sample)| u32::from(sample.abs_diff(other(i)))).sum()
    }
    #[inline(always)]
    fn rows<S: Simd, V, const W: usize>(simd: S, block: &[i16], plane: (&[i16], usize)) -> u32
    where
        V: SimdIntWiden<S, Element = i16, Widened: SimdInt<S, Element = i32>>,
    {
        let mut total = V::Widened::splat(simd, 0);
        for (group, rows) in block.as_chunks::<W>().0.as_chunks::<4>().0.iter().enumerate() {
            for x in (0..W).step_by(V::LEN) {
                // Four differences fit a lane.
                let mut sums = V::splat(simd, 0);
                for (y, row) in rows.iter().enumerate() {
                    let other = &plane.0[(4 * group + y) * plane.1 + x..][..V::LEN];
                    sums += (V::from_slice(simd, &row[x..][..V::LEN]) - V::from_slice(simd, other)).abs();
                }
                total += sums.pairwise_widening_add();
            }
        }
        total.reduce_sum() as u32
    }
    on_cpu!(cpu, plain(width, block, plane), simd => match width {
        4 => plain(4, block, plane),
        8 => rows::<_, i16x8<_>, 8>(simd, block, plane),
        16 => rows::<_, i16x16<_>, 16>(simd, block, plane),
        32 => rows::<_, i16x32<_>, 32>(simd, block, plane),
        _ => rows::<_, i16x32<_>, 64>(simd, block, plane),
    })
}

/// Turns the rows of a block `width` wide into columns.
pub(crate) fn transpose(cpu: Cpu, width: usize, from: &[i16], to: &mut [i16]) {
    fn plain(width: usize, from: &[i16], to: &mut [i16]) {
        for (i, &sample) in from.iter().enumerate() {
            to[i % width * (from.len() / width) + i / width] = sample;
        }
    }
    /// Tiles of `N` x `N`, as `V` vectors.
    #[inline(always)]
    fn tiles<S: Simd, const N: usize, const V: usize>(simd: S, width: usize, from: &[i16], to: &mut [i16]) {
        let height = from.len() >> width.trailing_zeros();
        for y in (0..height).step_by(N) {
            for x in (0..width).step_by(N) {
                let mut vectors = [i16x8::splat(simd, 0); V];
                for row in 0..N {
                    vectors[row * N / 8].as_mut_slice()[row * N % 8..][..N]
                        .copy_from_slice(&from[(y + row) * width + x..][..N]);
                }
                let vectors = turned(vectors, N.ilog2());
                for row in 0..N {
                    to[(x + row) * height + y..][..N]
                        .copy_from_slice(&vectors[row * N / 8].as_slice()[row * N % 8..][..N]);
                }
            }
        }
    }
    on_cpu!(cpu, plain(width, from, to), simd => if width == 4 || from.len() == 4 * width {
        tiles::<_, 4, 2>(simd, width, from, to)
    } else {
        tiles::<_, 8, 8>(simd, width, from, to)
    });
}

/// A square of `2^bits` rows, transposed. Each round of interleaving moves one bit of a sample's
/// row number to its column number.
#[inline(always)]
pub(super) fn turned<S: Simd, T: SimdBase<S>, const V: usize>(mut vectors: [T; V], bits: u32) -> [T; V] {
    for _ in 0..bits {
        let before = vectors;
        for i in 0..V / 2 {
            (vectors[2 * i], vectors[2 * i + 1]) = before[i].interleave(before[i + V / 2]);
        }
    }
    vectors
}

/// Every shape of block, for tests.
#[cfg(test)]
pub(crate) fn shapes() -> impl Iterator<Item = (usize, usize)> {
    (0..25).map(|shape| (4 << (shape / 5), 4 << (shape % 5)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::cpu::{assert_paths_agree, noise};
    use crate::picture::SAMPLE_LIMIT;

    #[test]
    fn every_path_agrees() {
        for (width, height) in shapes() {
            let count = width * height;
            let ordinary = [noise(1, count, SAMPLE_LIMIT), noise(2, 2 * count, SAMPLE_LIMIT)];
            for [a, b] in [ordinary, [vec![SAMPLE_LIMIT; count], vec![-SAMPLE_LIMIT; 2 * count]]] {
                assert_paths_agree(|cpu| {
                    let (mut sum, mut difference, mut turned) = (a.clone(), vec![0; count], vec![0; count]);
                    add(cpu, width, &a, &noise(3, count, i16::MAX), (&mut sum, width));
                    let energy = subtract(cpu, &a, &b[..count], &mut difference);
                    transpose(cpu, width, &a, &mut turned);
                    (sum, energy, difference, turned, sad(cpu, width, &a, (&b, width + 3)))
                });
            }
        }
    }
}
