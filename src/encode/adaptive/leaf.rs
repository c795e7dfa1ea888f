//! Deciding one block: its predictions are estimated, and the most promising really coded.

use super::analyse::NEGLIGIBLE;
use super::search::Search;
use super::trellis::saving;
use crate::entropy::coder::Counter;
use crate::format::adaptive::area::side_class;
use crate::format::adaptive::block::{Block, Coefficient, Prediction, Residual, Tree};
use crate::format::adaptive::syntax::Site;

/// No other matrix pays for its name where a residual costs less than this uncoded.
const LEAST_CHOICE: f32 = 20.0;

/// The few cheapest of some options, cheapest first.
pub(super) struct Shortlist<T> {
    entries: [(f32, T); 4],
}

impl<T: Copy + Default> Shortlist<T> {
    pub fn new() -> Self {
        Self { entries: [(f32::INFINITY, T::default()); _] }
    }

    #[inline]
    pub fn offer(&mut self, cost: f32, option: T) {
        let mut entry = (cost, option);
        for other in &mut self.entries {
            if cost < other.0 {
                std::mem::swap(other, &mut entry);
            }
        }
    }

    pub fn best(&self) -> (f32, T) {
        self.entries[0]
    }

    /// Up to `count` options, within `doubt` square roots of the cheapest.
    pub fn leaders(self, count: usize, doubt: f32) -> impl Iterator<Item = T> {
        let limit = self.entries[0].0 + doubt * self.entries[0].0.sqrt();
        self.entries.into_iter().take(count).take_while(move |entry| entry.0 <= limit).map(|entry| entry.1)
    }
}

/// A prediction, and the bits that name it.
pub(super) type Offer = (Prediction, f32);

/// The coefficients of the best trials so far.
#[derive(Default)]
pub(super) struct Trials {
    latest: Vec<Coefficient>,
    /// For the prediction on trial, by plane.
    planes: [Vec<Coefficient>; 2],
    best: [Vec<Coefficient>; 2],
}

impl Search<'_, '_> {
    /// Adds the best block for a site to the plan, unpainted, and returns its cost.
    pub fn decide_block(&mut self, site: &Site) -> f32 {
        self.load(&site.area, Some(site.step));
        let mut offers = Shortlist::new();
        let chosen = self.survey.chosen(&site.area).filter(|_| !self.has_motion());
        match self.canvas.syntax.tree {
            _ if let Some(chosen) = chosen => self.offer_again(site, chosen, &mut offers),
            Tree::Luma if self.has_motion() => self.offer_inter(site, &mut offers),
            Tree::Luma => self.offer_intra(site, &mut offers),
            Tree::Chroma => self.offer_chroma(site, &mut offers),
        }
        let (mut best, mut block) = (f32::INFINITY, Block::default());
        for (prediction, bits) in offers
            .leaders(if chosen.is_some() { 1 } else { self.budget.predictions }, self.budget.prediction_doubt)
        {
            let (cost, trial) = self.try_prediction(site, prediction);
            if bits + cost < best {
                (best, block) = (bits + cost, trial);
                std::mem::swap(&mut self.trials.best, &mut self.trials.planes);
            }
        }
        *self.survey.chosen(&site.area) = Some(block.prediction);
        self.plan.blocks.push(block);
        self.trials.best.iter().for_each(|coded| self.plan.coefficients.extend(coded));
        best
    }

    /// Puts a prediction on the shortlist at its estimated cost, and returns that.
    #[inline]
    pub fn offer(&mut self, site: &Site, (prediction, bits): Offer, offers: &mut Shortlist<Offer>) -> f32 {
        let mut cost = bits;
        for part in 0..self.parts() {
            self.predict(&site.area, prediction, part);
            cost += self.analyser.estimate_prediction(part, &self.painter.block);
        }
        offers.offer(cost, (prediction, bits));
        cost
    }

