//! How much an error matters in each cell of a slice, for the tuning `ssim`.
//!
//! SSIM divides a local error by the local variance plus a constant, at each of several scales.
//! Smooth areas and faint texture therefore get finer steps, and busy ones coarser.

use super::importance::Cells;
use crate::format::adaptive::area::CELL;
use crate::picture::{FRACTION_BITS, Plane};

/// Half of SSIM's constant for contrast: the variance below which all areas count alike.
const FLOOR: f32 = 29.0;
/// How much the variance over 3 x 3 squares counts against that of the square itself.
const WIDE_SHARE: f32 = 0.7;
/// The variance, with the floor, of an area that keeps the usual step.
const USUAL: f32 = 150.0;
/// Below 1, since coarser steps also lose the texture that hides their errors.
const POWER: f32 = 0.7;

/// The side of the squares that have a weight.
const SQUARE: usize = 8;

/// From a slice's luma, whose samples are `gain` times those of the picture's channels.
pub(super) fn map(luma: &Plane, gain: f32) -> Cells {
    let (columns, rows) = (luma.width / SQUARE, luma.height / SQUARE);
    let ctu = gain * (1 << FRACTION_BITS) as f32;
    let moments = |square: usize| {
        let samples = (0..SQUARE)
            .flat_map(|y| &luma.at(square % columns * SQUARE, square / columns * SQUARE + y)[..SQUARE]);
        let (sum, squares) =
            samples.fold((0, 0), |(sum, squares), &v| (sum + i32::from(v), squares + i32::from(v).pow(2)));
        let (mean, count) = (f64::from(sum) / 64.0, 64.0);
        (
            (mean / f64::from(ctu)) as f32,
            ((f64::from(squares) / count - mean * mean) / f64::from(ctu * ctu)) as f32,
        )
    };
    let squares: Vec<(f32, f32)> = (0..columns * rows).map(moments).collect();
    let weight = |square: usize| {
        let near = |centre: usize, end: usize| [centre.saturating_sub(1), centre, (centre + 1).min(end - 1)];
        let around = near(square / columns, rows)
            .map(|y| near(square % columns, columns).map(|x| squares[y * columns + x]));
        let mean = around.as_flattened().iter().map(|square| square.0).sum::<f32>() / 9.0;
        let wide = around
            .as_flattened()
            .iter()
            .map(|square| (square.0 - mean) * (square.0 - mean) + square.1 * 0.5)
            .sum::<f32>()
            / 9.0;
        let weight = (1.0 - WIDE_SHARE) / (squares[square].1 + FLOOR) + WIDE_SHARE / (wide + FLOOR);
        libm::powf(weight * USUAL, POWER).clamp(1.0 / 32.0, 8.0)
    };
    let (weights, cells): (Vec<f32>, _) = ((0..columns * rows).map(weight).collect(), SQUARE / CELL);
    let row = |y: usize| {
        weights[y / cells * columns..][..columns].iter().flat_map(move |&weight| [weight; SQUARE / CELL])
    };
    Cells { columns: columns * cells, values: (0..rows * cells).flat_map(row).collect() }
}
