//! The step that a quality number stands for.

use super::Setup;
use super::fast::{FastEncoder, FrameInput};
use super::policy::FileContent;
use super::reshaper::Reshaper;
use super::vision::step_ratio;
use crate::format::{Header, UNIT_WEIGHT};
use crate::{Description, Effort, Encoder, Picture, Result, Step, Target, Tune};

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

/// The same for the perceptual tuning, at effort `fast` and above it. From 25 to 95, each matches
/// libjpeg's mean SSIMULACRA 2 on photographs; the ends are extrapolated. `examples/fit_quality.py` finds
/// them, and the numbers of [`evened`], on pictures of CID22.
const PERCEPTUAL_STEPS: [[(f64, f64); 10]; 2] = [
    [
        (1.0, 400.0),
        (5.0, 200.0),
        (10.0, 110.0),
        (25.0, 46.5),
        (50.0, 25.4),
        (75.0, 17.0),
        (85.0, 12.8),
        (90.0, 10.4),
        (95.0, 7.9),
        (100.0, 2.0),
    ],
    [
        (1.0, 512.0),
        (5.0, 260.0),
        (10.0, 150.0),
        (25.0, 65.0),
        (50.0, 34.9),
        (75.0, 21.2),
        (85.0, 14.7),
        (90.0, 10.8),
        (95.0, 6.9),
        (100.0, 2.0),
    ],
];

/// `quality` is from 1 to 100.
pub(super) fn step_for_quality(quality: u8, setup: &Setup) -> Step {
    let (quality, header) = (f64::from(quality), &setup.header);
    let steps = if setup.preset.vision.is_some() {
        &PERCEPTUAL_STEPS[usize::from(setup.preset.effort != Effort::Fast)]
    } else {
        &STEPS
    };
    let after = steps.partition_point(|&(at, _)| at < quality).clamp(1, steps.len() - 1);
    let ((low, coarse), (high, fine)) = (steps[after - 1], steps[after]);
    let step = setup.range.step_factor * coarse * libm::pow(fine / coarse, (quality - low) / (high - low));
    Step::nearest(step / f64::from(step_ratio(header.description.format.layout())) / typical_weight(header))
}

/// A quality's step for one picture.
pub(super) fn step_for_picture(quality: u8, setup: &Setup, picture: &Picture) -> Result<Step> {
    let step = step_for_quality(quality, setup);
    if setup.preset.vision.is_none() || setup.preset.effort == Effort::Fast || setup.range.is_stretched {
        return Ok(step);
    }
    let reshaped = Reshaper::of(&setup.header.tools, picture.format().peak())
        .map(|reshaper| reshaper.forward(picture).0);
    evened(step, reshaped.as_ref().unwrap_or(picture), setup)
}

/// Masking spares each busy place a little, and a picture that is busy
/// all over would look worse than its number. What it takes at effort `fast` says how busy it is.
fn evened(step: Step, picture: &Picture, setup: &Setup) -> Result<Step> {
    const TRIAL_STEP: f64 = 12.0;
    const USUAL_BITS: f64 = 1.32;
    const POWER: f64 = -0.45;
    let trial = Step::nearest(
        setup.range.step_factor * TRIAL_STEP / f64::from(step_ratio(picture.format().layout())),
    );
    let encoder = Encoder::new().effort(Effort::Fast).tune(Tune::Perceptual).target(Target::Step(trial));
    let pieces = FastEncoder::new(&encoder.setup(Description::of(picture), FileContent::Unknown)?.at(trial))?
        .encode_key(FrameInput::Picture(&picture.with_hidden_smoothed()), trial)?;
    let bits = 8.0 * pieces.iter().map(Vec::len).sum::<usize>() as f64 / picture.geometry().pixels() as f64;
    Ok(Step::nearest(step.get() * libm::pow((bits / USUAL_BITS).clamp(0.4, 3.0), POWER)))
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
