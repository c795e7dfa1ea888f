//! What the lanes know of the pixels around them.
//!
//! At step `t`, lane `i` is at pixel `t - SKEW * i` of row `i` of its band. Values are kept in columns, one for each step,
//! so that a neighbour of every lane is one load.

use fearless_simd::prelude::*;

use super::super::Sheet;
use crate::dsp::wide::{LANES, Wide, load, store};

pub(super) const SKEW: usize = 3;
/// The steps of a tile.
pub(super) const TILE: usize = 16;

/// Where each plane of values starts, for the first of three channels: samples, of which red and blue are less green; the
/// sizes of their errors; running means of those; and the frame before, one pixel further right and down.
pub(super) const OWN: usize = 0;
pub(super) const ERROR: usize = 3;
pub(super) const MEAN_ERROR: usize = 6;
const GUIDE: usize = 9;
const PLANES: usize = 12;

/// A column also holds this many rows from above the band,
const ABOVE: usize = 4;
const COLUMN: usize = ABOVE + LANES;
/// and so many columns before a tile are kept.
pub(super) const HISTORY: usize = 16;
const PLANE: usize = (HISTORY + TILE) * COLUMN;

/// Across and down.
pub(super) type Offset = (isize, isize);

/// Where a neighbour is among a window's values, at a tile's first step.
#[derive(Clone, Copy)]
pub(super) struct Place(u16);

impl Place {
    #[inline(always)]
    pub const fn new(plane: usize, (across, down): Offset) -> Self {
        let column = HISTORY.wrapping_add_signed(across + SKEW as isize * down);
        Self((plane * PLANE + column * COLUMN + ABOVE.wrapping_add_signed(down)) as u16)
    }

    #[inline(always)]
    pub const fn guide(channel: usize, (across, down): Offset) -> Self {
        Self::new(GUIDE + channel, (across - 1, down - 1))
    }
}

/// Places are taken modulo this, which saves checking them.
const PLACES: usize = (PLANES * PLANE).next_power_of_two();

pub(super) struct Window {
    values: Box<[i32; PLACES + TILE * COLUMN + LANES]>,
    /// Those that are coded, which the guide's are not.
    planes: Vec<usize>,
    /// For each step of the band before and each plane, its last rows.
    last_rows: Vec<[i32; ABOVE]>,
}

impl Window {
    pub fn new(channels: usize, steps: usize) -> Self {
        let kinds = [OWN, ERROR, MEAN_ERROR].into_iter();
        let planes: Vec<_> = kinds.flat_map(|kind| kind..kind + channels).collect();
        let last_rows = vec![[0; ABOVE]; (steps + SKEW * LANES) * planes.len()];
        Self { values: bytemuck::zeroed_box(), planes, last_rows }
    }

    pub fn start_band(&mut self) {
        self.planes.iter().for_each(|plane| self.values[plane * PLANE..][..HISTORY * COLUMN].fill(0));
    }

    #[inline(always)]
    pub fn get<S: Simd>(&self, simd: S, step: usize, place: Place) -> Wide<S> {
        load(simd, &self.values[usize::from(place.0) % PLACES + step % TILE * COLUMN..])
    }

    #[inline(always)]
    pub fn set<S: Simd>(&mut self, step: usize, plane: usize, values: Wide<S>) {
        store(
            values,
            &mut self.values[usize::from(Place::new(plane, (0, 0)).0) % PLACES + step % TILE * COLUMN..],
        );
    }

    /// In a slice's first band, the first lane stands in for the rows above.
    #[inline(always)]
    pub fn repeat_first_lane(&mut self, step: usize) {
        for plane in &self.planes {
            let column = &mut self.values[plane * PLANE + (HISTORY + step) * COLUMN..][..=ABOVE];
            column.fill(column[ABOVE]);
        }
    }

    /// Fetches the rows above a tile.
    #[inline(always)]
    pub fn start_tile(&mut self, tile: usize) {
        let rows = &self.last_rows[(tile * TILE + SKEW * LANES) * self.planes.len()..];
        for (plane, rows) in self.planes.iter().zip(rows.as_chunks::<TILE>().0) {
            let columns =
                self.values[plane * PLANE + HISTORY * COLUMN..][..TILE * COLUMN].as_chunks_mut::<COLUMN>().0;
            for (column, rows) in columns.iter_mut().zip(rows) {
                column[..ABOVE].copy_from_slice(rows);
            }
        }
    }

    /// Fills a channel of the guide, for a tile whose first lane starts at a pixel.
    pub fn set_guide(&mut self, channel: usize, guide: &Sheet, (left, top): (isize, usize)) {
        let plane = &mut self.values[(GUIDE + channel) * PLANE..][..PLANE];
        plane.copy_within(TILE * COLUMN.., 0);
        for lane in -2..LANES as isize {
            let row = guide.row(top.saturating_add_signed(lane + 1).min(guide.height - 1));
            let column =
                plane[HISTORY * COLUMN + ABOVE.wrapping_add_signed(lane)..].iter_mut().step_by(COLUMN);
            for (x, value) in (left + 1 - SKEW as isize * lane..).zip(column) {
                *value = row[x.clamp(0, row.len() as isize - 1) as usize];
            }
        }
    }

    /// Keeps a tile's last rows for the next band, and its last `kept` columns for the next tile.
    #[inline(always)]
    pub fn finish_tile(&mut self, tile: usize, kept: usize) {
        let rows = &mut self.last_rows[tile * TILE * self.planes.len()..];
        for (plane, rows) in self.planes.iter().zip(rows.as_chunks_mut::<TILE>().0) {
            let (history, own) = self.values[plane * PLANE..][..PLANE].split_at_mut(HISTORY * COLUMN);
            history[(HISTORY - kept) * COLUMN..].copy_from_slice(&own[(TILE - kept) * COLUMN..]);
            for (column, rows) in own.as_chunks::<COLUMN>().0.iter().zip(rows) {
                rows.copy_from_slice(&column[LANES..]);
            }
        }
    }
}
