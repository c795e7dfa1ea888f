//! A file: magic, version, a header, and then one picture, or groups of pictures (GOPs) and an end.

use std::io::Write;
use std::ops::Range;

use super::chunk::{
    Chunk, ChunkParser, END_TAG, KEY_TAG, Parsed, take_string, take_varint, write_chunk, write_string,
    write_varint,
};
use super::header::MAX_FIELD_BYTES;
use super::sound::{SoundPacket, read_packets, write_packets};
use super::toolset::LATEST_VERSION;
use super::{Coder, Header, Overhead, Step};
use crate::error::{cut_short, damaged, made_by_newer};
use crate::{Error, Limits, Result};

pub(crate) const MAGIC: [u8; 4] = *b"\x8aORT";

const HEADER: u8 = b'H';
const PREVIEW: u8 = b'p';
const PICTURE: u8 = b'P';
const SOUND: u8 = b's';
const KEY: u8 = KEY_TAG[0];
const PREDICTED: u8 = b'R';
const END: u8 = END_TAG[0];

/// Consecutive frames that are coded together.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Gop<'a> {
    /// A key GOP stands alone. Any other follows from the frame before it.
    pub key: bool,
    pub frames: usize,
    pub step: Step,
    pub payload: &'a [u8],
}

impl Header {
    /// The most frames in a GOP: 32, or fewer if they are large, since a decoder holds them all.
    pub fn longest_gop(&self) -> usize {
        ((1 << 28) / self.geometry().pixels()).clamp(1, 32)
    }

    /// Whether a key GOP may have more than one frame.
    pub fn has_leading_frames(&self) -> bool {
        self.tools.leading_frames && self.is_video() && self.coder == Coder::Adaptive
    }
}

pub(crate) struct ContainerWriter<W> {
    output: W,
    video: bool,
    has_leading_frames: bool,
    frames: u64,
    bytes: u64,
    pub sound_bytes: u64,
}

impl<W: Write> ContainerWriter<W> {
    pub fn new(mut output: W, header: &Header) -> Result<Self> {
        output.write_all(&MAGIC)?;
        output.write_all(&[header.tools.version()])?;
        let bytes = MAGIC.len() as u64 + 1 + write_chunk(&mut output, &[HEADER], &[&header.write()])?;
        let (video, has_leading_frames) = (header.is_video(), header.has_leading_frames());
        Ok(Self { output, video, has_leading_frames, frames: 0, bytes, sound_bytes: 0 })
    }

    /// `extras` are the alpha and the outliers, each if the header says that there is such a thing. The payload goes
    /// on in `rest`, which saves joining large pieces first.
    pub fn write_gop(&mut self, gop: &Gop, extras: [Option<&[u8]>; 2], rest: &[Vec<u8>]) -> Result<()> {
        let mut fields = Vec::new();
        if self.video {
            write_varint(&mut fields, self.frames);
        }
        if !gop.key || self.has_leading_frames {
            write_varint(&mut fields, gop.frames as u64);
        }
        write_varint(&mut fields, gop.step.code().into());
        let [alpha, outliers] = extras;
        outliers.into_iter().for_each(|outliers| write_string(&mut fields, outliers));
        alpha.into_iter().for_each(|alpha| write_varint(&mut fields, alpha.len() as u64));
        let tag: &[u8] = match (self.video, gop.key) {
            (false, _) => &[PICTURE],
            (true, true) => KEY_TAG,
            (true, false) => &[PREDICTED],
        };
        let mut body = vec![&fields, alpha.unwrap_or_default(), gop.payload];
        body.extend(rest.iter().map(Vec::as_slice));
        self.bytes += write_chunk(&mut self.output, tag, &body)?;
        self.frames += gop.frames as u64;
        Ok(())
    }

    pub fn write_sound(&mut self, packets: &[SoundPacket]) -> Result<()> {
        self.sound_bytes += write_chunk(&mut self.output, &[SOUND], &[&write_packets(packets)])?;
        Ok(())
    }

    /// The frames written so far.
    pub fn frames(&self) -> u64 {
        self.frames
    }

    pub fn flush(&mut self) -> Result<()> {
        Ok(self.output.flush()?)
    }

