//! Sums of products that the encoder fits things to.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i16x16, i16x32, i32x16};

use super::alf::{CLASSES, Features, TAPS, TILE};
use super::block::by_width;
use super::cpu::{Cpu, on_cpu};

/// For each 4 x 4 cell of a 64 x 64 CTU, the sums of `gx * gx`, `gx * gy` and `gy * gy`.
pub(crate) type Gradients = [[[i32; 16]; 16]; 3];

/// Measures the CTU at the start of a plane, given with its stride. A gradient is taken across each
/// 2 x 2 square within the CTU.
pub(crate) fn gradients(cpu: Cpu, unit: (&[i16], usize), sums: &mut Gradients) {
    fn plain(unit: (&[i16], usize), sums: &mut Gradients) {
        *sums = Gradients::default();
        for (x, y) in (0..63).flat_map(|y| (0..64).map(move |x| (x, y))) {
            let (upper, lower, next) = (&unit.0[y * unit.1..], &unit.0[(y + 1) * unit.1..], (x + 1).min(63));
            let (falling, rising) = (lower[next] - upper[x], upper[next] - lower[x]);
            let (across, down) = (i32::from((falling + rising) >> 3), i32::from((falling - rising) >> 3));
            for (sums, product) in sums.iter_mut().zip([across * across, across * down, down * down]) {
                sums[y / 4][x / 4] += product;
            }
        }
    }
    /// Half of a row, and the samples to their right.
    #[inline(always)]
    fn half_row<S: Simd>(simd: S, row: &[i16], half: usize) -> [i16x32<S>; 2] {
        let own = i16x32::from_slice(simd, &row[32 * half..][..32]);
        let next = match half {
            0 => i16x32::from_slice(simd, &row[1..33]),
            _ => own.slide::<1>(i16x32::splat(simd, row[63])),
        };
        [own, next]
    }
    #[inline(always)]
    fn wide<S: Simd>(simd: S, unit: (&[i16], usize), sums: &mut Gradients) {
        for row in 0..16 {
            let mut halves = [[i32x16::splat(simd, 0); 3]; 2];
            for (half, pairs) in halves.iter_mut().enumerate() {
                for y in 4 * row..(4 * row + 4).min(63) {
                    let upper = half_row(simd, &unit.0[y * unit.1..][..64], half);
                    let lower = half_row(simd, &unit.0[(y + 1) * unit.1..][..64], half);
                    let (falling, rising) = (lower[1] - upper[0], upper[1] - lower[0]);
                    let (across, down) = ((falling + rising) >> 3, (falling - rising) >> 3);
                    pairs[0] += across.pairwise_dot_product(across);
                    pairs[1] += across.pairwise_dot_product(down);
                    pairs[2] += down.pairwise_dot_product(down);
                }
            }
            for (kind, sums) in sums.iter_mut().enumerate() {
                let (even, odd) = halves[0][kind].deinterleave(halves[1][kind]);
                sums[row] = (even + odd).to_array();
            }
        }
    }
    on_cpu!(cpu, plain(unit, sums), simd => wide(simd, unit, sums));
}

/// The covariance of a block with part of a plane, given with its stride, and the plane's variance
/// there, both summed over the block.
pub(crate) fn covariances(cpu: Cpu, width: usize, block: &[i16], plane: (&[i16], usize)) -> [f32; 2] {
    #[inline(always)]
    fn plain<const W: usize>(block: &[i16], plane: (&[i16], usize)) -> [i64; 4] {
        // A column of 64 products fits 32 bits.
        let mut columns = [[0; W]; 4];
        for (y, row) in block.as_chunks::<W>().0.iter().enumerate() {
            let others = &plane.0[y * plane.1..][..W];
            for x in 0..W {
                let (own, other) = (i32::from(row[x]), i32::from(others[x]));
                columns[0][x] += own;
                columns[1][x] += other;
                columns[2][x] += own * other;
                columns[3][x] += other * other;
            }
        }
        columns.map(|sums| sums.into_iter().map(i64::from).sum())
    }
    let [own, other, products, squares] = on_cpu!(cpu, by_width!(width, W => plain::<W>(block, plane)));
    let count = block.len() as i64;
    [(products - own * other / count) as f32, (squares - other * other / count) as f32]
}

