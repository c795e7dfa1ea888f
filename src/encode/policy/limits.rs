//! The speed presets: how hard each effort searches. The limits for pictures were chosen on pictures of CID22 for size
//! against time. Those for motion at `normal` were chosen on the clips of `examples/cut_clips.py`.
//!
//! A cost is `rate + distortion / lambda`, in bits. A tolerance `t` keeps the candidates whose estimated cost is
//! within `t * sqrt(best)` of the best, and only those go on to full rate-distortion optimisation (RDO).

use crate::Effort;
use crate::format::adaptive::area::{CELL, CTU_SIZE, SIDES};

#[derive(Clone, Copy)]
pub(crate) struct SearchLimits {
    // Partitions, as the pre-analysis estimates them.
    pub split_tolerance: f32,
    /// The most binary splits, if the frame allows as many.
    pub max_bt_depth: u8,
    /// A block that costs less than this is not split.
    pub min_split_cost: f32,
    /// Nor is a smooth one: its large coefficients end within `smooth_eob` places of the scan, and it costs less than
    /// `smooth_cost` without a residual or has none above `smooth_level` half steps after the third.
    pub smooth_eob: usize,
    pub smooth_cost: f32,
    pub smooth_level: f32,
    /// From this size on, a block's quarters are estimated before the block.
    pub bottom_up_size: usize,
    pub min_block_size: usize,
    /// No angular mode is tried where the gradients agree less than this, from 0 to 1.
    pub min_coherence: f32,
    /// Whether the pre-analysis's partitions and modes are taken as they are.
    pub skips_rdo: bool,

    // Intra modes.
    /// Every this many angular modes are estimated, beside the suggested ones.
    pub angular_stride: Option<usize>,
    /// How many of the most probable modes (MPM) are estimated.
    pub mpm_candidates: usize,
    /// The best angle is refined if it is within this tolerance of planar or DC.
    pub angular_tolerance: f32,
    /// How many predictions of a block go on to RDO.
    pub rdo_modes: usize,
    pub mode_tolerance: f32,
    /// Whether chroma tries every mode, matrix and LFNST kernel, and has more than one ALF filter.
    pub full_chroma_search: bool,
    /// How many hash matches are compared with a block, for intra block copy (IBC).
    pub ibc_candidates: usize,

    // Transforms and levels.
    /// Multiple transform selection (MTS): which members of the set are tried, as one bit each, for each size.
    pub mts_members: [u8; SIDES],
    /// How many secondary transforms (LFNST) may join them on the shortlist.
    pub lfnst_candidates: usize,
    /// How many transforms go on to RDO for each prediction.
    pub rdo_transforms: usize,
    pub transform_tolerance: f32,
    /// Whether the bits of levels are counted exactly, or taken at the trellis's estimate.
    pub exact_rate: bool,
    /// The trellis starts at the last coefficient of this many half steps.
    pub rdoq_eob_threshold: f32,
    /// The bits that each block, and each place up to the end of block (EOB), are charged for their decoding time.
    pub block_penalty: f32,
    pub eob_penalty: f32,

    // Motion.
    /// How many merge candidates are estimated: those with the least SAD.
    pub merge_candidates: usize,
    /// There is no motion search if a merge candidate is within this many times the usual cost.
    pub merge_early_exit: f32,
    /// Whether the motion search takes every half-pel and quarter-pel step.
    pub full_subpel_search: bool,
    /// How often each vector of a bi-prediction is refined against the other.
    pub bipred_iterations: usize,
    /// How often the best motion is then refined by its estimated cost.
    pub mv_refine_iterations: usize,
    /// An inter block gets no binary split unless its quarters are within this tolerance of it.
    pub inter_bt_tolerance: f32,
    /// Whether their motion and their gain also rule binary splits out.
    pub prunes_inter_bt: bool,
    /// An inter block is not split below this cost; a skip block has this much more for each root of its samples.
    pub min_inter_split_cost: f32,
    pub skip_early_exit: f32,

    // The adaptive loop filter (ALF).
    /// It is fitted to about this many samples of a plane, or more in a large one.
    pub alf_samples: usize,
    /// The taps that it may use for luma and for chroma, as one bit each. Each costs time to decode.
    pub alf_taps: [u16; 2],
}