    /// The bytes written so far, but for those of sound.
    pub fn bytes(&self) -> u64 {
        self.bytes
    }

    pub fn finish(mut self) -> Result<W> {
        if self.video {
            let mut frames = Vec::new();
            write_varint(&mut frames, self.frames);
            write_chunk(&mut self.output, END_TAG, &[&frames])?;
        }
        self.output.flush()?;
        Ok(self.output)
    }
}

/// The whole file of a picture without alpha or outliers, whose payload is these pieces.
pub(crate) fn write_still<W: Write>(output: W, header: &Header, step: Step, pieces: &[Vec<u8>]) -> Result<W> {
    let mut container = ContainerWriter::new(output, header)?;
    container.write_gop(&Gop { key: true, frames: 1, step, payload: &[] }, [None; 2], pieces)?;
    container.finish()
}

/// Puts a preview, which is a file of its own, after the header of a picture's file.
pub(crate) fn add_preview(file: &mut Vec<u8>, preview: &[u8]) -> Result<()> {
    let (mut rest, mut chunk) = (&file[MAGIC.len() + 2..], Vec::new());
    take_string(&mut rest)?;
    let at = file.len() - rest.len() + size_of::<u32>();
    write_chunk(&mut chunk, &[PREVIEW], &[preview])?;
    file.splice(at..at, chunk);
    Ok(())
}

/// What follows the header.
#[derive(Debug)]
pub(crate) enum Item {
    Gop(StoredGop),
    /// With the number of frames in the video.
    End(u64),
}

/// A GOP as it was read.
#[derive(Debug)]
pub(crate) struct StoredGop {
    /// The number of its first frame.
    pub first: u64,
    pub key: bool,
    pub frames: usize,
    pub step: Step,
    chunk: Chunk,
    /// Where these lie in the body. The colours follow the alpha.
    outliers: Range<usize>,
    alpha: Range<usize>,
}

impl StoredGop {
    pub fn colour(&self) -> Gop<'_> {
        Gop {
            key: self.key,
            frames: self.frames,
            step: self.step,
            payload: &self.chunk.body()[self.alpha.end..],
        }
    }

    pub fn alpha(&self) -> Gop<'_> {
        Gop { payload: &self.chunk.body()[self.alpha.clone()], ..self.colour() }
    }

    pub fn outliers(&self) -> &[u8] {
        &self.chunk.body()[self.outliers.clone()]
    }

    /// The number of the frame after its last.
    pub fn end(&self) -> u64 {
        self.first + self.frames as u64
    }
}

pub(crate) struct ContainerParser {
    pub chunks: ChunkParser,
    header: Header,
    header_length: u64,
    /// Where the chunk that was last tried begins.
    tried: u64,
    preview: Option<Chunk>,
    tracks: usize,
    /// The packets that have been passed, until they are taken.
    pub sound: Vec<SoundPacket>,
}

impl ContainerParser {
    /// Takes over the `chunks` once they hold the header.
    pub fn new(chunks: &mut ChunkParser, limits: &Limits) -> Parsed<Self> {
        let version = match chunks.peek(MAGIC.len() + 1)? {
            [] => Err(Error::format("the file is empty")),
            [magic @ .., version @ 1..=LATEST_VERSION] if magic == MAGIC => Ok(*version),
            [magic @ .., version] if magic == MAGIC && *version > LATEST_VERSION => {
                Err(made_by_newer(format!("it is of format version {version}")))
            }
            start if MAGIC.starts_with(start) => Err(cut_short()),
            _ => Err(Error::format("this is not a file made by `codec encode`")),
        }?;
        let chunk = chunks.next(MAGIC.len() + 1, |kind, length| match kind {
            HEADER => limits.check_metadata(
                usize::try_from(length).unwrap_or(usize::MAX).saturating_sub(MAX_FIELD_BYTES),
            ),
            _ => Err(damaged("it has no header")),
        })?;
        let (header, header_length) =
            (Header::read(version, chunk.body(), limits)?, Header::stored_length(chunk.body().len()));
        let tracks = header.description.track_entries().count();
        Ok(Self {
            chunks: std::mem::take(chunks),
            tracks,
            sound: Vec::new(),
            header,
            header_length,
            tried: 0,
            preview: None,
        })
    }

