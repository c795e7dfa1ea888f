//! Writing a video as a GIF or an animated PNG.

use std::borrow::Cow;
use std::fmt;
use std::io::Write;

use super::apng::ApngWriter;
use super::gif_writer::GifWriter;
use crate::media::{VideoFormat, convert};
use crate::picture::{Clock, Region};
use crate::{Description, Error, OutputStage, Picture, PixelFormat, Result};

/// Writes [`VideoFormat::Gif`] or [`VideoFormat::Apng`], with each frame's time. A video that is no animation plays for ever.
pub struct AnimationWriter<W: Write> {
    format: Format<W>,
    description: Description,
    clock: Clock,
    /// The seconds that have been given, and the milliseconds that have been written.
    given: f64,
    written: u64,
}

enum Format<W: Write> {
    Gif(Box<GifWriter<W>>),
    /// With the frame before.
    Apng(ApngWriter, Option<Picture>, W),
}

impl<W: Write> fmt::Debug for AnimationWriter<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("AnimationWriter").field("description", &self.description).finish_non_exhaustive()
    }
}

impl<W: Write> AnimationWriter<W> {
    /// Starts a file of frames of this description.
    pub fn new(sink: W, description: &Description, format: VideoFormat) -> Result<Self> {
        let (size, plays) = ([description.width, description.height], description.plays().unwrap_or(0));
        let format = match format {
            VideoFormat::Gif => Format::Gif(Box::new(GifWriter::new(sink, size, plays)?)),
            VideoFormat::Apng => Format::Apng(ApngWriter::new(), None, sink),
            _ => return Err(Error::parameter("an animation is a GIF or a PNG")),
        };
        Ok(Self {
            format,
            description: description.clone(),
            clock: Clock::of(description),
            given: 0.0,
            written: 0,
        })
    }

    /// Writes the next frame. Its `number` in the whole video says how long it is shown. Browsers slow down a GIF of more than 50
    /// frames a second, so a video that is no animation already loses some there.
    pub fn push(&mut self, frame: &Picture, number: u64) -> Result<()> {
        let Description { width, height, format, ref metadata, .. } = self.description;
        if (frame.width(), frame.height(), frame.format()) != (width, height, format) {
            return Err(Error::parameter("a frame differs in size or format from the header"));
        }
        let (is_first, mut frame) = (self.given == 0.0, Cow::Borrowed(frame));
        if frame.metadata() != metadata {
            frame = Cow::Owned(frame.into_owned().with_metadata(metadata.clone()));
        }
        self.given += self.clock.duration(number);
        let due =
            |unit: u64| ((1e3 * self.given / unit as f64).round() as u64).saturating_sub(self.written / unit);
        match &mut self.format {
            Format::Gif(writer) => {
                let least = if self.description.plays().is_some() { 1 } else { 2 };
                if due(10) >= least || is_first {
                    let delay = due(10).max(least);
                    writer.push(
                        OutputStage::new().format(PixelFormat::RGBA8).apply(&frame)?.samples().bytes(),
                        delay.min(u16::MAX.into()) as u16,
                    )?;
                    self.written += 10 * delay;
                }
            }
            Format::Apng(writer, before, _) => {
                let frame = match OutputStage::new().rgb().apply(&frame)? {
                    Cow::Owned(converted) => converted,
                    Cow::Borrowed(_) => frame.into_owned(),
                };
                let pixel = frame.samples().bytes().len() / (width * height);
                let differs = |at: usize| {
                    let own = at * pixel..(at + 1) * pixel;
                    before.as_ref().is_none_or(|before| {
                        before.samples().bytes()[own.clone()] != frame.samples().bytes()[own]
                    })
                };
                let (Region { columns, rows }, delay) =
                    (Region::around(width, height, differs), due(1).max(1));
                let corner = [columns.start, rows.start];
                let patch = convert::crop(&frame, corner, [columns.len(), rows.len()])?;
                writer.push(&patch.with_metadata(frame.metadata().clone()), corner, delay)?;
                (*before, self.written) = (Some(frame), self.written + delay);
            }
        }
        Ok(())
    }

    /// Whether every pixel so far has been kept, at 8 bits. A GIF has 256 colours for a frame, and no soft alpha.
    pub fn is_exact(&self) -> bool {
        !matches!(&self.format, Format::Gif(writer) if !writer.is_exact)
    }

    /// Ends the file, which needs a frame, and gives back the flushed output.
    pub fn finish(self) -> Result<W> {
        let mut sink = match self.format {
            _ if self.written == 0 => return Err(Error::format("the video has no frames")),
            Format::Gif(writer) => writer.finish()?,
            Format::Apng(writer, _, mut sink) => {
                writer.finish(self.description.plays().unwrap_or(0), &mut sink).map(|()| sink)?
            }
        };
        sink.flush()?;
        Ok(sink)
    }
}
