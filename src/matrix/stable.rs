//! The stable generator: the Lanczos recurrence with full reorthogonalisation.
//!
//! Row 0 is the square roots of the weights. Each next row is the last one times the nodes, made
//! orthogonal to all earlier rows. Only `+ - * /` and `sqrt` are used, in a fixed order, so every
//! platform gets the same bits; compressed files rely on that.

use super::nodes::Nodes;
use super::square::Matrix;
use super::vector::{dot, largest_magnitude, normalise};
use crate::{Error, Result};

/// A pass gains about 15 digits, and `f64` spans about 300.
const MOST_PASSES: usize = 24;

/// An entry below this share of the largest in its column so far is rounding. Times a large node it
/// would drown the entries at much smaller nodes, so it is left out of the next row.
const NOISE: f64 = 2e-15;

impl Nodes {
    /// The orthogonal matrix of these nodes and weights.
    pub fn matrix(&self) -> Result<Matrix> {
        let size = self.len();
        let scale = largest_magnitude(self.positions());
        let scaled: Vec<f64> = self.positions().iter().map(|x| x / scale).collect();
        let symmetric = self.is_symmetric();
        let mut rows = Vec::with_capacity(size * size);
        let mut row = self.root_weights().to_vec();
        let mut peaks = vec![0.0_f64; size];
        for _ in 0..size {
            orthonormalise(&mut row, &rows, symmetric).ok_or_else(|| {
                Error::parameter("the values are too close, beside the largest, to give an orthogonal matrix")
            })?;
            rows.extend_from_slice(&row);
            for ((entry, x), peak) in row.iter_mut().zip(&scaled).zip(&mut peaks) {
                *peak = peak.max(entry.abs());
                *entry = if entry.abs() < NOISE * *peak { 0.0 } else { *entry * x };
            }
        }
        Ok(Matrix::orthogonal(size, rows).with_nodes(self.clone()))
    }
}

/// Two passes are enough unless nearly all of the row cancels, as with nodes of very unlike size.
/// With symmetric nodes, rows of the other parity are exactly orthogonal already.
fn orthonormalise(row: &mut [f64], earlier: &[f64], symmetric: bool) -> Option<()> {
    let stride = 1 + usize::from(symmetric);
    normalise(row)?;
    for pass in 0..MOST_PASSES {
        for other in earlier.chunks_exact(row.len()).rev().skip(stride - 1).step_by(stride) {
            let share = dot(row, other);
            row.iter_mut().zip(other).for_each(|(entry, other)| *entry -= share * other);
        }
        if normalise(row)? > 0.5 && pass > 0 {
            return Some(());
        }
    }
    None
}
