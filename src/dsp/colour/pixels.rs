//! One row of stored samples to working samples and back.
//!
//! RGB goes through the orthonormal opponent transform `(R + G + B) / sqrt 3`, `(R - B) / sqrt 2`,
//! `(R - 2G + B) / sqrt 6`, so squared error in the planes is squared error in RGB; or through
//! the axes that a file states. Grey and YUV are only centred and scaled. Most loops are shaped for the compiler to
//! vectorise.

use fearless_simd::prelude::*;
use fearless_simd::{i16x16, i32x8, u8x16, u8x32};

use crate::dsp::cpu::{Cpu, on_cpu};
use crate::picture::FRACTION_BITS;

/// `2^14` over the square roots of 3, 2 and 6.
const GAINS: [i32; 3] = [9459, 11585, 6689];
const GAIN_BITS: u32 = 14;
/// The orthonormal colours, both ways. As a constant they save half the multiplications.
const OPPONENT: [[i32; 3]; 3] =
    [[GAINS[0]; 3], [GAINS[1], 0, -GAINS[1]], [GAINS[2], -2 * GAINS[2], GAINS[2]]];

/// The depth at which a stored sample and a working sample have the same unit.
const WORKING_DEPTH: u32 = 8 + FRACTION_BITS;

/// A matrix of [`ColourAxes`](crate::picture::ColourAxes), or `None` for the orthonormal colours.
pub(super) type Mix = Option<[[i32; 3]; 3]>;

/// The type of a stored sample.
pub(super) trait Sample: Copy + Into<i32> {
    /// The depth, as a constant where the type settles it.
    fn depth(depth: u8) -> u32;
    fn truncate(value: i32) -> Self;

    #[inline(always)]
    fn bytes(_: &[Self]) -> Option<&[u8]> {
        None
    }

    #[inline(always)]
    fn centred(self, depth: u32) -> i32 {
        self.into() - (1 << (depth - 1))
    }

    /// From a working sample times `2^GAIN_BITS`.
    #[inline(always)]
    fn restored(scaled: i32, depth: u32) -> Self {
        let shift = GAIN_BITS + WORKING_DEPTH - depth;
        let offset = (1 << (GAIN_BITS + WORKING_DEPTH - 1)) + (1 << (shift - 1));
        Self::truncate(((scaled + offset) >> shift).clamp(0, (1 << depth) - 1))
    }
}

impl Sample for u8 {
    #[inline(always)]
    fn depth(_: u8) -> u32 {
        8
    }

    #[inline(always)]
    fn truncate(value: i32) -> Self {
        value as u8
    }

    #[inline(always)]
    fn bytes(row: &[Self]) -> Option<&[u8]> {
        Some(row)
    }
}

impl Sample for u16 {
    #[inline(always)]
    fn depth(depth: u8) -> u32 {
        depth.into()
    }

    #[inline(always)]
    fn truncate(value: i32) -> Self {
        value as u16
    }
}

/// A working sample from a centred sample times `2^GAIN_BITS`.
#[inline(always)]
fn working(scaled: i32, depth: u32) -> i16 {
    let shift = GAIN_BITS + depth - WORKING_DEPTH;
    ((scaled + (1 << (shift - 1))) >> shift) as i16
}

/// The first of every `C` samples.
pub(super) fn load_single<T: Sample, const C: usize>(cpu: Cpu, row: &[T], depth: u8, plane: &mut [i16]) {
    on_cpu!(cpu, {
        let depth = T::depth(depth);
        for (target, pixel) in plane.iter_mut().zip(row.as_chunks::<C>().0) {
            *target = working(pixel[0].centred(depth) << GAIN_BITS, depth);
        }
    });
}

pub(super) fn store_single<T: Sample, const C: usize>(cpu: Cpu, plane: &[i16], depth: u8, row: &mut [T]) {
    on_cpu!(cpu, {
        let depth = T::depth(depth);
        for (pixel, &sample) in row.as_chunks_mut::<C>().0.iter_mut().zip(plane) {
            pixel[0] = T::restored(i32::from(sample) << GAIN_BITS, depth);
        }
    });
}

/// The first three of every `C` samples.
pub(super) fn load_rgb<T: Sample, const C: usize>(
    cpu: Cpu,
    row: &[T],
    depth: u8,
    mix: Mix,
    mut planes: [&mut [i16]; 3],
) {
    let done = T::bytes(row).filter(|_| C == 3).map_or(
        0,
        |row| on_cpu!(cpu, 0, simd => bytes_to_axes(simd, row, mix.unwrap_or(OPPONENT), &mut planes)),
    );
    let ([luma, first, second], pixels) =
        (planes.map(|plane| &mut plane[done..]), &row.as_chunks::<C>().0[done..]);
    match mix {
        None => on_cpu!(cpu, to_axes(pixels, T::depth(depth), OPPONENT, luma, first, second)),
        Some(mix) => on_cpu!(cpu, to_axes(pixels, T::depth(depth), mix, luma, first, second)),
    }
}

