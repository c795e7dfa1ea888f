//! Finding where a luma block can be copied from.

use crate::decode::adaptive::copy;
use crate::dsp::block::distance;
use crate::encode::adaptive::repeats::Windows;
use crate::encode::adaptive::shortlist::Shortlist;
use crate::encode::adaptive::state::{Offers, State};
use crate::format::adaptive::area::{Area, CELL, UNIT};
use crate::format::adaptive::block::Prediction;
use crate::format::adaptive::copy::{Offset, Suggestions, source};
use crate::format::adaptive::syntax::Site;

/// No new offset is sought beside a candidate that costs less than this, and no outline beside a repeat.
const GOOD_CANDIDATE: f32 = 12.0;
const GOOD_REPEAT: f32 = 30.0;
/// The survey charges this much of a new offset's bits, since many will turn out to be candidates.
const SURVEYED_SHARE: f32 = 0.55;

/// The search for an area's offsets, by sums of absolute differences.
struct OffsetSearch<'a, 'b, 'c> {
    state: &'a State<'b, 'c>,
    area: &'a Area,
    /// The plane that is copied from.
    samples: &'a [i16],
    /// What a bit is worth in those sums.
    bit: f32,
    best: Shortlist<(Offset, f32)>,
}

impl<'a, 'b, 'c> OffsetSearch<'a, 'b, 'c> {
    fn new(state: &'a State<'b, 'c>, area: &'a Area, samples: &'a [i16]) -> Self {
        let bit = 0.5 / state.analyser.price.distortion.sqrt();
        Self { state, area, samples, bit, best: Shortlist::new() }
    }

    /// Returns whether the offset has a source.
    fn probe(&mut self, offset: Offset, bits: f32) -> bool {
        let (canvas, area) = (&self.state.canvas, self.area);
        let Some((x, y)) = source(&canvas.syntax.grid.partition, area, offset) else { return false };
        if bits * self.bit > self.best.best().0 || self.best.has(|&(other, _)| other == offset) {
            return true;
        }
        // Rows that hang over the band are left out. Columns that do are compared with whatever is there.
        let rows = canvas.syntax.grid.partition.shown(area).1.next_multiple_of(CELL);
        let from = &self.samples[y * canvas.stride + x..];
        if from.len() >= (rows - 1) * canvas.stride + area.width {
            let block = &self.state.analyser.source(0)[..rows * area.width];
            let sum = distance(canvas.frame.file.cpu, area.width, block, (from, canvas.stride));
            self.best.offer(sum as f32 + bits * self.bit, (offset, bits));
        }
        true
    }

    /// Tries the places that share one of the area's windows. Rare windows tell most, so they come first.
    fn follow(&mut self, windows: &Windows, mut tries: usize, known_rows: &[Offset]) {
        let (area, (width, height)) = (self.area, self.state.canvas.syntax.grid.partition.shown(self.area));
        let starts = |start: usize, side: usize| {
            (start..(start + side + 1).saturating_sub(windows.side)).step_by(if side > 16 {
                2 * CELL
            } else {
                CELL
            })
        };
        let mut rarest = Shortlist::new();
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
            let end = windows.place((0, (area.y / UNIT + 1) * UNIT));
            let after = after.iter().take_while(|&&place| place < end).take(tries / 4);
            for &place in before.iter().rev().take(if later > 0 { tries / 2 } else { tries }).chain(after) {
                let (x, y) = windows.corner(place);
                let offset = [(x, corner.0), (y, corner.1)].map(|(to, from)| to as isize - from as isize);
                if offset.iter().all(|part| part.abs() < i16::MAX.into()) {
                    let offset = offset.map(|part| part as i16);
                    tries -= usize::from(self.probe(offset, rough_bits(offset, known_rows)) && tries > 0);
                }
            }
        }
    }

    fn follow_repeats(&mut self, known_rows: &[Offset]) {
        let (repeats, tries) = (self.state.fixed.band.repeats, self.state.limits.ibc_candidates);
        if self.area.width.min(self.area.height) == CELL {
            return self.follow(&repeats.small, tries, known_rows);
        }
        self.follow(&repeats.large, tries, known_rows);
        if self.best.best().0 > GOOD_REPEAT * self.bit {
            self.follow(&repeats.outlines, tries, known_rows);
        }
    }
}

/// About what a new offset takes.
fn rough_bits([across, down]: Offset, known_rows: &[Offset]) -> f32 {
    let length = |part: i16| (u32::from(part.unsigned_abs()) + 1).ilog2() as f32 + 3.0;
    let is_known = down == 0 || known_rows.iter().any(|offset| offset[1] == down);
    2.0 + length(across) + if is_known { 2.0 } else { length(down) }
}

/// Offers the best of the suggested offsets and of new ones.
pub(super) fn offer(state: &mut State, site: &Site, offers: &mut Offers) {
    let syntax = &state.canvas.syntax;
    let candidates = Suggestions::new(&syntax.grid, &syntax.recent, &site.area).candidates;
    let mut search = OffsetSearch::new(state, &site.area, state.canvas.planes[0]);
    for (&offset, place) in candidates.iter().zip(1u32..) {
        search.probe(offset, 2.0 + 1.5 * place.ilog2() as f32);
    }
    if search.best.best().0 > GOOD_CANDIDATE * search.bit {
        search.follow_repeats(&candidates[..candidates.len().min(16)]);
    }
    for (offset, _) in search.best.first(3) {
        state.offer_named(site, Prediction::Copy(offset), offers);
    }
}

/// For the survey: about what the best copy from the source would cost.
pub(super) fn estimate(state: &mut State, area: &Area) -> Option<f32> {
    let (samples, stride) = (state.fixed.source[0], state.canvas.stride);
    let mut search = OffsetSearch::new(state, area, samples);
    search.follow_repeats(&[]);
    let (offset, bits) = search.best.first(1).next()?;
    let block = &mut state.painter.block;
    copy::luma(
        (samples, stride),
        &state.canvas.syntax.grid.partition,
        area,
        offset,
        &mut block.0[..area.samples()],
    );
    Some(SURVEYED_SHARE * bits + state.analyser.estimate_exact(0, block))
}
