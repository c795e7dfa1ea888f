//! The deblocking filter: which edges between blocks are smoothed, and how hard. Borders between slices are edges
//! like any other.
//!
//! Only edges on a grid of eight are filtered. A ramp reaches four samples from one, or eight into
//! blocks of sixteen or more. Parallel edges never touch the same samples, so slices can be filtered apart.

use super::frame::FrameSetup;
use super::residual::coarser;
use crate::dsp::cpu::Cpu;
use crate::dsp::deblock::{self, LINES, Strength, Stretch, Stretches};
use crate::format::adaptive::area::{CELL, CTU_SIZE};
use crate::format::adaptive::block::{PredictionKind, STEP_RANGE, Tree};
use crate::format::adaptive::grid::{Grid, ModeInfo};
use crate::format::adaptive::vector::Motion;
use crate::tasks::cancel;

/// The longest ramp's reach into each block.
pub(super) const REACH: usize = 8;

/// A row of cells, and their motion if there is any.
#[derive(Clone, Copy)]
struct Row<'a> {
    cells: &'a [ModeInfo],
    motion: &'a [Motion],
}

/// One tree's edges.
struct Edges {
    cpu: Cpu,
    stride: usize,
    /// By the mean step of the two blocks.
    strengths: [Strength; 2 * STEP_RANGE as usize + 1],
    /// Those found and not yet filtered.
    found: Stretches,
}

/// Filters every edge within one tree of a slice, while the slice is still in the cache.
pub(super) fn within_slice(frame: &FrameSetup, tree: Tree, grid: &Grid, mut planes: [&mut [i16]; 2]) {
    let Some(mut edges) = Edges::new(frame, tree) else { return };
    let (planes, height) = (&mut planes[..tree.planes().len()], grid.partition.height);
    for top in (0..height).step_by(CTU_SIZE) {
        let lines = (top..height.min(top + CTU_SIZE)).step_by(LINES);
        for y in lines.clone() {
            edges.find_vertical(Row::of(grid, y), y);
            edges.filter(planes, true);
        }
        for y in lines.filter(|&y| y > 0) {
            edges.find_horizontal([Row::of(grid, y - 1), Row::of(grid, y)], y, y);
            edges.filter(planes, false);
        }
    }
}

/// Filters the border between two slices, given each one's trees and its planes, which for the upper
/// slice end at the border.
pub(super) fn between_slices(frame: &FrameSetup, grids: [&[Grid]; 2], planes: [[&mut [i16]; 3]; 2]) {
    let [upper, lower] = planes;
    for &tree in Tree::all(frame.file.geometry.planes()) {
        let Some(mut edges) = Edges::new(frame, tree) else { return };
        let [above, below] = grids.map(|grids| &grids[tree as usize]);
        edges.find_horizontal([Row::of(above, above.partition.height - 1), Row::of(below, 0)], 0, REACH);
        for plane in tree.planes() {
            // The kernel wants both sides in one piece.
            let (length, end) = (REACH * edges.stride, upper[plane].len());
            let (above, below) = (&mut upper[plane][end - length..], &mut lower[plane][..length]);
            let mut seam = [&*above, &*below].concat();
            deblock::filter(edges.cpu, &mut seam, edges.stride, false, &edges.found);
            above.copy_from_slice(&seam[..length]);
            below.copy_from_slice(&seam[length..]);
        }
    }
}

impl<'a> Row<'a> {
    /// The cells of a row of samples.
    fn of(grid: &'a Grid, y: usize) -> Self {
        let span = grid.index(0, y)..grid.index(0, y) + grid.partition.width.div_ceil(CELL);
        Self { cells: &grid.cells[span.clone()], motion: grid.motion.get(span).unwrap_or_default() }
    }
}

impl Edges {
    /// `None` if the frame is not deblocked, or if its grids may have been left unfinished.
    fn new(frame: &FrameSetup, tree: Tree) -> Option<Self> {
        let strengths = std::array::from_fn(|i| {
            // In 256ths of the step, fitted to the training pictures for PSNR.
            let step = coarser(frame.plane_step(tree as usize), 2 * (i as i32 - STEP_RANGE)) / 64;
            let share = |share: u32| (step * share / 256) as i16;
            Strength { jump: share(20).min(330), bends: [192, 38, 46].map(share) }
        });
        let (cpu, stride) = (frame.file.cpu, frame.file.stride(tree as usize));
        (frame.header.deblocked && cancel::is_wanted()).then(|| Self {
            cpu,
            stride,
            strengths,
            found: Stretches::default(),
        })
    }

    fn filter(&mut self, planes: &mut [&mut [i16]], vertical: bool) {
        for samples in planes {
            deblock::filter(self.cpu, samples, self.stride, vertical, &self.found);
        }
        self.found.iter_mut().for_each(Vec::clear);
    }

    /// The vertical edges in the lines from row `y`.
    fn find_vertical(&mut self, row: Row, y: usize) {
        let next = |column: usize| column + row.cells[column].width().max(LINES) / CELL;
        let mut column = next(0);
        while let Some(after) = row.cells.get(column) {
            let depth = row.cells[column - 1].width().min(after.width());
            self.add((&row, column - 1), (&row, column), y * self.stride + column * CELL, depth);
            column = next(column);
        }
    }

    /// The horizontal edges above row `y` of a slice, which is that `row` of the planes.
    fn find_horizontal(&mut self, [above, below]: [Row; 2], y: usize, row: usize) {
        let mut column = 0;
        while let Some(after) = below.cells.get(column) {
            if y & (after.height() - 1) != 0 {
                column += after.width().max(LINES) / CELL;
                continue;
            }
            let depth = above.cells[column].height().min(after.height());
            self.add((&above, column), (&below, column), row * self.stride + column * CELL, depth);
            column += LINES / CELL;
        }
    }

    /// The first line's cells stand for all eight. No edge is added between inter blocks with like motion and no
    /// residual, nor beside an IBC or palette block.
    #[inline(always)]
    fn add(&mut self, before: (&Row, usize), after: (&Row, usize), at: usize, depth: usize) {
        let (a, b) = (before.0.cells[before.1], after.0.cells[after.1]);
        let plain = |cell: ModeInfo| cell.is_inter() && cell.density == 0;
        let exact = |cell: ModeInfo| matches!(cell.kind(), PredictionKind::Ibc | PredictionKind::Palette);
        let alike = || before.0.motion.get(before.1) == after.0.motion.get(after.1);
        if exact(a) || exact(b) || (plain(a) && plain(b) && alike()) {
            return;
        }
        let strength = self.strengths[(i32::from(a.step.midpoint(b.step)) + STEP_RANGE) as usize];
        self.found[usize::from(depth >= 2 * REACH)].push(Stretch { at, strength });
    }
}
