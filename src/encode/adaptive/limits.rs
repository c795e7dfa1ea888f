//! How hard each effort searches. The limits for pictures were chosen on pictures of CID22 for size
//! against time. Those for motion at `normal` were chosen on the clips of `examples/cut_clips.py`.

use crate::Effort;
use crate::format::adaptive::area::{CELL, SIDES, UNIT};

#[derive(Clone, Copy)]
pub(super) struct SearchLimits {
    /// A split is really tried if the survey's cost of it is within this many square roots of the
    /// best one's.
    pub split_tolerance: f32,
    /// How many times it halves an area, if the format allows as many.
    pub halvings: u8,
    /// The survey does not split an area that costs less than this.
    pub least_split: f32,
    /// Nor one whose large coefficients are within this much of the scan, if it costs less than
    /// `quiet_cost` uncoded or has only the first three above `quiet_size` half steps.
    pub quiet_reach: usize,
    pub quiet_cost: f32,
    pub quiet_size: f32,
    /// From this side on, it looks at an area's quarters before the area.
    pub quarters_first: usize,
    /// The least side that it splits to.
    pub surveyed: usize,
    /// It tries no direction where the gradients agree less than this, from 0 to 1.
    pub least_coherence: f32,
    /// Whether its splits and predictions are taken without a look at others.
    pub trusts_survey: bool,
    /// Whether levels are counted exactly, or taken at the trellis's estimate.
    pub exact: bool,
    /// Which members of the set are tried, as one bit each, for each side.
    pub members: [u8; SIDES],
    /// How many of the secondary kernels may join them on the shortlist.
    pub kernels: usize,
    /// Every this many directions are estimated, beside the suggested ones.
    pub direction_stride: Option<usize>,
    /// How many of the neighbours' directions are estimated.
    pub likely: usize,
    /// Nearby ones follow, if the best so far is within this many square roots of planar or flat.
    pub direction_tolerance: f32,
    /// How many predictions of a block are really coded, if their estimates are within
    /// `prediction_tolerance` square roots of the best.
    pub predictions: usize,
    pub prediction_tolerance: f32,
    /// How many transforms are really coded for each, likewise.
    pub transforms: usize,
    pub transform_tolerance: f32,
    /// Whether chroma tries more than the first matrix without a kernel, the commonest predictions and one filter, and
    /// has a filter in a still picture too.
    pub thorough_chroma: bool,
    /// How many places that share a window with a block are compared with it. With none, neither
    /// copies nor palettes are tried.
    pub copies: usize,
    /// How many of a block's candidates for motion are estimated: those with the least differences.
    pub merges: usize,
    /// How many times the usual cost a candidate may have, and still end the search for vectors.
    pub good_enough: f32,
    /// Whether that search takes every step of a half and a quarter of a sample.
    pub thorough_vectors: bool,
    /// A block with motion is not halved if its quarters cost this many square roots more than it does.
    pub quarter_tolerance: f32,
    /// Whether a frame that none is predicted from has restoration filters, and whether a still picture has.
    pub restores_leaves: bool,
    pub restores_stills: bool,
    /// How many rounds refine each of two vectors against the other.
    pub joint_rounds: usize,
    /// How many rounds then move the best motion by its estimated cost.
    pub polish_rounds: usize,
    /// A block that is merged and has no residual is left whole below this cost per root of its samples.
    pub settled: f32,
    /// The restoration filter is fitted to about this many samples of a plane, or more in a large one.
    pub fitted_samples: usize,
    /// The taps that it may use for luma and for chroma, as one bit each. Each costs time to decode.
    pub taps: [u16; 2],
    /// The scan is searched up to the last coefficient of this many half steps.
    pub least_end: f32,
    /// The bits that each block, and each place of a scan, are charged for the time they take to decode.
    pub block_penalty: f32,
    pub place_penalty: f32,
}

impl SearchLimits {
    const NORMAL: Self = Self {
        split_tolerance: 0.25,
        halvings: 1,
        least_split: 70.0,
        quiet_reach: 6,
        quiet_cost: 80.0,
        quiet_size: 1.2,
        quarters_first: UNIT,
        surveyed: CELL,
        least_coherence: 0.47,
        trusts_survey: false,
        exact: false,
        // The DCT, the two most used of the learned matrices, and the identity for graphics.
        members: [0b10_0111, 0b10_0111, 0b10_0111, 0b11, 0b1],
        kernels: 1,
        direction_stride: None,
        likely: 1,
        direction_tolerance: 0.5,
        predictions: 1,
        prediction_tolerance: 0.5,
        transforms: 2,
        transform_tolerance: 0.3,
        thorough_chroma: false,
        copies: 0,
        merges: 2,
        good_enough: 1.4,
        thorough_vectors: false,
        quarter_tolerance: 0.7,
        restores_leaves: false,
        restores_stills: true,
        joint_rounds: 1,
        polish_rounds: 0,
        settled: 1.4,
        fitted_samples: 50_000,
        taps: [0b1100_0011_1111_0011, 0b0011_0000_1100_0011],
        least_end: 1.3,
        block_penalty: 3.0,
        place_penalty: 0.12,
    };

