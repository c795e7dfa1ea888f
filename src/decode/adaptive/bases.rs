//! The matrices of a file, for each side of block, as the transform kernels take them.

use std::sync::OnceLock;

use crate::Result;
use crate::dsp::transform::Basis;
use crate::format::Header;
use crate::format::adaptive::area::{Area, CELL, SIDES, side_class};
use crate::matrix::{AutoSet, FixedPoint};

/// Which way the matrices work.
#[derive(Clone, Copy)]
pub(crate) enum Direction {
    Analysis,
    Synthesis,
}

impl Direction {
    fn basis(self, matrix: &FixedPoint) -> Basis {
        match self {
            Self::Analysis => Basis::analysis(matrix.size, matrix.shift, &matrix.entries),
            Self::Synthesis => Basis::synthesis(matrix.size, matrix.shift, &matrix.entries),
        }
    }
}

pub(crate) enum Bases {
    /// The encoder's own set. Generating all of it takes longer than coding a small picture, so
    /// each member is made when a block first uses it, once for the whole process.
    Auto(AutoSet, Direction),
    Listed([Vec<Basis>; SIDES]),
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
        let mut sets: [Vec<Basis>; SIDES] = Default::default();
        for side in
            header.block.sides().into_iter().filter(|&side| side <= longest || header.block.get().is_some())
        {
            sets[side_class(side)] = members(side)?.iter().map(|matrix| direction.basis(matrix)).collect();
        }
        Ok(Self::Listed(sets))
    }

    /// The matrices across and down.
    #[inline]
    pub fn pair(&self, area: &Area, members: [u8; 2]) -> (&Basis, &Basis) {
        (self.member(area.width, members[0].into()), self.member(area.height, members[1].into()))
    }

    /// How many members each side has.
    pub fn counts(&self) -> [u8; SIDES] {
        match self {
            Self::Auto(set, _) => [set.0.len() as u8; SIDES],
            Self::Listed(sets) => sets.each_ref().map(|set| set.len() as u8),
        }
    }

    #[inline]
    fn member(&self, side: usize, index: usize) -> &Basis {
        static AUTO: [[OnceLock<[Basis; 2]>; AutoSet::CATALOGUE]; SIDES] =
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
fn generate(size: usize, number: usize) -> [Basis; 2] {
    // A test pins every member, so the generator does not fail here.
    let nothing = |_| FixedPoint { size, shift: 0, entries: vec![0; size * size] };
    let matrix = AutoSet::catalogued(size, number).map_or_else(nothing, |matrix| matrix.synthesis());
    [Direction::Analysis, Direction::Synthesis].map(|direction| direction.basis(&matrix))
}
