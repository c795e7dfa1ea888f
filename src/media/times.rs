//! A video's frame times, as a frame rate and metadata.

use std::ops::Range;

use crate::format::write_varint;
use crate::picture::Clock;
use crate::{Description, Error, Result, Tag};

/// A whole number of these makes a millisecond, and a frame at 24, 30 or 60 a second.
const TICKS_PER_SECOND: u32 = 360_000;

/// An animation whose frames are each shown for so many seconds, and which is played so many times; 0 is for ever.
pub fn animated(description: Description, seconds: &[f64], plays: u32) -> Result<Description> {
    if seconds.is_empty() || !seconds.iter().all(|seconds| (1e-5..1e6).contains(seconds)) {
        return Err(Error::parameter(
            "each frame of an animation needs a time of more than 0, and of under a million seconds",
        ));
    }
    let mut description = with_durations(description, seconds);
    description.metadata.set(Tag::PLAYS, plays.to_be_bytes());
    Ok(description)
}

/// The description of some of a video's frames, as a video of their own.
pub fn clipped(description: Description, frames: Range<u64>) -> Description {
    let clock = Clock::of(&description);
    if description.metadata.get(Tag::TIMES).is_none() || frames.is_empty() {
        return description;
    }
    // Beyond the frames that have a time of their own, one stands for the rest.
    let frames = frames.start..frames.end.min(clock.known_frames().max(frames.start) + 1);
    with_durations(description, &frames.map(|frame| clock.duration(frame)).collect::<Vec<_>>())
}

fn with_durations(mut description: Description, seconds: &[f64]) -> Description {
    let ticks: Vec<u64> = seconds
        .iter()
        .map(|seconds| (seconds * f64::from(TICKS_PER_SECOND)).round().clamp(1.0, 1e15) as u64)
        .collect();
    let unit =
        ticks.iter().fold(TICKS_PER_SECOND.into(), |unit, &ticks| common_divisor(unit, ticks.into())) as u64;
    let mean = fraction(
        ticks.len() as u128 * u128::from(TICKS_PER_SECOND),
        ticks.iter().map(|&ticks| u128::from(ticks)).sum(),
    );
    description.metadata.remove(Tag::TIMES);
    if ticks.iter().any(|&own| own != ticks[0]) {
        set_times(
            &mut description,
            (1, TICKS_PER_SECOND / unit as u32),
            ticks.iter().map(|ticks| ticks / unit),
        );
    }
    description.with_frame_rate(mean.0, mean.1)
}

fn set_times(description: &mut Description, tick: (u32, u32), gaps: impl Iterator<Item = u64>) {
    let mut bytes = Vec::new();
    [tick.0.into(), tick.1.into()].into_iter().chain(gaps).for_each(|ticks| write_varint(&mut bytes, ticks));
    description.metadata.set(Tag::TIMES, bytes);
}

/// Gives a video the times at which its frames start, in ticks of `tick.0 / tick.1` seconds. They must rise.
/// If they are evenly spaced, as a rule at the `nominal` rate, only a rate is kept; otherwise the rate is their mean.
pub(super) fn timed(
    description: Description,
    starts: &[i64],
    tick: (u32, u32),
    nominal: (u32, u32),
) -> Description {
    let seconds = f64::from(tick.0) / f64::from(tick.1);
    let is_steady = |(frames, per): (u32, u32)| {
        let period = f64::from(per) / f64::from(frames);
        // Containers round each time to a tick, and often to a millisecond before that.
        let slack = (1.001 * seconds.max(1e-3)).min(period / 4.0);
        (0..).zip(starts).all(|(frame, &start)| {
            (start.abs_diff(starts[0]) as f64 * seconds - f64::from(frame) * period).abs() <= slack
        })
    };
    let (Some(&first), Some(&last)) = (starts.first(), starts.last()) else { return description };
    if first == last || is_steady(nominal) {
        return description.with_frame_rate(nominal.0, nominal.1);
    }
    let mean = fraction(
        (starts.len() as u128 - 1) * u128::from(tick.1),
        u128::from(last.abs_diff(first)) * u128::from(tick.0),
    );
    let mut description = description.with_frame_rate(mean.0, mean.1);
    if !is_steady(mean) {
        set_times(&mut description, tick, starts.windows(2).map(|pair| pair[1].abs_diff(pair[0])));
    }
    description
}

/// In lowest terms, and as nearly as 31 bits allow.
fn fraction(above: u128, below: u128) -> (u32, u32) {
    let [above, below] = [above, below].map(|term| term / common_divisor(above, below).max(1));
    let excess = (above | below | 1).ilog2().saturating_sub(30);
    ((above >> excess) as u32, (below >> excess) as u32)
}

fn common_divisor(a: u128, b: u128) -> u128 {
    if b == 0 { a } else { common_divisor(b, a % b) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::PixelFormat;
    use crate::picture::Clock;

    fn of(starts: &[i64], tick: (u32, u32), nominal: (u32, u32)) -> Description {
        timed(Description::new(1, 1, PixelFormat::GREY8), starts, tick, nominal)
    }

    #[test]
    fn times_that_are_only_rounded_leave_just_a_rate() {
        let ntsc = of(&[7, 40, 74, 107, 140], (1, 1000), (30000, 1001));
        assert_eq!((ntsc.frame_rate, ntsc.metadata.get(Tag::TIMES)), (Some((30000, 1001)), None));
        let fields = of(&[0, 3600, 7200], (1, 90000), (50, 1));
        assert_eq!((fields.frame_rate, fields.metadata.get(Tag::TIMES)), (Some((25, 1)), None));
    }

    #[test]
    fn uneven_times_come_back_with_their_mean_rate() {
        let description = of(&[5, 6, 8, 305], (1, 25), (25, 1));
        assert_eq!(description.frame_rate, Some((1, 4)));
        let clock = Clock::of(&description);
        assert_eq!([0, 3].map(|frame| clock.duration(frame)), [0.04, 4.0]);
        assert_eq!([0, 1, 2, 3, 4].map(|frame| clock.seconds(frame)), [0.0, 0.04, 0.12, 12.0, 16.0]);
    }
}
