//! How hard each effort searches. The numbers were fitted to `data/training` for size against time.

use crate::Effort;
use crate::tuning::tune;

#[derive(Clone, Copy)]
pub(super) struct Budget {
    /// How many times an area may be halved.
    pub halvings: u8,
    /// A split is really tried if the survey's cost of it is within this many square roots of the
    /// best one's.
    pub doubt: f32,
    /// The survey halves an area only if keeping it whole and quartering it are this near.
    pub halving_doubt: f32,
    /// It does not split an area that costs less than this.
    pub least_split: f32,
    /// Whether it looks at a unit's quarters before the unit.
    pub quarters_first: bool,
    /// Whether levels are counted exactly, or taken at the trellis's estimate.
    pub exact: bool,
    /// How many members of the set are tried.
    pub members: u8,
    /// Every this many directions are estimated, beside the suggested ones.
    pub direction_stride: Option<usize>,
    /// How many of the neighbours' directions are estimated.
    pub likely: usize,
    /// How many predictions of a block are really coded, if their estimates are within
    /// `prediction_doubt` square roots of the best.
    pub predictions: usize,
    pub prediction_doubt: f32,
    /// How many pairs of matrices are really coded for each.
    pub pairs: usize,
    /// Whether chroma tries more than the first matrix, the commonest predictions and a plain filter.
    pub thorough_chroma: bool,
    /// How many rounds refine each of two vectors against the other.
    pub joint_rounds: usize,
    /// A block that is merged and has no residual is left whole below this cost per root of its samples.
    pub settled: f32,
    /// The restoration filter is fitted to at most about this many samples of a plane.
    pub fitted_samples: usize,
}

impl Budget {
    pub fn of(effort: Effort) -> Self {
        match effort {
            Effort::Best => Self {
                halvings: tune!(HALV, 3.0) as u8,
                least_split: tune!(LS, 12.0),
                quarters_first: false,
                exact: tune!(EXACT, 1.0) > 0.0,
                members: 8,
                doubt: tune!(DOUBT, 1.5),
                halving_doubt: tune!(HD, 100.0),
                direction_stride: Some(tune!(DS, 4.0) as usize).filter(|&s| s > 0),
                likely: tune!(LK, 7.0) as usize,
                predictions: tune!(NP, 3.0) as usize,
                prediction_doubt: tune!(PD, 1.0),
                pairs: tune!(PAIRS, 2.0) as usize,
                thorough_chroma: tune!(TC, 1.0) > 0.0,
                joint_rounds: tune!(JR, 2.0) as usize,
                settled: tune!(SET, 0.3),
                fitted_samples: 2_000_000,
            },
            _ => Self {
                halvings: tune!(HALV, 1.0) as u8,
                least_split: tune!(LS, 35.0),
                quarters_first: true,
                exact: tune!(EXACT, 0.0) > 0.0,
                members: tune!(MEMBERS, 3.0) as u8,
                doubt: tune!(DOUBT, 0.5),
                halving_doubt: tune!(HD, 100.0),
                direction_stride: Some(tune!(DS, 0.0) as usize).filter(|&s| s > 0),
                likely: tune!(LK, 2.0) as usize,
                predictions: tune!(NP, 1.0) as usize,
                prediction_doubt: tune!(PD, 0.5),
                pairs: tune!(PAIRS, 1.0) as usize,
                thorough_chroma: tune!(TC, 0.0) > 0.0,
                joint_rounds: tune!(JR, 1.0) as usize,
                settled: tune!(SET, 1.0),
                fitted_samples: 200_000,
            },
        }
    }
}
