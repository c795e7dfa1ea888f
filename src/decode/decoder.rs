//! The public decoder that reads: frames on demand from a file or a pipe.

use std::fmt;
use std::io::{BufReader, Read, Write};
use std::ops::Range;

use super::adaptive::AdaptiveDecoder;
use super::fast::FastDecoder;
use super::frames::Frames;
use super::jpeg;
use super::trace::CodedBlock;
use crate::format::{ChunkParser, Coder, ContainerParser, Header, Parsed, Stall};
use crate::picture::Region;
use crate::tasks::cancel;
use crate::{
    Description, Error, Frame, Info, Limits, Metadata, OutputStage, Overhead, Picture, Result, SoundPacket,
};

/// Decodes a picture, or the first frame of a video, within the default [`Limits`].
///
/// ```
/// use orthocodec::{Encoder, Picture, PixelFormat, Samples};
///
/// let picture = Picture::new(16, 16, PixelFormat::GREY8, Samples::U8((0..=255).collect()))?;
/// let file = Encoder::new().encode(&picture)?;
/// assert_eq!(orthocodec::decode(&file)?.width(), 16);
/// # Ok::<(), orthocodec::Error>(())
/// ```
pub fn decode(file: &[u8]) -> Result<Picture> {
    Decoder::new(file)?.next_frame()?.ok_or_else(|| Error::format("the video has no frames"))
}

/// Reads a picture or a video from a file or a pipe. Memory does not grow with a video's length.
///
/// A still picture is a video of one frame. Frames count from 0. After an error, the decoder gives
/// nothing but errors; to get past damage, see [`salvage`](Self::salvage).
///
/// ```
/// # use orthocodec::{Decoder, Description, Encoder, Picture, PixelFormat, Samples};
/// # let description = Description::new(16, 16, PixelFormat::GREY8).with_frame_rate(25, 1);
/// # let mut video = Encoder::new().video(description, Vec::new())?;
/// # for shade in 0..10 {
/// #     video.push(Picture::new(16, 16, PixelFormat::GREY8, Samples::U8(vec![shade; 256]))?)?;
/// # }
/// # let ten_frames = video.finish()?;
/// let mut decoder = Decoder::new(ten_frames.as_slice())?;
/// decoder.skip_to(7)?;
/// let mut frames = 0;
/// while let Some(frame) = decoder.next_frame()? {
///     assert_eq!(frame.width(), decoder.description().width);
///     frames += 1;
/// }
/// assert_eq!(frames, 3);
/// # Ok::<(), orthocodec::Error>(())
/// ```
pub struct Decoder<R> {
    input: BufReader<R>,
    frames: Frames,
}

impl<R: Read> fmt::Debug for Decoder<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decoder").field("description", self.description()).finish_non_exhaustive()
    }
}

impl<R: Read> Decoder<R> {
    /// Reads the header, within the default [`Limits`].
    pub fn new(input: R) -> Result<Self> {
        Self::with_limits(input, &Limits::default())
    }

    /// Reads the header, and refuses a file that is past the limits.
    pub fn with_limits(input: R, limits: &Limits) -> Result<Self> {
        let (mut input, mut chunks) = (BufReader::new(input), ChunkParser::default());
        loop {
            match ContainerParser::new(&mut chunks, limits) {
                Ok(container) => return Ok(Self { input, frames: Frames::new(container, jpeg::picture)? }),
                Err(Stall::Starved(count)) => chunks.pull(&mut input, count)?,
                Err(Stall::Failed(error)) => return Err(error),
            }
        }
    }

    /// What the file holds.
    pub fn description(&self) -> &Description {
        &self.frames.header().description
    }

    /// Whether it gives the very samples, or the very JPEG file, that were encoded.
    pub fn is_lossless(&self) -> bool {
        let header = self.frames.header();
        !header.coder.is_lossy() && header.tools.reshaping.is_none()
    }

    /// Whether [`read_jpeg`](Self::read_jpeg) has a file to give.
    pub fn holds_jpeg(&self) -> bool {
        self.header().tools.jpeg.is_some()
    }

    /// Whether the picture is better taken from that file, by [`media::read_with_programs`](crate::media::read_with_programs). The
    /// decoder has none for a rare or damaged one, and converts CMYK without its profile.
    pub fn lacks_jpeg_picture(&self) -> bool {
        self.header().tools.jpeg.is_some_and(|kept| kept.strength.is_none() || kept.has_ink_profile)
    }

    /// The bytes that [`media::encode_jpeg`](crate::media::encode_jpeg) was given, in place of their picture.
    pub fn read_jpeg(&mut self) -> Result<Vec<u8>> {
        self.pull(Frames::read_jpeg)
    }

    /// What the file spends on its matrices and its metadata.
    pub fn overhead(&self) -> Overhead {
        self.frames.gops.container.overhead()
    }

    /// Whether to pass over a video's damaged frames, and those predicted from them, rather than
    /// fail. [`lost`](Self::lost) says which they were. For a picture that is damaged or cut short, its preview is given, enlarged.
    pub fn salvage(&mut self, salvage: bool) {
        self.frames.gops.salvage = salvage;
    }

    /// Whether a large picture's preview, if it has one, is given as a frame before it. Only the start of the file is read for that.
    /// It passes through the output stage, but is never enlarged. [`write_rows`](Self::write_rows) takes no notice.
    ///
    /// ```
    /// # use orthocodec::{Decoder, Encoder, OutputStage, media};
    /// # let file = Encoder::new().encode(&media::open("assets/sample.png")?)?;
    /// let mut decoder = Decoder::new(file.as_slice())?;
    /// decoder.preview(true);
    /// decoder.set_output(OutputStage::new().fit(128, 128))?;
    /// let thumbnail = decoder.next_frame()?.unwrap();
    /// assert_eq!(thumbnail.width(), 128);
    /// # Ok::<(), orthocodec::Error>(())
    /// ```
    pub fn preview(&mut self, preview: bool) {
        self.frames.gives_preview = preview;
    }

