//! Frames to a GIF. Each draws only what has changed, so frames that came from a GIF fit its palettes again.

use std::io::Write;

use gif::{DisposalMethod, Encoder, EncodingError, Frame, Repeat};
use rustc_hash::FxHashMap;

use super::palette::Palette;
use crate::picture::Region;
use crate::{Error, Result};

/// Either opaque or [`CLEAR`].
type Pixel = [u8; 4];
const CLEAR: Pixel = [0; 4];

pub(super) struct GifWriter<W: Write> {
    encoder: Encoder<W>,
    width: usize,
    /// The canvas before and after the last frame, which waits until the next has settled its disposal; and that frame as it was given.
    base: Vec<Pixel>,
    shown: Vec<Pixel>,
    given: Vec<Pixel>,
    /// What turns the first canvas into the second, if that has been found already.
    patch: Option<Frame<'static>>,
    delay: Option<u16>,
    is_first: bool,
    pub is_exact: bool,
}

impl<W: Write> GifWriter<W> {
    pub fn new(sink: W, [width, height]: [usize; 2], plays: u32) -> Result<Self> {
        let (Ok(across), Ok(down)) = (width.try_into(), height.try_into()) else {
            return Err(Error::limit("gif holds at most 65535 pixels a side; use apng"));
        };
        let mut encoder = Encoder::new(sink, across, down, &[]).map_err(failure)?;
        let repeats = plays.checked_sub(1).map(|repeats| repeats.try_into().unwrap_or(u16::MAX));
        encoder.set_repeat(repeats.map_or(Repeat::Infinite, Repeat::Finite)).map_err(failure)?;
        let blank = vec![CLEAR; width * height];
        Ok(Self {
            encoder,
            width,
            base: blank.clone(),
            shown: blank.clone(),
            given: blank,
            patch: None,
            delay: None,
            is_first: true,
            is_exact: true,
        })
    }

    pub fn push(&mut self, rgba: &[u8], centiseconds: u16) -> Result<()> {
        let pixels = rgba.as_chunks().0.iter();
        self.is_exact &= pixels.clone().all(|&[.., alpha]: &Pixel| alpha == 0 || alpha == u8::MAX);
        let given: Vec<Pixel> =
            pixels.map(|&[r, g, b, alpha]| if alpha < 128 { CLEAR } else { [r, g, b, u8::MAX] }).collect();
        // What was given before, and shown with another colour, stays so.
        let mut next: Vec<Pixel> = (0..given.len())
            .map(|at| if given[at] == self.given[at] { self.shown[at] } else { given[at] })
            .collect();
        let (mut dispose, mut region) = (DisposalMethod::Keep, self.changed(&self.base, &self.shown));
        let (mut base, mut patch) = (self.shown.clone(), self.patch(&self.shown, &next));
        if patch.is_none() {
            if let Some(restored) = (!self.is_first).then(|| self.patch(&self.base, &next)).flatten() {
                (dispose, base, patch) = (DisposalMethod::Previous, self.base.clone(), Some(restored));
            } else if (0..next.len()).any(|at| next[at] == CLEAR && base[at] != CLEAR) {
                region = self.bounds(|at| {
                    self.base[at] != self.shown[at] || (next[at] == CLEAR && self.shown[at] != CLEAR)
                });
                self.places(&region).for_each(|at| base[at] = CLEAR);
                (dispose, patch) = (DisposalMethod::Background, self.patch(&base, &next));
            }
        }
        self.write_waiting(dispose, region)?;
        if patch.is_none() {
            let changed: Vec<usize> = (0..next.len()).filter(|&at| next[at] != base[at]).collect();
            let colour = |[r, g, b, _]: Pixel| [r, g, b];
            let mut palette = Palette::fit(changed.iter().map(|&at| colour(next[at])), 255);
            for at in changed {
                let [r, g, b] = palette.dithered(colour(next[at]), (at % self.width, at / self.width));
                next[at] = [r, g, b, u8::MAX];
            }
            self.is_exact = false;
        }
        (self.base, self.shown, self.given, self.delay) = (base, next, given, Some(centiseconds));
        self.patch = patch;
        Ok(())
    }

