//! What is known of a diagonal's coefficients before they are coded: the block's higher diagonals, and the blocks around.
//!
//! Lane `u` of diagonal `d` is the frequency `u` across and `d - u` down. Values are dequantised, and count quarters.

use fearless_simd::prelude::*;

use super::DIAGONALS;
use super::lanes::{Lanes, across, back, narrowed, widened, with_lane};

/// The terms of a mean, and of a scale.
pub(super) const SIGNED: usize = 14;
pub(super) const MAGNITUDES: usize = 14;

/// The largest magnitude of a value or an error.
pub(super) const LIMIT: i32 = 8191;

/// In 128ths, what each frequency adds to the samples at the near edge of its block, and to their slope towards it. With
/// `b(x) = sqrt(2) cos((2x + 1) k pi / 16)`, or 1 for the first, they are `1.5 b(0) - 0.5 b(1)` and `b(0) - b(1)`.
const AT_EDGE: [[i32; 8]; 2] =
    [[128, 191, 216, 243, 256, 240, 188, 103], [0, 27, 98, 186, 256, 278, 237, 136]];

/// A block that has been coded.
#[derive(Clone)]
pub(super) struct Cell {
    /// By diagonal, with one of zeros at either end.
    values: [[i16; 8]; DIAGONALS + 2],
    /// How far each was from its mean.
    errors: [[i16; 8]; DIAGONALS + 2],
    /// The level and the slope at the bottom edge, for each `u`; and at the right edge, for each `v` from place 14 down.
    bottom: [[i32; 8]; 2],
    right: [[i32; 22]; 2],
    /// Its highest diagonal that is not all zero, and how many coefficients are not.
    pub last: i32,
    pub count: i32,
    /// The sums of `value * guide` and of `guide * guide`, which run on from block to block.
    likeness: [i32; 2],
}

impl Cell {
    pub const EMPTY: Self = Self {
        values: [[0; 8]; DIAGONALS + 2],
        errors: [[0; 8]; DIAGONALS + 2],
        bottom: [[0; 8]; 2],
        right: [[0; 22]; 2],
        last: 0,
        count: 0,
        likeness: [0; 2],
    };

    fn dc(&self) -> i32 {
        self.values[1][0].into()
    }
}

/// One that is missing is replaced by the other of `above` and `left`, or else by an empty one.
#[derive(Clone, Copy)]
pub(super) struct Neighbours<'a> {
    pub above: &'a Cell,
    pub left: &'a Cell,
    pub corners: [&'a Cell; 2],
    pub has_above: bool,
    pub has_left: bool,
    /// The block at this place in the component before.
    pub guide: &'a Cell,
    /// The first and the last of those that it covers in the first component.
    pub luma: [&'a Cell; 2],
}

/// Unless it is `FULL`, it keeps only what the first few terms need.
pub(super) struct Surroundings<'a, S: Simd, const FULL: bool> {
    simd: S,
    pub around: Neighbours<'a>,
    /// What the DC coefficient is taken less.
    pub base: i32,
    /// Of the diagonals above this one, the nearest first.
    values: [Lanes<S>; 4],
    errors: [Lanes<S>; 2],
    /// The errors further on in each column and row, fading.
    faded: [Lanes<S>; 2],
    /// For columns and then rows: the level and the slope so far at the near edge, and at the far one.
    near: [[Lanes<S>; 2]; 2],
    far: [[Lanes<S>; 2]; 2],
    /// The sums of the errors so far, and of the neighbours' at the same places.
    energies: [i32; 2],
    likeness: [i32; 2],
}

/// [`AT_EDGE`] for the lanes of each diagonal, by `v` and by `u`.
static EDGE_WEIGHTS: [[[[i32; 8]; 2]; 2]; DIAGONALS] = {
    let (mut table, mut at) = ([[[[0; 8]; 2]; 2]; DIAGONALS], 0);
    while at < 128 {
        let (kind, v, u) = (at / 64, at / 8 % 8, at % 8);
        (table[u + v][0][kind][u], table[u + v][1][kind][u]) = (AT_EDGE[kind][v], AT_EDGE[kind][u]);
        at += 1;
    }
    table
};

