//! Products of matrices that are stored row after row. Rows come in fours, and columns in sixteens.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x8};

type Tile<S> = [[f32x8<S>; 2]; 4];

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
    for (sum, a) in sum.chunks_exact_mut(4 * columns).zip(a.chunks_exact(4 * inner)) {
        let row = |row: usize| &a[row * inner..][..inner];
        for column in (0..=columns - 16).step_by(16) {
            let mut tile = [[f32x8::splat(simd, 0.0); 2]; 4];
            let factors = row(0).iter().zip(row(1)).zip(row(2)).zip(row(3));
            for ((((&p, &q), &r), &s), b) in factors.zip(b.chunks_exact(columns)) {
                accumulate(simd, &mut tile, [p, q, r, s], &b[column..column + 16]);
            }
            add_tile(simd, tile, &mut sum[column..], columns);
        }
    }
}

#[inline(always)]
fn transposed_product<S: Simd>(simd: S, sum: &mut [f32], a: &[f32], b: &[f32], columns: usize) {
    let rows = sum.len() / columns;
    for (four, sum) in sum.chunks_exact_mut(4 * columns).enumerate() {
        for column in (0..=columns - 16).step_by(16) {
            let mut tile = [[f32x8::splat(simd, 0.0); 2]; 4];
            for (a, b) in a.chunks_exact(rows).zip(b.chunks_exact(columns)) {
                accumulate(simd, &mut tile, a.as_chunks().0[four], &b[column..column + 16]);
            }
            add_tile(simd, tile, &mut sum[column..], columns);
        }
    }
}

#[inline(always)]
fn accumulate<S: Simd>(simd: S, tile: &mut Tile<S>, factors: [f32; 4], values: &[f32]) {
    let (low, high) = (f32x8::from_slice(simd, &values[..8]), f32x8::from_slice(simd, &values[8..]));
    for (row, factor) in tile.iter_mut().zip(factors) {
        let factor = f32x8::splat(simd, factor);
        *row = [low.mul_add(factor, row[0]), high.mul_add(factor, row[1])];
    }
}

#[inline(always)]
fn add_tile<S: Simd>(simd: S, tile: Tile<S>, sum: &mut [f32], columns: usize) {
    for (row, halves) in tile.into_iter().enumerate() {
        for (half, values) in halves.into_iter().enumerate() {
            let sum = &mut sum[row * columns + 8 * half..][..8];
            (f32x8::from_slice(simd, sum) + values).store_slice(sum);
        }
    }
}
