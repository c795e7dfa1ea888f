//! How hard each effort searches. The numbers were fitted to 73 pictures of CID22 for size against time.

use crate::Effort;
use crate::format::adaptive::area::SIDES;
use crate::tuning::tune;

#[derive(Clone, Copy)]
pub(super) struct Budget {
    /// How many times an area may be halved.
    pub halvings: u8,
    /// A split is really tried if the survey's cost of it is within this many square roots of the
    /// best one's.
    pub doubt: f32,
    /// The survey does not split an area that costs less than this.
    pub least_split: f32,
    /// Nor one whose large coefficients are within this much of the scan, if it costs less than
    /// `quiet_cost` uncoded or has only the first three above `quiet_size` half steps.
    pub quiet_reach: usize,
    pub quiet_cost: f32,
    pub quiet_size: f32,
    /// Whether it looks at a unit's quarters before the unit.
    pub quarters_first: bool,
    /// Whether levels are counted exactly, or taken at the trellis's estimate.
    pub exact: bool,
    /// Which members of the set are tried, as one bit each, for each side.
    pub members: [u8; SIDES],
    /// Every this many directions are estimated, beside the suggested ones.
    pub direction_stride: Option<usize>,
    /// How many of the neighbours' directions are estimated.
    pub likely: usize,
    /// How many predictions of a block are really coded, if their estimates are within
    /// `prediction_doubt` square roots of the best.
    pub predictions: usize,
    pub prediction_doubt: f32,
    /// How many pairs of matrices are really coded for each, likewise.
    pub pairs: usize,
    pub pair_doubt: f32,
    /// Whether chroma tries more than the first matrix, the commonest predictions and a plain filter.
    pub thorough_chroma: bool,
    /// How many rounds refine each of two vectors against the other.
    pub joint_rounds: usize,
    /// A block that is merged and has no residual is left whole below this cost per root of its samples.
    pub settled: f32,
    /// The restoration filter is fitted to about this many samples of a plane, or more in a large one.
    pub fitted_samples: Option<usize>,
    /// The rest is the same for both efforts, and changed only to measure what a tool is worth.
    pub directions: bool,
    pub from_luma: bool,
    pub deblocking: bool,
    /// How many times its usual weight the quantiser gives to distortion.
    pub fidelity: f32,
}

impl Budget {
    pub fn of(effort: Effort) -> Self {
        match effort {
            Effort::Best => Self {
                halvings: tune!(HALV, 3.0) as u8,
                least_split: tune!(LS, 12.0),
                quiet_reach: 1,
                quiet_cost: 20.0,
                quiet_size: 0.9,
                quarters_first: false,
                exact: tune!(EXACT, 1.0) > 0.0,
                members: [u8::MAX; SIDES],
                pair_doubt: tune!(PAIRD, 2.0),
                doubt: tune!(DOUBT, 1.5),
                direction_stride: Some(tune!(DS, 8.0) as usize).filter(|&s| s > 0),
                likely: tune!(LK, 7.0) as usize,
                predictions: tune!(NP, 3.0) as usize,
                prediction_doubt: tune!(PD, 1.0),
                pairs: tune!(PAIRS, 4.0) as usize,
                thorough_chroma: tune!(TC, 1.0) > 0.0,
                joint_rounds: tune!(JR, 2.0) as usize,
                settled: tune!(SET, 0.3),
                fitted_samples: Some(2_000_000),
                ..Self::of(Effort::Normal)
            },
            _ => Self {
                halvings: tune!(HALV, 1.0) as u8,
                least_split: tune!(LS, 35.0),
                quiet_reach: 3,
                quiet_cost: 60.0,
                quiet_size: 1.2,
                quarters_first: true,
                exact: tune!(EXACT, 0.0) > 0.0,
                members: [
                    tune!(MEMBERS, 39.0) as u8,
                    tune!(MEMBERS, 39.0) as u8,
                    tune!(MEMBERS, 39.0) as u8,
                    tune!(M32, 3.0) as u8,
                    1,
                ],
                pair_doubt: tune!(PAIRD, 1.0),
                doubt: tune!(DOUBT, 0.25),
                direction_stride: Some(tune!(DS, 0.0) as usize).filter(|&s| s > 0),
                likely: tune!(LK, 2.0) as usize,
                predictions: tune!(NP, 1.0) as usize,
                prediction_doubt: tune!(PD, 0.5),
                pairs: tune!(PAIRS, 2.0) as usize,
                thorough_chroma: tune!(TC, 0.0) > 0.0,
                joint_rounds: tune!(JR, 1.0) as usize,
                settled: tune!(SET, 1.0),
                fitted_samples: Some(tune!(FITN, 100000.0) as usize),
                directions: true,
                from_luma: true,
                deblocking: true,
                fidelity: 1.0,
            },
        }
    }
}
