//! Graph-based transforms: the eigenvectors of a line graph's Laplacian, by rising eigenvalue.
//!
//! The Laplacian is tridiagonal, and is diagonalised by the implicit QR algorithm with Wilkinson's shift. That is
//! written out here, in `+ - * /` and `sqrt`, because `faer`'s results depend on the CPU.

use super::nodes::check_positive;
use super::square::{Matrix, check_size};
use super::vector::largest_magnitude;
use crate::order::sort_by;
use crate::{Error, Result};

/// An eigenvalue takes two or three.
const MOST_SWEEPS: usize = 60;

/// A smaller entry may be rounding, and its sign says nothing.
const SIGNIFICANT: f64 = 1e-9;

/// For `n - 1` edge weights and `n` self-loops. As in a generated matrix, each row ends with a positive entry.
pub(super) fn line_graph(edges: &[f64], loops: Option<&[f64]>) -> Result<Matrix> {
    let size = edges.len() + 1;
    check_size(size)?;
    check_positive("edge weights", edges)?;
    let loops = loops.map_or(vec![0.0; size], <[f64]>::to_vec);
    if loops.len() != size || !loops.iter().all(|weight| weight.is_finite()) {
        return Err(Error::parameter(format!("a line of {size} vertices needs {size} finite self-loops")));
    }
    let scale = largest_magnitude(edges).max(largest_magnitude(&loops));
    let beside: Vec<f64> = edges.iter().map(|weight| -weight / scale).collect();
    let edge = |at: usize| beside.get(at).map_or(0.0, |entry| -entry);
    let diagonal = (0..size).map(|at| edge(at.wrapping_sub(1)) + edge(at) + loops[at] / scale).collect();
    let mut pairs = eigenpairs(diagonal, beside)
        .ok_or_else(|| Error::parameter("the weights are too unequal for 64-bit arithmetic"))?;
    sort_by(&mut pairs, |a, b| a.0.total_cmp(&b.0));
    let row = |(_, vector): (f64, Vec<f64>)| {
        let sign = vector.iter().rfind(|entry| entry.abs() > SIGNIFICANT).map_or(1.0, |entry| entry.signum());
        vector.into_iter().map(move |entry| sign * entry)
    };
    Ok(Matrix::orthogonal(size, pairs.into_iter().flat_map(row).collect()))
}

/// The eigenvalues and eigenvectors of a symmetric tridiagonal matrix whose largest entries are near one.
fn eigenpairs(mut diagonal: Vec<f64>, mut beside: Vec<f64>) -> Option<Vec<(f64, Vec<f64>)>> {
    let size = diagonal.len();
    let mut vectors: Vec<Vec<f64>> =
        (0..size).map(|i| (0..size).map(|j| f64::from(i == j)).collect()).collect();
    for last in (1..size).rev() {
        for sweep in 0.. {
            let is_negligible = |&at: &usize| {
                beside[at].abs() <= f64::EPSILON * (diagonal[at].abs() + diagonal[at + 1].abs()).max(1e-100)
            };
            let first = (0..last).rfind(is_negligible).map_or(0, |at| at + 1);
            if first == last {
                break;
            } else if sweep == MOST_SWEEPS {
                return None;
            }
            qr_step(&mut diagonal[first..=last], &mut beside[first..last], &mut vectors[first..=last]);
        }
    }
    Some(diagonal.into_iter().zip(vectors).collect())
}

/// Givens rotations chase the bulge that the shift makes down the diagonal.
fn qr_step(diagonal: &mut [f64], beside: &mut [f64], vectors: &mut [Vec<f64>]) {
    let last = beside.len();
    let (half_gap, corner) = ((diagonal[last - 1] - diagonal[last]) / 2.0, beside[last - 1]);
    let root = (half_gap * half_gap + corner * corner).sqrt().copysign(half_gap);
    let shift = diagonal[last] - corner * corner / (half_gap + root);
    let (mut kept, mut bulge) = (diagonal[0] - shift, beside[0]);
    for at in 0..last {
        let length = (kept * kept + bulge * bulge).sqrt();
        let (cos, sin) = if length > 0.0 { (kept / length, bulge / length) } else { (1.0, 0.0) };
        if at > 0 {
            beside[at - 1] = length;
        }
        let (a, b, c) = (diagonal[at], beside[at], diagonal[at + 1]);
        let moved = sin * (sin * (c - a) + 2.0 * cos * b);
        (diagonal[at], diagonal[at + 1]) = (a + moved, c - moved);
        beside[at] = cos * sin * (c - a) + (cos * cos - sin * sin) * b;
        kept = beside[at];
        if let Some(next) = beside.get_mut(at + 1) {
            (bulge, *next) = (sin * *next, cos * *next);
        }
        let (upper, lower) = vectors.split_at_mut(at + 1);
        for (u, v) in upper[at].iter_mut().zip(&mut lower[0]) {
            (*u, *v) = (cos * *u + sin * *v, cos * *v - sin * *u);
        }
    }
}
