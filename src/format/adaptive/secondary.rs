//! The low-frequency non-separable transform (LFNST): which class of kernels a block has, and the kernel's index.

use super::area::{Area, CELL};
use super::block::{Prediction, PredictionKind, Tree};
use super::contexts as context;
use super::scan;
use crate::entropy::coder::BinCoder;
use crate::matrix::secondary::{CLASSES, KERNELS};

/// A direction is near its axis below this slope, in 32nds of the block's width for its height.
const SLANTED: i32 = 9;

/// The kernels that a block may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Class {
    pub number: usize,
    /// Whether the kernels take the block's columns for rows.
    pub is_transposed: bool,
}

impl Class {
    /// IBC and palette blocks have none.
    #[inline]
    pub fn of(tree: Tree, area: &Area, prediction: &Prediction) -> Option<Self> {
        let (slope, is_transposed) = match *prediction {
            Prediction::Intra(mode) if mode.is_directional() => (Some(mode.slope().1), mode.slope().0),
            _ if matches!(prediction.kind(), PredictionKind::Ibc | PredictionKind::Palette) => {
                return None;
            }
            _ => (None, area.width > area.height),
        };
        let (width, height) =
            if is_transposed { (area.height, area.width) } else { (area.width, area.height) };
        let first = [[0, 5], [10, 13]][usize::from(width > CELL)][usize::from(height > CELL)];
        let kind = match slope.map(|slope| (slope * height as i32, SLANTED * width as i32)) {
            Some((slope, least)) => usize::from(slope > -least) + usize::from(slope >= least),
            None if tree == Tree::Chroma => 4,
            None if prediction.is_inter() && width > CELL => 5,
            None => 3,
        };
        Some(Self { number: first + kind, is_transposed })
    }

    /// The columns and rows that the kernels may change.
    #[inline]
    pub fn extent(self) -> (usize, usize) {
        let (width, height) = CLASSES[self.number].0;
        if self.is_transposed { (height, width) } else { (width, height) }
    }

    /// Where a coefficient within the [`extent`](Self::extent) is for the kernels.
    #[inline(always)]
    pub fn place(self, x: usize, y: usize) -> usize {
        if self.is_transposed { 8 * x + y } else { 8 * y + x }
    }

    /// Whether a residual has a kernel, given where its scan ends, and then which.
    #[inline]
    pub fn code<C: BinCoder>(
        self,
        coder: &mut C,
        (tree, area): (Tree, &Area),
        end: usize,
        kernel: Option<u8>,
    ) -> Option<u8> {
        let contexts = [
            context::SECONDARY_BY_CLASS.at([tree as usize, self.number]),
            context::SECONDARY_BY_END.at([tree as usize, area.size_class(), scan::rank(end)]),
        ];
        coder.decision(contexts, kernel.is_some()).then(|| {
            let contexts =
                [context::KERNEL.at([self.number, usize::from(end > 0) + usize::from(end > 9), 0])];
            coder.binary(contexts, KERNELS.ilog2(), kernel.unwrap_or(0).into()) as u8
        })
    }
}
