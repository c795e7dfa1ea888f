//! The zonal test of the literature on approximate transforms: keep the first few coefficients of each
//! block in zigzag order, unquantised, and measure what comes back. Nothing is coded, so there is no rate.

use super::channel::Channel;
use crate::matrix::{Matrix, add_multiple, dot};
use crate::order::sort_by_key;

/// For each column of coefficients that has any, how many of its rows are among the first `keep` in
/// JPEG's zigzag, which goes right first. They are always its top ones.
fn zone(size: usize, keep: usize) -> Vec<usize> {
    let mut places: Vec<(usize, usize)> = (0..size * size).map(|at| (at / size, at % size)).collect();
    sort_by_key(&mut places, |&(row, column)| {
        (row + column, if (row + column) % 2 == 1 { row } else { column })
    });
    let mut heights = vec![0; size];
    places.iter().take(keep).for_each(|&(_, column)| heights[column] += 1);
    heights.retain(|&height| height > 0);
    heights
}

/// Rebuilds one channel in place from the first `keep` coefficients of each block. Blocks that reach past an edge repeat
/// its samples.
pub(super) fn rebuild(plane: &mut [u16], channel: &Channel, matrix: &Matrix, keep: usize) {
    let zone = zone(matrix.size(), keep);
    let (size, width, peak) = (matrix.size(), channel.width, f64::from(channel.peak));
    let synthesis: Vec<&[f64]> = matrix.synthesis_entries().chunks_exact(size).collect();
    let [mut block, mut rebuilt] = [(); 2].map(|()| vec![0.0; size * size]);
    let [mut column, mut kept] = [(); 2].map(|()| vec![0.0; size]);
    for band in plane.chunks_mut(width * size) {
        let last_row = band.len() / width - 1;
        for left in (0..width).step_by(size) {
            for (y, row) in block.chunks_exact_mut(size).enumerate() {
                let samples = &band[y.min(last_row) * width..][..width];
                (left..).zip(row).for_each(|(x, value)| *value = samples[x.min(width - 1)].into());
            }
            rebuilt.fill(0.0);
            for (across, &height) in zone.iter().enumerate() {
                column
                    .iter_mut()
                    .zip(block.chunks_exact(size))
                    .for_each(|(x, row)| *x = dot(row, matrix.row(across)));
                kept.fill(0.0);
                (0..height).for_each(|down| {
                    add_multiple(&mut kept, dot(&column, matrix.row(down)), synthesis[down])
                });
                rebuilt
                    .chunks_exact_mut(size)
                    .zip(&kept)
                    .for_each(|(row, &times)| add_multiple(row, times, synthesis[across]));
            }
            for (samples, row) in band.chunks_exact_mut(width).zip(rebuilt.chunks_exact(size)) {
                samples[left..]
                    .iter_mut()
                    .zip(row)
                    .for_each(|(sample, x)| *sample = (x.clamp(0.0, peak) + 0.5) as u16);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::zone;

    #[test]
    fn the_zone_grows_in_jpegs_order() {
        let zones: [&[usize]; 7] = [&[1], &[1, 1], &[2, 1], &[3, 1], &[3, 2], &[3, 2, 1], &[3, 2, 1, 1]];
        (1..).zip(zones).for_each(|(keep, heights)| assert_eq!(zone(8, keep), heights));
        assert_eq!(zone(3, 8), [3, 3, 2]);
    }
}
