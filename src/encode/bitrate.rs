//! Holds a bitrate in one pass, for a video that cannot be read twice.
//!
//! A GOP's size times a power of its step is about proportional to how much changes in its frames. Each GOP gets
//! the step at which the frames in the look-ahead would fit the budget, less a share of what is overspent. Once the
//! end is in sight, the frames that are left make up all of that.
//!
//! That guess can be far off, so a leaky bucket stands behind it, as a video buffering verifier (VBV) does in other
//! encoders: a GOP that would overflow it is coded again. Bytes that go unspent are not saved up beyond the bucket.

use std::collections::VecDeque;
use std::ops::RangeInclusive;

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

/// The bitrate is held over this many seconds.
const WINDOW: f64 = 10.0;
/// No stretch of the video has more than its own bytes and those of this many seconds.
const BUCKET: f64 = 0.45;

/// A GOP is coded at most so often before it gets the coarsest step.
const MOST_ATTEMPTS: usize = 6;

pub(super) struct RateControl {
    frame_rate: f64,
    /// What photographs would need.
    guess: Step,
    /// The bytes in the bucket.
    fullness: f64,
    /// Those of each frame in the last window, their sum, and the most that it has been.
    window: VecDeque<f64>,
    in_window: f64,
    peak: f64,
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
            frame_rate,
            guess: step,
            fullness: 0.0,
            window: VecDeque::new(),
            in_window: 0.0,
            peak: 0.0,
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

    /// The most bits per second over any window, with each GOP's bytes spread over its frames.
    pub fn peak(&self) -> f64 {
        8.0 * self.peak * self.frame_rate / self.window.len() as f64
    }

    /// For the next GOP, of so many `frames`, which may be a `key` GOP. So many are `left` with it, if that is known, and
    /// the file has `bytes` so far.
    pub fn plan(&self, frames: usize, left: Option<usize>, key: bool, bytes: u64) -> Attempts {
        let (capacity, own) =
            (BUCKET * self.frame_rate * self.bytes_per_frame, frames as f64 * self.bytes_per_frame);
        let overspent =
            (bytes as f64 - self.frames as f64 * self.bytes_per_frame).max(self.fullness - capacity / 2.0);
        let mut room = capacity - self.fullness;
        if let Some(left) =
            left.filter(|&left| ((self.frames + left as u64) as f64) < WINDOW * self.frame_rate)
        {
            // A short video is one window. The frames after this GOP can do with half of their share.
            let spare = 0.04 * (self.frames + left as u64) as f64 + 0.5 * (left - frames) as f64;
            room = room.min(spare * self.bytes_per_frame - overspent);
        }
        let most = (own + room).max(0.1 * own);
        let wanted = if key { 0.9 * most } else { (own - overspent / 2.0).clamp(0.5 * most, 0.92 * most) };
        let mut step = if self.key > 0.0 { self.expected_step(left, key, overspent) } else { self.guess };
        // What was cheap, such as black, says nothing of the next scene.
        let is_blind = key && self.fullness == 0.0;
        if is_blind {
            step = step.max(Step::nearest(self.guess.get() / 2.0));
        }
        let is_last = left == Some(frames) && frames > 1;
        let least = if is_blind || is_last { 0.7 * wanted } else { 0.0 };
        Attempts { step, frames, key, sizes: least..=most, wanted, tried: Vec::new() }
    }

    fn expected_step(&self, left: Option<usize>, key: bool, overspent: f64) -> Step {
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
        let (demand, fair) =
            (usual * frames + if key { self.key - usual } else { 0.0 }, frames * self.bytes_per_frame);
        let step = libm::pow(demand / (fair - overspent).clamp(fair / 16.0, 4.0 * fair), 1.0 / POWER);
        // Greater leaps would show.
        Step::nearest(step.clamp(self.step.get() / 3.0, self.step.get() * 3.0))
    }

    /// Learns from a GOP, after which the file has `bytes` in all.
    pub fn record(&mut self, &Attempts { step, frames, key, ref tried, .. }: &Attempts, bytes: u64) {
        let (spent, predicted) = (tried.last().map_or(0.0, |&(_, bytes)| bytes), frames - usize::from(key));
        if tried.first().is_some_and(|(first, _)| libm::log2(step.get() / first.get()).abs() > 1.0) {
            (self.complexity, self.weight, self.count) = (0.0, 0.0, 0.0);
        }
        let mut size = spent * libm::pow(step.get(), POWER);
        let activity: f64 = self.waiting.drain(..frames).skip(frames - predicted).sum();
        if key {
            // Its leading frames are taken to have had the share that was expected of them.
            let relative = if self.weight > 0.0 && self.key > 0.0 {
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
        self.fullness = (self.fullness + spent - frames as f64 * self.bytes_per_frame).max(0.0);
        for share in std::iter::repeat_n((bytes - self.bytes) as f64 / frames as f64, frames) {
            let is_full = self.window.len() as f64 >= WINDOW * self.frame_rate;
            self.in_window += share - self.window.pop_front_if(|_| is_full).unwrap_or(0.0);
            self.window.push_back(share);
            self.peak = self.peak.max(self.in_window);
        }
        (self.step, self.frames, self.bytes) = (step, self.frames + frames as u64, bytes);
    }
}

/// The search for one GOP's step. As a rule the first is taken.
pub(super) struct Attempts {
    pub step: Step,
    frames: usize,
    key: bool,
    /// The bytes that will do, and those that another attempt aims at.
    sizes: RangeInclusive<f64>,
    wanted: f64,
    tried: Vec<(Step, f64)>,
}

impl Attempts {
    /// Takes the bytes at the present step, and gives the next to try, if any.
    pub fn retry(&mut self, bytes: u64) -> Option<Step> {
        let bytes = bytes as f64;
        self.tried.push((self.step, bytes));
        let is_over = bytes > *self.sizes.end();
        if !is_over && (bytes >= *self.sizes.start() || self.tried.len() > 2) {
            return None;
        }
        let power = match self.tried[..] {
            [.., (before, earlier), _] => {
                (libm::log(earlier / bytes) / libm::log(self.step.get() / before.get())).clamp(0.4, 2.0)
            }
            _ => POWER,
        };
        let next = Step::nearest(self.step.get() * libm::pow(bytes / self.wanted, 1.0 / power).max(0.25));
        let next = if self.tried.len() < MOST_ATTEMPTS { next } else { Step::MAX };
        (std::mem::replace(&mut self.step, next) != next).then_some(next)
    }
}
