//! The search's estimate of what coefficients cost, rate and distortion together.
//!
//! As the coder's contexts do, it expects a value `c` to be about as large as those to its right and below. With
//! a spread `v` from those, it costs `OWN * log2(v + (SCALE * c)^2) - SPREAD * log2(v)` bits: Student's
//! distribution. A small value then counts as the distortion of dropping it, and a large one as the bits to code
//! it. Logarithms are straight between the powers of two.
//!
//! To fit the numbers again, note each trial's coefficients and true cost in `encode/adaptive/leaf.rs`, and use
//! least squares. These are from blocks of up to 8 x 8 in training pictures, at steps of 14 to 64.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16};

use super::cpu::{Cpu, on_cpu};
use super::rotate::{CORNER, Row};

/// What the logarithm of a value with its spread counts.
pub const OWN: f32 = 1.378;
/// What that of the spread alone gives back.
pub const SPREAD: f32 = 0.817;
/// A value's size against its spread.
pub const SCALE: f32 = 0.752;
/// A neighbour counts by what it has above this, since smaller ones are quantised away.
pub const SEEN: f32 = 1.94;
/// The neighbours, as columns to the right and rows down, with their weights in the root of `v - 1`.
pub const NEIGHBOURS: [(usize, usize, f32); 5] =
    [(1, 0, NEAR), (0, 1, NEAR), (1, 1, FAR), (2, 0, FAR), (0, 2, FAR)];
const NEAR: f32 = 0.472;
const FAR: f32 = 0.355;

/// The low bits of a float that are dropped, so that 4096 logarithms sum within 32 bits.
const DROPPED: u32 = 12;

/// The bits that two wrapping sums of so many floats' high bits stand for.
#[inline(always)]
fn total([own, spread]: [i32; 2], count: usize) -> f32 {
    let ones = ((1_f32.to_bits() >> DROPPED) as i32).wrapping_mul(count as i32);
    (OWN * own.wrapping_sub(ones) as f32 - SPREAD * spread.wrapping_sub(ones) as f32)
        / (1 << (23 - DROPPED)) as f32
}

/// The cost of some places in a block, from each one's size.
fn plain(places: impl Iterator<Item = (usize, usize)>, size: impl Fn(usize, usize) -> f32) -> f32 {
    let (mut sums, mut count) = ([0_i32; 2], 0);
    for (x, y) in places {
        let [a, b, c, d, e] = NEIGHBOURS.map(|(right, down, _)| (size(x + right, y + down) - SEEN).max(0.0));
        let (around, own) = ((a + b) * NEAR + (c + d + e) * FAR, size(x, y) * SCALE);
        let spread = around * around + 1.0;
        for (sum, value) in sums.iter_mut().zip([own * own + spread, spread]) {
            *sum = sum.wrapping_add((value.to_bits() >> DROPPED) as i32);
        }
        count += 1;
    }
    total(sums, count)
}

/// Adds sixteen values, with what is seen of their neighbours.
#[inline(always)]
fn add<S: Simd>(sums: &mut [i32x16<S>; 2], size: f32x16<S>, [a, b, c, d, e]: [f32x16<S>; 5]) {
    let (around, own) = ((a + b) * NEAR + (c + d + e) * FAR, size * SCALE);
    let spread = around * around + 1.0;
    sums[0] += (own * own + spread).bitcast::<i32x16<S>>() >> DROPPED;
    sums[1] += spread.bitcast::<i32x16<S>>() >> DROPPED;
}

/// A block's coefficients, row after row, and what they are multiplied by.
#[derive(Clone, Copy)]
pub(crate) struct Spectrum<'a> {
    pub coefficients: &'a [i32],
    pub width: usize,
    pub scale: f32,
}

