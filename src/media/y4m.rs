//! YUV4MPEG2: a line of tags, then each frame as a `FRAME` line and raw planes.
//!
//! Size and frame rate become fields of the [`Description`]. The other tags travel in its metadata,
//! as they were written.

use std::io::{BufRead, Read, Write};

use super::convert;
use super::loaded::{checked_size, read_error};
use crate::error::cut_short;
use crate::{Description, Error, Layout, Limits, Metadata, Picture, PixelFormat, Result, Tag};

pub(super) const MAGIC: &str = "YUV4MPEG2";
const FRAME: &[u8] = b"FRAME\n";

/// The header's tags but for `W`, `H` and `F`, with a space between them.
const TAGS: Tag = Tag(*b"Y4MT");

/// The longest header or frame line, in bytes.
const LONGEST_LINE: u64 = 1 << 16;

const LAYOUTS: [(&str, Layout); 4] =
    [("420", Layout::Yuv420), ("422", Layout::Yuv422), ("444", Layout::Yuv444), ("mono", Layout::Grey)];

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
    frame_samples: usize,
    /// The number of the next frame, or `None` after the end or an error.
    next: Option<u64>,
}

impl<R: BufRead> Y4mReader<R> {
    /// Reads the header.
    pub fn new(mut source: R, limits: &Limits) -> Result<Self> {
        let line = read_line(&mut source)?;
        let description = parse_header(&line, limits)?;
        let frame_samples = description.format.sample_count(description.width, description.height);
        let frame_samples = frame_samples.ok_or_else(|| Error::limit("the frames are too large"))?;
        Ok(Self { source, description, frame_samples, next: Some(0) })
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
        let frame = read_frame(&mut self.source, &self.description, self.frame_samples).transpose()?;
        self.next = frame.is_ok().then_some(number + 1);
        Some(frame.map_err(|error| error.about(format_args!("frame {number}"))))
    }
}

fn read_frame(source: &mut dyn BufRead, description: &Description, count: usize) -> Result<Option<Picture>> {
    if source.fill_buf()?.is_empty() {
        return Ok(None);
    }
    if !matches!(read_line(source)?.strip_prefix(b"FRAME"), Some([b'\n' | b' ', ..])) {
        return Err(Error::format("it does not start with FRAME; the header's size or C tag may be wrong"));
    }
    let Description { width, height, format, .. } = *description;
    let samples = convert::read_words(source, count, format, u16::from_le).map_err(read_error)?;
    let picture = Picture::new(width, height, format, samples).map_err(Error::format)?;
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

fn words(line: &[u8]) -> impl Iterator<Item = &[u8]> {
    line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty())
}

fn parse_header(line: &[u8], limits: &Limits) -> Result<Description> {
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
    let mut description =
        Description::new(width, height, named_format(&others)?).with_frame_rate(rate.0, rate.1);
    if !others.is_empty() {
        description.metadata.set(TAGS, others.join(&b' '));
    }
    Ok(description)
}

/// The format that the last `C` tag names.
fn named_format(tags: &[&[u8]]) -> Result<PixelFormat> {
    let name = tags.iter().rev().find_map(|tag| tag.strip_prefix(b"C")).unwrap_or(b"420");
    let format = LAYOUTS.iter().find_map(|&(prefix, layout)| {
        let depth = match (layout, str::from_utf8(name).ok()?.strip_prefix(prefix)?) {
            (_, "") | (Layout::Yuv420, "jpeg" | "mpeg2" | "paldv") => 8,
            (Layout::Grey, depth) => depth.parse().ok()?,
            (_, depth) => depth.strip_prefix('p')?.parse().ok()?,
        };
        PixelFormat::new(layout, depth).ok()
    });
    format.ok_or_else(|| {
        let name = name.escape_ascii();
        Error::format(format!(
            "the layout C{name} is not supported; use 420, 422, 444 or mono, at 8 to 16 bits"
        ))
    })
}

pub(super) fn is_full_range(metadata: &Metadata) -> bool {
    words(metadata.get(TAGS).unwrap_or_default()).any(|tag| tag == b"XCOLORRANGE=FULL")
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
}

impl<W: Write> Y4mWriter<W> {
    /// Writes the header, with the tags of the stream that the description came from.
    /// Y4M holds grey and YUV, without alpha.
    pub fn new(mut sink: W, description: &Description) -> Result<Self> {
        sink.write_all(&header(description)?)?;
        Ok(Self { sink, shape: (description.width, description.height, description.format) })
    }

    /// Writes the next frame.
    pub fn push(&mut self, frame: &Picture) -> Result<()> {
        if (frame.width(), frame.height(), frame.format()) != self.shape {
            return Err(Error::parameter("a frame differs in size or format from the header"));
        }
        self.sink.write_all(FRAME)?;
        Ok(convert::write_words(frame.samples(), u16::to_le, &mut self.sink)?)
    }

    /// Flushes the stream and gives it back.
    pub fn finish(mut self) -> Result<W> {
        self.sink.flush()?;
        Ok(self.sink)
    }
}

fn header(description: &Description) -> Result<Vec<u8>> {
    let Description { width, height, format, .. } = *description;
    let layout = LAYOUTS.iter().find(|&&(_, layout)| layout == format.layout() && !format.has_alpha());
    let (name, layout) = layout
        .ok_or_else(|| Error::parameter(format!("Y4M holds grey and YUV without alpha, not {format}")))?;
    let own_tag = match (layout, format.depth()) {
        (_, 8) => format!("C{name}"),
        (Layout::Grey, depth) => format!("C{name}{depth}"),
        (_, depth) => format!("C{name}p{depth}"),
    };
    let (frames, seconds) = description.frame_rate.unwrap_or((0, 0));
    let start = format!("{MAGIC} W{width} H{height} F{frames}:{seconds}");
    // Metadata can come from anywhere, so it is not allowed to contradict the samples.
    let kept =
        words(description.metadata.get(TAGS).unwrap_or_default()).filter(|tag| !b"WHF".contains(&tag[0]));
    let mut tags: Vec<&[u8]> = std::iter::once(start.as_bytes()).chain(kept).collect();
    if named_format(&tags).ok() != Some(format) {
        tags.retain(|tag| tag[0] != b'C');
        tags.push(own_tag.as_bytes());
    }
    Ok([tags.join(&b' '), vec![b'\n']].concat())
}