impl<'a, S: Simd, const FULL: bool> Surroundings<'a, S, FULL> {
    #[inline(always)]
    pub fn new(simd: S, around: Neighbours<'a>) -> Self {
        let (zero, Neighbours { above, left, .. }) = (Lanes::splat(simd, 0), around);
        Self {
            simd,
            around,
            base: (above.dc() + left.dc()) >> 1,
            values: [zero; 4],
            errors: [zero; 2],
            faded: [zero; 2],
            near: [[zero; 2]; 2],
            far: [[zero; 2]; 2],
            energies: [0; 2],
            likeness: [0, 1].map(|sum| (above.likeness[sum] + left.likeness[sum]) >> 2),
        }
    }

    #[inline(always)]
    fn load(&self, row: &[i16; 8]) -> Lanes<S> {
        widened(self.simd, row)
    }

    /// The values of a block nearby, with the DC less the base.
    #[inline(always)]
    fn nearby(&self, cell: &Cell, row: usize) -> Lanes<S> {
        self.load(&cell.values[row]) - self.first_lane(if row == 1 { self.base } else { 0 })
    }

    #[inline(always)]
    fn first_lane(&self, value: i32) -> Lanes<S> {
        with_lane(Lanes::splat(self.simd, 0), 0, value)
    }

    /// The errors of two blocks, added.
    #[inline(always)]
    fn pair(&self, [a, b]: [&Cell; 2], row: usize) -> Lanes<S> {
        self.load(&a.errors[row]) + self.load(&b.errors[row])
    }

    /// Those at the four frequencies next to each lane's.
    #[inline(always)]
    fn adjacent(&self, cells: [&Cell; 2], d: usize) -> Lanes<S> {
        let (lower, higher) = (self.pair(cells, d), self.pair(cells, d + 2));
        (lower + back(lower) + higher + across::<S, 1>(higher)) >> 3
    }

    /// What the coefficients are likely to follow.
    #[inline(always)]
    pub fn signed(&self, d: usize) -> [Lanes<S>; SIGNED] {
        let mut out = [Lanes::splat(self.simd, 0); SIGNED];
        let (simd, Neighbours { above, left, has_above, has_left, guide, corners, .. }) =
            (self.simd, self.around);
        let [top, side] = [has_above, has_left].map(|is_there| -i32::from(is_there));
        let top_level = Lanes::load_array(simd, above.bottom[0]) - self.first_lane(self.base << 7);
        let side_level = Lanes::from_slice(simd, &left.right[0][14 - d..][..8])
            - with_lane(Lanes::splat(simd, 0), d, self.base << 7);
        let top_slope = Lanes::load_array(simd, above.bottom[1]);
        let side_slope = Lanes::from_slice(simd, &left.right[1][14 - d..][..8]);
        out[0] = ((top_level - self.near[0][0]) >> 7) & top;
        out[1] = ((side_level - self.near[1][0]) >> 7) & side;
        if !FULL {
            return out;
        }
        out[2] = ((top_slope + self.near[0][1]) >> 7) & top;
        out[3] = ((side_slope + self.near[1][1]) >> 7) & side;
        out[4] = self.near[0][1] >> 7;
        out[5] = self.near[1][1] >> 7;
        out[6] = self.nearby(above, d + 1);
        out[7] = self.nearby(left, d + 1);
        out[8] = self.values[1];
        out[9] = across::<S, 2>(self.values[1]);
        out[10] = self.nearby(corners[0], d + 1);
        out[11] = self.nearby(corners[1], d + 1);
        let guided = self.guided(d, guide);
        out[12] = guided;
        out[13] = (guided * ((self.likeness[0] << 6) / (self.likeness[1] + 64)).clamp(-128, 128)) >> 6;
        out
    }

    #[inline(always)]
    fn guided(&self, d: usize, guide: &Cell) -> Lanes<S> {
        self.load(&guide.values[if d == 0 { 0 } else { d + 1 }])
    }

    /// What their errors are likely to be as large as. The first two places are left to the caller.
    #[inline(always)]
    pub fn magnitudes(&self, d: usize) -> [Lanes<S>; MAGNITUDES] {
        let mut out = [Lanes::splat(self.simd, 0); MAGNITUDES];
        let (Neighbours { above, left, corners, guide, luma, .. }, [first, second]) =
            (self.around, self.errors);
        let (same, adjacent) = (self.pair([above, left], d + 1) >> 1, self.adjacent([above, left], d));
        out[2] = (first + across::<S, 1>(first)) >> 1;
        out[3] = (self.faded[0] + self.faded[1]) >> 1;
        out[4] = same;
        out[5] = adjacent;
        if !FULL {
            return out;
        }
        let ratio = ((self.energies[0] << 6) / (self.energies[1] + 1)).min(256);
        out[6] = ((same + adjacent) * ratio) >> 7;
        out[7] = (second + across::<S, 1>(second) * 2 + across::<S, 2>(second)) >> 2;
        out[8] = (back(first) + across::<S, 2>(first)) >> 1;
        out[9] = self.faded[0];
        out[10] = self.pair(corners, d + 1) >> 1;
        out[11] = self.load(&above.errors[d + 1]);
        out[12] = self.load(&guide.errors[d + 1]);
        out[13] = (self.pair(luma, d + 1) >> 2) + (self.adjacent(luma, d) >> 1);
        out
    }

