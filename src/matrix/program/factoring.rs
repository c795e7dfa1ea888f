//! An orthogonal matrix as a product of lifting steps and a permutation with signs.
//!
//! Butterflies first part even rows from odd ones. What is left is factored in one of two ways:
//!
//! - Givens rotations. One of `a` and `b` by at most 45 degrees is `a += t b`, `b -= s a`, `a += t b`, with `s` its sine and `t`
//!   the tangent of its half. No factor is above 0.71, so this suits every matrix, but it rounds about `3 n^2 / 2` times.
//! - The PLUS factorisation: one step to a helper signal makes every pivot of Gaussian elimination 1 or -1, and each row of
//!   the two triangles is then one step. That rounds only `2 n - 1` times, but its factors grow with the size.

use std::f64::consts::FRAC_1_SQRT_2;

use crate::matrix::{Matrix, add_multiple};

/// Entries that differ by less are equal.
const NOISE: f64 = 1e-11;

/// Triangular factors with a larger entry are of no use.
const LARGEST_FACTOR: f64 = 256.0;

/// Adds multiples of other signals to one.
#[derive(Clone, Debug)]
pub(super) struct Lift {
    pub target: usize,
    /// Signals, each with its factor.
    pub terms: Vec<(usize, f64)>,
}

pub(super) struct Factoring {
    pub steps: Vec<Lift>,
    /// For each coefficient, the signal that ends as it, and whether that is negated.
    pub outputs: Vec<(usize, bool)>,
}

/// Some rows, and as many signals that only those rows take.
struct Part {
    rows: Vec<usize>,
    signals: Vec<usize>,
}

/// A factoring under way.
struct Remainder {
    /// Of the matrix that is still to be applied after the steps.
    columns: Vec<Vec<f64>>,
    done: Factoring,
}

impl Factoring {
    pub fn rotations(matrix: &Matrix) -> Self {
        let (mut remainder, parts) = Remainder::folded(matrix);
        parts.into_iter().for_each(|part| remainder.rotate_away(part));
        remainder.done
    }

    /// `helper` picks the helper signal of each part. `None` if the factors would be large.
    pub fn triangular(matrix: &Matrix, helper: usize) -> Option<Self> {
        let (mut remainder, parts) = Remainder::folded(matrix);
        parts.into_iter().try_for_each(|part| remainder.eliminate(part, helper))?;
        let is_modest = remainder
            .done
            .steps
            .iter()
            .flat_map(|step| &step.terms)
            .all(|term| term.1.abs() <= LARGEST_FACTOR);
        is_modest.then_some(remainder.done)
    }
}

impl Remainder {
    fn folded(matrix: &Matrix) -> (Self, Vec<Part>) {
        let size = matrix.size();
        let columns = (0..size).map(|column| matrix.rows().map(|row| row[column]).collect()).collect();
        let mut remainder =
            Self { columns, done: Factoring { steps: Vec::new(), outputs: vec![(0, false); size] } };
        let mut parts = Vec::new();
        remainder.fold(Part { rows: (0..size).collect(), signals: (0..size).collect() }, &mut parts);
        (remainder, parts)
    }

    /// While a part's rows are all even or odd, butterflies make two of it.
    fn fold(&mut self, part: Part, parts: &mut Vec<Part>) {
        let mirrored = || part.signals.iter().zip(part.signals.iter().rev());
        let mirrors = |row: usize, sign: f64| {
            mirrored().all(|(&a, &b)| (self.columns[a][row] - sign * self.columns[b][row]).abs() < NOISE)
        };
        let (even, odd): (Vec<usize>, Vec<usize>) = part.rows.iter().partition(|&&row| mirrors(row, 1.0));
        let half = part.signals.len() / 2;
        if half == 0 || odd.len() != half || !odd.iter().all(|&row| mirrors(row, -1.0)) {
            return parts.push(part);
        }
        mirrored().take(half).for_each(|(&a, &b)| self.rotate(a, b, FRAC_1_SQRT_2, FRAC_1_SQRT_2));
        let (sums, differences) = part.signals.split_at(even.len());
        self.fold(Part { rows: even, signals: sums.to_vec() }, parts);
        self.fold(Part { rows: odd, signals: differences.to_vec() }, parts);
    }

