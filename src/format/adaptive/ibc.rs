//! Intra block copy (IBC): where in its own slice a luma block may be copied from, and how that is coded.

use super::area::{Area, CTU_SIZE, Partition};
use super::contexts as context;
use super::grid::Grid;
use super::recent::{Latest, Recent};
use crate::entropy::coder::BinCoder;

/// From a block to its source, across and down, in whole samples.
pub(crate) type BlockVector = [i16; 2];

/// What other blocks leave in the grid. No block is a copy of itself.
pub(crate) const NO_VECTOR: BlockVector = [0; 2];

/// A component has at most this many bits below its highest.
const LENGTHS: usize = 14;
/// How many rows that recent copies came from have a short code.
const ROWS: usize = 12;
/// The most that a vector can differ from a recent one, and be coded against it.
const NEAR: i32 = 4;

/// Whether a sample of the slice is decoded before an area, however their CTU is split. Then so is
/// everything above it and to its left.
#[inline]
pub(crate) fn precedes(area: &Area, x: usize, y: usize) -> bool {
    let (left, top) = (area.x / CTU_SIZE * CTU_SIZE, area.y / CTU_SIZE * CTU_SIZE);
    y < top
        || (y < top + CTU_SIZE && x < left)
        || (y < area.y && x < area.x + area.width)
        || (x < area.x && y < area.y + area.height)
}

/// The corner of an area's source, if the part that the slice shows of it is decoded.
#[inline]
pub(crate) fn source(partition: &Partition, area: &Area, bv: BlockVector) -> Option<(usize, usize)> {
    let (x, y) = (area.x.checked_add_signed(bv[0].into())?, area.y.checked_add_signed(bv[1].into())?);
    let (width, height) = partition.shown(area);
    let (right, bottom) = (x + width - 1, y + height - 1);
    (right < partition.width && bottom < partition.height && precedes(area, right, bottom)).then_some((x, y))
}

/// The block vector predictors of an area.
pub(crate) struct Suggestions {
    /// The neighbours' and then the recent ones, as far as they have a source, without repeats.
    pub candidates: Vec<BlockVector>,
    /// How many of those are the neighbours'.
    neighbouring: usize,
    size: usize,
}

impl Suggestions {
    pub fn new(grid: &Grid, recent: &Recent, area: &Area) -> Self {
        let (&Area { x, y, .. }, (width, height)) = (area, grid.partition.shown(area));
        let at = |x: Option<usize>, y: Option<usize>| Some(grid.bvs[grid.index(x?, y?)]);
        let (left, above) = (x.checked_sub(1), y.checked_sub(1));
        let around = [
            at(left, Some(y + height - 1)),
            at(Some(x + width - 1), above),
            at(left, Some(y)),
            at(Some(x), above),
        ];
        let has_source = |bv: &BlockVector| source(&grid.partition, area, *bv).is_some();
        let mut candidates = Vec::with_capacity(around.len() + recent.bvs.all().len());
        for bv in around.into_iter().flatten().filter(has_source) {
            if !candidates.contains(&bv) {
                candidates.push(bv);
            }
        }
        let neighbouring = candidates.len();
        for &bv in recent.bvs.all() {
            if has_source(&bv) && !candidates[..neighbouring].contains(&bv) {
                candidates.push(bv);
            }
        }
        Self { candidates, neighbouring, size: area.size_class() }
    }

    /// The area's own row, and then the latest vector into each of some others.
    fn rows(&self) -> Latest<BlockVector, ROWS> {
        let mut rows = Latest::default();
        rows.append(NO_VECTOR);
        for &bv in &self.candidates {
            if rows.all().len() < ROWS && rows.all().iter().all(|row| row[1] != bv[1]) {
                rows.append(bv);
            }
        }
        rows
    }

    /// The number of a candidate; or a row, known or new, and then the way across.
    pub fn code<C: BinCoder>(&self, coder: &mut C, bv: BlockVector) -> BlockVector {
        coder.element("copies");
        let around = self.neighbouring.min(3);
        let place = self.candidates.iter().position(|&candidate| candidate == bv);
        let contexts = [context::COPY_KNOWN.at([around, self.size])];
        if !self.candidates.is_empty() && coder.decision(contexts, place.is_some()) {
            let contexts =
                [context::COPY_CANDIDATE.at([around, 0]), context::COPY_CANDIDATE_BY_SIZE.at([self.size, 0])];
            let place = coder.rank(contexts, self.candidates.len(), place.unwrap_or(0));
            return self.candidates[place];
        }

        let rows = self.rows();
        let rows = rows.all();
        let row = rows.iter().position(|row| row[1] == bv[1]);
        let known = coder.decision([context::COPY_ROW_KNOWN.at([self.size, rows.len() / 3])], row.is_some());
        let base = if known {
            rows[coder.unary([context::COPY_ROW.at([around, 0])], rows.len() - 1, row.unwrap_or(0))]
        } else {
            [0, component(coder, 0, bv[1].into()) as i16]
        };
        let beside = i32::from(bv[0]) - i32::from(base[0]);
        let contexts = [context::COPY_NEAR.at([usize::from(self.candidates.first() == Some(&base))])];
        let across = if known && base != NO_VECTOR && coder.decision(contexts, beside.abs() <= NEAR) {
            i32::from(base[0]) + component(coder, 1, beside)
        } else {
            component(coder, 2 + usize::from(base[1] == 0), bv[0].into())
        };
        [across as i16, base[1]]
    }
}

/// Down to a new row, across from a near vector, across in another row, or across in the own row.
fn component<C: BinCoder>(coder: &mut C, kind: usize, value: i32) -> i32 {
    let size = coder.magnitude([context::COPY_LENGTH.at([kind, 0])], LENGTHS, value.unsigned_abs());
    let contexts = [context::COPY_SIGN.at([kind, (size + 1).ilog2() as usize])];
    if size > 0 && coder.decision(contexts, value < 0) { -(size as i32) } else { size as i32 }
}
