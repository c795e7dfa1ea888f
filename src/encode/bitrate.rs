//! Holds a bitrate in one pass, for a video that cannot be read twice.
//!
//! A run's size times its step is about constant while the content stays alike. Each run gets the
//! step at which recent frames would have fitted the budget, less a share of what is overspent.

use super::aim::Goal;
use crate::Step;

/// Overspending is made up within about this many frames.
const HORIZON: f64 = 50.0;

/// A frame counts for half after this many more.
const HALF_LIFE: f64 = 30.0;

/// About how many predicted frames cost as much as a key frame.
const KEY_COST: f64 = 8.0;

pub(super) struct RateControl {
    bytes_per_frame: f64,
    step: Step,
    /// Decaying sums of size times step, and of frames.
    complexity: f64,
    weight: f64,
    frames: u64,
    bytes: u64,
}

impl RateControl {
    pub fn new(bits_per_second: f64, frame_rate: f64, samples_per_frame: f64) -> Self {
        let step = Goal::BitsPerSecond(bits_per_second).guess(samples_per_frame * frame_rate);
        Self {
            bytes_per_frame: bits_per_second / 8.0 / frame_rate,
            step,
            complexity: 0.0,
            weight: 0.0,
            frames: 0,
            bytes: 0,
        }
    }

    /// The step for the next run.
    pub fn step(&self) -> Step {
        self.step
    }

    /// Learns from a run, after which the file has `bytes` in all.
    pub fn record(&mut self, frames: usize, key: bool, bytes: u64) {
        let kept = libm::exp2(-(frames as f64) / HALF_LIFE);
        let size = (bytes - self.bytes) as f64 / if key { KEY_COST } else { 1.0 };
        self.complexity = self.complexity * kept + size * self.step.get();
        self.weight = self.weight * kept + frames as f64;
        (self.frames, self.bytes) = (self.frames + frames as u64, bytes);

        let overspent = self.bytes as f64 - self.frames as f64 * self.bytes_per_frame;
        let budget = (self.bytes_per_frame - overspent / HORIZON)
            .clamp(self.bytes_per_frame / 16.0, 4.0 * self.bytes_per_frame);
        let step = self.complexity / self.weight / budget;
        self.step = Step::nearest(step.clamp(self.step.get() / 2.0, self.step.get() * 3.0));
    }
}
