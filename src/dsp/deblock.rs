//! Smoothing the jump between two blocks, eight lines at a time.
//!
//! The jump is what the slopes on both sides do not explain. One that quantisation could have made
//! is spread over a ramp, as long a one as both sides are smooth for; a larger one is a real edge.

use fearless_simd::prelude::*;
use fearless_simd::{i16x8, i16x32};

use super::block::turned;
use super::cpu::{Cpu, on_cpu};
use super::lanes::{Lanes, unrolled};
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
    pub strength: Strength,
}

/// Stretches that do not overlap: first those beside a block that is too shallow for the longest
/// ramp, and then the deep ones.
pub(crate) type Stretches = [Vec<Stretch>; 2];

/// The share of a jump that each of 16 samples gets, in 64ths: no ramp, and the three lengths.
const RAMPS: [[i16; 16]; 4] = [
    [0; 16],
    [0, 0, 0, 0, 0, 0, 5, 17, -17, -5, 0, 0, 0, 0, 0, 0],
    [0, 0, 0, 0, 3, 9, 16, 23, -23, -16, -9, -3, 0, 0, 0, 0],
    [2, 5, 9, 13, 17, 21, 25, 29, -29, -25, -21, -17, -13, -9, -5, -2],
];

/// Filters stretches of vertical edges, or else of horizontal ones.
pub(crate) fn filter(cpu: Cpu, samples: &mut [i16], stride: usize, vertical: bool, stretches: &Stretches) {
    let [shallow, deep] = stretches;
    on_cpu!(cpu, {
        let (across, along) = if vertical { (1, stride) } else { (stride, 1) };
        for (list, deep) in [(shallow, false), (deep, true)] {
            for Stretch { at, strength } in list {
                (0..LINES).for_each(|line| plain(samples, at + line * along, across, deep, *strength));
            }
        }
    }, simd => if vertical {
        wide::<_, true, 8>(simd, samples, stride, shallow);
        wide::<_, true, 16>(simd, samples, stride, deep);
    } else {
        wide::<_, false, 8>(simd, samples, stride, shallow);
        wide::<_, false, 16>(simd, samples, stride, deep);
    });
}

