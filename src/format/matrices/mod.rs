//! How a file's matrices travel: their name, and a set of members for each side of block.

mod member;
mod reals;
mod table;

use self::member::Member;
use super::{BlockSize, Toolset};
use crate::entropy::fields::{FieldReader, FieldWriter};
use crate::matrix::{AutoSet, FixedPoint, Matrix, Transform, split_set};
use crate::{Error, Result};

/// A longer SPEC is cut short. It is kept only to be shown.
const NAME_CHARACTERS: usize = 500;

/// A name of more bytes is left out if the members spell one, since it would outweigh their numbers.
const LONGEST_REDUNDANT_NAME: usize = 32;

/// The set of matrices for each side that a file's blocks can have. None is built until asked for.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Matrices {
    /// Empty if the members spell it.
    name: String,
    /// What `auto` stands for in this file.
    auto: AutoSet,
    /// Empty for `auto`.
    sets: Vec<(usize, Vec<Member>)>,
}

impl Matrices {
    pub fn auto(auto: AutoSet) -> Self {
        Self { name: String::new(), auto, sets: Vec::new() }
    }

    pub fn new(transform: &Transform, block: BlockSize, auto: AutoSet) -> Result<Self> {
        if transform.is_auto() {
            return Ok(Self::auto(auto));
        }
        let set = |size| Ok((size, transform.members(size)?.iter().map(Member::of).collect()));
        let sets = block.sides().into_iter().map(set).collect::<Result<_>>()?;
        let mut matrices = Self { name: printable(&transform.without_folders()), auto, sets };
        let is_redundant = |spelt| spelt == matrices.name || matrices.name.len() > LONGEST_REDUNDANT_NAME;
        if matrices.wants_compact() && matrices.spelling().is_some_and(is_redundant) {
            matrices.name.clear();
        }
        Ok(matrices)
    }

    /// Whether they are to be written with the tool `compact matrices`.
    pub fn wants_compact(&self) -> bool {
        self.sets.iter().flat_map(|(_, members)| members).any(Member::wants_compact)
    }

    pub fn is_auto(&self) -> bool {
        self.sets.is_empty()
    }

    /// The SPEC that the encoder was given, or another for the same matrices.
    pub fn name(&self) -> String {
        match self.name.as_str() {
            _ if self.is_auto() => "auto".to_owned(),
            "" => self.spelling().unwrap_or_default(),
            name => name.to_owned(),
        }
    }

    /// A name for each member of a set.
    pub fn names(&self) -> Vec<String> {
        let name = self.name();
        let parts = split_set(&name);
        match self.most_members() {
            0 => self.auto.names(),
            1 => vec![name],
            count if count == parts.len() => parts.into_iter().map(str::to_owned).collect(),
            count => (1..=count).map(|number| format!("{name}#{number}")).collect(),
        }
    }

    fn spelling(&self) -> Option<String> {
        let [(_, members)] = &self.sets[..] else { return None };
        Some(members.iter().map(Member::spelling).collect::<Option<Vec<_>>>()?.join("+"))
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
        members.iter().map(|member| member.synthesis(size)).collect()
    }

    pub(super) fn write(&self, tools: Toolset, fields: &mut FieldWriter) {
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
            members.iter().for_each(|member| member.write(tools.compact_matrices, fields));
        }
    }

    pub(super) fn read(fields: &mut FieldReader, block: BlockSize, tools: Toolset) -> Result<Self> {
        let auto = tools.auto_set();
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
                (count @ 1..=Transform::MAX_MEMBERS, _) => (0..count)
                    .map(|_| Member::read(tools.compact_matrices, fields, size))
                    .collect::<Result<_>>()?,
                _ => return Err(Error::format("a set of matrices is empty or too large")),
            };
            sets.push((size, members));
        }
        Ok(Self { name, auto, sets })
    }
}

/// Keeps a name from a file from steering a terminal.
fn printable(name: &str) -> String {
    let shown =
        |character: char| if character.is_control() { char::REPLACEMENT_CHARACTER } else { character };
    name.chars().take(NAME_CHARACTERS).map(shown).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::matrix::Spec;

    /// The matrices as a decoder gets them, and their bytes.
    fn sent(transform: &Transform, size: usize) -> (Matrices, usize) {
        let block = BlockSize::new(size).unwrap();
        let matrices = Matrices::new(transform, block, AutoSet::LATEST).unwrap();
        let tools = Toolset { compact_matrices: matrices.wants_compact(), ..Toolset::VERSION_1 };
        let mut fields = FieldWriter::default();
        matrices.write(tools, &mut fields);
        let bytes = fields.finish();
        let found = Matrices::read(&mut FieldReader::new(&bytes), block, tools).unwrap();
        let expected: Vec<_> = transform.members(size).unwrap().iter().map(Matrix::synthesis).collect();
        assert_eq!(found.synthesis(size).unwrap(), expected, "{transform} at {size}");
        (found, bytes.len())
    }

    fn as_rows(spec: &str, size: usize) -> Transform {
        let rows = spec.parse::<Spec>().unwrap().matrix(size).unwrap().entries().to_vec();
        Spec::from_matrices("m", vec![Matrix::from_rows(size, rows).unwrap()]).unwrap().into()
    }

    #[test]
    fn every_form_gives_the_encoders_integers() {
        for spec in
            ["values(k^3+0.1)", "values(10^(9*k-200))", "charlier:2", "nodes(k, 2)", "nodes(k-3, k+1)"]
        {
            for size in [2, 3, 8, 15] {
                sent(&spec.parse().unwrap(), size);
                sent(&as_rows(spec, size), size);
            }
        }
    }

    #[test]
    fn symmetries_shorten_a_table() {
        let bytes = |spec| sent(&as_rows(spec, 32), 32).1;
        // In full, each would take 2048.
        for (spec, most) in [("dtt", 1050), ("dst7", 1000), ("dct", 480), ("hadamard", 90)] {
            assert!(bytes(spec) < most, "{spec}: {}", bytes(spec));
        }
    }

    #[test]
    fn a_name_that_the_numbers_spell_is_left_out() {
        let (found, bytes) = sent(&"dct+custom:1,3,6,10".parse().unwrap(), 8);
        assert!(found.names() == ["dct", "custom:1,3,6,10"] && bytes < 10, "{bytes}");
        let long = "values(1 + 2*k + 0*sin(k) + 0*cos(k))";
        assert_eq!(sent(&long.parse().unwrap(), 4).0.name(), "custom:1,3");
        assert_eq!(sent(&"values(k+1)+dct".parse().unwrap(), 4).0.names(), ["values(k+1)", "dct"]);
    }
}
