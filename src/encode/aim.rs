//! Finds the step that gives a PSNR, a score, a size or a bitrate, in few encodes.
//!
//! Each of them falls nearly in a straight line with the logarithm of the step, so the search
//! follows secants. They are not monotonic between neighbouring steps, so every result is measured
//! and none is inferred.

use crate::{Error, Remedy, Result, Step};

/// Encodes before the search settles for the nearest result on the allowed side.
const MOST_TRIALS: usize = 40;

/// What is aimed at.
#[derive(Clone, Copy, Debug)]
pub(super) enum Goal {
    Psnr(f64),
    Ssimulacra2(f64),
    Bytes(f64),
    BitsPerSecond(f64),
}

impl Goal {
    /// A measurement on a scale that falls by about one when the step doubles.
    fn scale(self, measured: f64) -> f64 {
        match self {
            Self::Psnr(_) => measured.min(200.0) / 4.5,
            Self::Ssimulacra2(_) => -1.4 * libm::log2(100.5 - measured),
            Self::Bytes(_) | Self::BitsPerSecond(_) => libm::log2(measured),
        }
    }

    /// The measurements that end the search.
    fn window(self) -> (f64, f64) {
        match self {
            Self::Psnr(db) => (db, db + 0.1),
            Self::Ssimulacra2(score) => (score, score + 0.5),
            Self::Bytes(bytes) => (0.98 * bytes, bytes),
            Self::BitsPerSecond(rate) => (0.97 * rate, 1.03 * rate),
        }
    }

    /// How far a measurement is from the target, or `None` if it breaks the promise.
    fn miss(self, measured: f64) -> Option<f64> {
        match self {
            Self::Psnr(least) | Self::Ssimulacra2(least) => {
                (measured >= least).then(|| measured.min(f64::MAX) - least)
            }
            Self::Bytes(bytes) => (measured <= bytes).then_some(bytes - measured),
            Self::BitsPerSecond(rate) => (measured <= 1.05 * rate).then(|| (measured - rate).abs()),
        }
    }

    fn unreachable(self, measured: impl Iterator<Item = f64>) -> Error {
        let error = Error::limit(match self {
            Self::Psnr(db) => {
                let most = (measured.fold(0.0, f64::max) * 100.0).floor() / 100.0;
                format!("{db} dB is out of reach: the most is {most} dB")
            }
            Self::Ssimulacra2(score) => {
                let most = (measured.fold(f64::MIN, f64::max) * 100.0).floor() / 100.0;
                format!("a score of {score} is out of reach: the most is {most}")
            }
            Self::Bytes(bytes) => {
                format!("{bytes} bytes is out of reach: the least is {}", measured.fold(f64::MAX, f64::min))
            }
            Self::BitsPerSecond(rate) => {
                let least = measured.fold(f64::MAX, f64::min).ceil();
                format!("{rate} bits per second is out of reach: the least is {least}")
            }
        });
        if matches!(self, Self::Psnr(_) | Self::Ssimulacra2(_)) {
            error.with_remedy(Remedy::Lossless)
        } else {
            error
        }
    }

    /// A first step, from what photographs of that many samples need.
    pub fn guess(self, samples: f64) -> Step {
        Step::nearest(match self {
            Self::Psnr(db) => 16.0 * libm::exp2((37.0 - db) / 4.5),
            Self::Ssimulacra2(score) => 20.0 * libm::pow((100.5 - score) / 25.0, 1.4),
            Self::Bytes(bytes) => 16.0 * samples / 20.0 / bytes,
            Self::BitsPerSecond(rate) => 16.0 * samples / 10.0 / rate,
        })
    }
}

/// The step and the output of the first trial that lands in the goal's window or, if none does, of
/// the nearest that keeps its promise. `trial` gives a step's measurement and output.
pub(super) fn aim<T>(
    goal: Goal,
    first: Step,
    mut trial: impl FnMut(Step) -> Result<(f64, T)>,
) -> Result<(Step, T)> {
    let (low, high) = goal.window();
    let centre = goal.scale(low.midpoint(high));
    let mut trials: Vec<(Step, f64)> = Vec::new();
    let mut nearest: Option<(Step, T)> = None;
    let mut least_miss = f64::INFINITY;
    let mut next = Some(first);
    while let Some(step) = next {
        let (measured, output) = trial(step)?;
        if (low..=high).contains(&measured) {
            return Ok((step, output));
        }
        if let Some(miss) = goal.miss(measured).filter(|&miss| miss < least_miss) {
            (least_miss, nearest) = (miss, Some((step, output)));
        }
        trials.push((step, measured));
        let excesses: Vec<_> =
            trials.iter().map(|&(step, measured)| (step, goal.scale(measured) - centre)).collect();
        next = next_step(&excesses).filter(|_| trials.len() < MOST_TRIALS);
    }
    let measured = trials.iter().map(|&(_, measured)| measured);
    nearest.ok_or_else(|| goal.unreachable(measured))
}

