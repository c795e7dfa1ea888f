//! The map for adaptive quantisation (AQ): how much an error matters in any area of a slice.

use crate::format::adaptive::area::{Area, CELL};

/// The sums count importance in this many parts of one. A CTU's cells of up to 64 then fit 32 bits.
const PARTS: f32 = 65536.0;

/// A number for each cell of luma, row after row.
#[derive(Clone)]
pub(super) struct Cells {
    pub columns: usize,
    pub values: Vec<f32>,
}

impl Cells {
    /// By those of another map, which may have fewer columns.
    pub fn multiply(&mut self, factors: &Self) {
        let rows =
            self.values.chunks_exact_mut(self.columns).zip(factors.values.chunks_exact(factors.columns));
        for (values, factors) in rows {
            values.iter_mut().zip(factors).for_each(|(value, factor)| *value *= factor);
        }
    }
}

/// A slice's first row of luma, and the importance in each of its trees if that varies.
pub(super) type SliceImportance = (usize, Vec<Importance>);

pub(super) struct Importance {
    /// Corners to a row.
    stride: usize,
    /// For each corner, the wrapping sum of the cells above and to the left.
    sums: Vec<u32>,
    /// How many times the plane that it serves is halved across and down.
    shift: (usize, usize),
}

impl Importance {
    pub fn new(cells: &Cells, shift: (usize, usize)) -> Self {
        let stride = cells.columns + 1;
        let mut sums = vec![0; stride * (cells.values.len() / cells.columns + 1)];
        for (y, row) in cells.values.chunks_exact(cells.columns).enumerate() {
            let mut along = 0u32;
            for (x, &value) in row.iter().enumerate() {
                along = along.wrapping_add((value.min(63.0) * PARTS) as u32);
                sums[(y + 1) * stride + x + 1] = along.wrapping_add(sums[y * stride + x + 1]);
            }
        }
        Self { stride, sums, shift }
    }

    /// The mean over the part of an area that lies within the cells.
    #[inline]
    pub fn mean(&self, area: &Area) -> f32 {
        let (left, top) = ((area.x << self.shift.0) / CELL, (area.y << self.shift.1) / CELL);
        let right = (left + (area.width << self.shift.0) / CELL).min(self.stride - 1);
        let mut bottom = top + (area.height << self.shift.1) / CELL;
        if bottom * self.stride >= self.sums.len() {
            bottom = self.sums.len() / self.stride - 1;
        }
        let across =
            |y: usize| self.sums[y * self.stride + right].wrapping_sub(self.sums[y * self.stride + left]);
        across(bottom).wrapping_sub(across(top)) as f32 / (((right - left) * (bottom - top)) as f32 * PARTS)
    }
}
