//! When IBC and palette mode are tried, in the pre-analysis and in the search.

use super::budget::{Allowance, Budget};
use super::sketch::Sketch;
use super::{ibc, palette};
use crate::decode::adaptive::ibc::chroma;
use crate::encode::adaptive::state::{CandidateList, State};
use crate::format::adaptive::area::Area;
use crate::format::adaptive::block::{Prediction, PredictionKind, Tree};
use crate::format::adaptive::syntax::BlockContext;

/// Neither pays beside a prediction that costs less than this.
const CHEAP: f32 = 6.0;
/// A palette is tried if its estimate is within this many times the best candidate's.
const PALETTE_TOLERANCE: f32 = 1.2;
/// What the pre-analysis charges for chroma that is copied like its luma.
const CHROMA_BITS: f32 = 5.7;

/// For one tree of a slice, whose CTUs it sees in order.
#[derive(Default)]
pub(in crate::encode::adaptive) struct ScreenSearch {
    sketch: Sketch,
    budget: Option<Budget>,
}

impl ScreenSearch {
    /// Moves to a CTU, and sets its limits. One that looks like a photograph is searched like one.
    pub fn start(&mut self, state: &mut State, ctu: &Area) {
        let (settings, frame, fixed) = (state.settings, state.recon.frame, state.fixed);
        let allowance = self.budget.get_or_insert_with(|| Budget::new(state)).next(state, ctu);
        self.sketch.draw(frame.file.cpu, fixed.source, state.recon.stride, ctu, fixed.usual_lambda);
        let shift = state.recon.syntax.luma.map_or((0, 0), |luma| luma.1);
        // Most predicted frames never need their hashes.
        let repeats = || {
            frame.references.is_none()
                && fixed.slice.block_hashes.abound((ctu.x << shift.0, ctu.y << shift.1))
        };
        state.is_screen_content =
            allowance != Allowance::Spent && (self.sketch.has_flat_parts() || repeats());
        state.limits = match allowance {
            _ if !state.is_screen_content => settings.limits,
            Allowance::Thorough => settings.screen_limits[0],
            _ => settings.screen_limits[1],
        };
    }

    /// For the pre-analysis: about what an area would cost as a palette or as a copy of the source.
    pub fn estimate(&self, state: &mut State, area: &Area) -> f32 {
        if state.recon.syntax.tree == Tree::Chroma && state.recon.syntax.ctx(area).luma.is_inter() {
            return f32::MAX;
        }
        let palette = if state.settings.palettes {
            self.sketch.estimate(area, state.analyser.lambda)
        } else {
            f32::MAX
        };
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

    /// Adds IBC and palettes to a block's other candidates. If it was reached `before` through other splits, only
    /// the kind that won then is tried.
    pub fn offer(
        &self,
        state: &mut State,
        ctx: &BlockContext,
        before: Option<PredictionKind>,
        rd_list: &mut CandidateList,
    ) {
        if rd_list.list.best().0 < CHEAP || state.recon.syntax.tree == Tree::Chroma && ctx.luma.is_inter() {
            return;
        }
        let may_win = |kind| before.is_none_or(|before| before == kind);
        match state.recon.syntax.tree {
            _ if !state.settings.ibc || !may_win(PredictionKind::Ibc) => {}
            Tree::Luma => ibc::offer(state, ctx, rd_list),
            Tree::Chroma => {
                state.reconstructor.gather(state.recon, &ctx.area);
                state.offer_with_rate(ctx, Prediction::IbcFromLuma, rd_list);
            }
        }
        if state.settings.palettes
            && may_win(PredictionKind::Palette)
            && self.sketch.estimate(&ctx.area, state.analyser.lambda)
                < PALETTE_TOLERANCE * rd_list.list.best().0
        {
            palette::offer(state, ctx, rd_list);
        }
    }
}
