//! A few bytes from which the generator makes a matrix again, bit for bit.
//!
//! One byte is the position of a family in [`Family::NAMED`]. Two or more are a [`Shape`].

use super::family::Family;
use super::shape::Shape;
use super::square::Matrix;
use crate::error::made_by_newer;
use crate::{Error, Result};

const LONGEST: usize = u8::MAX as usize;

impl Matrix {
    /// The recipe, of 1 to 255 bytes. A matrix without one must travel as integers.
    pub(crate) fn recipe(&self) -> Option<&[u8]> {
        self.recipe.as_deref()
    }

    /// Follows a recipe, which may come from a damaged file.
    pub(crate) fn from_recipe(size: usize, recipe: &[u8]) -> Result<Self> {
        let matrix = match recipe {
            [] => None,
            [index] => Family::NAMED.get(usize::from(*index)).map(|(_, family)| family.matrix(size)),
            _ => Some(Shape::from_recipe(recipe).matrix(size)),
        };
        matrix.ok_or_else(|| made_by_newer("it has a matrix of an unknown kind"))?.map_err(Error::format)
    }

    pub(super) fn shape(&self) -> Option<Shape> {
        self.recipe().filter(|recipe| recipe.len() > 1).map(Shape::from_recipe)
    }

    pub(super) fn family_name(&self) -> Option<&'static str> {
        Self::family_of(self.recipe()?)
    }

    /// The name of the family that a recipe stands for, if it does.
    pub(crate) fn family_of(recipe: &[u8]) -> Option<&'static str> {
        let &[index] = recipe else { return None };
        Some(Family::NAMED.get(usize::from(index))?.0)
    }

    pub(super) fn with_recipe_of(mut self, family: Family) -> Self {
        let index = Family::NAMED.iter().position(|(_, named)| *named == family);
        self.recipe = index.map(|index| vec![index as u8]);
        self
    }
}

impl Shape {
    fn from_recipe(recipe: &[u8]) -> Self {
        Self(recipe.iter().map(|byte| byte.cast_signed()).collect())
    }

    /// The matrix, whose recipe leaves out the zeros at the end.
    pub fn matrix(&self, size: usize) -> Result<Matrix> {
        let Some(last) = self.0.iter().rposition(|&byte| byte != 0) else { return Family::Dct.matrix(size) };
        let mut bytes: Vec<u8> = self.0.iter().map(|byte| byte.cast_unsigned()).collect();
        bytes.resize((last + 1).max(2), 0);
        let mut matrix = self.nodes(size)?.matrix()?;
        matrix.recipe = (bytes.len() <= LONGEST).then_some(bytes);
        Ok(matrix)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::matrix::Transform;

    fn checksum(matrices: impl IntoIterator<Item = Matrix>) -> u32 {
        let entries = matrices.into_iter().flat_map(|matrix| matrix.synthesis().entries);
        crc32fast::hash(&entries.flat_map(i16::to_le_bytes).collect::<Vec<_>>())
    }

    /// Files name these tables instead of holding them: a new checksum needs a new format version.
    #[test]
    fn built_in_tables_never_move() {
        let at_all_sizes =
            |recipe: Vec<u8>| (2..=64).filter_map(move |size| Matrix::from_recipe(size, &recipe).ok());
        let families = (0..Family::NAMED.len() as u8).flat_map(|index| at_all_sizes(vec![index]));
        let shape = at_all_sizes(vec![20, 250, 30, 3, 7, 240, 254, 9]);
        let auto =
            [4, 8, 16, 32, 64].into_iter().flat_map(|size| Transform::default().members(size).unwrap());
        assert_eq!(
            [checksum(families), checksum(shape), checksum(auto)],
            [548_450_014, 1_569_349_515, 384_948_547]
        );
    }

    #[test]
    fn a_recipe_gives_the_same_bits_again() {
        for matrix in [Family::Prime.matrix(6), Shape(vec![-5, 0, 0]).matrix(6), Shape(vec![0; 9]).matrix(6)]
        {
            let matrix = matrix.unwrap();
            assert_eq!(Matrix::from_recipe(6, matrix.recipe().unwrap()).unwrap(), matrix);
        }
    }

    #[test]
    fn shapes_include_the_sine_transform() {
        let shaped = Shape(vec![32, 0, 32]).matrix(16).unwrap();
        assert!(shaped.distance(&Family::Dst7.matrix(16).unwrap()) < 1e-13);
    }
}
