//! Finding a block's motion.

use super::naming::{Names, best_motion};
use super::shortlist::Shortlist;
use super::state::{Offers, State};
use super::{intra, warp};
use crate::dsp::block::{Buffer, distance};
use crate::dsp::optical_flow::Comparison;
use crate::format::adaptive::area::Area;
use crate::format::adaptive::block::Prediction;
use crate::format::adaptive::motion::CANDIDATES;
use crate::format::adaptive::syntax::Site;
use crate::format::adaptive::vector::{LONGEST, Motion, Vector};
use crate::picture::SAMPLE_LIMIT;

const CROSS: [Vector; 4] = [[-1, 0], [1, 0], [0, -1], [0, 1]];

/// No new vector can save much on a candidate that costs less than this many bits, and one for each root
/// of a sample.
const GOOD_ENOUGH: f32 = 12.0;
/// No warp pays for its name in a block that costs less than this.
const LEAST_WARPED: f32 = 40.0;
const WARP_ROUNDS: usize = 2;
/// Larger blocks of a predicted frame are not tried as intra.
const LARGEST_INTRA: usize = 32 * 32;

/// What one block's search leaves to the next.
pub(super) struct MotionSearch {
    /// The vectors last found for each size of block. The next size up is usually the parent's.
    vectors: [[Vector; 2]; 9],
    /// What one reference should look like.
    target: Box<Buffer<i16>>,
    comparison: Comparison,
}

impl Default for MotionSearch {
    fn default() -> Self {
        Self { vectors: Default::default(), target: Buffer::new(), comparison: Comparison::new() }
    }
}

/// The search for one vector, by sums of absolute differences from the target.
struct VectorSearch {
    area: Area,
    list: usize,
    /// The vector that costs fewest bits.
    expected: Vector,
    /// What a bit is worth in those sums.
    bit: f32,
    best: (f32, Vector),
}

impl VectorSearch {
    fn new(state: &State, area: &Area, list: usize, expected: Vector, dearness: f32) -> Self {
        let bit = dearness / state.analyser.price.distortion.sqrt();
        Self { area: *area, list, expected, bit, best: (f32::INFINITY, expected) }
    }
}

impl MotionSearch {
    /// The nearest candidates as they are; then, unless one is good enough, new vectors and intra modes.
    pub fn offer_inter(&mut self, state: &mut State, site: &Site, offers: &mut Offers) {
        let Some(timing) = state.canvas.syntax.timing else { return };
        let (area, distances, names) =
            (&site.area, timing.distances, Names::new(state, offers.model, site, timing));
        let (mut nearest, bit) = (Shortlist::new(), state.analyser.price.distortion.sqrt().recip());
        for candidate in names.distinct() {
            let motion = names.candidates[candidate];
            let Some(named) = names.name(candidate, motion) else { continue };
            state.predict_roughly(area, motion);
            let moved = (&state.painter.block.0[..], area.width);
            let sum = distance(state.canvas.frame.file.cpu, area.width, state.analyser.source(0), moved);
            nearest.offer(sum as f32 / bit + named.1, named);
        }
        // The nearest comes last, since it mostly wins, and its residual is then at hand.
        for named in nearest.first(state.limits.merge_candidates).rev() {
            state.offer(site, named, offers);
        }
        let Some((merged, base)) = best_motion(offers) else { return };
        if merged < state.limits.merge_early_exit * (GOOD_ENOUGH + (area.samples() as f32).sqrt()) {
            self.vectors[area.size_class()] = base.both(distances);
            return;
        }
        self.offer_vectors(state, &names, base.both(distances), offers);
        if let Some(unit) = timing.warp_unit(area) {
            self.offer_warped(state, &names, (base.completed(distances), unit), offers);
        }
        polish(state, &names, offers);
        if area.samples() <= LARGEST_INTRA && may_be_intra(state, site, offers.list.best().0) {
            intra::offer_luma(state, site, None, offers);
        }
    }

    /// The best vector into either reference, and the best pair.
    fn offer_vectors(
        &mut self,
        state: &mut State,
        names: &Names,
        expected: [Vector; 2],
        offers: &mut Offers,
    ) {
        let (area, starts) =
            (&names.site.area, names.candidates.map(|candidate| candidate.both(names.timing.distances)));
        self.aim(state, area, None);
        let first = self.find(state, area, 0, expected[0], &starts);
        let second = if state.canvas.frame.is_between() {
            self.find(state, area, 1, expected[1], &starts)
        } else {
            (f32::INFINITY, expected[1])
        };
        let mut vectors = [first.1, second.1];
        self.vectors[area.size_class()] = vectors;
        let better = usize::from(second.0 < first.0);
        names.offer_new(state, Motion::new(vectors.map(Some)).only(better), offers);
        for round in 0..state.limits.bipred_iterations {
            let list = (better + 1 + round) % 2;
            vectors[list] = self.refine_jointly(state, area, list, vectors, expected[list]);
        }
        names.offer_new(state, Motion::new(vectors.map(Some)), offers);
    }

    /// The best motion so far with the warps of the best candidate, and with better ones.
    fn offer_warped(
        &mut self,
        state: &mut State,
        names: &Names,
        (base, unit): (Motion, i32),
        offers: &mut Offers,
    ) {
        let Some((_, motion)) = best_motion(offers).filter(|&(cost, _)| cost > LEAST_WARPED) else { return };
        let (area, mut motion) = (&names.site.area, motion.with_warps(base.warps()));
        if motion.is_warped() {
            names.offer_new(state, motion, offers);
        }
        for _ in 0..WARP_ROUNDS {
            let before = motion;
            for list in (0..2).filter(|&list| before.vectors()[list].is_some()) {
                self.aim(state, area, before.vectors()[1 - list].map(|_| motion.only(1 - list)));
                let target = (area, &self.target.0[..area.samples()]);
                motion = warp::improve(state, target, (motion, list), unit, &mut self.comparison);
            }
            if motion == before {
                break;
            }
        }
        names.offer_new(state, motion, offers);
    }