impl SearchLimits {
    pub(super) const NORMAL: Self = Self {
        split_tolerance: 0.25,
        max_bt_depth: 1,
        min_split_cost: 70.0,
        smooth_eob: 6,
        smooth_cost: 80.0,
        smooth_level: 1.2,
        bottom_up_size: CTU_SIZE,
        min_block_size: CELL,
        min_coherence: 0.47,
        skips_rdo: false,
        exact_rate: false,
        // The DCT, the two most used of the learned matrices, and the identity for graphics.
        mts_members: [0b10_0111, 0b10_0111, 0b10_0111, 0b11, 0b1],
        lfnst_candidates: 1,
        angular_stride: None,
        mpm_candidates: 1,
        angular_tolerance: 0.5,
        rdo_modes: 1,
        mode_tolerance: 0.5,
        rdo_transforms: 2,
        transform_tolerance: 0.3,
        full_chroma_search: false,
        ibc_candidates: 0,
        merge_candidates: 2,
        merge_early_exit: 1.4,
        full_subpel_search: false,
        inter_bt_tolerance: 0.7,
        bipred_iterations: 1,
        mv_refine_iterations: 0,
        prunes_inter_bt: true,
        min_inter_split_cost: 50.0,
        skip_early_exit: 2.5,
        alf_samples: 50_000,
        alf_taps: [0b1100_0011_1111_0011, 0b0011_0000_1100_0011],
        rdoq_eob_threshold: 1.3,
        block_penalty: 3.0,
        eob_penalty: 0.12,
    };

    const QUICK: Self = Self {
        split_tolerance: 0.0,
        max_bt_depth: 0,
        min_split_cost: 115.0,
        smooth_eob: 12,
        smooth_cost: 160.0,
        bottom_up_size: CTU_SIZE / 2,
        min_block_size: 2 * CELL,
        min_coherence: 0.6,
        skips_rdo: true,
        mts_members: [1; SIDES],
        lfnst_candidates: 0,
        mpm_candidates: 0,
        angular_tolerance: f32::NEG_INFINITY,
        rdo_transforms: 1,
        merge_candidates: 1,
        alf_samples: 12_000,
        eob_penalty: 0.45,
        ..Self::NORMAL
    };

    pub(super) const BEST: Self = Self {
        split_tolerance: 2.0,
        max_bt_depth: 3,
        min_split_cost: 25.0,
        smooth_eob: 1,
        smooth_cost: 20.0,
        smooth_level: 0.9,
        bottom_up_size: usize::MAX,
        min_block_size: CELL,
        min_coherence: 0.0,
        skips_rdo: false,
        exact_rate: true,
        mts_members: [u8::MAX; SIDES],
        lfnst_candidates: 3,
        angular_stride: Some(8),
        mpm_candidates: 7,
        angular_tolerance: 1.5,
        rdo_modes: 3,
        mode_tolerance: 1.0,
        rdo_transforms: 4,
        transform_tolerance: 2.0,
        full_chroma_search: true,
        ibc_candidates: 0,
        merge_candidates: 4,
        merge_early_exit: 1.0,
        full_subpel_search: true,
        inter_bt_tolerance: 3.0,
        bipred_iterations: 2,
        mv_refine_iterations: 2,
        prunes_inter_bt: false,
        min_inter_split_cost: 20.0,
        skip_early_exit: 0.7,
        alf_samples: 2_000_000,
        alf_taps: [u16::MAX; 2],
        rdoq_eob_threshold: 1.2,
        block_penalty: 0.0,
        eob_penalty: 0.0,
    };

    /// For a photograph on its own, whose splits no other frame inherits.
    pub(super) fn for_stills(self, effort: Effort) -> Self {
        match effort {
            Effort::Best => self,
            Effort::Quick => Self {
                min_split_cost: 200.0,
                smooth_eob: 30,
                smooth_cost: 300.0,
                rdoq_eob_threshold: 1.5,
                ..self
            },
            _ => Self {
                split_tolerance: 0.12,
                smooth_eob: 10,
                smooth_cost: 130.0,
                bottom_up_size: CTU_SIZE / 2,
                min_coherence: 0.55,
                ..self
            },
        }
    }

    /// For screen content. The pre-analysis knows little of block copies and palettes, and so prunes less.
    pub(super) fn for_screens(self, split_tolerance: f32, max_bt_depth: u8, ibc_candidates: usize) -> Self {
        Self {
            split_tolerance,
            max_bt_depth,
            ibc_candidates,
            min_split_cost: Self::BEST.min_split_cost,
            prunes_inter_bt: false,
            min_inter_split_cost: Self::BEST.min_inter_split_cost,
            skip_early_exit: self.skip_early_exit.min(1.4),
            bottom_up_size: self.bottom_up_size.max(Self::NORMAL.bottom_up_size),
            min_block_size: Self::BEST.min_block_size,
            min_coherence: 0.0,
            skips_rdo: false,
            smooth_eob: self.smooth_eob.min(3),
            smooth_cost: self.smooth_cost.min(60.0),
            transform_tolerance: self.transform_tolerance.max(1.0),
            rdo_modes: self.rdo_modes.max(1 + usize::from(split_tolerance > 1.0)),
            mode_tolerance: 1.5,
            block_penalty: 0.0,
            ..self
        }
    }

    pub(super) fn of(effort: Effort) -> Self {
        match effort {
            Effort::Best => Self::BEST,
            Effort::Quick => Self::QUICK,
            _ => Self::NORMAL,
        }
    }
}
