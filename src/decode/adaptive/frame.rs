//! A frame's settings, its planes while they are rebuilt, and what later frames keep of it.

use rayon::prelude::*;

use super::band::Band;
use super::deblock;
use super::residual::coarser;
use super::tools::Tools;
use crate::dsp::pages::prefer_huge;
use crate::entropy::logistic::Model;
use crate::format::adaptive::area::{CELL, UNIT};
use crate::format::adaptive::contexts::initial_model;
use crate::format::adaptive::grid::Grid;
use crate::format::adaptive::motion::{Motion, Timing};
use crate::format::adaptive::payload::FrameHeader;
use crate::picture::Plane;

/// A finished frame, as others are predicted from it.
pub(crate) struct Reference {
    pub planes: Vec<Plane>,
    /// Empty for a key frame.
    pub motion: Vec<Motion>,
    /// Frames from this one to its own references.
    pub distances: [i32; 2],
    /// The weights at the end of its first band.
    pub model: Model,
}

/// Everything that a frame's bands share.
pub(crate) struct FrameSetup<'a> {
    pub tools: &'a Tools,
    pub header: FrameHeader,
    /// The run's step, in 64ths of a working sample.
    pub run_step: u32,
    /// `None` for a key frame.
    pub references: Option<[&'a Reference; 2]>,
    /// Frames from this one to each reference.
    pub distances: [i32; 2],
}

/// A frame after deblocking.
pub(crate) struct Deblocked {
    pub planes: Vec<Plane>,
    pub motion: Vec<Motion>,
}

impl FrameSetup<'_> {
    pub fn plane_step(&self, plane: usize) -> u32 {
        self.tools.geometry.plane_step(coarser(self.run_step, self.header.step_offset.into()), plane)
    }

    /// The weights that each band starts with: those of the reference that was coded last.
    pub fn model(&self) -> Model {
        self.latest().map_or_else(initial_model, |reference| reference.model.clone())
    }

    pub(super) fn timing(&self, top: usize) -> Option<Timing<'_>> {
        let start = top / CELL * self.tools.geometry.width.next_multiple_of(UNIT) / CELL;
        self.latest().map(|latest| Timing {
            distances: self.distances,
            earlier: latest.motion.get(start..).unwrap_or_default(),
            earlier_distances: latest.distances,
        })
    }

    /// The reference that was coded last: the past one only if it was predicted from the future one.
    fn latest(&self) -> Option<&Reference> {
        self.references.map(|[past, future]| {
            if past.distances[1] == self.distances[1] - self.distances[0] { past } else { future }
        })
    }

    /// Has `paint` fill in every band, in parallel, and deblocks the result. What `paint`
    /// returns beside the grids is passed on.
    pub fn build<T: Send>(&self, paint: impl Fn(Band) -> (Vec<Grid>, T) + Sync) -> (Deblocked, Vec<T>) {
        let (tools, borders) = (self.tools, self.header.borders(&self.tools.geometry));
        let mut planes = blank_planes(tools, tools.geometry.height);
        let mut rests = [0; 3].map(|_| &mut [][..]);
        rests.iter_mut().zip(&mut planes).for_each(|(rest, plane)| *rest = &mut plane.samples);
        let band = |(number, &[top, bottom]): (usize, &[usize; 2])| {
            let share = |plane: usize| {
                let length = tools.padded_rows(plane, bottom - top) * tools.stride(plane);
                rests[plane].split_off_mut(..length).unwrap_or_default()
            };
            Band { number, top, rows: bottom - top, planes: [0, 1, 2].map(share) }
        };
        let bands: Vec<Band> = borders.array_windows().enumerate().map(band).collect();
        let painted = bands.into_par_iter().with_max_len(1).map(&paint);
        let (grids, results): (Vec<Vec<Grid>>, Vec<T>) = painted.unzip();
        let mut samples: Vec<&mut [i16]> = planes.iter_mut().map(|plane| &mut plane.samples[..]).collect();
        for ([upper, lower], &border) in grids.array_windows().zip(&borders[1..]) {
            let rows = [border, border >> tools.geometry.shift(1).1];
            deblock::between_bands(self, [upper, lower], &mut samples, rows);
        }
        let motion = grids.iter().flat_map(|trees| &trees[0].motion).copied().collect();
        (Deblocked { planes, motion }, results)
    }
}

/// Planes for some rows of luma, padded to whole units.
pub(crate) fn blank_planes(tools: &Tools, rows: usize) -> Vec<Plane> {
    let plane = |plane: usize| {
        let mut blank = Plane::new(tools.stride(plane), tools.padded_rows(plane, rows));
        prefer_huge(&mut blank.samples);
        blank
    };
    (0..tools.geometry.planes()).map(plane).collect()
}
