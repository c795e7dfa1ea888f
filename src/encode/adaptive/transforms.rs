//! Multiple transform selection (MTS): which transforms of a residual go on to RDO.

use super::shortlist::Shortlist;
use super::state::State;
use crate::entropy::coder::Counter;
use crate::entropy::logistic::Model;
use crate::format::adaptive::area::side_class;
use crate::format::adaptive::block::{Prediction, Residual, Tree};
use crate::format::adaptive::syntax::BlockContext;

/// No other matrix pays for its index where a residual costs less than this uncoded.
const LEAST_CHOICE: f32 = 20.0;

/// Estimates the first pair of matrices and every kernel after it. Then each member across, and each member
/// down with the best of those. The choices have no coefficients yet.
pub(super) fn shortlist(
    state: &mut State,
    model: &Model,
    ctx: &BlockContext,
    prediction: &Prediction,
    uncoded: f32,
) -> Shortlist<Residual> {
    let (syntax, area, limits) = (&state.recon.syntax, &ctx.area, &state.limits);
    let is_luma = syntax.tree == Tree::Luma;
    let class = syntax
        .class(area, prediction)
        .filter(|_| limits.lfnst_candidates > 0 && (is_luma || limits.full_chroma_search));
    let tried = |side: usize| {
        limits.mts_members[side_class(side)] & u8::MAX >> (8 - syntax.members[side_class(side)])
    };
    // With quantisation curves the estimates favour other members, so the best without them always goes on.
    let is_weighted = state.settings.vision.is_some();
    let has_members = (is_luma || limits.full_chroma_search) && !(is_weighted && limits.rdo_transforms == 1);
    let members = if has_members { [tried(area.width), tried(area.height)] } else { [1; 2] };
    let mut choices = Shortlist::new();
    if (members == [1; 2] && class.is_none()) || uncoded < LEAST_CHOICE {
        choices.offer(0.0, Residual::default());
        return choices;
    }
    let (first, eob) = state.analyser.estimate([0; 2]);
    let bits = |choice: Residual| {
        Counter::measure(model, |counter| {
            syntax.code_transform(counter, area, prediction, eob.saturating_sub(1), choice)
        })
    };
    let mut best = (first + bits(Residual::default()), Residual::default());
    choices.offer(best.0, best.1);
    if prediction.is_inter() && eob == 0 {
        return choices;
    }
    if let Some(class) = class {
        let mut kernels = Shortlist::new();
        for (kernel, more) in (0..).zip(state.analyser.estimate_kernels(class)) {
            kernels.offer(more, (more, Some(kernel)));
        }
        for (more, kernel) in kernels.first(limits.lfnst_candidates) {
            let choice = Residual { kernel, ..Residual::default() };
            choices.offer(first + more + bits(choice), choice);
        }
    }
    let fair = choices.best().1;
    for (axis, members) in members.into_iter().enumerate() {
        let mut choice = best.1;
        for member in (1..8).filter(|member| members >> member & 1 == 1) {
            choice.matrices[axis] = member;
            let cost = state.analyser.estimate(choice.matrices).0 + bits(choice);
            choices.offer(cost, choice);
            best = if cost < best.0 { (cost, choice) } else { best };
        }
    }
    if is_weighted {
        choices.promote(fair);
    }
    choices
}
