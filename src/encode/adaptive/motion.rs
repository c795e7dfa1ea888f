//! Motion estimation for one block.

use super::shortlist::Shortlist;
use super::signalling::{MotionCoder, best_motion};
use super::state::{CandidateList, State};
use super::{intra, warp};
use crate::dsp::bdof::Comparison;
use crate::dsp::block::{Buffer, sad};
use crate::format::adaptive::area::Area;
use crate::format::adaptive::block::Prediction;
use crate::format::adaptive::motion::CANDIDATES;
use crate::format::adaptive::syntax::BlockContext;
use crate::format::adaptive::vector::{LONGEST, Motion, Vector};
use crate::picture::SAMPLE_LIMIT;

const CROSS: [Vector; 4] = [[-1, 0], [1, 0], [0, -1], [0, 1]];

/// No new vector can save much on a candidate that costs less than this many bits, and one for each root
/// of a sample.
const GOOD_ENOUGH: f32 = 12.0;
/// No warp pays for its bits in a block that costs less than this.
const LEAST_WARPED: f32 = 40.0;
const WARP_ROUNDS: usize = 2;
/// Larger blocks of a predicted frame are not tried as intra.
const LARGEST_INTRA: usize = 32 * 32;

/// What one block's search leaves to the next.
pub(super) struct MotionSearch {
    /// The vectors last found for each size of block. The next size up is usually the parent's.
    vectors: [[Vector; 2]; 9],
    /// What the prediction from one reference is matched against.
    target: Box<Buffer<i16>>,
    comparison: Comparison,
}

impl Default for MotionSearch {
    fn default() -> Self {
        Self { vectors: Default::default(), target: Buffer::new(), comparison: Comparison::new() }
    }
}

/// The search for one motion vector, by the sum of absolute differences (SAD) from the target.
struct VectorSearch {
    area: Area,
    list: usize,
    /// The motion vector predictor.
    expected: Vector,
    /// What a bit is worth in SAD.
    bit: f32,
    best: (f32, Vector),
}

impl VectorSearch {
    fn new(state: &State, area: &Area, list: usize, expected: Vector, dearness: f32) -> Self {
        let bit = dearness / state.analyser.lambda.inverse.sqrt();
        Self { area: *area, list, expected, bit, best: (f32::INFINITY, expected) }
    }
}

impl MotionSearch {
    /// The merge candidates with the least SAD; then, unless one is good enough, new vectors and intra modes.
    pub fn offer_inter(&mut self, state: &mut State, ctx: &BlockContext, rd_list: &mut CandidateList) {
        let Some(timing) = state.recon.syntax.timing else { return };
        let (area, distances, motion_coder) =
            (&ctx.area, timing.distances, MotionCoder::new(state, rd_list.model, ctx, timing));
        let (mut nearest, bit) = (Shortlist::new(), state.analyser.lambda.inverse.sqrt().recip());
        for candidate in motion_coder.distinct() {
            let motion = motion_coder.candidates[candidate];
            let Some(named) = motion_coder.name(candidate, motion) else { continue };
            state.predict_roughly(area, motion);
            let moved = (&state.reconstructor.block.0[..], area.width);
            let sum = sad(state.recon.frame.file.cpu, area.width, state.analyser.source(0), moved);
            nearest.offer(sum as f32 / bit + named.1, named);
        }
        // The one with the least SAD comes last, since it mostly wins, and its residual is then at hand.
        for named in nearest.first(state.limits.merge_candidates).rev() {
            state.offer(ctx, named, rd_list);
        }
        let Some((merged, base)) = best_motion(rd_list) else { return };
        if merged < state.limits.merge_early_exit * (GOOD_ENOUGH + (area.samples() as f32).sqrt()) {
            self.vectors[area.size_class()] = base.both(distances);
            return;
        }
        self.offer_vectors(state, &motion_coder, base.both(distances), rd_list);
        if let Some(warp_unit) = timing.warp_unit(area) {
            self.offer_warped(state, &motion_coder, (base.completed(distances), warp_unit), rd_list);
        }
        polish(state, &motion_coder, rd_list);
        if area.samples() <= LARGEST_INTRA && may_be_intra(state, ctx, rd_list.list.best().0) {
            intra::offer_luma(state, ctx, None, rd_list);
        }
    }

