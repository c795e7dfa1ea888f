//! The best matrix of small integers with orthogonal rows.
//!
//! The rows need not be of one length, since a codec folds their lengths into its quantiser.

mod anneal;
mod branch;
mod candidates;
mod exhaustive;
mod halves;
mod meter;
mod plan;
mod problem;

use std::fmt;

use crate::matrix::{Matrix, Spec, dot};
use crate::order::sort_by;
use crate::tasks::cancel;
use crate::{Error, Result};
use meter::Meter;
use plan::Plan;
use problem::Problem;

/// The codec's largest block.
const MOST_ROWS: usize = 64;

/// What an [`Approximator`] looks for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Aim {
    /// `error`: the least [total error energy](Matrix::total_error_energy) against the target.
    #[default]
    Error,
    /// `gain`: the highest [coding gain](Matrix::coding_gain) at correlation 0.95. Rows come in order of
    /// their variance, and the target decides only their signs.
    Gain,
}

crate::format::named!(Aim, "the aim", Error => "error", Gain => "gain");

/// What is known of an [`Approximation`]. It displays as a phrase.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Proof {
    /// No matrix within the limit is better.
    Best,
    /// No matrix is better whose rows are even or odd about their middles, as this one's are.
    BestSymmetric,
    /// It is the best that a bounded search found.
    None,
}

impl fmt::Display for Proof {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Best => "proven best",
            Self::BestSymmetric => "proven best among matrices of even and odd rows",
            Self::None => "the best found, not proven best",
        })
    }
}

/// The result of an [`Approximator`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Approximation {
    /// The matrix, with its [own integers](Matrix::own_integers).
    pub matrix: Matrix,
    /// Whether a better one may exist.
    pub proof: Proof,
}

/// Searches for a matrix of small integers with orthogonal rows. The result is the same on every machine.
///
/// ```
/// use orthocodec::lab::{Approximator, Proof};
/// use orthocodec::matrix::Spec;
///
/// let found = Approximator::new(2)?.approximate(&"dct".parse::<Spec>()?.matrix(4)?, |_, _| {})?;
/// assert_eq!(found.matrix.own_integers().unwrap()[4..8], [-2, -1, 1, 2]);
/// assert_eq!(found.proof, Proof::Best);
/// # Ok::<(), orthocodec::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Approximator {
    largest: i32,
    aim: Aim,
}

impl Approximator {
    /// Entries will lie within `max_entry` of zero, which is from 1 to 255.
    pub fn new(max_entry: u32) -> Result<Self> {
        match u8::try_from(max_entry) {
            Ok(largest @ 1..) => Ok(Self { largest: largest.into(), aim: Aim::default() }),
            _ => Err(Error::parameter(format!("the largest entry must be from 1 to 255, not {max_entry}"))),
        }
    }

    /// What to look for. The default is the least error.
    #[must_use]
    pub fn aim(self, aim: Aim) -> Self {
        Self { aim, ..self }
    }

    /// Approximates a matrix of up to 64 rows. `progress` gets the units of work done and their most.
    pub fn approximate(&self, target: &Matrix, progress: impl Fn(usize, usize)) -> Result<Approximation> {
        self.search(target, &progress)
    }

    fn search(&self, target: &Matrix, progress: &dyn Fn(usize, usize)) -> Result<Approximation> {
        let size = target.size();
        if size > MOST_ROWS {
            return Err(Error::parameter(format!("the search takes up to {MOST_ROWS} rows, not {size}")));
        }
        let (plan, problem) = (Plan::new(self.largest, size), self.problem(target)?);
        let (rows, proof) = plan.solve(&problem, &mut Meter::new(plan.steps(&problem), progress));
        cancel::check()?;

        let mut rows: Vec<Vec<f64>> =
            rows.iter().map(|row| row.iter().map(|&x| x.into()).collect()).collect();
        if self.aim == Aim::Gain {
            let variance = |row: &[f64]| Matrix::covariance(row, row, Matrix::USUAL_RHO) / dot(row, row);
            sort_by(&mut rows, |a, b| variance(b).total_cmp(&variance(a)));
        }
        for (row, exact) in rows.iter_mut().zip(target.rows()) {
            let sign = dot(row, exact).signum();
            row.iter_mut().for_each(|entry| *entry = sign * *entry + 0.0);
        }
        Ok(Approximation { matrix: Matrix::from_rows(size, rows.concat())?, proof })
    }

    /// For coding gain the targets are the DCT's rows, which are nearly the source's eigenvectors.
    fn problem(&self, target: &Matrix) -> Result<Problem> {
        let dct = "dct".parse::<Spec>()?.matrix(target.size())?;
        let with_others =
            |row| dct.rows().map(|other| Matrix::covariance(row, other, Matrix::USUAL_RHO)).collect();
        let is_gain = self.aim == Aim::Gain;
        Ok(Problem {
            weights: vec![1; target.size()],
            targets: if is_gain { &dct } else { target }.rows().map(<[f64]>::to_vec).collect(),
            covariance: is_gain.then(|| dct.rows().map(with_others).collect()),
        })
    }
}
