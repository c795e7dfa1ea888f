//! The public decoder that is given bytes as they arrive.

use std::fmt;
use std::ops::Range;
use std::task::Poll;

use super::frames::{Frames, failed_already};
use super::jpeg::{self, ShowJpeg};
use crate::format::{ChunkParser, ContainerParser, Parsed, Stall};
use crate::{Description, Error, Frame, Limits, OutputStage, Result};

/// What a [`PushDecoder`] has to give.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Event {
    /// Nothing, until it is given more bytes or their [`end`](PushDecoder::end).
    NeedsBytes,
    /// What the file holds. This comes once, before any frame.
    Header(Description),
    /// The next frame.
    Frame(Frame),
    /// The file is whole, and every frame has been given.
    End,
}

/// Decodes a file from bytes that come in pieces of any size, as from a network. It never waits.
///
/// A picture comes out once all its bytes are in, and a video's frames once their group of pictures is. After an
/// error, it gives nothing but errors.
///
/// ```
/// use orthocodec::{Encoder, Event, Picture, PixelFormat, PushDecoder, Samples};
///
/// let file = Encoder::new().encode(&Picture::new(16, 8, PixelFormat::GREY8, Samples::U8(vec![9; 128]))?)?;
/// let (mut packets, mut decoder) = (file.chunks(10), PushDecoder::new());
/// loop {
///     match decoder.poll()? {
///         Event::NeedsBytes => match packets.next() {
///             Some(packet) => decoder.push(packet),
///             None => decoder.end(),
///         },
///         Event::Frame(frame) => assert_eq!(frame.picture.width(), 16),
///         Event::End => break,
///         _ => {}
///     }
/// }
/// # Ok::<(), orthocodec::Error>(())
/// ```
pub struct PushDecoder {
    show_jpeg: ShowJpeg,
    limits: Limits,
    stage: OutputStage,
    salvage: bool,
    preview: bool,
    /// What is asked for in seconds; and from the header on, the frame that is still to be reached, and the one to stop before.
    clip: Option<Range<f64>>,
    first: Option<u64>,
    end: u64,
    /// The bytes, until they hold the header.
    start: ChunkParser,
    frames: Option<Frames>,
    failed: bool,
}

impl fmt::Debug for PushDecoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PushDecoder").field("description", &self.description()).finish_non_exhaustive()
    }
}

impl Default for PushDecoder {
    fn default() -> Self {
        Self::with_limits(&Limits::default())
    }
}

impl PushDecoder {
    /// One with the default [`Limits`].
    pub fn new() -> Self {
        Self::default()
    }

    /// One that refuses a file that is past the limits.
    pub fn with_limits(limits: &Limits) -> Self {
        Self { show_jpeg: jpeg::picture, ..Self::without_jpeg(limits) }
    }

    /// The same, but it fails on a file that [holds a JPEG file](Self::holds_jpeg). A program that makes no other decoder is
    /// about 80 kB smaller.
    pub fn without_jpeg(limits: &Limits) -> Self {
        let (stage, start, (salvage, preview, failed)) = Default::default();
        let show_jpeg: ShowJpeg = |_, _, _, _| Err(Error::parameter("this decoder does without JPEG"));
        Self {
            show_jpeg,
            limits: *limits,
            stage,
            salvage,
            preview,
            clip: None,
            first: None,
            end: u64::MAX,
            start,
            frames: None,
            failed,
        }
    }

    /// As [`Decoder::holds_jpeg`](crate::Decoder::holds_jpeg), from [`Event::Header`] on.
    pub fn holds_jpeg(&self) -> bool {
        self.frames.as_ref().is_some_and(|frames| frames.header().tools.jpeg.is_some())
    }

    /// Adds the next bytes of the file. They are kept until [`poll`](Self::poll) has used them.
    pub fn push(&mut self, bytes: &[u8]) {
        self.chunks().push(bytes);
    }

    /// Says that no more bytes will come. A file that is not whole is then an error.
    pub fn end(&mut self) {
        self.chunks().is_ended = true;
    }

    /// Decodes as far as the next event.
    pub fn poll(&mut self) -> Result<Event> {
        match self.next_event() {
            Ok(event) => Ok(event),
            Err(Stall::Starved(_)) => Ok(Event::NeedsBytes),
            Err(Stall::Failed(error)) => {
                self.failed = true;
                Err(error)
            }
        }
    }

    /// What the file holds, from [`Event::Header`] on.
    pub fn description(&self) -> Option<&Description> {
        self.frames.as_ref().map(|frames| &frames.header().description)
    }

    /// As [`Decoder::set_output`](crate::Decoder::set_output). Before the header, a stage that does not suit the
    /// file is an error of [`poll`](Self::poll).
    pub fn set_output(&mut self, stage: OutputStage) -> Result<()> {
        self.stage = stage;
        self.frames.as_mut().map_or(Ok(()), |frames| frames.set_output(stage))
    }

    /// As [`Decoder::salvage`](crate::Decoder::salvage).
    pub fn salvage(&mut self, salvage: bool) {
        self.salvage = salvage;
    }

    /// As [`Decoder::preview`](crate::Decoder::preview). It comes out as soon as its own bytes are in.
    pub fn preview(&mut self, preview: bool) {
        self.preview = preview;
    }

    /// Gives only a piece of a video: from the first frame at or after one time, to before another, which may be infinite. It counts
    /// if it is called before the header. It is an error of [`poll`](Self::poll) if no frame starts there.
    pub fn clip(&mut self, seconds: Range<f64>) {
        self.clip = Some(seconds);
    }

    /// The width and the height of the preview, if there is one. That is pending until the header has been polled and the preview's bytes are in.
    pub fn preview_size(&mut self) -> Result<Poll<Option<(usize, usize)>>> {
        match self.frames.as_mut().map(Frames::preview_size) {
            None | Some(Err(Stall::Starved(_))) => Ok(Poll::Pending),
            Some(size) => Ok(Poll::Ready(size?)),
        }
    }

    /// As [`Decoder::lost`](crate::Decoder::lost).
    pub fn lost(&self) -> &[Range<u64>] {
        self.frames.as_ref().map_or(&[], |frames| &frames.gops.lost)
    }

    fn next_event(&mut self) -> Parsed<Event> {
        if self.failed {
            return Err(failed_already().into());
        }
        if let Some(frames) = &mut self.frames {
            (frames.gops.salvage, frames.gives_preview) = (self.salvage, self.preview);
            self.first.map_or(Ok(()), |first| frames.skip_to(first))?;
            self.first = None;
            if frames.wanted >= self.end {
                return Ok(Event::End);
            }
            return Ok(frames.next()?.map_or(Event::End, Event::Frame));
        }
        let frames = self
            .frames
            .insert(Frames::new(ContainerParser::new(&mut self.start, &self.limits)?, self.show_jpeg)?);
        frames.set_output(self.stage)?;
        let description = frames.header().description.clone();
        if let Some(seconds) = self.clip.clone() {
            let wanted = description.frames_between(seconds)?;
            (self.first, self.end) = (Some(wanted.start), wanted.end);
        }
        Ok(Event::Header(description))
    }

    fn chunks(&mut self) -> &mut ChunkParser {
        self.frames.as_mut().map_or(&mut self.start, |frames| &mut frames.gops.container.chunks)
    }
}
