//! The block vector search of intra block copy (IBC).

use super::budget::work;
use crate::decode::adaptive::ibc;
use crate::dsp::block::sad;
use crate::encode::adaptive::block_hashes::Windows;
use crate::encode::adaptive::shortlist::Shortlist;
use crate::encode::adaptive::state::{CandidateList, State};
use crate::format::adaptive::area::{Area, CELL, CTU_SIZE};
use crate::format::adaptive::block::Prediction;
use crate::format::adaptive::ibc::{BlockVector, Suggestions, source};
use crate::format::adaptive::syntax::BlockContext;

/// No new vector is sought beside a candidate that costs less than this, and no outline beside such a match.
const GOOD_CANDIDATE: f32 = 12.0;
const GOOD_MATCH: f32 = 30.0;
/// The pre-analysis charges this much of a new vector's bits, since many will turn out to be candidates.
const ESTIMATED_SHARE: f32 = 0.55;

/// The search for an area's block vectors, by SAD.
struct IbcSearch<'a, 'b, 'c> {
    state: &'a State<'b, 'c>,
    area: &'a Area,
    /// The plane that is copied from.
    samples: &'a [i16],
    /// What a bit is worth in SAD.
    bit: f32,
    best: Shortlist<(BlockVector, f32)>,
}

impl<'a, 'b, 'c> IbcSearch<'a, 'b, 'c> {
    fn new(state: &'a State<'b, 'c>, area: &'a Area, samples: &'a [i16]) -> Self {
        let bit = 0.5 / state.analyser.lambda.inverse.sqrt();
        Self { state, area, samples, bit, best: Shortlist::new() }
    }

    /// Returns whether the vector points at decoded samples.
    fn probe(&mut self, bv: BlockVector, bits: f32) -> bool {
        let (recon, area) = (&self.state.recon, self.area);
        let Some((x, y)) = source(&recon.syntax.grid.partition, area, bv) else { return false };
        if bits * self.bit > self.best.best().0 || self.best.has(|&(other, _)| other == bv) {
            return true;
        }
        // Rows that hang over the slice are left out. Columns that do are compared with whatever is there.
        let rows = recon.syntax.grid.partition.shown(area).1.next_multiple_of(CELL);
        let from = &self.samples[y * recon.stride + x..];
        if from.len() >= (rows - 1) * recon.stride + area.width {
            let block = &self.state.analyser.source(0)[..rows * area.width];
            let sum = sad(recon.frame.file.cpu, area.width, block, (from, recon.stride));
            self.best.offer(sum as f32 + bits * self.bit, (bv, bits));
        }
        true
    }

    /// Tries the places that share one of the area's windows. Rare windows tell most, so they come first.
    fn follow(&mut self, windows: &Windows, mut tries: usize, known_rows: &[BlockVector]) {
        let (area, (width, height)) = (self.area, self.state.recon.syntax.grid.partition.shown(self.area));
        let starts = |start: usize, side: usize| {
            (start..(start + side + 1).saturating_sub(windows.side)).step_by(if side > 16 {
                2 * CELL
            } else {
                CELL
            })
        };
        let mut rarest = Shortlist::new();
        self.state.spend(work::HASH_SEARCH + work::HASH_MATCH * tries);
        for corner in starts(area.y, height).flat_map(|y| starts(area.x, width).map(move |x| (x, y))) {
            let (like, own) = (windows.like(corner), windows.place(corner));
            let is_plain = like.binary_search(&own).is_err();
            if like.len() > usize::from(!is_plain) {
                rarest.offer(like.len() as f32 + if is_plain { 1e6 } else { 0.0 }, corner);
            }
        }
        for (corner, later) in rarest.first(4).zip((0..4).rev()) {
            let (like, own) = (windows.like(corner), windows.place(corner));
            let (before, after) = like.split_at(like.partition_point(|&place| place < own));
            let end = windows.place((0, (area.y / CTU_SIZE + 1) * CTU_SIZE));
            let after = after.iter().take_while(|&&place| place < end).take(tries / 4);
            for &place in before.iter().rev().take(if later > 0 { tries / 2 } else { tries }).chain(after) {
                let (x, y) = windows.corner(place);
                let bv = [(x, corner.0), (y, corner.1)].map(|(to, from)| to as isize - from as isize);
                if bv.iter().all(|part| part.abs() < i16::MAX.into()) {
                    let bv = bv.map(|part| part as i16);
                    tries -= usize::from(self.probe(bv, rough_bits(bv, known_rows)) && tries > 0);
                }
            }
        }
    }

    fn follow_hashes(&mut self, known_rows: &[BlockVector]) {
        let (block_hashes, tries) = (self.state.fixed.slice.block_hashes, self.state.limits.ibc_candidates);
        if self.area.width.min(self.area.height) == CELL {
            return self.follow(&block_hashes.small, tries, known_rows);
        }
        self.follow(&block_hashes.large, tries, known_rows);
        if self.best.best().0 > GOOD_MATCH * self.bit {
            self.follow(&block_hashes.outlines, tries, known_rows);
        }
    }
}

/// About the bits of a new vector.
fn rough_bits([across, down]: BlockVector, known_rows: &[BlockVector]) -> f32 {
    let length = |part: i16| (u32::from(part.unsigned_abs()) + 1).ilog2() as f32 + 3.0;
    let is_known = down == 0 || known_rows.iter().any(|bv| bv[1] == down);
    2.0 + length(across) + if is_known { 2.0 } else { length(down) }
}

/// Offers the best of the predicted vectors and of new ones.
pub(super) fn offer(state: &mut State, ctx: &BlockContext, rd_list: &mut CandidateList) {
    let syntax = &state.recon.syntax;
    let candidates = Suggestions::new(&syntax.grid, &syntax.recent, &ctx.area).candidates;
    let mut search = IbcSearch::new(state, &ctx.area, state.recon.planes[0]);
    for (&bv, place) in candidates.iter().zip(1u32..) {
        search.probe(bv, 2.0 + 1.5 * place.ilog2() as f32);
    }
    if search.best.best().0 > GOOD_CANDIDATE * search.bit {
        search.follow_hashes(&candidates[..candidates.len().min(16)]);
    }
    for (bv, _) in search.best.first(3) {
        state.offer_with_rate(ctx, Prediction::Ibc(bv), rd_list);
    }
}

/// For the pre-analysis: about what the best copy from the source would cost.
pub(super) fn estimate(state: &mut State, area: &Area) -> Option<f32> {
    let (samples, stride) = (state.fixed.source[0], state.recon.stride);
    let mut search = IbcSearch::new(state, area, samples);
    search.follow_hashes(&[]);
    let (bv, bits) = search.best.first(1).next()?;
    let block = &mut state.reconstructor.block;
    ibc::luma(
        (samples, stride),
        &state.recon.syntax.grid.partition,
        area,
        bv,
        &mut block.0[..area.samples()],
    );
    Some(ESTIMATED_SHARE * bits + state.analyser.estimate_exact(0, block))
}
