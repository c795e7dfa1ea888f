//! How a block's motion is coded, against candidates from its surroundings.

use super::area::Area;
use super::contexts as context;
use super::grid::Grid;
use super::vector::{LONGEST, Motion, UNUSED, scaled};
use crate::entropy::coder::BinCoder;

/// How many candidates a block has.
pub(crate) const CANDIDATES: usize = 6;

/// What a predicted frame knows of time.
#[derive(Clone, Copy)]
pub(crate) struct Timing<'a> {
    /// Frames from this one to each reference; negative into the past.
    pub distances: [i32; 2],
    /// The motion of the reference coded last, from this band's top on. Empty for a key frame's.
    pub earlier: &'a [Motion],
    /// That frame's own `distances`.
    pub earlier_distances: [i32; 2],
}

/// The motions of the neighbours, then that of the earlier frame here, then stillness and
/// one-sided forms of the first, without repeats.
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
    let at = |x: usize, y: usize| grid.motion[grid.index(x, y)];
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
        let vectors = earlier.vectors();
        let follow = |list: usize| {
            let from = if vectors[list].is_some() { list } else { 1 - list };
            Some(scaled(vectors[from]?, timing.distances[list], timing.earlier_distances[from]))
        };
        offer(Motion::new([follow(0), follow(1)]));
    }
    if x > 0 && y > 0 {
        offer(at(x - 1, y - 1));
    }
    let [first, second] = offer(Motion::STILL).completed(timing.distances);
    for vectors in [[first, second], [first, UNUSED], [UNUSED, second]] {
        offer(Motion(vectors));
    }
    list
}

/// A candidate's number, then whether its motion is taken as it is, or else which references are
/// used and how far each vector is from the candidate's.
pub(crate) fn code<C: BinCoder>(
    coder: &mut C,
    candidates: &[Motion; CANDIDATES],
    distances: [i32; 2],
    area: &Area,
    (candidate, motion): (u8, Motion),
) -> (u8, Motion) {
    coder.element("motion");
    let (size, two_sided) = (area.size_class(), usize::from(distances[1] > 0));
    let agreed = usize::from(candidates[0].0[0] == candidates[1].0[0] || candidates[1] == Motion::STILL);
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
    let mut vectors = base.completed(distances);
    let mut before = 0;
    for list in 0..2 {
        if !used[list] {
            vectors[list] = UNUSED;
            continue;
        }
        for (axis, component) in vectors[list].iter_mut().enumerate() {
            let place = 2 * usize::from(list == 1 && used[0]) + axis;
            let contexts = [
                context::VECTOR.at([usize::from(used == [true; 2]), place, before, 0]),
                context::VECTOR_BY_SPAN.at([span, 0]),
            ];
            let difference =
                coder.signed(contexts, 14, i32::from(motion.0[list][axis]) - i32::from(*component));
            *component = (i32::from(*component) + difference).clamp(-LONGEST, LONGEST) as i16;
            before = before.max((difference.unsigned_abs() * 2 + 1).ilog2().min(3) as usize);
        }
    }
    (candidate as u8, Motion(vectors))
}
