//! How a file's matrices travel: as recipes for the generator where they have one, else as integers.

use super::BlockSize;
use crate::entropy::fields::{FieldReader, FieldWriter};
use crate::matrix::{AutoSet, FixedPoint, Matrix, Transform};
use crate::{Error, Result};

/// A longer SPEC is cut short. It is kept only to be shown.
const NAME_CHARACTERS: usize = 500;

/// The set of matrices for each side that a file's blocks can have. None is built until asked for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Matrices {
    name: String,
    /// What `auto` stands for in this file.
    auto: AutoSet,
    /// Empty for `auto`.
    sets: Vec<(usize, Vec<Member>)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Member {
    Recipe(Vec<u8>),
    Integers(FixedPoint),
}

impl Matrices {
    pub fn auto(auto: AutoSet) -> Self {
        Self { name: String::new(), auto, sets: Vec::new() }
    }

    pub fn new(transform: &Transform, block: BlockSize, auto: AutoSet) -> Result<Self> {
        if transform.is_auto() {
            return Ok(Self::auto(auto));
        }
        let member = |matrix: &Matrix| match matrix.recipe() {
            Some(recipe) => Member::Recipe(recipe.to_vec()),
            None => Member::Integers(matrix.synthesis()),
        };
        let set = |size| Ok((size, transform.members(size)?.iter().map(member).collect()));
        let sets = block.sides().into_iter().map(set).collect::<Result<_>>()?;
        Ok(Self { name: printable(&transform.without_folders()), auto, sets })
    }

    pub fn is_auto(&self) -> bool {
        self.sets.is_empty()
    }

    /// The SPEC that the encoder was given.
    pub fn name(&self) -> &str {
        if self.is_auto() { "auto" } else { &self.name }
    }

    /// A name for each member of a set.
    pub fn names(&self) -> Vec<String> {
        let parts: Vec<String> = self.name.split('+').map(str::to_owned).collect();
        match self.most_members() {
            0 => self.auto.names(),
            1 => vec![self.name.clone()],
            count if count == parts.len() => parts,
            count => (1..=count).map(|number| format!("{}#{number}", self.name)).collect(),
        }
    }

    /// The number of matrices in the largest set that the file lists.
    pub fn most_members(&self) -> usize {
        self.sets.iter().map(|(_, members)| members.len()).max().unwrap_or(0)
    }

    /// The matrices that rebuild blocks with this side.
    pub fn synthesis(&self, size: usize) -> Result<Vec<FixedPoint>> {
        if self.is_auto() {
            return Ok(self.auto.members(size)?.iter().map(Matrix::synthesis).collect());
        }
        let set = self.sets.iter().find(|(side, _)| *side == size);
        let (_, members) = set.ok_or_else(|| Error::format(format!("there is no matrix of size {size}")))?;
        let build = |member: &Member| match member {
            Member::Recipe(recipe) => Ok(Matrix::from_recipe(size, recipe)?.synthesis()),
            Member::Integers(matrix) => Ok(matrix.clone()),
        };
        members.iter().map(build).collect()
    }

    pub(super) fn write(&self, fields: &mut FieldWriter) {
        fields.flag(self.is_auto());
        if self.is_auto() {
            return;
        }
        fields.bytes(self.name.as_bytes());
        for (index, (_, members)) in self.sets.iter().enumerate() {
            // A count of zero repeats the recipes of the size before.
            let repeated = index > 0 && self.sets[index - 1].1 == *members;
            let members = if repeated { &[] } else { members.as_slice() };
            fields.small(members.len());
            members.iter().for_each(|member| member.write(fields));
        }
    }

    pub(super) fn read(fields: &mut FieldReader, block: BlockSize, auto: AutoSet) -> Result<Self> {
        if fields.flag()? {
            return Ok(Self::auto(auto));
        }
        let name = printable(&String::from_utf8_lossy(fields.bytes()?));
        let mut sets: Vec<(usize, Vec<Member>)> = Vec::new();
        for size in block.sides() {
            let members = match (fields.small()?, sets.last()) {
                (0, Some((_, before))) if before.iter().all(|member| matches!(member, Member::Recipe(_))) => {
                    before.clone()
                }
                (count @ 1..=Transform::MAX_MEMBERS, _) => {
                    (0..count).map(|_| Member::read(fields, size)).collect::<Result<_>>()?
                }
                _ => return Err(Error::format("a set of matrices is empty or too large")),
            };
            sets.push((size, members));
        }
        Ok(Self { name, auto, sets })
    }
}

impl Member {
    fn write(&self, fields: &mut FieldWriter) {
        fields.flag(matches!(self, Self::Recipe(_)));
        match self {
            Self::Recipe(recipe) => fields.bytes(recipe),
            Self::Integers(matrix) => {
                fields.bits(matrix.shift as usize, 4);
                matrix.entries.iter().for_each(|&entry| fields.bits(entry.cast_unsigned().into(), 16));
            }
        }
    }

    fn read(fields: &mut FieldReader, size: usize) -> Result<Self> {
        if fields.flag()? {
            return Ok(Self::Recipe(fields.bytes()?.to_vec()));
        }
        let shift = fields.bits(4)? as u32;
        let entries = (0..size * size).map(|_| Ok(fields.bits(16)? as i16)).collect::<Result<Vec<_>>>()?;
        if entries.contains(&i16::MIN) {
            return Err(Error::format("an entry of a matrix is out of range"));
        }
        Ok(Self::Integers(FixedPoint { size, shift, entries }))
    }
}

/// Keeps a name from a file from steering a terminal.
fn printable(name: &str) -> String {
    let shown =
        |character: char| if character.is_control() { char::REPLACEMENT_CHARACTER } else { character };
    name.chars().take(NAME_CHARACTERS).map(shown).collect()
}
