//! Everything about a picture or a video but its samples.

use std::ops::Range;

use super::{Clock, Metadata, Picture, PixelFormat, Tag, Y4mTags};
use crate::{Error, Result};

/// The size, format and metadata of a picture, or of every frame of a video.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Description {
    /// The width in pixels.
    pub width: usize,
    /// The height in pixels.
    pub height: usize,
    /// The channels and their depth.
    pub format: PixelFormat,
    /// Profiles, EXIF and whatever else travels with the samples.
    pub metadata: Metadata,
    /// For a video, frames per second as a fraction, or `(0, 0)` if that is unknown.
    pub frame_rate: Option<(u32, u32)>,
}

impl Description {
    /// A still picture without metadata.
    pub fn new(width: usize, height: usize, format: PixelFormat) -> Self {
        Self { width, height, format, metadata: Metadata::default(), frame_rate: None }
    }

    /// Describes a picture.
    pub fn of(picture: &Picture) -> Self {
        Self {
            metadata: picture.metadata.clone(),
            ..Self::new(picture.width, picture.height, picture.format)
        }
    }

    /// The same as a video, at `frames / seconds` frames per second. If either is 0, the rate is unknown.
    #[must_use]
    pub fn with_frame_rate(self, frames: u32, seconds: u32) -> Self {
        let is_known = frames > 0 && seconds > 0;
        Self { frame_rate: Some(if is_known { (frames, seconds) } else { (0, 0) }), ..self }
    }

    /// The frame rate as a number, if this is a video and its rate is known.
    pub fn frames_per_second(&self) -> Option<f64> {
        let (frames, seconds) = self.frame_rate.filter(|&(frames, seconds)| frames > 0 && seconds > 0)?;
        Some(f64::from(frames) / f64::from(seconds))
    }

    /// If this is an animation, how often it is played; 0 is for ever.
    pub fn plays(&self) -> Option<u32> {
        self.frame_rate.and(self.metadata.get(Tag::PLAYS)?.first_chunk().copied().map(u32::from_be_bytes))
    }

    /// When a video's frame is shown, in seconds from frame 0. Each call reads all the times; a [`Frame`](crate::Frame) has its own.
    pub fn time_of(&self, frame: u64) -> f64 {
        Clock::of(self).seconds(frame)
    }

    /// The numbers of the frames from one time to before another, if the video is that long. Infinity gives `u64::MAX`. It fails
    /// for a picture, and if no frame starts there.
    pub fn frames_between(&self, Range { start, end }: Range<f64>) -> Result<Range<u64>> {
        if self.frame_rate.is_none() {
            return Err(Error::parameter("a piece by time is for video, and this is a picture"));
        }
        let clock = Clock::of(self);
        Some(clock.frame_at(start)..clock.frame_at(end))
            .filter(|frames| start >= 0.0 && !frames.is_empty())
            .ok_or_else(|| Error::parameter("no frame starts between those two times"))
    }

    /// A pixel's width over its height: 1 unless the video's tags or the print resolution say otherwise.
    pub fn pixel_aspect(&self) -> f64 {
        let printed = || match self.metadata.get(Tag::RESOLUTION)?.as_chunks().0 {
            &[across, down] => Some((u32::from_be_bytes(down), u32::from_be_bytes(across))),
            _ => None,
        };
        match Y4mTags::of(&self.metadata).pixel_aspect().or_else(printed) {
            Some((width @ 1.., height @ 1..)) => f64::from(width) / f64::from(height),
            _ => 1.0,
        }
    }

    /// The rate of a file of `bytes` that holds this many such frames.
    pub fn bits_per_pixel(&self, bytes: u64, frames: u64) -> f64 {
        8.0 * bytes as f64 / (self.width as f64 * self.height as f64 * frames.max(1) as f64)
    }

    /// Its rate in time, if the frame rate is known.
    pub fn kilobits_per_second(&self, bytes: u64, frames: u64) -> Option<f64> {
        Some(0.008 * bytes as f64 * self.frames_per_second()? / frames.max(1) as f64)
    }

    /// Both of its rates, in words.
    pub fn rates(&self, bytes: u64, frames: u64) -> String {
        let per_second = self.kilobits_per_second(bytes, frames).map(|rate| format!(", {rate:.1} kbit/s"));
        format!("{:.4} bits per pixel{}", self.bits_per_pixel(bytes, frames), per_second.unwrap_or_default())
    }
}
