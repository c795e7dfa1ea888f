//! Smoothing the jump between two blocks, eight lines at a time.
//!
//! The jump is what the slopes on both sides do not explain. One that quantisation could have made
//! is spread over a ramp, as long a one as both sides are smooth for; a larger one is a real edge.

use fearless_simd::i16x8;
use fearless_simd::prelude::*;

use super::block::turned;
use super::cpu::{Cpu, on_cpu};
use crate::picture::SAMPLE_LIMIT;

/// Lines filtered together.
pub(crate) const LINES: usize = 8;

/// How hard an edge is filtered, in working samples.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Strength {
    /// The most of a jump that the shortest ramp spreads, at most 330; the others take two and three
    /// times as much. Larger jumps lose less and less.
    pub jump: i16,
    /// How much a line may bend under ramps that reach 2, 4 and 8 samples into each block.
    pub bends: [i16; 3],
}

/// [`LINES`] lines that cross one edge.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stretch {
    /// Where the first line's first sample after the edge is.
    pub at: usize,
    /// Whether both blocks are deep enough for the longest ramp.
    pub deep: bool,
    pub strength: Strength,
}

/// The share of a jump that each of 16 samples gets, in 64ths: no ramp, and the three lengths.
const RAMPS: [[i16; 16]; 4] = [
    [0; 16],
    [0, 0, 0, 0, 0, 0, 5, 17, -17, -5, 0, 0, 0, 0, 0, 0],
    [0, 0, 0, 0, 3, 9, 16, 23, -23, -16, -9, -3, 0, 0, 0, 0],
    [2, 5, 9, 13, 17, 21, 25, 29, -29, -25, -21, -17, -13, -9, -5, -2],
];

/// Filters stretches of vertical edges, or else of horizontal ones.
pub(crate) fn filter(cpu: Cpu, samples: &mut [i16], stride: usize, vertical: bool, stretches: &[Stretch]) {
    for stretch in stretches.iter().filter(|_| matches!(cpu, Cpu::Scalar)) {
        let (across, along) = if vertical { (1, stride) } else { (stride, 1) };
        (0..LINES).for_each(|line| plain(samples, stretch.at + line * along, across, stretch));
    }
    on_cpu!(cpu, (), simd => for stretch in stretches {
        match (vertical, stretch.deep) {
            (true, false) => wide::<_, true, 8>(simd, samples, stride, stretch),
            (true, true) => wide::<_, true, 16>(simd, samples, stride, stretch),
            (false, false) => wide::<_, false, 8>(simd, samples, stride, stretch),
            (false, true) => wide::<_, false, 16>(simd, samples, stride, stretch),
        }
    });
}

/// One line, whose samples are `across` apart.
fn plain(samples: &mut [i16], at: usize, across: usize, &Stretch { deep, strength, .. }: &Stretch) {
    let (before, after) = (|i: usize| samples[at - (i + 1) * across], |i: usize| samples[at + i * across]);
    let bend = |gap: usize| {
        (before(0) - 2 * before(gap) + before(2 * gap)).abs()
            + (after(0) - 2 * after(gap) + after(2 * gap)).abs()
    };
    let ramp = match bend(1) {
        near if near >= strength.bends[0] => 0,
        near if near >= strength.bends[1] => 1,
        _ if deep && bend(3) < strength.bends[2] => 3,
        _ => 2,
    };
    let jump = after(0) - before(0) - ((before(0) - before(2) + after(2) - after(0) + 2) >> 2);
    let most = strength.jump * ramp as i16;
    let most = (most - ((jump.abs() - 4 * most) >> 2).max(0)).max(0);
    for (i, &share) in RAMPS[ramp].iter().enumerate().filter(|(_, share)| **share != 0) {
        let sample = &mut samples[at + i * across - 8 * across];
        *sample =
            (*sample + ((jump.clamp(-most, most) * share + 32) >> 6)).clamp(-SAMPLE_LIMIT, SAMPLE_LIMIT);
    }
}