    /// The best block with a prediction, and the cost of all but naming that.
    fn try_prediction(&mut self, site: &Site, prediction: Prediction) -> (f32, Block) {
        let (mut cost, mut block) = (0.0, Block { area: site.area, prediction, ..Block::default() });
        self.trials.planes.iter_mut().for_each(Vec::clear);
        for part in 0..self.parts() {
            self.predict(&site.area, prediction, part);
            let (part_cost, residual) = self.try_residual(site, &prediction, part);
            cost += part_cost;
            block.residuals[part] = residual;
        }
        let (coded, step) = (block.count() > 0, self.analyser.price.step);
        cost += Counter::measure(&self.writer.model, |counter| {
            block.step = self.canvas.syntax.code_step(counter, site, coded, step)
        });
        (cost, block)
    }

    /// The best residual for the painter's prediction of a plane, and its cost.
    fn try_residual(&mut self, site: &Site, prediction: &Prediction, part: usize) -> (f32, Residual) {
        let uncoded = self.analyser.subtract(part, &self.painter.block);
        let pairs = self.shortlist_matrices(site, prediction, uncoded);
        let (syntax, model) = (&self.canvas.syntax, &self.writer.model);
        let (earlier, own) = self.trials.planes.split_at_mut(part);
        let setting = syntax.setting(site, prediction, part, earlier.first().map_or(&[], Vec::as_slice));
        let flag = |coded: bool| {
            Counter::measure(model, |counter| {
                syntax.code_is_coded(counter, site, prediction, &setting, coded)
            })
        };
        let mut best = (uncoded + flag(false), Residual::default());
        for matrices in
            pairs.leaders(self.budget.pairs, self.budget.pair_doubt).filter(|_| uncoded > NEGLIGIBLE)
        {
            let coded = &mut self.trials.latest;
            self.analyser.transform(matrices);
            let estimate = self.trellis.quantise(model, &self.analyser, &setting, coded);
            let Some(last) = coded.first() else { continue };
            let naming = Counter::measure(model, |counter| {
                syntax.code_matrices(counter, &site.area, prediction, last.index as usize, matrices)
            });
            let bits = if self.budget.exact { self.trellis.count(model, &setting, coded) } else { estimate };
            let rest = f64::from(uncoded + bits) - saving(&self.analyser, &site.area, coded);
            let cost = flag(true) + naming + rest as f32;
            if cost < best.0 {
                best = (cost, Residual { matrices, count: coded.len() as u16 });
                std::mem::swap(coded, &mut own[0]);
            }
        }
        best
    }

    /// Tries each member across, then each member down with the best of those.
    fn shortlist_matrices(
        &mut self,
        site: &Site,
        prediction: &Prediction,
        uncoded: f32,
    ) -> Shortlist<[u8; 2]> {
        let (syntax, area) = (&self.canvas.syntax, &site.area);
        let tried = |side: usize| {
            self.budget.members[side_class(side)] & u8::MAX >> (8 - syntax.members[side_class(side)])
        };
        let members = [tried(area.width), tried(area.height)];
        let mut pairs = Shortlist::new();
        if members == [1; 2]
            || uncoded < LEAST_CHOICE
            || !(syntax.tree == Tree::Luma || self.budget.thorough_chroma)
        {
            pairs.offer(0.0, [0; 2]);
            return pairs;
        }
        let (first, reach) = self.analyser.estimate([0; 2]);
        let end = reach.saturating_sub(1);
        let bits = |matrices: [u8; 2]| {
            Counter::measure(&self.writer.model, |counter| {
                syntax.code_matrices(counter, area, prediction, end, matrices)
            })
        };
        pairs.offer(first + bits([0; 2]), [0; 2]);
        if prediction.is_inter() && reach == 0 {
            return pairs;
        }
        for axis in 0..2 {
            let mut matrices = pairs.best().1;
            for member in (1..8).filter(|member| members[axis] >> member & 1 == 1) {
                matrices[axis] = member;
                pairs.offer(self.analyser.estimate(matrices).0 + bits(matrices), matrices);
            }
        }
        pairs
    }
}
