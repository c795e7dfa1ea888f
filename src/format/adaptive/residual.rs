//! The coefficients of one plane of one block.
//!
//! The end of block (EOB) comes first, then every level from there back to the start. Quantisation is
//! trellis-coded, as VVC's dependent quantisation is: the parities of the levels drive a machine of eight states,
//! and the state says whether a level `k` stands for `2k` half steps or for `2k - 1`.

use super::area::{Area, CTU_SIZE};
use super::block::Coefficient;
use super::contexts::{self as context, TEMPLATES};
use super::scan::{self, MARGIN, PADDED_WIDTH, Place, Scan};
use super::symbols;
use crate::entropy::coder::{BinCoder, LEVEL_FLAGS};
use crate::entropy::logistic::Model;

/// The largest level.
pub(crate) const MAX_LEVEL: u32 = (1 << 17) - 2;

/// The state after a level: Ungerboeck's eight-state code. Odd states use the odd quantiser.
#[inline(always)]
pub(crate) fn next_state(state: usize, level: u32) -> usize {
    (state >> 1) ^ ((state & 1) * 5) ^ ((level as usize & 1) * 2)
}

/// Which contexts a residual's levels have.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Channel {
    IntraLuma,
    InterLuma,
    FirstChroma,
    SecondChroma,
}

/// What is known of a residual before it is read.
#[derive(Clone, Copy)]
pub(crate) struct ResidualContext<'a> {
    pub area: &'a Area,
    pub channel: Channel,
    /// Contexts for the EOB, from neighbouring blocks and from another plane.
    pub eob_contexts: [usize; 3],
    /// For the second chroma plane, the coefficients of the first.
    pub partner: &'a [Coefficient],
    /// Whether its levels are [symbols](super::symbols) rather than decisions.
    pub has_symbols: bool,
}

impl ResidualContext<'_> {
    /// The EOB: the place of the last coefficient.
    #[inline(always)]
    pub fn code_eob<C: BinCoder>(&self, coder: &mut C, end: usize) -> usize {
        coder.element("scan ends");
        let rank = coder.binary(self.eob_contexts, 5, scan::rank(end)).min(scan::RANKS - 1);
        let (first, bits) = scan::rank_span(rank);
        let offset = if bits == 0 { 0 } else { coder.bits(bits, end.wrapping_sub(first) as u32) };
        (first + offset as usize).min(self.area.samples() - 1)
    }

    /// The bits that [`code_eob`](Self::code_eob) takes for each of the first ranks.
    #[inline]
    pub fn eob_costs(&self, model: &Model, costs: &mut [f32]) {
        // Each node of the tree of decisions is priced once, and passes its bits down to both its branches.
        let mut reached = [0.0; 64];
        for depth in 0..5 {
            for node in 1 << depth..=(31 + costs.len()) >> (5 - depth) {
                let [no, yes] = model.costs(self.eob_contexts.map(|context| context + node));
                (reached[2 * node % 64], reached[(2 * node + 1) % 64]) =
                    (reached[node % 64] + no, reached[node % 64] + yes);
            }
        }
        for (rank, (cost, bits)) in costs.iter_mut().zip(&reached[32..]).enumerate() {
            *cost = bits + scan::rank_span(rank).1 as f32;
        }
    }
}

/// How much a level counts for the places up to three above and to the left of it.
const INFLUENCE: [[u16; 4]; 4] = [[0, 1, 1, 2], [1, 1, 2, 4], [1, 2, 4, 7], [2, 4, 7, 0]];
/// The two nearest places also count it, up to 3, in bits 12 to 14.
const NEAREST: [[u16; 4]; 4] = [[0; 4], [0; 4], [0, 0, 0, 1 << 12], [0, 0, 1 << 12, 0]];
/// Marks a place where the partner has a coefficient.
const PARTNER: u16 = 1 << 15;
/// With levels capped here, the weighted sum stays below bit 12.
const LEVEL_CAP: u32 = 100;

/// What each level adds to those places.
static SPREADS: [[[u16; 4]; 4]; LEVEL_CAP as usize + 1] = {
    let (mut table, mut i) = ([[[0; 4]; 4]; _], 0);
    while i < 16 * table.len() {
        let (level, row, column) = (i / 16, i / 4 % 4, i % 4);
        let near = if level < 3 { level } else { 3 };
        table[level][row][column] =
            INFLUENCE[row][column] * level as u16 + NEAREST[row][column] * near as u16;
        i += 1;
    }
    table
};