/// For each class of ALF, the products of each feature with every feature and,
/// in the last row, with the error.
pub(crate) type Products = [[[f32; TAPS]; TAPS + 1]; CLASSES];

/// Adds the first `cells` cells of a tile: one sample in `sparseness`, which is 1, 2 or 4.
pub(crate) fn correlate(
    cpu: Cpu,
    tile: &Features,
    errors: &[[i16; TILE]; 4],
    importances: &[f32],
    sparseness: usize,
    products: &mut Products,
) {
    /// The row and column of each sample of a cell that counts.
    #[inline(always)]
    fn samples(cell: usize, sparseness: usize) -> impl Iterator<Item = (usize, usize)> {
        let sample = move |i: usize| {
            (i * sparseness / 4 % 4, 4 * cell + (i * sparseness + i * sparseness / 4 + cell) % 4)
        };
        (0..16 >> sparseness.trailing_zeros()).map(sample)
    }
    fn plain(
        tile: &Features,
        errors: &[[i16; TILE]; 4],
        (cell, importance): (usize, f32),
        sparseness: usize,
        sums: &mut [[f32; TAPS]; TAPS + 1],
    ) {
        for (row, column) in samples(cell, sparseness) {
            let feature = |tap: usize| f32::from(tile.values[row].get(tap).unwrap_or(&errors[row])[column]);
            (0..TAPS * (TAPS + 1))
                .for_each(|i| sums[i / TAPS][i % TAPS] += feature(i % TAPS) * importance * feature(i / TAPS));
        }
    }
    #[inline(always)]
    fn wide<S: Simd>(
        simd: S,
        tile: &Features,
        errors: &[[i16; TILE]; 4],
        (cell, importance): (usize, f32),
        sparseness: usize,
        totals: &mut [[f32; TAPS]; TAPS + 1],
    ) {
        let mut features = [[0.0; TAPS + 1]; 16];
        let mut count = 0;
        for (features, (row, column)) in features.iter_mut().zip(samples(cell, sparseness)) {
            let values = i16x16::from_fn(simd, |tap| tile.values[row][tap][column % TILE]);
            let (low, high) = values.widen();
            low.combine(high).to_float::<f32x16<S>>().store_slice(&mut features[..TAPS]);
            features[TAPS] = errors[row][column % TILE].into();
            count += 1;
        }
        let mut sums = [f32x16::splat(simd, 0.0); TAPS + 1];
        for tap in 0..=TAPS {
            sums[tap] = f32x16::load_array_ref(simd, &totals[tap]);
        }
        for features in &features[..count] {
            let all = f32x16::from_slice(simd, &features[..TAPS]) * importance;
            for tap in 0..=TAPS {
                sums[tap] += all * features[tap];
            }
        }
        for tap in 0..=TAPS {
            sums[tap].store_array(&mut totals[tap]);
        }
    }
    for cell in importances.iter().copied().enumerate().take(TILE / 4) {
        let sums = &mut products[tile.classes[4 * cell.0] as usize % CLASSES];
        on_cpu!(cpu, plain(tile, errors, cell, sparseness, sums), simd => wide(simd, tile, errors, cell, sparseness, sums));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::cpu::assert_paths_agree;

    #[test]
    fn a_tilted_plane_has_its_own_gradient() {
        let unit: Vec<i16> = (0..4096).map(|i| i % 64 * 8 - i / 64 * 12).collect();
        assert_paths_agree(|cpu| {
            let mut sums = Gradients::default();
            gradients(cpu, (&unit, 64), &mut sums);
            assert_eq!(sums.map(|sums| sums[2][5]), [16 * 4, 16 * -6, 16 * 9]);
            sums
        });
    }

    #[test]
    fn products_go_to_the_class_of_their_cell() {
        let mut tile = Features { classes: [3; TILE], ..Features::default() };
        tile.values.iter_mut().for_each(|row| (row[1], row[4]) = ([2; TILE], [-3; TILE]));
        assert_paths_agree(|cpu| {
            let mut products = Products::default();
            correlate(cpu, &tile, &[[5; TILE]; 4], &[1.0, 0.25, 0.75, 1.0, 2.0], 2, &mut products);
            assert_eq!((products[3][1][4], products[3][TAPS][1], products[2][1][1]), (-240.0, 400.0, 0.0));
            products
        });
    }
}
