//! The line that says what `encode` or `decode` made.

use std::time::Duration;

use orthocodec::Description;

use crate::failure::Outcome;
use crate::messages;
use crate::output::Output;

pub struct Summary {
    pub name: String,
    pub bytes: u64,
    pub has_replaced: bool,
    description: Description,
    frames: u64,
    is_compressed: bool,
    has_picture: bool,
}

impl Summary {
    /// Finishes a compressed file.
    pub fn encoded(output: Output, description: Description, frames: u64) -> Outcome<Self> {
        Ok(Self {
            name: output.to_string(),
            has_replaced: output.replaces,
            bytes: output.finish()?,
            description,
            frames,
            is_compressed: true,
            has_picture: true,
        })
    }

    /// Finishes a picture file or a video.
    pub fn decoded(output: Output, description: Description, frames: u64) -> Outcome<Self> {
        Ok(Self { is_compressed: false, ..Self::encoded(output, description, frames)? })
    }

    /// For numbered pictures, which are finished already.
    pub fn of_files(name: String, bytes: u64, description: Description, frames: u64) -> Self {
        Self {
            name,
            bytes,
            has_replaced: false,
            description,
            frames,
            is_compressed: false,
            has_picture: true,
        }
    }

    /// Whether this is a compressed file, and larger than its source.
    pub fn has_grown(&self, source_bytes: u64) -> bool {
        self.is_compressed && source_bytes > 0 && self.bytes > source_bytes
    }

    /// For a JPEG file that is stored with no picture.
    pub fn without_picture(self) -> Self {
        Self { has_picture: false, ..self }
    }

    pub fn kilobits_per_second(&self) -> Option<f64> {
        self.description.kilobits_per_second(self.bytes, self.frames)
    }

    pub fn line(&self, time: Duration) -> String {
        if !self.has_picture {
            return format!("{}: {} bytes, {}", self.name, self.bytes, messages::duration(time));
        }
        let Description { width, height, .. } = self.description;
        let mut parts = vec![format!("{width} x {height}")];
        let is_video = self.description.frame_rate.is_some();
        parts.extend(is_video.then(|| messages::count(self.frames, "frame")));
        parts.push(format!("{} bytes", self.bytes));
        parts.extend(self.is_compressed.then(|| self.description.rates(self.bytes, self.frames)));
        parts.push(messages::duration(time));
        parts.extend(is_video.then(|| format!("{:.1} frames/s", self.frames as f64 / time.as_secs_f64())));
        format!("{}: {}", self.name, parts.join(", "))
    }
}