/// The class of each weighted sum: fine where sums are small and common.
pub(super) static TEMPLATE: [u8; 4096] = {
    const FLOORS: [usize; TEMPLATES] = [
        0, 1, 2, 4, 6, 8, 11, 14, 17, 21, 25, 30, 36, 43, 52, 63, 77, 96, 124, 165, 230, 330, 500, 800, 1400,
        2500,
    ];
    let (mut table, mut sum, mut class) = ([0; 4096], 0, 0);
    while sum < table.len() {
        if class + 1 < TEMPLATES && sum >= FLOORS[class + 1] {
            class += 1;
        }
        table[sum] = class as u8;
        sum += 1;
    }
    table
};

/// Places are taken modulo this power of two, which saves checking them.
const PLACES: usize = 8192;
/// Where the first coefficient's sum is.
const ORIGIN: usize = MARGIN * PADDED_WIDTH + MARGIN;

/// For each place, a summary of the levels already coded around it. A level is spread over its
/// neighbours once, so that the many zeros cost one load each.
pub(crate) struct Neighbourhood {
    sums: Box<[u16; PLACES + ORIGIN + 1]>,
    /// Where a reader puts the coefficients.
    found: Box<[Coefficient; CTU_SIZE * CTU_SIZE]>,
}

impl Default for Neighbourhood {
    fn default() -> Self {
        Self { sums: bytemuck::zeroed_box(), found: Box::new([Coefficient::default(); _]) }
    }
}

impl Neighbourhood {
    /// Starts on a residual whose scan ends at `end`.
    #[inline(always)]
    pub fn start<'a>(&'a mut self, residual_ctx: &ResidualContext, scan: &Scan, end: usize) -> Levels<'a> {
        Levels::new(&mut self.sums, residual_ctx, scan, end)
    }
}

/// The contexts of one residual's levels.
pub(crate) struct Levels<'a> {
    sums: &'a mut [u16; PLACES + ORIGIN + 1],
    eob_rank: usize,
    tables: [usize; 3],
}

impl<'a> Levels<'a> {
    #[inline(always)]
    fn new(
        sums: &'a mut [u16; PLACES + ORIGIN + 1],
        residual_ctx: &ResidualContext,
        scan: &Scan,
        end: usize,
    ) -> Self {
        let (area, channel) = (residual_ctx.area, residual_ctx.channel as usize);
        let last = scan.places[end];
        let lowest =
            usize::from(last.y) + ((usize::from(last.x) * area.height) >> area.width.trailing_zeros());
        sums[ORIGIN - MARGIN..][..(lowest + 1).min(area.height) * PADDED_WIDTH].fill(0);
        for coefficient in residual_ctx.partner {
            sums[ORIGIN + usize::from(scan.places[coefficient.index as usize].padded) % PLACES] = PARTNER;
        }
        Self {
            sums,
            eob_rank: last.rank.into(),
            tables: [
                context::LEVEL_BY_TEMPLATE.row([channel, 0, 0, 0]),
                context::LEVEL_BY_ZONE.row([channel, area.size_class() / 2, 0, 0]),
                context::LEVEL_BY_NEAREST.row([channel, 0, 0, 0]),
            ],
        }
    }

    /// The rows of weights for a level in state 0.
    #[inline(always)]
    pub fn rows(&self, place: &Place) -> [usize; 3] {
        let sum = self.sum(place);
        let from_end = (self.eob_rank - usize::from(place.rank)).min(7);
        [
            self.tables[0] + usize::from(TEMPLATE[sum % 4096]) * 3,
            self.tables[1] + usize::from(place.zone),
            self.tables[2] + from_end * 16 + (sum >> 12),
        ]
    }

