//! The syntax of a block: its last diagonal that is not all zero, and the levels of a diagonal, given their means and scales.

use std::hint::select_unpredictable;
use std::ops::Range;

use fearless_simd::f32x8;
use fearless_simd::prelude::*;

use super::histogram::{CENTRE, Histogram, Prior, Streams};
use super::lanes::{Lanes, exp, with_lane};
use super::surroundings::Neighbours;
use super::{DIAGONALS, KINDS};
use crate::format::jpeg::blocks::{Block, nonzero};
use crate::format::jpeg::outline::ZIGZAG;

/// In 256ths of an octave above the step.
pub(super) const LEAST_SCALE: i32 = -1024;
/// Contexts: scales in sixths of an octave, and how far the mean is from a level, in 4.6ths of the scale.
const SCALES: usize = 33;
const OFFSETS: usize = 8;

/// Contexts of the last diagonal.
const REACHES: usize = 29;
const BUSYNESS: usize = 12;

/// What a block's levels so far say of the next. Each has histograms of its own.
#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Dc,
    Inner,
    /// On the last diagonal: after a symbol other than the central one, before any, and at a level that then cannot be zero.
    Begun,
    Waiting,
    Due,
}

/// For each place in zigzag order, 8 times its diagonal and its lane.
const PLACES: [u8; 64] = {
    let (mut places, mut at) = ([0; 64], 0);
    while at < 64 {
        places[ZIGZAG[at / 8][at % 8] as usize] = (8 * (at / 8 + at % 8) + at % 8) as u8;
        at += 1;
    }
    places
};

/// A block's levels, by diagonal and lane.
pub(super) type Diagonals = [[i16; 8]; 16];

/// Gives `visit` each place in a block and among its diagonals, as far as the `last` of those.
#[inline(always)]
pub(super) fn each_place(last: usize, mut visit: impl FnMut(usize, usize)) {
    let count = if last < 8 { (last + 1) * (last + 2) / 2 } else { 64 - (14 - last) * (15 - last) / 2 };
    for first in (0..count.min(64)).step_by(8) {
        (first..first + 8).for_each(|place| visit(place % 64, usize::from(PLACES[place % 64]) % 128));
    }
}

pub(super) fn lanes_of(diagonal: usize) -> Range<usize> {
    diagonal.saturating_sub(7)..diagonal.min(7) + 1
}

/// A logistic distribution for each lane.
#[derive(Clone, Copy)]
pub(super) struct Forecast<S: Simd> {
    /// In 256ths of a step, unless all are zero.
    pub mean: Option<Lanes<S>>,
    /// In 256ths of an octave above the step.
    pub scale: Lanes<S>,
}

/// A mean in 64ths, as a forecast has it. Both numbers are below `2^24`, so this is their quotient, rounded towards zero.
#[inline(always)]
pub(super) fn in_steps<S: Simd>(mean: Lanes<S>, step: Lanes<S>) -> Lanes<S> {
    ((mean << 2).to_float::<f32x8<S>>() / step.to_float::<f32x8<S>>()).to_int()
}

pub(super) struct LevelCoder {
    lasts: Vec<Histogram>,
    levels: Vec<Histogram>,
}

impl LevelCoder {
    pub fn new() -> Self {
        Self {
            lasts: vec![Histogram::UNUSED; KINDS * REACHES * BUSYNESS],
            levels: vec![Histogram::UNUSED; (Stage::Due as usize + 1) * SCALES * OFFSETS],
        }
    }

    #[inline(always)]
    pub fn code_last<S: Simd>(
        &mut self,
        simd: S,
        streams: &mut Streams,
        kind: usize,
        around: &Neighbours,
        block: &Block,
    ) -> usize {
        let Neighbours { above, left, corners, guide, .. } = *around;
        let reach = (3 * (above.last + left.last) + corners[0].last + corners[1].last + 2) >> 2;
        let count = 3 * (above.count + left.count) + corners[0].count + corners[1].count;
        let busyness =
            if kind == 2 { guide.last as usize } else { (count * count / 64 + 1).ilog2() as usize };
        let histogram =
            &mut self.lasts[(kind * REACHES + reach as usize) * BUSYNESS + busyness.min(BUSYNESS - 1)];
        let place = (nonzero(simd, block) | 1).ilog2();
        let prior = || Prior {
            mean: 128 * reach,
            slope: 16384 / (40 + 2 * reach.min(14)),
            strength: 8,
            impossible: None,
        };
        match streams {
            Streams::Writers([_, writer]) => {
                histogram.ready(prior).write(writer, (PLACES[place as usize] / 8).into())
            }
            Streams::Readers([_, reader]) => histogram.ready(prior).read(simd, reader).min(DIAGONALS - 1),
        }
    }

