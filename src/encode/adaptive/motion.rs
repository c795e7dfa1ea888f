//! Finding a block's motion.

use super::leaf::{Offer, Shortlist};
use super::search::Search;
use crate::dsp::block::{Buffer, distance};
use crate::entropy::coder::Counter;
use crate::format::adaptive::area::{Area, UNIT};
use crate::format::adaptive::block::Prediction;
use crate::format::adaptive::motion::{self, CANDIDATES, LONGEST, Motion, Vector};
use crate::format::adaptive::syntax::Site;
use crate::picture::SAMPLE_LIMIT;

const CROSS: [Vector; 4] = [[-1, 0], [1, 0], [0, -1], [0, 1]];

/// No new vector can save much on a candidate that costs less than this many bits, and this many
/// for each root of a sample.
const GOOD_ENOUGH: (f32, f32) = (12.0, 0.3);
/// Larger blocks of a predicted frame are not tried as intra.
const LARGEST_INTRA: usize = 32 * 32;

/// What one block's search leaves to the next.
pub(super) struct Hints {
    /// The vectors last found for each size of block. The next size up is usually the parent's.
    vectors: [[Vector; 2]; 9],
    /// What one reference should look like.
    target: Box<Buffer<i16>>,
}

impl Default for Hints {
    fn default() -> Self {
        Self { vectors: Default::default(), target: Buffer::new() }
    }
}

/// The search for one vector, by sums of absolute differences from the hints' target.
struct Hunt {
    area: Area,
    list: usize,
    /// The vector that costs fewest bits.
    expected: Vector,
    /// What a bit is worth in those sums.
    bit: f32,
    best: (f32, Vector),
}

impl Search<'_, '_> {
    /// The candidates as they are; then, unless one is good enough, new vectors and intra modes.
    pub fn offer_inter(&mut self, site: &Site, offers: &mut Shortlist<Offer>) {
        let Some(timing) = self.canvas.syntax.timing else { return };
        let (area, distances) = (&site.area, timing.distances);
        let candidates = motion::candidates(&self.canvas.syntax.grid, &timing, area);
        let flag = Counter::measure(&self.writer.model, |counter| {
            self.canvas.syntax.code_is_inter(counter, site, true)
        });
        let name = |search: &Self, candidate: usize, motion: Motion| {
            let named = (candidate as u8, motion);
            let bits = Counter::measure(&search.writer.model, |counter| {
                motion::code(counter, &candidates, distances, area, named)
            });
            (Prediction::Inter { candidate: named.0, motion }, flag + bits)
        };
        let distinct = (0..CANDIDATES).filter(|&i| !candidates[..i].contains(&candidates[i]));
        for candidate in distinct.clone() {
            self.offer(site, name(self, candidate, candidates[candidate]), offers);
        }
        let (merged, (Prediction::Inter { motion: base, .. }, _)) = offers.best() else { return };
        if merged < GOOD_ENOUGH.0 + GOOD_ENOUGH.1 * (area.samples() as f32).sqrt() {
            self.hints.vectors[area.size_class()] = base.completed(distances);
            return;
        }

        let cheapest_name = |search: &Self, motion: Motion| {
            let names = distinct.clone().take(4).map(|candidate| name(search, candidate, motion));
            names.reduce(|best, other| if other.1 < best.1 { other } else { best })
        };
        let mut offer_new = |search: &mut Self, vectors: [Option<Vector>; 2]| {
            let motion = Motion::new(vectors);
            let named = cheapest_name(search, motion).filter(|_| !candidates.contains(&motion));
            named.map(|named| search.offer(site, named, offers));
        };
        let (expected, starts) =
            (base.completed(distances), candidates.map(|candidate| candidate.completed(distances)));
        self.hints.target.0[..area.samples()].copy_from_slice(self.analyser.source(0));
        let first = self.find(area, 0, expected[0], &starts);
        // An anchor's two references are one frame.
        let second = if distances[1] > 0 {
            self.find(area, 1, expected[1], &starts)
        } else {
            (f32::INFINITY, expected[1])
        };
        let mut vectors = [first.1, second.1];
        self.hints.vectors[area.size_class()] = vectors;
        let better = usize::from(second.0 < first.0);
        offer_new(self, [0, 1].map(|list| (list == better).then_some(vectors[list])));
        for round in 0..self.budget.joint_rounds {
            let list = (better + 1 + round) % 2;
            vectors[list] = self.refine_jointly(area, list, vectors, expected[list]);
        }
        offer_new(self, vectors.map(Some));

        if area.samples() <= LARGEST_INTRA && self.may_be_intra(site, offers.best().0) {
            self.offer_intra(site, offers);
        }
    }

    /// Whether planar prediction comes near enough to `cost` for other modes to be worth a look.
    fn may_be_intra(&mut self, site: &Site, cost: f32) -> bool {
        if cost < 30.0 {
            return false;
        }
        self.painter.gather(self.canvas, &site.area);
        self.predict(&site.area, Prediction::default(), 0);
        self.analyser.estimate_prediction(0, &self.painter.block) < cost * 1.2
    }

