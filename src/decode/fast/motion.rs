//! The prediction of a frame from the one before it.

use crate::dsp::cpu::{Cpu, on_cpu};
use crate::dsp::surface::Surface;
use crate::format::fast::grid::Grid;
use crate::format::fast::vectors::{AREA, Field, Vector};
use crate::picture::Plane;
use crate::tasks;

/// One plane of the frame before.
pub(crate) fn reference<'a>(grid: &Grid, before: &'a [Plane], plane: usize) -> Surface<'a> {
    Surface::new(&before[plane], grid.geometry.plane_size(plane))
}

/// Where an area's corner comes from in a plane that is halved `shift` times, in eighths of a sample.
#[inline(always)]
pub(crate) fn origin((column, row): (usize, usize), vector: Vector, shift: (usize, usize)) -> (i32, i32) {
    let eighths = |index: usize, quarters: i32| (index * AREA * 8) as i32 + 2 * quarters;
    (eighths(column, vector.x) >> shift.0, eighths(row, vector.y) >> shift.1)
}

/// Fills `frame` with the frame before, moved area by area.
pub(crate) fn predict(cpu: Cpu, grid: &Grid, before: &[Plane], field: &Field, frame: &mut [Plane]) {
    let rows = grid.split(frame, AREA).into_iter().zip(field.vectors.chunks(field.columns));
    tasks::map(rows.enumerate(), |(row, (planes, vectors))| {
        for (plane, samples) in planes.into_iter().enumerate() {
            let (reference, shift) = (reference(grid, before, plane), grid.geometry.shift(plane));
            let predict = if shift.0 == 0 { predict_row::<AREA> } else { predict_row::<{ AREA / 2 }> };
            predict(cpu, reference, shift, row, vectors, samples);
        }
    });
}

fn predict_row<const W: usize>(
    cpu: Cpu,
    reference: Surface,
    shift: (usize, usize),
    row: usize,
    vectors: &[Vector],
    samples: &mut [i16],
) {
    let stride = reference.stride;
    let rows = samples.len() / stride;
    on_cpu!(cpu, {
        for (column, &vector) in vectors.iter().enumerate() {
            reference.moved::<W>(
                origin((column, row), vector, shift),
                rows,
                #[inline(always)]
                |y, moved| samples[y * stride + column * W..][..W].copy_from_slice(&moved),
            );
        }
    });
}