/// One stretch, `N` samples across, with a line in each lane.
#[inline(always)]
fn wide<S: Simd, const VERTICAL: bool, const N: usize>(
    simd: S,
    samples: &mut [i16],
    stride: usize,
    stretch: &Stretch,
) {
    let (start, length) = match VERTICAL {
        true => (stretch.at - N / 2, (LINES - 1) * stride + N),
        false => (stretch.at - N / 2 * stride, (N - 1) * stride + LINES),
    };
    let (samples, zero) = (&mut samples[start..][..length], i16x8::splat(simd, 0));
    let mut lines = [zero; N];
    for (half, lines) in lines.as_chunks_mut::<8>().0.iter_mut().enumerate() {
        for (i, line) in lines.iter_mut().enumerate() {
            let at = if VERTICAL { i * stride + 8 * half } else { (8 * half + i) * stride };
            *line = i16x8::from_slice(simd, &samples[at..][..8]);
        }
        if VERTICAL {
            *lines = turned(*lines, 3);
        }
    }
    let (Strength { jump: most, bends }, before, after) = (stretch.strength, N / 2 - 1, N / 2);
    let near = bend(&lines, 1);
    let mut ramps = near.simd_lt(bends[0]).select(near.simd_lt(bends[1]).select(zero + 2, zero + 1), zero);
    if N == 16 {
        ramps = (ramps.simd_eq(2) & bend(&lines, 3).simd_lt(bends[2])).select(zero + 3, ramps);
    }
    let jumps = lines[after]
        - lines[before]
        - ((lines[before] - lines[before - 2] + lines[after + 2] - lines[after] + 2) >> 2);
    let most = ramps * most;
    let most = (most - ((jumps.abs() - most * 4) >> 2).max(0)).max(0);
    let jumps = jumps.max(-most).min(most);
    let offset = 8 - N / 2;
    for i in 0..if VERTICAL { N / 8 * LINES } else { N } {
        let (at, change) = if VERTICAL {
            let (line, half) = (i % LINES, 8 * (i / LINES));
            (
                line * stride + half,
                i16x8::from_slice(simd, &RAMPS[ramps[line] as usize % 4][offset + half..][..8]) * jumps[line],
            )
        } else {
            let share = |ramp: usize| RAMPS[ramp][offset + i];
            let shares = ramps
                .simd_eq(3)
                .select(zero + share(3), ramps.simd_eq(2).select(zero + share(2), ramps * share(1)));
            (i * stride, shares * jumps)
        };
        let target = &mut samples[at..][..8];
        (i16x8::from_slice(simd, target) + ((change + 32) >> 6))
            .max(-SAMPLE_LIMIT)
            .min(SAMPLE_LIMIT)
            .store_slice(target);
    }
}

/// How far both sides are from straight, over samples `gap` apart.
#[inline(always)]
fn bend<S: Simd, const N: usize>(lines: &[i16x8<S>; N], gap: usize) -> i16x8<S> {
    let (before, after) = (N / 2 - 1, N / 2);
    (lines[before] - lines[before - gap] * 2 + lines[before - 2 * gap]).abs()
        + (lines[after] - lines[after + gap] * 2 + lines[after + 2 * gap]).abs()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::cpu::{assert_paths_agree, noise};

    fn filtered(cpu: Cpu, mut square: Vec<i16>, vertical: bool, deep: bool) -> Vec<i16> {
        let strength = Strength { jump: 60, bends: [400, 100, 150] };
        filter(
            cpu,
            &mut square,
            16,
            vertical,
            &[Stretch { at: if vertical { 8 } else { 128 }, deep, strength }],
        );
        square
    }

    #[test]
    fn a_small_jump_becomes_a_ramp() {
        let row = filtered(
            Cpu::current(),
            (0..256).map(|i| if i % 16 < 8 { 0 } else { 160 }).collect(),
            true,
            true,
        );
        assert!(row[..16].windows(2).all(|pair| (7..=16).contains(&(pair[1] - pair[0]))), "{row:?}");
    }

    #[test]
    fn real_edges_and_even_slopes_are_left_alone() {
        for shape in [|x: i16| if x < 8 { -2000 } else { 2000 }, |x: i16| 20 * x] {
            let source: Vec<i16> = (0..256).map(|i| shape(i % 16)).collect();
            assert_eq!(filtered(Cpu::current(), source.clone(), true, true), source);
        }
    }

    #[test]
    fn every_path_agrees() {
        for (seed, range) in (0..64).zip([40, 90, 400, SAMPLE_LIMIT].into_iter().cycle()) {
            assert_paths_agree(|cpu| filtered(cpu, noise(seed, 256, range), seed & 4 == 0, seed & 8 == 0));
        }
    }
}
