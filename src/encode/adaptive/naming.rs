//! The ways to name a block's motion, and their bits.

use super::state::{Offer, Offers, State};
use crate::entropy::coder::Counter;
use crate::entropy::logistic::Model;
use crate::format::adaptive::block::{Prediction, PredictionKind};
use crate::format::adaptive::motion::{self, CANDIDATES, Timing};
use crate::format::adaptive::syntax::Site;
use crate::format::adaptive::vector::Motion;

/// New motion is coded against one of so many candidates.
const BASES: usize = 4;

pub(super) struct Names<'a> {
    model: &'a Model,
    pub site: &'a Site,
    pub timing: Timing<'a>,
    pub candidates: [Motion; CANDIDATES],
    /// The bits that say that the block has motion.
    flag: f32,
}

impl<'a> Names<'a> {
    #[inline]
    pub fn new(state: &State, model: &'a Model, site: &'a Site, timing: Timing<'a>) -> Self {
        let syntax = &state.canvas.syntax;
        let flag =
            Counter::measure(model, |counter| syntax.code_source(counter, site, PredictionKind::OtherFrames));
        Self { model, site, timing, candidates: motion::candidates(&syntax.grid, &timing, &site.area), flag }
    }

    /// The numbers of the candidates that are not repeats.
    #[inline]
    pub fn distinct(&self) -> impl Iterator<Item = usize> {
        (0..CANDIDATES).filter(|&i| !self.candidates[..i].contains(&self.candidates[i]))
    }

    /// `None` if the syntax cannot reach the motion from that candidate.
    #[inline]
    pub fn name(&self, candidate: usize, motion: Motion) -> Option<Offer> {
        let (given, mut coded) = ((candidate as u8, motion), Motion::NONE);
        let bits = Counter::measure(self.model, |counter| {
            coded = motion::code(counter, &self.candidates, &self.timing, &self.site.area, given).1;
        });
        (coded == motion).then_some((Prediction::Inter { candidate: given.0, motion }, self.flag + bits))
    }

    /// Estimates a motion by its cheapest name, unless it is known already.
    pub fn offer_new(&self, state: &mut State, motion: Motion, offers: &mut Offers) {
        let is_same =
            |offer: &Offer| matches!(offer.0, Prediction::Inter { motion: own, .. } if own == motion);
        if self.candidates.contains(&motion) || offers.list.has(is_same) {
            return;
        }
        let names = self.distinct().filter_map(|candidate| self.name(candidate, motion)).take(BASES);
        if let Some(named) = names.reduce(|best, other| if other.1 < best.1 { other } else { best }) {
            state.offer(self.site, named, offers);
        }
    }
}

/// The cost of the best offer, and its motion if it has one.
pub(super) fn best_motion(offers: &Offers) -> Option<(f32, Motion)> {
    let (cost, (Prediction::Inter { motion, .. }, _)) = offers.list.best() else { return None };
    Some((cost, motion))
}
