//! Which search a problem gets, and for how long.
//!
//! A symmetric problem is solved by halves, and then searched as a whole for the proof. Any other is
//! searched with ever larger entries until that takes too long, and is then annealed. Annealing seldom
//! finds structure in more than eight rows by itself, so there it starts from pairs of neighbours.

use super::halves::Half;
use super::meter::Meter;
use super::problem::{Problem, Row};
use super::{Proof, anneal, exhaustive};

/// The most rows that a search has much hope of going through.
const SMALL: usize = 8;

#[derive(Clone, Copy)]
pub(super) struct Plan {
    /// The largest magnitude of an entry.
    largest: i32,
    /// The steps for the exhaustive search of a small problem. All other budgets follow from it.
    patience: u64,
    /// Whether the result is only a start for annealing.
    is_start: bool,
}

impl Plan {
    /// For a whole matrix of `size` rows. People wait longer for a large one.
    pub fn new(largest: i32, size: usize) -> Self {
        Self { largest, patience: if size <= SMALL { 3 << 26 } else { 1 << 30 }, is_start: false }
    }

    /// The most steps that [`solve`](Self::solve) takes.
    pub fn steps(self, problem: &Problem) -> u64 {
        let rest = match problem.mirrored_halves() {
            Some(halves) => self.steps_of_halves(&halves),
            None if problem.size() == 1 => return 0,
            None => self.steps_of_starts(problem) + self.annealing_steps(problem),
        };
        self.exhaustive_steps(problem) + rest
    }

    pub fn solve(self, problem: &Problem, meter: &mut Meter) -> (Vec<Row>, Proof) {
        let Some(halves) = problem.mirrored_halves() else { return self.solve_whole(problem, meter) };
        let (mut rows, are_best) = self.solve_halves(problem, &halves, meter);
        let is_best = meter.stage(self.exhaustive_steps(problem), |meter| {
            exhaustive::improve(problem, &mut rows, self.largest, meter)
        });
        (
            rows,
            if is_best {
                Proof::Best
            } else if are_best {
                Proof::BestSymmetric
            } else {
                Proof::None
            },
        )
    }

    /// Also says whether both are proven best.
    fn solve_halves(self, problem: &Problem, halves: &[Half], meter: &mut Meter) -> (Vec<Row>, bool) {
        let (mut rows, mut are_best) = (problem.identity(), true);
        for half in halves {
            let (folded, proof) = self.solve(&half.problem, meter);
            half.unfold(&folded, &mut rows);
            are_best &= proof == Proof::Best;
        }
        (rows, are_best)
    }

    fn solve_whole(self, problem: &Problem, meter: &mut Meter) -> (Vec<Row>, Proof) {
        let mut rows = problem.identity();
        if problem.size() == 1 {
            return (rows, Proof::Best);
        }
        let is_best = meter.stage(self.exhaustive_steps(problem), |meter| {
            self.ladder().all(|largest| exhaustive::improve(problem, &mut rows, largest, meter))
        });
        meter.stage(self.steps_of_starts(problem) + self.annealing_steps(problem), |meter| {
            if !is_best {
                let solve = |(plan, halves): (Self, [Half; 2])| plan.solve_halves(problem, &halves, meter).0;
                let mut starts: Vec<Vec<Row>> = self.starts(problem).into_iter().map(solve).collect();
                starts.push(rows.clone());
                rows = anneal::best(problem, &starts, self.largest, meter);
            }
        });
        (rows, if is_best { Proof::Best } else { Proof::None })
    }

    /// 1, 2, 3, 4, 6, 8, 12, 16 and so on, up to the largest entry.
    fn ladder(self) -> impl Iterator<Item = i32> {
        let next = move |&rung: &i32| {
            (rung < self.largest).then(|| self.largest.min(rung + (1 << rung.ilog2().saturating_sub(1))))
        };
        std::iter::successors(Some(1), next)
    }

    /// A start of smaller entries is worse, but leaves more room to mix its rows. So each is tried.
    fn starts(self, problem: &Problem) -> Vec<(Self, [Half; 2])> {
        let least = if self.is_start { self.largest } else { 1 };
        let start = |largest| {
            let plan = Self { largest, patience: self.patience / 8, is_start: true };
            Some((plan, problem.neighbourly_halves().filter(|_| problem.size() > SMALL)?))
        };
        (least..=self.largest.min(3)).filter_map(start).collect()
    }

    fn steps_of_starts(self, problem: &Problem) -> u64 {
        self.starts(problem).iter().map(|(plan, halves)| plan.steps_of_halves(halves)).sum()
    }

    fn steps_of_halves(self, halves: &[Half]) -> u64 {
        halves.iter().map(|half| self.steps(&half.problem)).sum()
    }

    fn exhaustive_steps(self, problem: &Problem) -> u64 {
        match problem.size() {
            ..=4 => self.patience / 4,
            5..=SMALL => self.patience,
            // Here only a target that is nearly of small integers already can be settled.
            _ => self.patience / 8,
        }
    }

    fn annealing_steps(self, problem: &Problem) -> u64 {
        match problem.size() {
            ..=4 => self.patience / 64,
            5..=SMALL => self.patience / 8,
            _ => 2 * self.patience,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lab::approximate::Approximator;
    use crate::matrix::Spec;

    #[test]
    fn annealing_keeps_rows_orthogonal_and_small_and_improves_on_its_starts() {
        let target = "dct4".parse::<Spec>().unwrap().matrix(13).unwrap();
        let problem = Approximator::new(2).unwrap().problem(&target).unwrap();
        let plan = Plan { patience: 1 << 22, ..Plan::new(2, 13) };
        let meter = || Meter::new(plan.steps(&problem), &|_, _| {});

        let (rows, proof) = plan.solve(&problem, &mut meter());
        assert_eq!(proof, Proof::None);
        for (index, row) in rows.iter().enumerate() {
            assert!(row.iter().all(|entry| entry.abs() <= 2), "{row:?}");
            assert!(rows[..index].iter().all(|other| problem.product(row, other) == 0), "{rows:?}");
        }
        for (plan, halves) in plan.starts(&problem) {
            assert!(
                problem.total(&rows) < problem.total(&plan.solve_halves(&problem, &halves, &mut meter()).0)
            );
        }
    }
}