    /// The best vector into either reference, and the best pair.
    fn offer_vectors(
        &mut self,
        state: &mut State,
        motion_coder: &MotionCoder,
        expected: [Vector; 2],
        rd_list: &mut CandidateList,
    ) {
        let (area, starts) = (
            &motion_coder.ctx.area,
            motion_coder.candidates.map(|candidate| candidate.both(motion_coder.timing.distances)),
        );
        self.aim(state, area, None);
        let first = self.find(state, area, 0, expected[0], &starts);
        let second = if state.recon.frame.is_between() {
            self.find(state, area, 1, expected[1], &starts)
        } else {
            (f32::INFINITY, expected[1])
        };
        let mut vectors = [first.1, second.1];
        self.vectors[area.size_class()] = vectors;
        let better = usize::from(second.0 < first.0);
        motion_coder.offer_new(state, Motion::new(vectors.map(Some)).only(better), rd_list);
        for round in 0..state.limits.bipred_iterations {
            let list = (better + 1 + round) % 2;
            vectors[list] = self.refine_jointly(state, area, list, vectors, expected[list]);
        }
        motion_coder.offer_new(state, Motion::new(vectors.map(Some)), rd_list);
    }

    /// The best motion so far with the warps of the best candidate, and with better ones.
    fn offer_warped(
        &mut self,
        state: &mut State,
        motion_coder: &MotionCoder,
        (base, warp_unit): (Motion, i32),
        rd_list: &mut CandidateList,
    ) {
        let Some((_, motion)) = best_motion(rd_list).filter(|&(cost, _)| cost > LEAST_WARPED) else { return };
        let (area, mut motion) = (&motion_coder.ctx.area, motion.with_warps(base.warps()));
        if motion.is_warped() {
            motion_coder.offer_new(state, motion, rd_list);
        }
        for _ in 0..WARP_ROUNDS {
            let before = motion;
            for list in (0..2).filter(|&list| before.vectors()[list].is_some()) {
                self.aim(state, area, before.vectors()[1 - list].map(|_| motion.only(1 - list)));
                let target = (area, &self.target.0[..area.samples()]);
                motion = warp::improve(state, target, (motion, list), warp_unit, &mut self.comparison);
            }
            if motion == before {
                break;
            }
        }
        motion_coder.offer_new(state, motion, rd_list);
    }

    /// Makes the target the source, or what would give that when it is averaged with an `other` prediction.
    fn aim(&mut self, state: &mut State, area: &Area, other: Option<Motion>) {
        let target = &mut self.target.0[..area.samples()];
        let Some(other) = other else { return target.copy_from_slice(state.analyser.source(0)) };
        state.predict_roughly(area, other);
        for ((target, &source), &other) in
            target.iter_mut().zip(state.analyser.source(0)).zip(&state.reconstructor.block.0)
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
            .chain(&[state.lookahead_vectors(area)])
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

    /// A diamond search: steps of `stride` quarter-pels along either axis, and then both, while that helps.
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
        let (Some(subpel_cache), Some(from)) = (&mut state.subpel_cache, &state.reconstructor.compensator)
        else {
            return f32::MAX;
        };
        let bits =
            |axis: usize| 2 * (2 * u32::from(vector[axis].abs_diff(search.expected[axis])) + 1).ilog2();
        let (area, mut cost) = (search.area, search.bit * (bits(0) + bits(1)) as f32);
        if cost >= search.best.0 || vector.iter().any(|&component| i32::from(component).abs() > LONGEST) {
            return f32::MAX;
        }
        let moved = subpel_cache.moved(from.fetcher(), search.list, &area, vector);
        cost += sad(state.recon.frame.file.cpu, area.width, &self.target.0[..area.samples()], moved) as f32;
        if cost < search.best.0 {
            search.best = (cost, vector);
        }
        cost
    }
}

/// Whether planar prediction comes near enough to `cost` for other modes to be worth a look.
fn may_be_intra(state: &mut State, ctx: &BlockContext, cost: f32) -> bool {
    if cost < 30.0 {
        return false;
    }
    state.reconstructor.gather(state.recon, &ctx.area);
    state.predict(&ctx.area, Prediction::default(), 0);
    state.analyser.estimate_prediction(0, &state.reconstructor.block) < cost * 1.2
}

/// Refines the best motion in quarter-pel steps while its estimate falls. SAD knows neither the transform nor BDOF,
/// which leaves only what both vectors share to be found.
fn polish(state: &mut State, motion_coder: &MotionCoder, rd_list: &mut CandidateList) {
    for _ in 0..state.limits.mv_refine_iterations {
        let Some((before, motion)) = best_motion(rd_list) else { return };
        for step in CROSS {
            motion_coder.offer_new(state, motion.shifted([step.map(i32::from); 2]), rd_list);
        }
        if rd_list.list.best().0 >= before {
            return;
        }
    }
}
