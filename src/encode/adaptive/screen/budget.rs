//! Keeps the search of screen content within a few times a photograph's time.
//!
//! A screenshot is mostly blank, so its text can be searched thoroughly. A dense page cannot, and in a dithered or enlarged
//! picture every block looks like a palette. So the search counts its work, and each CTU gets limits that the budget
//! allows. The count is the same on any machine. Its unit is about a nanosecond of the one that it was fitted on.

use crate::encode::adaptive::state::State;
use crate::format::adaptive::area::{Area, CELL, CTU_SIZE};
use crate::format::adaptive::block::Tree;

/// What the steps of the search count as, by a least-squares fit to their times on drawn pages.
pub(in crate::encode::adaptive) mod work {
    /// The pre-analysis of a block.
    pub const ESTIMATE: usize = 950;
    /// RDO of one prediction, and each place up to the end of block in the trellis.
    pub const TRIAL: usize = 3200;
    pub const TRIAL_SAMPLE: usize = 3;
    pub const LEVEL: usize = 27;
    pub const PALETTE: usize = 3950;
    pub const PALETTE_SAMPLE: usize = 54;
    pub const HASH_SEARCH: usize = 500;
    pub const HASH_MATCH: usize = 16;
}

/// A smaller picture takes no time that anyone would notice, and has the budget of so many pixels.
const LEAST_PIXELS: usize = 100_000;
/// Luma may take this share of each limit. Chroma has what it leaves.
const LUMA_SHARES: [f32; 2] = [0.8, 0.9];
/// The share of each that may be spent ahead. Text without IBC and palettes is many times larger, so that comes late.
const LEADS: [f32; 2] = [0.02, 0.4];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Allowance {
    Thorough,
    Lean,
    /// The CTU is searched like a photograph's.
    Spent,
}

/// For one tree of a slice. It is shared out by how much detail each CTU has.
pub(super) struct Budget {
    /// The slice's work before this tree, and how much more there may be: for thorough searches, and for any.
    start: f32,
    limits: [f32; 2],
    detail: usize,
    passed: usize,
}

impl Budget {
    pub fn new(state: &State) -> Self {
        let (partition, shift) =
            (state.recon.syntax.grid.partition, state.recon.syntax.luma.map_or((0, 0), |luma| luma.1));
        let pixels = ((partition.width * partition.height) << (shift.0 + shift.1)).max(LEAST_PIXELS) as f32;
        let shares = if state.recon.syntax.tree == Tree::Luma { LUMA_SHARES } else { [1.0; 2] };
        let start = state.work.get() as f32;
        let limit = |kind: usize| {
            let all = pixels * state.settings.screen_work[kind];
            (shares[kind] * all - start).max((1.0 - LUMA_SHARES[kind]) * all)
        };
        let detail = Area::ctus(partition.width, partition.height).map(|ctu| detail(state, &ctu)).sum();
        Self { start, limits: [0, 1].map(limit), detail, passed: 0 }
    }

    /// For each CTU in turn.
    pub fn next(&mut self, state: &State, ctu: &Area) -> Allowance {
        self.passed += detail(state, ctu);
        let (spent, progress) =
            (state.work.get() as f32 - self.start, self.passed as f32 / self.detail as f32);
        match [0, 1].map(|kind| spent <= self.limits[kind] * (progress + LEADS[kind] * (1.0 - progress))) {
            [true, _] => Allowance::Thorough,
            [_, true] => Allowance::Lean,
            _ => Allowance::Spent,
        }
    }
}

/// Counts the cells whose first row is not flat.
fn detail(state: &State, ctu: &Area) -> usize {
    let row = |y: usize| &state.fixed.source[0][y * state.recon.stride + ctu.x..][..CTU_SIZE];
    let cells = (ctu.y..ctu.y + CTU_SIZE).step_by(CELL).flat_map(|y| row(y).as_chunks::<CELL>().0);
    8 + cells.filter(|&&cell| cell != [cell[0]; CELL]).count()
}
