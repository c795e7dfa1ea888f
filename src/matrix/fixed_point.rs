//! A matrix in the 16-bit form that the codec computes with.

use super::square::Matrix;
use super::vector::largest_magnitude;

/// Sends an exact half away from zero, whichever way rounding in the generator has nudged it.
const TIE_BREAK: f64 = 1.0 / (1 << 20) as f64;

/// Row after row; an entry stands for `entry / 2^shift`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct FixedPoint {
    pub size: usize,
    /// The largest, up to 15, at which every entry is within +-32767.
    pub shift: u32,
    pub entries: Vec<i16>,
}

impl FixedPoint {
    fn new(size: usize, values: &[f64]) -> Self {
        let scaled =
            |value: f64, shift: u32| (value * f64::from(1 << shift) + TIE_BREAK.copysign(value)).round();
        let largest = largest_magnitude(values);
        let shift = (0..=15).rfind(|&shift| scaled(largest, shift) <= f64::from(i16::MAX)).unwrap_or(0);
        let entry = |&value| (scaled(value, shift) as i16).max(-i16::MAX);
        Self { size, shift, entries: values.iter().map(entry).collect() }
    }
}

impl Matrix {
    /// Row `k` times the samples is coefficient `k`.
    pub(crate) fn analysis(&self) -> FixedPoint {
        FixedPoint::new(self.size(), self.entries())
    }

    /// Row `k` is the vector that coefficient `k` multiplies.
    pub(crate) fn synthesis(&self) -> FixedPoint {
        FixedPoint::new(self.size(), self.synthesis_entries())
    }
}
