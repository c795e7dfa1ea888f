//! The step that a quality number stands for.

use crate::format::{Header, UNIT_WEIGHT};
use crate::{Layout, Step};

/// Qualities and their steps for RGB, with straight lines in the logarithm between them. At each,
/// effort `fast` matches libjpeg's mean SSIM on the luma of photographs; in colour, JPEG's chroma
/// error, which is hard to see, would make the steps too coarse. To fit them again, match the curves
/// of `codec compare --peer jpeg --metric ssim` on grey pictures, and multiply by the root of three.
const STEPS: [(f64, f64); 10] = [
    (1.0, 512.0),
    (5.0, 210.0),
    (10.0, 115.0),
    (25.0, 56.0),
    (50.0, 35.0),
    (75.0, 22.5),
    (85.0, 16.0),
    (90.0, 12.0),
    (95.0, 7.0),
    (100.0, 1.7),
];

/// `quality` is from 1 to 100.
pub(super) fn step_for_quality(quality: u8, header: &Header) -> Step {
    let quality = f64::from(quality);
    let after = STEPS.partition_point(|&(at, _)| at < quality).clamp(1, STEPS.len() - 1);
    let ((low, coarse), (high, fine)) = (STEPS[after - 1], STEPS[after]);
    let step = coarse * libm::pow(fine / coarse, (quality - low) / (high - low));
    // The luma of RGB is the root of three times that of grey or YUV.
    let gain = if header.description.format.layout() == Layout::Rgb { 1.0 } else { 3f64.sqrt() };
    Step::nearest(step / gain / typical_weight(header))
}

/// The geometric mean of the quantiser's weights, in which low frequencies count for more.
fn typical_weight(header: &Header) -> f64 {
    let (mut sum, mut shares) = (0.0, 0.0);
    for (index, &weight) in header.quant.weights(8, 8, 0).iter().enumerate() {
        let share = 1.0 / (1 + index / 8 + index % 8).pow(2) as f64;
        sum += share * libm::log(f64::from(weight) / f64::from(UNIT_WEIGHT));
        shares += share;
    }
    libm::exp(sum / shares)
}