pub(super) fn store_rgb<T: Sample, const C: usize>(
    cpu: Cpu,
    planes: [&[i16]; 3],
    depth: u8,
    mix: Mix,
    row: &mut [T],
) {
    let ([luma, first, second], pixels) = (planes, row.as_chunks_mut::<C>().0);
    match mix {
        None => on_cpu!(cpu, from_axes(luma, first, second, T::depth(depth), OPPONENT, pixels)),
        Some(mix) => on_cpu!(cpu, from_axes(luma, first, second, T::depth(depth), mix, pixels)),
    }
}

/// The encoder's axes keep every colour within the range of working samples.
#[inline(always)]
fn to_axes<T: Sample, const C: usize>(
    pixels: &[[T; C]],
    depth: u32,
    mix: [[i32; 3]; 3],
    luma: &mut [i16],
    first: &mut [i16],
    second: &mut [i16],
) {
    for (((pixel, y), u), v) in pixels.iter().zip(luma).zip(first).zip(second) {
        let green = pixel[1].centred(depth);
        let (red, blue) = (pixel[0].centred(depth) - green, pixel[2].centred(depth) - green);
        *y = working(green * (3 * GAINS[0]) + red * mix[0][0] + blue * mix[0][2], depth);
        *u = working(red * mix[1][0] + blue * mix[1][2], depth);
        *v = working(red * mix[2][0] + blue * mix[2][2], depth);
    }
}

/// The same for 8-bit RGB, sixteen pixels at a time. Returns how many it has done.
#[inline(always)]
fn bytes_to_axes<S: Simd>(simd: S, row: &[u8], mix: [[i32; 3]; 3], planes: &mut [&mut [i16]; 3]) -> usize {
    const SHIFT: u32 = GAIN_BITS + 8 - WORKING_DEPTH;
    /// Red and blue as 16 bits each, and green twice, for the four pixels in each half of a vector.
    const PICKS: [[u8; 32]; 2] = {
        let (mut picks, mut byte) = ([[0; 32]; 2], 0);
        while byte < 32 {
            (picks[0][byte], picks[1][byte]) =
                ((byte % 16 / 4 * 3 + (byte & 2)) as u8, (byte % 16 / 4 * 3 + 1) as u8);
            byte += 1;
        }
        picks
    };
    if mix.iter().any(|row| i16::try_from(row[0]).and(i16::try_from(row[2])).is_err()) {
        return 0;
    }
    let mut weights = [i16x16::splat(simd, 0); 4];
    for (weights, [red, _, blue]) in weights.iter_mut().zip([mix[0], mix[1], mix[2], [3 * GAINS[0], 0, 0]]) {
        *weights = i32x8::splat(simd, bytemuck::cast([red as i16, blue as i16])).bitcast();
    }
    // The last load reaches four bytes beyond its pixels.
    let groups = row.len().saturating_sub(4) / 48;
    for group in 0..groups {
        let (bytes, mut sums) = (&row[48 * group..][..52], [[i32x8::splat(simd, 1 << (SHIFT - 1)); 3]; 2]);
        for (half, sums) in sums.iter_mut().enumerate() {
            let eight = u8x16::from_slice(simd, &bytes[24 * half..][..16])
                .combine(u8x16::from_slice(simd, &bytes[24 * half + 12..][..16]));
            let others =
                eight.swizzle_dyn_within_blocks(u8x32::load_array(simd, PICKS[0])).bitcast::<i16x16<S>>()
                    & 255;
            let green =
                eight.swizzle_dyn_within_blocks(u8x32::load_array(simd, PICKS[1])).bitcast::<i16x16<S>>()
                    & 255;
            sums[0] += (green - 128).pairwise_dot_product(weights[3]);
            for (sum, &weights) in sums.iter_mut().zip(&weights) {
                *sum += (others - green).pairwise_dot_product(weights);
            }
        }
        for (index, plane) in planes.iter_mut().enumerate() {
            (sums[0][index] >> SHIFT)
                .saturating_narrow(sums[1][index] >> SHIFT)
                .store_slice(&mut plane[16 * group..][..16]);
        }
    }
    16 * groups
}

#[inline(always)]
fn from_axes<T: Sample, const C: usize>(
    luma: &[i16],
    first: &[i16],
    second: &[i16],
    depth: u32,
    mix: [[i32; 3]; 3],
    pixels: &mut [[T; C]],
) {
    for (((pixel, &y), &u), &v) in pixels.iter_mut().zip(luma).zip(first).zip(second) {
        let (y, u, v) = (i32::from(y) * GAINS[0], i32::from(u), i32::from(v));
        pixel[0] = T::restored(y + u * mix[1][0] + v * mix[2][0], depth);
        pixel[1] = T::restored(y + u * mix[1][1] + v * mix[2][1], depth);
        pixel[2] = T::restored(y + u * mix[1][2] + v * mix[2][2], depth);
    }
}