    /// The best vector into one reference, and its cost.
    fn find(&mut self, area: &Area, list: usize, expected: Vector, starts: &[[Vector; 2]]) -> (f32, Vector) {
        let mut hunt = self.hunt(area, list, expected, 1.0);
        let larger = [0, 1, 2].map(|up| self.hints.vectors[(area.size_class() + up).min(8)]);
        let whole = |vector: Vector| vector.map(|component| (component + 2) & !3);
        let mut tried = [[i16::MIN; 2]; CANDIDATES + 3];
        for (i, start) in starts.iter().chain(&larger).map(|vectors| whole(vectors[list])).enumerate() {
            if !tried[..i].contains(&start) {
                self.probe(&mut hunt, start);
            }
            tried[i] = start;
        }
        if area.width == area.height && area.width >= UNIT / 2 {
            // A grid finds motion that no neighbour has. It widens with the time between the frames.
            let frames = self.canvas.frame.distances[list].unsigned_abs() as i16;
            let (centre, spacing) = (hunt.best.1, if frames > 4 && area.width == UNIT { 32 } else { 16 });
            let reach = (1 + frames).min(if area.width == UNIT { 8 } else { 4 });
            for (x, y) in (-reach..=reach).flat_map(|y| (-reach..=reach).map(move |x| (x, y))) {
                self.probe(&mut hunt, [centre[0] + x * spacing, centre[1] + y * spacing]);
            }
            self.descend(&mut hunt, 8, 4);
        }
        self.descend(&mut hunt, 4, 16);
        self.probe(&mut hunt, expected);
        self.descend(&mut hunt, 2, 1);
        self.descend(&mut hunt, 1, 2);
        hunt.best
    }

    /// The vector for one reference that best completes the other's prediction.
    fn refine_jointly(&mut self, area: &Area, list: usize, vectors: [Vector; 2], expected: Vector) -> Vector {
        self.predict_from(area, 1 - list, vectors[1 - list]);
        for ((target, &source), &other) in
            self.hints.target.0.iter_mut().zip(self.analyser.source(0)).zip(&self.painter.block.0)
        {
            *target = (2 * source - other).clamp(-SAMPLE_LIMIT, SAMPLE_LIMIT);
        }
        // Errors in this target count half.
        let mut hunt = self.hunt(area, list, expected, 2.0);
        self.probe(&mut hunt, vectors[list]);
        if expected != vectors[list] {
            self.probe(&mut hunt, expected);
        }
        self.descend(&mut hunt, 2, 1);
        self.descend(&mut hunt, 1, 2);
        hunt.best.1
    }

    fn hunt(&self, area: &Area, list: usize, expected: Vector, dearness: f32) -> Hunt {
        let bit = dearness / self.analyser.price.distortion.sqrt();
        Hunt { area: *area, list, expected, bit, best: (f32::INFINITY, expected) }
    }

    /// Steps `stride` quarters along either axis, and then both, while that helps.
    fn descend(&mut self, hunt: &mut Hunt, stride: i16, rounds: usize) {
        let mut previous = hunt.best.1;
        for _ in 0..rounds {
            let centre = hunt.best.1;
            let moved = |[x, y]: Vector| [centre[0] + x * stride, centre[1] + y * stride];
            let costs = CROSS
                .map(|step| if moved(step) == previous { f32::MAX } else { self.probe(hunt, moved(step)) });
            if hunt.best.1 == centre {
                return;
            }
            self.probe(hunt, moved([0, 2].map(|axis| if costs[axis] < costs[axis + 1] { -1 } else { 1 })));
            previous = centre;
        }
    }

    #[inline]
    fn probe(&mut self, hunt: &mut Hunt, vector: Vector) -> f32 {
        let Some(compensator) = &self.painter.compensator else { return f32::MAX };
        let bits = |axis: usize| 2 * (2 * u32::from(vector[axis].abs_diff(hunt.expected[axis])) + 1).ilog2();
        let (area, mut cost) = (hunt.area, hunt.bit * (bits(0) + bits(1)) as f32);
        if cost >= hunt.best.0 || vector.iter().any(|&component| i32::from(component).abs() > LONGEST) {
            return f32::MAX;
        }
        let (surface, (x, y)) = (compensator.surface(hunt.list, 0), compensator.position(0, &area, vector));
        let whole = (x % 8 == 0 && y % 8 == 0).then_some((x / 8, y / 8));
        let moved = if let Some(samples) =
            whole.and_then(|corner| surface.inside(corner, (area.width, area.height)))
        {
            (samples, surface.stride)
        } else {
            self.predict_from(&area, hunt.list, vector);
            (&self.painter.block.0[..], area.width)
        };
        cost +=
            distance(self.canvas.frame.tools.cpu, area.width, &self.hints.target.0[..area.samples()], moved)
                as f32;
        if cost < hunt.best.0 {
            hunt.best = (cost, vector);
        }
        cost
    }

    fn predict_from(&mut self, area: &Area, list: usize, vector: Vector) {
        let motion = Motion::new([0, 1].map(|other| (other == list).then_some(vector)));
        self.predict(area, Prediction::Inter { candidate: 0, motion }, 0);
    }
}
