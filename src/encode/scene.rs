//! Finds scene cuts, on thumbnails: frames that the one before predicts suddenly much worse.

use crate::picture::{Plane, stored_planes};
use crate::{Layout, Picture, Samples};

/// A thumbnail is about this wide or high, whichever is more.
const THUMBNAIL: usize = 64;

/// The side of the blocks that are matched, and how far they may have moved.
const BLOCK: usize = 8;
const REACH: usize = 3;

/// A mean error, in 8-bit units, that is never a cut.
const NOTHING: f64 = 6.0;

#[derive(Default)]
pub(super) struct SceneCuts {
    before: Option<Plane>,
    /// The error of the last frame's prediction.
    pub error: f64,
}

impl SceneCuts {
    /// Whether this frame, which follows the one last shown, starts a new scene.
    pub fn is_cut(&mut self, frame: &Picture) -> bool {
        let thumbnail = match frame.samples() {
            Samples::U8(samples) => thumbnail(frame, samples),
            Samples::U16(samples) => thumbnail(frame, samples),
        };
        let (error, detail) = self.before.as_ref().map_or((0.0, 0.0), |before| errors(&thumbnail, before));
        let is_cut = error > NOTHING.max(0.6 * detail).max(2.5 * self.error);
        (self.before, self.error) = (Some(thumbnail), error);
        is_cut
    }
}

/// Means of luma, or of green, in 8-bit units; at most four rows of each square are read.
fn thumbnail<T: Copy + Into<u32>>(frame: &Picture, samples: &[T]) -> Plane {
    let (length, _) = stored_planes(&frame.geometry()).next().unwrap_or_default();
    let (channels, channel) = (length / frame.width(), usize::from(frame.format().layout() == Layout::Rgb));
    let scale = frame.width().max(frame.height()).div_ceil(THUMBNAIL);
    let (across, down) = (scale.min(frame.width()), scale.min(frame.height()));
    let mut plane = Plane::new(frame.width() / across, frame.height() / down);
    for y in 0..plane.height {
        let rows = (y * down..(y + 1) * down).step_by(down.div_ceil(4));
        for (x, mean) in plane.row_mut(y).iter_mut().enumerate() {
            let span = |row: usize| &samples[row * length + x * across * channels..][..across * channels];
            let sum = |row| span(row).chunks_exact(channels).map(|pixel| pixel[channel].into()).sum::<u32>();
            let total = rows.clone().map(sum).sum::<u32>() / (rows.len() * across) as u32;
            *mean = (total >> (frame.format().depth() - 8)) as i16;
        }
    }
    plane
}

/// The mean error of predicting each block from the frame before, and from its own mean.
fn errors(now: &Plane, before: &Plane) -> (f64, f64) {
    let (width, height) = (BLOCK.min(now.width), BLOCK.min(now.height));
    let (mut error, mut detail, mut samples) = (0, 0, 0);
    for top in (0..=now.height - height).step_by(height) {
        for left in (0..=now.width - width).step_by(width) {
            let row = |y: usize| &now.at(left, top + y)[..width];
            let difference = |(x, y): (usize, usize)| -> u32 {
                let rows = (0..height).map(|down| row(down).iter().zip(&before.at(x, y + down)[..width]));
                rows.map(|pairs| pairs.map(|(a, b)| u32::from(a.abs_diff(*b))).sum::<u32>()).sum()
            };
            let near = |at: usize, last: usize| at.saturating_sub(REACH)..=(at + REACH).min(last);
            let places = near(top, now.height - height)
                .flat_map(|y| near(left, now.width - width).map(move |x| (x, y)));
            error += places.map(difference).min().unwrap_or(0);
            let block = || (0..height).flat_map(row).map(|&sample| i32::from(sample));
            let mean = block().sum::<i32>() / (width * height) as i32;
            detail += block().map(|sample| sample.abs_diff(mean)).sum::<u32>();
            samples += (width * height) as u32;
        }
    }
    (f64::from(error) / f64::from(samples), f64::from(detail) / f64::from(samples))
}
