//! The polynomials behind a generated matrix.
//!
//! They obey `b_(k+1) p_(k+1)(x) = (x - a_k) p_k(x) - b_k p_(k-1)(x)`, where `a` and `b` are the
//! diagonal and off-diagonal of `M diag(nodes) M^T`.

use super::square::Matrix;
use super::vector::dot;
use crate::{Error, Result};

impl Matrix {
    /// The ascending nodes, unless this matrix does not come from polynomials.
    pub fn nodes(&self) -> Option<&[f64]> {
        Some(self.generator()?.positions())
    }

    /// The weight of each of the [`nodes`](Self::nodes).
    pub fn weights(&self) -> Option<Vec<f64>> {
        Some(self.generator()?.root_weights().iter().map(|root| root * root).collect())
    }

    /// The paper's `m` positive values, if this matrix is of that form.
    pub fn values(&self) -> Option<&[f64]> {
        self.generator()?.values().filter(|_| self.size().is_multiple_of(2))
    }

    /// The coefficients of each row's polynomial, from the constant term up. Fails if there are no
    /// [`nodes`](Self::nodes), or if a coefficient is out of the range of `f64`.
    pub fn polynomials(&self) -> Result<Vec<Vec<f64>>> {
        let (constant, steps) = self.recurrence()?;
        let mut all = vec![vec![constant]];
        for (degree, [a, below, above]) in steps.into_iter().enumerate() {
            let term = |back: usize, power: Option<usize>| {
                degree.checked_sub(back).and_then(|row| all[row].get(power?).copied()).unwrap_or(0.0)
            };
            let coefficient = |power: usize| {
                (term(0, power.checked_sub(1)) - a * term(0, Some(power)) - below * term(1, Some(power)))
                    / above
                    + 0.0
            };
            let next: Vec<f64> = (0..degree + 2).map(coefficient).collect();
            if !next.iter().all(|coefficient| coefficient.is_finite()) || !next[degree + 1].is_normal() {
                let message =
                    format!("the coefficients of degree {} are beyond 64-bit arithmetic", degree + 1);
                return Err(Error::parameter(message));
            }
            all.push(next);
        }
        Ok(all)
    }

    /// The values of the first `count` polynomials at each of some places, one polynomial a row.
    pub(crate) fn polynomials_at(&self, count: usize, places: &[f64]) -> Result<Vec<Vec<f64>>> {
        let (constant, steps) = self.recurrence()?;
        let mut all = vec![vec![0.0; places.len()], vec![constant; places.len()]];
        for (degree, [a, below, above]) in steps.into_iter().take(count - 1).enumerate() {
            let next =
                |(at, x): (usize, &f64)| ((x - a) * all[degree + 1][at] - below * all[degree][at]) / above;
            all.push(places.iter().enumerate().map(next).collect());
        }
        Ok(all.split_off(1))
    }

    /// `p_0`, and `[a_k, b_k, b_(k+1)]` for each step.
    fn recurrence(&self) -> Result<(f64, Vec<[f64; 3]>)> {
        let nodes =
            self.generator().ok_or_else(|| Error::parameter("this matrix does not come from polynomials"))?;
        let mut below = 0.0;
        let step = |degree: usize| {
            let scaled: Vec<f64> =
                self.row(degree).iter().zip(nodes.positions()).map(|(m, x)| m * x).collect();
            let a = if nodes.is_symmetric() { 0.0 } else { dot(&scaled, self.row(degree)) };
            let above = dot(&scaled, self.row(degree + 1));
            [a, std::mem::replace(&mut below, above), above]
        };
        Ok((self.row(0)[0] / nodes.root_weights()[0], (0..self.size() - 1).map(step).collect()))
    }
}
