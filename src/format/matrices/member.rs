//! One matrix in a header: a recipe, the numbers that generate it, or its integers.

use super::{reals, table};
use crate::entropy::fields::{FieldReader, FieldWriter};
use crate::matrix::{FixedPoint, Matrix, Nodes};
use crate::{Error, Result};

// The kinds of member. The last two need the tool `compact matrices`.
const INTEGERS: usize = 0;
const RECIPE: usize = 1;
const VALUES: usize = 2;
const NODES: usize = 3;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Member {
    Integers(FixedPoint),
    Recipe(Vec<u8>),
    Generated(Nodes),
}

impl Member {
    /// Its recipe or its values if it has them, and otherwise the shorter of its nodes and its integers.
    pub fn of(matrix: &Matrix) -> Self {
        if let Some(recipe) = matrix.recipe() {
            return Self::Recipe(recipe.to_vec());
        }
        let integers = Self::Integers(matrix.synthesis());
        match matrix.generator().map(|nodes| (nodes.values(), Self::Generated(nodes.clone()))) {
            Some((values, generated)) if values.is_some() || generated.bytes(true) < integers.bytes(true) => {
                generated
            }
            _ => integers,
        }
    }

    /// Whether it needs the tool `compact matrices`, or is shorter with it.
    pub fn wants_compact(&self) -> bool {
        match self {
            Self::Integers(_) => self.bytes(true) < self.bytes(false),
            Self::Recipe(_) => false,
            Self::Generated(_) => true,
        }
    }

    /// The matrix that rebuilds blocks.
    pub fn synthesis(&self, size: usize) -> Result<FixedPoint> {
        match self {
            Self::Integers(matrix) => Ok(matrix.clone()),
            Self::Recipe(recipe) => Ok(Matrix::from_recipe(size, recipe)?.synthesis()),
            Self::Generated(nodes) => Ok(nodes.matrix().map_err(Error::format)?.synthesis()),
        }
    }

    /// A SPEC for it, if it is a named family or has its numbers.
    pub fn spelling(&self) -> Option<String> {
        match self {
            Self::Integers(_) => None,
            Self::Recipe(recipe) => Matrix::family_of(recipe).map(str::to_owned),
            Self::Generated(nodes) => Some(nodes.to_spec()),
        }
    }

    pub fn write(&self, is_compact: bool, fields: &mut FieldWriter) {
        let mut kind = |kind: usize| fields.bits(kind, 1 + usize::from(is_compact));
        match self {
            Self::Integers(matrix) if is_compact => {
                kind(INTEGERS);
                table::write(matrix, fields);
            }
            Self::Integers(matrix) => {
                kind(INTEGERS);
                fields.bits(matrix.shift as usize, 4);
                matrix.entries.iter().for_each(|&entry| fields.bits(entry.cast_unsigned().into(), 16));
            }
            Self::Recipe(recipe) => {
                kind(RECIPE);
                fields.bytes(recipe);
            }
            Self::Generated(nodes) if let Some(values) = nodes.values() => {
                kind(VALUES);
                reals::write(values, fields);
            }
            Self::Generated(nodes) => {
                kind(NODES);
                reals::write(nodes.positions(), fields);
                reals::write(nodes.root_weights(), fields);
            }
        }
    }

    pub fn read(is_compact: bool, fields: &mut FieldReader, size: usize) -> Result<Self> {
        let generated = |nodes: Result<Nodes>| nodes.map(Self::Generated).map_err(Error::format);
        match fields.bits(1 + usize::from(is_compact))? {
            INTEGERS if is_compact => table::read(fields, size).map(Self::Integers),
            INTEGERS => read_entries(fields, size).map(Self::Integers),
            RECIPE => Ok(Self::Recipe(fields.bytes()?.to_vec())),
            VALUES => generated(Nodes::mirrored(&reals::read(fields, size / 2)?, size)),
            _ => generated(Nodes::with_root_weights(reals::read(fields, size)?, reals::read(fields, size)?)),
        }
    }

    fn bytes(&self, is_compact: bool) -> usize {
        let mut fields = FieldWriter::default();
        self.write(is_compact, &mut fields);
        fields.finish().len()
    }
}

fn read_entries(fields: &mut FieldReader, size: usize) -> Result<FixedPoint> {
    let shift = fields.bits(4)? as u32;
    let entries = (0..size * size).map(|_| Ok(fields.bits(16)? as i16)).collect::<Result<Vec<_>>>()?;
    if entries.contains(&i16::MIN) {
        return Err(Error::format("an entry of a matrix is out of range"));
    }
    Ok(FixedPoint { size, shift, entries })
}
