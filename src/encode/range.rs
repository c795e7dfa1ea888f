//! Makes a quality mean the same on any signal, by fitting a [`Reshaping`] to it.
//!
//! PQ, HLG and linear light are coded as sRGB would spread them. A deep picture that uses a small part of its range, as
//! those of microscopes, scanners and X-ray do, is shown stretched, and so is coded stretched.

use super::policy::{FileContent, Preset};
use crate::dsp::cpu::{Cpu, on_cpu};
use crate::format::reshaping::{MOST_KNOTS, Reshaping};
use crate::picture::{ColourSpace, Curve};
use crate::{Description, Metadata, Picture, Samples};

/// So small a share of the samples at either end does not count towards the range,
const TAIL: f64 = 0.001;
/// unless it lies within this many times the range of the rest.
const MARGIN: f64 = 0.5;
/// In a range of fewer levels, as in a map of labels, every level counts.
const FEWEST_LEVELS: usize = 256;

/// The range is found from about so many pixels, in runs of so many: a prime, so as not to keep step with its rows.
const COUNTED_PIXELS: usize = 1 << 16;
const RUN: usize = 61;

/// How a file's samples are brought to the scale that qualities are made for.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SampleRange {
    pub reshaping: Option<Reshaping>,
    pub has_outliers: bool,
    /// What a quality's step is multiplied by, where the coded samples span more than sRGB's black to white.
    pub step_factor: f64,
    /// Whether it is an instrument's data, that uses a small part of its range.
    pub is_stretched: bool,
    /// Whether there are too few levels for any to be lost.
    pub is_coarse: bool,
}

impl SampleRange {
    pub const WHOLE: Self = Self {
        reshaping: None,
        has_outliers: false,
        step_factor: 1.0,
        is_stretched: false,
        is_coarse: false,
    };

    pub fn of(preset: &Preset, description: &Description, content: FileContent) -> Self {
        let (format, transfer) = (description.format, unusual_curve(&description.metadata));
        let can_reshape = format.depth() > 8 && !format.layout().is_yuv();
        match (transfer.filter(|_| preset.vision.is_some()), content) {
            (Some(transfer), FileContent::Still(picture, _)) if can_reshape => {
                reshaped(&transfer, format.peak(), extremes(picture, [0; 2])[1][1])
            }
            (Some(transfer), FileContent::Video) if can_reshape => {
                reshaped(&transfer, format.peak(), format.peak())
            }
            // Their slopes against sRGB's, in the middle tones.
            (Some(Curve::Pq), _) => Self { step_factor: 0.45, ..Self::WHOLE },
            (Some(Curve::Hlg), _) => Self { step_factor: 0.8, ..Self::WHOLE },
            (None, FileContent::Still(picture, _)) if can_reshape => stretched(picture),
            _ => Self::WHOLE,
        }
    }
}

/// The curve of PQ, HLG or linear light. `None` for sRGB and its like.
fn unusual_curve(metadata: &Metadata) -> Option<Curve> {
    let [_, green, _] = ColourSpace::of(metadata)?.curves;
    if green.is_hdr() { Some(green) } else { (green.light(0.5) > 0.45).then_some(Curve::LINEAR) }
}

/// For samples of up to `greatest`.
fn reshaped(curve: &Curve, peak: u16, greatest: u16) -> SampleRange {
    const STEPS: usize = 1024;
    let greatest = f64::from(greatest.max(1)) / f64::from(peak);
    // Linear light has no white but its brightest, and the others reach at least to theirs.
    let (top, exposure, least_slope) = match curve {
        Curve::Pq => (greatest.max(0.58), 1.0, 1.0),
        Curve::Hlg => (greatest.max(0.75), 1.0, 1.0),
        _ => (greatest, 1.0 / greatest, 0.0),
    };
    let signal = |step: usize| top * (step * step) as f64 / (STEPS * STEPS) as f64;
    // sRGB's curve, which goes on above white as Weber's law does.
    let lightness = |step: usize| match exposure * curve.light(signal(step)) {
        light @ ..=0.003_130_8 => 12.92 * light,
        light @ ..=1.0 => 1.055 * libm::pow(light, 1.0 / 2.4) - 0.055,
        light => 1.0 + 0.44 * libm::log(light),
    };
    // An HDR screen shows shadows that sRGB has no codes for, so they keep those that they have.
    let mut coded = vec![0.0];
    for step in 1..=STEPS {
        let rise =
            (lightness(step) - lightness(step - 1)).max(least_slope * (signal(step) - signal(step - 1)));
        coded.push(coded[step - 1] + rise);
    }
    let knot = |knot: usize| {
        let level = coded[STEPS] * knot as f64 / (MOST_KNOTS - 1) as f64;
        (signal(coded.partition_point(|&below| below < level).min(STEPS)) * f64::from(peak) + 0.5) as u16
    };
    let reshaping = Some(Reshaping::new(peak, &std::array::from_fn::<_, MOST_KNOTS, _>(knot)));
    SampleRange { reshaping, step_factor: 1.0 / coded[STEPS], ..SampleRange::WHOLE }
}

