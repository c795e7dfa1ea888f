//! A problem as two of half the size.
//!
//! Pair the coordinates. A row that is equal on each pair is orthogonal to one that is opposite on
//! each, so the rows of the two kinds can be sought apart.

use super::problem::{Problem, Row, TIE};
use crate::order::sort_by;

pub(super) struct Half {
    pub problem: Problem,
    /// Which of the whole's targets it has.
    slots: Vec<usize>,
    /// Each of its coordinates as two of the whole's, or as one twice if that has no partner.
    pairs: Vec<[usize; 2]>,
    /// 1 if its rows are equal on each pair, -1 if opposite.
    sign: i32,
}

impl Problem {
    /// The even and the odd rows, if every target is one or the other about its middle.
    pub fn mirrored_halves(&self) -> Option<[Half; 2]> {
        let last = self.size() - 1;
        let halves = self.halves(&|at| last - at).filter(|_| last > 0)?;
        let is_kept = |half: &Half, slot: usize| {
            let target = &self.targets[slot];
            (0..=last).all(|at| (target[at] - f64::from(half.sign) * target[last - at]).abs() < TIE)
        };
        halves.iter().all(|half| half.slots.iter().all(|&slot| is_kept(half, slot))).then_some(halves)
    }

    /// The smoother and the rougher targets, on pairs of neighbours. They lose some of their length by it,
    /// so these are always problems of least error, and their best is only a start for the whole.
    pub fn neighbourly_halves(&self) -> Option<[Half; 2]> {
        let partner =
            |at: usize| Some(at ^ 1).filter(|&next| self.weights.get(next) == Some(&self.weights[at]));
        Self { covariance: None, ..self.clone() }.halves(&|at| partner(at).unwrap_or(at))
    }

    fn halves(&self, partner: &dyn Fn(usize) -> usize) -> Option<[Half; 2]> {
        let pairs: Vec<[usize; 2]> =
            (0..self.size()).map(|at| [at, partner(at)]).filter(|[a, b]| a <= b).collect();
        if pairs.iter().any(|&[a, b]| self.weights[a] != self.weights[b]) {
            return None;
        }
        let unlikeness = |slot: usize| -> f64 {
            pairs.iter().map(|&[a, b]| (self.targets[slot][a] - self.targets[slot][b]).powi(2)).sum()
        };
        let mut equal: Vec<usize> = (0..self.size()).collect();
        sort_by(&mut equal, |&a, &b| unlikeness(a).total_cmp(&unlikeness(b)));
        let opposite = equal.split_off(pairs.len());
        let true_pairs = pairs.iter().copied().filter(|[a, b]| a != b).collect();
        Some([self.half(equal, pairs, 1), self.half(opposite, true_pairs, -1)])
    }

    fn half(&self, mut slots: Vec<usize>, pairs: Vec<[usize; 2]>, sign: i32) -> Half {
        slots.sort_unstable();
        let fold = |&slot: &usize| {
            let target = &self.targets[slot];
            pairs
                .iter()
                .map(|&[a, b]| target[a] + if a == b { 0.0 } else { f64::from(sign) * target[b] })
                .collect()
        };
        let among = |all: &Vec<Vec<f64>>| {
            slots.iter().map(|&row| slots.iter().map(|&column| all[row][column]).collect()).collect()
        };
        let problem = Self {
            weights: pairs.iter().map(|&[a, b]| self.weights[a] << u32::from(a != b)).collect(),
            targets: slots.iter().map(fold).collect(),
            covariance: self.covariance.as_ref().map(among),
        };
        Half { problem, slots, pairs, sign }
    }
}

impl Half {
    /// Puts its rows in their places among the whole's.
    pub fn unfold(&self, rows: &[Row], whole: &mut [Row]) {
        for (&slot, row) in self.slots.iter().zip(rows) {
            whole[slot].fill(0);
            for (&[a, b], &entry) in self.pairs.iter().zip(row) {
                (whole[slot][a], whole[slot][b]) = (entry, self.sign * entry);
            }
        }
    }
}