impl Spectrum<'_> {
    /// Their cost, and the greatest of the `ordinals` where one comes to more than `large`, or 0. That is no
    /// less than [`SEEN`].
    pub fn cost(self, cpu: Cpu, ordinals: &[i32], large: f32) -> (f32, usize) {
        on_cpu!(cpu, self.plain(ordinals, large), simd => match self.width {
            4 => self.wide::<_, 4>(simd, ordinals, large),
            8 => self.wide::<_, 8>(simd, ordinals, large),
            _ => self.wide::<_, 16>(simd, ordinals, large),
        })
    }

    fn plain(self, ordinals: &[i32], large: f32) -> (f32, usize) {
        let Self { coefficients, width, scale } = self;
        let size = |x: usize, y: usize| {
            coefficients
                .get(y * width + x)
                .filter(|_| x < width)
                .map_or(0.0, |&value| (value as f32 * scale).abs())
        };
        let places = || (0..coefficients.len()).map(|i| (i % width, i / width));
        let reached = places().zip(ordinals).filter(|&((x, y), _)| size(x, y) > large);
        (plain(places(), size), reached.map(|(_, &ordinal)| ordinal as usize).max().unwrap_or(0))
    }

    /// From the last sixteen to the first. `W` is the width, or 16 for any more.
    #[inline(always)]
    fn wide<S: Simd, const W: usize>(self, simd: S, ordinals: &[i32], large: f32) -> (f32, usize) {
        const RING: usize = 16;
        let (zero, mut last) = (f32x16::splat(simd, 0.0), i32x16::splat(simd, 0));
        let (mut chunks, mut sums) = (self.coefficients.as_chunks::<16>().0, [last; 2]);
        // Most of a large block is too small to be seen.
        while let ([earlier @ .., values], 16) = (chunks, W) {
            let size = (i32x16::load_array_ref(simd, values).to_float::<f32x16<S>>() * self.scale).abs();
            if size.simd_gt(SEEN).any_true() {
                break;
            }
            let own = size * SCALE;
            sums[0] += (own * own + 1.0).bitcast::<i32x16<S>>() >> DROPPED;
            sums[1] += (1_f32.to_bits() >> DROPPED) as i32;
            chunks = earlier;
        }
        let (mut ring, mut next, row) = ([zero; RING], zero, self.width / 16);
        let lanes = i32x16::load_array(simd, [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15]);
        for (index, (values, ordinals)) in chunks.iter().zip(ordinals.as_chunks().0).enumerate().rev() {
            let size = (i32x16::load_array_ref(simd, values).to_float::<f32x16<S>>() * self.scale).abs();
            let seen = (size - SEEN).max(0.0);
            let (below, diagonal, lowest) = match W {
                4 => (seen.slide::<4>(next), seen.slide::<5>(next), seen.slide::<8>(next)),
                8 => (seen.slide::<8>(next), seen.slide::<9>(next), next),
                _ => {
                    ring[index % RING] = seen;
                    let below = ring[(index + row) % RING];
                    (below, below.slide::<1>(ring[(index + row + 1) % RING]), ring[(index + 2 * row) % RING])
                }
            };
            let edge = if W < 16 { W as i32 - 1 } else { self.width as i32 - 1 };
            let columns = (lanes + 16 * index as i32) & edge;
            let (has_one, has_two) = (columns.simd_lt(edge), columns.simd_lt(edge - 1));
            let (right, far) =
                (has_one.select(seen.slide::<1>(next), zero), has_two.select(seen.slide::<2>(next), zero));
            add(&mut sums, size, [right, below, has_one.select(diagonal, zero), far, lowest]);
            last = last.max(size.simd_gt(large).to_vector() & i32x16::load_array_ref(simd, ordinals));
            next = seen;
        }
        (
            total([sums[0].reduce_sum(), sums[1].reduce_sum()], self.coefficients.len()),
            last.reduce_max() as usize,
        )
    }
}

