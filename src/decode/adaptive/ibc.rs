//! Intra block copy (IBC): predicting a block from other parts of its slice.

use super::slice::ReconBuffer;
use crate::dsp::block;
use crate::format::adaptive::area::{Area, CELL, Partition};
use crate::format::adaptive::ibc::{BlockVector, NO_VECTOR, precedes, source};

/// Fills `block` from a plane, given with its stride, or with zeros if the vector is invalid.
/// What hangs over the slice repeats the last column and row.
#[inline]
pub(crate) fn luma(
    plane: (&[i16], usize),
    partition: &Partition,
    area: &Area,
    bv: BlockVector,
    block: &mut [i16],
) {
    let Some((x, y)) = source(partition, area, bv) else { return block.fill(0) };
    let ((width, height), from) = (partition.shown(area), &plane.0[y * plane.1 + x..]);
    if (width, height) == (area.width, area.height) {
        return block::copy(width, height, (from, plane.1), (block, width));
    }
    for (y, row) in block.chunks_exact_mut(area.width).enumerate() {
        let from = &from[y.min(height - 1) * plane.1..][..width];
        row[..width].copy_from_slice(from);
        row[width..].fill(from[width - 1]);
    }
}

/// Overwrites, row after row, the samples of `block` whose luma is a copy and whose own source is
/// decoded or earlier in the block.
pub(crate) fn chroma(recon: &ReconBuffer, plane: &[i16], area: &Area, block: &mut [i16]) {
    let Some((luma, shift)) = recon.syntax.luma else { return };
    let partition = &recon.syntax.grid.partition;
    let ((width, height), run) = (partition.shown(area), CELL >> shift.0);
    for (row, start) in (0..height).flat_map(|row| (0..width).step_by(run).map(move |start| (row, start))) {
        let bv = luma.bvs[luma.index((area.x + start) << shift.0, (area.y + row) << shift.1)];
        let y = (area.y + row).wrapping_add_signed(isize::from(bv[1]) >> shift.1);
        if bv == NO_VECTOR || y >= partition.height {
            continue;
        }
        let x = (area.x + start).checked_add_signed(isize::from(bv[0]) >> shift.0).filter(|_| run == CELL);
        if let Some(x) = x.filter(|x| {
            x + CELL <= partition.width && start + CELL <= width && precedes(area, x + CELL - 1, y)
        }) {
            block[row * area.width + start..][..CELL].copy_from_slice(&plane[y * recon.stride + x..][..CELL]);
            continue;
        }
        for column in start..width.min(start + run) {
            let x = (area.x + column).wrapping_add_signed(isize::from(bv[0]) >> shift.0);
            let within = (y.wrapping_sub(area.y), x.wrapping_sub(area.x));
            if x < partition.width && precedes(area, x, y) {
                block[row * area.width + column] = plane[y * recon.stride + x];
            } else if within.1 < width && within < (row, column) {
                block[row * area.width + column] = block[within.0 * area.width + within.1];
            }
        }
    }
}
