//! How a frame is cut into slices and parts, and how samples move between a picture and sheets.

use std::ops::Range;

use super::Strength;
use super::lanes::Tier;
use super::{Motion, Sheet};
use crate::dsp::wide::LANES;
use crate::picture::{BandMut, BandSamples, Geometry};
use crate::{Layout, Picture, Samples};

/// A slice has about this many rows: fewer cost more in learning, and more leave cores idle.
const SLICE_ROWS: usize = 256;
/// Slices of narrow pictures are made taller, to about this many pixels.
const LEAST_SLICE_PIXELS: usize = 1 << 15;
/// The width of a part, which bounds a thread's memory.
const PART_WIDTH: usize = 1024;
/// With mixing or lanes, parts are wider, so that few pictures have a seam.
const WIDE_PART_WIDTH: usize = 4096;

/// How a frame is cut.
#[derive(Clone, Copy)]
pub(crate) struct Cut {
    pub geometry: Geometry,
    /// The rows in each slice but the last. It is even, for the sake of halved chroma.
    pub slice_rows: usize,
    part_width: usize,
}

impl Cut {
    pub fn version_1(geometry: Geometry) -> Self {
        let most = geometry.pixels() / LEAST_SLICE_PIXELS;
        let slices = geometry.height.div_ceil(SLICE_ROWS).next_multiple_of(2).min(most).max(1);
        Self::new(geometry, (slices, 2), PART_WIDTH)
    }

    /// Slices of up to about `2^(18 + size)` pixels, for a size from 0 to 7.
    fn mixed(geometry: Geometry, size: usize) -> Self {
        Self::new(geometry, (geometry.pixels().div_ceil(1 << (18 + size)), 2), WIDE_PART_WIDTH)
    }

    /// Slices of up to about `2^(16 + size)` pixels, in whole bands even of halved chroma.
    pub fn lanes(geometry: Geometry, size: usize) -> Self {
        Self::new(geometry, (geometry.pixels().div_ceil(1 << (16 + size)), 2 * LANES), WIDE_PART_WIDTH)
    }

    /// For the frames of a coder, with the `size` that their key frame states if it has lanes or mixing.
    pub fn of(geometry: Geometry, coder: (Option<Tier>, Option<Strength>), size: usize) -> Self {
        match coder {
            (Some(_), _) => Self::lanes(geometry, size),
            (_, Some(_)) => Self::mixed(geometry, size),
            _ => Self::version_1(geometry),
        }
    }

    fn new(geometry: Geometry, (slices, unit): (usize, usize), part_width: usize) -> Self {
        Self { geometry, slice_rows: geometry.height.div_ceil(slices).next_multiple_of(unit), part_width }
    }

    pub fn slices(self) -> usize {
        self.geometry.height.div_ceil(self.slice_rows)
    }

    /// The parts of a slice, from the left.
    pub fn parts(self, slice: usize) -> impl Iterator<Item = Part> {
        let Self { geometry, slice_rows, part_width } = self;
        let top = slice * slice_rows;
        let height = slice_rows.min(geometry.height - top);
        let part =
            move |left| Part { geometry, left, top, width: part_width.min(geometry.width - left), height };
        (0..geometry.width).step_by(part_width).map(part)
    }
}

/// A rectangle of a frame, placed in pixels.
#[derive(Clone, Copy)]
pub(crate) struct Part {
    pub geometry: Geometry,
    left: usize,
    top: usize,
    width: usize,
    height: usize,
}

impl Part {
    /// Green, red and blue; or Y, U and V; or grey.
    pub fn channels(&self) -> Range<usize> {
        0..self.geometry.planes()
    }

    /// The channels that are coded together, pixel by pixel. Halved chroma is a layer of its own.
    pub fn layers(&self) -> impl Iterator<Item = Range<usize>> + use<> {
        let all = self.geometry.planes();
        let split = if self.geometry.shift(1) == (0, 0) { all } else { 1 };
        [0..split, split..all].into_iter().filter(|layer| !layer.is_empty())
    }

    pub fn peak(&self) -> i32 {
        self.geometry.format.peak().into()
    }

    pub fn size(&self, channel: usize) -> (usize, usize) {
        let (across, down) = self.geometry.shift(channel);
        (self.width.div_ceil(1 << across), self.height.div_ceil(1 << down))
    }

