//! How much an error matters in each part of a band, for `--tune ssim`.
//!
//! SSIM divides a local error by the local variance plus a constant, at each of several scales.
//! Smooth areas and faint texture therefore get finer steps, and busy ones coarser.

use crate::format::adaptive::area::Area;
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

pub(super) struct Importance {
    columns: usize,
    weights: Vec<f32>,
}

impl Importance {
    /// From a band's luma, whose samples are `gain` times those of the picture's channels.
    pub fn new(luma: &Plane, gain: f32) -> Self {
        let (columns, rows) = (luma.width / SQUARE, luma.height / SQUARE);
        let unit = gain * (1 << FRACTION_BITS) as f32;
        let moments = |square: usize| {
            let samples = (0..SQUARE)
                .flat_map(|y| &luma.at(square % columns * SQUARE, square / columns * SQUARE + y)[..SQUARE]);
            let (sum, squares) = samples
                .fold((0, 0), |(sum, squares), &v| (sum + i32::from(v), squares + i32::from(v).pow(2)));
            let (mean, count) = (f64::from(sum) / 64.0, 64.0);
            (
                (mean / f64::from(unit)) as f32,
                ((f64::from(squares) / count - mean * mean) / f64::from(unit * unit)) as f32,
            )
        };
        let squares: Vec<(f32, f32)> = (0..columns * rows).map(moments).collect();
        let weight = |square: usize| {
            let near =
                |centre: usize, end: usize| [centre.saturating_sub(1), centre, (centre + 1).min(end - 1)];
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
        Self { columns, weights: (0..columns * rows).map(weight).collect() }
    }

    /// The mean over an area of a plane that is halved `shift` times across and down.
    pub fn mean(&self, area: &Area, shift: (usize, usize)) -> f32 {
        let span = |start: usize, side: usize, shift: usize, end: usize| {
            (start << shift) / SQUARE..((start + side) << shift).div_ceil(SQUARE).min(end)
        };
        let columns = span(area.x, area.width, shift.0, self.columns);
        let rows = span(area.y, area.height, shift.1, self.weights.len() / self.columns);
        let sum: f32 =
            rows.clone().flat_map(|row| &self.weights[row * self.columns..][columns.clone()]).sum();
        sum / (rows.len() * columns.len()) as f32
    }
}
