//! The outputs that hold many frames.

use orthocodec::Description;
use orthocodec::media::{FileFormat, VideoFormat, Y4mWriter};

use super::source::CompressedFile;
use super::{Arguments, warn_of_losses, warn_of_threshold};
use crate::clip_writer::write_clip;
use crate::destination::Destination;
use crate::failure::{About, Outcome};
use crate::messages;
use crate::numbered::Pattern;
use crate::output::Output;
use crate::summary::Summary;

/// Writes each frame as a picture, numbered from 1.
pub(super) fn write_numbered(
    source: &mut CompressedFile,
    destination: &Destination,
    pattern: &Pattern,
    format: FileFormat,
    arguments: &Arguments,
) -> Outcome<Summary> {
    let description = arguments.description(source);
    let (mut files, mut bytes, mut is_changed) = (0, 0, false);
    let frames = source.each_frame(|frame| {
        files += 1;
        let mut output = destination.create_at(&pattern.path(files))?;
        is_changed |= arguments.write(&frame.picture, format, &mut output)?;
        bytes += output.finish()?;
        Ok(())
    })?;
    let name = format!("{} and on", pattern.path(1).display());
    if is_changed {
        warn_of_threshold(&name);
    }
    warn_of_losses(&name, &format.losses(&description), &format.to_string(), "png");
    if description.has_sound() {
        warn_of_losses(&name, &["the sound".to_owned()], &format.to_string(), "mkv");
    }
    Ok(Summary::of_files(name, bytes, description, frames))
}

pub(super) fn write_y4m(
    source: &mut CompressedFile,
    mut output: Output,
    arguments: &Arguments,
) -> Outcome<Summary> {
    let (description, name) = (arguments.description(source), output.to_string());
    // A still picture in RGB is more likely misnamed than meant to be converted.
    let nearest =
        if source.is_video() { VideoFormat::Y4m.nearest(&description)? } else { description.clone() };
    let mut writer = Y4mWriter::new(&mut output, &nearest).about(&name)?;
    let frames =
        source.each_frame(|frame| writer.push(&*VideoFormat::Y4m.convert(&frame.picture)?).about(&name))?;
    if !writer.is_portable() {
        messages::warning(format_args!(
            "{name}: ffmpeg misreads Y4M in {}; write mkv for it",
            nearest.format
        ));
    }
    warn_of_video_losses(&name, &description, (VideoFormat::Y4m, "y4m"));
    Summary::decoded(output, description, frames)
}

/// Or an animation.
pub(super) fn write_movie(
    source: &mut CompressedFile,
    mut output: Output,
    (format, extension): (VideoFormat, &str),
    arguments: &Arguments,
) -> Outcome<Summary> {
    let (description, name, mut frames) = (arguments.description(source), output.to_string(), 0);
    let is_exact = write_clip(&mut output, (&description, format), &name, |write| {
        source.each_frame(write).map(|written| frames = written)
    })?;
    if !is_exact {
        messages::note(format_args!(
            "{name}: a GIF has only a palette's colours, and no soft alpha; apng is exact"
        ));
    }
    if format == VideoFormat::Mp4 {
        messages::note(format_args!(
            "{name}: it was coded again, as H.264, and has lost a little; mkv is exact"
        ));
    }
    warn_of_video_losses(&name, &description, (format, extension));
    Summary::decoded(output, description, frames)
}

fn warn_of_video_losses(name: &str, description: &Description, (format, extension): (VideoFormat, &str)) {
    let better = if VideoFormat::Matroska.losses(description).is_empty() { "mkv" } else { "frame%03d.png" };
    warn_of_losses(name, &format.losses(description), extension, better);
}
