//! An orthogonal matrix as lifting steps, which take integers to integers and can be undone exactly.
//!
//! Of the ways to factor it in `factoring`, the one with the least worst error is kept.

use super::factoring::{Factoring, Lift};
use super::inverse::NEARLY_ORTHOGONAL;
use super::listing::{self, USUAL_DEPTH};
use crate::matrix::{Matrix, add_multiple};
use crate::{Error, Result};

/// Larger matrices are only factored into rotations, since their triangular factors amplify rounding.
const LARGEST_TRIANGULAR: usize = 64;

/// So many signals are tried as the helper of triangular factors.
const MOST_HELPERS: usize = 16;

/// The factors have this many more fraction bits than the samples have bits, so that their own rounding adds little.
const GUARD_BITS: u32 = 6;

/// An exactly reversible integer form of an orthogonal matrix.
///
/// ```
/// use orthocodec::matrix::{Lifting, Spec};
///
/// let matrix = "dtt".parse::<Spec>()?.matrix(4)?;
/// let lifting = Lifting::new(&matrix)?;
/// let coefficients = lifting.forward(&[200, 190, 35, 20]);
/// assert!((f64::from(coefficients[0]) - 222.5).abs() <= lifting.worst_error());
/// assert_eq!(lifting.inverse(&coefficients), [200, 190, 35, 20]);
/// # Ok::<(), orthocodec::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Lifting {
    pub(super) matrix: Matrix,
    /// The largest magnitude of a sample.
    pub(super) range: i32,
    pub(super) fraction_bits: u32,
    /// Their factors are whole multiples of the last fraction bit.
    pub(super) steps: Vec<Lift>,
    /// For each coefficient, the signal that ends as it, and whether that is negated.
    pub(super) outputs: Vec<(usize, bool)>,
}

impl Lifting {
    /// For samples of 8 bits, or differences between them. Fails unless the matrix is orthogonal to within 1%.
    pub fn new(matrix: &Matrix) -> Result<Self> {
        Self::at_depth(matrix, USUAL_DEPTH)
    }

    /// The same for samples of `depth` bits, which settles the precision of the factors.
    pub fn at_depth(matrix: &Matrix, depth: u32) -> Result<Self> {
        let (size, error) = (matrix.size(), matrix.orthogonality_error());
        if error >= NEARLY_ORTHOGONAL {
            return Err(Error::parameter(format!(
                "lifting needs orthogonal rows, and two of these have a product of {error:.3}"
            )));
        }
        // No signal of the rotations is more than twice the root of the size times the largest sample.
        let range = listing::input_range(depth, i32::MAX / (2 * size.isqrt() as i32 + 2))?;
        let rounded = |Factoring { mut steps, outputs }: Factoring| {
            let (fraction_bits, unit) = (depth + GUARD_BITS, f64::from(1 << (depth + GUARD_BITS)));
            for step in &mut steps {
                step.terms.iter_mut().for_each(|(_, factor)| *factor = (*factor * unit).round() / unit);
                step.terms.retain(|&(_, factor)| factor != 0.0);
            }
            steps.retain(|step| !step.terms.is_empty());
            Self { matrix: matrix.clone(), range, fraction_bits, steps, outputs }
        };
        let helpers = 0..if size <= LARGEST_TRIANGULAR { size.min(MOST_HELPERS) } else { 0 };
        let others = helpers.filter_map(|helper| Factoring::triangular(matrix, helper)).map(rounded);
        let others =
            others.filter(|lifting| lifting.magnitudes().iter().all(|&magnitude| magnitude < 1 << 31));
        let rated = |lifting: Self| (lifting.worst_error(), lifting);
        let better = |best: (f64, Self), other: (f64, Self)| if other.0 < best.0 { other } else { best };
        Ok(others.map(rated).fold(rated(rounded(Factoring::rotations(matrix))), better).1)
    }

    /// The lifting steps. Each adds multiples of some signals to another, with one rounding shift.
    pub fn steps(&self) -> usize {
        self.steps.len()
    }

    /// The multiplications by constants in all steps. There are as many additions.
    pub fn multiplications(&self) -> usize {
        self.steps.iter().map(|step| step.terms.len()).sum()
    }

