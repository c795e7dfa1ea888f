//! How many times each cell will be seen: once, and again wherever later blocks copy it.
//!
//! An error in the first `e` of a page comes back in every other, so that one deserves a finer step. This
//! is video's macroblock tree, within a frame.

use crate::encode::adaptive::block_hashes::{BlockHashes, Corner, Windows};
use crate::encode::adaptive::importance::Cells;
use crate::format::adaptive::area::{Area, CELL, CTU_SIZE};

/// How much of its error a cell takes from an earlier one that is the same, or has the same outline.
const EXACT: f32 = 0.9;
const ALIKE: f32 = 0.7;

/// What each cell's importance is multiplied by, in a slice of that size.
pub(in crate::encode::adaptive) fn map(block_hashes: &BlockHashes, (width, height): (usize, usize)) -> Cells {
    let (columns, rows) = (width.next_multiple_of(CTU_SIZE) / CELL, height.next_multiple_of(CTU_SIZE) / CELL);
    let mut seen = vec![1.0f32; columns * rows];
    let ctus: Vec<Area> = Area::ctus(width, height).collect();
    for ctu in ctus.iter().rev() {
        let [xs, ys] = [(ctu.x, width), (ctu.y, height)]
            .map(|(start, end)| (start..end.min(start + CTU_SIZE)).step_by(CELL).rev());
        for cell in ys.flat_map(|y| xs.clone().map(move |x| (x, y))) {
            let found = [(&block_hashes.large, EXACT), (&block_hashes.outlines, ALIKE)]
                .into_iter()
                .find_map(|(windows, share)| Some((origin(windows, cell)?, share)));
            let Some(((x, y), share)) = found else { continue };
            let passed = share * seen[cell.1 / CELL * columns + cell.0 / CELL] / (CELL * CELL) as f32;
            for (row, tall) in [(y / CELL, CELL - y % CELL), (y.div_ceil(CELL), y % CELL)] {
                for (column, wide) in [(x / CELL, CELL - x % CELL), (x.div_ceil(CELL), x % CELL)] {
                    seen[row * columns + column] += passed * (wide * tall) as f32;
                }
            }
        }
    }
    Cells { columns, values: seen }
}

/// Where a cell is first seen, by the windows that hold it, if that is well before the cell itself.
fn origin(windows: &Windows, (x, y): Corner) -> Option<Corner> {
    let order = |(x, y): Corner| (y / CTU_SIZE, x / CTU_SIZE, y, x);
    let insets = (0..windows.side).step_by(CELL);
    let insets = insets.clone().flat_map(|down| insets.clone().map(move |across| (across, down)));
    let firsts = insets.filter_map(|(across, down)| {
        let like = windows.like((x.checked_sub(across)?, y.checked_sub(down)?));
        // The first in the order of coding is among the first by rows.
        let corners = like.iter().take(8).map(|&place| windows.corner(place));
        corners.map(|first| (first.0 + across, first.1 + down)).min_by_key(|&first| order(first))
    });
    firsts
        .min_by_key(|&first| order(first))
        .filter(|&first| order(first) < order((x, y)) && x.abs_diff(first.0).max(y.abs_diff(first.1)) >= CELL)
}
