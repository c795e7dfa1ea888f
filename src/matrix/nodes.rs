//! The numbers that generate a matrix: distinct nodes, each with a positive weight.

use super::square::check_size;
use super::vector::largest_magnitude;
use crate::order::sort_by;
use crate::{Error, Result};

/// Neighbours closer than this share of their magnitude leave too few digits to tell them apart.
const SMALLEST_GAP: f64 = 1e-12;

/// At least two finite nodes in ascending order, and their weights.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Nodes {
    positions: Vec<f64>,
    /// Square roots, because binomial weights themselves underflow at large sizes.
    root_weights: Vec<f64>,
}

impl Nodes {
    /// The paper's form: `m` positive values, in any order, give the `2m` nodes `-y` and `+y`.
    pub fn from_values(values: &[f64]) -> Result<Self> {
        Self::from_values_at(values, 2 * values.len())
    }

    /// The same for a `size` that may be one more, which adds a node at zero.
    pub fn from_values_at(values: &[f64], size: usize) -> Result<Self> {
        check_positive("values", values)?;
        let mut sorted = values.to_vec();
        sort_by(&mut sorted, f64::total_cmp);
        check_distinct("values", &sorted)?;
        Self::mirrored(&sorted, size)
    }

    /// Ascending positive values and their negatives, around a node at zero if `size` is odd.
    pub fn mirrored(values: &[f64], size: usize) -> Result<Self> {
        let middle = (size % 2 == 1).then_some(0.0);
        let positions = values.iter().rev().map(|y| -y).chain(middle).chain(values.iter().copied());
        Self::with_root_weights(positions.collect(), vec![1.0; size])
    }

    /// Nodes in any order, each with its weight.
    pub fn weighted(positions: &[f64], weights: &[f64]) -> Result<Self> {
        if positions.len() != weights.len() {
            let (nodes, weights) = (positions.len(), weights.len());
            return Err(Error::parameter(format!("{nodes} nodes need {nodes} weights, not {weights}")));
        }
        check_positive("weights", weights)?;
        let mut pairs: Vec<_> = positions.iter().zip(weights).map(|(&x, w)| (x, w.sqrt())).collect();
        sort_by(&mut pairs, |a, b| a.0.total_cmp(&b.0));
        let (positions, root_weights) = pairs.into_iter().unzip();
        Self::with_root_weights(positions, root_weights)
    }

    /// Ascending nodes, and the logarithms of their weights.
    pub fn with_log_weights(positions: Vec<f64>, logs: &[f64]) -> Result<Self> {
        let largest = logs.iter().copied().fold(f64::MIN, f64::max);
        Self::with_root_weights(positions, logs.iter().map(|log| libm::exp((log - largest) / 2.0)).collect())
    }

    /// Ascending nodes, and the square roots of their weights.
    pub fn with_root_weights(positions: Vec<f64>, root_weights: Vec<f64>) -> Result<Self> {
        check_size(positions.len())?;
        if let Some(x) = positions.iter().find(|x| !x.is_finite()) {
            return Err(Error::parameter(format!("nodes must be finite, but one is {x}")));
        }
        check_distinct("nodes", &positions)?;
        let largest = largest_magnitude(&root_weights);
        if !root_weights.iter().all(|&root| root > 0.0 && (root / largest).is_normal()) {
            return Err(Error::parameter("the weights are too unequal for 64-bit arithmetic"));
        }
        Ok(Self { positions, root_weights })
    }

    pub fn len(&self) -> usize {
        self.positions.len()
    }

    pub fn positions(&self) -> &[f64] {
        &self.positions
    }

    pub fn root_weights(&self) -> &[f64] {
        &self.root_weights
    }

    /// The positive nodes, if [`mirrored`](Self::mirrored) gives the same matrix from them.
    pub fn values(&self) -> Option<&[f64]> {
        let has_equal_weights = self.root_weights.array_windows().all(|[a, b]| a == b);
        (self.is_symmetric() && has_equal_weights).then(|| &self.positions[self.len().div_ceil(2)..])
    }

    /// A SPEC for them.
    pub fn to_spec(&self) -> String {
        let number = |x: f64| format!("{x:?}").trim_end_matches(".0").to_owned();
        let list = |numbers: &mut dyn Iterator<Item = f64>| numbers.map(number).collect::<Vec<_>>().join(",");
        if let Some(values) = self.values().filter(|_| self.len().is_multiple_of(2)) {
            return format!("custom:{}", list(&mut values.iter().copied()));
        }
        // Squaring does not undo the rounding of a root, so this takes the fewest decimals with the same root.
        let weight = |&root: &f64| {
            let scales = std::iter::successors(Some(1.0), |scale| Some(10.0 * scale)).take(16);
            let mut rounded = scales.map(|scale| libm::round(root * root * scale) / scale);
            rounded.find(|weight| weight.sqrt() == root).unwrap_or(root * root)
        };
        let weights = list(&mut self.root_weights.iter().map(weight));
        format!("nodes:{}/{weights}", list(&mut self.positions.iter().copied()))
    }

    /// Whether nodes and weights mirror about zero, which makes the rows even and odd in turn.
    pub fn is_symmetric(&self) -> bool {
        self.positions.iter().zip(self.positions.iter().rev()).all(|(a, b)| *a == -b)
            && self.root_weights.iter().eq(self.root_weights.iter().rev())
    }
}

pub(super) fn check_positive(what: &str, numbers: &[f64]) -> Result<()> {
    match numbers.iter().find(|x| !(x.is_finite() && **x > 0.0)) {
        Some(x) if x.is_finite() => Err(Error::parameter(format!("{what} must be positive, but one is {x}"))),
        Some(x) => Err(Error::parameter(format!("{what} must be finite, but one is {x}"))),
        None => Ok(()),
    }
}

fn check_distinct(what: &str, ascending: &[f64]) -> Result<()> {
    for &[a, b] in ascending.array_windows() {
        if a == b {
            return Err(Error::parameter(format!("{what} must be distinct, but {a} appears twice")));
        }
        if b - a < SMALLEST_GAP * a.abs().max(b.abs()) {
            return Err(Error::parameter(format!(
                "the {what} {a:?} and {b:?} are too close to give an orthogonal matrix; move them apart"
            )));
        }
    }
    Ok(())
}
