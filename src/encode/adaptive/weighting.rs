//! What the search multiplies coefficients by, to undo the weights on their steps.

use std::sync::OnceLock;

use crate::decode::adaptive::file::{FileSetup, StepWeights};
use crate::format::adaptive::area::{Area, SIDES};
use crate::format::{UNIT_WEIGHT, curves};
use crate::matrix::Transform;

const PAIRS: usize = Transform::MAX_MEMBERS * Transform::MAX_MEMBERS;

type Factors = OnceLock<Box<[f32]>>;

pub(super) struct Weighting {
    /// By plane and shape, and then by pair of members. Each is worked out when it is first used.
    factors: Vec<OnceLock<Box<[Factors; PAIRS]>>>,
    /// By plane, the square of the greatest factor.
    pub heaviest: [f32; 3],
}

impl Weighting {
    /// `None` if all weights are one.
    pub fn new(file: &FileSetup) -> Option<Self> {
        let heaviest = file.least_weights()?.map(|weight| factor(weight) * factor(weight));
        Some(Self { factors: (0..3 * SIDES * SIDES).map(|_| OnceLock::new()).collect(), heaviest })
    }

    /// Row after row.
    #[inline]
    pub fn factors(&self, file: &FileSetup, plane: usize, area: &Area, members: [u8; 2]) -> &[f32] {
        let pairs = self.factors[plane * SIDES * SIDES + area.shape()]
            .get_or_init(|| Box::new([const { OnceLock::new() }; _]));
        pairs[(usize::from(members[0]) * Transform::MAX_MEMBERS + usize::from(members[1])) % PAIRS]
            .get_or_init(|| {
                let weights = match file.weights(plane, area, members) {
                    StepWeights::Flat => vec![UNIT_WEIGHT; area.samples()],
                    StepWeights::Table(table, _) => table.to_vec(),
                    StepWeights::Curve(curve, [across, down]) => curves::block_weights(curve, across, down),
                };
                weights.into_iter().map(factor).collect()
            })
    }
}

fn factor(weight: u16) -> f32 {
    f32::from(UNIT_WEIGHT) / f32::from(weight)
}
