//! The rows around the one that is being coded, with margins so that every pixel has all its neighbours.

use super::{Colour, Pixel};

/// How far a neighbour can be: to either side, and up.
pub(super) const REACH: usize = 4;
const ROWS: usize = 8;

/// Where things are in a pixel's cell. `OWN` and `GUIDE` have a value for each channel, and for red and
/// blue that is the difference from green.
pub(super) const OWN: usize = 0;
/// The magnitude of each channel's error, and then [`MISSED`].
pub(super) const ERROR: usize = 3;
/// 256 if the pixel was not guessed, and otherwise 0.
pub(super) const MISSED: usize = ERROR + 3;
/// This far on from each of those four is its running mean over the pixels before.
pub(super) const MEAN: usize = 4;
pub(super) const GUIDE: usize = ERROR + 2 * MEAN;
pub(super) const CELL: usize = GUIDE + 3;

/// (Across, down).
pub(super) type Offset = (isize, isize);
pub(super) const WEST: Offset = (-1, 0);
pub(super) const NORTH: Offset = (0, -1);
pub(super) const NORTH_WEST: Offset = (-1, -1);
pub(super) const NORTH_EAST: Offset = (1, -1);

pub(super) struct Window {
    width: usize,
    y: usize,
    /// A ring of rows.
    pub cells: Vec<[i32; CELL]>,
    colours: Vec<Colour>,
    /// Where the first pixel is of each row, from `REACH` above to one below.
    starts: [usize; REACH + 2],
}

impl Window {
    pub fn new(width: usize) -> Self {
        let count = ROWS * (width + 2 * REACH);
        Self { width, y: 0, cells: vec![[0; CELL]; count], colours: vec![0; count], starts: [0; REACH + 2] }
    }

    /// Right of the row above is its last pixel, and left of this one is that row's first.
    pub fn start_row(&mut self, y: usize) {
        let start = |row| (y + ROWS - REACH + row) % ROWS * (self.width + 2 * REACH) + REACH;
        (self.y, self.starts) = (y, std::array::from_fn(start));
        for distance in 1..=REACH as isize {
            self.copy(self.index(self.width - 1, NORTH), self.index(self.width - 1, (distance, -1)));
            self.copy(self.index(0, NORTH), self.index(0, (-distance, 0)));
        }
    }

    fn copy(&mut self, from: usize, to: usize) {
        let cell = self.cells[from];
        self.cells[to][..GUIDE].copy_from_slice(&cell[..GUIDE]);
        self.colours[to] = self.colours[from];
    }

    #[inline(always)]
    pub fn index(&self, x: usize, (across, down): Offset) -> usize {
        (self.starts[REACH.wrapping_add_signed(down)] + x).wrapping_add_signed(across)
    }

    #[inline(always)]
    pub fn cell(&self, x: usize, offset: Offset) -> &[i32; CELL] {
        &self.cells[self.index(x, offset)]
    }

    #[inline(always)]
    pub fn colour(&self, x: usize, offset: Offset) -> Colour {
        self.colours[self.index(x, offset)]
    }

    /// Fills a row of the guide, from `REACH` left of its first pixel to as far right of its last.
    pub fn set_guide(&mut self, down: isize, guide: impl Fn(usize) -> Pixel) {
        let first = self.index(0, (-(REACH as isize), down));
        for (index, cell) in self.cells[first..][..self.width + 2 * REACH].iter_mut().enumerate() {
            cell[GUIDE..].copy_from_slice(&guide(index.saturating_sub(REACH).min(self.width - 1)));
        }
    }

    /// In the first row, a pixel also stands in for those above it and above the next few.
    #[inline(always)]
    pub fn set(&mut self, x: usize, colour: Colour, own: Pixel, errors: [i32; MEAN]) {
        let (west, north, next) = (self.cell(x, WEST), self.cell(x, NORTH), self.cell(x, (2, -1)));
        let means: [i32; MEAN] = std::array::from_fn(|i| {
            let at = ERROR + MEAN + i;
            (3 * west[at] + 2 * north[at] + 2 * next[at] + errors[i]) >> 3
        });
        let index = self.index(x, (0, 0));
        let cell = &mut self.cells[index];
        cell[OWN..ERROR].copy_from_slice(&own);
        cell[ERROR..ERROR + MEAN].copy_from_slice(&errors);
        cell[ERROR + MEAN..GUIDE].copy_from_slice(&means);
        self.colours[index] = colour;
        if self.y == 0 {
            self.copy_up(x);
        }
    }

    #[cold]
    fn copy_up(&mut self, x: usize) {
        for up in 1..=REACH as isize {
            for across in 0..=REACH as isize {
                self.copy(self.index(x, (0, 0)), self.index(x, (across, -up)));
            }
        }
    }
}
