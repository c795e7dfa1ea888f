//! Where a frame of a screen recording is drawn rather than filmed: text, lines and the plain areas around them.

use super::importance::Cells;
use crate::format::adaptive::area::CELL;
use crate::picture::Plane;

pub(super) const TILE: usize = 8;
/// In a drawn tile, at least so many samples equal both the one to their left and the one above.
const LEAST_FLAT: usize = 8;

/// Which tiles of a slice's luma, or of a frame's, are drawn rather than filmed.
pub(super) struct DrawnTiles {
    columns: usize,
    is_drawn: Vec<bool>,
}

impl DrawnTiles {
    pub fn new(luma: &Plane) -> Self {
        let columns = luma.width / TILE;
        let (mut counts, mut is_drawn) = (vec![0u8; luma.width], Vec::new());
        for top in (0..luma.height).step_by(TILE) {
            counts.fill(0);
            for y in top + 1..top + TILE {
                let (row, above) = (luma.row(y), luma.row(y - 1));
                for (((count, own), west), north) in
                    counts[1..].iter_mut().zip(&row[1..]).zip(row).zip(&above[1..])
                {
                    *count += u8::from((own == west) & (own == north));
                }
            }
            is_drawn.extend(
                counts.chunks_exact(TILE).map(|tile| usize::from(tile.iter().sum::<u8>()) >= LEAST_FLAT),
            );
        }
        // A tile within a line of text may have no flat part, but those above and below it do.
        let beside = |at: usize| {
            [at.wrapping_sub(columns), at, at + columns].iter().any(|&at| is_drawn.get(at) == Some(&true))
        };
        Self { columns, is_drawn: (0..is_drawn.len()).map(beside).collect() }
    }

    pub fn from_fn([columns, rows]: [usize; 2], is_drawn: impl Fn(usize, usize) -> bool) -> Self {
        Self {
            columns,
            is_drawn: (0..columns * rows).map(|at| is_drawn(at % columns, at / columns)).collect(),
        }
    }

    /// Those of a frame's tiles that lie in the slice with this luma, which starts at row `top`.
    pub fn of_slice(&self, luma: &Plane, top: usize) -> Self {
        let is_drawn = |x: usize, y: usize| self.at(x * TILE, top + y * TILE);
        Self::from_fn([luma.width / TILE, luma.height / TILE], is_drawn)
    }

    /// The look-ahead's importance, or 1 without it, raised to `least` in drawn tiles.
    pub fn raised(&self, importance: Option<Cells>, least: f32) -> Cells {
        let (columns, rows) = (self.columns * TILE / CELL, self.is_drawn.len() / self.columns * TILE / CELL);
        let mut cells = importance.unwrap_or_else(|| Cells { columns, values: vec![1.0; columns * rows] });
        for (y, row) in cells.values.chunks_exact_mut(cells.columns).enumerate() {
            let drawn =
                row.iter_mut().take(columns).enumerate().filter(|&(x, _)| self.at(x * CELL, y * CELL));
            drawn.for_each(|(_, value)| *value = value.max(least));
        }
        cells
    }

    pub fn at(&self, x: usize, y: usize) -> bool {
        x / TILE < self.columns && self.is_drawn.get(y / TILE * self.columns + x / TILE) == Some(&true)
    }
}