/// The step to try after these, each with how far its result is above the goal.
fn next_step(trials: &[(Step, f64)]) -> Option<Step> {
    let octave = |step: Step| libm::log2(step.get());
    let at_octave = |octave: f64| Step::nearest(libm::exp2(octave));
    let latest = |too_fine: bool| trials.iter().rev().find(|&&(_, excess)| (excess > 0.0) == too_fine);
    let &(last, excess) = trials.last()?;
    let slope = match *trials {
        [.., (before, earlier), _] => ((earlier - excess) / (octave(last) - octave(before))).clamp(0.05, 4.0),
        _ => 1.0,
    };
    let secant = octave(last) + excess / slope;
    let untried = |step: &Step| trials.iter().all(|(tried, _)| tried != step);
    let (Some(&(fine, _)), Some(&(coarse, _))) = (latest(true), latest(false)) else {
        // Not yet bracketed: go on by ever more, so that a flat stretch is soon crossed.
        let least = 0.004 * f64::from(1 << trials.len().min(16));
        let distance = (secant - octave(last)).abs().clamp(least, least.max(3.0));
        return Some(at_octave(octave(last) + distance.copysign(excess))).filter(untried);
    };
    let (from, to) = (octave(fine.min(coarse)), octave(fine.max(coarse)));
    let margin = (to - from) * if trials.len() > 4 { 0.25 } else { 0.02 };
    let inside =
        at_octave(if (from + margin..=to - margin).contains(&secant) { secant } else { from.midpoint(to) });
    // Once the bracket is down to neighbours, steps close by may still land in the window. In a
    // small picture one changed decision moves a whole stretch of them, so they are tried ever wider apart.
    let offsets = (0..MOST_TRIALS as i16).map(|n| n + n * n / 6).flat_map(|distance| [distance, -distance]);
    offsets
        .filter_map(|offset| Step::from_code(inside.code().checked_add_signed(offset)?.into()))
        .find(untried)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn search(goal: Goal, measure: impl Fn(f64) -> f64) -> (Result<f64>, usize) {
        let mut trials = 0;
        let found = aim(goal, Step::nearest(16.0), |step| {
            trials += 1;
            Ok((measure(step.get()), measure(step.get())))
        });
        (found.map(|(_, measured)| measured), trials)
    }

    #[test]
    fn a_smooth_curve_takes_few_trials() {
        for bytes in [3e3, 4e4, 9e5] {
            let (found, trials) = search(Goal::Bytes(bytes), |step| 1e6 / step.powf(1.2) + 1e3);
            assert!((0.98 * bytes..=bytes).contains(&found.unwrap()) && trials <= 5, "{bytes}: {trials}");
        }
    }

    #[test]
    fn a_ragged_curve_still_lands_in_the_window() {
        for db in 25..50 {
            let (found, _) =
                search(Goal::Psnr(db.into()), |step| 55.0 - 5.0 * step.log2() + 0.1 * (step * 977.0).sin());
            assert!((0.0..=0.1).contains(&(found.unwrap() - f64::from(db))), "{db}");
        }
    }

    #[test]
    fn a_jump_over_the_window_gives_the_side_that_keeps_the_promise() {
        assert_eq!(
            search(Goal::Bytes(100.0), |step| if step < 40.0 { 150.0 } else { 60.0 }).0.unwrap(),
            60.0
        );
    }

    #[test]
    fn a_target_out_of_reach_says_what_can_be_reached() {
        let message = search(Goal::Bytes(10.0), |step| 1024.0 / step + 40.0).0.unwrap_err().to_string();
        assert_eq!(message, "10 bytes is out of reach: the least is 42");
    }
}
