//! Figures of merit, and the paper's integer form.
//!
//! The source is the usual model of a picture's rows: variance one, and correlation `rho^d`
//! between samples `d` apart.

use super::square::Matrix;
use super::vector::{dot, largest_magnitude};

impl Matrix {
    /// The paper's form for video codecs, `round(M * 64 * sqrt(n))`, row after row.
    pub fn integer_form(&self) -> Vec<i32> {
        self.entries().iter().map(|entry| (entry * self.integer_scale()).round() as i32).collect()
    }

    /// The largest entry of `M M^T - I`.
    pub fn orthogonality_error(&self) -> f64 {
        let mut largest = 0.0_f64;
        for (i, row) in self.rows().enumerate() {
            let errors: Vec<_> = (0..=i).map(|j| dot(row, self.row(j)) - f64::from(i == j)).collect();
            largest = largest.max(largest_magnitude(&errors));
        }
        largest
    }

    /// The largest entry of `M M^T - I` for the integer form, divided by its scale.
    pub fn integer_orthogonality_error(&self) -> f64 {
        let entries = self.integer_form().into_iter().map(|entry| f64::from(entry) / self.integer_scale());
        Self::orthogonal(self.size(), entries.collect()).orthogonality_error()
    }

    /// The gain over coding samples directly, in dB at high rates, for `-1 < rho < 1`. It allows
    /// for the noise that the inverse of a matrix that is not orthogonal amplifies.
    pub fn coding_gain(&self, rho: f64) -> f64 {
        let synthesis = self.synthesis_entries().chunks_exact(self.size());
        let logs = self
            .rows()
            .zip(synthesis)
            .map(|(row, back)| libm::log10(dot(row, &correlate(row, rho)) * dot(back, back)));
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

    fn integer_scale(&self) -> f64 {
        64.0 * (self.size() as f64).sqrt()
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
