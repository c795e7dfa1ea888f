//! Algorithm 1 of Chan, Ke and Im, *A General Method for Generating Discrete Orthogonal Matrices*.
//!
//! The monic polynomial of degree `2t` or `2t + 1` has `t` unknown coefficients `D`. Being
//! orthogonal to the `t` lower ones of its parity gives the linear system `A D = -B`. Monomials
//! make that system ill-conditioned, so in `f64` it fails from about 16 to 32 rows on.

use faer::Mat;
use faer::prelude::SpSolver;

use super::nodes::Nodes;
use super::square::Matrix;
use super::vector::{dot, normalise};
use crate::{Error, Result};

/// The largest entry of `M M^T - I` that still counts as orthogonal.
const TOLERANCE: f64 = 1e-8;

impl Matrix {
    /// The matrix of `m` distinct positive values, by the paper's own linear systems.
    ///
    /// `custom:` gives the same matrix at any size. This fails once rounding has spoilt it.
    pub fn by_paper_algorithm(values: &[f64]) -> Result<Self> {
        let nodes = Nodes::from_values(values)?;
        let size = nodes.len();
        let largest = nodes.positions()[size - 1];
        let values: Vec<f64> = nodes.positions()[size / 2..].iter().map(|y| y / largest).collect();
        let power = |degree: usize| values.iter().map(|&y| libm::pow(y, degree as f64)).collect();
        let powers: Vec<Vec<f64>> = (0..size).map(power).collect();

        // Each polynomial at the positive values; the rest of its row follows from its parity.
        let mut halves: Vec<Vec<f64>> = Vec::new();
        let mut entries = Vec::new();
        for degree in 0..size {
            let (t, parity) = (degree / 2, degree % 2);
            let lower = |i: usize| &halves[2 * i + parity];
            let term = |p: usize| &powers[degree - 2 * (p + 1)];
            let a = Mat::from_fn(t, t, |i, p| dot(lower(i), term(p)));
            let minus_b = Mat::from_fn(t, 1, |i, _| -dot(lower(i), &powers[degree]));
            let d = a.partial_piv_lu().solve(&minus_b);
            let at = |k: usize| powers[degree][k] + (0..t).map(|p| d[(p, 0)] * term(p)[k]).sum::<f64>();
            let half: Vec<f64> = (0..values.len()).map(at).collect();

            let sign = if parity == 0 { 1.0 } else { -1.0 };
            let mut row: Vec<f64> = half.iter().rev().map(|p| sign * p).chain(half.iter().copied()).collect();
            let sound = normalise(&mut row).is_some()
                && entries.chunks_exact(size).all(|earlier| dot(earlier, &row).abs() <= TOLERANCE);
            if !sound {
                return Err(Error::parameter(format!(
                    "the paper's method is no longer orthogonal at row {degree} of {size}; use the stable method"
                )));
            }
            entries.extend(row);
            halves.push(half);
        }
        Ok(Self::orthogonal(size, entries).with_nodes(nodes))
    }
}