    /// The frames that salvaging has passed over so far. The last range ends at `u64::MAX` if the
    /// end of the file is missing.
    pub fn lost(&self) -> &[Range<u64>] {
        &self.frames.gops.lost
    }

    /// Crops, scales or converts the frames that are given from here on. It fails if the stage does not suit the file.
    pub fn set_output(&mut self, stage: OutputStage) -> Result<()> {
        self.frames.set_output(stage)
    }

    /// The next frame with its time and colour, or `None` after the last.
    pub fn read_frame(&mut self) -> Result<Option<Frame>> {
        self.pull(Frames::next)
    }

    /// The next frame's picture alone. A still picture comes with its metadata; a video's
    /// is in its [`description`](Self::description) only.
    pub fn next_frame(&mut self) -> Result<Option<Picture>> {
        Ok(self.read_frame()?.map(|frame| match frame.duration {
            Some(_) => frame.picture.with_metadata(Metadata::default()),
            None => frame.picture,
        }))
    }

    /// How many frames are decoded already, so that [`next_frame`](Self::next_frame) gives them without reading.
    pub fn frames_ready(&self) -> usize {
        self.frames.ready()
    }

    /// Moves forward so that `frame` is the next. Only the frames since the key frame before it are
    /// decoded. It is an error if there is no such frame, or if it has been passed.
    pub fn skip_to(&mut self, frame: u64) -> Result<()> {
        self.pull(|frames| frames.skip_to(frame))
    }

    /// Writes the samples of a still 8-bit picture, in the order of [`Samples`](crate::Samples), to a file or into a
    /// `&mut [u8]`. For lossy grey or RGB without halved chroma, this is quicker than
    /// [`next_frame`](Self::next_frame) and never holds all its colours.
    ///
    /// ```
    /// # use orthocodec::{Decoder, Encoder, Picture, PixelFormat, Samples};
    /// # let file = Encoder::new().encode(&Picture::new(16, 8, PixelFormat::GREY8, Samples::U8(vec![9; 128]))?)?;
    /// let mut pgm = b"P5 16 8 255\n".to_vec();
    /// Decoder::new(file.as_slice())?.write_rows(&mut pgm)?;
    /// assert_eq!(pgm.len(), 12 + 16 * 8);
    /// # Ok::<(), orthocodec::Error>(())
    /// ```
    pub fn write_rows(&mut self, output: &mut (impl Write + Send)) -> Result<()> {
        self.pull(|frames| frames.write_rows(output))
    }

    /// The number of frames in the file, which is read to its end and not decoded.
    pub fn count_frames(mut self) -> Result<u64> {
        while self.pass_gop()?.is_some() {}
        Ok(self.frames.gops.next_frame)
    }

    /// The rest of a video's sound, without decoding its frames.
    pub fn into_sound(mut self) -> impl Iterator<Item = Result<SoundPacket>> {
        std::iter::from_fn(move || self.pass_gop().transpose()).flat_map(|packets| match packets {
            Ok(packets) => packets.into_iter().map(Ok).collect(),
            Err(error) => vec![Err(error)],
        })
    }

    /// Gives the sound that came with the next GOP.
    fn pass_gop(&mut self) -> Result<Option<Vec<SoundPacket>>> {
        let gop = self.pull(|frames| frames.gops.next())?;
        Ok(gop.map(|_| std::mem::take(&mut self.frames.gops.container.sound)))
    }

    /// Decodes the rest of the file, and says how it was coded.
    pub fn inspect(mut self) -> Result<Info> {
        let mut info = Info::new(self.frames.header(), self.overhead());
        info.statistics.add_bits("header", 8.0 * self.frames.gops.container.chunks.position as f64);
        self.pull(|frames| frames.inspect(&mut info))?;
        info.bytes = self.frames.gops.container.chunks.position;
        let counted: f64 = info.statistics.bits.values().sum();
        info.statistics.add_bits("container", 8.0 * info.bytes as f64 - counted);
        Ok(info)
    }

    pub(crate) fn header(&self) -> &Header {
        self.frames.header()
    }

    /// The blocks of a still picture that touch a region of it as it is coded, which for a thin picture is folded. A lossless
    /// file has none.
    pub(crate) fn trace(&mut self, region: &Region) -> Result<Vec<CodedBlock>> {
        let Some(gop) = self.pull(|frames| frames.gops.next())? else { return Ok(Vec::new()) };
        let header = &*self.header().coded();
        let blocks = match header.coder {
            Coder::Fast => FastDecoder::new(header)?.trace(&gop.colour(), region)?,
            Coder::Adaptive => AdaptiveDecoder::new(header)?.trace(&gop.colour(), region)?,
            Coder::Lossless | Coder::Jpeg => Vec::new(),
        };
        cancel::check().map(|()| blocks)
    }

    /// Reads only what `action` needs, so that a live video is not kept waiting.
    fn pull<T>(&mut self, mut action: impl FnMut(&mut Frames) -> Parsed<T>) -> Result<T> {
        loop {
            let count = match action(&mut self.frames) {
                Ok(done) => return Ok(done),
                Err(Stall::Starved(count)) => count,
                Err(Stall::Failed(error)) => return Err(error),
            };
            // One more byte shows whether a picture's file ends with it.
            let (count, gops) =
                (count.saturating_add((!self.frames.header().is_video()).into()), &mut self.frames.gops);
            if let Err(error) = gops.container.chunks.pull(&mut self.input, count) {
                self.frames.failed = true;
                gops.fail_next(error.into())?;
            }
        }
    }
}