/// One line, whose samples are `across` apart.
fn plain(samples: &mut [i16], at: usize, across: usize, deep: bool, strength: Strength) {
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

/// Four stretches at a time, `N` samples across, with a line in each lane.
#[inline(always)]
fn wide<S: Simd, const VERTICAL: bool, const N: usize>(
    simd: S,
    samples: &mut [i16],
    stride: usize,
    stretches: &[Stretch],
) {
    // With a bound on the stride, one check of a stretch's span covers all its lines.
    let stride = stride % (1 << 31);
    let (back, span) =
        if VERTICAL { (N / 2, (LINES - 1) * stride + N) } else { (N / 2 * stride, (N - 1) * stride + LINES) };
    for group in stretches.chunks(4) {
        // A short group repeats its last stretch, which is then written twice alike.
        let nth = |i: usize| group[i.min(group.len() - 1)];
        let group = [nth(0), nth(1), nth(2), nth(3)];
        let mut quarters = [[i16x8::splat(simd, 0); 4]; N];
        unrolled!(stretch in 4 => {
            let samples = &samples[group[stretch].at - back..][..span];
            unrolled!(i in N => {
                let (at, vector, quarter) = place::<VERTICAL>(stretch, i, stride);
                quarters[vector][quarter] = i16x8::from_slice(simd, &samples[at..at + 8]);
            });
        });
        let mut lines = [i16x32::splat(simd, 0); N];
        unrolled!(vector in N => lines[vector] = joined(quarters[vector]));
        for half in 0..if VERTICAL { N / 8 } else { 0 } {
            to_columns(&mut lines.as_chunks_mut().0[half]);
        }
        smooth(simd, &mut lines, &group);
        for half in 0..if VERTICAL { N / 8 } else { 0 } {
            let columns = &mut lines.as_chunks_mut::<8>().0[half];
            *columns = turned(*columns, 3);
        }
        unrolled!(stretch in 4 => {
            let samples = &mut samples[group[stretch].at - back..][..span];
            unrolled!(i in N => {
                let (at, vector, quarter) = place::<VERTICAL>(stretch, i, stride);
                samples[at..at + 8].copy_from_slice(&lines[vector].as_slice()[8 * quarter..][..8]);
            });
        });
    }
}

/// Where the `i`th eight samples of a stretch are in its span, and which quarter of which vector
/// holds them.
#[inline(always)]
fn place<const VERTICAL: bool>(stretch: usize, i: usize, stride: usize) -> (usize, usize, usize) {
    let (line, half) = (i % LINES, i / LINES * 8);
    if VERTICAL {
        (line * stride + half, half + 2 * stretch + line / 4, line % 4)
    } else {
        (i * stride, i, stretch)
    }
}

#[inline(always)]
fn joined<S: Simd>([a, b, c, d]: [i16x8<S>; 4]) -> i16x32<S> {
    a.combine(b).combine(c.combine(d))
}

/// From 32 rows of eight samples, four to a vector, to a column in each vector. [`turned`] undoes it.
#[inline(always)]
fn to_columns<S: Simd>(vectors: &mut [i16x32<S>; 8]) {
    for _ in 0..3 {
        let before = *vectors;
        for i in 0..4 {
            (vectors[i], vectors[i + 4]) = before[2 * i].deinterleave(before[2 * i + 1]);
        }
    }
}

/// [`plain`] in every lane. Each quarter of the lanes has its own strength.
#[inline(always)]
fn smooth<S: Simd, const N: usize>(simd: S, lines: &mut [i16x32<S>; N], group: &[Stretch; 4]) {
    let (before, after) = (N / 2 - 1, N / 2);
    let mut limits = [i16x32::splat(simd, 0); 4];
    unrolled!(i in 4 => {
        let mut quarters = [i16x8::splat(simd, 0); 4];
        unrolled!(quarter in 4 => {
            let Strength { jump, bends: [a, b, c] } = group[quarter].strength;
            quarters[quarter] = i16x8::splat(simd, [a, b, c, jump][i]);
        });
        limits[i] = joined(quarters);
    });
    let (near, zero) = (bend(lines, 1), i16x32::splat(simd, 0));
    let (short, middle) = (near.simd_lt(limits[0]), near.simd_lt(limits[1]));
    let long = if N == 16 { middle & bend(lines, 3).simd_lt(limits[2]) } else { zero.simd_lt(0) };
    let most = short.select(limits[3] + middle.select(limits[3], zero) + long.select(limits[3], zero), zero);
    let jumps = lines[after]
        - lines[before]
        - ((lines[before] - lines[before - 2] + lines[after + 2] - lines[after] + 2) >> 2);
    let most = (most - ((jumps.abs() - most * 4) >> 2).max(0)).max(0);
    let jumps = jumps.max(-most).min(most);
    unrolled!(i in N / 2 => {
        let share = |ramp: usize| zero + RAMPS[ramp][8 - N / 2 + i];
        let change = long.select(share(3), middle.select(share(2), share(1))) * jumps;
        lines[i] = (lines[i] + ((change + 32) >> 6)).limited();
        lines[N - 1 - i] = (lines[N - 1 - i] + ((zero + 32 - change) >> 6)).limited();
    });
}

/// How far both sides are from straight, over samples `gap` apart.
#[inline(always)]
fn bend<S: Simd, const N: usize>(lines: &[i16x32<S>; N], gap: usize) -> i16x32<S> {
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
        let mut stretches = Stretches::default();
        for line in [0, 8] {
            let at = if vertical { 8 + 16 * line } else { 128 + line };
            stretches[usize::from(deep)]
                .push(Stretch { at, strength: Strength { jump: 60 + line as i16, ..strength } });
        }
        filter(cpu, &mut square, 16, vertical, &stretches);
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
