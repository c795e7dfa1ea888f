//! What is measured: a picture, or a clip that can be read many times over.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::Path;
use std::sync::{Arc, Mutex};

pub(super) use crate::media::crop;
use crate::media::{VideoFormat, Y4mReader, Y4mWriter};
use crate::tasks::lock;
use crate::{Description, Error, Limits, Metadata, Picture, Result};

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
    /// Y4M does not hold all the colour tags.
    metadata: Arc<Metadata>,
}

impl Clip {
    pub fn frames(&self) -> Result<impl Iterator<Item = Result<Picture>> + use<>> {
        let metadata = Arc::clone(&self.metadata);
        let frames = Y4mReader::new(BufReader::new(self.clone()), &no_limits())?;
        Ok(frames.map(move |frame| Ok(frame?.with_metadata(Metadata::clone(&metadata)))))
    }
}

impl Read for Clip {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut file = lock(&self.file);
        file.seek(SeekFrom::Start(self.position))?;
        file.read(buffer).inspect(|&count| self.position += count as u64)
    }
}

impl Source {
    /// Copies a video's frames to a temporary file. Like a peer, a study takes video as grey or YUV without
    /// alpha, so other frames are converted as for [`VideoFormat::Y4m`].
    pub fn video(
        description: &Description,
        frames: impl IntoIterator<Item = Result<Picture>>,
    ) -> Result<Self> {
        let (file, description) = (tempfile::tempfile()?, &VideoFormat::Y4m.nearest(description)?);
        let mut writer = Y4mWriter::new(BufWriter::new(&file), description)?;
        let mut count = 0;
        for frame in frames {
            writer.push(&*VideoFormat::Y4m.convert(&frame?)?)?;
            count += 1;
        }
        writer.finish()?.flush()?;
        if count == 0 {
            return Err(Error::format("the video has no frames"));
        }
        Ok(Self {
            description: description.clone(),
            frames: count,
            content: Content::Clip(Clip {
                file: Arc::new(Mutex::new(file)),
                position: 0,
                metadata: Arc::new(description.metadata.clone()),
            }),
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
