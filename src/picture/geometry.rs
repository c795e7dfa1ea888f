//! Which planes a picture is coded as, and how large each is.

use std::ops::Range;

use super::{ColourAxes, Layout, PixelFormat};

/// The planes of a frame: one for grey, else luma and two of chroma. Alpha is not among them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Geometry {
    pub width: usize,
    pub height: usize,
    pub format: PixelFormat,
    /// Whether the chroma of RGB is halved in both directions.
    pub halved: bool,
    /// The colours of the planes of RGB, unless they are the orthonormal ones.
    pub axes: Option<ColourAxes>,
}

impl Geometry {
    /// With every channel at the size that the format gives it.
    pub fn new(width: usize, height: usize, format: PixelFormat) -> Self {
        Self { width, height, format, halved: false, axes: None }
    }

    pub fn planes(&self) -> usize {
        self.format.colour_channels()
    }

    pub fn pixels(&self) -> usize {
        self.width * self.height
    }

    /// How many times a plane is halved, across and down.
    pub fn shift(&self, plane: usize) -> (usize, usize) {
        match plane {
            0 => (0, 0),
            _ if self.halved => Layout::Yuv420.chroma_shift(),
            _ => self.format.layout().chroma_shift(),
        }
    }

    pub fn plane_size(&self, plane: usize) -> (usize, usize) {
        let (across, down) = self.shift(plane);
        (self.width.div_ceil(1 << across), self.height.div_ceil(1 << down))
    }

    /// The rows, in whole units, that it takes to get these right where halved chroma is blended between rows.
    pub fn band_around(&self, rows: Range<usize>, unit: usize) -> Range<usize> {
        rows.start.saturating_sub(2) / unit * unit..self.height.min((rows.end + 2).next_multiple_of(unit))
    }

    /// A plane's quantiser step, given luma's. An error in halved chroma spreads over four pixels,
    /// so its step is finer.
    pub fn plane_step(&self, step: u32, plane: usize) -> u32 {
        if self.halved && plane > 0 { step * 5 / 8 } else { step }
    }
}
