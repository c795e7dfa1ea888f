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

    /// The least that has each pixel, by its number, for which something `holds`; or the first pixel, if there is none.
    pub fn around(width: usize, height: usize, holds: impl Fn(usize) -> bool) -> Self {
        let span = |y: usize| {
            let mut found = (0..width).filter(|x| holds(y * width + x));
            let first = found.next()?;
            Some(Self { columns: first..found.next_back().unwrap_or(first) + 1, rows: y..y + 1 })
        };
        let joined = (0..height).filter_map(span).reduce(|a, b| Self {
            columns: a.columns.start.min(b.columns.start)..a.columns.end.max(b.columns.end),
            rows: a.rows.start..b.rows.end,
        });
        joined.unwrap_or(Self { columns: 0..1, rows: 0..1 })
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
