//! A block of a reference plane at any eighth of a sample, by a separable eight-tap filter.

use super::block;
use super::cpu::Cpu;
use super::lanes::{Lanes, by_lanes};
use super::surface::Surface;

/// Taps before a sample, and taps in all.
const BEFORE: usize = 3;
const TAPS: usize = 8;

/// `sinc(x) sinc(x / 4)` at each eighth, in 32768ths that sum to one. Whole positions are copied.
static FILTERS: [[i16; TAPS]; 8] = [
    [0, 0, 0, 0, 0, 0, 0, 0],
    [-330, 1120, -3103, 31868, 4209, -1438, 475, -33],
    [-493, 1817, -4991, 29275, 9263, -3004, 1031, -130],
    [-507, 2077, -5711, 25274, 14775, -4437, 1567, -270],
    [-414, 1958, -5440, 20281, 20279, -5440, 1958, -414],
    [-270, 1567, -4437, 14775, 25274, -5711, 2077, -507],
    [-130, 1031, -3004, 9263, 29275, -4991, 1817, -493],
    [-33, 475, -1438, 4209, 31868, -3103, 1120, -330],
];

/// The side of the largest block with its taps.
const SPAN: usize = 64 + TAPS;

/// Scratch memory for [`Interpolator::fetch`].
pub(crate) struct Interpolator {
    /// For blocks that reach over the plane's border.
    bordered: Vec<[i16; SPAN]>,
    between: Vec<i16>,
}

impl Default for Interpolator {
    fn default() -> Self {
        Self { bordered: vec![[0; SPAN]; SPAN], between: vec![0; SPAN * 64] }
    }
}

impl Interpolator {
    /// Fills `block`, which is `width` wide, from a position in eighths of a sample.
    pub fn fetch(
        &mut self,
        cpu: Cpu,
        surface: &Surface,
        eighths: (isize, isize),
        width: usize,
        block: &mut [i16],
    ) {
        let height = block.len() >> width.trailing_zeros();
        let (left, top) = ((eighths.0 >> 3) - BEFORE as isize, (eighths.1 >> 3) - BEFORE as isize);
        let span = (width + TAPS - 1, height + TAPS - 1);
        let (from, stride) = match surface.inside((left, top), span) {
            Some(samples) => (samples, surface.stride),
            None => {
                surface.copy((left, top), span, &mut self.bordered);
                (self.bordered.as_flattened(), SPAN)
            }
        };
        let pass = |from: (&[i16], usize), across: bool, phase: isize, to: &mut [i16]| {
            filter(cpu, width, from, across, &FILTERS[phase as usize % 8], to);
        };
        match (eighths.0 & 7, eighths.1 & 7) {
            (0, 0) => block::copy(width, height, (&from[BEFORE * stride + BEFORE..], stride), (block, width)),
            (across, 0) => pass((&from[BEFORE * stride..], stride), true, across, block),
            (0, down) => pass((&from[BEFORE..], stride), false, down, block),
            (across, down) => {
                pass((from, stride), true, across, &mut self.between[..width * span.1]);
                pass((&self.between, width), false, down, block);
            }
        }
    }
}

