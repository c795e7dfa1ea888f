//! What stays the same throughout a file: its tools, geometry, matrices and quantiser weights.

use super::bases::{Bases, Direction};
use crate::Result;
use crate::dsp::cpu::Cpu;
use crate::format::adaptive::area::{Area, CELL, CTU_SIZE, SIDES};
use crate::format::curves::{self, Curve};
use crate::format::{Header, Toolset, UNIT_WEIGHT};
use crate::picture::Geometry;

pub(crate) struct FileSetup {
    pub cpu: Cpu,
    pub tools: Toolset,
    pub geometry: Geometry,
    pub is_video: bool,
    /// The side of every block, if they are all alike.
    pub block: Option<usize>,
    pub synthesis: Bases,
    /// For luma and then chroma, by shape. Empty if all weights are one.
    tables: Vec<Vec<u16>>,
    /// By plane, if the weights follow frequency instead.
    curves: Option<[Curve; 3]>,
}

/// The weights on the step of one block.
#[derive(Clone, Copy)]
pub(crate) enum StepWeights<'a> {
    Flat,
    /// Row after row, with the block's width.
    Table(&'a [u16], usize),
    /// With the frequencies across and down.
    Curve(&'a Curve, [&'a [u8]; 2]),
}

impl StepWeights<'_> {
    #[inline]
    pub fn at(self, x: usize, y: usize) -> u16 {
        match self {
            Self::Flat => UNIT_WEIGHT,
            Self::Table(table, width) => table[y * width + x],
            Self::Curve(curve, [across, down]) => curves::weight(curve, across[x], down[y]),
        }
    }
}

impl FileSetup {
    pub fn new(header: &Header) -> Result<Self> {
        let table = |i: usize| {
            header.quant.weights(CELL << (i / SIDES % SIDES), CELL << (i % SIDES), i / (SIDES * SIDES))
        };
        Ok(Self {
            cpu: Cpu::current(),
            tools: header.tools,
            geometry: header.geometry(),
            is_video: header.is_video(),
            block: header.block.get(),
            synthesis: Bases::new(header, Direction::Synthesis, |side| header.matrices.synthesis(side))?,
            curves: header.tools.curves.map(|curves| [0, 1, 2].map(|plane| curves.curve(plane))),
            tables: if header.quant.is_flat() {
                Vec::new()
            } else {
                (0..2 * SIDES * SIDES).map(table).collect()
            },
        })
    }

    /// The least weight of each plane, or `None` if all are one.
    pub fn least_weights(&self) -> Option<[u16; 3]> {
        let least = |weights: &[u16]| weights.iter().copied().filter(|&weight| weight > 0).min().unwrap_or(1);
        let table = self.tables.iter().map(|table| least(table)).min();
        self.curves.map(|curves| curves.map(|curve| least(&curve))).or(table.map(|least| [least; 3]))
    }

    /// The weight on a plane's curve, or one if there are no curves.
    pub fn weight_at(&self, plane: usize, distance: usize) -> u16 {
        self.curves.as_ref().map_or(UNIT_WEIGHT, |curves| curves[plane][distance])
    }

    /// The weights of a block with these members of the set.
    #[inline]
    pub fn weights(&self, plane: usize, area: &Area, members: [u8; 2]) -> StepWeights<'_> {
        if let Some(curves) = &self.curves {
            return StepWeights::Curve(&curves[plane], self.synthesis.frequencies(area, members));
        }
        let table = self.tables.get(plane.min(1) * SIDES * SIDES + area.shape());
        table.map_or(StepWeights::Flat, |table| StepWeights::Table(table, area.width))
    }

    /// The samples in a row of a plane: whole CTUs, and never a multiple of the size of a cache way.
    pub fn stride(&self, plane: usize) -> usize {
        let width = self.geometry.plane_size(plane).0.next_multiple_of(CTU_SIZE);
        if width.is_multiple_of(512) { width + CTU_SIZE / 2 } else { width }
    }

    /// The rows of a plane that some rows of luma need: whole CTUs.
    pub fn padded_rows(&self, plane: usize, luma_rows: usize) -> usize {
        luma_rows.div_ceil(1 << self.geometry.shift(plane).1).next_multiple_of(CTU_SIZE)
    }
}