    /// The levels of these places, from the last, which is not zero. A reader puts the coefficients
    /// in `found` and returns their number.
    #[inline(always)]
    fn code<C: BinCoder>(
        mut self,
        coder: &mut C,
        places: &[Place],
        mut given: &[Coefficient],
        found: &mut [Coefficient],
    ) -> usize {
        /// State 0, where runs of zeros rest, has weights of its own; then odd states and even ones.
        const STATE_ROWS: [u8; 8] = [0, 1, 2, 1, 2, 1, 2, 1];
        let mut value_at = |index: usize| match given {
            [next, rest @ ..] if !C::READS && next.index as usize == index => {
                given = rest;
                next.value
            }
            _ => 0,
        };
        let wanted = |value: i32| value.unsigned_abs().div_ceil(2);
        let mut index = places.len() - 1;
        let (mut state, mut count, mut value) = (0, 0, value_at(index));
        coder.element("levels");
        let mut level = coder.level_flags(self.rows(&places[index]), 1, wanted(value) as usize) as u32;
        loop {
            let place = &places[index];
            if level == LEVEL_FLAGS as u32 {
                level += code_excess(
                    coder,
                    TEMPLATE[self.sum(place) % 4096].into(),
                    place,
                    wanted(value).saturating_sub(level),
                );
            }
            coder.element("signs");
            let negative = coder.bit(value < 0);
            coder.element("levels");
            if C::READS {
                let size = 2 * level as i32 - (state & 1) as i32;
                let value = std::hint::select_unpredictable(negative, -size, size);
                found[count] = Coefficient { index: index as u32, value };
                count += 1;
            }
            self.spread(place, level);

            // The zeros up to the next level. Each place's rows are found before the decision above
            // it, so that they are at hand if the CPU guessed that decision wrong.
            let mut coming = self.rows(&places[index.saturating_sub(1)]);
            loop {
                if index == 0 {
                    return count;
                }
                (index, state) = (index - 1, next_state(state, level));
                let mut rows = std::mem::replace(&mut coming, self.rows(&places[index.saturating_sub(1)]));
                rows[0] += usize::from(STATE_ROWS[state % 8]);
                value = value_at(index);
                level = coder.level_flags(rows, 0, wanted(value) as usize) as u32;
                if level > 0 {
                    break;
                }
            }
        }
    }

    /// Lets the places still to come know of a level that is not zero.
    #[inline(always)]
    pub fn spread(&mut self, place: &Place, level: u32) {
        let corner = usize::from(place.padded) % PLACES;
        for (row, &added) in SPREADS[level.min(LEVEL_CAP) as usize].iter().enumerate() {
            let sums = &mut self.sums[corner + row * PADDED_WIDTH..][..4];
            // Four sums at once. Those that are read never overflow into the next.
            let before: u64 = bytemuck::pod_read_unaligned(bytemuck::cast_slice(sums));
            sums.copy_from_slice(&bytemuck::cast::<_, [u16; 4]>(before.wrapping_add(bytemuck::cast(added))));
        }
    }

    #[inline(always)]
    fn sum(&self, place: &Place) -> usize {
        self.sums[ORIGIN + usize::from(place.padded) % PLACES].into()
    }
}

/// What a level has beyond [`LEVEL_FLAGS`], given the class of its template.
#[inline(always)]
pub(super) fn code_excess<C: BinCoder>(coder: &mut C, class: usize, place: &Place, excess: u32) -> u32 {
    let contexts = [
        context::EXCESS.at([class, 0]),
        context::EXCESS_BY_RANK.at([usize::from(place.rank + 1).min(7).ilog2() as usize, 0]),
    ];
    coder.magnitude(contexts, 16, excess)
}

/// A residual that is not empty. A reader returns the coefficients; the others code `given`.
#[inline(always)]
pub(crate) fn code<'a, C: BinCoder>(
    coder: &mut C,
    residual_ctx: &ResidualContext,
    neighbourhood: &'a mut Neighbourhood,
    given: &[Coefficient],
) -> &'a [Coefficient] {
    let count = match residual_ctx.has_symbols {
        true => code_levels::<C, true>(coder, residual_ctx, neighbourhood, given),
        false => code_levels::<C, false>(coder, residual_ctx, neighbourhood, given),
    };
    &neighbourhood.found[..if C::READS { count } else { 0 }]
}

#[inline(never)]
fn code_levels<C: BinCoder, const SYMBOLS: bool>(
    coder: &mut C,
    residual_ctx: &ResidualContext,
    Neighbourhood { sums, found }: &mut Neighbourhood,
    given: &[Coefficient],
) -> usize {
    coder.hot_loop(
        #[inline(always)]
        |coder| {
            let scan = Scan::of(residual_ctx.area);
            let end = residual_ctx.code_eob(coder, given.first().map_or(0, |last| last.index as usize));
            if SYMBOLS {
                return symbols::code(coder, residual_ctx, &scan.places[..=end], given, found);
            }
            Levels::new(sums, residual_ctx, scan, end).code(
                coder,
                &scan.places[..=end],
                given,
                &mut found[..],
            )
        },
    )
}
