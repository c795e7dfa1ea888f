//! What is searched for: one row of integers for each of `d` target rows, and what a row costs.
//! Costs add up over rows.

use crate::matrix::dot;

/// Integers without a common factor. The sign of the whole row does not matter.
pub(super) type Row = Vec<i32>;

/// Costs that differ by less are equal.
pub(super) const TIE: f64 = 1e-9;

#[derive(Clone)]
pub(super) struct Problem {
    /// How many columns of the whole matrix each coordinate stands for.
    pub weights: Vec<i32>,
    /// Rows of length one, each coordinate summed with signs over the columns that it stands for.
    pub targets: Vec<Vec<f64>>,
    /// If the aim is coding gain: the source's covariance between the targets, which are orthonormal.
    pub covariance: Option<Vec<Vec<f64>>>,
}

impl Problem {
    pub fn size(&self) -> usize {
        self.weights.len()
    }

    pub fn product(&self, a: &[i32], b: &[i32]) -> i32 {
        self.weights.iter().zip(a).zip(b).map(|((weight, a), b)| weight * a * b).sum()
    }

    /// Of the angle between a row and a target.
    pub fn cosine(&self, slot: usize, row: &[i32]) -> f64 {
        let along: f64 = self.targets[slot].iter().zip(row).map(|(target, &x)| target * f64::from(x)).sum();
        along / f64::from(self.product(row, row)).sqrt()
    }

    /// The squared distance from the target, or for coding gain the logarithm of the row's variance.
    ///
    /// From that logarithm is taken the mean of the targets' own, weighted by the squared cosines. Over
    /// orthogonal rows this adds up to a constant, and it leaves every good row a cost near zero,
    /// whatever its frequency. That is what lets the cheapest rows bound a search.
    pub fn cost(&self, slot: usize, row: &[i32]) -> f64 {
        let Some(covariance) = &self.covariance else { return 2.0 - 2.0 * self.cosine(slot, row).abs() };
        let cosines: Vec<f64> = (0..self.size()).map(|slot| self.cosine(slot, row)).collect();
        let (mut variance, mut expected) = (0.0, 0.0);
        for (slot, (cosine, with_others)) in cosines.iter().zip(covariance).enumerate() {
            variance += cosine * dot(with_others, &cosines);
            expected += cosine * cosine * libm::log(with_others[slot]);
        }
        libm::log(variance) - expected
    }

    /// The work of one [`cost`](Self::cost), as a [`Meter`](super::meter::Meter) counts it.
    pub fn work_of_cost(&self) -> usize {
        let size = self.size();
        if self.covariance.is_some() { size * (size + 8) } else { size }
    }

    pub fn total(&self, rows: &[Row]) -> f64 {
        rows.iter().enumerate().map(|(slot, row)| self.cost(slot, row)).sum()
    }

    /// Rows that are always orthogonal, to start from.
    pub fn identity(&self) -> Vec<Row> {
        (0..self.size())
            .map(|row| (0..self.size()).map(|column| i32::from(row == column)).collect())
            .collect()
    }
}

/// The greatest common divisor, which is 0 for a row of zeros.
pub(super) fn common_factor(row: &[i32]) -> i32 {
    let mut factor = 0;
    for mut other in row.iter().map(|entry| entry.abs()) {
        while other != 0 && factor != 1 {
            (factor, other) = (other, factor % other);
        }
    }
    factor
}
