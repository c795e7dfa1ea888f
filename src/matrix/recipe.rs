//! A few bytes from which the generator makes a matrix again, bit for bit.
//!
//! A recipe is one byte, the position of a family in [`Family::NAMED`].

use super::family::Family;
use super::square::Matrix;
use crate::{Error, Result};

impl Matrix {
    /// The recipe, of at most 255 bytes. A matrix without one must travel as integers.
    pub(crate) fn recipe(&self) -> Option<&[u8]> {
        self.recipe.as_deref()
    }

    /// Follows a recipe, which may come from a damaged file.
    pub(crate) fn from_recipe(size: usize, recipe: &[u8]) -> Result<Self> {
        let family = match recipe {
            [index] => Family::NAMED.get(usize::from(*index)),
            _ => None,
        };
        let (_, family) = family.ok_or_else(|| Error::format("a matrix is of an unknown kind"))?;
        family.matrix(size).map_err(Error::format)
    }

    pub(super) fn with_recipe_of(mut self, family: Family) -> Self {
        let index = Family::NAMED.iter().position(|(_, named)| *named == family);
        self.recipe = index.map(|index| vec![index as u8]);
        self
    }
}
