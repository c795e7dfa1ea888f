//! The prediction of a sample: a weighted sum, with weights for each tile.
//!
//! Each tap is taken relative to the sample above in its own sheet, so that the weights need not
//! add up to anything: `prediction = north + sum(weight * (tap - north of the tap's sheet))`.

use super::Sheet;
use super::numbers::{code_signed, distribution};
use crate::entropy::symbols::{Distribution, Odds, SymbolCoder};

pub(crate) const TILE_WIDTH: usize = 64;
pub(crate) const TILE_HEIGHT: usize = 32;

/// The fraction bits of weights, and so of predictions.
pub(crate) const WEIGHT_BITS: u32 = 6;
pub(crate) const WEIGHT_LIMIT: i32 = 8 << WEIGHT_BITS;

/// The neighbours in the sample's own sheet, as (across, down). Those in its own row come first.
const OWN_TAPS: [(isize, isize); 9] =
    [(-1, 0), (-2, 0), (-1, -1), (1, -1), (0, -2), (-2, -1), (2, -1), (-1, -2), (1, -2)];
/// The neighbours in each guide.
const GUIDE_TAPS: [(isize, isize); 10] =
    [(0, 0), (-1, 0), (-1, -1), (1, -1), (1, 0), (0, 1), (-1, 1), (1, 1), (-2, 0), (0, -2)];
pub(crate) const NORTH: (isize, isize) = (0, -1);

pub(super) const MOST_GUIDES: usize = 2;
pub(crate) const MOST_TAPS: usize = OWN_TAPS.len() + MOST_GUIDES * GUIDE_TAPS.len();

/// Each tap's sheet and offset, in the order of the weights.
pub(crate) fn taps<'a>(own: &'a Sheet, guides: &[&'a Sheet]) -> Vec<(&'a Sheet, (isize, isize))> {
    let guided = guides.iter().flat_map(|&guide| GUIDE_TAPS.map(|offset| (guide, offset)));
    OWN_TAPS.map(|offset| (own, offset)).into_iter().chain(guided).collect()
}

/// How the samples of a tile are predicted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Tile {
    /// Own taps, then each guide's.
    pub weights: [i32; MOST_TAPS],
}

/// The probabilities of one channel's tiles.
#[derive(Clone)]
pub(super) struct TileModel {
    repeats: Odds,
    changes: [Distribution; 2],
}

impl TileModel {
    pub fn new() -> Self {
        Self { repeats: Odds::EVEN, changes: [distribution(100); 2] }
    }

    /// Codes a tile as changes to the one before it.
    pub fn code(&mut self, coder: &mut impl SymbolCoder, guides: usize, before: &Tile, tile: &mut Tile) {
        if coder.flag(&mut self.repeats, tile == before) {
            *tile = *before;
            return;
        }
        let taps = OWN_TAPS.len() + guides * GUIDE_TAPS.len();
        for (tap, (weight, before)) in tile.weights.iter_mut().zip(before.weights).enumerate().take(taps) {
            let change =
                code_signed(coder, &mut self.changes[usize::from(tap >= OWN_TAPS.len())], *weight - before);
            *weight = (before + change).clamp(-WEIGHT_LIMIT, WEIGHT_LIMIT);
        }
    }
}

impl Tile {
    /// What the first tile is coded against: 3/4 of the left and of the north less 1/2 of the corner,
    /// applied to the difference from the first guide if there is one.
    pub fn gradient(guides: usize) -> Self {
        let mut weights = [0; MOST_TAPS];
        (weights[0], weights[2]) = (3 << (WEIGHT_BITS - 2), -1 << (WEIGHT_BITS - 1));
        if guides > 0 {
            let own = (weights[0], weights[2]);
            weights[OWN_TAPS.len()..][..3].copy_from_slice(&[1 << WEIGHT_BITS, -own.0, -own.1]);
        }
        Self { weights }
    }

    /// For the first row, which has nothing above it: the sample to the left, changed as the first
    /// guide changes.
    pub(super) fn first_row() -> Self {
        let mut weights = [0; MOST_TAPS];
        for (tap, sign) in [(0, 1), (OWN_TAPS.len(), 1), (OWN_TAPS.len() + 1, -1)] {
            weights[tap] = sign << WEIGHT_BITS;
        }
        Self { weights }
    }

    /// One row of the tile's predictions, but for the two taps in that row itself. Sums wrap.
    #[inline(always)]
    pub(super) fn predict(&self, own: &Sheet, guides: &[&Sheet], x: usize, y: usize) -> [i32; TILE_WIDTH] {
        let mut sums = [0; TILE_WIDTH];
        let (weights, rest) = self.weights.split_at(OWN_TAPS.len());
        add(&mut sums, own.at(x, y, NORTH), (1 << WEIGHT_BITS) - weights.iter().sum::<i32>());
        for tap in 2..OWN_TAPS.len() {
            add(&mut sums, own.at(x, y, OWN_TAPS[tap]), weights[tap]);
        }
        for (guide, weights) in guides.iter().zip(rest.chunks_exact(GUIDE_TAPS.len())) {
            add(&mut sums, guide.at(x, y, NORTH), -weights.iter().sum::<i32>());
            for tap in 0..GUIDE_TAPS.len() {
                add(&mut sums, guide.at(x, y, GUIDE_TAPS[tap]), weights[tap]);
            }
        }
        sums
    }
}

#[inline(always)]
fn add(sums: &mut [i32; TILE_WIDTH], samples: &[i32], weight: i32) {
    let samples = &samples[..TILE_WIDTH];
    for x in 0..TILE_WIDTH {
        sums[x] = sums[x].wrapping_add(samples[x].wrapping_mul(weight));
    }
}
