//! Figures of merit.
//!
//! The source is the usual model of a picture's rows: variance one, and correlation `rho^d`
//! between samples `d` apart.

use std::f64::consts::PI;

use super::square::Matrix;
use super::vector::{dot, largest_magnitude};
use crate::{Error, Result};

impl Matrix {
    /// The correlation at which the literature quotes its figures.
    pub const USUAL_RHO: f64 = 0.95;

    /// The largest entry of `M M^T - I`.
    pub fn orthogonality_error(&self) -> f64 {
        let mut largest = 0.0_f64;
        for (i, row) in self.rows().enumerate() {
            let errors: Vec<_> = (0..=i).map(|j| dot(row, self.row(j)) - f64::from(i == j)).collect();
            largest = largest.max(largest_magnitude(&errors));
        }
        largest
    }

    /// The gain over coding samples directly, in dB at high rates, for `-1 < rho < 1`. It allows
    /// for the noise that the inverse of a matrix that is not orthogonal amplifies: each coefficient's
    /// variance is weighed by the squared length of its column of the inverse.
    pub fn coding_gain(&self, rho: f64) -> f64 {
        let columns = self.synthesis_entries().chunks_exact(self.size());
        self.gain_with_noise(rho, &mut columns.map(|column| dot(column, column)))
    }

    /// As [`coding_gain`](Self::coding_gain), but weighed by the rows of the inverse, which is the figure
    /// usually quoted for approximations of the DCT. For an orthogonal matrix the two are equal.
    pub fn coding_gain_by_rows(&self, rho: f64) -> f64 {
        let row = |index: usize| self.synthesis_entries()[index..].iter().step_by(self.size());
        self.gain_with_noise(rho, &mut (0..self.size()).map(|index| row(index).map(|x| x * x).sum()))
    }

    fn gain_with_noise(&self, rho: f64, noises: &mut dyn Iterator<Item = f64>) -> f64 {
        let logs =
            self.rows().zip(noises).map(|(row, noise)| libm::log10(Self::covariance(row, row, rho) * noise));
        // Adding zero turns -0 into 0.
        -10.0 * logs.sum::<f64>() / self.size() as f64 + 0.0
    }

    /// The share of the coefficients' covariance that lies on its diagonal, in percent.
    pub fn transform_efficiency(&self, rho: f64) -> f64 {
        let (mut diagonal, mut total) = (0.0, 0.0);
        for row in self.rows() {
            let correlated = correlate(row, rho);
            diagonal += dot(row, &correlated);
            total += self.rows().map(|other| dot(other, &correlated).abs()).sum::<f64>();
        }
        100.0 * diagonal / total
    }

    /// `pi ||C - A||^2`, where `C` is a reference of the same size, and `A` is this matrix with each row's
    /// sign turned to agree with it.
    pub fn total_error_energy(&self, reference: &Self) -> Result<f64> {
        Ok(PI * self.errors(reference)?.map(|error| dot(&error, &error)).sum::<f64>())
    }

    /// The mean square error of the coefficients, `trace((C - A) R (C - A)^T) / n`. `R` is the source's
    /// covariance, and the rest is as for [`total_error_energy`](Self::total_error_energy).
    pub fn mse(&self, reference: &Self, rho: f64) -> Result<f64> {
        let sum: f64 = self.errors(reference)?.map(|error| Self::covariance(&error, &error, rho)).sum();
        Ok(sum / self.size() as f64)
    }

    /// Of the source's coefficients along two rows.
    pub(crate) fn covariance(a: &[f64], b: &[f64], rho: f64) -> f64 {
        dot(a, &correlate(b, rho))
    }

    /// The rows of `C - A`.
    fn errors(&self, reference: &Self) -> Result<impl Iterator<Item = Vec<f64>>> {
        let (own, other) = (self.size(), reference.size());
        if own != other {
            return Err(Error::parameter(format!("the reference has {other} rows, and the matrix {own}")));
        }
        Ok(self.rows().zip(reference.rows()).map(|(row, exact)| {
            let sign = dot(row, exact).signum();
            row.iter().zip(exact).map(|(entry, exact)| exact - sign * entry).collect()
        }))
    }
}

/// The source's covariance matrix times a row, as one recursion each way.
fn correlate(row: &[f64], rho: f64) -> Vec<f64> {
    let mut result = row.to_vec();
    let (mut from_left, mut from_right) = (0.0, 0.0);
    for (left, right) in (0..row.len()).zip((0..row.len()).rev()) {
        result[left] += from_left;
        result[right] += from_right;
        from_left = rho * (from_left + row[left]);
        from_right = rho * (from_right + row[right]);
    }
    result
}
