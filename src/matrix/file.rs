//! Matrices that come from a file: values, a square of numbers, or JSON.

use std::fs::File;

use faer::MatRef;
use faer::linalg::solvers::DenseSolveCore;

use super::learned::Collection;
use super::nodes::{Nodes, largest_magnitude};
use super::square::{Matrix, check_size, normalise};
use super::table::{Table, read_text};
use crate::{Error, Limits, Result};

/// With rows of length one, a larger entry in the inverse amplifies rounding beyond any use.
const LARGEST_INVERSE_ENTRY: f64 = 1e4;

pub(super) fn open(path: &str, limits: &Limits) -> Result<Collection> {
    parse(&read_text(File::open(path)?, limits)?, limits)
}

fn parse(text: &str, limits: &Limits) -> Result<Collection> {
    if text.trim_start().strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with('"')) {
        return Collection::from_json(text, limits);
    }
    let table = Table::from_text(text)?;
    let (rows, columns) = (table.rows(), table.columns());
    let matrix = if rows == 1 || columns == 1 {
        check_limit(2 * table.numbers().len(), limits)?;
        Nodes::from_values(table.numbers())?.matrix()?
    } else if rows == columns {
        check_limit(rows, limits)?;
        Matrix::from_rows(rows, table.numbers().to_vec())?
    } else {
        let hint = if columns == 2 { "; if those are decimal commas, write decimal points" } else { "" };
        return Err(Error::format(format!(
            "{rows} rows of {columns} numbers are neither a square matrix nor one row or column of values{hint}"
        )));
    };
    Collection::new([matrix])
}

pub(super) fn check_limit(size: usize, limits: &Limits) -> Result<()> {
    if size > limits.matrix_size {
        return Err(Error::limit(format!(
            "a matrix may have at most {} rows, not {size}",
            limits.matrix_size
        )));
    }
    Ok(())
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
        for (number, row) in (1..).zip(entries.chunks_exact_mut(size)) {
            normalise(row)
                .ok_or_else(|| Error::parameter(format!("the matrix is singular: row {number} is zero")))?;
        }
        let matrix = Self::orthogonal(size, entries);
        if matrix.orthogonality_error() < 1e-12 {
            return Ok(matrix);
        }
        let inverse = MatRef::from_row_major_slice(matrix.entries(), size, size).partial_piv_lu().inverse();
        let dual: Vec<f64> = inverse.col_iter().flat_map(|column| column.iter().copied()).collect();
        if dual.iter().any(|entry| entry.is_nan()) || largest_magnitude(&dual) > LARGEST_INVERSE_ENTRY {
            return Err(Error::parameter(
                "the matrix is singular, or nearly: one row is a mix of the others",
            ));
        }
        Ok(matrix.with_dual(dual))
    }
}
