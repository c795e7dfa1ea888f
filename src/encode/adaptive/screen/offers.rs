//! When copies and palettes are worth a look, in the survey and in the search.

use super::sketch::Sketch;
use super::{copy, palette};
use crate::decode::adaptive::copy::chroma;
use crate::encode::adaptive::state::{Offers, State};
use crate::format::adaptive::area::Area;
use crate::format::adaptive::block::{Prediction, Tree};
use crate::format::adaptive::syntax::Site;

/// Neither pays beside a prediction that costs less than this.
const CHEAP: f32 = 6.0;
/// A palette is tried if its estimate is within this many times the best offer.
const PALETTE_TOLERANCE: f32 = 1.2;
/// What the survey charges for chroma that is copied like its luma.
const CHROMA_BITS: f32 = 5.7;

/// Moves to a unit, and sets its limits. One that looks like a photograph is searched like one.
pub(in crate::encode::adaptive) fn start(state: &mut State, sketch: &mut Sketch, unit: &Area) {
    sketch.draw(state.fixed.source, state.canvas.stride, unit, state.fixed.usual_price);
    let (settings, shift) = (state.settings, state.canvas.syntax.luma.map_or((0, 0), |luma| luma.1));
    state.is_screen_content =
        sketch.has_flat_parts() || state.fixed.band.repeats.abound((unit.x << shift.0, unit.y << shift.1));
    state.limits = if state.is_screen_content { settings.screen_limits } else { settings.limits };
}

/// For the survey: about what an area would cost as a palette or as a copy of the source.
pub(in crate::encode::adaptive) fn estimate(state: &mut State, sketch: &Sketch, area: &Area) -> f32 {
    let palette =
        if state.settings.palettes { sketch.estimate(area, state.analyser.price) } else { f32::MAX };
    if !state.settings.ibc {
        return palette;
    }
    if state.canvas.syntax.tree == Tree::Luma {
        return copy::estimate(state, area).map_or(palette, |copy| copy.min(palette));
    }
    let mut copied = CHROMA_BITS;
    for part in 0..2 {
        state.predict(area, Prediction::FittedLuma, part);
        let block = &mut state.painter.block;
        chroma(state.canvas, state.fixed.source[part], area, &mut block.0[..area.samples()]);
        copied += state.analyser.estimate_exact(part, block);
    }
    palette.min(copied)
}

/// Adds copies and palettes to a block's other offers.
pub(in crate::encode::adaptive) fn offer(
    state: &mut State,
    sketch: &Sketch,
    site: &Site,
    offers: &mut Offers,
) {
    if offers.list.best().0 < CHEAP {
        return;
    }
    match state.canvas.syntax.tree {
        _ if !state.settings.ibc => {}
        Tree::Luma => copy::offer(state, site, offers),
        Tree::Chroma => {
            state.painter.gather(state.canvas, &site.area);
            state.offer_named(site, Prediction::CopiedLikeLuma, offers);
        }
    }
    if state.settings.palettes
        && sketch.estimate(&site.area, state.analyser.price) < PALETTE_TOLERANCE * offers.list.best().0
    {
        palette::offer(state, site, offers);
    }
}