    /// For the network alone.
    #[inline(always)]
    pub fn others(&self, d: usize) -> [Lanes<S>; 29] {
        let (Neighbours { above, left, corners, guide, .. }, [first, second, third, fourth]) =
            (self.around, self.values);
        let [above_lower, left_lower, above_higher, left_higher] = [
            self.nearby(above, d),
            self.nearby(left, d),
            self.nearby(above, d + 2),
            self.nearby(left, d + 2),
        ];
        let guide_higher = self.load(&guide.values[d + 2]);
        [
            first,
            across::<S, 1>(first),
            across::<S, 1>(second),
            third,
            across::<S, 1>(third),
            across::<S, 2>(third),
            across::<S, 3>(third),
            fourth,
            across::<S, 2>(fourth),
            across::<S, 4>(fourth),
            back(first),
            across::<S, 2>(first),
            above_lower,
            back(left_lower),
            above_higher,
            across::<S, 1>(left_higher),
            across::<S, 1>(above_higher),
            left_higher,
            guide_higher,
            across::<S, 1>(guide_higher),
            self.errors[0],
            self.load(&corners[1].errors[d + 1]),
            self.adjacent(corners, d),
            self.adjacent([above, above], d),
            self.adjacent([guide, guide], d),
            self.far[0][0] >> 7,
            self.far[1][0] >> 7,
            Lanes::splat(self.simd, self.energies[0] >> 4),
            Lanes::splat(self.simd, self.energies[1] >> 4),
        ]
    }

    /// Takes in a diagonal, and moves on to the next lower.
    #[inline(always)]
    pub fn advance(&mut self, d: usize, [values, errors]: [Lanes<S>; 2], cell: &mut Cell) {
        (cell.values[d + 1], cell.errors[d + 1]) = (narrowed(values), narrowed(errors));
        for (way, weights) in EDGE_WEIGHTS[d].iter().enumerate() {
            for (kind, weights) in weights.iter().enumerate().take(1 + usize::from(FULL)) {
                let added = values * Lanes::load_array_ref(self.simd, weights);
                self.near[way][kind] += added;
                // Signs alternate with the frequency. A row ends in lane 0, and a column is put right at the end.
                self.far[way][kind] = added - self.far[way][kind];
            }
        }
        for kind in 0..1 + usize::from(FULL) {
            cell.right[kind][14 - d] = self.far[1][kind][0];
            (self.near[1][kind], self.far[1][kind]) =
                (across::<S, 1>(self.near[1][kind]), across::<S, 1>(self.far[1][kind]));
        }
        let [columns, rows] = self.faded;
        let nearest = self.errors[0];
        self.faded = [(columns + nearest) >> 1, across::<S, 1>((rows + across::<S, 1>(nearest)) >> 1)];
        self.errors = [errors, nearest];
        if FULL {
            self.values = [values, self.values[0], self.values[1], self.values[2]];
            let around = self.pair([self.around.above, self.around.left], d + 1).reduce_sum() >> 1;
            let [own, others] = self.energies;
            self.energies = [own - (own >> 2) + errors.reduce_sum(), others - (others >> 2) + around];
            let (guided, own) =
                ((self.guided(d, self.around.guide) >> 2).clamp(-255, 255), (values >> 2).clamp(-255, 255));
            self.likeness[0] += (own * guided).reduce_sum();
            self.likeness[1] += (guided * guided).reduce_sum();
        }
    }

    #[inline(always)]
    pub fn finish(self, cell: &mut Cell) {
        let signs = Lanes::load_array(self.simd, [1, -1, 1, -1, 1, -1, 1, -1]);
        cell.bottom = [(self.far[0][0] * signs).to_array(), (self.far[0][1] * signs).to_array()];
        cell.likeness = self.likeness;
    }
}
