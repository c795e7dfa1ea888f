//! Which predictions from the block's own frame are worth estimating.

use super::state::{Offers, State};
use crate::dsp::intra::Mode;
use crate::dsp::moments::covariances;
use crate::entropy::coder::Counter;
use crate::format::adaptive::block::{Prediction, PredictionKind, Tree};
use crate::format::adaptive::modes::{self, LumaModes, STEEPEST};
use crate::format::adaptive::syntax::Site;

/// Chroma that costs less than this as it is moved tries nothing else.
const GOOD_ENOUGH: f32 = 20.0;

/// Planar, flat, the `surveyed` and the neighbours' directions, and then downhill from the best direction.
pub(super) fn offer_luma(state: &mut State, site: &Site, surveyed: Option<Mode>, offers: &mut Offers) {
    state.painter.gather(state.canvas, &site.area);
    let (limits, modes) = (state.limits, LumaModes::new(&site.area, site.neighbours));
    let surveyed = surveyed.unwrap_or_else(|| modes.likely()[0]);
    let flag = Counter::measure(offers.model, |counter| {
        state.canvas.syntax.code_source(counter, site, PredictionKind::Near)
    });
    let directions = state.settings.angular_intra;
    let mut costs = [None; Mode::COUNT];
    let mut cost = |mode: Mode| {
        *costs[usize::from(mode.number())].get_or_insert_with(|| {
            let bits = flag + Counter::measure(offers.model, |counter| modes.code(counter, mode));
            state.offer(site, (Prediction::Intra(mode), bits), offers)
        })
    };
    let smooth = cost(Mode::PLANAR).min(cost(Mode::FLAT));
    if !directions {
        return;
    }
    let spread = limits
        .angular_stride
        .into_iter()
        .flat_map(|stride| (stride - 1..64).step_by(stride).map(Mode::from_direction));
    let mut best = (cost(surveyed), surveyed);
    for mode in modes.likely()[..limits.mpm_candidates].iter().copied().chain(spread) {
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

/// What was chosen for this area before, and what its present neighbours make cheapest.
pub(super) fn offer_again(state: &mut State, site: &Site, chosen: Prediction, offers: &mut Offers) {
    state.painter.gather(state.canvas, &site.area);
    state.offer_named(site, chosen, offers);
    if state.canvas.syntax.tree == Tree::Luma && state.settings.angular_intra {
        let [first, second, ..] = LumaModes::new(&site.area, site.neighbours).likely();
        for other in [first, second].map(Prediction::Intra).into_iter().filter(|&other| other != chosen) {
            state.offer_named(site, other, offers);
        }
    }
}

pub(super) fn offer_chroma(state: &mut State, site: &Site, offers: &mut Offers) {
    let moves = !state.fixed.moved[0].is_empty();
    if moves && state.offer_named(site, Prediction::Moved, offers) < GOOD_ENOUGH {
        return;
    }
    state.painter.gather(state.canvas, &site.area);
    let count = match state.limits.full_chroma_search {
        true => 7,
        false if moves && site.luma.is_inter() => 1,
        false => 3,
    };
    for prediction in
        modes::chroma_choices(site.luma).into_iter().take(count).skip(if state.settings.cfl { 0 } else { 2 })
    {
        let scaled = matches!(prediction, Prediction::ScaledLuma(_));
        let prediction = if scaled {
            Prediction::ScaledLuma([0, 1].map(|part| best_scale(state, site, part)))
        } else {
            prediction
        };
        state.offer_named(site, prediction, offers);
    }
}

/// The least-squares scale of luma for a chroma plane, in sixteenths. The residual's first
/// coefficient can move the whole block, so both are taken about their own means.
fn best_scale(state: &State, site: &Site, part: usize) -> i8 {
    let (area, stride) = (&site.area, state.canvas.stride);
    let luma = (&state.canvas.luma[area.y * stride + area.x..], stride);
    let [covariance, variance] =
        covariances(state.canvas.frame.file.cpu, area.width, state.analyser.source(part), luma);
    // Scales cost bits, so a doubtful one is drawn towards zero.
    let ridge = 16.0 / state.analyser.price.distortion;
    let steepest = STEEPEST as f32;
    libm::roundf(16.0 * covariance / (variance + ridge)).clamp(-steepest, steepest) as i8
}
