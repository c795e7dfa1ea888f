//! Palettes: a block's few colours, and which of them each sample has.
//!
//! Luma may add a ramp: levels evenly spaced between its darkest and its lightest colour, for the
//! smoothed edges of text and lines. `indices` codes the samples.

use super::area::Area;
use super::block::Tree;
use super::contexts as context;
use super::indices;
use super::recent::{Latest, Recent};
use super::syntax::ReconSamples;
use crate::entropy::coder::BinCoder;
use crate::picture::SAMPLE_LIMIT;

/// A working sample for each plane of a tree. The second is zero for luma.
pub(crate) type Colour = [i16; 2];

pub(crate) const MOST_COLOURS: usize = 12;
/// How many levels a ramp has, by its code.
pub(crate) const RAMPS: [u8; 14] = [0, 1, 2, 3, 4, 6, 8, 11, 15, 20, 27, 36, 47, 63];
/// Colours are multiples of this, which is fine enough to give any 8-bit colour back exactly,
pub(crate) const FINE: i16 = 8;
/// and take fewer bits if they are multiples of this.
pub(crate) const COARSE: i16 = 64;
/// The least colour. The greatest is one [`FINE`] short of its negative.
pub(crate) const DARKEST: i16 = -4096;

#[derive(Clone, Default)]
pub(crate) struct Palette {
    pub colours: Latest<Colour, MOST_COLOURS>,
    /// A place in [`RAMPS`].
    pub ramp: u8,
    /// For each sample, row after row, a place in [`levels`](Self::levels).
    pub indices: Vec<u8>,
}

impl Palette {
    /// The colours, and then the ramp from dark to light.
    pub fn levels(&self) -> Vec<Colour> {
        let (colours, count) = (self.colours.all(), i32::from(RAMPS[usize::from(self.ramp)]));
        let lumas = colours.iter().map(|colour| i32::from(colour[0]));
        let (least, most) = (lumas.clone().min().unwrap_or(0), lumas.max().unwrap_or(0));
        let ramp = (1..=count).map(|i| [(least + (most - least) * i / (count + 1)) as i16, 0]);
        colours.iter().copied().chain(ramp).collect()
    }

    /// Fills a block with one plane of it.
    pub fn reconstruct(&self, part: usize, block: &mut [i16]) {
        let levels = self.levels();
        for (sample, &index) in block.iter_mut().zip(&self.indices) {
            *sample = levels[usize::from(index)][part];
        }
    }

    /// The number of colours, each of them, the ramp, and the indices. A reader ignores `self`, and
    /// only a reader's result has indices.
    pub fn code<C: BinCoder>(
        &self,
        coder: &mut C,
        reconstructed: &ReconSamples,
        recent: &Recent,
        area: &Area,
    ) -> Self {
        coder.element("palettes");
        let (tree, given) = (reconstructed.tree() as usize, self.colours.all());
        let contexts = [context::COLOURS.at([tree, area.size_class(), 0])];
        let count = 1 + coder.unary(contexts, MOST_COLOURS - 1, given.len().saturating_sub(1));
        let (mut coded, mut unused) = (Self::default(), recent.colours.all().to_vec());
        for slot in 0..count {
            let colour = given.get(slot).copied().unwrap_or_default();
            let (place, slot) = (unused.iter().position(|&other| other == colour), slot.min(3));
            let contexts = [context::COLOUR_KNOWN.at([tree, slot, (count - 1).min(3)])];
            let colour = if !unused.is_empty() && coder.decision(contexts, place.is_some()) {
                let contexts = [context::RECENT_COLOUR.at([tree, slot, 0])];
                unused.remove(coder.rank(contexts, unused.len(), place.unwrap_or(0)))
            } else {
                code_colour(coder, reconstructed.tree(), slot, colour)
            };
            coded.colours.append(colour);
        }
        if reconstructed.tree() == Tree::Luma && count > 1 {
            let contexts = [
                context::RAMP_BY_LAST.at([recent.ramp.into(), 0]),
                context::RAMP_BY_COLOURS.at([(count - 2).min(3), 0]),
            ];
            coded.ramp = coder.unary(contexts, RAMPS.len() - 1, self.ramp.into()) as u8;
        }
        coded.indices = indices::code(coder, reconstructed, area, &coded, &self.indices);
        coded
    }
}

/// Whether it is fine; then for each plane four adaptive bits, and three or six plain ones.
fn code_colour<C: BinCoder>(coder: &mut C, tree: Tree, slot: usize, colour: Colour) -> Colour {
    let contexts = [context::COLOUR_FINE.at([tree as usize, slot])];
    let fine = coder.decision(contexts, colour.iter().any(|value| value % COARSE != 0));
    let shift = if fine { FINE } else { COARSE }.ilog2();
    let mut coded = [0; 2];
    for (part, plane) in tree.planes().enumerate() {
        let value = (colour[part] - DARKEST) as u32;
        let high = coder.binary([context::COLOUR.at([plane, 0])], 4, value as usize >> 9) as u32;
        let low = coder.bits(9 - shift, (value % 512) >> shift);
        coded[part] = (high << 9 | low << shift) as i16 + DARKEST;
        coded[part] = coded[part].max(-SAMPLE_LIMIT);
    }
    coded
}
