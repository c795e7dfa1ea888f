//! What a block says, and the lists that hold a CTU's blocks.

use std::ops::Range;

use super::area::{Area, Split};
use super::ibc::BlockVector;
use super::vector::Motion;
use crate::dsp::intra::Mode;
use crate::dsp::viterbi::OUTWARDS;

/// A block's step is at most this many quarter octaves from the frame's.
pub(crate) const STEP_RANGE: i32 = 12;

/// A dual tree: luma has one partition, and the two chroma planes share another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tree {
    Luma,
    Chroma,
}

impl Tree {
    /// The trees of a picture with this many planes, in coding order.
    pub fn all(planes: usize) -> &'static [Self] {
        &[Self::Luma, Self::Chroma][..planes.min(2)]
    }

    #[inline]
    pub fn of(plane: usize) -> Self {
        if plane == 0 { Self::Luma } else { Self::Chroma }
    }

    #[inline]
    pub fn planes(self) -> Range<usize> {
        match self {
            Self::Luma => 0..1,
            Self::Chroma => 1..3,
        }
    }
}

/// Where a block's samples come from before its residual is added.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Prediction {
    /// The samples above and to the left.
    Intra(Mode),
    /// Luma only: motion compensation. `motion` is coded against the merge candidate of that number.
    Inter { candidate: u8, motion: Motion },
    /// Chroma only: motion compensation with the luma's vectors.
    Moved,
    /// Chroma only: chroma from luma, with the slope that fits the block's edges, as in VVC's CCLM.
    Cclm,
    /// Chroma only: chroma from luma, with a coded slope in sixteenths, as in AV1's CfL.
    Cfl([i8; 2]),
    /// Luma only: intra block copy, from another part of the slice.
    Ibc(BlockVector),
    /// Chroma only: intra block copy with the luma's vectors.
    IbcFromLuma,
    /// The palette at this place in the syntax's list.
    Palette(u32),
}

/// The kinds of prediction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PredictionKind {
    /// The block's edges or, for chroma, the luma.
    Intra,
    Ibc,
    Palette,
    Inter,
}

impl Default for Prediction {
    fn default() -> Self {
        Self::Intra(Mode::PLANAR)
    }
}

impl Prediction {
    #[inline]
    pub fn is_directional(&self) -> bool {
        matches!(self, Self::Intra(mode) if mode.is_directional())
    }

    #[inline]
    pub fn is_inter(&self) -> bool {
        matches!(self, Self::Inter { .. } | Self::Moved)
    }

    #[inline]
    pub fn kind(&self) -> PredictionKind {
        match self {
            Self::Intra(_) | Self::Cclm | Self::Cfl(_) => PredictionKind::Intra,
            Self::Ibc(_) | Self::IbcFromLuma => PredictionKind::Ibc,
            Self::Palette(_) => PredictionKind::Palette,
            Self::Inter { .. } | Self::Moved => PredictionKind::Inter,
        }
    }
}

/// A coefficient that is not zero.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Coefficient {
    /// Its place in the scan.
    pub index: u32,
    /// In half steps: even from one quantiser and odd from the other.
    pub value: i32,
}

impl Coefficient {
    /// The size that a value of so many half steps stands for, in 64ths of a half step.
    #[inline]
    pub fn sixty_fourths(half_steps: u32) -> u32 {
        64 * half_steps + OUTWARDS[half_steps.min(7) as usize]
    }
}

/// One plane's residual, but for its coefficients.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Residual {
    /// The members of the matrix set that transform across and down.
    pub matrices: [u8; 2],
    /// The secondary transform that follows them. With one, both are the first member.
    pub kernel: Option<u8>,
    /// How many coefficients are not zero.
    pub count: u16,
}

/// A leaf of a partition tree.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Block {
    pub area: Area,
    pub prediction: Prediction,
    /// The step, in quarter octaves from the frame's.
    pub step: i8,
    /// One for each plane of the tree.
    pub residuals: [Residual; 2],
}

impl Block {
    /// How many coefficients it has, over all its planes.
    #[inline]
    pub fn count(&self) -> usize {
        usize::from(self.residuals[0].count) + usize::from(self.residuals[1].count)
    }
}

/// Everything said about one tree of one CTU, each list in coding order.
#[derive(Clone, Debug, Default)]
pub(crate) struct Plan {
    pub splits: Vec<Split>,
    pub blocks: Vec<Block>,
    /// Each residual's, from the end of its scan to the start.
    pub coefficients: Vec<Coefficient>,
}

/// A position in each list of a [`Plan`].
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Mark {
    pub splits: usize,
    pub blocks: usize,
    pub coefficients: usize,
}

impl Plan {
    pub fn end(&self) -> Mark {
        Mark { splits: self.splits.len(), blocks: self.blocks.len(), coefficients: self.coefficients.len() }
    }

    /// Drops what lies between two marks.
    pub fn remove(&mut self, from: Mark, to: Mark) {
        self.splits.drain(from.splits..to.splits);
        self.blocks.drain(from.blocks..to.blocks);
        self.coefficients.drain(from.coefficients..to.coefficients);
    }

    pub fn clear(&mut self) {
        self.remove(Mark::default(), self.end());
    }

    /// Each block from a mark on, with the coefficients of each of its planes.
    pub fn iter_from(&self, start: Mark) -> impl Iterator<Item = (&Block, [&[Coefficient]; 2])> {
        let mut rest = &self.coefficients[start.coefficients..];
        self.blocks[start.blocks..].iter().map(move |block| {
            (
                block,
                block.residuals.map(|residual| rest.split_off(..residual.count.into()).unwrap_or_default()),
            )
        })
    }
}