/// The costs of sixteen corners side by side, which are zero but for some places. Those are in raster order.
pub(crate) fn corner_costs(cpu: Cpu, corners: &[[Row; 1]; CORNER], places: &[u8], scale: f32) -> [f32; 16] {
    fn one(corners: &[[Row; 1]; CORNER], places: &[u8], scale: f32, lane: usize) -> f32 {
        let size = |x: usize, y: usize| {
            let is_listed = x < 8 && places.contains(&((8 * y + x) as u8));
            if is_listed { (f32::from(corners[8 * y + x][0].0[lane]) * scale).abs() } else { 0.0 }
        };
        plain(places.iter().map(|&place| (usize::from(place % 8), usize::from(place / 8))), size)
    }
    #[inline(always)]
    fn wide<S: Simd>(simd: S, corners: &[[Row; 1]; CORNER], places: &[u8], scale: f32) -> [f32; 16] {
        // It has two more columns and rows.
        let (mut seen, mut sums) = ([f32x16::splat(simd, 0.0); 100], [i32x16::splat(simd, 0); 2]);
        for place in places.iter().rev().map(|&place| usize::from(place) % CORNER) {
            let (own, mut values) = (place / 8 * 10 + place % 8, [0; 16]);
            values.iter_mut().zip(corners[place][0].0).for_each(|(wide, value)| *wide = value.into());
            let size = (i32x16::load_array(simd, values).to_float::<f32x16<S>>() * scale).abs();
            add(
                &mut sums,
                size,
                [seen[own + 1], seen[own + 10], seen[own + 11], seen[own + 2], seen[own + 20]],
            );
            seen[own] = (size - SEEN).max(0.0);
        }
        let (mut costs, own, spread) = ([0.0; 16], sums[0].to_array(), sums[1].to_array());
        (0..16).for_each(|lane| costs[lane] = total([own[lane], spread[lane]], places.len()));
        costs
    }
    on_cpu!(cpu, std::array::from_fn(|lane| one(corners, places, scale, lane)), simd => wide(simd, corners, places, scale))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::block::shapes;
    use crate::dsp::cpu::{assert_paths_agree, noise};

    #[test]
    fn a_lone_value_costs_what_the_formula_says() {
        let mut coefficients = [0; 16];
        coefficients[0] = 100;
        let spectrum = Spectrum { coefficients: &coefficients, width: 4, scale: 0.1 };
        let (bits, reach) = spectrum.cost(Cpu::current(), &[7; 16], 5.0);
        assert!((bits - OWN * (1.0 + (10.0 * SCALE).powi(2)).log2()).abs() < 0.12 && reach == 7);
    }

    #[test]
    fn every_path_agrees_on_loud_and_on_fading_blocks() {
        for ((width, height), fade) in shapes().flat_map(|shape| [(shape, 0), (shape, 40)]) {
            let values = noise(1, width * height, 9000).into_iter().zip(0..);
            let coefficients: Vec<i32> = values.map(|(value, i)| i32::from(value) / (1 + fade * i)).collect();
            let ordinals: Vec<i32> = (1..=coefficients.len() as i32).collect();
            let spectrum = Spectrum { coefficients: &coefficients, width, scale: 0.5 };
            assert_paths_agree(|cpu| spectrum.cost(cpu, &ordinals, 5.0));
        }
    }

    #[test]
    fn a_corner_costs_what_the_same_block_does() {
        let (values, places) = (noise(2, CORNER, 40), Vec::from_iter(0..CORNER as u8));
        let coefficients: Vec<i32> = values.iter().map(|&value| value.into()).collect();
        let corners = std::array::from_fn(|place| [Row([values[place]; _])]);
        assert_paths_agree(|cpu| {
            let (bits, _) =
                Spectrum { coefficients: &coefficients, width: 8, scale: 0.3 }.cost(cpu, &[0; CORNER], 5.0);
            assert_eq!(corner_costs(cpu, &corners, &places, 0.3), [bits; 16]);
            corner_costs(cpu, &corners, &places[..20], 0.3)
        });
    }
}
