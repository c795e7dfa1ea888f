//! The coefficients of one plane of one block.
//!
//! The end of the scan comes first, then every level from there back to the start. Quantisation is
//! trellis-coded: the parities of the levels drive a machine of eight states, and the state says
//! whether a level `k` stands for `2k` half steps or for `2k - 1`.

use super::area::{Area, UNIT};
use super::block::Coefficient;
use super::contexts as context;
use super::scan::{self, MARGIN, Place, Scan};
use crate::entropy::logistic::Coder;

/// Intra luma, inter luma, the first chroma plane and the second.
pub(crate) const CHANNELS: usize = 4;
/// How many classes the weighted sum of nearby levels falls in.
pub(crate) const CROWDS: usize = 26;
/// A level is coded as "more than 0?" up to "more than 3?", then as its excess.
pub(crate) const FLAGS: usize = 4;
/// The largest level.
pub(crate) const MAX_LEVEL: u32 = (1 << 17) - 2;

/// The state after a level: Ungerboeck's eight-state code. Odd states use the odd quantiser.
#[inline(always)]
pub(crate) fn next_state(state: usize, level: u32) -> usize {
    (state >> 1) ^ ((state & 1) * 5) ^ ((level as usize & 1) * 2)
}

/// What is known of a residual before it is read.
#[derive(Clone, Copy)]
pub(crate) struct Setting<'a> {
    pub area: &'a Area,
    pub channel: usize,
    /// Contexts for the end of the scan, from neighbouring blocks and from another plane.
    pub end_contexts: [usize; 3],
    /// For the second chroma plane, the coefficients of the first.
    pub partner: &'a [Coefficient],
}

impl Setting<'_> {
    /// The place of the last coefficient.
    #[inline(always)]
    pub fn code_end<C: Coder>(&self, coder: &mut C, end: usize) -> usize {
        coder.element("scan ends");
        let rank = coder.binary(self.end_contexts, 5, scan::rank(end)).min(scan::RANKS - 1);
        let (first, bits) = scan::rank_span(rank);
        let offset = if bits == 0 { 0 } else { coder.bits(bits, end.wrapping_sub(first) as u32) };
        (first + offset as usize).min(self.area.samples() - 1)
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

/// The class of each weighted sum: fine where sums are small and common.
static CROWD: [u8; 4096] = {
    const FLOORS: [usize; CROWDS] = [
        0, 1, 2, 4, 6, 8, 11, 14, 17, 21, 25, 30, 36, 43, 52, 63, 77, 96, 124, 165, 230, 330, 500, 800, 1400,
        2500,
    ];
    let (mut table, mut sum, mut class) = ([0; 4096], 0, 0);
    while sum < table.len() {
        if class + 1 < CROWDS && sum >= FLOORS[class + 1] {
            class += 1;
        }
        table[sum] = class as u8;
        sum += 1;
    }
    table
};

/// A power of two with room for the largest block and its margins.
const SUMS: usize = 8192;

/// For each place, a summary of the levels already coded around it. A level is spread over its
/// neighbours once, so that the many zeros cost one load each.
pub(crate) struct Neighbourhood {
    sums: Box<[u16; SUMS + 4]>,
    /// Where a reader puts the coefficients.
    found: Box<[Coefficient; UNIT * UNIT]>,
}

impl Default for Neighbourhood {
    fn default() -> Self {
        Self { sums: bytemuck::zeroed_box(), found: Box::new([Coefficient::default(); UNIT * UNIT]) }
    }
}

impl Neighbourhood {
    /// Starts on a residual whose scan ends at `end`.
    #[inline(always)]
    pub fn start<'a>(&'a mut self, setting: &Setting, scan: &Scan, end: usize) -> Levels<'a> {
        let Setting { area, channel, .. } = *setting;
        let stride = area.width + MARGIN;
        let last = scan.places[end];
        let lowest = usize::from(last.y) + usize::from(last.x) * area.height / area.width;
        let origin = MARGIN * stride + MARGIN;
        self.sums[..origin + (lowest + 1).min(area.height) * stride].fill(0);
        for coefficient in setting.partner {
            self.sums[(origin + usize::from(scan.places[coefficient.index as usize].padded)) % SUMS] =
                PARTNER;
        }
        Levels {
            sums: &mut self.sums,
            found: &mut self.found,
            stride,
            origin,
            end_rank: last.rank,
            tables: [
                context::LEVEL_BY_CROWD.at([channel, 0, 0, 0]),
                context::LEVEL_BY_ZONE.at([channel, area.size_class() / 2, 0, 0]),
                context::LEVEL_BY_NEAREST.at([channel, 0, 0, 0]),
            ],
        }
    }
}

