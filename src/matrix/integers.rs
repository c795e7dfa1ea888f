//! A matrix in integers: its own, or the paper's rounding of it.

use super::square::Matrix;

/// Published matrices have halves and quarters; a row may be doubled this many times to be whole.
const MOST_DOUBLINGS: u32 = 8;

impl Matrix {
    /// The paper's form for video codecs, `round(M * 64 * sqrt(n))`, row after row.
    pub fn integer_form(&self) -> Vec<i32> {
        self.entries().iter().map(|entry| (entry * self.integer_scale()).round() as i32).collect()
    }

    /// The largest entry of `M M^T - I` for the integer form, divided by its scale.
    pub fn integer_orthogonality_error(&self) -> f64 {
        let entries = self.integer_form().into_iter().map(|entry| f64::from(entry) / self.integer_scale());
        Self::orthogonal(self.size(), entries.collect()).orthogonality_error()
    }

    /// The rows before they were scaled to length one, if they were integers of 16 bits, row after row.
    /// A row with halves, quarters and so on down to 1/256 is doubled until it is whole.
    pub fn own_integers(&self) -> Option<&[i32]> {
        self.integers.as_deref()
    }

    /// For a matrix in each of whose rows all entries but the zeros are of one magnitude.
    pub(super) fn with_signs_as_integers(mut self) -> Self {
        let sign = |&entry: &f64| i32::from(entry > 0.0) - i32::from(entry < 0.0);
        self.integers = Some(self.entries().iter().map(sign).collect());
        self
    }

    fn integer_scale(&self) -> f64 {
        64.0 * (self.size() as f64).sqrt()
    }
}

/// The [`Matrix::own_integers`] of rows as they were given.
pub(super) fn whole(size: usize, entries: &[f64]) -> Option<Vec<i32>> {
    let mut integers = Vec::new();
    for row in entries.chunks_exact(size) {
        let fits = |x: f64| x.fract() == 0.0 && x.abs() <= f64::from(i16::MAX);
        let mut scales = (0..=MOST_DOUBLINGS).map(|doublings| f64::from(1 << doublings));
        let scale = scales.find(|scale| row.iter().all(|entry| fits(entry * scale)))?;
        integers.extend(row.iter().map(|entry| (entry * scale) as i32));
    }
    Some(integers)
}
