//! Predicting a block from other frames.

use super::file::FileSetup;
use super::frame::Reference;
use crate::dsp::block::{self, Buffer};
use crate::dsp::interpolate::{Interpolator, average};
use crate::dsp::surface::Surface;
use crate::format::adaptive::area::{Area, CELL};
use crate::format::adaptive::grid::Grid;
use crate::format::adaptive::vector::{Motion, Vector};

/// Fetches moved blocks for one band.
pub(crate) struct Compensator<'a> {
    file: &'a FileSetup,
    references: [&'a Reference; 2],
    /// The band's first row of luma.
    top: usize,
    interpolator: Interpolator,
    second: Box<Buffer<i16>>,
}

impl<'a> Compensator<'a> {
    pub fn new(file: &'a FileSetup, references: [&'a Reference; 2], top: usize) -> Self {
        Self { file, references, top, interpolator: Interpolator::default(), second: Buffer::new() }
    }

    /// A plane of a reference.
    #[inline]
    pub fn surface(&self, list: usize, plane: usize) -> Surface<'a> {
        Surface::new(&self.references[list].planes[plane], self.file.geometry.plane_size(plane))
    }

    /// Where a vector takes an area of a plane, in eighths of a sample.
    #[inline]
    pub fn position(&self, plane: usize, area: &Area, vector: Vector) -> (isize, isize) {
        let shift = self.file.geometry.shift(plane);
        let (x, y) = (area.x as isize, ((self.top >> shift.1) + area.y) as isize);
        (8 * x + (isize::from(vector[0]) << 1 >> shift.0), 8 * y + (isize::from(vector[1]) << 1 >> shift.1))
    }

    /// Fills `block` with an area of a plane as a motion predicts it.
    pub fn predict(&mut self, plane: usize, area: &Area, motion: Motion, block: &mut [i16]) {
        let mut filled = false;
        for (list, vector) in motion.vectors().into_iter().enumerate() {
            let Some(vector) = vector else { continue };
            let (surface, position) = (self.surface(list, plane), self.position(plane, area, vector));
            let target = if filled { &mut self.second.0[..block.len()] } else { &mut *block };
            self.interpolator.fetch(self.file.cpu, &surface, position, area.width, target);
            if std::mem::replace(&mut filled, true) {
                average(self.file.cpu, block, &self.second.0);
            }
        }
    }

    /// Fills the band of a chroma plane by the motion of its luma blocks. Intra ones stand still.
    pub fn move_chroma(&mut self, luma: &Grid, plane: usize, samples: &mut [i16]) {
        let (shift, stride, mut moved) =
            (self.file.geometry.shift(plane), self.file.stride(plane), Buffer::new());
        for y in (0..luma.partition.height).step_by(CELL) {
            let mut x = 0;
            while x < luma.partition.width {
                let (cell, motion) = (luma.cell(x, y), luma.motion[luma.index(x, y)]);
                if y % cell.height() == 0 {
                    let (width, height) = (cell.width() >> shift.0, cell.height() >> shift.1);
                    let area = Area {
                        x: x >> shift.0,
                        y: y >> shift.1,
                        width: width.max(CELL),
                        height: height.max(CELL),
                        ..Area::default()
                    };
                    let block = &mut moved.0[..area.samples()];
                    self.predict(plane, &area, if cell.is_inter() { motion } else { Motion::STILL }, block);
                    let target = &mut samples[area.y * stride + area.x..];
                    if width < CELL {
                        (0..height).for_each(|y| {
                            target[y * stride..][..width].copy_from_slice(&block[y * CELL..][..width])
                        });
                    } else {
                        block::copy(width, height, (block, width), (target, stride));
                    }
                }
                x += cell.width();
            }
        }
    }
}
