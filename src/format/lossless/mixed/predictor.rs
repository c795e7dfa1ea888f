//! The predictions of a pixel's samples: a cascade of fits, each nearer and smaller than the one before,
//! and each predicting what that one left over.

use super::FRACTION_BITS;
use super::Strength;
use super::fit::{Fit, Shape};
use super::window::{CELL, GUIDE, OWN, Offset, Window};
use crate::dsp::cpu::Cpu;

const MOST_VALUES: usize = 48;
const STAGES: usize = 3;

/// Pairs of neighbours, the most telling first. Differences between adjacent pixels are nearly
/// uncorrelated, so a few sweeps are enough to solve for them.
#[rustfmt::skip]
const PAIRS: [(Offset, Offset); 23] = [
    ((-1, 0), (0, -1)), ((-1, -1), (0, -1)), ((1, -1), (0, -1)), ((-2, 0), (-1, 0)), ((0, -2), (0, -1)),
    ((1, -2), (1, -1)), ((-2, -1), (-1, -1)), ((-1, -2), (-1, -1)), ((2, -1), (1, -1)), ((-3, 0), (-2, 0)),
    ((0, -3), (0, -2)), ((2, -2), (1, -2)), ((-2, -2), (-1, -2)), ((3, -1), (2, -1)), ((-3, -1), (-2, -1)),
    ((1, -3), (1, -2)), ((-1, -3), (-1, -2)), ((-4, 0), (-3, 0)), ((0, -4), (0, -3)), ((2, -3), (2, -2)),
    ((-2, -3), (-2, -2)), ((3, -2), (2, -2)), ((-3, -2), (-2, -2)),
];
/// The guide's pairs. One follows each of the first own pairs.
#[rustfmt::skip]
pub(in crate::format::lossless) const GUIDE_PAIRS: [(Offset, Offset); 8] = [
    ((0, 0), (0, -1)), ((-1, 0), (0, -1)), ((1, 0), (0, 0)), ((0, 1), (0, 0)),
    ((-1, -1), (0, -1)), ((1, -1), (0, -1)), ((1, 1), (0, 1)), ((-1, 1), (0, 1)),
];

/// The one fit at strength `Normal`, and the three at `Best`.
const ALONE: Shape = Shape { span_bits: 4, memory: 3, ridge: 4000, sweeps: 1 };
const SHORT: [Shape; 3] = [
    Shape { span_bits: 4, memory: 4, ridge: 2000, sweeps: 2 },
    Shape { span_bits: 2, memory: 3, ridge: 20_000, sweeps: 2 },
    Shape { span_bits: 1, memory: 2, ridge: 20_000, sweeps: 2 },
];
const LONG: [Shape; 3] = [
    Shape { span_bits: 5, sweeps: 1, ..SHORT[0] },
    Shape { span_bits: 3, ..SHORT[1] },
    Shape { span_bits: 2, sweeps: 1, ..SHORT[2] },
];

pub(super) struct Predictor {
    channels: usize,
    /// Two neighbours, and a place in their cells.
    taps: Vec<((Offset, Offset), usize)>,
    /// Where those are in the window, for the first pixel of this row.
    indices: Vec<(usize, usize)>,
    /// The channels' own places, and then the taps.
    values: [i32; MOST_VALUES],
    main: Fit<32>,
    /// At strength `Best`, the fits before and after that one.
    others: Option<(Fit<MOST_VALUES>, Fit<16>)>,
}

impl Predictor {
    pub fn new(cpu: Cpu, strength: Strength, channels: usize, is_guided: bool, width: usize) -> Self {
        let mut taps = Vec::new();
        for (index, &pair) in PAIRS.iter().enumerate() {
            taps.extend((0..channels).map(|channel| (pair, OWN + channel)));
            if let Some(&pair) = GUIDE_PAIRS.get(index).filter(|_| is_guided) {
                taps.extend((0..channels).map(|channel| (pair, GUIDE + channel)));
            }
        }
        let shapes = match strength {
            Strength::Normal => None,
            Strength::Best { has_long_spans } => Some(if has_long_spans { LONG } else { SHORT }),
        };
        let others = shapes.map(|[wide, _, near]| {
            (Fit::new(cpu, wide, channels, width), Fit::new(cpu, near, channels, width))
        });
        let main = Fit::new(cpu, shapes.map_or(ALONE, |[_, middle, _]| middle), channels, width);
        taps.truncate(if others.is_some() { MOST_VALUES } else { main.values.len() } - channels);
        Self { channels, taps, indices: Vec::new(), values: [0; MOST_VALUES], main, others }
    }

    pub fn start_row(&mut self, window: &Window) {
        let index = |offset, place| window.index(0, offset) * CELL + place;
        self.indices.clear();
        self.indices.extend(self.taps.iter().map(|&((a, b), place)| (index(a, place), index(b, place))));
    }

    #[inline(always)]
    pub fn start_pixel(&mut self, window: &Window, x: usize, y: usize) {
        let cells = window.cells[x..].as_flattened();
        for (value, &(a, b)) in self.values[self.channels..].iter_mut().zip(&self.indices) {
            *value = (cells[a] - cells[b]) << FRACTION_BITS;
        }
        self.main.start(x, y, &self.values);
        if let Some((wide, near)) = &mut self.others {
            wide.start(x, y, &self.values);
            near.start(x, y, &self.values);
        }
    }

    /// The base, and the prediction after each stage. The last stands in for those that are lacking.
    #[inline(always)]
    pub fn predict(&self, channel: usize, base: i32) -> [i32; STAGES + 1] {
        let main = base + self.main.predict(channel);
        let Some((wide, near)) = &self.others else { return [base, main, main, main] };
        let wide = wide.predict(channel);
        [base, base + wide, main + wide, main + wide + near.predict(channel)]
    }

    #[inline(always)]
    pub fn learn(&mut self, channel: usize, stages: [i32; STAGES + 1], sample: i32) {
        let left = |stage: usize| (sample << FRACTION_BITS) - stages[stage];
        self.main.values[channel] = left(usize::from(self.others.is_some()));
        if let Some((wide, near)) = &mut self.others {
            (wide.values[channel], near.values[channel]) = (left(0), left(2));
        }
    }

    /// Bits grow with the logarithm of an error, so a pixel's values are divided by the sum of its scales.
    #[inline(always)]
    pub fn finish_pixel(&mut self, scales: i32) {
        let doubt = scales + 64;
        let shift = doubt.ilog2().saturating_sub(8);
        let gain = (1 << 21) / (doubt >> shift);
        self.main.observe(shift, gain);
        if let Some((wide, near)) = &mut self.others {
            wide.observe(shift, gain);
            near.observe(shift, gain);
        }
    }
}
