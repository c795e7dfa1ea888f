//! Which edges between blocks are smoothed, and how hard. Borders between bands are edges like any other.
//!
//! A ramp reaches at most half way into each block, so edges of one direction are independent.

use rayon::prelude::*;

use super::frame::FrameSetup;
use super::residual::coarser;
use crate::dsp::deblock::{self, Strength};
use crate::format::adaptive::area::{CELL, UNIT};
use crate::format::adaptive::block::Tree;
use crate::format::adaptive::grid::{Cell, Grid};
use crate::format::adaptive::motion::Motion;
use crate::format::adaptive::syntax::STEP_RANGE;
use crate::picture::Plane;
use crate::tuning::tune;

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
    rows: &'a [Row<'a>],
    stride: usize,
    /// By the mean step of the two blocks.
    strengths: [Strength; 2 * STEP_RANGE as usize + 1],
}

/// Filters all vertical edges, then all horizontal ones. `grids` holds each band's trees.
pub(super) fn filter(frame: &FrameSetup, grids: &[Vec<Grid>], planes: &mut [Plane]) {
    if tune!(DEBLOCK, 1.0) == 0.0 {
        return;
    }
    for &tree in Tree::all(planes.len()) {
        let rows: Vec<Row> = grids.iter().flat_map(|trees| rows(&trees[tree as usize])).collect();
        let strengths = std::array::from_fn(|i| {
            let step = coarser(frame.plane_step(tree as usize), 2 * (i as i32 - STEP_RANGE)) as f32 / 64.0;
            Strength {
                gain: tune!(DG, 45.0) as i32,
                roughness: (step * tune!(DR, 1.5)) as i32,
                jump: (step * tune!(DJ, 0.15)) as i32,
                bend: (step * tune!(DB, 0.25)) as i32,
            }
        });
        planes[tree.planes()].par_iter_mut().for_each(|plane| {
            let edges = Edges { rows: &rows, stride: plane.width, strengths };
            let strip = UNIT * plane.width;
            plane
                .samples
                .par_chunks_mut(strip)
                .enumerate()
                .for_each(|(unit, samples)| edges.vertical(unit * UNIT, samples));
            // Strips that start above a unit's top edge would cut through the ramps inside the unit.
            plane.samples.par_chunks_mut(strip).enumerate().for_each(|(unit, samples)| {
                (CELL..UNIT).step_by(CELL).for_each(|y| edges.horizontal(unit * UNIT + y, samples, y));
            });
            let borders = plane.samples[(UNIT - REACH) * plane.width..].par_chunks_mut(strip);
            borders
                .enumerate()
                .for_each(|(unit, samples)| edges.horizontal((unit + 1) * UNIT, samples, REACH));
        });
    }
}

fn rows(grid: &Grid) -> impl Iterator<Item = Row<'_>> {
    (0..grid.partition.height).step_by(CELL).map(|y| {
        let span = grid.index(0, y)..grid.index(0, y) + grid.partition.width.div_ceil(CELL);
        Row { cells: &grid.cells[span.clone()], motion: grid.motion.get(span).unwrap_or_default() }
    })
}

impl Edges<'_> {
    /// The vertical edges of a strip that starts at row `top`.
    fn vertical(&self, top: usize, samples: &mut [i16]) {
        for (y, row) in (0..UNIT).step_by(CELL).zip(&self.rows[top / CELL..]) {
            let mut column = row.cells[0].width() / CELL;
            while let Some(after) = row.cells.get(column) {
                if let Some(strength) = self.strength((row, column - 1), (row, column)) {
                    let reach = row.cells[column - 1].width().min(after.width()) / 2;
                    deblock::vertical(samples, self.stride, y * self.stride + column * CELL, reach, strength);
                }
                column += after.width() / CELL;
            }
        }
    }

    /// The horizontal edges above row `y` of the plane, which is row `at` of `samples`.
    fn horizontal(&self, y: usize, samples: &mut [i16], at: usize) {
        let Some([above, below]) = self.rows.get(y / CELL - 1..=y / CELL) else { return };
        let mut column = 0;
        while let Some(after) = below.cells.get(column) {
            if !y.is_multiple_of(after.height()) {
                column += after.width() / CELL;
                continue;
            }
            if let Some(strength) = self.strength((above, column), (below, column)) {
                let reach = above.cells[column].height().min(after.height()) / 2;
                deblock::horizontal(samples, self.stride, at * self.stride + column * CELL, reach, strength);
            }
            column += 1;
        }
    }

    /// `None` where both blocks are the same frames, moved alike, with nothing added.
    #[inline(always)]
    fn strength(&self, before: (&Row, usize), after: (&Row, usize)) -> Option<Strength> {
        let (a, b) = (before.0.cells[before.1], after.0.cells[after.1]);
        let plain = |cell: Cell| cell.is_inter() && cell.density == 0;
        if plain(a) && plain(b) && before.0.motion.get(before.1) == after.0.motion.get(after.1) {
            return None;
        }
        Some(self.strengths[(i32::from(a.step.midpoint(b.step)) + STEP_RANGE) as usize])
    }
}