    /// Gathers each row in turn into its largest entry.
    fn rotate_away(&mut self, Part { rows, mut signals }: Part) {
        for row in rows {
            let size = |at: usize| self.columns[signals[at]][row].abs();
            let pivot = signals
                .remove((0..signals.len()).fold(0, |best, at| if size(at) > size(best) { at } else { best }));
            for &other in &signals {
                let (a, b) = (self.columns[pivot][row], self.columns[other][row]);
                let length = (a * a + b * b).sqrt().copysign(a);
                if b.abs() > NOISE {
                    self.rotate(pivot, other, a / length, b / length);
                }
            }
            self.done.outputs[row] = (pivot, self.columns[pivot][row] < 0.0);
        }
    }

    fn rotate(&mut self, a: usize, b: usize, cosine: f64, sine: f64) {
        if let Ok([first, second]) = self.columns.get_disjoint_mut([a, b]) {
            for (x, y) in first.iter_mut().zip(second) {
                (*x, *y) = (cosine * *x + sine * *y, cosine * *y - sine * *x);
            }
        }
        let tangent = sine / (1.0 + cosine);
        let steps = [(a, b, tangent), (b, a, -sine), (a, b, tangent)];
        self.done
            .steps
            .extend(steps.map(|(target, source, factor)| Lift { target, terms: vec![(source, factor)] }));
    }

    /// Gaussian elimination. Each pivot is the entry that can be made 1 or -1 with the least growth of its column.
    fn eliminate(&mut self, Part { rows: all, mut signals }: Part, helper: usize) -> Option<()> {
        let (helper, mut rows) = (signals.remove(helper % signals.len()), all.clone());
        let (mut first, mut pivots) = (Lift { target: helper, terms: Vec::new() }, Vec::new());
        while !signals.is_empty() {
            let help = self.columns[helper].clone();
            let trial = |(row, signal): (usize, usize)| {
                let column = &self.columns[signal];
                let factor = (column[row] - column[row].signum()) / help[row];
                let growth: f64 =
                    all.iter().map(|&row| column[row] - factor * help[row]).map(|entry| entry * entry).sum();
                (growth + factor * factor, row, signal, factor)
            };
            let trials =
                rows.iter().flat_map(|&row| signals.iter().map(move |&signal| (row, signal))).map(trial);
            let (_, row, signal, factor) =
                trials.filter(|trial| trial.0.is_finite()).min_by(|a, b| a.0.total_cmp(&b.0))?;
            add_multiple(&mut self.columns[signal], -factor, &help);
            first.terms.push((signal, factor));
            rows.retain(|&other| other != row);
            signals.retain(|&other| other != signal);
            // The pivot's column keeps the lower triangle.
            let pivot = self.columns[signal].clone();
            for &other in signals.iter().chain([&helper]) {
                let times = self.columns[other][row] / pivot[row];
                rows.iter().for_each(|&below| self.columns[other][below] -= times * pivot[below]);
            }
            pivots.push((row, signal));
        }
        pivots.push((rows[0], helper));
        let step = |at: usize, others: &[(usize, usize)]| {
            let (row, target) = pivots[at];
            let sign = self.columns[target][row].signum();
            Lift {
                target,
                terms: others.iter().map(|&(_, source)| (source, sign * self.columns[source][row])).collect(),
            }
        };
        let upper = (0..pivots.len()).map(|at| step(at, &pivots[at + 1..]));
        let lower = (0..pivots.len()).rev().map(|at| step(at, &pivots[..at]));
        self.done.steps.extend(std::iter::once(first).chain(upper).chain(lower));
        pivots
            .iter()
            .for_each(|&(row, signal)| self.done.outputs[row] = (signal, self.columns[signal][row] < 0.0));
        Some(())
    }
}
