//! Rate-distortion optimised quantisation (RDOQ): a residual's levels, by the trellis of dependent quantisation.
//!
//! Contexts depend on the levels around, which are not yet chosen. Plain rounding stands in for
//! them, so that all paths through the trellis share one set of probabilities.

use super::analyse::Analyser;
use crate::dsp::cpu::Cpu;
use crate::dsp::viterbi::{Choice, Item, TrellisCosts};
use crate::encode::policy::FrameSettings;
use crate::entropy::coder::{Counter, LEVEL_FLAGS};
use crate::entropy::logistic::Model;
use crate::format::adaptive::area::Area;
use crate::format::adaptive::block::Coefficient;
use crate::format::adaptive::residual::{self, MAX_LEVEL, Neighbourhood, ResidualContext};
use crate::format::adaptive::scan::Scan;

/// A coefficient of this many half steps is taken to get a level.
const LEAST_LEVEL: f32 = 1.1;

/// Above this many half steps, the four lowest levels no longer surround a value.
const LARGE: f32 = 5.0;

/// Dropping a coefficient never counts for more, which keeps the sums precise.
const DEAREST: f32 = 100.0;

pub(super) struct Trellis {
    cpu: Cpu,
    /// As in [`enlarged`].
    texture: f32,
    eob_threshold: f32,
    eob_penalty: f32,
    distortion_weight: f32,
    pub sums: Neighbourhood,
    items: Vec<Item>,
    choices: Vec<Choice>,
}

impl Trellis {
    pub fn new(cpu: Cpu, settings: &FrameSettings) -> Self {
        Self {
            cpu,
            texture: settings.vision.map_or(0.0, |vision| vision.texture),
            eob_threshold: settings.limits.rdoq_eob_threshold,
            eob_penalty: settings.limits.eob_penalty,
            distortion_weight: settings.rdoq_distortion_weight,
            sums: Neighbourhood::default(),
            items: Vec::new(),
            choices: Vec::new(),
        }
    }

    /// Replaces `coded` by the best levels for the analyser's coefficients, which may be none, and
    /// estimates their bits.
    pub fn quantise(
        &mut self,
        model: &Model,
        analyser: &Analyser,
        residual_ctx: &ResidualContext,
        coded: &mut Vec<Coefficient>,
    ) -> f32 {
        coded.clear();
        let texture = self.texture;
        let Some(end) = analyser.eob(self.eob_threshold / (1.0 + texture)).checked_sub(1) else {
            return 0.0;
        };
        let (scan, coefficients, lambda) =
            (Scan::of(residual_ctx.area), analyser.coefficients(), analyser.lambda);
        let (per_half_step, distortion) = (
            1.0 / lambda.half_step,
            lambda.inverse * lambda.half_step * lambda.half_step * self.distortion_weight,
        );
        if self.items.len() <= end {
            self.items.resize(end + 1, Item::default());
            self.choices.resize(end + 1, Choice::default());
        }
        let mut levels = self.sums.start(residual_ctx, scan, end);
        let (mut rank, mut end_bits) = (u8::MAX, 0.0);
        let items = &mut self.items[..=end];
        for (item, (index, place)) in items.iter_mut().zip(scan.places[..=end].iter().enumerate().rev()) {
            let size = (coefficients[usize::from(place.raster)] as f32 * per_half_step).abs();
            let size = if texture == 0.0 { size } else { enlarged(size, texture) };
            let contexts = levels.rows(place).map(|row| (row * LEVEL_FLAGS) as u16);
            *item = Item {
                contexts,
                base: 0,
                value: size,
                dropped: size * size * distortion,
                end_bits: f32::INFINITY,
            };
            if size > LEAST_LEVEL {
                if place.rank != rank {
                    (rank, end_bits) = (
                        place.rank,
                        Counter::measure(model, |counter| residual_ctx.code_eob(counter, index)),
                    );
                }
                item.end_bits = end_bits + self.eob_penalty * index as f32;
                let size = size.min(2.0 * (MAX_LEVEL - 4) as f32);
                if size > LARGE {
                    item.base = size as u32 / 4 * 2;
                    (item.value, item.dropped) = (size - 2.0 * item.base as f32, item.dropped.min(DEAREST));
                }
                levels.spread(place, ((size + 0.5) as u32 / 2).max(1));
            }
        }
        let costs = TrellisCosts { weights: model.weights(), weight_scale: Model::WEIGHT_SCALE, distortion };
        let mut bits = 0.0;
        let cost =
            costs.search(self.cpu, items, &mut self.choices[..=end], |position, level, odd, saving| {
                if level > 0 {
                    bits += saving;
                    let (index, size) = (end - position, (2 * level - odd) as i32);
                    let negative = coefficients[usize::from(scan.places[index].raster)] < 0;
                    coded.push(Coefficient {
                        index: index as u32,
                        value: if negative { -size } else { size },
                    });
                }
            });
        coded.reverse();
        bits + cost
    }

    /// The true bits of `coded`.
    pub fn count(&mut self, model: &Model, residual_ctx: &ResidualContext, coded: &[Coefficient]) -> f32 {
        Counter::measure(model, |counter| residual::code(counter, residual_ctx, &mut self.sums, coded).len())
    }
}

/// A size in half steps, made larger by the share `texture` if it is small. Levels that would be dropped
/// then survive more often, and with them the energy of grain and fine texture.
#[inline]
fn enlarged(size: f32, texture: f32) -> f32 {
    size + texture * size.min(3.0 - size).max(0.0)
}

/// What `coded` takes off the distortion of the analyser's residual, in bits.
pub(super) fn saving(analyser: &Analyser, area: &Area, coded: &[Coefficient], texture: f32) -> f64 {
    let (places, lambda) = (&Scan::of(area).places, analyser.lambda);
    let saving = |coefficient: &Coefficient| {
        let exact =
            analyser.coefficients()[usize::from(places[coefficient.index as usize].raster)].abs() as f32;
        let exact = f64::from(enlarged(exact / lambda.half_step, texture) * lambda.half_step);
        let value = f64::from(Coefficient::sixty_fourths(coefficient.value.unsigned_abs()))
            * f64::from(lambda.half_step / 64.0);
        value * (2.0 * exact - value)
    };
    coded.iter().map(saving).sum::<f64>() * f64::from(lambda.inverse)
}
