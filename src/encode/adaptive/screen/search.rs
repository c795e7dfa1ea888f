//! When IBC and palette mode are tried, in the pre-analysis and in the search.

use super::sketch::Sketch;
use super::{ibc, palette};
use crate::decode::adaptive::ibc::chroma;
use crate::encode::adaptive::state::{CandidateList, State};
use crate::format::adaptive::area::Area;
use crate::format::adaptive::block::{Prediction, Tree};
use crate::format::adaptive::syntax::BlockContext;

/// Neither pays beside a prediction that costs less than this.
const CHEAP: f32 = 6.0;
/// A palette is tried if its estimate is within this many times the best candidate's.
const PALETTE_TOLERANCE: f32 = 1.2;
/// What the pre-analysis charges for chroma that is copied like its luma.
const CHROMA_BITS: f32 = 5.7;

/// Moves to a CTU, and sets its limits. One that looks like a photograph is searched like one.
pub(in crate::encode::adaptive) fn start(state: &mut State, sketch: &mut Sketch, ctu: &Area) {
    sketch.draw(state.fixed.source, state.recon.stride, ctu, state.fixed.usual_lambda);
    let (settings, shift) = (state.settings, state.recon.syntax.luma.map_or((0, 0), |luma| luma.1));
    state.is_screen_content = sketch.has_flat_parts()
        || state.fixed.slice.block_hashes.abound((ctu.x << shift.0, ctu.y << shift.1));
    state.limits = if state.is_screen_content { settings.screen_limits } else { settings.limits };
}

/// For the pre-analysis: about what an area would cost as a palette or as a copy of the source.
pub(in crate::encode::adaptive) fn estimate(state: &mut State, sketch: &Sketch, area: &Area) -> f32 {
    let palette =
        if state.settings.palettes { sketch.estimate(area, state.analyser.lambda) } else { f32::MAX };
    if !state.settings.ibc {
        return palette;
    }
    if state.recon.syntax.tree == Tree::Luma {
        return ibc::estimate(state, area).map_or(palette, |copy| copy.min(palette));
    }
    let mut copied = CHROMA_BITS;
    for part in 0..2 {
        state.predict(area, Prediction::Cclm, part);
        let block = &mut state.reconstructor.block;
        chroma(state.recon, state.fixed.source[part], area, &mut block.0[..area.samples()]);
        copied += state.analyser.estimate_exact(part, block);
    }
    palette.min(copied)
}

/// Adds IBC and palettes to a block's other candidates.
pub(in crate::encode::adaptive) fn offer(
    state: &mut State,
    sketch: &Sketch,
    ctx: &BlockContext,
    rd_list: &mut CandidateList,
) {
    if rd_list.list.best().0 < CHEAP {
        return;
    }
    match state.recon.syntax.tree {
        _ if !state.settings.ibc => {}
        Tree::Luma => ibc::offer(state, ctx, rd_list),
        Tree::Chroma => {
            state.reconstructor.gather(state.recon, &ctx.area);
            state.offer_with_rate(ctx, Prediction::IbcFromLuma, rd_list);
        }
    }
    if state.settings.palettes
        && sketch.estimate(&ctx.area, state.analyser.lambda) < PALETTE_TOLERANCE * rd_list.list.best().0
    {
        palette::offer(state, ctx, rd_list);
    }
}
