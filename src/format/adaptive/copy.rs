//! Intra block copy: where in its own band a luma block may be copied from, and how that is coded.

use super::area::{Area, Partition, UNIT};
use super::contexts as context;
use super::grid::Grid;
use super::recent::{Latest, Recent};
use crate::entropy::coder::BinCoder;

/// From a block to its source, across and down, in whole samples.
pub(crate) type Offset = [i16; 2];

/// What other blocks leave in the grid. Nothing is a copy of itself.
pub(crate) const NO_OFFSET: Offset = [0; 2];

/// A component has at most this many bits below its highest.
const LENGTHS: usize = 14;
/// How many rows that recent copies came from have a short code.
const ROWS: usize = 12;
/// The most that an offset can be beside a recent one, and be coded against it.
const NEAR: i32 = 4;

/// Whether a sample of the band is decoded before an area, however their unit is split. Then so is
/// everything above it and to its left.
#[inline]
pub(crate) fn precedes(area: &Area, x: usize, y: usize) -> bool {
    let (left, top) = (area.x / UNIT * UNIT, area.y / UNIT * UNIT);
    y < top
        || (y < top + UNIT && x < left)
        || (y < area.y && x < area.x + area.width)
        || (x < area.x && y < area.y + area.height)
}

/// The corner of an area's source, if the part that the band shows of it is decoded.
#[inline]
pub(crate) fn source(partition: &Partition, area: &Area, offset: Offset) -> Option<(usize, usize)> {
    let (x, y) = (area.x.checked_add_signed(offset[0].into())?, area.y.checked_add_signed(offset[1].into())?);
    let (width, height) = partition.shown(area);
    let (right, bottom) = (x + width - 1, y + height - 1);
    (right < partition.width && bottom < partition.height && precedes(area, right, bottom)).then_some((x, y))
}

/// The offsets that have short codes in an area.
pub(crate) struct Suggestions {
    /// The neighbours' and then the recent ones, as far as they have a source, without repeats.
    pub candidates: Vec<Offset>,
    /// How many of those are the neighbours'.
    neighbouring: usize,
    /// The area's own row, and then the latest offset into each of some others.
    rows: Latest<Offset, ROWS>,
    size: usize,
}

impl Suggestions {
    pub fn new(grid: &Grid, recent: &Recent, area: &Area) -> Self {
        let (&Area { x, y, .. }, (width, height)) = (area, grid.partition.shown(area));
        let at = |x: Option<usize>, y: Option<usize>| Some(grid.offsets[grid.index(x?, y?)]);
        let (left, above) = (x.checked_sub(1), y.checked_sub(1));
        let around = [
            at(left, Some(y + height - 1)),
            at(Some(x + width - 1), above),
            at(left, Some(y)),
            at(Some(x), above),
        ];
        let has_source = |offset: &Offset| source(&grid.partition, area, *offset).is_some();
        let mut candidates = Vec::with_capacity(around.len() + recent.offsets.all().len());
        for offset in around.into_iter().flatten().filter(has_source) {
            if !candidates.contains(&offset) {
                candidates.push(offset);
            }
        }
        let neighbouring = candidates.len();
        for &offset in recent.offsets.all() {
            if has_source(&offset) && !candidates[..neighbouring].contains(&offset) {
                candidates.push(offset);
            }
        }
        let mut rows = Latest::default();
        rows.append(NO_OFFSET);
        for &offset in &candidates {
            if rows.all().iter().all(|row| row[1] != offset[1]) {
                rows.append(offset);
            }
        }
        Self { candidates, neighbouring, rows, size: area.size_class() }
    }

    /// The number of a candidate; or a row, known or new, and then the way across.
    pub fn code<C: BinCoder>(&self, coder: &mut C, offset: Offset) -> Offset {
        coder.element("copies");
        let (rows, around) = (self.rows.all(), self.neighbouring.min(3));
        let place = self.candidates.iter().position(|&candidate| candidate == offset);
        let contexts = [context::COPY_KNOWN.at([around, self.size])];
        if !self.candidates.is_empty() && coder.decision(contexts, place.is_some()) {
            let contexts =
                [context::COPY_CANDIDATE.at([around, 0]), context::COPY_CANDIDATE_BY_SIZE.at([self.size, 0])];
            let place = coder.rank(contexts, self.candidates.len(), place.unwrap_or(0));
            return self.candidates[place];
        }

        let row = rows.iter().position(|row| row[1] == offset[1]);
        let known = coder.decision([context::COPY_ROW_KNOWN.at([self.size, rows.len() / 3])], row.is_some());
        let base = if known {
            rows[coder.unary([context::COPY_ROW.at([around, 0])], rows.len() - 1, row.unwrap_or(0))]
        } else {
            [0, component(coder, 0, offset[1].into()) as i16]
        };
        let beside = i32::from(offset[0]) - i32::from(base[0]);
        let contexts = [context::COPY_NEAR.at([usize::from(self.candidates.first() == Some(&base))])];
        let across = if known && base != NO_OFFSET && coder.decision(contexts, beside.abs() <= NEAR) {
            i32::from(base[0]) + component(coder, 1, beside)
        } else {
            component(coder, 2 + usize::from(base[1] == 0), offset[0].into())
        };
        [across as i16, base[1]]
    }
}

/// Down to a new row, across from a near offset, across in another row, or across in the own row.
fn component<C: BinCoder>(coder: &mut C, kind: usize, value: i32) -> i32 {
    let size = coder.magnitude([context::COPY_LENGTH.at([kind, 0])], LENGTHS, value.unsigned_abs());
    let contexts = [context::COPY_SIGN.at([kind, (size + 1).ilog2() as usize])];
    if size > 0 && coder.decision(contexts, value < 0) { -(size as i32) } else { size as i32 }
}
