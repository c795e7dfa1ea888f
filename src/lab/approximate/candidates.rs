//! The rows worth trying: those near a target, or those that some other rows span.

use super::meter::Meter;
use super::problem::{Problem, Row, TIE, common_factor};
use crate::order::sort_by;

/// The lowest cost that any row within `largest` has in a slot.
///
/// The row at the least angle is a multiple of the target, rounded. So it is met by raising one entry
/// at a time, in the order in which a growing multiple would round them up.
pub(super) fn least_cost(problem: &Problem, slot: usize, largest: i32) -> f64 {
    let target = &problem.targets[slot];
    let (mut row, mut least) = (vec![0_i32; problem.size()], f64::MAX);
    loop {
        let due =
            |at: usize| (f64::from(row[at].abs()) + 0.5) * f64::from(problem.weights[at]) / target[at].abs();
        let open = (0..row.len()).filter(|&at| row[at].abs() < largest);
        let Some(next) = open.min_by(|&a, &b| due(a).total_cmp(&due(b))) else { return least };
        row[next] += if target[next] < 0.0 { -1 } else { 1 };
        least = least.min(problem.cost(slot, &row));
    }
}

/// Gives `found` every row within `largest` whose squared distance from a target is at most `cost`,
/// unless the meter runs out.
pub(super) fn near(
    problem: &Problem,
    slot: usize,
    largest: i32,
    cost: f64,
    meter: &mut Meter,
    found: &mut dyn FnMut(&[i32]),
) {
    let target = &problem.targets[slot];
    let share = |at: usize| target[at] * target[at] / f64::from(problem.weights[at]);
    let mut order: Vec<usize> = (0..problem.size()).collect();
    sort_by(&mut order, |&a, &b| share(b).total_cmp(&share(a)));
    let rests = (1..=order.len()).map(|from| order[from..].iter().map(|&at| share(at)).sum()).collect();
    let (least, row) = ((1.0 - cost / 2.0).max(0.0).powi(2) - TIE, vec![0; order.len()]);
    Cone { target, weights: &problem.weights, order, rests, largest, least, row, found }
        .descend(0, 0.0, 0, meter);
}

struct Cone<'a> {
    target: &'a [f64],
    weights: &'a [i32],
    /// The coordinates, from the one that counts most.
    order: Vec<usize>,
    /// For each of those, the target's squared length in the ones after it.
    rests: Vec<f64>,
    largest: i32,
    /// The least squared cosine.
    least: f64,
    row: Row,
    found: &'a mut dyn FnMut(&[i32]),
}

impl Cone<'_> {
    /// The entries so far have the product `along` with the target, and the squared length `square`.
    /// Whatever follows them, the squared cosine is at most `along^2 / square + rest`.
    fn descend(&mut self, depth: usize, along: f64, square: i32, meter: &mut Meter) {
        let Some(&at) = self.order.get(depth) else {
            if common_factor(&self.row) == 1 {
                meter.spend(16 * depth);
                (self.found)(&self.row);
            }
            return;
        };
        meter.spend(4 + 2 * self.largest as usize);
        for entry in -self.largest..=self.largest {
            let along = along + self.target[at] * f64::from(entry);
            let square = square + self.weights[at] * entry * entry;
            let reach = along.max(0.0).powi(2) + (self.rests[depth] - self.least) * f64::from(square.max(1));
            if reach >= 0.0 && meter.left() > 0 {
                self.row[at] = entry;
                self.descend(depth + 1, along, square, meter);
            }
        }
    }
}

/// The rows within `largest` that are combinations of some independent ones, each with one sign.
///
/// In reduced echelon form, a combination's entries at the pivots are its multipliers. So those are
/// counted through, and the other entries must come out whole.
pub(super) fn spanned(rows: &[&Row], largest: i32, meter: &mut Meter) -> Vec<Row> {
    let (basis, size) = (reduced_echelon(rows), rows[0].len());
    let mut multipliers = vec![0; basis.len()];
    let mut found = Vec::new();
    // Counting up from zero in balanced digits gives the half whose leading digit is positive.
    while let Some(digit) = multipliers.iter().position(|&multiplier| multiplier < largest) {
        multipliers[..digit].fill(-largest);
        multipliers[digit] += 1;
        let entry = |column: usize| {
            meter.spend(1 + basis.len() / 2);
            let value: f64 =
                basis.iter().zip(&multipliers).map(|(row, &times)| row[column] * f64::from(times)).sum();
            let whole = (value + 0.5_f64.copysign(value)) as i32;
            ((value - f64::from(whole)).abs() < TIE && (-largest..=largest).contains(&whole)).then_some(whole)
        };
        // The pivots are at the front, so the back fails soonest.
        let row: Option<Row> = (0..size).rev().map(entry).collect();
        if let Some(mut row) = row.filter(|row| common_factor(row) == 1) {
            row.reverse();
            found.push(row);
        }
    }
    found
}

fn reduced_echelon(rows: &[&Row]) -> Vec<Vec<f64>> {
    let mut basis: Vec<Vec<f64>> =
        rows.iter().map(|row| row.iter().copied().map(f64::from).collect()).collect();
    for index in 0..basis.len() {
        let own = &basis[index];
        let pivot = (0..own.len()).rev().max_by(|&a, &b| own[a].abs().total_cmp(&own[b].abs())).unwrap_or(0);
        let scaled: Vec<f64> = own.iter().map(|entry| entry / own[pivot]).collect();
        for other in &mut basis {
            let times = other[pivot];
            other.iter_mut().zip(&scaled).for_each(|(entry, scaled)| *entry -= times * scaled);
        }
        basis[index] = scaled;
    }
    basis
}