    /// Gives the diagonal's levels.
    #[inline(always)]
    pub fn code<S: Simd>(
        &mut self,
        streams: &mut Streams,
        (d, last): (usize, usize),
        Forecast { mean, scale }: Forecast<S>,
        given: Lanes<S>,
    ) -> Lanes<S> {
        let zero = Lanes::splat(scale.simd, 0);
        // A wide distribution's low bits are coded as they are, and its symbols stand for the rest.
        let dropped = ((scale - 128) >> 8).max(0);
        let coarse = scale - (dropped << 8);
        let (mut contexts, half) =
            ((((coarse - LEAST_SCALE) * 6) >> 8) * OFFSETS as i32, (zero + 128) << dropped);
        let (mut centres, mut flips) = (-((half - 128) >> 8), zero);
        if let Some(mean) = mean {
            centres = (mean - half + 256) >> 8;
            let fraction = (mean - half + 128 - (centres << 8)) >> dropped;
            let offset = (((fraction.abs() * exp(-coarse + 8 * 256)) >> 8) * 73 + 2048) >> 12;
            (contexts, flips) = (contexts + offset.min(OFFSETS as i32 - 1), fraction >> 31);
        }
        let (stage, inside) = (
            if d == 0 {
                Stage::Dc
            } else if d < last {
                Stage::Inner
            } else {
                Stage::Waiting
            },
            lanes_of(d),
        );
        let inside = (1 << inside.end) - (1 << inside.start);
        let is_plain = stage == Stage::Waiting && (centres | dropped).simd_ne(0).to_bitmask() & inside == 0;
        let rests = (((given - centres) >> dropped) ^ flips) - flips;
        let (contexts, mut symbols) =
            ((stage, is_plain, contexts.to_array()), rests.clamp(-CENTRE, CENTRE) + CENTRE);
        match streams {
            Streams::Writers(writers) => {
                let given = symbols.to_array();
                self.each_lane(
                    d,
                    contexts,
                    #[inline(always)]
                    |u, histogram| histogram.write(&mut writers[u % 2], given[u % 8] as usize),
                );
            }
            Streams::Readers(readers) => self.each_lane(
                d,
                contexts,
                #[inline(always)]
                |u, histogram| {
                    let symbol = histogram.read(scale.simd, &mut readers[u % 2]);
                    symbols = with_lane(symbols, u, symbol as i32);
                    symbol
                },
            ),
        }
        let mut levels = ((((symbols - CENTRE) ^ flips) - flips) << dropped) + centres;
        let mut unfinished =
            ((symbols - CENTRE).abs().simd_ge(CENTRE) | dropped.simd_gt(0)).to_bitmask() & inside;
        while unfinished != 0 {
            let u = unfinished.trailing_zeros() as usize % 8;
            let (found, flip, bits) =
                (streams.escaped(symbols[u] - CENTRE, rests[u]), flips[u], dropped[u] as u32);
            let rest = ((found ^ flip) - flip) << bits | streams.raw(bits, given[u] - centres[u]);
            (levels, unfinished) = (with_lane(levels, u, rest + centres[u]), unfinished & (unfinished - 1));
        }
        levels << 16 >> 16
    }

    /// Gives `code` each lane's histogram, and takes its symbol. If the diagonal `is_plain`, the central symbol is a level of zero.
    #[inline(always)]
    fn each_lane(
        &mut self,
        d: usize,
        (mut stage, is_plain, contexts): (Stage, bool, [i32; 8]),
        mut code: impl FnMut(usize, &mut Histogram) -> usize,
    ) {
        if stage != Stage::Waiting {
            let histograms = &mut self.levels[stage as usize * SCALES * OFFSETS..];
            for u in lanes_of(d) {
                let context = contexts[u % 8] as usize;
                code(u, histograms[context].ready(|| prior(stage, context)));
            }
            return;
        }
        for u in lanes_of(d) {
            let is_due = (stage == Stage::Waiting) & is_plain & (u == d.min(7));
            let (own, context) = (select_unpredictable(is_due, Stage::Due, stage), contexts[u % 8] as usize);
            let symbol =
                code(u, self.levels[own as usize * SCALES * OFFSETS + context].ready(|| prior(own, context)));
            stage = select_unpredictable(symbol == CENTRE as usize, stage, Stage::Begun);
        }
    }
}

#[cold]
fn prior(stage: Stage, context: usize) -> Prior {
    /// `512 * 2^(4 - (i + 0.5) / 6)`.
    const SLOPES: [i32; 6] = [7732, 6889, 6137, 5468, 4871, 4340];
    let (scale, offset) = (context / OFFSETS, (context % OFFSETS) as i32);
    let (slope, impossible) =
        (SLOPES[scale % 6] >> (scale / 6), (stage == Stage::Due).then_some(CENTRE as usize));
    Prior { mean: 256 * CENTRE + (offset * 28672 / slope).min(128), slope, strength: 64, impossible }
}
