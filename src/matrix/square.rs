//! A square matrix with rows of length one, and its inverse.

use super::MAX_SIZE;
use super::nodes::{Nodes, largest_magnitude};
use crate::{Error, Result};

/// An invertible square matrix whose rows have length one. Row `k` gives coefficient `k`.
#[derive(Clone, Debug, PartialEq)]
pub struct Matrix {
    size: usize,
    entries: Vec<f64>,
    /// The transposed inverse, where that is not the matrix itself.
    dual: Option<Vec<f64>>,
    generator: Option<Nodes>,
    pub(super) recipe: Option<Vec<u8>>,
}

impl Matrix {
    pub(crate) fn orthogonal(size: usize, entries: Vec<f64>) -> Self {
        Self { size, entries, dual: None, generator: None, recipe: None }
    }

    pub(super) fn with_dual(self, dual: Vec<f64>) -> Self {
        Self { dual: Some(dual), ..self }
    }

    pub(super) fn with_nodes(self, nodes: Nodes) -> Self {
        Self { generator: Some(nodes), ..self }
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

    /// The coefficients of [`size`](Self::size) samples. Missing samples count as zero.
    pub fn forward(&self, samples: &[f64]) -> Vec<f64> {
        let length = samples.len().min(self.size);
        self.rows().map(|row| dot(&row[..length], &samples[..length])).collect()
    }

    /// The samples that have these coefficients. Missing coefficients count as zero.
    pub fn inverse(&self, coefficients: &[f64]) -> Vec<f64> {
        let mut samples = vec![0.0; self.size];
        for (row, coefficient) in self.synthesis_entries().chunks_exact(self.size).zip(coefficients) {
            samples.iter_mut().zip(row).for_each(|(sample, entry)| *sample += coefficient * entry);
        }
        samples
    }

    /// The largest difference between an entry and that of another matrix of this size.
    pub(crate) fn distance(&self, other: &Self) -> f64 {
        self.entries.iter().zip(&other.entries).fold(0.0, |largest, (a, b)| (a - b).abs().max(largest))
    }

    pub(super) fn generator(&self) -> Option<&Nodes> {
        self.generator.as_ref()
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
