//! Trying a block as a palette.

use super::budget::work;
use super::colours::Histogram;
use crate::encode::adaptive::state::{CandidateList, State};
use crate::format::adaptive::block::{Prediction, Tree};
use crate::format::adaptive::indices::{distance, nearest};
use crate::format::adaptive::palette::{Colour, Palette};
use crate::format::adaptive::syntax::BlockContext;

/// Offers a palette of clusters and, for luma, one with a ramp.
pub(super) fn offer(state: &mut State, ctx: &BlockContext, rd_list: &mut CandidateList) {
    let (analyser, syntax) = (&state.analyser, &state.recon.syntax);
    let samples: Vec<Colour> = match syntax.tree {
        Tree::Luma => analyser.source(0).iter().map(|&luma| [luma, 0]).collect(),
        Tree::Chroma => analyser.source(0).iter().zip(analyser.source(1)).map(|(&a, &b)| [a, b]).collect(),
    };
    let inverse_lambda = analyser.lambda.inverse;
    let histogram = Histogram::new(&samples, &syntax.recent, inverse_lambda);
    let clustered = histogram.clustered();
    let is_shaded = syntax.tree == Tree::Luma && clustered.colours.all().len() > 2;
    let ramped = is_shaded.then(|| histogram.ramped()).flatten();
    for mut palette in [Some(clustered), ramped].into_iter().flatten() {
        state.spend(work::PALETTE + work::PALETTE_SAMPLE * samples.len());
        palette.indices = indices(&palette, &samples, ctx.area.width, inverse_lambda);
        let palettes = &mut state.recon.syntax.palettes;
        palettes.push(palette);
        let prediction = Prediction::Palette(palettes.len() as u32 - 1);
        state.offer_with_rate(ctx, prediction, rd_list);
    }
}

/// The nearest level to each sample, or that of a neighbour if the error is worth the bits.
fn indices(palette: &Palette, samples: &[Colour], width: usize, inverse_lambda: f32) -> Vec<u8> {
    let (levels, mut indices) = (palette.levels(), Vec::with_capacity(samples.len()));
    let mut last = (levels[0], 0);
    for (at, &sample) in samples.iter().enumerate() {
        if sample != last.0 {
            last = (sample, nearest(&levels, sample));
        }
        let west = if at % width > 0 { indices[at - 1] } else { last.1 };
        let north = at.checked_sub(width).map_or(last.1, |above| indices[above]);
        let cost = |index: u8| {
            let bits = f32::from(u8::from(index != west) + u8::from(index != north))
                + if index == 0 { 0.0 } else { 0.5 };
            bits + inverse_lambda * distance(levels[usize::from(index)], sample) as f32
        };
        let is_plain = west == last.1 && north == last.1;
        let cheapest = || [last.1, west, north, 0].into_iter().min_by(|&a, &b| cost(a).total_cmp(&cost(b)));
        indices.push(if is_plain { last.1 } else { cheapest().unwrap_or(0) });
    }
    indices
}
