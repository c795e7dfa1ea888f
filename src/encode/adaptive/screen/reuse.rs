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
    let kinds = [(&block_hashes.large, EXACT), (&block_hashes.outlines, ALIKE)]
        .map(|(windows, share)| (firsts(windows, (width, height)), share));
    let ctus: Vec<Area> = Area::ctus(width, height).collect();
    for ctu in ctus.iter().rev() {
        let [xs, ys] = [(ctu.x, width), (ctu.y, height)]
            .map(|(start, end)| (start..end.min(start + CTU_SIZE)).step_by(CELL).rev());
        for cell in ys.flat_map(|y| xs.clone().map(move |x| (x, y))) {
            let found = kinds.iter().find_map(|(firsts, share)| Some((origin(firsts, width, cell)?, share)));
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

/// A corner as one number, which follows the order of coding.
fn rank((x, y): Corner) -> u64 {
    [y / CTU_SIZE, x / CTU_SIZE, y % CTU_SIZE, x % CTU_SIZE]
        .into_iter()
        .fold(0, |rank, part| rank << 16 | part as u64)
}

fn corner(rank: u64) -> Corner {
    let [row, column, y, x] = [48, 32, 16, 0].map(|shift| usize::from((rank >> shift) as u16));
    (column * CTU_SIZE + x, row * CTU_SIZE + y)
}

/// For each cell, the [`rank`] of the first window that is like the one at its corner.
fn firsts(windows: &Windows, (width, height): (usize, usize)) -> Vec<Option<u64>> {
    let (mut firsts, mut last) = (Vec::new(), (None, None));
    for cell in (0..height).step_by(CELL).flat_map(|y| (0..width).step_by(CELL).map(move |x| (x, y))) {
        let like = windows.like(cell);
        if like.first() != last.0 {
            // The first in the order of coding is among the first by rows.
            last = (like.first(), like.iter().take(8).map(|&place| rank(windows.corner(place))).min());
        }
        firsts.push(last.1);
    }
    firsts
}

/// Where a cell is first seen, by the four windows that hold it, if that is well before the cell itself.
fn origin(firsts: &[Option<u64>], width: usize, (x, y): Corner) -> Option<Corner> {
    let own = rank((x, y));
    let ranks = [(0, 0), (CELL, 0), (0, CELL), (CELL, CELL)].map(|(across, down)| {
        let window = y.checked_sub(down)? / CELL * width.div_ceil(CELL) + x.checked_sub(across)? / CELL;
        firsts[window].map(corner).map(|first| rank((first.0 + across, first.1 + down)))
    });
    let first = ranks.into_iter().flatten().min().filter(|&first| first < own).map(corner);
    first.filter(|first| x.abs_diff(first.0).max(y.abs_diff(first.1)) >= CELL)
}
