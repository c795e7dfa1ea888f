//! The public decoder: frames on demand from anything that can be read.

use std::collections::VecDeque;
use std::fmt;
use std::io::{Read, Write};
use std::ops::Range;

use super::adaptive::AdaptiveDecoder;
use super::channels::ChannelDecoders;
use super::fast::FastDecoder;
use super::gops::Gops;
use crate::format::{Coder, ContainerReader, Header, StoredGop};
use crate::{Description, Error, Info, Limits, Overhead, Picture, Result, Samples};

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
    gops: Gops<R>,
    /// Made for the first GOP that is decoded.
    coders: Option<ChannelDecoders>,
    /// Read in seeking, and not yet decoded.
    waiting: VecDeque<StoredGop>,
    /// Decoded and not yet given out, with their numbers.
    ready: VecDeque<(u64, Picture)>,
    /// No frame before this is given out.
    wanted: u64,
    failed: bool,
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
        let gops = Gops::new(ContainerReader::new(input, limits)?);
        let (waiting, ready) = Default::default();
        Ok(Self { gops, coders: None, waiting, ready, wanted: 0, failed: false })
    }

    /// What the file holds.
    pub fn description(&self) -> &Description {
        &self.header().description
    }

    /// What the file spends on its matrices and its metadata.
    pub fn overhead(&self) -> Overhead {
        self.gops.container.overhead()
    }

    /// Whether to pass over a video's damaged frames, and those predicted from them, rather than
    /// fail. [`lost`](Self::lost) says which they were.
    pub fn salvage(&mut self, salvage: bool) {
        self.gops.salvage = salvage;
    }

    /// The frames that salvaging has passed over so far. The last range ends at `u64::MAX` if the
    /// end of the file is missing.
    pub fn lost(&self) -> &[Range<u64>] {
        &self.gops.lost
    }

    /// The next frame, or `None` after the last. A still picture comes with its metadata; a video's
    /// is in its [`description`](Self::description) only.
    pub fn next_frame(&mut self) -> Result<Option<Picture>> {
        loop {
            match self.ready.pop_front() {
                Some((number, _)) if number < self.wanted => {}
                Some((number, frame)) => {
                    self.wanted = number + 1;
                    let metadata = (!self.header().is_video()).then(|| self.description().metadata.clone());
                    return Ok(Some(frame.with_metadata(metadata.unwrap_or_default())));
                }
                None if self.decode_gop(ChannelDecoders::decode)?.is_none() => return Ok(None),
                None => {}
            }
        }
    }

    /// How many frames are decoded already, so that [`next_frame`](Self::next_frame) gives them without reading.
    pub fn frames_ready(&self) -> usize {
        self.ready.iter().filter(|&&(number, _)| number >= self.wanted).count()
    }

    /// Moves forward so that `frame` is the next. Only the frames since the key frame before it are
    /// decoded. It is an error if there is no such frame, or if it has been passed.
    pub fn skip_to(&mut self, frame: u64) -> Result<()> {
        if frame < self.wanted {
            return Err(Error::parameter(format!("frame {frame} has been passed already")));
        }
        self.wanted = frame;
        while self.gops.next_frame <= frame {
            let Some(gop) = self.guarded(|decoder| decoder.gops.next())? else {
                let frames = self.gops.next_frame;
                return Err(Error::parameter(format!(
                    "there is no frame {frame}: the file has {frames}, from 0"
                )));
            };
            if gop.key {
                self.waiting.clear();
            }
            self.waiting.push_back(gop);
        }
        Ok(())
    }

    /// Writes the samples of a still 8-bit picture, in the order of [`Samples`]. For lossy grey or RGB
    /// without alpha or halved chroma, this is quicker than [`next_frame`](Self::next_frame) and never
    /// holds the whole picture.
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
        let (header, format) = (self.header(), self.description().format);
        if header.is_video() || format.depth() != 8 || self.gops.next_frame > 0 {
            return Err(Error::parameter("only a still 8-bit picture can be written as rows, and only once"));
        }
        if header.coder == Coder::Lossless || header.halved || format.has_alpha() || format.layout().is_yuv()
        {
            if let Some(Samples::U8(samples)) = self.next_frame()?.map(Picture::into_samples) {
                output.write_all(&samples)?;
            }
            return Ok(());
        }
        self.guarded(|decoder| match (decoder.gops.next()?, decoder.header()) {
            (None, _) => Ok(()),
            (Some(gop), header) if header.coder == Coder::Fast => {
                FastDecoder::new(header)?.write_rows(&gop.colour(), output)
            }
            (Some(gop), header) => AdaptiveDecoder::new(header)?.write_rows(&gop.colour(), output),
        })
    }

    /// Decodes the rest of the file, and says how it was coded.
    pub fn inspect(mut self) -> Result<Info> {
        let mut info = Info::new(self.header(), self.overhead());
        info.statistics.add_bits("header", 8.0 * self.gops.container.position() as f64);
        while let Some(gop) = self.decode_gop(|coders, gop| coders.inspect(gop, &mut info.statistics))? {
            self.ready.clear();
            info.count(&gop.colour());
        }
        info.bytes = self.gops.container.position();
        let counted: f64 = info.statistics.bits.values().sum();
        info.statistics.add_bits("container", 8.0 * info.bytes as f64 - counted);
        Ok(info)
    }

    fn header(&self) -> &Header {
        self.gops.container.header()
    }

    /// Decodes the next GOP into `ready`.
    fn decode_gop(
        &mut self,
        decode: impl FnOnce(&mut ChannelDecoders, &StoredGop) -> Result<Vec<Picture>>,
    ) -> Result<Option<StoredGop>> {
        self.guarded(|decoder| {
            let waiting = decoder.waiting.pop_front();
            let Some(gop) = waiting.map_or_else(|| decoder.gops.next(), |gop| Ok(Some(gop)))? else {
                return Ok(None);
            };
            let coders = match &mut decoder.coders {
                Some(coders) => coders,
                none => none.insert(ChannelDecoders::new(decoder.gops.container.header())?),
            };
            match decode(coders, &gop) {
                Ok(frames) => decoder.ready.extend((gop.first..).zip(frames)),
                Err(error) => {
                    decoder.waiting.clear();
                    decoder.gops.fail(gop.first..gop.end(), error)?;
                }
            }
            Ok(Some(gop))
        })
    }

    /// Keeps one failure from being followed by frames that look right and are not.
    fn guarded<T>(&mut self, action: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.failed {
            return Err(Error::format("decoding has failed already"));
        }
        let outcome = action(self);
        self.failed = outcome.is_err();
        outcome
    }
}