/// The contexts of one residual's levels.
pub(crate) struct Levels<'a> {
    sums: &'a mut [u16; SUMS + 4],
    found: &'a mut [Coefficient; UNIT * UNIT],
    stride: usize,
    origin: usize,
    end_rank: u8,
    tables: [usize; 3],
}

/// The contexts of one level.
#[derive(Clone, Copy)]
pub(crate) struct LevelContexts {
    /// The first flag's, in state 0.
    pub flags: [usize; 3],
    crowd: u8,
    rank: u8,
}

impl Levels<'_> {
    #[inline(always)]
    pub fn contexts(&self, place: Place) -> LevelContexts {
        let sum = usize::from(self.sums[(self.origin + usize::from(place.padded)) % SUMS]);
        let crowd = CROWD[sum % 4096];
        let from_end = usize::from(self.end_rank - place.rank).min(7);
        let offsets = [usize::from(crowd) * 3, place.zone.into(), from_end * 16 + (sum >> 12)];
        let flags = std::array::from_fn(|table| self.tables[table] + offsets[table] * FLAGS);
        LevelContexts { flags, crowd, rank: place.rank }
    }

    /// Lets the places still to come know of a level that is not zero.
    #[inline(always)]
    pub fn spread(&mut self, place: Place, level: u32) {
        let (capped, near) = (level.min(LEVEL_CAP) as u64, level.min(3) as u64);
        for row in 0..4 {
            let sums = &mut self.sums[(usize::from(place.padded) + row * self.stride) % SUMS..][..4];
            // Four sums at once: none overflows into the next.
            let added = bytemuck::cast::<_, u64>(INFLUENCE[row]) * capped
                + bytemuck::cast::<_, u64>(NEAREST[row]) * near;
            let before: u64 = bytemuck::pod_read_unaligned(bytemuck::cast_slice(sums));
            sums.copy_from_slice(&bytemuck::cast::<_, [u16; 4]>(before.wrapping_add(added)));
        }
    }
}

impl LevelContexts {
    /// The contexts of "more than `flag`?" in a state. State 0, where runs of zeros rest, has its own.
    #[inline(always)]
    pub fn flag(&self, state: usize, flag: usize) -> [usize; 3] {
        // Two bits for each state: 1 if it is odd, else 2, or 0.
        let class = 0b01_10_01_10_01_10_01_00 >> (2 * state) & 3;
        [self.flags[0] + class * FLAGS + flag, self.flags[1] + flag, self.flags[2] + flag]
    }

    /// What a level has beyond [`FLAGS`].
    #[inline(always)]
    pub fn code_excess<C: Coder>(&self, coder: &mut C, excess: u32) -> u32 {
        let contexts = [
            context::EXCESS.at([self.crowd.into(), 0]),
            context::EXCESS_BY_RANK.at([usize::from(self.rank + 1).min(7).ilog2() as usize, 0]),
        ];
        coder.magnitude(contexts, 16, excess)
    }
}

/// A residual that is not empty. A reader returns the coefficients; the others code `given`.
pub(crate) fn code<'a, C: Coder>(
    coder: &mut C,
    setting: &Setting,
    neighbourhood: &'a mut Neighbourhood,
    mut given: &[Coefficient],
) -> &'a [Coefficient] {
    let scan = Scan::of(setting.area);
    let end = setting.code_end(coder, given.first().map_or(0, |last| last.index as usize));
    let mut levels = neighbourhood.start(setting, scan, end);
    let (mut state, mut count) = (0, 0);
    coder.element("levels");
    for (index, &place) in scan.places[..=end].iter().enumerate().rev() {
        let value = match given {
            [next, rest @ ..] if !C::READS && next.index as usize == index => {
                given = rest;
                next.value
            }
            _ => 0,
        };
        let contexts = levels.contexts(place);
        if index != end && !coder.decision(contexts.flag(state, 0), value != 0) {
            state = next_state(state, 0);
            continue;
        }
        let wanted = value.unsigned_abs().div_ceil(2);
        let mut level =
            1 + coder.unary(contexts.flag(state, 1), FLAGS - 1, wanted.saturating_sub(1) as usize) as u32;
        if level == FLAGS as u32 {
            level += contexts.code_excess(coder, wanted.saturating_sub(level));
        }
        coder.element("signs");
        let negative = coder.bit(value < 0);
        coder.element("levels");
        if C::READS {
            let size = 2 * level as i32 - (state & 1) as i32;
            let value = std::hint::select_unpredictable(negative, -size, size);
            levels.found[count % (UNIT * UNIT)] = Coefficient { index: index as u32, value };
            count += 1;
        }
        levels.spread(place, level);
        state = next_state(state, level);
    }
    &levels.found[..count]
}
