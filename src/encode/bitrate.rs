//! Holds a bitrate in one pass, for a video that cannot be read twice.
//!
//! A GOP's size times a power of its step is about proportional to how much changes in its frames. Each GOP gets
//! the step at which the frames in the look-ahead would fit the budget, less a share of what is overspent. Once the
//! end is in sight, the frames that are left make up all of that.

use std::collections::VecDeque;

use super::aim::Goal;
use crate::Step;

/// Sizes fall with this power of the step.
const POWER: f64 = 1.25;

/// Overspending is made up within about this many frames.
const HORIZON: f64 = 64.0;

/// The error that a frame in which nothing moves counts as.
const STILL: f64 = 0.2;

/// A frame counts for half after this many more.
const HALF_LIFE: f64 = 24.0;

/// About how many predicted frames cost as much as a key frame, until both have been seen.
const KEY_COST: f64 = 8.0;

pub(super) struct RateControl {
    bytes_per_frame: f64,
    step: Step,
    /// Decaying sums over predicted frames: of their sizes at a step of one, of their activity, and of their number.
    complexity: f64,
    weight: f64,
    count: f64,
    /// The last key frame's size at a step of one.
    key: f64,
    /// The activity of each frame that is not yet coded.
    waiting: VecDeque<f64>,
    frames: u64,
    bytes: u64,
}

impl RateControl {
    pub fn new(bits_per_second: f64, frame_rate: f64, samples_per_frame: f64) -> Self {
        let step = Goal::BitsPerSecond(bits_per_second).guess(samples_per_frame * frame_rate);
        let bytes_per_frame = bits_per_second / 8.0 / frame_rate;
        Self {
            bytes_per_frame,
            step,
            complexity: 0.0,
            weight: 0.0,
            count: 0.0,
            key: 0.0,
            waiting: VecDeque::new(),
            frames: 0,
            bytes: 0,
        }
    }

    /// The step for the next GOP.
    pub fn step(&self) -> Step {
        self.step
    }

    /// Takes note of the next frame, by the mean error of its thumbnail's prediction.
    pub fn see(&mut self, error: f64) {
        self.waiting.push_back(libm::pow(STILL + error, 0.7));
    }

    /// Whether it has learned from any frame.
    pub fn is_calibrated(&self) -> bool {
        self.key > 0.0
    }

    /// Learns from a trial at the present step: the bytes of a key frame, and of so many frames after it.
    pub fn calibrate(&mut self, [key, rest]: [u64; 2], frames: usize) {
        (self.key, self.complexity, self.weight) =
            (self.scaled(key), self.scaled(rest), self.waiting.range(1..=frames).sum());
        self.count = frames as f64;
    }

    /// Settles the step of the next GOP, which may be a `key` frame, with so many frames `left` if that is known.
    pub fn plan(&mut self, left: Option<usize>, key: bool) {
        if !self.is_calibrated() {
            return;
        }
        let frames = left.map_or(HORIZON, |left| left as f64);
        let predicted = self.waiting.range(usize::from(key)..);
        let activity = predicted.clone().sum::<f64>() / predicted.len() as f64;
        let usual = if self.weight > 0.0 && activity > 0.0 {
            // One frame says little of those that are not in sight.
            let seen = (predicted.len() as f64 / 16.0).min(1.0);
            self.complexity * (seen * activity / self.weight + (1.0 - seen) / self.count)
        } else {
            self.key / KEY_COST
        };
        let demand = usual * frames + if key { self.key - usual } else { 0.0 };
        let (fair, overspent) =
            (frames * self.bytes_per_frame, self.bytes as f64 - self.frames as f64 * self.bytes_per_frame);
        let step = libm::pow(demand / (fair - overspent).clamp(fair / 16.0, 4.0 * fair), 1.0 / POWER);
        // The first guess may be far off, but later leaps would show.
        let leap = if self.frames == 0 { 16.0 } else { 3.0 };
        self.step = Step::nearest(step.clamp(self.step.get() / leap, self.step.get() * leap));
    }

    /// Learns from a GOP, after which the file has `bytes` in all.
    pub fn record(&mut self, frames: usize, key: bool, bytes: u64) {
        let (mut size, predicted) = (self.scaled(bytes - self.bytes), frames - usize::from(key));
        let activity: f64 = self.waiting.drain(..frames).skip(frames - predicted).sum();
        if key {
            // Its leading frames are taken to have had the share that was expected of them.
            let relative = if self.weight > 0.0 && self.is_calibrated() {
                activity * self.complexity / self.weight / self.key
            } else {
                predicted as f64 / KEY_COST
            };
            self.key = size / (1.0 + relative);
            size -= self.key;
        }
        let kept = libm::exp2(-(predicted as f64) / HALF_LIFE);
        (self.complexity, self.weight) = (self.complexity * kept + size, self.weight * kept + activity);
        self.count = self.count * kept + predicted as f64;
        (self.frames, self.bytes) = (self.frames + frames as u64, bytes);
    }

    fn scaled(&self, bytes: u64) -> f64 {
        bytes as f64 * libm::pow(self.step.get(), POWER)
    }
}
