//! Lambda, the squared error that one bit is worth in RDO, and the quantiser step that goes with it.

use crate::Tune;
use crate::decode::adaptive::residual::half_step;
use crate::encode::policy::FrameSettings;
use crate::format::adaptive::block::{STEP_RANGE, Tree};

/// A bit is worth this much squared error, in half steps.
const LAMBDA: f32 = 0.28;
/// The estimate of a residual counts a small coefficient as about this many times its distortion,
pub(super) const SMALL_WEIGHT: f32 = 1.35;
/// and takes values whose squares are this many times that.
const SQUARE_WEIGHT: f32 = 1.8;

/// Importances are told apart by their exponent and this many bits more,
const FINENESS: u32 = 3;
/// from the least to the most.
const LEAST: f32 = 1.0 / 256.0;
const MOST: f32 = 64.0;

/// One block's lambda and step.
#[derive(Clone, Copy, Default)]
pub(super) struct Lambda {
    /// The block's step, in quarter octaves from its plane's.
    pub step: i8,
    /// In working samples.
    pub half_step: f32,
    /// `1 / lambda`: the bits that a squared error of one working sample is worth.
    pub inverse: f32,
    /// What the estimate multiplies coefficients by.
    pub scale: f32,
}

impl Lambda {
    /// For a block with its plane's step, where errors weigh `importance` times as much as usual.
    pub fn new(plane_step: u32, importance: f32) -> Self {
        let half_step = half_step(plane_step, 0) as f32 / 64.0;
        let inverse = importance / (LAMBDA * half_step * half_step);
        Self { step: 0, half_step, inverse, scale: (inverse * SQUARE_WEIGHT).sqrt() }
    }
}

/// The lambda at every importance, in a plane whose blocks have steps of their own.
pub(super) struct LambdaTable {
    plane_step: u32,
    /// A block keeps the expected step within this many quarter octaves of its ideal one.
    stickiness: f32,
    /// With the ideal step.
    lambdas: Vec<(Lambda, f32)>,
}

impl LambdaTable {
    pub fn new(plane_step: u32, settings: &FrameSettings, tree: Tree) -> Self {
        // The power of a block's mean importance, and how many times more an error costs than its step suggests.
        let (pooling, fidelity, stickiness) = match (&settings.vision, tree) {
            (None, _) => (1.0, 1.0, if settings.tune == Tune::Psnr { 3.0 } else { 1.5 }),
            (Some(eye), Tree::Luma) => (eye.pooling, libm::exp2f(eye.luma_fidelity), eye.luma_stickiness),
            (Some(eye), Tree::Chroma) => {
                (eye.pooling, libm::exp2f(eye.chroma_fidelity), eye.chroma_stickiness)
            }
        };
        let lambda = |class: u32| {
            let middle = f32::from_bits((2 * class + 1) << (22 - FINENESS));
            let (octaves, range) = (pooling * libm::log2f(middle), STEP_RANGE as f32);
            let lambda = Lambda::new(plane_step, fidelity * libm::exp2f(octaves));
            let ideal = (-2.0 * octaves).clamp(-range, range);
            (Lambda { step: libm::roundf(ideal) as i8, ..lambda }, ideal)
        };
        Self { plane_step, stickiness, lambdas: (class(LEAST)..=class(MOST)).map(lambda).collect() }
    }

    /// A delta QP is not worth its bits if the `expected` step is near enough.
    #[inline]
    pub fn at(&self, importance: f32, expected: Option<i8>) -> Lambda {
        let (lambda, ideal) =
            self.lambdas[(class(importance).clamp(class(LEAST), class(MOST)) - class(LEAST)) as usize];
        let step =
            expected.filter(|&step| (ideal - f32::from(step)).abs() < self.stickiness).unwrap_or(lambda.step);
        Lambda { step, half_step: half_step(self.plane_step, step) as f32 / 64.0, ..lambda }
    }
}

#[inline]
fn class(importance: f32) -> u32 {
    importance.to_bits() >> (23 - FINENESS)
}
