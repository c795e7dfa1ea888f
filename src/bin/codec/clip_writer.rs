//! Frames to a movie or an animation.

use std::fmt::Display;

use orthocodec::media::{AnimationWriter, MovieWriter, VideoFormat};
use orthocodec::{Description, Frame};

use crate::failure::{About, Outcome};
use crate::output::Output;

/// Writes each frame that `source` passes on, and says whether a GIF has kept every pixel. A failure is about the `name`.
pub fn write_clip(
    output: &mut Output,
    (description, format): (&Description, VideoFormat),
    name: &dyn Display,
    source: impl FnOnce(&mut dyn FnMut(Frame) -> Outcome) -> Outcome,
) -> Outcome<bool> {
    if matches!(format, VideoFormat::Gif | VideoFormat::Apng) {
        let mut writer = AnimationWriter::new(output, description, format).about(name)?;
        source(&mut |frame| writer.push(&frame.picture, frame.number).about(name))?;
        let is_exact = writer.is_exact();
        return writer.finish().about(name).map(|_| is_exact);
    }
    output.lend(|file| {
        let mut writer = MovieWriter::with_format(file, description, format).about(name)?;
        source(&mut |frame| {
            writer.push_sound(frame.sound);
            writer.push(&frame.picture, frame.number).about(name)
        })?;
        writer.finish().about(name)
    })?;
    Ok(true)
}
