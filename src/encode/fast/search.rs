//! Motion search: the best of a few likely vectors, then a descent in ever smaller steps.

use crate::Picture;
use crate::decode::fast::motion::{origin, reference};
use crate::dsp::colour::load_rows;
use crate::dsp::cpu::{Cpu, on_cpu};
use crate::dsp::surface::Surface;
use crate::format::Step;
use crate::format::fast::grid::Grid;
use crate::format::fast::scan::STEP_BITS;
use crate::format::fast::vectors::{AREA, Field, REACH, Vector};
use crate::picture::Plane;
use crate::tasks;

/// The distances of the descent, in quarters of a pixel. The first are tried only on a poor match.
const WIDE: [i32; 3] = [64, 32, 12];
const NARROW: [i32; 3] = [4, 2, 1];

/// The most moves at one distance.
const MOVES: usize = 8;

/// Finds each area of a picture in the frame before. `earlier` holds the vectors of that frame.
pub(super) fn search(
    cpu: Cpu,
    grid: &Grid,
    picture: &Picture,
    before: &[Plane],
    earlier: &Field,
    step: Step,
) -> Field {
    let (columns, reference) = (earlier.columns, reference(grid, before, 0));
    let mut field = earlier.clone();
    tasks::map_with(
        field.vectors.chunks_mut(columns).enumerate(),
        || grid.planes(AREA),
        |planes, (row, vectors)| {
            load_rows(cpu, &grid.geometry, picture, row * AREA, planes);
            let luma = &planes[0];
            let mut left = vectors[0];
            for (column, vector) in vectors.iter_mut().enumerate() {
                let index = row * columns + column;
                let around = [index, index + 1, index + columns, index.wrapping_sub(columns)];
                let likely = around.map(|index| earlier.vectors.get(index).copied().unwrap_or_default());
                let area = Area {
                    cpu,
                    luma,
                    reference,
                    position: (column, row),
                    left,
                    step: step.fixed() >> STEP_BITS,
                };
                left = area.best(likely);
                *vector = left;
            }
        },
    );
    field
}

struct Area<'a> {
    cpu: Cpu,
    /// The rows of the picture that the area is in.
    luma: &'a Plane,
    reference: Surface<'a>,
    position: (usize, usize),
    /// The vector that this one is coded against.
    left: Vector,
    /// In working samples.
    step: u32,
}

impl Area<'_> {
    fn best(&self, likely: [Vector; 4]) -> Vector {
        let mut best = (self.cost(self.left), self.left);
        for (index, &vector) in likely.iter().chain([&Vector::default()]).enumerate() {
            if vector != self.left && !likely[..index].contains(&vector) {
                self.consider(vector, &mut best);
            }
        }
        let mean_error = best.0 / (AREA * AREA) as u32;
        if mean_error > self.step / 2 + 64 {
            WIDE.iter().for_each(|&distance| self.descend(distance, &mut best));
        }
        if mean_error > self.step / 16 {
            NARROW.iter().for_each(|&distance| self.descend(distance, &mut best));
        }
        best.1
    }

    fn descend(&self, distance: i32, best: &mut (u32, Vector)) {
        let mut came_from = best.1;
        for _ in 0..MOVES {
            let centre = best.1;
            for (x, y) in [(-distance, 0), (distance, 0), (0, -distance), (0, distance)] {
                let vector = Vector { x: centre.x + x, y: centre.y + y };
                if vector != came_from && vector.x.abs().max(vector.y.abs()) <= REACH {
                    self.consider(vector, best);
                }
            }
            if best.1 == centre {
                return;
            }
            came_from = centre;
        }
    }

    fn consider(&self, vector: Vector, best: &mut (u32, Vector)) {
        let cost = self.cost(vector);
        if cost < best.0 {
            *best = (cost, vector);
        }
    }

    /// The sum of absolute differences, plus half a step for each bit that the vector may take.
    fn cost(&self, vector: Vector) -> u32 {
        let size = |difference: i32| u32::BITS - difference.unsigned_abs().leading_zeros();
        let sizes = size(vector.x - self.left.x) + size(vector.y - self.left.y);
        let bits = if sizes == 0 { 0 } else { 4 + 2 * sizes };
        bits * self.step / 2 + on_cpu!(self.cpu, self.difference(vector))
    }

    #[inline(always)]
    fn difference(&self, vector: Vector) -> u32 {
        let (x, y) = (self.position.0 * AREA, self.position.1 * AREA);
        let (source, stride) = (self.luma.at(x, 0), self.luma.width);
        let mut sums = [0u16; AREA];
        self.reference.moved::<AREA>(
            origin(self.position, vector, (0, 0)),
            AREA.min(self.reference.size.1 - y),
            #[inline(always)]
            |row, moved| {
                for ((sum, &wanted), moved) in sums.iter_mut().zip(&source[row * stride..][..AREA]).zip(moved)
                {
                    *sum = sum.saturating_add((wanted - moved).unsigned_abs());
                }
            },
        );
        sums.iter().map(|&sum| u32::from(sum)).sum()
    }
}
