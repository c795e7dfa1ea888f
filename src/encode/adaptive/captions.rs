//! Where figures change in a caption on a film: a clock, a score, a time code.
//!
//! Such a tile is still and then changes sharply, while others in its row stay as they are, are full of strokes,
//! and have the same ink and paper. The numbers were chosen on digits over the clips of `examples/cut_clips.py`.

use super::drawn::{DrawnTiles, TILE};
use crate::dsp::cpu::{Cpu, on_cpu};
use crate::format::adaptive::area::CTU_SIZE;
use crate::{Layout, Picture, Samples, tasks};

/// The least change, in 8-bit units.
const LEAST_CHANGE: u8 = 24;
/// So many tiles within this reach must be still text.
const STILL_TILES: usize = 2;
const REACH: usize = 4;
/// Text has at least so many sharp steps across a tile.
const LEAST_STEPS: usize = 12;

/// The least and the greatest sample of a tile in two frames, and the greatest change between them.
#[derive(Clone, Copy)]
struct Tile {
    least: u8,
    most: u8,
    change: u8,
}

/// The tiles around every figure that changes in the course of these frames, if any does.
pub(super) fn find(cpu: Cpu, frames: &[&Picture]) -> Option<DrawnTiles> {
    let (width, height) = (frames[0].width(), frames[0].height());
    let rows = tasks::map(0..height / TILE, |row| {
        let (mut changed, mut scratch) = (vec![false; width / TILE], [Vec::new(), Vec::new()]);
        let (mut tiles, mut earlier) = (Vec::new(), Vec::new());
        for pair in frames.windows(2) {
            let [first, second] = &mut scratch;
            let rows = [luma(pair[0], row * TILE, first), luma(pair[1], row * TILE, second)];
            std::mem::swap(&mut tiles, &mut earlier);
            on_cpu!(cpu, measure(rows, &mut tiles));
            for (column, changed) in changed.iter_mut().enumerate() {
                let was_still =
                    earlier.get(column).is_none_or(|tile: &Tile| tile.change <= tiles[column].change / 2);
                *changed = *changed || was_still && is_changed_figure(&tiles, rows[1], column);
            }
        }
        changed
    });
    let size = [width, height].map(|side| side.next_multiple_of(CTU_SIZE) / TILE);
    let is_changed = |x: usize, y: usize| rows.get(y).and_then(|row| row.get(x)) == Some(&true);
    let around = |at: usize| at.saturating_sub(1)..=at + 1;
    rows.iter()
        .flatten()
        .any(|&changed| changed)
        .then(|| DrawnTiles::from_fn(size, |x, y| around(y).any(|y| around(x).any(|x| is_changed(x, y)))))
}

/// A row of tiles as 8 bits of luma, or of green.
fn luma<'a>(frame: &'a Picture, top: usize, scratch: &'a mut Vec<u8>) -> &'a [u8] {
    let (format, count) = (frame.format(), TILE * frame.width());
    let channels = if format.layout().is_yuv() { 1 } else { format.channels() };
    let start = top * frame.width() * channels + usize::from(format.layout() == Layout::Rgb);
    scratch.clear();
    match frame.samples() {
        Samples::U8(bytes) if channels == 1 => return &bytes[start..][..count],
        Samples::U8(bytes) => scratch.extend(bytes[start..].iter().step_by(channels).take(count)),
        Samples::U16(words) => scratch.extend(
            words[start..]
                .iter()
                .step_by(channels)
                .take(count)
                .map(|word| (word >> (format.depth() - 8)) as u8),
        ),
    }
    scratch
}

#[inline(always)]
fn measure([before, now]: [&[u8]; 2], tiles: &mut Vec<Tile>) {
    const PIECE: usize = 256;
    let width = now.len() / TILE;
    tiles.clear();
    for left in (0..width).step_by(PIECE) {
        let count = PIECE.min(width - left);
        let (mut least, mut most, mut change) = ([u8::MAX; PIECE], [0; PIECE], [0; PIECE]);
        for start in (left..now.len()).step_by(width) {
            for (x, (&a, &b)) in before[start..][..count].iter().zip(&now[start..][..count]).enumerate() {
                (least[x], most[x]) = (least[x].min(a.min(b)), most[x].max(a.max(b)));
                change[x] = change[x].max(a.abs_diff(b));
            }
        }
        tiles.extend((0..count / TILE).map(|tile| Tile {
            least: least[tile * TILE..][..TILE].iter().fold(u8::MAX, |a, &b| a.min(b)),
            most: most[tile * TILE..][..TILE].iter().fold(0, |a, &b| a.max(b)),
            change: change[tile * TILE..][..TILE].iter().fold(0, |a, &b| a.max(b)),
        }));
    }
}

fn is_changed_figure(tiles: &[Tile], samples: &[u8], column: usize) -> bool {
    let own = tiles[column];
    let contrast = own.most - own.least;
    let is_still_text = |&column: &usize| {
        let steps = |row: &[u8]| {
            row[column * TILE..][..TILE]
                .windows(2)
                .filter(|pair| pair[0].abs_diff(pair[1]) >= contrast / 3)
                .count()
        };
        let other = tiles[column];
        other.change <= contrast / 5
            && other.least.abs_diff(own.least).max(other.most.abs_diff(own.most)) <= contrast / 4
            && samples.chunks_exact(samples.len() / TILE).map(steps).sum::<usize>() >= LEAST_STEPS
    };
    let near = column.saturating_sub(REACH)..tiles.len().min(column + REACH + 1);
    own.change >= LEAST_CHANGE.max(contrast / 2) && near.filter(is_still_text).count() >= STILL_TILES
}
