//! A frame's settings, and what later frames keep of it.

use super::file::FileSetup;
use super::residual::coarser;
use crate::dsp::pages::prefer_huge;
use crate::entropy::logistic::Model;
use crate::format::adaptive::area::{CELL, CTU_SIZE};
use crate::format::adaptive::motion::Timing;
use crate::format::adaptive::payload::FrameHeader;
use crate::format::adaptive::priors::initial_model;
use crate::format::adaptive::vector::Motion;
use crate::picture::Plane;

/// A finished frame, as others are predicted from it.
pub(crate) struct Reference {
    pub planes: Vec<Plane>,
    /// Empty for a key frame.
    pub motion: Vec<Motion>,
    /// Frames from this one to its own references.
    pub distances: [i32; 2],
    /// The weights at the end of its first slice.
    pub model: Model,
}

/// Everything that a frame's slices share.
pub(crate) struct FrameSetup<'a> {
    pub file: &'a FileSetup,
    pub header: FrameHeader,
    /// The GOP's step, in 64ths of a working sample.
    pub gop_step: u32,
    /// `None` for a key frame.
    pub references: Option<[&'a Reference; 2]>,
    /// Frames from this one to each reference.
    pub distances: [i32; 2],
}

impl FrameSetup<'_> {
    pub fn plane_step(&self, plane: usize) -> u32 {
        self.file.geometry.plane_step(coarser(self.gop_step, self.header.step_offset.into()), plane)
    }

    pub fn has_learned_filter(&self) -> bool {
        self.file.tools.learned_filter && self.references.is_none()
    }

    /// Whether it lies between its references, rather than having one.
    pub fn is_between(&self) -> bool {
        self.distances[0] != self.distances[1]
    }

    /// The weights that each slice starts with: those of the reference that was coded last.
    pub fn model(&self) -> Model {
        self.latest().map_or_else(
            || initial_model(self.file.tools, self.header.screen),
            |reference| reference.model.clone(),
        )
    }

    pub(super) fn timing(&self, top: usize) -> Option<Timing<'_>> {
        let start = top / CELL * self.file.geometry.width.next_multiple_of(CTU_SIZE) / CELL;
        self.latest().map(|latest| Timing {
            distances: self.distances,
            earlier: latest.motion.get(start..).unwrap_or_default(),
            earlier_distances: latest.distances,
            warps: self.file.tools.warps,
        })
    }

    /// The reference that was coded last: the past one only if it was predicted from the future one.
    fn latest(&self) -> Option<&Reference> {
        self.references.map(|[past, future]| {
            if past.distances[1] == self.distances[1] - self.distances[0] { past } else { future }
        })
    }
}

/// Planes for some rows of luma, padded to whole CTUs.
pub(crate) fn blank_planes(file: &FileSetup, rows: usize) -> Vec<Plane> {
    let plane = |plane: usize| {
        let mut blank = Plane::new(file.stride(plane), file.padded_rows(plane, rows));
        prefer_huge(&mut blank.samples);
        blank
    };
    (0..file.geometry.planes()).map(plane).collect()
}