    const QUICK: Self = Self {
        split_tolerance: 0.0,
        halvings: 0,
        least_split: 115.0,
        quiet_reach: 12,
        quiet_cost: 160.0,
        quarters_first: UNIT / 2,
        surveyed: 2 * CELL,
        least_coherence: 0.6,
        trusts_survey: true,
        members: [1; SIDES],
        kernels: 0,
        likely: 0,
        direction_tolerance: f32::NEG_INFINITY,
        transforms: 1,
        merges: 1,
        restores_stills: false,
        fitted_samples: 12_000,
        place_penalty: 0.45,
        ..Self::NORMAL
    };

    const BEST: Self = Self {
        split_tolerance: 2.0,
        halvings: 3,
        least_split: 25.0,
        quiet_reach: 1,
        quiet_cost: 20.0,
        quiet_size: 0.9,
        quarters_first: usize::MAX,
        surveyed: CELL,
        least_coherence: 0.0,
        trusts_survey: false,
        exact: true,
        members: [u8::MAX; SIDES],
        kernels: 3,
        direction_stride: Some(8),
        likely: 7,
        direction_tolerance: 1.5,
        predictions: 3,
        prediction_tolerance: 1.0,
        transforms: 4,
        transform_tolerance: 2.0,
        thorough_chroma: true,
        copies: 0,
        merges: 4,
        good_enough: 1.0,
        thorough_vectors: true,
        quarter_tolerance: 3.0,
        restores_leaves: true,
        restores_stills: true,
        joint_rounds: 2,
        polish_rounds: 2,
        settled: 0.7,
        fitted_samples: 2_000_000,
        taps: [u16::MAX; 2],
        least_end: 1.2,
        block_penalty: 0.0,
        place_penalty: 0.0,
    };

    pub fn of(effort: Effort) -> Self {
        match effort {
            Effort::Best => Self::BEST,
            Effort::Quick => Self::QUICK,
            _ => Self::NORMAL,
        }
    }

    /// For a still picture. Restoring its chroma would save 0.9% of the bytes for a twentieth of the
    /// time that decoding takes.
    pub fn for_still(self) -> Self {
        Self { taps: [self.taps[0], if self.thorough_chroma { self.taps[1] } else { 0 }], ..self }
    }

    /// For a unit that looks drawn. The survey knows less of copies and palettes, and so decides less.
    pub fn for_screen(self) -> Self {
        Self {
            split_tolerance: (self.split_tolerance + 1.0).min(2.5),
            halvings: self.halvings.max(2),
            least_split: Self::BEST.least_split,
            quarters_first: self.quarters_first.max(UNIT),
            surveyed: Self::BEST.surveyed,
            least_coherence: 0.0,
            trusts_survey: false,
            quiet_reach: self.quiet_reach.min(3),
            quiet_cost: self.quiet_cost.min(60.0),
            transform_tolerance: self.transform_tolerance.max(1.0),
            predictions: self.predictions.max(2),
            prediction_tolerance: 1.5,
            copies: 24 * self.predictions,
            block_penalty: 0.0,
            ..self
        }
    }

    pub fn is_drawn(&self) -> bool {
        self.copies > 0
    }

    /// For one of the few frames of a video that many others live on.
    pub fn for_lasting(self) -> Self {
        Self {
            split_tolerance: self.split_tolerance.max(1.0),
            trusts_survey: false,
            exact: true,
            members: Self::BEST.members,
            likely: self.likely.max(4),
            predictions: self.predictions.max(2),
            transforms: self.transforms.max(2),
            transform_tolerance: self.transform_tolerance.max(1.0),
            kernels: self.kernels.max(2),
            fitted_samples: self.fitted_samples.max(100_000),
            ..self
        }
    }

    /// For a predicted frame, where no survey narrows the splits down.
    pub fn for_motion(self) -> Self {
        Self {
            predictions: self.predictions.min(2),
            transforms: self.transforms.div_ceil(2),
            fitted_samples: self.fitted_samples / 2,
            ..self
        }
    }
}
