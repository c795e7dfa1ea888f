//! The inputs of `compare` and `learn`. One that cannot be read is noted, and the rest go on.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::io::{BufRead, BufReader};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use orthocodec::lab::Source;
use orthocodec::media::{self, Content, Depth, Y4mReader};
use orthocodec::{Description, Result};
use pyo3::prelude::*;

use crate::pictures::{Picture, Video, limits};

#[derive(FromPyObject)]
enum Held {
    Picture(Picture),
    Video(Video),
}

/// Python's `Inputs`.
#[derive(FromPyObject)]
pub struct Inputs {
    /// By name. One that is not held in memory is the file of that name.
    named: BTreeMap<PathBuf, Option<Held>>,
    frames: Option<NonZeroUsize>,
    max_pixels: u64,
}

/// Inputs in use, and what the user should be warned of.
pub struct Opener {
    inputs: Inputs,
    depth: Option<Depth>,
    warnings: Mutex<BTreeSet<String>>,
}

impl Opener {
    pub fn new(inputs: Inputs, depth: Option<Depth>) -> Self {
        Self { inputs, depth, warnings: Mutex::default() }
    }

    pub fn names(&self) -> Vec<PathBuf> {
        self.inputs.named.keys().cloned().collect()
    }

    pub fn open(&self, name: &Path) -> Option<Source> {
        self.read(name).inspect_err(|error| self.warn(format!("{}: {error}", name.display()))).ok()
    }

    /// With no warning if it is neither held nor a file.
    pub fn open_if_there(&self, name: &Path) -> Option<Source> {
        let is_held = self.inputs.named.get(name).is_some_and(Option::is_some);
        if is_held || name.is_file() { self.open(name) } else { None }
    }

    pub fn warn(&self, warning: String) {
        self.warnings.lock().unwrap_or_else(PoisonError::into_inner).insert(warning);
    }

    /// Issues the warnings so far, as those of the line that called the public function.
    pub fn issue_warnings(&self, py: Python) -> PyResult<()> {
        let warnings = std::mem::take(&mut *self.warnings.lock().unwrap_or_else(PoisonError::into_inner));
        let warn = py.import("warnings")?.getattr("warn")?;
        warnings.into_iter().try_for_each(|warning| warn.call1((warning, py.None(), 2)).map(drop))
    }

    fn read(&self, name: &Path) -> Result<Source> {
        match self.inputs.named.get(name).and_then(Option::as_ref) {
            Some(Held::Picture(picture)) => return self.picture(orthocodec::Picture::clone(&picture.0)),
            Some(Held::Video(video)) => return self.video(video.description(), &mut video.pictures()),
            None => {}
        }
        let (mut file, limits) = (BufReader::new(File::open(name)?), limits(self.inputs.max_pixels));
        if Content::of(file.fill_buf()?) == Content::Y4m {
            let mut video = Y4mReader::new(file, &limits)?;
            return self.video(video.description().clone(), &mut video);
        }
        let loaded = media::read(file, &limits)?;
        loaded.warnings.iter().for_each(|warning| self.warn(format!("{}: {warning}", name.display())));
        self.picture(loaded.picture)
    }

    fn picture(&self, picture: orthocodec::Picture) -> Result<Source> {
        self.warn_if_narrow(Depth::in_use(&picture));
        Ok(self.depth.map_or(Depth::new(16), Ok)?.apply(picture)?.into())
    }

    fn video(
        &self,
        description: Description,
        frames: &mut dyn Iterator<Item = Result<orthocodec::Picture>>,
    ) -> Result<Source> {
        let (depth, mut used) = (self.depth.map_or(Depth::new(16), Ok)?, None);
        let frames = frames
            .take(self.inputs.frames.map_or(usize::MAX, usize::from))
            .map(|frame| depth.apply(frame.inspect(|frame| used = used.max(Depth::in_use(frame)))?));
        Source::video(&depth.describe(description)?, frames).inspect(|_| self.warn_if_narrow(used))
    }

    fn warn_if_narrow(&self, used: Option<Depth>) {
        if let Some(used) = used.filter(|used| used.is_narrow() && self.depth.is_none()) {
            self.warn(format!(
                "an input's range is narrow: its samples fit in {used} bits, but steps and PSNR are on the scale \
                 of 16; if that is their real depth, give depth={used}"
            ));
        }
    }
}
