//! A square matrix with rows of length one, and its inverse.

use super::MAX_SIZE;
use super::nodes::largest_magnitude;
use crate::{Error, Result};

/// An invertible square matrix whose rows have length one. Row `k` gives coefficient `k`.
#[derive(Clone, Debug, PartialEq)]
pub struct Matrix {
    size: usize,
    entries: Vec<f64>,
    /// The transposed inverse, where that is not the matrix itself.
    dual: Option<Vec<f64>>,
    pub(super) recipe: Option<Vec<u8>>,
}

impl Matrix {
    pub(crate) fn orthogonal(size: usize, entries: Vec<f64>) -> Self {
        Self { size, entries, dual: None, recipe: None }
    }

    /// The number of rows, and of columns.
    pub fn size(&self) -> usize {
        self.size
    }

    /// One row.
    ///
    /// # Panics
    /// If `index` is not below [`size`](Self::size).
    pub fn row(&self, index: usize) -> &[f64] {
        &self.entries[index * self.size..][..self.size]
    }

    /// The rows, from the first.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = &[f64]> {
        self.entries.chunks_exact(self.size)
    }

    /// Whether the inverse is the transpose. Only a matrix read from a file can be otherwise.
    pub fn is_orthogonal(&self) -> bool {
        self.dual.is_none()
    }

    pub(crate) fn entries(&self) -> &[f64] {
        &self.entries
    }

    /// Row `k` of these is the vector that coefficient `k` multiplies: column `k` of the inverse.
    pub(crate) fn synthesis_entries(&self) -> &[f64] {
        self.dual.as_ref().unwrap_or(&self.entries)
    }
}

pub(super) fn check_size(size: usize) -> Result<()> {
    let message = || format!("a matrix has 2 to {MAX_SIZE} rows, not {size}");
    match size {
        0 | 1 => Err(Error::parameter(message())),
        2..=MAX_SIZE => Ok(()),
        _ => Err(Error::limit(message())),
    }
}

/// Four running sums, so that it vectorises without the order depending on the CPU.
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a_fours, a_rest), (b_fours, b_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (a, b) in a_fours.iter().zip(b_fours) {
        for lane in 0..4 {
            sums[lane] += a[lane] * b[lane];
        }
    }
    a_rest.iter().zip(b_rest).fold((sums[0] + sums[2]) + (sums[1] + sums[3]), |sum, (a, b)| sum + a * b)
}

/// Scales a row to length one and returns the length it had, or `None` if it had none.
pub(super) fn normalise(row: &mut [f64]) -> Option<f64> {
    // Dividing by the largest entry first keeps the squares in range.
    let largest = Some(largest_magnitude(row)).filter(|largest| largest.is_normal())?;
    row.iter_mut().for_each(|entry| *entry /= largest);
    let length = dot(row, row).sqrt();
    row.iter_mut().for_each(|entry| *entry /= length);
    Some(largest * length)
}
