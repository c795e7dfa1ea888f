//! Products of matrices that are stored row after row. Rows come in eights, and columns in 32s.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x16};

/// The part of a sum that stays in registers, where those are 512 bits wide.
const ROWS: usize = 8;
const COLUMNS: usize = 32;
type Tile<S> = [[f32x16<S>; 2]; ROWS];

/// `sum += a * b`, where `b` and `sum` have so many columns.
pub fn add_product(sum: &mut [f32], a: &[f32], b: &[f32], columns: usize) {
    dispatch!(Level::new(), simd => product(simd, sum, a, b, columns));
}

/// `sum += transposed(a) * b`, where `b` and `sum` have so many columns.
pub fn add_transposed_product(sum: &mut [f32], a: &[f32], b: &[f32], columns: usize) {
    dispatch!(Level::new(), simd => transposed_product(simd, sum, a, b, columns));
}

pub fn transposed(matrix: &[f32], columns: usize) -> Vec<f32> {
    (0..columns).flat_map(|column| matrix[column..].iter().step_by(columns).copied()).collect()
}

#[inline(always)]
fn product<S: Simd>(simd: S, sum: &mut [f32], a: &[f32], b: &[f32], columns: usize) {
    let inner = b.len() / columns;
    for (sum, a) in sum.chunks_exact_mut(ROWS * columns).zip(a.chunks_exact(ROWS * inner)) {
        let rows: [&[f32]; ROWS] = std::array::from_fn(|row| &a[row * inner..][..inner]);
        for column in (0..columns).step_by(COLUMNS) {
            let mut tile = [[f32x16::splat(simd, 0.0); 2]; ROWS];
            for (i, b) in (0..inner).zip(b.chunks_exact(columns)) {
                accumulate(simd, &mut tile, |row| rows[row][i], &b[column..column + COLUMNS]);
            }
            add_tile(simd, tile, &mut sum[column..], columns);
        }
    }
}

#[inline(always)]
fn transposed_product<S: Simd>(simd: S, sum: &mut [f32], a: &[f32], b: &[f32], columns: usize) {
    let rows = sum.len() / columns;
    for (group, sum) in sum.chunks_exact_mut(ROWS * columns).enumerate() {
        for column in (0..columns).step_by(COLUMNS) {
            let mut tile = [[f32x16::splat(simd, 0.0); 2]; ROWS];
            for (a, b) in a.chunks_exact(rows).zip(b.chunks_exact(columns)) {
                let factors = &a.as_chunks::<ROWS>().0[group];
                accumulate(simd, &mut tile, |row| factors[row], &b[column..column + COLUMNS]);
            }
            add_tile(simd, tile, &mut sum[column..], columns);
        }
    }
}

#[inline(always)]
fn accumulate<S: Simd>(simd: S, tile: &mut Tile<S>, factor: impl Fn(usize) -> f32, values: &[f32]) {
    let (low, high) = (f32x16::from_slice(simd, &values[..16]), f32x16::from_slice(simd, &values[16..]));
    for (row, sums) in tile.iter_mut().enumerate() {
        let factor = f32x16::splat(simd, factor(row));
        *sums = [low.mul_add(factor, sums[0]), high.mul_add(factor, sums[1])];
    }
}

#[inline(always)]
fn add_tile<S: Simd>(simd: S, tile: Tile<S>, sum: &mut [f32], columns: usize) {
    for (row, halves) in tile.into_iter().enumerate() {
        for (half, values) in halves.into_iter().enumerate() {
            let sum = &mut sum[row * columns + 16 * half..][..16];
            (f32x16::from_slice(simd, sum) + values).store_slice(sum);
        }
    }
}