    pub fn header(&self) -> &Header {
        &self.header
    }

    pub fn overhead(&self) -> Overhead {
        self.header.overhead(Some(self.header_length))
    }

    /// The file in a picture's preview, if it has one. That is known as soon as its own bytes are in.
    pub fn preview(&mut self) -> Parsed<Option<&[u8]>> {
        let is_next = self.tried == 0 && self.preview.is_none() && !self.header.is_video();
        if is_next && self.chunks.peek(1)? == [PREVIEW] {
            self.preview = Some(self.chunks.next(0, |_, _| Ok(()))?);
        }
        Ok(self.preview.as_ref().map(Chunk::body))
    }

    /// Passes the chunks of sound that come next.
    pub fn read_sound(&mut self) -> Parsed<()> {
        while self.tracks > 0 && self.chunks.peek(1)? == [SOUND] {
            self.tried = self.chunks.position;
            let chunk = self.chunks.next(0, |_, _| Ok(()))?;
            self.sound.extend(read_packets(chunk.body(), self.tracks)?);
        }
        Ok(())
    }

    /// The next GOP or the end, passing over chunks that are marked as skippable.
    pub fn next(&mut self) -> Parsed<Item> {
        // No coder comes near 64 bytes for a pixel, but anything may follow the picture in a JPEG file.
        let pixels = self.header.geometry().pixels() as u64 * self.header.longest_gop() as u64;
        let longest = if self.header.coder == Coder::Jpeg { u64::MAX } else { 64 * pixels + (16 << 20) };
        let check_length = |kind: u8, length| {
            let is_skippable = kind.is_ascii_lowercase();
            if length <= longest || is_skippable { Ok(()) } else { Err(damaged("a chunk is too long")) }
        };
        self.preview()?;
        loop {
            self.read_sound()?;
            self.tried = self.chunks.position;
            let chunk = self.chunks.next(0, check_length)?;
            return Ok(match (chunk.kind, self.header.is_video()) {
                (b'a'..=b'z', _) => continue,
                (PICTURE, false) | (KEY | PREDICTED, true) => self.parse_gop(chunk).map(Item::Gop),
                (END, true) => take_varint(&mut chunk.body()).map(Item::End),
                (HEADER | PICTURE | KEY | PREDICTED | END, _) => Err(damaged("a chunk is out of place")),
                _ => Err(made_by_newer("it has a chunk of an unknown kind")),
            }?);
        }
    }

    /// Checks that nothing has followed the picture, or the end of the video.
    pub fn check_exhausted(&self) -> Result<()> {
        if self.chunks.rest().is_empty() { Ok(()) } else { Err(damaged("there are bytes after its end")) }
    }

    /// After a failure, moves to what may be a key GOP or the end. `false` if there is none.
    pub fn resynchronise(&mut self) -> Parsed<bool> {
        self.chunks.skip(usize::from(self.chunks.position == self.tried));
        self.chunks.find_tag()
    }

    fn parse_gop(&self, chunk: Chunk) -> Result<StoredGop> {
        let (mut rest, key) = (chunk.body(), chunk.kind != PREDICTED);
        let first = if self.header.is_video() { take_varint(&mut rest)? } else { 0 };
        let frames = if key && !self.header.has_leading_frames() { 1 } else { take_varint(&mut rest)? };
        let step = Step::from_code(take_varint(&mut rest)?);
        let invalid = || damaged("a group of pictures has an invalid field");
        let step =
            step.filter(|_| (1..=self.header.longest_gop() as u64).contains(&frames)).ok_or_else(invalid)?;
        let mut extra = |is_there: bool| {
            let length = if is_there { take_string(&mut rest).map_err(|_| invalid())?.len() } else { 0 };
            let end = chunk.body().len() - rest.len();
            Ok::<_, Error>(end - length..end)
        };
        let (outliers, alpha) =
            (extra(self.header.tools.outliers)?, extra(self.header.description.format.has_alpha())?);
        Ok(StoredGop { first, key, frames: frames as usize, step, chunk, outliers, alpha })
    }
}
