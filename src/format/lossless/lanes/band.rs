//! Sixteen rows of a layer, coded side by side, a tile of steps at a time.

use fearless_simd::prelude::*;

use super::super::mixed::Layer;
use super::distribution::Distribution;
use super::fit::{Fit, MOST_VALUES, OBSERVED, ROUNDED_BITS};
use super::repeat::{Candidate, Repeats};
use super::scale::{CLUES, Clues, FEW_CLUES, Scale};
use super::taps::{FIRST_REACH, FIRST_TAPS, taps};
use super::window::{ERROR, HISTORY, MEAN_ERROR, OWN, Place, SKEW, TILE, Window};
use super::{FRACTION_BITS, Tier};
use crate::dsp::cpu::{Cpu, on_simd};
use crate::dsp::lanes::unrolled;
use crate::dsp::wide::{LANES, Mask, Wide, load, reciprocal, store, transpose};
use crate::entropy::rans::LaneCoder;

/// A band takes this many steps more than its width: a tile before the first lane starts, and the last lane's lag.
const MARGIN: usize = TILE + SKEW * LANES;

/// A loop, which is written out if it is known to run so many times.
macro_rules! each {
    ($index:ident in $count:expr, or $known:literal if $is_known:expr => $body:block) => {
        if $is_known {
            unrolled!($index in $known => $body);
        } else {
            #[allow(clippy::needless_range_loop, reason = "the other form needs an index")]
            for $index in 0..$count $body
        }
    };
}

pub(crate) struct Band<'a> {
    layer: Layer<'a>,
    tier: Tier,
    width: usize,
    height: usize,
    channels: usize,
    /// Each channel's rows, with room at both ends for the lanes that are outside.
    rows: Vec<i32>,
    stride: usize,
    taps: Vec<[Place; 2]>,
    window: Window,
    fit: Fit,
    scales: [Scale; 3],
    repeats: [Repeats; 3],
}

/// Where the lanes are.
#[derive(Clone, Copy)]
struct Step<S: Simd> {
    /// Within the tile.
    number: usize,
    is_active: Mask<S>,
    is_before_row: Mask<S>,
}

impl<'a> Band<'a> {
    pub fn new(layer: Layer<'a>, tier: Tier, (width, height): (usize, usize), channels: usize) -> Self {
        let (tiles, values) = ((width + MARGIN).div_ceil(TILE), tier.values(channels));
        let stride = tiles * TILE + MARGIN;
        Self {
            taps: taps(channels, !layer.guides.is_empty()).take(values - channels).collect(),
            layer,
            tier,
            width,
            height,
            channels,
            rows: vec![0; channels * LANES * stride],
            stride,
            window: Window::new(channels, tiles * TILE),
            fit: Fit::new(channels, values.next_multiple_of(LANES), tiles.div_ceil(tier.span())),
            scales: [(); 3].map(|()| Scale::new()),
            repeats: Default::default(),
        }
    }

    /// Whether the band that starts at a row is the last of its stream. A stream has whole bands of about `2^16` pixels, since
    /// an encoder holds all its symbols.
    pub fn ends_stream(&self, top: usize) -> bool {
        top + LANES >= self.height
            || (top / LANES + 1).is_multiple_of((1_usize << 16).div_ceil(LANES * self.width))
    }

    /// The samples to write, or those that were read.
    pub fn row(&mut self, channel: usize, lane: usize) -> &mut [i32] {
        &mut self.rows[(channel * LANES + lane) * self.stride + MARGIN..][..self.width]
    }

    /// Codes the band that starts at a row. Bands must come in order.
    pub fn code<C: LaneCoder>(&mut self, cpu: Cpu, coder: &mut C, top: usize) {
        let is_common = self.tier == Tier::Fast && self.channels == 3 && self.layer.guides.is_empty();
        if !(is_common && on_simd!(cpu, simd => self.code_common(simd, coder, top))) {
            on_simd!(cpu, simd => self.code_tiles::<_, C, false>(simd, coder, top));
        }
    }

    /// Says whether it has. Vectors of 128 bits do without this copy of the code, which for them takes longer to compile than
    /// all the rest of the crate.
    #[inline(always)]
    fn code_common<S: Simd, C: LaneCoder>(&mut self, simd: S, coder: &mut C, top: usize) -> bool {
        if const { S::i32s::LEN >= 8 } {
            self.code_tiles::<S, C, true>(simd, coder, top);
        }
        S::i32s::LEN >= 8
    }

