//! The inputs of `compare` and `learn`. One that cannot be read is reported and the rest go on.

use std::collections::BTreeSet;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use orthocodec::lab::Source;

use crate::depth::DepthFlag;
use crate::failure::{About, Failure, Outcome};
use crate::input::PixelLimit;
use crate::video::Headless;
use crate::{folders, messages};

#[derive(clap::Args)]
pub struct Sources {
    /// Pictures, or videos, or folders of either
    #[arg(value_name = "INPUT", required = true)]
    inputs: Vec<PathBuf>,

    /// Take only the first frames of each video
    #[arg(long, value_name = "N")]
    frames: Option<NonZeroUsize>,

    #[command(flatten)]
    headless: Headless,

    #[command(flatten)]
    pub depth: DepthFlag,

    #[command(flatten)]
    pixels: PixelLimit,

    #[arg(skip)]
    unreadable: Mutex<BTreeSet<PathBuf>>,
}

impl Sources {
    /// The files, which are all pictures or all videos.
    pub fn list(&self) -> Outcome<Vec<PathBuf>> {
        let paths: Vec<PathBuf> =
            folders::walk(&self.inputs, folders::is_media).into_iter().map(|found| found.path).collect();
        // A pipe is not looked at, because that would use up its first bytes.
        let first = |video: bool| {
            let is_of_kind =
                |path: &Path| self.headless.open(path).is_ok_and(|input| input.is_video() == video);
            paths.iter().find(|path| path.is_file() && is_of_kind(path))
        };
        if let Some(video) = first(true)
            && let Some(picture) = first(false)
        {
            let (video, picture) = (video.display(), picture.display());
            return Err(Failure::misuse(format!(
                "{video} is a video and {picture} is not; give one kind at a time"
            )));
        }
        if paths.is_empty() {
            return Err(Failure::failed("there are no pictures or videos in those folders"));
        }
        Ok(paths)
    }

    /// Reads an input, or says once why it cannot.
    pub fn open(&self, path: &Path) -> Option<Source> {
        let report = |failure: &Failure| {
            if self.unreadable.lock().is_ok_and(|mut unreadable| unreadable.insert(path.to_owned())) {
                messages::error(failure);
            }
        };
        read_as(self.headless, path, self.frames, self.depth, self.pixels).inspect_err(report).ok()
    }

    /// Fails if an input could not be read, or if `others` failed later on.
    pub fn finish(&self, others: usize) -> Outcome {
        match others + self.unreadable.lock().map_or(0, |unreadable| unreadable.len()) {
            0 => Ok(()),
            failed => Err(Failure::failed(format!(
                "{} failed, as listed above",
                messages::count(failed as u64, "input")
            ))),
        }
    }
}

/// An input that saved results name.
pub fn read(path: &Path, depth: DepthFlag, pixels: PixelLimit) -> Outcome<Source> {
    read_as(Headless::default(), path, None, depth, pixels)
}

/// A picture, or the first `frames` of a video.
fn read_as(
    headless: Headless,
    path: &Path,
    frames: Option<NonZeroUsize>,
    depth: DepthFlag,
    pixels: PixelLimit,
) -> Outcome<Source> {
    let input = headless.open(path)?;
    let (name, most) = (input.to_string(), frames.map_or(usize::MAX, usize::from));
    if !input.is_video() {
        return Ok(depth.picture(input.picture(&pixels.limits())?, &name).about(name)?.into());
    }
    let video = depth.video(input.video(&pixels.limits(), most as u64)?, &name)?.into_yuv()?;
    video.warn_of_changes(&name);
    Source::video(&video.description, video.frames.take(most)).about(name)
}
