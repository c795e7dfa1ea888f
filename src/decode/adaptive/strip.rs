//! The loop filters that follow deblocking, a strip of rows at a time. References go through [`Strip::filter`], so
//! whatever is only for show belongs in the output stage.

use std::ops::Range;
use std::sync::RwLockReadGuard;

use super::deblock::REACH;
use super::frame::FrameSetup;
use super::slices::{SliceBuffer, Slices};
use crate::dsp::alf::{FourRows, Input, MARGIN, Scale, Weights, Window};
use crate::dsp::colour::resample;
use crate::format::adaptive::filters::Alf;
use crate::picture::Plane;

/// Rows of luma in a strip. With its margins, a strip of a wide picture still fits the cache.
pub(crate) const STRIP: usize = 16;

/// A frame's filters, as the kernels take them.
pub(super) struct Filters {
    /// By plane.
    alf: Vec<Option<Weights>>,
}

impl Filters {
    pub fn new(alf: &[Alf]) -> Self {
        Self { alf: alf.iter().map(Alf::weights).collect() }
    }
}

/// One strip of a deblocked frame, with the rows around it.
pub(crate) struct Strip<'a, 'b> {
    frame: &'a FrameSetup<'a>,
    /// In rows of luma.
    top: usize,
    upper: RwLockReadGuard<'a, SliceBuffer<'b>>,
    /// The next slice, if it is near.
    lower: Option<RwLockReadGuard<'a, SliceBuffer<'b>>>,
}

/// One thread's scratch memory for what the filters read.
#[derive(Default)]
pub(crate) struct Windows {
    own: Window,
    guide: Window,
    /// The strip that `guide` holds.
    guide_top: Option<usize>,
    /// Luma at chroma's resolution, where that is lower.
    halved: Vec<i16>,
}

impl<'a, 'b> Strip<'a, 'b> {
    /// The one or two slices that must be reconstructed before the strip from luma row `top` is filtered:
    /// those that the filters read, and those across a border whose deblocking changes what they read.
    pub(super) fn needs(slices: &Slices, top: usize) -> Range<usize> {
        let reach = (MARGIN + REACH) << slices.frame.file.geometry.shift(1).1;
        slices.holding(top.saturating_sub(reach)..top + STRIP + reach)
    }

    pub fn new(slices: &'a Slices<'b>, top: usize) -> Self {
        let near = Self::needs(slices, top);
        let upper = slices.read(near.start);
        Self { frame: slices.frame, top, upper, lower: (near.len() > 1).then(|| slices.read(near.start + 1)) }
    }

    /// Writes the finished rows of each plane.
    pub(super) fn filter<'c>(
        &self,
        filters: &Filters,
        windows: &mut Windows,
        targets: impl Iterator<Item = &'c mut [i16]>,
    ) {
        for (plane, target) in targets.enumerate() {
            self.apply_alf(plane, filters.alf[plane].as_ref(), windows, target);
        }
    }

    /// The first row and the number of rows that a plane has, rounded up to whole cells.
    pub fn rows(&self, plane: usize) -> (usize, usize) {
        let geometry = &self.frame.file.geometry;
        let down = geometry.shift(plane).1;
        let first = self.top >> down;
        (first, (STRIP >> down).min(geometry.plane_size(plane).1.next_multiple_of(4) - first))
    }

    /// A plane's deblocked samples from row `y` to the end of that row's slice.
    pub fn deblocked(&self, plane: usize, y: usize) -> &[i16] {
        let (file, down) = (self.frame.file, self.frame.file.geometry.shift(plane).1);
        let slice = self.lower.as_ref().filter(|lower| y >= lower.top >> down).unwrap_or(&self.upper);
        &slice.planes[plane][(y - (slice.top >> down)) * file.stride(plane)..]
    }

    /// Loads what the ALF reads of a plane.
    pub fn input<'c>(&self, plane: usize, windows: &'c mut Windows) -> Input<'c> {
        let (file, scale, (first, rows)) = (self.frame.file, scale(self.frame, plane), self.rows(plane));
        let ((width, height), (across, down)) = (file.geometry.plane_size(plane), file.geometry.shift(1));
        let load = |window: &mut Window, from: usize| {
            window.load(file.cpu, scale.shift, first, rows, height, |y| &self.deblocked(from, y)[..width]);
        };
        // Luma at full resolution is its own guide.
        let shared = plane == 0 && across == 0;
        if (shared || plane > 0) && windows.guide_top.replace(self.top) != Some(self.top) {
            if across == 0 {
                load(&mut windows.guide, 0);
            } else {
                let (start, halved) = (first.saturating_sub(MARGIN), &mut windows.halved);
                halved.resize(((first + rows + MARGIN).min(height) - start) * width, 0);
                for (y, target) in (start..).zip(halved.chunks_exact_mut(width)) {
                    let pair = [y << down, (y << down) + down].map(|y| &self.deblocked(0, y)[..2 * width]);
                    resample::halve(file.cpu, pair, target);
                }
                windows.guide.load(file.cpu, scale.shift, first, rows, height, |y| {
                    &halved[(y - start) * width..][..width]
                });
            }
        }
        if shared {
            return Input { own: &windows.guide, guide: None, scale };
        }
        load(&mut windows.own, plane);
        Input { own: &windows.own, guide: (plane > 0).then_some(&windows.guide), scale }
    }

    fn apply_alf(&self, plane: usize, weights: Option<&Weights>, windows: &mut Windows, target: &mut [i16]) {
        let ((first, rows), stride) = (self.rows(plane), self.frame.file.stride(plane));
        let source = &self.deblocked(plane, first)[..rows * stride];
        let Some(weights) = weights else { return target[..source.len()].copy_from_slice(source) };
        let input = self.input(plane, windows);
        for y in (0..rows).step_by(4) {
            let rows = FourRows { source: &source[y * stride..], target: &mut target[y * stride..], stride };
            input.filter(self.frame.file.cpu, weights, y, rows);
        }
    }
}

/// The precision at which ALF works on a plane.
pub(crate) fn scale(frame: &FrameSetup, plane: usize) -> Scale {
    Scale::new(frame.plane_step(plane) / 64)
}

/// Planes for one strip.
pub(crate) fn strip_planes(frame: &FrameSetup) -> Vec<Plane> {
    let geometry = &frame.file.geometry;
    (0..geometry.planes())
        .map(|plane| Plane::new(frame.file.stride(plane), STRIP >> geometry.shift(plane).1))
        .collect()
}
