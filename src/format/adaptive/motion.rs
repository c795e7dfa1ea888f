//! How a block's motion is coded: merged with a candidate from its surroundings, or as a difference from one.

use super::area::{Area, CTU_SIZE};
use super::contexts as context;
use super::grid::Grid;
use super::vector::{LONGEST, Motion, Warp};
use crate::entropy::coder::BinCoder;

/// How many merge candidates a block has.
pub(crate) const CANDIDATES: usize = 6;

/// What a predicted frame needs for scaling vectors, and for temporal motion vector prediction.
#[derive(Clone, Copy)]
pub(crate) struct Timing<'a> {
    /// Frames from this one to each reference; negative into the past.
    pub distances: [i32; 2],
    /// The motion of the reference coded last, from this slice's top on. Empty for a key frame's.
    pub earlier: &'a [Motion],
    /// That frame's own `distances`.
    pub earlier_distances: [i32; 2],
    /// Whether motion may be warped.
    pub warps: bool,
}

impl Timing<'_> {
    /// What the changes to a block's warps are multiples of, if it may have any. A change of one moves its
    /// ends by a sixteenth of a sample.
    #[inline]
    pub fn warp_unit(&self, area: &Area) -> Option<i32> {
        (self.warps && area.width.min(area.height) >= 16)
            .then(|| (CTU_SIZE / area.width.max(area.height)) as i32)
    }
}

/// The merge list: the spatial neighbours' motion, the temporal candidate, zero motion, and the first with one
/// reference only, without repeats.
pub(crate) fn candidates(grid: &Grid, timing: &Timing, area: &Area) -> [Motion; CANDIDATES] {
    let (mut list, mut found) = ([Motion::STILL; CANDIDATES], 0);
    let mut offer = |motion: Motion| {
        if found < CANDIDATES && motion != Motion::NONE && !list[..found].contains(&motion) {
            list[found] = motion;
            found += 1;
        }
        list[0]
    };
    let Area { x, y, width, height, .. } = *area;
    let (right, bottom) = ((x + width).min(grid.partition.width), (y + height).min(grid.partition.height));
    let at = |x: usize, y: usize| {
        let motion = grid.motion[grid.index(x, y)];
        if motion.is_warped() { motion.carried(away(grid, (x, y), area)) } else { motion }
    };
    if x > 0 {
        offer(at(x - 1, bottom - 1));
    }
    if y > 0 {
        offer(at(right - 1, y - 1));
        if area.above_right > 0 && right < grid.partition.width {
            offer(at(right, y - 1));
        }
    }
    if x > 0 && area.below_left > 0 && bottom < grid.partition.height {
        offer(at(x - 1, bottom));
    }
    if let Some(earlier) = timing.earlier.get(grid.index(x.midpoint(right), y.midpoint(bottom))) {
        offer(earlier.rescaled(timing.distances, timing.earlier_distances));
    }
    if x > 0 && y > 0 {
        offer(at(x - 1, y - 1));
    }
    let first = offer(Motion::STILL).completed(timing.distances);
    for motion in [first, first.only(0), first.only(1)] {
        offer(motion);
    }
    list
}

/// From the centre of the block that has a sample to that of an area.
fn away(grid: &Grid, (x, y): (usize, usize), area: &Area) -> [i32; 2] {
    let (cell, centre) = (grid.cell(x, y), |at: usize, side: usize| (at / side * side + side / 2) as i32);
    [
        centre(area.x, area.width) - centre(x, cell.width()),
        centre(area.y, area.height) - centre(y, cell.height()),
    ]
}

/// A candidate's number and the merge flag; without that, which references are used, and the difference of each
/// vector and warp from the candidate's.
pub(crate) fn code<C: BinCoder>(
    coder: &mut C,
    candidates: &[Motion; CANDIDATES],
    timing: &Timing,
    area: &Area,
    (candidate, motion): (u8, Motion),
) -> (u8, Motion) {
    coder.element("motion");
    let (distances, size) = (timing.distances, area.size_class());
    let two_sided = usize::from(distances[0] != distances[1]);
    let agreed =
        usize::from(candidates[0].vectors[0] == candidates[1].vectors[0] || candidates[1] == Motion::STILL);
    let span = distances[0].unsigned_abs().ilog2().min(5) as usize;
    let contexts = [context::MERGE_BY_SIZE.at([two_sided, size]), context::MERGE_BY_SPAN.at([span, agreed])];
    let merged = coder.decision(contexts, motion == candidates[usize::from(candidate)]);
    let contexts = [
        context::CANDIDATE.at([usize::from(merged), agreed, size / 2, 0]),
        context::CANDIDATE_BY_SPAN.at([span, 0]),
    ];
    let candidate = coder.unary(contexts, CANDIDATES - 1, candidate.into());
    let base = candidates[candidate];
    if merged {
        return (candidate as u8, base);
    }

    let kind = |motion: Motion| match motion.vectors() {
        [Some(_), Some(_)] => 0,
        [Some(_), None] => 1,
        _ => 2,
    };
    let contexts =
        [context::REFERENCES.at([two_sided, kind(base), 0]), context::REFERENCES_BY_SIZE.at([size, 0])];
    let used = [[true, true], [true, false], [false, true]][coder.unary(contexts, 2, kind(motion))];
    let (base, mut before) = (base.completed(distances), 0);
    let mut vectors = [0, 1].map(|list| used[list].then_some(base.vectors[list]));
    for (list, vector) in vectors.iter_mut().enumerate() {
        for (axis, component) in vector.iter_mut().flatten().enumerate() {
            let place = 2 * usize::from(list == 1 && used[0]) + axis;
            let contexts = [
                context::VECTOR.at([usize::from(used == [true; 2]), place, before, 0]),
                context::VECTOR_BY_SPAN.at([span, 0]),
            ];
            let difference =
                coder.signed(contexts, 14, i32::from(motion.vectors[list][axis]) - i32::from(*component));
            *component = (i32::from(*component) + difference).clamp(-LONGEST, LONGEST) as i16;
            before = before.max(class(difference));
        }
    }
    let rigid = Motion::new(vectors);
    let Some(unit) = timing.warp_unit(area) else { return (candidate as u8, rigid) };
    let expected = rigid.with_warps(base.warps());
    let contexts =
        [context::WARPED.at([expected.is_warped().into(), size]), context::WARPED_BY_SPAN.at([span])];
    if !coder.decision(contexts, motion.is_warped()) {
        return (candidate as u8, rigid);
    }
    (candidate as u8, code_warps(coder, expected, unit, motion.warps()))
}

/// How far the warp of each vector is from the `expected` one.
fn code_warps<C: BinCoder>(coder: &mut C, expected: Motion, unit: i32, given: [Warp; 2]) -> Motion {
    let (mut warps, mut before, most) = (expected.warps(), 0, i32::from(i8::MAX));
    for list in (0..2).filter(|&list| expected.vectors()[list].is_some()) {
        for (part, given) in warps[list].iter_mut().zip(given[list]) {
            let contexts = [context::WARP.at([expected.is_warped().into(), before, 0])];
            let change = coder.signed(contexts, 8, (i32::from(given) - i32::from(*part)) / unit);
            *part = (i32::from(*part) + change * unit).clamp(-most, most) as i8;
            before = before.max(class(change));
        }
    }
    expected.with_warps(warps)
}

/// How large a change is, as a context of those after it.
#[inline]
fn class(change: i32) -> usize {
    (change.unsigned_abs() * 2 + 1).ilog2().min(3) as usize
}
