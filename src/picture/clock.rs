//! When each frame of a video is shown.

use super::{Description, Tag};

/// What players assume where the rate is unknown.
const USUAL_RATE: f64 = 25.0;

/// The time of each frame.
pub(crate) struct Clock {
    /// In seconds from the first frame. Later frames follow at `period`.
    starts: Vec<f64>,
    pub period: f64,
}

impl Clock {
    pub fn of(description: &Description) -> Self {
        let varints =
            description.metadata.get(Tag::TIMES).unwrap_or_default().split_inclusive(|&byte| byte < 0x80);
        let mut numbers = varints.map(|bytes| {
            bytes.iter().take(9).rev().fold(0.0, |sum, byte| 128.0 * sum + f64::from(byte & 0x7f))
        });
        let tick = numbers.next().zip(numbers.next()).map_or(0.0, |(above, below)| above / below.max(1.0));
        let later = numbers.scan(0.0, |ticks, gap| {
            *ticks += gap;
            Some(*ticks * tick)
        });
        Self {
            starts: std::iter::once(0.0).chain(later).collect(),
            period: 1.0 / description.frames_per_second().unwrap_or(USUAL_RATE),
        }
    }

    /// How many frames have a duration of their own.
    pub fn known_frames(&self) -> u64 {
        self.starts.len() as u64 - 1
    }

    pub fn seconds(&self, frame: u64) -> f64 {
        let known = frame.min(self.known_frames());
        self.starts[known as usize] + (frame - known) as f64 * self.period
    }

    /// The first frame at or after a time, but for errors of rounding.
    pub fn frame_at(&self, seconds: f64) -> u64 {
        let (seconds, last) = (seconds - 1e-4, self.starts.len() - 1);
        match self.starts.partition_point(|&start| start < seconds) {
            known if known <= last => known as u64,
            _ => (last as u64).saturating_add(((seconds - self.starts[last]) / self.period).ceil() as u64),
        }
    }

    pub fn duration(&self, frame: u64) -> f64 {
        let is_known = frame < self.known_frames();
        if is_known { self.seconds(frame + 1) - self.seconds(frame) } else { self.period }
    }
}