    pub fn finish(mut self) -> Result<W> {
        self.write_waiting(DisposalMethod::Keep, self.changed(&self.base, &self.shown))?;
        self.encoder.into_inner().map_err(failure)
    }

    fn write_waiting(&mut self, dispose: DisposalMethod, region: Region) -> Result<()> {
        let Some(delay) = self.delay else { return Ok(()) };
        // Some readers would fill the rest of the canvas with a colour, so the first frame covers it if it can.
        let whole = std::mem::take(&mut self.is_first).then(|| self.bounds(|_| true));
        let known = self.patch.take().filter(|_| dispose != DisposalMethod::Background);
        let over = |region: &Region| self.frame(&self.base, &self.shown, region);
        let frames = match whole.as_ref().and_then(over).or(known).or_else(|| over(&region)) {
            Some(frame) => vec![Some(Frame { delay, dispose, ..frame })],
            // It has no colour to spare for the wider region that is to be cleared, so a second frame does that.
            None => vec![
                self.patch(&self.base, &self.shown).map(|frame| Frame { delay: delay - delay / 2, ..frame }),
                self.frame(&self.shown, &self.shown, &region).map(|frame| Frame {
                    delay: delay / 2,
                    dispose,
                    ..frame
                }),
            ],
        };
        frames.iter().flatten().try_for_each(|frame| self.encoder.write_frame(frame).map_err(failure))
    }

    /// The frame that turns one canvas into another, if there is one.
    fn patch(&self, base: &[Pixel], next: &[Pixel]) -> Option<Frame<'static>> {
        self.frame(base, next, &self.changed(base, next))
    }

    /// The same over a region. What does not change is transparent, unless that takes a colour too many.
    fn frame(&self, base: &[Pixel], next: &[Pixel], region: &Region) -> Option<Frame<'static>> {
        let indexed = |leaves_gaps: bool| {
            let (mut indices, mut palette) = (FxHashMap::default(), Vec::new());
            let mut index = |pixel: Pixel| {
                let count = indices.len();
                let index = *indices.entry(pixel).or_insert(count);
                palette.extend(pixel.iter().take(if index == count { 3 } else { 0 }));
                u8::try_from(index).ok()
            };
            let transparent = leaves_gaps.then(|| index(CLEAR)).flatten();
            let buffer = self.places(region).map(|at| match next[at] {
                same if leaves_gaps && same == base[at] => transparent,
                CLEAR => None,
                pixel => index(pixel),
            });
            let buffer = buffer.collect::<Option<Vec<u8>>>()?.into();
            let [left, width, top, height] =
                [region.columns.start, region.columns.len(), region.rows.start, region.rows.len()]
                    .map(|side| side as u16);
            Some(Frame {
                left,
                top,
                width,
                height,
                transparent,
                palette: Some(palette),
                buffer,
                ..Frame::default()
            })
        };
        indexed(true).or_else(|| indexed(false))
    }

    fn changed(&self, base: &[Pixel], next: &[Pixel]) -> Region {
        self.bounds(|at| base[at] != next[at])
    }

    fn bounds(&self, holds: impl Fn(usize) -> bool) -> Region {
        Region::around(self.width, self.base.len() / self.width, holds)
    }

    fn places(&self, Region { columns, rows }: &Region) -> impl Iterator<Item = usize> + use<W> {
        let (width, columns) = (self.width, columns.clone());
        rows.clone().flat_map(move |y| y * width + columns.start..y * width + columns.end)
    }
}

fn failure(error: EncodingError) -> Error {
    match error {
        EncodingError::Io(error) => error.into(),
        other => Error::format(other),
    }
}
