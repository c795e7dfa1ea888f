//! The flags that take a piece of a video by time.

use std::ops::Range;

use orthocodec::Description;

use crate::failure::{Failure, Outcome};

#[derive(clap::Args, Clone, Copy)]
#[command(next_help_heading = "Video")]
pub struct Span {
    /// Start with the first frame at or after this time: seconds, or [H:]M:SS.s
    #[arg(long, value_name = "T", value_parser = seconds)]
    from: Option<f64>,

    /// Stop before this time
    #[arg(long, value_name = "T", value_parser = seconds)]
    to: Option<f64>,
}

impl Span {
    pub fn is_given(self) -> bool {
        self.from.is_some() || self.to.is_some()
    }

    pub fn has_end(self) -> bool {
        self.to.is_some()
    }

    pub fn check_picture(self) -> Outcome {
        if self.is_given() {
            Err(Failure::failed("--from and --to are for video, and this is a picture"))
        } else {
            Ok(())
        }
    }

    /// The frames' numbers. Without `--to`, they end at `u64::MAX`.
    pub fn frames(self, description: &Description) -> Outcome<Range<u64>> {
        if description.frame_rate.is_none() {
            return self.check_picture().map(|()| 0..u64::MAX);
        }
        let frames = description.frames_between(self.from.unwrap_or(0.0)..self.to.unwrap_or(f64::INFINITY));
        frames.map_err(|_| Failure::misuse("no frame starts between --from and --to"))
    }
}

fn seconds(text: &str) -> Result<f64, &'static str> {
    let parts: Vec<&str> = text.trim().rsplit(':').collect();
    let part = |(place, part): (usize, &&str)| {
        let is_plain = part.chars().all(|c| c.is_ascii_digit() || (c == '.' && place == 0));
        let value = part
            .parse::<f64>()
            .ok()
            .filter(|&value| is_plain && (value < 60.0 || place + 1 == parts.len()))?;
        Some(value * [1.0, 60.0, 3600.0].get(place)?)
    };
    parts
        .iter()
        .enumerate()
        .map(part)
        .sum::<Option<f64>>()
        .filter(|&total| total < 1e9)
        .ok_or("give a time such as 12.5, 1:30 or 1:02:03.5")
}
