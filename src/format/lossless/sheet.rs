//! One channel of a part, with a margin so that every sample has all its neighbours.

use super::{TILE_HEIGHT, TILE_WIDTH};

/// The margin on every side.
const MARGIN: usize = 2;

#[derive(Clone)]
pub(crate) struct Sheet {
    pub width: usize,
    pub height: usize,
    samples: Vec<i32>,
}

impl Sheet {
    /// All zero. Kernels may read a whole tile's width from any sample on.
    pub fn new(width: usize, height: usize) -> Self {
        Self { width, height, samples: vec![0; (width + 2 * MARGIN) * (height + 2 * MARGIN) + TILE_WIDTH] }
    }

    #[inline(always)]
    fn index(&self, x: usize, y: usize, (across, down): (isize, isize)) -> usize {
        (y + MARGIN).wrapping_add_signed(down) * (self.width + 2 * MARGIN)
            + (x + MARGIN).wrapping_add_signed(across)
    }

    /// The samples from a neighbour of a position on.
    #[inline(always)]
    pub fn at(&self, x: usize, y: usize, offset: (isize, isize)) -> &[i32] {
        &self.samples[self.index(x, y, offset)..]
    }

    #[inline(always)]
    pub fn row(&self, y: usize) -> &[i32] {
        &self.at(0, y, (0, 0))[..self.width]
    }

    #[inline(always)]
    pub fn row_mut(&mut self, y: usize) -> &mut [i32] {
        let start = self.index(0, y, (0, 0));
        &mut self.samples[start..][..self.width]
    }

    #[inline(always)]
    pub fn set(&mut self, x: usize, y: usize, sample: i32) {
        let index = self.index(x, y, (0, 0));
        self.samples[index] = sample;
    }

    pub fn repeat_row_above(&mut self, y: usize) {
        let (above, start) = (self.index(0, y, (0, -1)), self.index(0, y, (0, 0)));
        self.samples.copy_within(above..above + self.width, start);
    }

    /// The top left corner of each tile, row by row.
    pub fn tiles(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        let lefts = (0..self.width).step_by(TILE_WIDTH);
        (0..self.height).step_by(TILE_HEIGHT).flat_map(move |top| lefts.clone().map(move |left| (left, top)))
    }

    /// Fills the margin that depends on a finished row. To its right is its last sample; left of the
    /// next row is its first; above the first row and below the last are copies of them.
    pub fn close_row(&mut self, y: usize) {
        let (start, stride) = (self.index(0, y, (0, 0)), self.width + 2 * MARGIN);
        let (first, last) = (self.samples[start], self.samples[start + self.width - 1]);
        self.samples[start + self.width..][..MARGIN].fill(last);
        self.samples[start + stride - MARGIN..][..MARGIN].fill(first);
        let whole = start - MARGIN..start - MARGIN + stride;
        if y == 0 {
            (0..MARGIN).for_each(|above| self.samples.copy_within(whole.clone(), above * stride));
        }
        if y + 1 == self.height {
            self.samples.copy_within(whole.clone(), whole.end);
        }
    }

    /// Fills the whole margin.
    pub fn close(&mut self) {
        (0..self.height).for_each(|y| self.close_row(y));
    }
}
