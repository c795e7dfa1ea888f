//! Simulated annealing, for problems too large to search through. Every move keeps the rows orthogonal.
//!
//! One move replaces a few rows by the best orthogonal rows that span the same space, with noise on
//! their costs. The other reflects all rows in a mirror of small integers, which swaps or mixes columns.

use super::branch::{List, Pool};
use super::candidates::spanned;
use super::meter::Meter;
use super::problem::{Problem, Row, TIE, common_factor};
use crate::lab::random::Random;

/// The temperatures at which a round starts and ends, in units of cost. These and the numbers below did
/// best among a few tried on `dct4` at 16 points, which is the odd half of the 32-point DCT.
const HOT: f64 = 0.15;
const COLD: f64 = 0.01;
const ROUNDS: usize = 8;

/// A recombination takes as many rows as have at most this many combinations, but two at least.
const MOST_COMBINATIONS: u32 = 7000;
const MOST_STEPS_IN_A_MOVE: u64 = 1 << 16;
const REFLECTIONS_IN_A_TURN: usize = 4;

/// The best rows within `largest` that are met on walks from each of the `starts` in turn.
pub(super) fn best(problem: &Problem, starts: &[Vec<Row>], largest: i32, meter: &mut Meter) -> Vec<Row> {
    let mut walk = Walk { problem, rows: Vec::new(), largest, heat: HOT, random: Random(0) };
    let (mut least, mut best) = (f64::MAX, Vec::new());
    let steps = meter.left() / ROUNDS as u64;
    for start in starts.iter().cycle().take(ROUNDS) {
        walk.rows.clone_from(start);
        meter.within(steps, |meter| {
            loop {
                let total = problem.total(&walk.rows);
                meter.spend(problem.size() * problem.work_of_cost());
                if total < least - TIE {
                    (least, best) = (total, walk.rows.clone());
                }
                if meter.left() == 0 {
                    return;
                }
                walk.heat = COLD * libm::pow(HOT / COLD, meter.left() as f64 / steps as f64);
                walk.recombine(meter);
                (0..REFLECTIONS_IN_A_TURN).for_each(|_| walk.reflect(meter));
            }
        });
    }
    best
}

struct Walk<'a> {
    problem: &'a Problem,
    rows: Vec<Row>,
    largest: i32,
    heat: f64,
    random: Random,
}

impl Walk<'_> {
    fn recombine(&mut self, meter: &mut Meter) {
        let problem = self.problem;
        // Small entries get most turns, because they let a move take more rows.
        let largest =
            (libm::pow(f64::from(self.largest + 1), self.random.uniform()) as i32).clamp(1, self.largest);
        let most = MOST_COMBINATIONS.ilog(2 * largest as u32 + 1) as usize;
        let count = 2 + self.random.below(most.min(problem.size()).max(2) - 1);
        let slots = self.related_slots(count);
        let candidates =
            spanned(&slots.iter().map(|&slot| &self.rows[slot]).collect::<Vec<_>>(), largest, meter);
        meter.spend(count * (64 + (count + candidates.len()) * problem.work_of_cost()));

        let mut pool = Pool::new(problem);
        let indices: Vec<usize> = candidates.iter().map(|row| pool.add(row)).collect();
        let shared = if problem.covariance.is_some() { count } else { 1 };
        let mut lists = Vec::new();
        for slots in slots.chunks(shared) {
            let offer = |(row, &index): (&Row, _)| (problem.cost(slots[0], row) + self.noise(), index);
            lists.push(List { slots, offers: candidates.iter().zip(&indices).map(offer).collect() });
        }
        let bound: f64 =
            slots.iter().map(|&slot| problem.cost(slot, &self.rows[slot]) + self.heat / 2.0).sum();
        let Some(found) = meter.within(MOST_STEPS_IN_A_MOVE, |meter| pool.cheapest(lists, bound, meter))
        else {
            return;
        };
        // The span was found in floating point.
        let others = || self.rows.iter().enumerate().filter(|(slot, _)| !slots.contains(slot));
        if found.iter().all(|(_, row)| others().all(|(_, other)| problem.product(row, other) == 0)) {
            found.into_iter().for_each(|(slot, row)| self.rows[slot] = row);
        }
    }

    /// Rows gain from being mixed if one has much of what another's target lacks.
    fn related_slots(&mut self, count: usize) -> Vec<usize> {
        let size = self.problem.size();
        let mut slots = vec![self.random.below(size)];
        while slots.len() < count {
            let (known, other) = (slots[self.random.below(slots.len())], self.random.below(size));
            let chance = 0.3 + 3.0 * self.problem.cosine(known, &self.rows[other]).abs();
            if !slots.contains(&other) && self.random.uniform() < chance {
                slots.push(other);
            }
        }
        slots
    }

    fn reflect(&mut self, meter: &mut Meter) {
        let (problem, size) = (self.problem, self.problem.size());
        let mut mirror = vec![0; size];
        for _ in 0..[1, 2, 2, 4][self.random.below(4)] {
            mirror[self.random.below(size)] = [-1, 1][self.random.below(2)];
        }
        let square = problem.product(&mirror, &mirror);
        let image = |row: &Row| {
            meter.spend(32 + size + 2 * problem.work_of_cost());
            let twice = 2 * problem.product(row, &mirror);
            let mut image: Row = row.iter().zip(&mirror).map(|(x, m)| square * x - twice * m).collect();
            let factor = common_factor(&image);
            image.iter_mut().for_each(|x| *x /= factor);
            image.iter().all(|x| x.abs() <= self.largest).then_some(image)
        };
        let Some(images) = self.rows.iter().map(image).collect::<Option<Vec<Row>>>() else { return };
        if problem.total(&images) + self.noise() < problem.total(&self.rows) + self.noise() {
            self.rows = images;
        }
    }

    /// Gumbel noise: the lowest of several costs with it added is drawn as Boltzmann's law would draw it.
    fn noise(&mut self) -> f64 {
        self.heat * libm::log(-libm::log(self.random.uniform().max(f64::MIN_POSITIVE)))
    }
}