    #[inline(always)]
    fn code_tiles<S: Simd, C: LaneCoder, const IS_COMMON: bool>(
        &mut self,
        simd: S,
        coder: &mut C,
        top: usize,
    ) {
        let (tiles, span) = ((self.width + MARGIN).div_ceil(TILE), self.tier.span());
        let (zero, lanes) = (Wide::splat(simd, 0), Wide::from_fn(simd, |lane| lane as i32));
        let (mut samples, mut values) = ([[zero; TILE]; 3], [zero; MOST_VALUES]);
        self.window.start_band();
        for tile in 0..tiles {
            let left = (tile * TILE) as isize - TILE as isize;
            if !C::READS {
                self.move_samples::<S, false>(tile, &mut samples);
            }
            self.window.start_tile(tile);
            for (channel, guide) in self.layer.guides.iter().enumerate() {
                self.window.set_guide(channel, guide, (left, top));
            }
            if tile % span == 0 {
                self.fit.solve(simd, tile / span);
            }
            for number in 0..TILE {
                let x = lanes * -(SKEW as i32) + (left as i32 + number as i32);
                let is_inside =
                    x.simd_lt(self.width as i32) & lanes.simd_lt((self.height - top).min(LANES) as i32);
                let step = Step { number, is_active: is_inside & !x.simd_lt(0), is_before_row: x.simd_lt(0) };
                if IS_COMMON {
                    self.code_step::<S, C, FEW_CLUES, true>(coder, step, &mut values, &mut samples);
                } else if self.tier == Tier::Fast {
                    self.code_step::<S, C, FEW_CLUES, false>(coder, step, &mut values, &mut samples);
                } else {
                    self.code_step::<S, C, CLUES, false>(coder, step, &mut values, &mut samples);
                }
                if top == 0 {
                    self.window.repeat_first_lane(number);
                }
            }
            self.window.finish_tile(tile, if IS_COMMON { FIRST_REACH } else { HISTORY });
            if (tile + 1) % span == 0 || tile + 1 == tiles {
                self.fit.finish_span(simd, tile / span);
                for (scale, repeats) in self.scales.iter_mut().zip(&mut self.repeats).take(self.channels) {
                    scale.finish_span(simd);
                    if self.tier == Tier::Normal {
                        repeats.finish_span(simd);
                    }
                }
            }
            if C::READS {
                self.move_samples::<S, true>(tile, &mut samples);
            }
        }
    }

    /// Between the rows and a tile's steps.
    #[inline(always)]
    fn move_samples<S: Simd, const TO_ROWS: bool>(
        &mut self,
        tile: usize,
        samples: &mut [[Wide<S>; TILE]; 3],
    ) {
        for (samples, rows) in samples.iter_mut().zip(self.rows.chunks_exact_mut(LANES * self.stride)) {
            if TO_ROWS {
                transpose(samples);
            }
            for (lane, samples) in samples.iter_mut().enumerate() {
                let row = &mut rows[lane * self.stride + SKEW * (LANES - lane) + tile * TILE..];
                if TO_ROWS { store(*samples, row) } else { *samples = load(samples.simd, row) }
            }
            if !TO_ROWS {
                transpose(samples);
            }
        }
    }

