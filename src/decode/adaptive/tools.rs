//! What stays the same throughout a file: its geometry, matrices and quantiser weights.

use crate::Result;
use crate::dsp::cpu::Cpu;
use crate::dsp::transform::Basis;
use crate::format::Header;
use crate::format::adaptive::area::{Area, CELL, SIDES, UNIT, side_class};
use crate::matrix::FixedPoint;
use crate::picture::Geometry;

/// A set of matrices for each side of block.
pub(crate) struct Bases([Vec<Basis>; SIDES]);

impl Bases {
    /// Asks `members` only for the sides that the file's blocks can have.
    pub fn new(
        header: &Header,
        members: impl Fn(usize) -> Result<Vec<FixedPoint>>,
        basis: fn(usize, u32, &[i16]) -> Basis,
    ) -> Result<Self> {
        let longest =
            header.description.width.max(header.description.height).next_power_of_two().max(2 * CELL);
        let mut sets: [Vec<Basis>; SIDES] = Default::default();
        for side in
            header.block.sides().into_iter().filter(|&side| side <= longest || header.block.get().is_some())
        {
            sets[side_class(side)] =
                members(side)?.iter().map(|matrix| basis(side, matrix.shift, &matrix.entries)).collect();
        }
        Ok(Self(sets))
    }

    /// The matrices across and down.
    #[inline]
    pub fn pair(&self, area: &Area, members: [u8; 2]) -> (&Basis, &Basis) {
        (
            &self.0[side_class(area.width)][usize::from(members[0])],
            &self.0[side_class(area.height)][usize::from(members[1])],
        )
    }

    pub fn counts(&self) -> [u8; SIDES] {
        self.0.each_ref().map(|set| set.len() as u8)
    }
}

pub(crate) struct Tools {
    pub cpu: Cpu,
    pub geometry: Geometry,
    /// The side of every block, if they are all alike.
    pub block: Option<usize>,
    pub synthesis: Bases,
    /// For luma and then chroma, by shape. Empty if all weights are one.
    weights: Vec<Vec<u16>>,
}

impl Tools {
    pub fn new(header: &Header) -> Result<Self> {
        let table = |i: usize| {
            header.quant.weights(CELL << (i / SIDES % SIDES), CELL << (i % SIDES), i / (SIDES * SIDES))
        };
        Ok(Self {
            cpu: Cpu::current(),
            geometry: header.geometry(),
            block: header.block.get(),
            synthesis: Bases::new(header, |side| header.matrices.synthesis(side), Basis::synthesis)?,
            weights: if header.quant.is_flat() {
                Vec::new()
            } else {
                (0..2 * SIDES * SIDES).map(table).collect()
            },
        })
    }

    /// The quantiser weights of a block, row after row, unless they are flat.
    #[inline]
    pub fn weights(&self, plane: usize, area: &Area) -> Option<&[u16]> {
        self.weights.get(plane.min(1) * SIDES * SIDES + area.shape()).map(Vec::as_slice)
    }

    /// The samples in a row of a plane: whole units, and never a multiple of the size of a cache way.
    pub fn stride(&self, plane: usize) -> usize {
        let width = self.geometry.plane_size(plane).0.next_multiple_of(UNIT);
        if width.is_multiple_of(512) { width + UNIT / 2 } else { width }
    }

    /// The rows of a plane that some rows of luma need: whole units.
    pub fn padded_rows(&self, plane: usize, luma_rows: usize) -> usize {
        luma_rows.div_ceil(1 << self.geometry.shift(plane).1).next_multiple_of(UNIT)
    }
}
