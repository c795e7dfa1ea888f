//! Running the restoration filters over a deblocked frame, a strip of rows at a time.

use rayon::prelude::*;

use super::band::halved;
use super::frame::{FrameSetup, blank_planes};
use crate::Picture;
use crate::dsp::colour::{store_picture, store_rows};
use crate::dsp::restore::{FourRows, Input, Scale, Weights, Window};
use crate::format::adaptive::filters::Restoration;
use crate::picture::{BandMut, Plane};

/// Rows of luma in a strip. With its margins, a strip of a wide picture still fits the cache.
pub(crate) const STRIP: usize = 16;

/// A deblocked frame, or some of its rows, as the filters read it.
pub(crate) struct Restorer<'a> {
    frame: &'a FrameSetup<'a>,
    planes: [&'a [i16]; 3],
    /// The row that `planes` start at.
    first_row: usize,
    /// The luma at chroma's resolution, where that is lower.
    halved: Option<Plane>,
}

/// One thread's view of a strip.
#[derive(Default)]
pub(crate) struct Windows {
    own: Window,
    guide: Window,
    /// The strip that `guide` holds.
    guide_top: Option<usize>,
}

/// One thread's room for turning strips into a picture's rows.
pub(super) struct Room {
    windows: Windows,
    strip: Vec<Plane>,
}

impl Room {
    pub fn new(frame: &FrameSetup) -> Self {
        Self { windows: Windows::default(), strip: strip_planes(frame) }
    }
}

impl<'a> Restorer<'a> {
    pub fn new(frame: &'a FrameSetup, planes: &'a [Plane]) -> Self {
        let (tools, shift) = (frame.tools, frame.tools.geometry.shift(1));
        let luma = (&planes[0].samples[..], planes[0].width);
        let halved = (shift != (0, 0))
            .then(|| halved(tools.cpu, luma, shift.1, tools.stride(1), tools.geometry.plane_size(1)));
        let planes = [0, 1, 2].map(|plane| planes.get(plane).map_or(&[][..], |plane| &plane.samples));
        Self { frame, planes, first_row: 0, halved }
    }

    /// For the rows from `first_row` on of a frame whose chroma is not halved.
    pub(super) fn of_rows(frame: &'a FrameSetup, planes: [&'a [i16]; 3], first_row: usize) -> Self {
        Self { frame, planes, first_row, halved: None }
    }

    pub fn scale(&self, plane: usize) -> Scale {
        Scale::new(self.frame.plane_step(plane) / 64)
    }

    /// The first row and the number of rows that a plane has in the strip from luma row `top`,
    /// rounded up to whole cells.
    pub fn rows(&self, plane: usize, top: usize) -> (usize, usize) {
        let geometry = &self.frame.tools.geometry;
        let down = geometry.shift(plane).1;
        (top >> down, (STRIP >> down).min(geometry.plane_size(plane).1.next_multiple_of(4) - (top >> down)))
    }

    /// Loads a plane's part of the strip from luma row `top`.
    pub fn input<'b>(&self, plane: usize, top: usize, windows: &'b mut Windows) -> Input<'b> {
        let (tools, scale, (first, rows)) = (self.frame.tools, self.scale(plane), self.rows(plane, top));
        let (width, height) = tools.geometry.plane_size(plane);
        let stride = tools.stride(plane);
        let load = |window: &mut Window, from: &[i16]| {
            window.load(tools.cpu, scale.shift, first, rows, height, |y| {
                &from[(y - self.first_row) * stride..][..width]
            })
        };
        // Luma at full resolution is its own guide.
        let shared = plane == 0 && self.halved.is_none();
        if (shared || plane > 0) && windows.guide_top.replace(top) != Some(top) {
            load(&mut windows.guide, self.halved.as_ref().map_or(self.planes[0], |halved| &halved.samples));
        }
        if shared {
            return Input { own: &windows.guide, guide: None, scale };
        }
        load(&mut windows.own, self.planes[plane]);
        Input { own: &windows.own, guide: (plane > 0).then_some(&windows.guide), scale }
    }

    /// The restored planes if other frames may be predicted from them, and the picture if `shown`.
    pub fn finish(
        &self,
        filters: &[Restoration],
        is_video: bool,
        shown: bool,
    ) -> (Vec<Plane>, Option<Picture>) {
        // Nothing is predicted from a frame right between two others.
        if !is_video || self.frame.distances == [-1, 1] {
            return (Vec::new(), shown.then(|| self.picture(filters)));
        }
        let (planes, tools) = (self.planes(filters), self.frame.tools);
        let picture = shown.then(|| store_picture(tools.cpu, &tools.geometry, &planes));
        (planes, picture)
    }

    fn planes(&self, filters: &[Restoration]) -> Vec<Plane> {
        let geometry = &self.frame.tools.geometry;
        let mut planes = blank_planes(self.frame.tools, geometry.height);
        planes.par_iter_mut().zip(filters).enumerate().for_each(|(index, (plane, filters))| {
            let weights = filters.weights();
            let strips = plane.samples.par_chunks_mut((STRIP >> geometry.shift(index).1) * plane.width);
            strips.take(geometry.height.div_ceil(STRIP)).enumerate().for_each_init(
                Windows::default,
                |windows, (strip, samples)| {
                    self.restore(index, strip * STRIP, weights.as_ref(), windows, samples);
                },
            );
        });
        planes
    }

    /// Needs no second set of planes, unless halved chroma must be blended across strips.
    fn picture(&self, filters: &[Restoration]) -> Picture {
        let (tools, geometry) = (self.frame.tools, &self.frame.tools.geometry);
        if geometry.halved {
            return store_picture(tools.cpu, geometry, &self.planes(filters));
        }
        let weights: Vec<Option<Weights>> = filters.iter().map(Restoration::weights).collect();
        let mut picture = Picture::blank(geometry);
        picture
            .bands_mut(STRIP)
            .into_par_iter()
            .for_each_init(|| Room::new(self.frame), |room, band| self.show(&weights, room, band));
        picture
    }

    /// Fills one strip of a picture.
    pub(super) fn show(
        &self,
        weights: &[Option<Weights>],
        Room { windows, strip }: &mut Room,
        mut band: BandMut,
    ) {
        for (index, plane) in strip.iter_mut().enumerate() {
            self.restore(index, band.top, weights[index].as_ref(), windows, &mut plane.samples);
        }
        store_rows(self.frame.tools.cpu, &self.frame.tools.geometry, strip, band.top, &mut band);
    }

    fn restore(
        &self,
        plane: usize,
        top: usize,
        weights: Option<&Weights>,
        windows: &mut Windows,
        target: &mut [i16],
    ) {
        let ((first, rows), stride) = (self.rows(plane, top), self.frame.tools.stride(plane));
        let source = &self.planes[plane][(first - self.first_row) * stride..][..rows * stride];
        let Some(weights) = weights else { return target[..source.len()].copy_from_slice(source) };
        let input = self.input(plane, top, windows);
        for y in (0..rows).step_by(4) {
            let rows = FourRows { source: &source[y * stride..], target: &mut target[y * stride..], stride };
            input.restore(self.frame.tools.cpu, weights, y, rows);
        }
    }
}

/// Planes for one strip.
pub(crate) fn strip_planes(frame: &FrameSetup) -> Vec<Plane> {
    let geometry = &frame.tools.geometry;
    (0..geometry.planes())
        .map(|plane| Plane::new(frame.tools.stride(plane), STRIP >> geometry.shift(plane).1))
        .collect()
}
