//! Matrices that are given outright, as against a family's rule.

use std::collections::BTreeMap;

use super::square::Matrix;
use crate::{Error, Result};

/// The most matrices of one size in a set.
pub(super) const MAX_MEMBERS: usize = 8;

/// The same number of matrices for each of one or more sizes.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Collection(BTreeMap<usize, Vec<Matrix>>);

impl Collection {
    pub fn new(matrices: impl IntoIterator<Item = Matrix>) -> Result<Self> {
        let mut sizes = BTreeMap::<_, Vec<_>>::new();
        for matrix in matrices {
            sizes.entry(matrix.size()).or_default().push(matrix);
        }
        let collection = Self(sizes);
        let count = collection.count();
        if !(1..=MAX_MEMBERS).contains(&count) || collection.0.values().any(|set| set.len() != count) {
            return Err(Error::format(format!(
                "each size needs the same number of matrices, from 1 to {MAX_MEMBERS}"
            )));
        }
        Ok(collection)
    }

    /// The number of matrices of each size.
    pub fn count(&self) -> usize {
        self.0.values().next().map_or(0, Vec::len)
    }

    pub fn sizes(&self) -> Vec<usize> {
        self.0.keys().copied().collect()
    }

    pub fn members(&self, size: usize) -> Result<&[Matrix]> {
        self.0.get(&size).map(Vec::as_slice).ok_or_else(|| {
            let sizes: Vec<_> = self.0.keys().map(|size| format!("{size} x {size}")).collect();
            Error::parameter(format!("this is {}, not {size} x {size}", sizes.join(" or ")))
        })
    }
}
