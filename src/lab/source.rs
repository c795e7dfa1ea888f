//! What is measured: a picture, or a clip that can be read many times over.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use crate::media::{Y4mReader, Y4mWriter};
use crate::{Description, Error, Limits, Picture, Result, Samples};

/// Gives the source at a path. If it cannot, it tells the user why and gives `None`.
pub(super) type Opener<'a> = &'a (dyn Fn(&Path) -> Option<Source> + Sync);

/// A picture or a video to compress: [`Source::from`] a [`Picture`], or [`Source::video`].
#[derive(Clone, Debug)]
pub struct Source {
    pub(super) description: Description,
    pub(super) frames: u64,
    pub(super) content: Content,
}

#[derive(Clone, Debug)]
pub(super) enum Content {
    Picture(Picture),
    Clip(Clip),
}

/// Y4M on disk, so that memory does not depend on the length, in a file without a name, so that an
/// interrupt leaves nothing behind. Each clone reads from a position of its own.
#[derive(Clone, Debug)]
pub(super) struct Clip {
    file: Arc<Mutex<File>>,
    position: u64,
}

impl Clip {
    pub fn frames(&self) -> Result<Y4mReader<BufReader<Self>>> {
        Y4mReader::new(BufReader::new(self.clone()), &no_limits())
    }
}

impl Read for Clip {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        file.seek(SeekFrom::Start(self.position))?;
        file.read(buffer).inspect(|&count| self.position += count as u64)
    }
}

impl Source {
    /// Copies a video's frames to a temporary file.
    pub fn video(
        description: &Description,
        frames: impl IntoIterator<Item = Result<Picture>>,
    ) -> Result<Self> {
        let file = tempfile::tempfile()?;
        let mut writer = Y4mWriter::new(BufWriter::new(&file), description)?;
        let mut count = 0;
        for frame in frames {
            writer.push(&frame?)?;
            count += 1;
        }
        writer.finish()?.flush()?;
        if count == 0 {
            return Err(Error::format("the video has no frames"));
        }
        Ok(Self {
            description: description.clone(),
            frames: count,
            content: Content::Clip(Clip { file: Arc::new(Mutex::new(file)), position: 0 }),
        })
    }

    /// The frames; a picture is one.
    pub(super) fn frames(&self) -> Result<Box<dyn Iterator<Item = Result<Picture>>>> {
        Ok(match &self.content {
            Content::Picture(picture) => Box::new(std::iter::once(Ok(picture.clone()))),
            Content::Clip(clip) => Box::new(clip.frames()?),
        })
    }

    /// The top and bottom of a picture, or the start and end of a video.
    pub(super) fn halves(&self) -> Result<[Self; 2]> {
        let Description { width, height, .. } = self.description;
        match &self.content {
            // A cut on the grid of the largest blocks keeps both halves on that grid.
            Content::Picture(picture) if height >= 128 && !picture.format().layout().is_yuv() => {
                let top = height / 128 * 64;
                Ok([
                    crop(picture, [0, 0], [width, top])?.into(),
                    crop(picture, [0, top], [width, height - top])?.into(),
                ])
            }
            Content::Clip(_) if self.frames >= 2 => {
                let mut frames = self.frames()?;
                let first = Self::video(&self.description, frames.by_ref().take(self.frames as usize / 2))?;
                Ok([first, Self::video(&self.description, frames)?])
            }
            _ => Err(Error::format("one input this small cannot be both fitted and judged; give more")),
        }
    }

    pub(super) fn bits_per_pixel(&self, bytes: u64) -> f64 {
        8.0 * bytes as f64
            / (self.description.width as f64 * self.description.height as f64 * self.frames as f64)
    }

    pub(super) fn kilobits_per_second(&self, bytes: u64) -> Option<f64> {
        let rate = self.description.frames_per_second()?;
        Some(0.008 * bytes as f64 * rate / self.frames as f64)
    }
}

impl From<Picture> for Source {
    fn from(picture: Picture) -> Self {
        Self { description: Description::of(&picture), frames: 1, content: Content::Picture(picture) }
    }
}

/// For what was made here from a source that has passed the user's limits already.
pub(super) fn no_limits() -> Limits {
    Limits { pixels: u64::MAX, metadata_bytes: usize::MAX, ..Limits::default() }
}

/// Part of a grey or RGB picture, without its metadata.
pub(super) fn crop(
    picture: &Picture,
    [left, top]: [usize; 2],
    [width, height]: [usize; 2],
) -> Result<Picture> {
    let channels = picture.format().channels();
    let rows = (top..top + height)
        .map(|y| (y * picture.width() + left) * channels)
        .map(|start| start..start + width * channels);
    let samples = match picture.samples() {
        Samples::U8(bytes) => Samples::U8(rows.flat_map(|row| &bytes[row]).copied().collect()),
        Samples::U16(words) => Samples::U16(rows.flat_map(|row| &words[row]).copied().collect()),
    };
    Picture::new(width, height, picture.format(), samples)
}
