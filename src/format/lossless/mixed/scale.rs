//! How large a sample's error is likely to be: a weighted sum of the errors and slopes around it, with
//! weights that follow the gradient of the code length.

use super::window::{ERROR, GUIDE, MEAN, NORTH, NORTH_EAST, NORTH_WEST, OWN, WEST, Window};
use super::{FRACTION_BITS, Pixel};
use crate::dsp::cpu::{Cpu, on_cpu};
use crate::dsp::least_squares::dot;

/// Magnitudes, all below 2^24.
pub(super) struct Clues([i32; 16]);

impl Clues {
    /// `errors` are those of the pixel's earlier channels, and `first` is its first sample. `mean` is the
    /// prediction of the channel's own value, and `dissent` how far an earlier stage's is from it.
    #[inline(always)]
    pub fn new(
        window: &Window,
        x: usize,
        channel: usize,
        errors: Pixel,
        first: i32,
        mean: i32,
        dissent: i32,
    ) -> Self {
        let (own, error) = (OWN + channel, ERROR + channel);
        let cell = |offset| window.cell(x, offset);
        let (w, n, nw, ne) = (cell(WEST), cell(NORTH), cell(NORTH_WEST), cell(NORTH_EAST));
        let at = |offset| cell(offset)[error];
        let other = |turn: usize| w[ERROR + (channel + turn) % 3] + n[ERROR + (channel + turn) % 3];
        let slopes = (w[own] - nw[own]).abs() + (n[own] - nw[own]).abs() + (n[own] - ne[own]).abs();
        let jump = if channel == 0 { 0 } else { (first - w[OWN]).abs() + (first - n[OWN]).abs() };
        Self([
            w[error],
            n[error],
            (nw[error] + ne[error]) >> 1,
            (at((-2, 0)) + at((0, -2))) >> 1,
            (at((-2, -1)) + at((2, -1)) + at((-1, -2)) + at((1, -2))) >> 2,
            (w[error + MEAN] + ne[error + MEAN]) >> 1,
            1 << (FRACTION_BITS - 1),
            errors[0],
            errors[1],
            other(1) >> 1,
            other(2) >> 1,
            slopes << (FRACTION_BITS - 3),
            ((mean - (w[own] << FRACTION_BITS)).abs() + (mean - (n[own] << FRACTION_BITS)).abs()) >> 2,
            2 * dissent,
            jump << (FRACTION_BITS - 3),
            (cell((0, 0))[GUIDE + channel] - n[GUIDE + channel]).abs() << (FRACTION_BITS - 2),
        ])
    }

    /// The sum of three means of the nearest errors.
    pub fn near(&self) -> i32 {
        self.0[0] + self.0[1] + self.0[2]
    }

    /// The running mean of the errors.
    pub fn wide(&self) -> i32 {
        self.0[5]
    }
}

#[derive(Clone)]
pub(super) struct Scale {
    /// With 20 fraction bits.
    weights: [i32; 16],
}

impl Scale {
    pub fn new() -> Self {
        Self { weights: [8, 8, 8, 6, 6, 14, 4, 4, 4, 0, 0, 2, 2, 4, 2, 0].map(|weight| weight << 14) }
    }

    #[inline(always)]
    pub fn estimate(&self, cpu: Cpu, clues: &Clues) -> i32 {
        let sum = on_cpu!(cpu, dot(&self.weights, &clues.0));
        (sum >> 20).clamp((4 + (clues.wide() >> 3)).into(), 1 << 22) as i32
    }

    /// Each weight moves by `(error / scale - 1) * clue / scale`, both in 256ths and both capped.
    #[inline(always)]
    pub fn learn(&mut self, cpu: Cpu, clues: &Clues, scale: i32, error: i32) {
        let shift = scale.ilog2().saturating_sub(8);
        let inverse = (1 << 16) / ((scale >> shift) + 8);
        let excess = (((error.min(4 * scale) - scale) >> shift) * inverse) >> 8;
        on_cpu!(cpu, {
            let mut weights = self.weights;
            for (weight, clue) in weights.iter_mut().zip(&clues.0) {
                let share = (((clue >> shift).min(1 << 14) * inverse) >> 8).min(2048);
                *weight = (*weight + ((share * excess + 128) >> 8)).clamp(-1 << 19, 1 << 21);
            }
            self.weights = weights;
        });
    }
}