    /// Makes the target the source, or what would give that when it is averaged with an `other` prediction.
    fn aim(&mut self, state: &mut State, area: &Area, other: Option<Motion>) {
        let target = &mut self.target.0[..area.samples()];
        let Some(other) = other else { return target.copy_from_slice(state.analyser.source(0)) };
        state.predict_roughly(area, other);
        for ((target, &source), &other) in
            target.iter_mut().zip(state.analyser.source(0)).zip(&state.painter.block.0)
        {
            *target = (2 * source - other).clamp(-SAMPLE_LIMIT, SAMPLE_LIMIT);
        }
    }

    /// The best vector into one reference, and its cost.
    fn find(
        &mut self,
        state: &mut State,
        area: &Area,
        list: usize,
        expected: Vector,
        starts: &[[Vector; 2]],
    ) -> (f32, Vector) {
        let mut search = VectorSearch::new(state, area, list, expected, 1.0);
        let larger = [0, 1, 2].map(|up| self.vectors[(area.size_class() + up).min(8)]);
        let whole = |vector: Vector| vector.map(|component| (component + 2) & !3);
        let mut tried = [[i16::MIN; 2]; CANDIDATES + 4];
        for (i, start) in starts
            .iter()
            .chain(&larger)
            .chain(&[state.foreseen(area)])
            .map(|vectors| whole(vectors[list]))
            .enumerate()
        {
            if !tried[..i].contains(&start) {
                self.probe(state, &mut search, start);
            }
            tried[i] = start;
        }
        self.descend(state, &mut search, 4, 16);
        self.probe(state, &mut search, expected);
        let is_thorough = state.limits.full_subpel_search;
        if is_thorough || search.best.1 != expected {
            self.descend(state, &mut search, 2, 1);
        }
        self.descend(state, &mut search, 1, 1 + usize::from(is_thorough));
        search.best
    }

    /// The vector for one reference that best completes the other's prediction.
    fn refine_jointly(
        &mut self,
        state: &mut State,
        area: &Area,
        list: usize,
        vectors: [Vector; 2],
        expected: Vector,
    ) -> Vector {
        self.aim(state, area, Some(Motion::new(vectors.map(Some)).only(1 - list)));
        // Errors in this target count half.
        let mut search = VectorSearch::new(state, area, list, expected, 2.0);
        self.probe(state, &mut search, vectors[list]);
        if expected != vectors[list] {
            self.probe(state, &mut search, expected);
        }
        if state.limits.full_subpel_search {
            self.descend(state, &mut search, 2, 1);
        }
        self.descend(state, &mut search, 1, 2);
        search.best.1
    }

    /// Steps `stride` quarters along either axis, and then both, while that helps.
    fn descend(&self, state: &mut State, search: &mut VectorSearch, stride: i16, rounds: usize) {
        let mut previous = search.best.1;
        for _ in 0..rounds {
            let centre = search.best.1;
            let moved = |[x, y]: Vector| [centre[0] + x * stride, centre[1] + y * stride];
            let costs = CROSS.map(|step| {
                if moved(step) == previous { f32::MAX } else { self.probe(state, search, moved(step)) }
            });
            if search.best.1 == centre {
                return;
            }
            self.probe(
                state,
                search,
                moved([0, 2].map(|axis| if costs[axis] < costs[axis + 1] { -1 } else { 1 })),
            );
            previous = centre;
        }
    }

    #[inline]
    fn probe(&self, state: &mut State, search: &mut VectorSearch, vector: Vector) -> f32 {
        let (Some(phases), Some(from)) = (&mut state.phases, &state.painter.compensator) else {
            return f32::MAX;
        };
        let bits =
            |axis: usize| 2 * (2 * u32::from(vector[axis].abs_diff(search.expected[axis])) + 1).ilog2();
        let (area, mut cost) = (search.area, search.bit * (bits(0) + bits(1)) as f32);
        if cost >= search.best.0 || vector.iter().any(|&component| i32::from(component).abs() > LONGEST) {
            return f32::MAX;
        }
        let moved = phases.moved(from.fetcher(), search.list, &area, vector);
        cost +=
            distance(state.canvas.frame.file.cpu, area.width, &self.target.0[..area.samples()], moved) as f32;
        if cost < search.best.0 {
            search.best = (cost, vector);
        }
        cost
    }
}

/// Whether planar prediction comes near enough to `cost` for other modes to be worth a look.
fn may_be_intra(state: &mut State, site: &Site, cost: f32) -> bool {
    if cost < 30.0 {
        return false;
    }
    state.painter.gather(state.canvas, &site.area);
    state.predict(&site.area, Prediction::default(), 0);
    state.analyser.estimate_prediction(0, &state.painter.block) < cost * 1.2
}

/// Moves the best motion by quarters of a sample while its estimate falls. Sums of absolute differences know
/// neither the transform nor optical flow, which leaves only what both vectors share to be found.
fn polish(state: &mut State, names: &Names, offers: &mut Offers) {
    for _ in 0..state.limits.mv_refine_iterations {
        let Some((before, motion)) = best_motion(offers) else { return };
        for step in CROSS {
            names.offer_new(state, motion.shifted([step.map(i32::from); 2]), offers);
        }
        if offers.list.best().0 >= before {
            return;
        }
    }
}
