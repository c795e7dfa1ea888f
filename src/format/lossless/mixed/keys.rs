//! Hashes of what surrounds a pixel, from two pixels to more than a hundred.
//!
//! The large ones roll: each step shifts a hash left and adds one more pixel or column, so that the oldest
//! drops out at the top. A shift of `s` bits thus covers `64 / s` of them.

use super::window::{NORTH, NORTH_EAST, NORTH_WEST, WEST, Window};
use super::{Colour, hash};

pub(super) const KEYS: usize = 8;
/// The key of slopes. Its slot holds differences from the colour above, and so follows gradients.
pub(super) const SLOPES: usize = 4;

/// For the large area and the small: the shifts for a column's rows, for the columns above and for the
/// pixels to the left; and how far to the right the columns reach.
const AREAS: [(u32, u32, u32, usize); 2] = [(8, 6, 6, 5), (22, 11, 16, 2)];

pub(super) struct Keys {
    columns: Vec<[u64; 2]>,
    aboves: [u64; 2],
    lefts: [u64; 2],
}

impl Keys {
    pub fn new(width: usize) -> Self {
        Self { columns: vec![[0; 2]; width + 8], aboves: [0; 2], lefts: [0; 2] }
    }

    /// Moves on to a pixel, and gives the key of the large area.
    #[inline(always)]
    pub fn advance(&mut self, x: usize, west: Colour) -> u64 {
        let west = hash(0, west);
        for area in 0..AREAS.len() {
            (self.aboves[area], self.lefts[area]) = self.advanced(area, x, west);
        }
        hash(self.aboves[0], self.lefts[0])
    }

    pub fn finish_row(&mut self, window: &Window, width: usize) {
        for (x, column) in self.columns[..width].iter_mut().enumerate() {
            let colour = hash(0, window.colour(x, (0, 0)));
            for (column, (shift, ..)) in column.iter_mut().zip(AREAS) {
                *column = (*column << shift).wrapping_add(colour);
            }
        }
        (self.aboves, self.lefts) = ([0; 2], [0; 2]);
    }

    #[inline(always)]
    pub fn small_area(&self) -> u64 {
        hash(self.aboves[1], self.lefts[1])
    }

    /// What that will be after a pixel of this colour.
    #[inline(always)]
    pub fn next_small_area(&self, x: usize, colour: Colour) -> u64 {
        let (above, left) = self.advanced(1, x + 1, hash(0, colour));
        hash(above, left)
    }

    #[inline(always)]
    fn advanced(&self, area: usize, x: usize, west: u64) -> (u64, u64) {
        let (_, above, left, reach) = AREAS[area];
        let column = hash(0, self.columns[x + reach][area]);
        ((self.aboves[area] << above).wrapping_add(column), (self.lefts[area] << left).wrapping_add(west))
    }

    /// The keys for a whole pixel, from the one that says most to the one that is most often known.
    #[inline(always)]
    pub fn whole(&self, window: &Window, x: usize) -> [u64; KEYS] {
        let at = |offset| window.colour(x, offset);
        let two = hash(hash(1, at(WEST)), at(NORTH));
        let slope = |key, offset| hash(key, at(offset).wrapping_sub(at(NORTH)));
        let four = hash(hash(two, at(NORTH_WEST)), at(NORTH_EAST));
        [
            hash(self.aboves[0], self.lefts[0]),
            self.small_area(),
            hash(2, self.columns[x][0]),
            hash(3, self.lefts[1]),
            [WEST, NORTH_WEST, NORTH_EAST, (-2, 0), (0, -2), (2, -1)].into_iter().fold(7, slope),
            four,
            two,
            hash(4, at(WEST)),
        ]
    }
}

/// The key of the samples that are `known` before a channel.
#[inline(always)]
pub(super) fn for_known(channel: usize, known: Colour) -> u64 {
    hash(4 + channel as u64, known)
}

/// The keys for what is left of a pixel.
#[inline(always)]
pub(super) fn for_rest(channel: usize, known: Colour, west: Colour, north: Colour) -> [u64; 4] {
    let known = for_known(channel, known);
    [hash(hash(known, west), north), hash(known, west), hash(!known, north), known]
}
