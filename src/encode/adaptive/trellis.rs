//! Rate-distortion optimised quantisation (RDOQ): a residual's levels, by the trellis of dependent quantisation.
//!
//! Contexts depend on the levels around, which are not yet chosen. Plain rounding stands in for
//! them, so that all paths through the trellis share one set of probabilities.

use super::analyse::Analyser;
use crate::dsp::cpu::{Cpu, on_cpu};
use crate::dsp::estimate::close_log2;
use crate::dsp::viterbi::{Choice, Item, LevelBits, NEVER, TrellisCosts};
use crate::encode::policy::FrameSettings;
use crate::entropy::coder::{Counter, LEVEL_FLAGS};
use crate::entropy::logistic::Model;
use crate::format::adaptive::area::Area;
use crate::format::adaptive::block::{Coefficient, Tree};
use crate::format::adaptive::residual::{self, MAX_LEVEL, Neighbourhood, ResidualContext};
use crate::format::adaptive::scan::{Place, RANKS, Scan};
use crate::format::adaptive::symbols::{CHANNEL_ROWS, FIRST_ROW, LEVEL_CAP, QUANTISERS, Template, ZONE_ROWS};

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
    /// If levels are symbols: their bits, for the two channels of the tree.
    table: Vec<LevelBits>,
    items: Vec<Item>,
    choices: Vec<Choice>,
    found: Vec<Coefficient>,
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
            table: Vec::new(),
            items: Vec::new(),
            choices: Vec::new(),
            found: Vec::new(),
        }
    }

    /// Prices levels that are symbols by a model's distributions, until this is called again.
    pub fn price_symbols(&mut self, model: &Model, tree: Tree) {
        self.table.resize(2 * CHANNEL_ROWS, LevelBits::default());
        let rows = &model.cdfs.as_chunks::<QUANTISERS>().0[tree as usize * 2 * CHANNEL_ROWS..];
        on_cpu!(self.cpu, {
            for (row, bits) in self.table.iter_mut().enumerate() {
                let ([even, odd], [first, _]) = (rows[row], rows[row - row % ZONE_ROWS + FIRST_ROW]);
                let mut sizes = [0; 16];
                for (sizes, cdf) in sizes.as_chunks_mut::<4>().0.iter_mut().zip([even, odd, even, first]) {
                    let [a, b, c, d] = cdf.starts().map(|start| start as i32);
                    *sizes = [2 * a, b - a, c - b, d - c];
                }
                for (bits, size) in bits.0.iter_mut().zip(sizes) {
                    *bits = 17.0 - close_log2(size as f32);
                }
                bits.0[12] = NEVER;
            }
        });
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
            self.found.resize(end + 1, Coefficient::default());
        }
        let (items, places) = (&mut self.items[..=end], &scan.places[..=end]);
        // The bits of the EOB depend only on its rank.
        let mut rank_bits = [0.0; RANKS.next_power_of_two()];
        residual_ctx.eob_costs(model, &mut rank_bits[..=places[end].rank.into()]);
        let mut penalty = self.eob_penalty * end as f32;
        // Fills in an item but for its contexts, and gives its level by plain rounding. Only as an argument can a closure
        // have an attribute.
        let mut fill = std::convert::identity(
            #[inline(always)]
            |item: &mut Item, place: &Place| {
                let size = (coefficients[usize::from(place.raster)] as f32 * per_half_step).abs();
                let size = if texture == 0.0 { size } else { enlarged(size, texture) };
                let is_large = size > LEAST_LEVEL;
                let end_bits = rank_bits[usize::from(place.rank) % rank_bits.len()]
                    + penalty
                    + [f32::INFINITY, 0.0][usize::from(is_large)];
                (item.base, item.value, item.dropped, item.end_bits) =
                    (0, size, size * size * distortion, end_bits);
                penalty -= self.eob_penalty;
                if size <= LARGE {
                    return u32::from(is_large) + u32::from(size >= 3.5);
                }
                let size = size.min(2.0 * (MAX_LEVEL - 4) as f32);
                item.base = size as u32 / 4 * 2;
                (item.value, item.dropped) = (size - 2.0 * item.base as f32, item.dropped.min(DEAREST));
                (size + 0.5) as u32 / 2
            },
        );
        if residual_ctx.has_symbols {
            let (mut template, first_row) =
                (Template::new(residual_ctx), residual_ctx.channel as usize / 2 * 2 * CHANNEL_ROWS);
            for (item, place) in items.iter_mut().zip(places.iter().rev()) {
                let sums = template.sums(place);
                item.contexts[0] = (template.row(place, sums) - first_row) as u16;
                template.add(place, sums, fill(item, place).min(LEVEL_CAP));
            }
        } else {
            let mut levels = self.sums.start(residual_ctx, scan, end);
            for (item, place) in items.iter_mut().zip(places.iter().rev()) {
                item.contexts = levels.rows(place).map(|row| (row * LEVEL_FLAGS) as u16);
                if let level @ 1.. = fill(item, place) {
                    levels.spread(place, level);
                }
            }
        }
        let (weights, table) = (model.weights(), &self.table[..]);
        let costs = TrellisCosts { weights, table, weight_scale: Model::WEIGHT_SCALE, distortion };
        let (mut bits, mut first) = (0.0, end + 1);
        let found = &mut self.found[..=end];
        let cost =
            costs.search(self.cpu, items, &mut self.choices[..=end], |position, level, odd, saving| {
                // A zero is written too, and then overwritten, which spares the CPU a guess.
                let (index, size) = (end - position, (2 * level).wrapping_sub(odd) as i32);
                let sign = coefficients[usize::from(places[index].raster)] >> 31;
                found[first - 1] = Coefficient { index: index as u32, value: (size ^ sign) - sign };
                first -= usize::from(level > 0);
                bits += saving * f32::from(u8::from(level > 0));
            });
        coded.extend_from_slice(&found[first..]);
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
