//! The intra mode search: which modes are worth estimating.

use super::state::{CandidateList, State};
use crate::dsp::intra::Mode;
use crate::dsp::moments::covariances;
use crate::entropy::coder::Counter;
use crate::format::adaptive::block::{Prediction, PredictionKind, Tree};
use crate::format::adaptive::modes::{self, LumaModes, STEEPEST};
use crate::format::adaptive::syntax::BlockContext;

/// Chroma tries no intra mode if its motion-compensated prediction costs less than this.
const GOOD_ENOUGH: f32 = 20.0;

/// Planar, DC, the `estimated` angle and the most probable modes (MPM), and then a descent from the best angle.
pub(super) fn offer_luma(
    state: &mut State,
    ctx: &BlockContext,
    estimated: Option<Mode>,
    rd_list: &mut CandidateList,
) {
    state.reconstructor.gather(state.recon, &ctx.area);
    let (limits, modes) = (state.limits, LumaModes::new(&ctx.area, ctx.neighbours));
    let estimated = estimated.unwrap_or_else(|| modes.mpms()[0]);
    let flag = Counter::measure(rd_list.model, |counter| {
        state.recon.syntax.code_kind(counter, ctx, PredictionKind::Intra)
    });
    let directions = state.settings.angular_intra;
    let mut costs = [None; Mode::COUNT];
    let mut cost = |mode: Mode| {
        *costs[usize::from(mode.number())].get_or_insert_with(|| {
            let bits = flag + Counter::measure(rd_list.model, |counter| modes.code(counter, mode));
            state.offer(ctx, (Prediction::Intra(mode), bits), rd_list)
        })
    };
    let smooth = cost(Mode::PLANAR).min(cost(Mode::DC));
    if !directions {
        return;
    }
    let spread = limits
        .angular_stride
        .into_iter()
        .flat_map(|stride| (stride - 1..64).step_by(stride).map(Mode::from_direction));
    let mut best = (cost(estimated), estimated);
    for mode in modes.mpms()[..limits.mpm_candidates].iter().copied().chain(spread) {
        best = if cost(mode) < best.0 { (cost(mode), mode) } else { best };
    }
    if best.0 > smooth + limits.angular_tolerance * smooth.sqrt() {
        return;
    }
    for places in [2, 1] {
        loop {
            let centre = best.1;
            for mode in [centre.turned(-places), centre.turned(places)] {
                best = if cost(mode) < best.0 { (cost(mode), mode) } else { best };
            }
            if best.1 == centre {
                break;
            }
        }
    }
}

/// The mode that was chosen for this area under another partition, and the first two MPMs.
pub(super) fn offer_again(
    state: &mut State,
    ctx: &BlockContext,
    chosen: Prediction,
    rd_list: &mut CandidateList,
) {
    state.reconstructor.gather(state.recon, &ctx.area);
    state.offer_with_rate(ctx, chosen, rd_list);
    if state.recon.syntax.tree == Tree::Luma && state.settings.angular_intra {
        let [first, second, ..] = LumaModes::new(&ctx.area, ctx.neighbours).mpms();
        for other in [first, second].map(Prediction::Intra).into_iter().filter(|&other| other != chosen) {
            state.offer_with_rate(ctx, other, rd_list);
        }
    }
}

pub(super) fn offer_chroma(state: &mut State, ctx: &BlockContext, rd_list: &mut CandidateList) {
    let moves = !state.fixed.moved[0].is_empty();
    if moves && state.offer_with_rate(ctx, Prediction::Moved, rd_list) < GOOD_ENOUGH {
        return;
    }
    state.reconstructor.gather(state.recon, &ctx.area);
    let count = match state.limits.full_chroma_search {
        true => 7,
        false if moves && ctx.luma.is_inter() => 1,
        false => 3,
    };
    for prediction in
        modes::chroma_choices(ctx.luma).into_iter().take(count).skip(if state.settings.cfl { 0 } else { 2 })
    {
        let scaled = matches!(prediction, Prediction::Cfl(_));
        let prediction = if scaled {
            Prediction::Cfl([0, 1].map(|part| best_scale(state, ctx, part)))
        } else {
            prediction
        };
        state.offer_with_rate(ctx, prediction, rd_list);
    }
}

/// The least-squares slope for chroma from luma (CfL), in sixteenths. The residual's DC coefficient can shift the
/// whole block, so both planes are taken about their own means.
fn best_scale(state: &State, ctx: &BlockContext, part: usize) -> i8 {
    let (area, stride) = (&ctx.area, state.recon.stride);
    let luma = (&state.recon.luma[area.y * stride + area.x..], stride);
    let [covariance, variance] =
        covariances(state.recon.frame.file.cpu, area.width, state.analyser.source(part), luma);
    // Slopes cost bits, so a doubtful one is shrunk towards zero.
    let ridge = 16.0 / state.analyser.lambda.inverse;
    let steepest = STEEPEST as f32;
    libm::roundf(16.0 * covariance / (variance + ridge)).clamp(-steepest, steepest) as i8
}
