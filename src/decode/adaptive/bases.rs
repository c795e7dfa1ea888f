//! The matrices of a file, for each side of block, as the transform kernels take them.

use std::sync::OnceLock;

use crate::Result;
use crate::dsp::transform::Basis;
use crate::format::Header;
use crate::format::adaptive::area::{Area, CELL, SIDES, side_class};
use crate::format::curves::frequencies;
use crate::matrix::{AutoSet, FixedPoint};

/// Which way the matrices work.
#[derive(Clone, Copy)]
pub(crate) enum Direction {
    Analysis,
    Synthesis,
}

impl Direction {
    fn member(self, matrix: &FixedPoint) -> Member {
        let basis = match self {
            Self::Analysis => Basis::analysis(matrix.size, matrix.shift, &matrix.entries),
            Self::Synthesis => Basis::synthesis(matrix.size, matrix.shift, &matrix.entries),
        };
        Member { basis, frequencies: frequencies(matrix) }
    }
}

pub(crate) struct Member {
    basis: Basis,
    frequencies: Vec<u8>,
}

pub(crate) enum Bases {
    /// The encoder's own set. Generating all of it takes longer than coding a small picture, so
    /// each member is made when a block first uses it, once for the whole process.
    Auto(AutoSet, Direction),
    Listed([Vec<Member>; SIDES]),
}

impl Bases {
    /// `members` gives the matrices of one side, if the file does not use `auto`.
    pub fn new(
        header: &Header,
        direction: Direction,
        members: impl Fn(usize) -> Result<Vec<FixedPoint>>,
    ) -> Result<Self> {
        if header.matrices.is_auto() {
            return Ok(Self::Auto(header.tools.auto_set(), direction));
        }
        let longest =
            header.description.width.max(header.description.height).next_power_of_two().max(2 * CELL);
        let mut sets: [Vec<Member>; SIDES] = Default::default();
        for side in
            header.block.sides().into_iter().filter(|&side| side <= longest || header.block.get().is_some())
        {
            sets[side_class(side)] = members(side)?.iter().map(|matrix| direction.member(matrix)).collect();
        }
        Ok(Self::Listed(sets))
    }

    /// The matrices across and down.
    #[inline]
    pub fn pair(&self, area: &Area, members: [u8; 2]) -> (&Basis, &Basis) {
        (
            &self.member(area.width, members[0].into()).basis,
            &self.member(area.height, members[1].into()).basis,
        )
    }

    /// The frequencies of their rows.
    #[inline]
    pub fn frequencies(&self, area: &Area, members: [u8; 2]) -> [&[u8]; 2] {
        [
            &self.member(area.width, members[0].into()).frequencies,
            &self.member(area.height, members[1].into()).frequencies,
        ]
    }

    /// How many members each side has.
    pub fn counts(&self) -> [u8; SIDES] {
        match self {
            Self::Auto(set, _) => [set.0.len() as u8; SIDES],
            Self::Listed(sets) => sets.each_ref().map(|set| set.len() as u8),
        }
    }

    #[inline]
    fn member(&self, side: usize, index: usize) -> &Member {
        static AUTO: [[OnceLock<[Member; 2]>; AutoSet::CATALOGUE]; SIDES] =
            [const { [const { OnceLock::new() }; _] }; _];
        match self {
            Self::Auto(set, direction) => {
                let number = set.0[index];
                &AUTO[side_class(side)][number].get_or_init(|| generate(side, number))[*direction as usize]
            }
            Self::Listed(sets) => &sets[side_class(side)][index],
        }
    }
}

/// A member of `auto` in both directions. It is orthogonal, so one table serves.
#[cold]
fn generate(size: usize, number: usize) -> [Member; 2] {
    // A test pins every member, so the generator does not fail here.
    let nothing = |_| FixedPoint { size, shift: 0, entries: vec![0; size * size] };
    let matrix = AutoSet::catalogued(size, number).map_or_else(nothing, |matrix| matrix.synthesis());
    [Direction::Analysis, Direction::Synthesis].map(|direction| direction.member(&matrix))
}
