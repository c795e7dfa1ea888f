//! The mode info of each 4 x 4 cell of a slice: the context of later blocks, and what deblocking decides by.

use std::ops::Range;

use super::area::{Area, CELL, CTU_SIZE, Partition, side_class};
use super::block::{Block, Coefficient, Prediction, PredictionKind};
use super::ibc::{BlockVector, NO_VECTOR};
use super::scan;
use super::vector::Motion;
use crate::dsp::intra::Mode;

const INTER: u8 = 0x80;
const CCLM: u8 = 0x81;
const CFL: u8 = 0x82;
const IBC: u8 = 0x83;
const PALETTE: u8 = 0x84;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(align(4))]
pub(crate) struct ModeInfo {
    sides: u8,
    prediction: u8,
    /// 0 without a residual; otherwise the share of the scan in use, two to an octave.
    pub density: u8,
    pub step: i8,
}

impl ModeInfo {
    #[inline]
    pub fn of(block: &Block, coefficients: [&[Coefficient]; 2]) -> Self {
        let area = &block.area;
        let end = coefficients.iter().filter_map(|list| list.first()).map(|last| last.index).max();
        Self {
            sides: (side_class(area.width) << 4 | side_class(area.height)) as u8,
            prediction: match block.prediction {
                Prediction::Intra(mode) => mode.number(),
                Prediction::Inter { .. } | Prediction::Moved => INTER,
                Prediction::Cclm => CCLM,
                Prediction::Cfl(_) => CFL,
                Prediction::Ibc(_) | Prediction::IbcFromLuma => IBC,
                Prediction::Palette(_) => PALETTE,
            },
            density: end.map_or(0, |end| 1 + scan::rank(end as usize) + scan::missing_ranks(area)) as u8,
            step: block.step,
        }
    }

    #[inline]
    pub fn width(self) -> usize {
        CELL << (self.sides >> 4)
    }

    #[inline]
    pub fn height(self) -> usize {
        CELL << (self.sides & 15)
    }

    #[inline]
    pub fn mode(self) -> Option<Mode> {
        Mode::from_number(self.prediction)
    }

    #[inline]
    pub fn is_inter(self) -> bool {
        self.prediction == INTER
    }

    #[inline]
    pub fn kind(self) -> PredictionKind {
        match self.prediction {
            INTER => PredictionKind::Inter,
            IBC => PredictionKind::Ibc,
            PALETTE => PredictionKind::Palette,
            _ => PredictionKind::Intra,
        }
    }

    /// Planar, DC or palette, angular, inter or IBC, CCLM or CfL, as 0 to 5.
    #[inline]
    pub fn mode_class(self) -> usize {
        match self.mode() {
            Some(Mode::PLANAR) => 0,
            Some(Mode::DC) => 1,
            Some(_) => 2,
            None => [3, 4, 5, 3, 1][usize::from(self.prediction - INTER)],
        }
    }
}

/// One tree's cells in one slice.
pub(crate) struct Grid {
    pub partition: Partition,
    /// Cells to a row.
    pub stride: usize,
    pub cells: Vec<ModeInfo>,
    /// Laid out like `cells`. Empty but for the luma of a predicted frame.
    pub motion: Vec<Motion>,
    /// Likewise. Empty but for the luma of a frame with screen tools.
    pub bvs: Vec<BlockVector>,
}

impl Grid {
    pub fn new(partition: Partition, has_motion: bool, has_copies: bool) -> Self {
        let stride = partition.width.next_multiple_of(CTU_SIZE) / CELL;
        let count = stride * partition.height.next_multiple_of(CTU_SIZE) / CELL;
        let motion = vec![Motion::NONE; if has_motion { count } else { 0 }];
        let bvs = vec![NO_VECTOR; if has_copies { count } else { 0 }];
        Self { partition, stride, cells: vec![ModeInfo::default(); count], motion, bvs }
    }

    /// Where the cell of a sample is.
    #[inline]
    pub fn index(&self, x: usize, y: usize) -> usize {
        y / CELL * self.stride + x / CELL
    }

    /// The cell of a sample, or the nearest one inside the slice.
    #[inline]
    pub fn cell(&self, x: usize, y: usize) -> ModeInfo {
        self.cells[self.index(x.min(self.partition.width - 1), y.min(self.partition.height - 1))]
    }

    /// The cells to the left of and above an area, half way along. At the slice's edge, one stands
    /// in for the other.
    #[inline]
    pub fn neighbours(&self, area: &Area) -> [ModeInfo; 2] {
        let left = (area.x > 0).then(|| self.cell(area.x - 1, area.y + area.height / 2));
        let above = (area.y > 0).then(|| self.cell(area.x + area.width / 2, area.y - 1));
        let corner = ModeInfo { sides: 0x33, ..ModeInfo::default() };
        [left.or(above).unwrap_or(corner), above.or(left).unwrap_or(corner)]
    }

    /// Takes the cells and motion of these columns and rows of samples from another grid, whose row `from`
    /// is the first of them.
    pub fn copy(&mut self, (columns, rows): (Range<usize>, Range<usize>), other: &Self, from: usize) {
        let count = columns.len() / CELL;
        for y in rows.clone().step_by(CELL) {
            let (to, from) =
                (self.index(columns.start, y), other.index(columns.start, from + y - rows.start));
            self.cells[to..][..count].copy_from_slice(&other.cells[from..][..count]);
            if !self.motion.is_empty() {
                self.motion[to..][..count].copy_from_slice(&other.motion[from..][..count]);
            }
        }
    }

    /// Notes a block in every cell that it covers.
    #[inline]
    pub fn record(&mut self, block: &Block, coefficients: [&[Coefficient]; 2]) {
        let start = self.index(block.area.x, block.area.y);
        fill(&mut self.cells[start..], self.stride, &block.area, ModeInfo::of(block, coefficients));
        if !self.motion.is_empty() {
            let motion =
                if let Prediction::Inter { motion, .. } = block.prediction { motion } else { Motion::NONE };
            fill(&mut self.motion[start..], self.stride, &block.area, motion);
        }
        if !self.bvs.is_empty() {
            let bv = if let Prediction::Ibc(bv) = block.prediction { bv } else { NO_VECTOR };
            fill(&mut self.bvs[start..], self.stride, &block.area, bv);
        }
    }
}

#[inline]
fn fill<T: Copy>(cells: &mut [T], stride: usize, area: &Area, value: T) {
    #[inline(always)]
    fn rows<T: Copy, const N: usize>(cells: &mut [T], stride: usize, count: usize, value: T) {
        (0..count).for_each(|row| cells[row * stride..][..N].copy_from_slice(&[value; N]));
    }
    match area.width / CELL {
        1 => rows::<T, 1>(cells, stride, area.height / CELL, value),
        2 => rows::<T, 2>(cells, stride, area.height / CELL, value),
        4 => rows::<T, 4>(cells, stride, area.height / CELL, value),
        8 => rows::<T, 8>(cells, stride, area.height / CELL, value),
        _ => rows::<T, 16>(cells, stride, area.height / CELL, value),
    }
}
