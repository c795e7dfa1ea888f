//! The GOPs of a file in order, checked for gaps, and after damage whichever can still be decoded.

use std::ops::Range;

use crate::error::damaged;
use crate::format::{ContainerParser, Item, Parsed, Stall, StoredGop};
use crate::{Error, ErrorKind, Result};

pub(super) struct Gops {
    pub container: ContainerParser,
    /// Whether to go on after damage, rather than fail.
    pub salvage: bool,
    pub lost: Vec<Range<u64>>,
    /// The number of the frame after the last GOP that was given out.
    pub next_frame: u64,
    /// The first frame that is lost, while no key GOP has been found after it.
    lost_from: Option<u64>,
    /// Whether the next chunk has to be searched for.
    is_adrift: bool,
    /// One whose sound is still being read.
    held: Option<StoredGop>,
    finished: bool,
}

impl Gops {
    pub fn new(container: ContainerParser) -> Self {
        let (salvage, is_adrift, held, finished) = Default::default();
        Self {
            container,
            salvage,
            lost: Vec::new(),
            next_frame: 0,
            lost_from: None,
            is_adrift,
            held,
            finished,
        }
    }

    /// The next GOP, whose predecessor, unless it is a key GOP, was the one given out before it. The sound after it has
    /// been read too, as far as that is whole.
    pub fn next(&mut self) -> Parsed<Option<StoredGop>> {
        if self.held.is_none() {
            self.held = self.next_alone()?;
        }
        match self.held.as_ref().map(|_| self.container.read_sound()) {
            Some(Err(Stall::Failed(error))) => {
                self.is_adrift = true;
                self.fail_next(error.about("the sound"))?;
            }
            read => read.unwrap_or(Ok(()))?,
        }
        Ok(self.held.take())
    }

    fn next_alone(&mut self) -> Parsed<Option<StoredGop>> {
        while !self.finished {
            if self.is_adrift && !self.container.resynchronise()? {
                self.finished = true;
                self.resume_at(u64::MAX);
                break;
            }
            self.is_adrift = false;
            match self.container.next().and_then(|item| Ok(self.accept(item)?)) {
                Ok(None) => {}
                Err(Stall::Failed(error)) => {
                    self.fail_next(error)?;
                    self.is_adrift = true;
                }
                other => return other,
            }
        }
        if !self.salvage {
            self.container.chunks.peek(1)?;
            self.container.check_exhausted().or_else(|error| self.fail_next(error))?;
        }
        Ok(None)
    }

    /// Gives up on a still picture, and ends.
    pub fn lose_picture(&mut self) {
        (self.finished, self.lost_from) = (true, Some(0));
        self.resume_at(1);
    }

    pub fn fail_next(&mut self, error: Error) -> Result<()> {
        self.fail(self.next_frame..self.next_frame + 1, error)
    }

    /// Names the frames in an error or, in salvaging, gives up on them and all that depend on them.
    pub fn fail(&mut self, frames: Range<u64>, error: Error) -> Result<()> {
        if !self.container.header().is_video() {
            return Err(error);
        }
        if self.salvage && error.kind() == ErrorKind::Format {
            self.lost_from.get_or_insert(frames.start);
            return Ok(());
        }
        Err(match frames.end - frames.start {
            1 => error.about(format!("frame {}", frames.start)),
            _ => error.about(format!("frames {} to {}", frames.start, frames.end - 1)),
        })
    }

    fn accept(&mut self, item: Item) -> Result<Option<StoredGop>> {
        let (first, independent) = match &item {
            Item::Gop(gop) => (gop.first, gop.key),
            Item::End(frames) => (*frames, true),
        };
        if first < self.next_frame {
            return Err(damaged("its frames are out of order"));
        }
        if first > self.next_frame || (first == 0 && !independent) {
            if !self.salvage {
                return Err(damaged("frames are missing"));
            }
            self.lost_from.get_or_insert(self.next_frame);
        }
        if self.lost_from.is_some() && !independent {
            return Ok(None);
        }
        self.resume_at(first);
        self.finished = matches!(item, Item::End(_)) || !self.container.header().is_video();
        let Item::Gop(gop) = item else { return Ok(None) };
        if self.finished && !self.salvage {
            self.container.check_exhausted()?;
        }
        self.next_frame = gop.end();
        Ok(Some(gop))
    }

    fn resume_at(&mut self, frame: u64) {
        self.lost.extend(self.lost_from.take().map(|first| first..frame).filter(|lost| !lost.is_empty()));
    }
}
