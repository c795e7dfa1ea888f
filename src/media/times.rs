//! A movie's frame times, as a frame rate and metadata.

use crate::format::write_varint;
use crate::{Description, Tag};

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
        let (gaps, mut bytes) = (starts.windows(2).map(|pair| pair[1].abs_diff(pair[0])), Vec::new());
        [tick.0.into(), tick.1.into()]
            .into_iter()
            .chain(gaps)
            .for_each(|ticks| write_varint(&mut bytes, ticks));
        description.metadata.set(Tag::TIMES, bytes);
    }
    description
}

/// In lowest terms, and as nearly as 31 bits allow.
fn fraction(above: u128, below: u128) -> (u32, u32) {
    let (mut divisor, mut rest) = (above, below);
    while rest > 0 {
        (divisor, rest) = (rest, divisor % rest);
    }
    let [above, below] = [above, below].map(|term| term / divisor.max(1));
    let excess = (above | below | 1).ilog2().saturating_sub(30);
    ((above >> excess) as u32, (below >> excess) as u32)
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