    /// A pixel in each lane. `IS_COMMON` tells the compiler that it has three channels, no guide and the quickest tier.
    #[inline(always)]
    #[expect(unused_assignments, reason = "no channel follows the last")]
    fn code_step<S: Simd, C: LaneCoder, const COUNT: usize, const IS_COMMON: bool>(
        &mut self,
        coder: &mut C,
        step: Step<S>,
        values: &mut [Wide<S>; MOST_VALUES],
        samples: &mut [[Wide<S>; TILE]; 3],
    ) {
        let Self { window, fit, layer, .. } = self;
        let (channels, taps, is_guided) = match IS_COMMON {
            true => (3, &FIRST_TAPS[..], false),
            false => (self.channels.min(3), &self.taps[..], !layer.guides.is_empty()),
        };
        let (simd, number) = (values[0].simd, step.number);
        let zero = Wide::splat(simd, 0);
        let mut sums = [zero + (1 << (ROUNDED_BITS - FRACTION_BITS)); 3];
        each!(tap in taps.len().min(MOST_VALUES - channels), or 9 if IS_COMMON => {
            let (at, [a, b]) = (channels + tap, taps[tap]);
            values[at] = window.get(simd, number, a) - window.get(simd, number, b);
            for (sum, weights) in sums.iter_mut().zip(&fit.rounded) {
                *sum += values[at] * weights[at];
            }
        });
        let learns = number & (self.tier.span() * TILE / OBSERVED - 1) == 0;
        let (mut errors, mut level, mut doubt) = ([zero; 3], zero, zero + (1 << FRACTION_BITS));
        each!(channel in channels, or 3 if IS_COMMON => {
            // Twice the mean of two neighbours, each with the change from it in the guide; and twice what the fit adds.
            let mut base = window.get(simd, number, Place::new(OWN + channel, (-1, 0)))
                + window.get(simd, number, Place::new(OWN + channel, (0, -1)))
                + (level << 1);
            if is_guided {
                base += (window.get(simd, number, Place::guide(channel, (0, 0))) << 1)
                    - window.get(simd, number, Place::guide(channel, (-1, 0)))
                    - window.get(simd, number, Place::guide(channel, (0, -1)));
            }
            let mean = (base << (FRACTION_BITS - 1)) + (sums[channel] >> (ROUNDED_BITS + 1 - FRACTION_BITS));
            let mean = mean.max(0).min(layer.peak << FRACTION_BITS);
            let mut clues =
                Clues::new(window, number, channel, COUNT, &errors, mean - (level << FRACTION_BITS));
            if is_guided {
                clues.add_guide(window, number, channel);
            }
            let scale = self.scales[channel].estimate(&clues, COUNT);
            let (bell, given) = (Distribution::new(mean, scale, layer.peak), samples[channel][number]);
            let sample = if COUNT == CLUES && self.tier == Tier::Normal {
                let candidate = Candidate::new(
                    window,
                    number,
                    channel,
                    is_guided,
                    mean - (level << FRACTION_BITS),
                );
                let sample = (candidate.own + level).max(0).min(layer.peak);
                self.repeats[channel].code(coder, (&bell, step.is_active), (&candidate, sample), given)
            } else {
                bell.code(coder, step.is_active, None, given)
            };
            if learns {
                self.scales[channel].observe(
                    &clues,
                    COUNT,
                    scale,
                    step.is_active.select(bell.slope(sample), zero),
                );
            }

            let error = ((sample << FRACTION_BITS) - mean).abs().min(1 << 20);
            (samples[channel][number], errors[channel]) = (sample, error);
            (values[channel], doubt) = ((sample << 1) - base, doubt + scale);
            for (sum, weights) in sums.iter_mut().zip(&fit.rounded).skip(channel + 1) {
                *sum += values[channel] * weights[channel];
            }
            let mean_error = clues.mean_error() + ((error - clues.mean_error()) >> 2);
            for (plane, own) in [(OWN, sample - level), (ERROR, error), (MEAN_ERROR, mean_error)] {
                window.set(number, plane + channel, own);
            }
            if !step.is_active.all_true() {
                step.fill_outside(simd, window, channel);
            }
            if channel == 0 && layer.is_rgb {
                level = sample;
            }
        });
        if learns {
            // Bits grow with the logarithm of an error, so a pixel's values are divided by the sum of its scales.
            fit.observe(values, step.is_active.select(reciprocal(doubt), zero));
        }
    }
}

impl<S: Simd> Step<S> {
    /// A lane that has not started repeats the latest values of the row above, and any other that is outside its own.
    #[inline(always)]
    fn fill_outside(self, simd: S, window: &mut Window, channel: usize) {
        for plane in [OWN + channel, ERROR + channel, MEAN_ERROR + channel] {
            let own = window.get(simd, self.number, Place::new(plane, (0, 0)));
            let above = window.get(simd, self.number, Place::new(plane, (SKEW as isize - 1, -1)));
            let before = window.get(simd, self.number, Place::new(plane, (-1, 0)));
            window.set(
                self.number,
                plane,
                self.is_active.select(own, self.is_before_row.select(above, before)),
            );
        }
    }
}
