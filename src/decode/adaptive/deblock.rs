//! Which edges between blocks are smoothed, and how hard. Borders between bands are edges like any other.
//!
//! Only edges on a grid of eight are filtered. A ramp reaches four samples from one, or eight into
//! blocks of sixteen or more. The top edges of units come last, so bands can be filtered apart.

use super::frame::FrameSetup;
use super::residual::coarser;
use crate::dsp::cpu::Cpu;
use crate::dsp::deblock::{self, LINES, Strength, Stretch};
use crate::format::adaptive::area::{CELL, UNIT};
use crate::format::adaptive::block::STEP_RANGE;
use crate::format::adaptive::block::Tree;
use crate::format::adaptive::grid::{Cell, Grid};
use crate::format::adaptive::motion::Motion;
use crate::picture::Plane;

/// The longest ramp's reach into each block.
const REACH: usize = 8;

/// A row of cells, and their motion if there is any.
#[derive(Clone, Copy)]
struct Row<'a> {
    cells: &'a [Cell],
    motion: &'a [Motion],
}

/// One plane's edges.
struct Edges<'a> {
    cpu: Cpu,
    rows: &'a [Row<'a>],
    stride: usize,
    /// By the mean step of the two blocks.
    strengths: [Strength; 2 * STEP_RANGE as usize + 1],
}

/// Filters every edge within one tree of a band, while the band is still in the cache.
pub(super) fn within_band(frame: &FrameSetup, tree: Tree, grid: &Grid, planes: [&mut [i16]; 2]) {
    let rows: Vec<Row> = rows(grid).collect();
    let Some(edges) = Edges::new(frame, tree, &rows) else { return };
    let stretches = &mut Vec::new();
    for samples in planes.into_iter().filter(|samples| !samples.is_empty()) {
        for top in (0..grid.partition.height).step_by(UNIT) {
            (top..top + UNIT).step_by(LINES).for_each(|y| edges.vertical(y, samples, stretches));
            let inner_then_top = (top + LINES..top + UNIT).step_by(LINES).chain((top > 0).then_some(top));
            inner_then_top.for_each(|y| edges.horizontal(y, samples, stretches));
        }
    }
}

/// Filters the borders between bands. `grids` holds each band's trees.
pub(super) fn between_bands(frame: &FrameSetup, grids: &[Vec<Grid>], planes: &mut [Plane]) {
    for &tree in Tree::all(planes.len()) {
        let rows: Vec<Row> = grids.iter().flat_map(|trees| rows(&trees[tree as usize])).collect();
        let Some(edges) = Edges::new(frame, tree, &rows) else { return };
        let (mut border, stretches) = (0, &mut Vec::new());
        for trees in &grids[..grids.len() - 1] {
            border += trees[tree as usize].partition.height;
            for plane in &mut planes[tree.planes()] {
                edges.horizontal(border, &mut plane.samples, stretches);
            }
        }
    }
}

fn rows(grid: &Grid) -> impl Iterator<Item = Row<'_>> {
    (0..grid.partition.height).step_by(CELL).map(|y| {
        let span = grid.index(0, y)..grid.index(0, y) + grid.partition.width.div_ceil(CELL);
        Row { cells: &grid.cells[span.clone()], motion: grid.motion.get(span).unwrap_or_default() }
    })
}

impl<'a> Edges<'a> {
    /// `None` if the frame is not deblocked.
    fn new(frame: &FrameSetup, tree: Tree, rows: &'a [Row]) -> Option<Self> {
        let strengths = std::array::from_fn(|i| {
            // In 256ths of the step, fitted to the training pictures for PSNR.
            let step = coarser(frame.plane_step(tree as usize), 2 * (i as i32 - STEP_RANGE)) / 64;
            let share = |share: u32| (step * share / 256) as i16;
            Strength { jump: share(20).min(330), bends: [192, 38, 46].map(share) }
        });
        let (cpu, stride) = (frame.tools.cpu, frame.tools.stride(tree as usize));
        frame.header.deblocked.then_some(Self { cpu, rows, stride, strengths })
    }

    /// The vertical edges in the lines from row `y`.
    fn vertical(&self, y: usize, samples: &mut [i16], stretches: &mut Vec<Stretch>) {
        let Some(row) = self.rows.get(y / CELL) else { return };
        let next = |column: usize| column + row.cells[column].width().max(LINES) / CELL;
        let mut column = next(0);
        stretches.clear();
        while let Some(after) = row.cells.get(column) {
            let depth = row.cells[column - 1].width().min(after.width());
            stretches.extend(self.stretch(
                (row, column - 1),
                (row, column),
                y * self.stride + column * CELL,
                depth,
            ));
            column = next(column);
        }
        deblock::filter(self.cpu, samples, self.stride, true, stretches);
    }

    /// The horizontal edges above that row.
    fn horizontal(&self, y: usize, samples: &mut [i16], stretches: &mut Vec<Stretch>) {
        let Some([above, below]) = self.rows.get(y / CELL - 1..=y / CELL) else { return };
        let mut column = 0;
        stretches.clear();
        while let Some(after) = below.cells.get(column) {
            if y & (after.height() - 1) != 0 {
                column += after.width().max(LINES) / CELL;
                continue;
            }
            let depth = above.cells[column].height().min(after.height());
            stretches.extend(self.stretch(
                (above, column),
                (below, column),
                y * self.stride + column * CELL,
                depth,
            ));
            column += LINES / CELL;
        }
        deblock::filter(self.cpu, samples, self.stride, false, stretches);
    }

    /// The first line's cells speak for all eight. `None` where both blocks are the same frames,
    /// moved alike, with nothing added.
    #[inline(always)]
    fn stretch(
        &self,
        before: (&Row, usize),
        after: (&Row, usize),
        at: usize,
        depth: usize,
    ) -> Option<Stretch> {
        let (a, b) = (before.0.cells[before.1], after.0.cells[after.1]);
        let plain = |cell: Cell| cell.is_inter() && cell.density == 0;
        if plain(a) && plain(b) && before.0.motion.get(before.1) == after.0.motion.get(after.1) {
            return None;
        }
        let strength = self.strengths[(i32::from(a.step.midpoint(b.step)) + STEP_RANGE) as usize];
        Some(Stretch { at, deep: depth >= 2 * REACH, strength })
    }
}
