//! The order of a block's coefficients: by `x / width + y / height`, so from low to high frequency.

use std::sync::OnceLock;

use super::area::{Area, CTU_SIZE, SIDES};

/// Places in a scan fall in this many ranks.
pub(crate) const RANKS: usize = 24;

/// Columns and rows of padding before the first coefficient in a `Neighbourhood`.
pub(crate) const MARGIN: usize = 3;
/// From one row of a `Neighbourhood` to the next.
pub(crate) const PADDED_WIDTH: usize = CTU_SIZE + MARGIN;

/// One place in a scan.
#[derive(Clone, Copy, Debug)]
#[repr(align(8))]
pub(crate) struct Place {
    pub x: u8,
    pub y: u8,
    pub rank: u8,
    /// Twice the rank, plus one in the first row or column.
    pub zone: u8,
    /// `y * width + x`.
    pub raster: u16,
    /// `y * PADDED_WIDTH + x`.
    pub padded: u16,
}

/// The scan of one shape.
pub(crate) struct Scan {
    pub places: Box<[Place]>,
    /// One more than the place of each coefficient, row after row.
    pub ordinals: Box<[i32]>,
}

impl Scan {
    #[inline]
    pub fn of(area: &Area) -> &'static Self {
        static SCANS: [OnceLock<Scan>; SIDES * SIDES] = [const { OnceLock::new() }; SIDES * SIDES];
        SCANS[area.shape()].get_or_init(|| Self::new(area.width, area.height))
    }

    fn new(width: usize, height: usize) -> Self {
        // Each diagonal goes up and to the right, by these many columns and rows at a time.
        let (right, up) = ((width / height).max(1), (height / width).max(1));
        let diagonal = |sum: usize| {
            let (x, y) = (sum % right, sum / right);
            (0..=y / up).map(move |i| (x + i * right, y - i * up)).filter(|&(x, y)| x < width && y < height)
        };
        let place = |(index, (x, y)): (usize, (usize, usize))| Place {
            x: x as u8,
            y: y as u8,
            rank: rank(index) as u8,
            zone: 2 * rank(index) as u8 + u8::from(x == 0 || y == 0),
            raster: (y * width + x) as u16,
            padded: (y * PADDED_WIDTH + x) as u16,
        };
        let mut places = Vec::with_capacity(width * height);
        (0..2 * width.max(height)).flat_map(diagonal).enumerate().for_each(|at| places.push(place(at)));
        let mut ordinals = vec![0; width * height].into_boxed_slice();
        for (ordinal, place) in (1..).zip(&places) {
            ordinals[usize::from(place.raster)] = ordinal;
        }
        Self { places: places.into(), ordinals }
    }
}

/// Places 0 to 3 are ranks of their own; after them there are two ranks to an octave.
#[inline]
pub(crate) fn rank(index: usize) -> usize {
    if index < 4 { index } else { 2 * index.ilog2() as usize + (index >> (index.ilog2() - 1) & 1) }
}

/// A rank's first place, and the number of bits that tell its places apart.
#[inline]
pub(crate) fn rank_span(rank: usize) -> (usize, u32) {
    if rank < 4 { (rank, 0) } else { ((2 + rank % 2) << (rank / 2 - 1), rank as u32 / 2 - 1) }
}

/// How many ranks an area has fewer than the largest.
#[inline]
pub(crate) fn missing_ranks(area: &Area) -> usize {
    16 - 2 * area.size_class()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_scan_visits_everything_once_and_never_before_what_is_left_of_or_above_it() {
        for (width, height) in [(4, 4), (8, 32), (64, 4), (64, 64)] {
            let scan = Scan::new(width, height);
            assert_eq!(scan.places.len(), width * height);
            for (at, &ordinal) in scan.ordinals.iter().enumerate() {
                assert!(ordinal > 0 && (at % width == 0 || scan.ordinals[at - 1] < ordinal));
                assert!(at < width || scan.ordinals[at - width] < ordinal);
            }
        }
    }

    #[test]
    fn ranks_and_their_spans_agree() {
        assert_eq!([0, 3, 4, 5, 6, 8, 11, 12, 4095].map(rank), [0, 3, 4, 4, 5, 6, 6, 7, RANKS - 1]);
        for index in 0..4096 {
            let (first, bits) = rank_span(rank(index));
            assert!((first..first + (1 << bits)).contains(&index));
        }
    }
}
