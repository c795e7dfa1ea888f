//! The ways to signal a block's motion, by merging or against a predictor, and their bits.

use super::state::{Candidate, CandidateList, State};
use crate::entropy::coder::Counter;
use crate::entropy::logistic::Model;
use crate::format::adaptive::block::{Prediction, PredictionKind};
use crate::format::adaptive::motion::{self, CANDIDATES, Timing};
use crate::format::adaptive::syntax::BlockContext;
use crate::format::adaptive::vector::Motion;

/// New motion is coded against one of so many candidates.
const BASES: usize = 4;

pub(super) struct MotionCoder<'a> {
    model: &'a Model,
    pub ctx: &'a BlockContext,
    pub timing: Timing<'a>,
    pub candidates: [Motion; CANDIDATES],
    /// The bits that say that the block has motion.
    flag: f32,
}

impl<'a> MotionCoder<'a> {
    #[inline]
    pub fn new(state: &State, model: &'a Model, ctx: &'a BlockContext, timing: Timing<'a>) -> Self {
        let syntax = &state.recon.syntax;
        let flag = Counter::measure(model, |counter| syntax.code_kind(counter, ctx, PredictionKind::Inter));
        Self { model, ctx, timing, candidates: motion::candidates(&syntax.grid, &timing, &ctx.area), flag }
    }

    /// The numbers of the candidates that are not repeats.
    #[inline]
    pub fn distinct(&self) -> impl Iterator<Item = usize> {
        (0..CANDIDATES).filter(|&i| !self.candidates[..i].contains(&self.candidates[i]))
    }

    /// `None` if the syntax cannot reach the motion from that candidate.
    #[inline]
    pub fn name(&self, candidate: usize, motion: Motion) -> Option<Candidate> {
        let (given, mut coded) = ((candidate as u8, motion), Motion::NONE);
        let bits = Counter::measure(self.model, |counter| {
            coded = motion::code(counter, &self.candidates, &self.timing, &self.ctx.area, given).1;
        });
        (coded == motion).then_some((Prediction::Inter { candidate: given.0, motion }, self.flag + bits))
    }

    /// Estimates a motion with its cheapest signalling, unless it is known already.
    pub fn offer_new(&self, state: &mut State, motion: Motion, rd_list: &mut CandidateList) {
        let is_same =
            |offer: &Candidate| matches!(offer.0, Prediction::Inter { motion: own, .. } if own == motion);
        if self.candidates.contains(&motion) || rd_list.list.has(is_same) {
            return;
        }
        let motion_coder = self.distinct().filter_map(|candidate| self.name(candidate, motion)).take(BASES);
        if let Some(named) = motion_coder.reduce(|best, other| if other.1 < best.1 { other } else { best }) {
            state.offer(self.ctx, named, rd_list);
        }
    }
}

/// The cost of the best candidate, and its motion if it has one.
pub(super) fn best_motion(rd_list: &CandidateList) -> Option<(f32, Motion)> {
    let (cost, (Prediction::Inter { motion, .. }, _)) = rd_list.list.best() else { return None };
    Some((cost, motion))
}
