//! Levels as symbols: 0, 1, 2, 3 or more, each read without a branch. The signs follow them all.
//!
//! Binary decisions are about 1% smaller, but the CPU guesses many of them wrong.

use super::area::CTU_SIZE;
use super::block::Coefficient;
use super::contexts::TEMPLATES;
use super::residual::{ResidualContext, TEMPLATE, code_excess, next_state};
use super::scan::{Place, RANKS};
use crate::entropy::cdf::LAST_SYMBOL;
use crate::entropy::coder::BinCoder;

/// A row has a distribution for each quantiser. A zone of the scan has a row for each class of the template, and then one
/// for the first level.
pub(crate) const QUANTISERS: usize = 2;
pub(crate) const FIRST_ROW: usize = TEMPLATES / 2;
pub(crate) const ZONE_ROWS: usize = FIRST_ROW + 1;
/// The least rank of each zone but the first.
const ZONE_STARTS: [usize; 5] = [1, 3, 6, 9, 13];
/// For small blocks and for large ones.
const SIZE_ROWS: usize = (ZONE_STARTS.len() + 1) * ZONE_ROWS;
pub(crate) const CHANNEL_ROWS: usize = 2 * SIZE_ROWS;
/// How many distributions are in use.
#[cfg(any(test, feature = "internals"))]
pub(crate) const USED_CDFS: usize = 4 * CHANNEL_ROWS * QUANTISERS;

/// The first row for each rank.
const ZONES: [u8; 256] = {
    let (mut zones, mut rank, mut zone) = ([0; _], 0, 0);
    while rank < RANKS {
        zone += (zone < ZONE_STARTS.len() && rank == ZONE_STARTS[zone]) as usize;
        zones[rank] = (zone * ZONE_ROWS) as u8;
        rank += 1;
    }
    zones
};

/// With levels capped here, a template stays below 4096.
pub(crate) const LEVEL_CAP: u32 = 60;

/// Fading sums of the levels so far, along each row of coefficients and each column.
pub(crate) struct Template {
    rows: [u16; CTU_SIZE],
    columns: [u16; CTU_SIZE],
    first_row: usize,
}

impl Template {
    #[inline(always)]
    pub fn new(residual_ctx: &ResidualContext) -> Self {
        let size = usize::from(residual_ctx.area.samples() > 64);
        Self {
            rows: [0; _],
            columns: [0; _],
            first_row: residual_ctx.channel as usize * CHANNEL_ROWS + size * SIZE_ROWS,
        }
    }

    /// The sums from the right of a place and from below it.
    #[inline(always)]
    pub fn sums(&self, place: &Place) -> [u32; 2] {
        [
            self.rows[usize::from(place.y) % CTU_SIZE].into(),
            self.columns[usize::from(place.x) % CTU_SIZE].into(),
        ]
    }

    /// The first row of a place's zone.
    #[inline(always)]
    pub fn zone(&self, place: &Place) -> usize {
        self.first_row + usize::from(ZONES[usize::from(place.rank)])
    }

    /// The row of distributions for a place with those sums.
    #[inline(always)]
    pub fn row(&self, place: &Place, sums: [u32; 2]) -> usize {
        self.zone(place) + class(sums) / 2
    }

    /// `level` is at most [`LEVEL_CAP`].
    #[inline(always)]
    pub fn add(&mut self, place: &Place, [right, below]: [u32; 2], level: u32) {
        let shared = 32 * level + right + below;
        self.rows[usize::from(place.y) % CTU_SIZE] = ((shared + right) >> 2) as u16;
        self.columns[usize::from(place.x) % CTU_SIZE] = ((shared + below) >> 2) as u16;
    }

    /// A level from `least` on, with a distribution.
    #[inline(always)]
    fn code<C: BinCoder>(
        &mut self,
        coder: &mut C,
        (place, sums): (&Place, [u32; 2]),
        cdf: usize,
        least: u32,
        wanted: u32,
    ) -> u32 {
        let symbol = coder.symbol(cdf, LAST_SYMBOL.min(wanted as usize));
        let mut level = least.max(symbol as u32);
        let mut capped = level;
        if symbol == LAST_SYMBOL {
            std::hint::cold_path();
            level += code_excess(coder, class(sums), place, wanted.saturating_sub(level));
            capped = level.min(LEVEL_CAP);
        }
        self.add(place, sums, capped);
        level
    }
}

#[inline(always)]
fn class([right, below]: [u32; 2]) -> usize {
    TEMPLATE[(right + below) as usize % TEMPLATE.len()].into()
}

/// The levels of these places, from the last, which is not zero. A reader puts the coefficients in `found` and returns
/// their number.
#[inline(always)]
pub(super) fn code<C: BinCoder>(
    coder: &mut C,
    residual_ctx: &ResidualContext,
    places: &[Place],
    given: &[Coefficient],
    found: &mut [Coefficient; CTU_SIZE * CTU_SIZE],
) -> usize {
    let Some((last, others)) = places.split_last() else { return 0 };
    let wanted = |count: usize, index: usize| {
        let next = if C::READS { Coefficient::default() } else { given[count.min(given.len() - 1)] };
        next.value.unsigned_abs().div_ceil(2) * u32::from(next.index as usize == index)
    };
    let (mut template, mut count) = (Template::new(residual_ctx), 1);
    coder.element("levels");
    let first = (template.zone(last) + FIRST_ROW) * QUANTISERS;
    let level = template.code(coder, (last, [0; 2]), first, 1, wanted(0, others.len()));
    found[0] = Coefficient { index: others.len() as u32, value: 2 * level as i32 };
    // A level does not settle the next quantiser, but the one after. So the next distribution need not wait for it.
    let mut state = next_state(0, level);
    for (index, place) in others.iter().enumerate().rev() {
        let sums = template.sums(place);
        let cdf = template.row(place, sums) * QUANTISERS + state % 2;
        let level = template.code(coder, (place, sums), cdf, 0, wanted(count, index));
        if C::READS {
            found[count % (CTU_SIZE * CTU_SIZE)] =
                Coefficient { index: index as u32, value: 2 * level as i32 - (state & 1) as i32 };
        }
        count += usize::from(level > 0);
        state = next_state(state, level);
    }
    coder.element("signs");
    for first in (0..count).step_by(16) {
        let own = first..count.min(first + 16);
        let negative = |signs: u32, coefficient: &Coefficient| 2 * signs + u32::from(coefficient.value < 0);
        let wanted = if C::READS { 0 } else { given[own.clone()].iter().rev().fold(0, negative) };
        let mut signs = coder.bits(own.len() as u32, wanted) as i32;
        for coefficient in if C::READS { &mut found[own] } else { &mut [] } {
            (coefficient.value, signs) = ((coefficient.value ^ -(signs & 1)) + (signs & 1), signs >> 1);
        }
    }
    count
}
