//! YUV4MPEG2: a line of tags, then each frame as a `FRAME` line and raw planes.
//!
//! Size and frame rate become fields of the [`Description`]. The other tags travel in its metadata,
//! as they were written.

mod tags;

use std::io::{BufRead, Read, Write};

pub(super) use self::tags::{FULL_RANGE, portable_depth};
use super::convert;
use super::loaded::{checked_size, read_error};
use crate::error::cut_short;
use crate::picture::y4m_tags::{Y4mTags, words};
use crate::{Description, Error, Limits, Picture, PixelFormat, Result, Tag};

pub(super) const MAGIC: &str = "YUV4MPEG2";
const FRAME: &[u8] = b"FRAME\n";

/// The longest header or frame line, in bytes.
const LONGEST_LINE: u64 = 1 << 16;

/// Reads a Y4M stream, one frame at a time.
///
/// ```
/// use orthocodec::Limits;
/// use orthocodec::media::Y4mReader;
///
/// let stream = b"YUV4MPEG2 W2 H1 F25:1 Cmono\nFRAME\nabFRAME\ncd";
/// let reader = Y4mReader::new(&stream[..], &Limits::default())?;
/// assert_eq!(reader.description().frame_rate, Some((25, 1)));
/// assert_eq!(reader.collect::<Result<Vec<_>, _>>()?.len(), 2);
/// # Ok::<(), orthocodec::Error>(())
/// ```
#[derive(Debug)]
pub struct Y4mReader<R> {
    source: R,
    description: Description,
    /// The format in the stream, which may be deeper than the description's.
    stored: PixelFormat,
    /// The number of the next frame, or `None` after the end or an error.
    next: Option<u64>,
}

impl<R: BufRead> Y4mReader<R> {
    /// Reads the header.
    pub fn new(mut source: R, limits: &Limits) -> Result<Self> {
        let line = read_line(&mut source)?;
        let (description, stored) = parse_header(&line, limits)?;
        Ok(Self { source, description, stored, next: Some(0) })
    }

    /// The size, format, frame rate and tags of the video.
    pub fn description(&self) -> &Description {
        &self.description
    }
}

impl<R: BufRead> Iterator for Y4mReader<R> {
    type Item = Result<Picture>;

    fn next(&mut self) -> Option<Result<Picture>> {
        let number = self.next.take()?;
        let frame = read_frame(&mut self.source, &self.description, self.stored).transpose()?;
        self.next = frame.is_ok().then_some(number + 1);
        Some(frame.map_err(|error| error.about(format_args!("frame {number}"))))
    }
}

fn read_frame(
    source: &mut dyn BufRead,
    description: &Description,
    stored: PixelFormat,
) -> Result<Option<Picture>> {
    if source.fill_buf()?.is_empty() {
        return Ok(None);
    }
    if !matches!(read_line(source)?.strip_prefix(b"FRAME"), Some([b'\n' | b' ', ..])) {
        return Err(Error::format("it does not start with FRAME; the header's size or C tag may be wrong"));
    }
    let Description { width, height, format, .. } = *description;
    let count = format.sample_count(width, height).ok_or_else(|| Error::limit("the frames are too large"))?;
    let samples = convert::read_words(source, count, stored, u16::from_le).map_err(read_error)?;
    let mut picture = Picture::new(width, height, stored, samples).map_err(Error::format)?;
    if stored != format {
        picture = convert::to_depth(&picture, format.depth())?.into_owned();
    }
    Ok(Some(picture.with_metadata(description.metadata.clone())))
}

fn read_line(source: &mut dyn BufRead) -> Result<Vec<u8>> {
    let mut line = Vec::new();
    source.take(LONGEST_LINE).read_until(b'\n', &mut line)?;
    match line.last() {
        Some(b'\n') => Ok(line),
        _ if line.len() as u64 == LONGEST_LINE => {
            Err(Error::limit(format!("a line is over {LONGEST_LINE} bytes")))
        }
        _ => Err(cut_short()),
    }
}

