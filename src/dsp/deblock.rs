//! Smoothing the jump between two blocks, four lines at a time.
//!
//! The jump is what the slopes on both sides do not explain. One that quantisation could have made
//! is spread over a ramp, as long a one as both sides are smooth for; a larger one is a real edge.

use super::block::high_product;
use crate::picture::SAMPLE_LIMIT;

/// Lines filtered together.
const LINES: usize = 4;

/// How hard one stretch of an edge is filtered, in working samples.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Strength {
    /// The most of a jump that is removed. Larger jumps lose less and less.
    pub jump: i32,
    pub gain: i32,
    /// How much the sides may bend under a long ramp.
    pub bend: i32,
    /// How much they may bend under any.
    pub roughness: i32,
}

/// Filters the vertical edge to the left of `at`, changing at most `reach` samples on each side.
#[inline(always)]
pub(crate) fn vertical(samples: &mut [i16], stride: usize, at: usize, reach: usize, strength: Strength) {
    filter::<true>(samples, stride, at, reach, strength);
}

/// The same for the horizontal edge above `at`.
#[inline(always)]
pub(crate) fn horizontal(samples: &mut [i16], stride: usize, at: usize, reach: usize, strength: Strength) {
    filter::<false>(samples, stride, at, reach, strength);
}

#[inline(always)]
fn filter<const VERTICAL: bool>(
    samples: &mut [i16],
    stride: usize,
    at: usize,
    reach: usize,
    strength: Strength,
) {
    let (across, along) = if VERTICAL { (1, stride) } else { (stride, 1) };
    let near = &samples[at - 3 * across..][..5 * across + (LINES - 1) * along + 1];
    let bend = |at: usize| i32::from(near[at] - 2 * near[at + across] + near[at + 2 * across]).abs();
    if bend(0) + bend(3 * across) + bend(3 * along) + bend(3 * along + 3 * across) >= strength.roughness {
        return;
    }
    let _ = (reach >= 8 && ramp::<VERTICAL, 16>(samples, stride, at, strength))
        || (reach >= 4 && ramp::<VERTICAL, 8>(samples, stride, at, strength))
        || ramp::<VERTICAL, 4>(samples, stride, at, strength);
}

/// Lays a ramp of `N` samples over the edge, unless the sides bend too much for it.
#[inline(always)]
fn ramp<const VERTICAL: bool, const N: usize>(
    samples: &mut [i16],
    stride: usize,
    at: usize,
    strength: Strength,
) -> bool {
    let (across, along) = if VERTICAL { (1, stride) } else { (stride, 1) };
    let samples = &mut samples[at - N / 2 * across..][..(N - 1) * across + (LINES - 1) * along + 1];
    let lines =
        |i: usize| -> [i32; LINES] { std::array::from_fn(|line| samples[i * across + line * along].into()) };
    let (first, before, after, last) = (lines(0), lines(N / 2 - 1), lines(N / 2), lines(N - 1));
    let span = N as i32 / 2 - 1;
    if N > 4 {
        let (inner_before, inner_after) = (lines(N / 4), lines(3 * N / 4 - 1));
        let bend = |near: i32, inner: i32, far: i32| {
            (span * (inner - near) - (N as i32 / 4 - 1) * (far - near)).abs()
        };
        let total: i32 = (0..LINES)
            .map(|l| bend(before[l], inner_before[l], first[l]) + bend(after[l], inner_after[l], last[l]))
            .sum();
        if total >= strength.bend * span {
            return false;
        }
    }
    let jumps: [i16; LINES] = std::array::from_fn(|l| {
        let slope = ((before[l] - first[l] + last[l] - after[l]) * (2048 / span) + 2048) >> 12;
        let jump = after[l] - before[l] - slope;
        let most = (strength.jump - ((jump.abs() - 2 * strength.jump) >> 2).max(0)).max(0);
        ((jump.clamp(-most, most) * strength.gain) >> 4) as i16
    });
    let weights: [i16; N] = std::array::from_fn(|i| {
        let (i, n) = (i as i32, N as i32);
        ((2 * i + 1 - if 2 * i < n { 0 } else { 2 * n }) * (16384 / n)) as i16
    });
    let moved = |sample: i16, jump: i16, weight: i16| {
        (sample + ((high_product(jump, weight) + 1) >> 1)).clamp(-SAMPLE_LIMIT, SAMPLE_LIMIT)
    };
    if VERTICAL {
        for (line, jump) in jumps.into_iter().enumerate() {
            let row = &mut samples[line * stride..][..N];
            (0..N).for_each(|i| row[i] = moved(row[i], jump, weights[i]));
        }
    } else {
        for (i, weight) in weights.into_iter().enumerate() {
            let row = &mut samples[i * stride..][..LINES];
            (0..LINES).for_each(|line| row[line] = moved(row[line], jumps[line], weight));
        }
    }
    true
}

#[cfg(test)]
mod tests {
    use super::*;

    const STRENGTH: Strength = Strength { jump: 200, gain: 64, bend: 100, roughness: 100 };

    #[test]
    fn a_small_jump_becomes_a_ramp_either_way() {
        let mut rows: Vec<i16> = (0..64).map(|i| if i % 16 < 8 { 0 } else { 160 }).collect();
        let mut columns: Vec<i16> = (0..64).map(|i| if i < 32 { 0 } else { 160 }).collect();
        vertical(&mut rows, 16, 8, 8, STRENGTH);
        horizontal(&mut columns, 4, 32, 8, STRENGTH);
        for i in 0..64 {
            assert_eq!((rows[i], columns[i]), (5 + i as i16 % 16 * 10, 5 + i as i16 / 4 * 10));
        }
    }

    #[test]
    fn real_edges_and_even_slopes_are_left_alone() {
        for shape in [|x: i16| if x < 8 { -2000 } else { 2000 }, |x: i16| 20 * x] {
            let source: Vec<i16> = (0..64).map(|i| shape(i % 16)).collect();
            let mut filtered = source.clone();
            vertical(&mut filtered, 16, 8, 8, STRENGTH);
            assert_eq!(filtered, source);
        }
    }
}