    pub fn blank(&self, channel: usize) -> Sheet {
        let (width, height) = self.size(channel);
        Sheet::new(width, height)
    }

    /// Which of a picture's arrays holds a channel, its place in a pixel, and the samples in a pixel.
    fn place(&self, channel: usize) -> (usize, usize, usize) {
        match self.geometry.format.layout() {
            Layout::Grey => (0, 0, self.geometry.format.channels()),
            Layout::Rgb => (0, [1, 0, 2][channel], self.geometry.format.channels()),
            _ => (channel, 0, 1),
        }
    }

    /// Copies samples of a row, from a position in the part moved by a vector. Outside the picture,
    /// its nearest sample stands in.
    #[inline(always)]
    pub fn fetch(
        &self,
        picture: &Picture,
        channel: usize,
        (x, y): (usize, usize),
        motion: Motion,
        into: &mut [i32],
    ) {
        let ((across, down), (width, height)) =
            (self.geometry.shift(channel), self.geometry.plane_size(channel));
        let (array, first, step) = self.place(channel);
        let x = ((self.left >> across) + x) as isize + motion.0 as isize;
        let y = ((self.top >> down) + y).saturating_add_signed(motion.1 as isize).min(height - 1);
        let before = if array == 0 { 0 } else { self.geometry.pixels() + (array - 1) * width * height };
        let start = before + y * width * step;
        let row = start + first..start + width * step;
        match picture.samples() {
            Samples::U8(samples) => gather(&samples[row], step, x, into),
            Samples::U16(samples) => gather(&samples[row], step, x, into),
        }
    }

    pub fn load(&self, picture: &Picture, channel: usize) -> Sheet {
        let mut sheet = self.blank(channel);
        (0..sheet.height).for_each(|y| self.fetch(picture, channel, (0, y), (0, 0), sheet.row_mut(y)));
        sheet
    }

    /// Puts a row of a channel in its place.
    #[inline(always)]
    pub fn store(&self, row: &[i32], channel: usize, y: usize, slice: &mut BandMut) {
        let (array, first, step) = self.place(channel);
        let left = self.left >> self.geometry.shift(channel).0;
        let start = (y * self.geometry.plane_size(channel).0 + left) * step;
        match &mut slice.samples {
            BandSamples::U8(arrays) => {
                scatter(row, &mut arrays[array][start..], (first, step), |sample| sample as u8)
            }
            BandSamples::U16(arrays) => {
                scatter(row, &mut arrays[array][start..], (first, step), |sample| sample as u16)
            }
        }
    }
}

#[inline(always)]
fn gather<T: Copy + Into<i32>>(row: &[T], step: usize, x: isize, into: &mut [i32]) {
    /// With a constant step, the compiler vectorises it.
    #[inline(always)]
    fn spaced<T: Copy + Into<i32>, const STEP: usize>(row: &[T], into: &mut [i32]) {
        let (pixels, rest) = row.as_chunks::<STEP>();
        into.iter_mut().zip(pixels).for_each(|(to, from)| *to = from[0].into());
        if let Some(last) = into.get_mut(pixels.len()) {
            *last = rest[0].into();
        }
    }
    let last = (row.len() - 1) / step;
    match (step, usize::try_from(x).ok().filter(|x| x + into.len() <= last + 1)) {
        (1, Some(x)) => spaced::<T, 1>(&row[x..], into),
        (3, Some(x)) => spaced::<T, 3>(&row[3 * x..], into),
        (4, Some(x)) => spaced::<T, 4>(&row[4 * x..], into),
        _ => (x..).zip(into).for_each(|(x, to)| *to = row[(x.max(0) as usize).min(last) * step].into()),
    }
}

#[inline(always)]
fn scatter<T>(samples: &[i32], row: &mut [T], (first, step): (usize, usize), narrow: impl Fn(i32) -> T) {
    match step {
        1 => row.iter_mut().zip(samples).for_each(|(to, &from)| *to = narrow(from)),
        3 => row
            .as_chunks_mut::<3>()
            .0
            .iter_mut()
            .zip(samples)
            .for_each(|(to, &from)| to[first % 3] = narrow(from)),
        _ => row.chunks_exact_mut(step).zip(samples).for_each(|(to, &from)| to[first] = narrow(from)),
    }
}
