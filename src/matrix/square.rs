//! A square matrix with rows of length one, and its inverse.

use faer::Mat;
use faer::linalg::solvers::SolverCore;

use super::integers::whole;
use super::nodes::Nodes;
use super::vector::{add_multiple, dot, largest_magnitude, normalise};
use crate::{Error, Result};

/// The largest matrix has this many rows.
pub(crate) const MAX_SIZE: usize = 1024;

/// With rows of length one, a larger entry in the inverse amplifies rounding beyond any use.
const LARGEST_INVERSE_ENTRY: f64 = 1e4;

/// An invertible square matrix of 2 to 1024 rows, each of length one. Row `k` gives coefficient `k`.
///
/// A [`Spec`](super::Spec) generates one, and [`from_rows`](Self::from_rows) takes any other.
///
/// ```
/// use orthocodec::matrix::Matrix;
///
/// let matrix = Matrix::from_rows(2, vec![3.0, 4.0, 0.0, 2.0])?;
/// let coefficients = matrix.forward(&[5.0, 10.0]);
/// assert!((coefficients[0] - 11.0).abs() < 1e-12);
/// assert!((matrix.inverse(&coefficients)[0] - 5.0).abs() < 1e-12);
/// # Ok::<(), orthocodec::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Matrix {
    size: usize,
    entries: Vec<f64>,
    /// The transposed inverse, where that is not the matrix itself.
    dual: Option<Vec<f64>>,
    generator: Option<Nodes>,
    pub(super) recipe: Option<Vec<u8>>,
    pub(super) integers: Option<Vec<i32>>,
}

impl Matrix {
    /// Any invertible matrix, given row after row. Each row is scaled to length one.
    pub fn from_rows(size: usize, mut entries: Vec<f64>) -> Result<Self> {
        check_size(size)?;
        if entries.len() != size * size || !entries.iter().all(|entry| entry.is_finite()) {
            return Err(Error::parameter(format!(
                "a matrix of {size} rows needs {} finite numbers",
                size * size
            )));
        }
        let integers = whole(size, &entries);
        for (number, row) in (1..).zip(entries.chunks_exact_mut(size)) {
            normalise(row)
                .ok_or_else(|| Error::parameter(format!("the matrix is singular: row {number} is zero")))?;
        }
        let matrix = Self { integers, ..Self::orthogonal(size, entries) };
        if matrix.orthogonality_error() < 1e-12 {
            return Ok(matrix);
        }
        let inverse = Mat::from_fn(size, size, |i, j| matrix.row(i)[j]).partial_piv_lu().inverse();
        let dual: Vec<f64> = (0..size).flat_map(|column| inverse.col_as_slice(column)).copied().collect();
        if dual.iter().any(|entry| entry.is_nan()) || largest_magnitude(&dual) > LARGEST_INVERSE_ENTRY {
            return Err(Error::parameter(
                "the matrix is singular, or nearly: one row is a mix of the others",
            ));
        }
        Ok(Self { dual: Some(dual), ..matrix })
    }

    pub(crate) fn orthogonal(size: usize, entries: Vec<f64>) -> Self {
        Self { size, entries, dual: None, generator: None, recipe: None, integers: None }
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

    /// Whether the inverse is the transpose. That holds for every generated matrix.
    pub fn is_orthogonal(&self) -> bool {
        self.dual.is_none()
    }

    /// The coefficients of [`size`](Self::size) samples. Missing samples count as zero, and further
    /// ones are ignored.
    pub fn forward(&self, samples: &[f64]) -> Vec<f64> {
        let mut coefficients = vec![0.0; self.size];
        self.forward_into(samples, &mut coefficients);
        coefficients
    }

    pub(crate) fn forward_into(&self, samples: &[f64], coefficients: &mut [f64]) {
        let length = samples.len().min(self.size);
        for (coefficient, row) in coefficients.iter_mut().zip(self.rows()) {
            *coefficient = dot(&row[..length], &samples[..length]);
        }
    }

    /// The samples that have these coefficients. Missing coefficients count as zero, and further
    /// ones are ignored.
    pub fn inverse(&self, coefficients: &[f64]) -> Vec<f64> {
        let mut samples = vec![0.0; self.size];
        self.inverse_into(coefficients, &mut samples);
        samples
    }

    pub(crate) fn inverse_into(&self, coefficients: &[f64], samples: &mut [f64]) {
        samples.fill(0.0);
        for (row, coefficient) in self.synthesis_entries().chunks_exact(self.size).zip(coefficients) {
            add_multiple(samples, *coefficient, row);
        }
    }

    /// The largest difference between an entry and that of another matrix of this size.
    pub(crate) fn distance(&self, other: &Self) -> f64 {
        self.entries.iter().zip(&other.entries).fold(0.0, |largest, (a, b)| (a - b).abs().max(largest))
    }

    pub(crate) fn generator(&self) -> Option<&Nodes> {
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
