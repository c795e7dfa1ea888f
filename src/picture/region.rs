//! A rectangle of a picture.

use std::ops::Range;

use super::Geometry;

/// Some pixels of a picture.
#[derive(Clone, Debug)]
pub(crate) struct Region {
    pub columns: Range<usize>,
    pub rows: Range<usize>,
}

impl Region {
    pub fn all(geometry: &Geometry) -> Self {
        Self { columns: 0..geometry.width, rows: 0..geometry.height }
    }

    /// The pixels that some samples of a plane stand for.
    pub fn of(geometry: &Geometry, plane: usize, [x, y, width, height]: [usize; 4]) -> Self {
        let (across, down) = geometry.shift(plane);
        Self { columns: x << across..(x + width) << across, rows: y << down..(y + height) << down }
    }

    pub fn has_rows(&self, rows: &Range<usize>) -> bool {
        overlap(&self.rows, rows)
    }

    pub fn touches(&self, other: &Self) -> bool {
        overlap(&self.columns, &other.columns) && self.has_rows(&other.rows)
    }
}

fn overlap(a: &Range<usize>, b: &Range<usize>) -> bool {
    a.start < b.end && b.start < a.end
}
