//! Matrices to compare against that do not come from polynomials.

use super::square::Matrix;
use crate::{Error, Result};

pub(super) fn identity(size: usize) -> Matrix {
    from_fn(size, |row, column| f64::from(row == column))
}

/// Walsh-Hadamard, in sequency order: row `k` changes sign `k` times.
pub(super) fn hadamard(size: usize) -> Result<Matrix> {
    let bits = log2(size)?;
    Ok(from_fn(size, |row, column| {
        let natural = (row ^ (row >> 1)).reverse_bits() >> (usize::BITS - bits);
        sign((natural & column).count_ones() % 2 == 0) / (size as f64).sqrt()
    }))
}

/// Haar wavelets, from the widest to the narrowest.
pub(super) fn haar(size: usize) -> Result<Matrix> {
    log2(size)?;
    Ok(from_fn(size, |row, column| {
        let Some(level) = row.checked_ilog2() else { return 1.0 / (size as f64).sqrt() };
        let width = size >> level;
        let inside = column / width == row - (1 << level);
        if inside { sign(column % width < width / 2) / (width as f64).sqrt() } else { 0.0 }
    }))
}

fn log2(size: usize) -> Result<u32> {
    if !size.is_power_of_two() {
        return Err(Error::parameter(format!("the size must be a power of two, not {size}")));
    }
    Ok(size.ilog2())
}

fn sign(positive: bool) -> f64 {
    if positive { 1.0 } else { -1.0 }
}

fn from_fn(size: usize, entry: impl Fn(usize, usize) -> f64) -> Matrix {
    let entries = (0..size * size).map(|index| entry(index / size, index % size));
    Matrix::orthogonal(size, entries.collect()).with_signs_as_integers()
}
