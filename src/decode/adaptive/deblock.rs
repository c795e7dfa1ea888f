//! Which edges between blocks are smoothed, and how hard. Borders between bands are edges like any other.
//!
//! Only edges on a grid of eight are filtered. A ramp reaches four samples from one, or eight into
//! blocks of sixteen or more, so strips of the plane can be filtered side by side.

use rayon::prelude::*;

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

/// Filters all vertical edges, then all horizontal ones. `grids` holds each band's trees.
pub(super) fn filter(frame: &FrameSetup, grids: &[Vec<Grid>], planes: &mut [Plane]) {
    if !frame.header.deblocked {
        return;
    }
    for &tree in Tree::all(planes.len()) {
        let rows: Vec<Row> = grids.iter().flat_map(|trees| rows(&trees[tree as usize])).collect();
        let strengths = std::array::from_fn(|i| {
            // In 256ths of the step, fitted to the training pictures for PSNR.
            let step = coarser(frame.plane_step(tree as usize), 2 * (i as i32 - STEP_RANGE)) / 64;
            let share = |share: u32| (step * share / 256) as i16;
            Strength { jump: share(20).min(330), bends: [192, 38, 46].map(share) }
        });
        let stride = planes[tree as usize].width;
        let edges = Edges { cpu: frame.tools.cpu, rows: &rows, stride, strengths };
        for plane in &mut planes[tree.planes()] {
            plane.samples.par_chunks_mut(UNIT * stride).enumerate().for_each_init(
                Vec::new,
                |stretches, (unit, samples)| {
                    for y in (0..UNIT).step_by(LINES) {
                        edges.vertical(unit * UNIT + y, samples, y, stretches);
                    }
                    for y in (LINES..UNIT).step_by(LINES) {
                        edges.horizontal(unit * UNIT + y, samples, y, stretches);
                    }
                },
            );
            let borders = plane.samples[(UNIT - REACH) * stride..].par_chunks_mut(UNIT * stride).enumerate();
            borders.for_each_init(Vec::new, |stretches, (unit, samples)| {
                edges.horizontal((unit + 1) * UNIT, samples, REACH, stretches)
            });
        }
    }
}

fn rows(grid: &Grid) -> impl Iterator<Item = Row<'_>> {
    (0..grid.partition.height).step_by(CELL).map(|y| {
        let span = grid.index(0, y)..grid.index(0, y) + grid.partition.width.div_ceil(CELL);
        Row { cells: &grid.cells[span.clone()], motion: grid.motion.get(span).unwrap_or_default() }
    })
}

impl Edges<'_> {
    /// The vertical edges in the lines from row `y` of the plane, which is row `at` of `samples`.
    fn vertical(&self, y: usize, samples: &mut [i16], at: usize, stretches: &mut Vec<Stretch>) {
        let Some(row) = self.rows.get(y / CELL) else { return };
        let next = |column: usize| column + row.cells[column].width().max(LINES) / CELL;
        let mut column = next(0);
        stretches.clear();
        while let Some(after) = row.cells.get(column) {
            let depth = row.cells[column - 1].width().min(after.width());
            stretches.extend(self.stretch(
                (row, column - 1),
                (row, column),
                at * self.stride + column * CELL,
                depth,
            ));
            column = next(column);
        }
        deblock::filter(self.cpu, samples, self.stride, true, stretches);
    }

    /// The horizontal edges above that row.
    fn horizontal(&self, y: usize, samples: &mut [i16], at: usize, stretches: &mut Vec<Stretch>) {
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
                at * self.stride + column * CELL,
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