/// Gives `visit` the colour samples of one run of `length` pixels in every `spacing`.
#[inline(always)]
fn each_run(picture: &Picture, (length, spacing): (usize, usize), mut visit: impl FnMut(&[u16])) {
    let (Samples::U16(words), format) = (picture.samples(), picture.format()) else { return };
    let channels = format.channels();
    for run in words.chunks(length * channels).step_by(spacing) {
        match format.has_alpha() {
            true => run.chunks_exact(channels).for_each(|pixel| visit(&pixel[..channels - 1])),
            false => visit(run),
        }
    }
}

/// The least and the greatest colour sample from `low` to `high`, and of all.
fn extremes(picture: &Picture, [low, high]: [u16; 2]) -> [[u16; 2]; 2] {
    let mut found = [[u16::MAX, 0]; 2];
    on_cpu!(
        Cpu::current(),
        each_run(
            picture,
            (picture.geometry().pixels(), 1),
            #[inline(always)]
            |run| {
                let [[mut first, mut last], [mut least, mut most]] = found;
                for &sample in run {
                    first = first.min(if sample >= low { sample } else { u16::MAX });
                    last = last.max(if sample <= high { sample } else { 0 });
                    (least, most) = (least.min(sample), most.max(sample));
                }
                found = [[first, last], [least, most]];
            }
        )
    );
    found
}

fn stretched(picture: &Picture) -> SampleRange {
    let (peak, mut all) = (usize::from(picture.format().peak()), 0);
    let mut counts = vec![0_u32; peak + 1];
    each_run(picture, (RUN, (picture.geometry().pixels() / COUNTED_PIXELS) | 1), |run| {
        run.iter().for_each(|&sample| counts[usize::from(sample)] += 1);
        all += run.len() as u32;
    });
    // Dead, saturated and missing samples lie at the very ends, and may be many.
    let counted = if 2 * (counts[0] + counts[peak]) < all { 1..peak } else { 0..peak + 1 };
    let tail = (TAIL * f64::from(all)) as u32;
    let past_tail = |passed: &mut u32, sample: usize| {
        *passed += counts[sample];
        Some((*passed > tail).then_some(sample))
    };
    let low = counted.clone().scan(0, past_tail).flatten().next().unwrap_or(0);
    let high = counted.rev().scan(0, past_tail).flatten().next().unwrap_or(peak);
    let margin = (MARGIN * high.saturating_sub(low) as f64) as usize;
    let [kept, [least, most]] =
        extremes(picture, [low.saturating_sub(margin), peak.min(high + margin)].map(|end| end as u16));
    let [low, high] = [kept[0].min(kept[1]), kept[1]].map(usize::from);
    // Half of the range is left as it is, and a quarter is stretched to the whole.
    let share = (high - low) as f64 / peak as f64;
    if share >= 0.5 {
        return SampleRange::WHOLE;
    }
    let width = (high - low).max((4.0 * share * share * peak as f64) as usize).max(1);
    let first = low.saturating_sub((width - (high - low)) / 2).min(peak - width);
    SampleRange {
        reshaping: Some(Reshaping::new(peak as u16, &[first as u16, (first + width) as u16])),
        has_outliers: usize::from(least) < first || usize::from(most) > first + width,
        step_factor: 1.0,
        is_stretched: true,
        is_coarse: high - low < FEWEST_LEVELS.min(peak / 64),
    }
}