    /// No coefficient is further than this from the real matrix's, for samples of the depth. It is a proven bound, which
    /// takes every rounding to go the worst way at once.
    pub fn worst_error(&self) -> f64 {
        let size = self.outputs.len();
        // By signal, what a change in it adds to each coefficient, from some step on.
        let (mut effects, mut errors) = (vec![vec![0.0; size]; size], vec![0.0; size]);
        for (coefficient, &(signal, is_negated)) in self.outputs.iter().enumerate() {
            effects[signal][coefficient] = if is_negated { -1.0 } else { 1.0 };
        }
        for step in self.steps.iter().rev() {
            errors
                .iter_mut()
                .zip(&effects[step.target])
                .for_each(|(error, effect): (&mut f64, &f64)| *error += effect.abs() / 2.0);
            step.terms
                .iter()
                .for_each(|&(source, factor)| add_between(&mut effects, source, step.target, factor));
        }
        for (row, error) in errors.iter_mut().enumerate() {
            let gaps =
                effects.iter().zip(self.matrix.row(row)).map(|(column, entry)| (column[row] - entry).abs());
            *error += f64::from(self.range) * gaps.sum::<f64>();
        }
        errors.into_iter().fold(0.0, f64::max)
    }

    /// The coefficients of as many samples as the matrix has rows. Missing ones count as zero. Sums wrap, so that any
    /// samples come back.
    pub fn forward(&self, samples: &[i32]) -> Vec<i32> {
        let mut signals = samples.to_vec();
        signals.resize(self.outputs.len(), 0);
        for step in &self.steps {
            signals[step.target] = signals[step.target].wrapping_add(self.rounded(step, &signals));
        }
        self.outputs.iter().map(|&(signal, is_negated)| signed(signals[signal], is_negated)).collect()
    }

    /// The samples that have these coefficients.
    pub fn inverse(&self, coefficients: &[i32]) -> Vec<i32> {
        let mut signals = vec![0; self.outputs.len()];
        for (&(signal, is_negated), &coefficient) in self.outputs.iter().zip(coefficients) {
            signals[signal] = signed(coefficient, is_negated);
        }
        for step in self.steps.iter().rev() {
            signals[step.target] = signals[step.target].wrapping_sub(self.rounded(step, &signals));
        }
        signals
    }

    /// The most that each step's target can be after it.
    pub(super) fn magnitudes(&self) -> Vec<u64> {
        let size = self.outputs.len();
        // A signal is a sum of multiples of the samples and of the roundings. The many roundings of a large matrix's rotations
        // are not followed: each has moved a signal by less than one.
        let followed = if size <= LARGEST_TRIANGULAR { self.steps.len() } else { 0 };
        let form = |signal: usize| {
            (0..size + followed).map(|at| if at == signal { self.range.into() } else { 0.0 }).collect()
        };
        let mut forms: Vec<Vec<f64>> = (0..size).map(form).collect();
        let after = |(number, step): (usize, &Lift)| {
            step.terms
                .iter()
                .for_each(|&(source, factor)| add_between(&mut forms, step.target, source, factor));
            let rest = match forms[step.target].get_mut(size + number) {
                Some(rounding) => std::mem::replace(rounding, 0.5),
                None => number as f64 + 1.0,
            };
            (forms[step.target].iter().map(|entry| entry.abs()).sum::<f64>() + rest) as u64
        };
        self.steps.iter().enumerate().map(after).collect()
    }

    pub(super) fn whole(&self, factor: f64) -> i64 {
        (factor * f64::from(1 << self.fraction_bits)) as i64
    }

    fn rounded(&self, step: &Lift, signals: &[i32]) -> i32 {
        let product =
            |&(source, factor): &(usize, f64)| self.whole(factor).wrapping_mul(signals[source].into());
        (step.terms.iter().map(product).fold(1 << (self.fraction_bits - 1), i64::wrapping_add)
            >> self.fraction_bits) as i32
    }
}

fn signed(value: i32, is_negated: bool) -> i32 {
    if is_negated { value.wrapping_neg() } else { value }
}

fn add_between(vectors: &mut [Vec<f64>], to: usize, from: usize, times: f64) {
    if let Ok([to, from]) = vectors.get_disjoint_mut([to, from]) {
        add_multiple(to, times, from);
    }
}