fn filter(cpu: Cpu, width: usize, from: (&[i16], usize), across: bool, taps: &[i16; TAPS], to: &mut [i16]) {
    #[inline(always)]
    fn sum<L: Lanes>(samples: [L; TAPS], taps: &[L; TAPS]) -> L {
        let mut sum = samples[0].scaled(taps[0]);
        for tap in 1..TAPS {
            sum = sum + samples[tap].scaled(taps[tap]);
        }
        sum
    }
    #[inline(always)]
    fn rows<L: Lanes, const W: usize>(
        token: L::Token,
        from: (&[i16], usize),
        across: bool,
        taps: &[i16; TAPS],
        to: &mut [i16],
    ) {
        let (mut weights, mut samples) = ([L::all(token, 0); TAPS], [L::all(token, 0); TAPS]);
        for tap in 0..TAPS {
            weights[tap] = L::all(token, taps[tap]);
        }
        let rows = to.as_chunks_mut::<W>().0;
        for x in (0..W).step_by(L::COUNT) {
            if across {
                for (y, row) in rows.iter_mut().enumerate() {
                    let from = &from.0[y * from.1..][..W + TAPS - 1];
                    for tap in 0..TAPS {
                        samples[tap] = L::take(token, &from[x + tap..], W);
                    }
                    sum(samples, &weights).put(&mut row[x..], W);
                }
                continue;
            }
            // Going down, each row is loaded once and handed from tap to tap.
            for (y, sample) in samples[1..].iter_mut().enumerate() {
                *sample = L::take(token, &from.0[y * from.1 + x..], W);
            }
            for (y, row) in rows.iter_mut().enumerate() {
                let [_, a, b, c, d, e, f, g] = samples;
                samples = [a, b, c, d, e, f, g, L::take(token, &from.0[(y + TAPS - 1) * from.1 + x..], W)];
                sum(samples, &weights).put(&mut row[x..], W);
            }
        }
    }
    by_lanes!(cpu, width, rows(from, across, taps, to));
}

/// Replaces a block by its mean with another.
pub(crate) fn average(cpu: Cpu, block: &mut [i16], other: &[i16]) {
    #[inline(always)]
    fn rows<L: Lanes, const W: usize>(token: L::Token, block: &mut [i16], other: &[i16]) {
        for (samples, others) in block.chunks_exact_mut(L::COUNT).zip(other.chunks_exact(L::COUNT)) {
            ((L::take(token, samples, W) + L::take(token, others, W) + L::all(token, 1)) >> 1)
                .put(samples, W);
        }
    }
    by_lanes!(cpu, block.len().min(32), rows(block, other));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::cpu::{assert_paths_agree, noise};
    use crate::picture::SAMPLE_LIMIT;

    fn fetched(cpu: Cpu, samples: &[i16], eighths: (isize, isize), size: (usize, usize)) -> Vec<i16> {
        let mut block = vec![0; size.0 * size.1];
        Interpolator::default().fetch(
            cpu,
            &Surface { samples, stride: 100, size: (90, 80) },
            eighths,
            size.0,
            &mut block,
        );
        block
    }

    #[test]
    fn a_wave_is_moved_by_fractions_of_a_sample() {
        let wave = |x: f64, y: f64| 3000.0 * (0.5 * x + 0.3 * y).sin();
        let samples: Vec<i16> =
            (0..8000).map(|i| wave(f64::from(i % 100), f64::from(i / 100)).round() as i16).collect();
        for (across, down) in (0..64).map(|phase| (80 + phase % 8, 80 + phase / 8)) {
            for (i, found) in
                fetched(Cpu::current(), &samples, (across, down), (8, 4)).into_iter().enumerate()
            {
                let wanted = wave(across as f64 / 8.0 + (i % 8) as f64, down as f64 / 8.0 + (i / 8) as f64);
                assert!((f64::from(found) - wanted).abs() < 30.0);
            }
        }
    }

    #[test]
    fn far_outside_the_plane_is_its_corner() {
        let samples = noise(1, 8000, SAMPLE_LIMIT);
        assert_eq!(fetched(Cpu::current(), &samples, (-8000, -800), (4, 4)), [samples[0]; 16]);
        assert_eq!(fetched(Cpu::current(), &samples, (8000, 800), (4, 4)), [samples[7989]; 16]);
    }

    #[test]
    fn every_path_agrees() {
        let samples: Vec<i16> = noise(2, 8000, 1).iter().map(|sign| sign * SAMPLE_LIMIT).collect();
        for size in block::shapes() {
            for eighths in [(44, 44), (-13, 40), (48, 621)] {
                assert_paths_agree(|cpu| {
                    let mut block = fetched(cpu, &samples, eighths, size);
                    average(cpu, &mut block, &samples);
                    block
                });
            }
        }
    }
}
