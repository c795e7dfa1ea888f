//! The order of a block's coefficients, and the step of each.

use super::grid::Grid;
use crate::format::{Step, UNIT_WEIGHT};

/// The bits of a step below a working sample's unit.
pub(crate) const STEP_BITS: u32 = 6;

/// A weighted step is at most this: larger than any coefficient.
const LARGEST_STEP: u64 = 1 << 26;

/// The column and row of each coefficient, in JPEG's zigzag.
pub(crate) fn zigzag(size: usize) -> Vec<(u8, u8)> {
    let diagonal =
        |sum: usize| {
            let along = sum.saturating_sub(size - 1)..=sum.min(size - 1);
            along.map(move |i| {
                if sum.is_multiple_of(2) { (i as u8, (sum - i) as u8) } else { ((sum - i) as u8, i as u8) }
            })
        };
    (0..2 * size - 1).flat_map(diagonal).collect()
}

/// The positions of a plane's blocks, in coding order.
#[derive(Clone, Debug)]
pub(crate) struct Scan {
    pub positions: Vec<Position>,
    /// From a level times its step to a coefficient.
    pub shift: u32,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Position {
    /// In a strip, from the corner of the block.
    pub offset: u32,
    pub step: u32,
}

impl Scan {
    /// `weights` are a block's, row after row.
    pub fn new(grid: &Grid, weights: &[u16], step: Step, plane: usize, key: bool) -> Self {
        let step = u64::from(grid.geometry.plane_step(step.fixed(), plane));
        let position = |(x, y): (u8, u8)| {
            let (x, y) = (usize::from(x), usize::from(y));
            let weighted = step * u64::from(weights[y * grid.size + x]) / u64::from(UNIT_WEIGHT);
            let step = weighted.clamp(Step::MIN.fixed().into(), LARGEST_STEP) as u32;
            Position { offset: (y * grid.stride(plane) + x) as u32, step }
        };
        Self {
            positions: zigzag(grid.size).into_iter().map(position).collect(),
            shift: STEP_BITS + grid.headroom(key),
        }
    }
}

impl Position {
    /// The coefficient that a level stands for, given its [`Scan::shift`].
    #[inline(always)]
    pub fn dequantise(self, level: i32, shift: u32) -> i16 {
        let scaled = (i64::from(level) * i64::from(self.step) + (1 << (shift - 1))) >> shift;
        scaled.clamp(i16::MIN.into(), i16::MAX.into()) as i16
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_scan_starts_and_ends_as_jpegs_does() {
        let order: Vec<u8> = super::zigzag(8).iter().map(|(x, y)| 8 * y + x).collect();
        assert_eq!(order[..12], [0, 1, 8, 16, 9, 2, 3, 10, 17, 24, 32, 25]);
        assert_eq!(order[58..], [61, 54, 47, 55, 62, 63]);
    }
}