fn parse_header(line: &[u8], limits: &Limits) -> Result<(Description, PixelFormat)> {
    let mut tags = words(line);
    if tags.next() != Some(MAGIC.as_bytes()) {
        return Err(Error::format("this is not a Y4M stream"));
    }
    let (mut width, mut height, mut rate, mut others) = (None, None, (0, 0), Vec::new());
    for tag in tags {
        let value = String::from_utf8_lossy(&tag[1..]);
        let malformed = || Error::format(format!("the tag {} is malformed", tag.escape_ascii()));
        let number = |digits: &str| digits.parse::<u32>().map_err(|_| malformed());
        match tag[0] {
            b'W' => width = Some(number(&value)?),
            b'H' => height = Some(number(&value)?),
            b'F' => {
                let (frames, seconds) = value.split_once(':').ok_or_else(malformed)?;
                rate = (number(frames)?, number(seconds)?);
            }
            _ => others.push(tag),
        }
    }
    let (width, height) =
        width.zip(height).ok_or_else(|| Error::format("the header has no W or no H tag"))?;
    let (width, height) = checked_size(width, height, limits)?;
    let mut tags = Y4mTags(others);
    let stored = tags.format()?;
    let format = tags.take_real_format(stored);
    let mut description = Description::new(width, height, format).with_frame_rate(rate.0, rate.1);
    if !tags.0.is_empty() {
        description.metadata.set(Tag::Y4M, tags.0.join(&b' '));
    }
    Ok((description, stored))
}

/// Writes a Y4M stream, one frame at a time.
///
/// ```
/// use orthocodec::media::Y4mWriter;
/// use orthocodec::{Description, Picture, PixelFormat, Samples};
///
/// let frame = Picture::new(2, 1, PixelFormat::GREY8, Samples::U8(b"ab".to_vec()))?;
/// let mut writer = Y4mWriter::new(Vec::new(), &Description::of(&frame).with_frame_rate(25, 1))?;
/// writer.push(&frame)?;
/// assert_eq!(writer.finish()?, b"YUV4MPEG2 W2 H1 F25:1 Cmono\nFRAME\nab");
/// # Ok::<(), orthocodec::Error>(())
/// ```
#[derive(Debug)]
pub struct Y4mWriter<W> {
    sink: W,
    shape: (usize, usize, PixelFormat),
    stored_depth: u8,
}

impl<W: Write> Y4mWriter<W> {
    /// Writes the header, with the tags of the stream that the description came from.
    /// Y4M holds grey and YUV, without alpha: see [`VideoFormat::nearest`](super::VideoFormat::nearest).
    ///
    /// Other programs would misread a depth such as grey's 14 bits. Unless the tags name it, it is widened
    /// and noted in a tag, by which [`Y4mReader`] gives the very samples back.
    pub fn new(mut sink: W, description: &Description) -> Result<Self> {
        let Description { width, height, format, .. } = *description;
        let (frames, seconds) = description.frame_rate.unwrap_or((0, 0));
        let (tags, stored_depth) = Y4mTags::of(&description.metadata).for_stream(format)?;
        write!(sink, "{MAGIC} W{width} H{height} F{frames}:{seconds}")?;
        sink.write_all(&[&tags[..], b"\n"].concat())?;
        Ok(Self { sink, shape: (width, height, format), stored_depth })
    }

    /// Whether ffmpeg knows the depth that the stream has. It takes any other for 8 bits.
    pub fn is_portable(&self) -> bool {
        PixelFormat::new(self.shape.2.layout(), self.stored_depth)
            .is_ok_and(|stored| portable_depth(stored) == self.stored_depth)
    }

    /// Writes the next frame.
    pub fn push(&mut self, frame: &Picture) -> Result<()> {
        if (frame.width(), frame.height(), frame.format()) != self.shape {
            return Err(Error::parameter("a frame differs in size or format from the header"));
        }
        self.sink.write_all(FRAME)?;
        convert::write_words(
            convert::to_depth(frame, self.stored_depth)?.samples(),
            u16::to_le,
            &mut self.sink,
        )?;
        // A player at the other end of a pipe wants the whole frame now.
        Ok(self.sink.flush()?)
    }

    /// Flushes the stream and gives it back.
    pub fn finish(mut self) -> Result<W> {
        self.sink.flush()?;
        Ok(self.sink)
    }
}
