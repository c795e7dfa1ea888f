//! Motion compensation, with warps and bi-directional optical flow (BDOF).

use super::file::FileSetup;
use super::frame::{FrameSetup, Reference};
use crate::dsp::bdof::{Comparison, SUBBLOCK};
use crate::dsp::block::{self, Buffer};
use crate::dsp::interpolate::{Interpolator, average};
use crate::dsp::surface::Surface;
use crate::format::adaptive::area::{Area, CELL};
use crate::format::adaptive::grid::Grid;
use crate::format::adaptive::vector::{Motion, RIGID, Vector, displacement};

/// Fetches moved blocks for one slice.
pub(crate) struct Compensator<'a> {
    fetcher: Fetcher<'a>,
    second: Box<Buffer<i16>>,
    /// If the frame's luma is refined by BDOF.
    comparison: Option<Comparison>,
}

/// Reads the references.
pub(crate) struct Fetcher<'a> {
    file: &'a FileSetup,
    references: [&'a Reference; 2],
    /// The slice's first row of luma.
    top: usize,
    interpolator: Interpolator,
}

/// An area of a plane, with its motion.
#[derive(Clone, Copy)]
struct Moved<'a> {
    plane: usize,
    area: &'a Area,
    motion: Motion,
}

impl<'a> Fetcher<'a> {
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

    /// Fills `block` from one reference, into which the motion has this vector.
    #[inline]
    fn block(
        &mut self,
        moved @ Moved { plane, area, motion }: Moved,
        list: usize,
        vector: Vector,
        block: &mut [i16],
    ) {
        if motion.warps()[list] == RIGID {
            let (surface, position) = (self.surface(list, plane), self.position(plane, area, vector));
            self.interpolator.fetch(self.file.cpu, &surface, position, area.width, block);
        } else {
            subblocks(area, self.file.geometry.shift(plane))
                .for_each(|at| self.subblock(moved, list, at, [0; 2], block));
        }
    }

    /// Fills the sub-block from a place in `block` on, with the vector at its centre and some eighths `more`.
    fn subblock(
        &mut self,
        moved: Moved,
        list: usize,
        (x, y): (usize, usize),
        more: [isize; 2],
        block: &mut [i16],
    ) {
        let (Moved { plane, area, motion }, shift) = (moved, self.file.geometry.shift(moved.plane));
        let (width, height) = (SUBBLOCK >> shift.0, SUBBLOCK >> shift.1);
        let away = |at: usize, side: usize, shift: usize| {
            ((at as i32 - side as i32 / 2) << shift) + SUBBLOCK as i32 / 2
        };
        let [across, down] = displacement(
            motion.warps()[list],
            [away(x, area.width, shift.0), away(y, area.height, shift.1)],
            3,
        );
        let (left, top) = self.position(plane, area, motion.vectors()[list].unwrap_or_default());
        let position = (
            left + 8 * x as isize + (across >> shift.0) as isize + more[0],
            top + 8 * y as isize + (down >> shift.1) as isize + more[1],
        );
        let (surface, subblock) =
            (self.surface(list, plane), &mut [0; SUBBLOCK * SUBBLOCK][..width * height]);
        self.interpolator.fetch(self.file.cpu, &surface, position, width, subblock);
        block::copy(width, height, (subblock, width), (&mut block[y * area.width + x..], area.width));
    }
}

/// Where the sub-blocks of an area start, in a plane that is halved so many times.
fn subblocks(area: &Area, shift: (usize, usize)) -> impl Iterator<Item = (usize, usize)> {
    let columns = (0..area.width).step_by(SUBBLOCK >> shift.0);
    (0..area.height).step_by(SUBBLOCK >> shift.1).flat_map(move |y| columns.clone().map(move |x| (x, y)))
}

impl<'a> Compensator<'a> {
    /// `None` for a key frame.
    pub fn new(frame: &FrameSetup<'a>, top: usize) -> Option<Self> {
        let (file, references) = (frame.file, frame.references?);
        let is_refined = file.tools.bdof && frame.is_between() && file.block != Some(CELL);
        Some(Self {
            fetcher: Fetcher { file, references, top, interpolator: Interpolator::default() },
            second: Buffer::new(),
            comparison: is_refined.then(Comparison::new),
        })
    }

    #[inline]
    pub fn fetcher(&self) -> &Fetcher<'a> {
        &self.fetcher
    }

    /// Whether luma with this motion is refined by BDOF.
    #[inline]
    pub fn refines(&self, motion: Motion) -> bool {
        self.comparison.is_some() && !motion.vectors().contains(&None)
    }

    /// Fills `block` with what `fetch` gives for each of a motion's vectors, averaged if there are two.
    #[inline]
    pub fn predict_with(
        &mut self,
        motion: Motion,
        block: &mut [i16],
        mut fetch: impl FnMut(&mut Fetcher<'a>, usize, Vector, &mut [i16]),
    ) {
        let (second, mut filled) = (&mut self.second.0[..block.len()], false);
        for (list, vector) in motion.vectors().into_iter().enumerate() {
            let Some(vector) = vector else { continue };
            fetch(&mut self.fetcher, list, vector, if filled { second } else { block });
            if std::mem::replace(&mut filled, true) {
                average(self.fetcher.file.cpu, block, second);
            }
        }
    }

    /// Fills `block` with an area of a plane as a motion predicts it.
    pub fn predict(&mut self, plane: usize, area: &Area, motion: Motion, block: &mut [i16]) {
        let moved = Moved { plane, area, motion };
        let (0, Some(comparison), [Some(past), Some(future)]) =
            (plane, &mut self.comparison, motion.vectors())
        else {
            return self
                .predict_with(motion, block, |from, list, vector, to| from.block(moved, list, vector, to));
        };
        let (cpu, second) = (self.fetcher.file.cpu, &mut self.second.0[..block.len()]);
        self.fetcher.block(moved, 0, past, block);
        self.fetcher.block(moved, 1, future, second);
        comparison.compare(cpu, area.width, block, second);
        let mut has_moved = false;
        for (x, y) in subblocks(area, (0, 0)) {
            let flow = comparison.of_subblock(x, y);
            if flow != [0; 2] {
                self.fetcher.subblock(moved, 0, (x, y), flow.map(|part| -part), block);
                self.fetcher.subblock(moved, 1, (x, y), flow, second);
                has_moved = true;
            }
        }
        if has_moved {
            comparison.compare(cpu, area.width, block, second);
        }
        comparison.join(cpu, block);
    }

    /// Fills the slice of a chroma plane by the motion of its luma blocks, from the luma's row `first` on. Intra
    /// ones have a zero vector.
    pub fn move_chroma(&mut self, luma: &Grid, first: usize, plane: usize, samples: &mut [i16]) {
        let (file, mut moved) = (self.fetcher.file, Buffer::new());
        let (shift, stride) = (file.geometry.shift(plane), file.stride(plane));
        for y in (first..luma.partition.height).step_by(CELL) {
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
