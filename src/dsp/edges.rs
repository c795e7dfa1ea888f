//! The decoded samples above and to the left of a block, which intra prediction starts from.

/// Where the corner is in a line. Before it there is room for the other edge's projection.
pub(crate) const CORNER: usize = 71;

/// A line is indexed modulo this, and has room for a row of taps beyond it.
pub(crate) const LINE: usize = 256;

/// One edge, from the corner outwards.
pub(crate) type Line = [i16; LINE + 72];

/// Both edges, each `width + height` long and a little more.
#[derive(Clone)]
pub(crate) struct Edges {
    pub above: Line,
    pub left: Line,
    /// The length of the block along each edge, or 0 where there is nothing beside it.
    pub known: (usize, usize),
}

impl Default for Edges {
    fn default() -> Self {
        Self { above: [0; _], left: [0; _], known: (0, 0) }
    }
}

impl Edges {
    /// Takes the edges of the block of `size` at `(x, y)` in a plane, given with its stride.
    /// `available` samples of each are decoded; the nearest one stands in for the rest.
    #[inline(always)]
    pub fn gather(
        &mut self,
        plane: (&[i16], usize),
        (x, y): (usize, usize),
        size: (usize, usize),
        available: (usize, usize),
    ) {
        let (samples, stride) = plane;
        let length = size.0 + size.1;
        let (above, left) = (available.0.min(length), available.1.min(length));
        self.known = (if above > 0 { size.0 } else { 0 }, if left > 0 { size.1 } else { 0 });
        // Whole pieces are quicker to copy than a count. The block's own rows follow, so they are in bounds.
        for start in (0..above).step_by(16) {
            self.above[(CORNER + 1 + start) % LINE..][..16]
                .copy_from_slice(&samples[(y - 1) * stride + x + start..][..16]);
        }
        if left > 0 {
            let column = &samples[y * stride + x - 1..][..=(left - 1) * stride];
            for (row, sample) in self.left[CORNER + 1..][..left].iter_mut().enumerate() {
                *sample = column[row * stride];
            }
        }
        let corner = match (above > 0, left > 0) {
            (true, true) => samples[(y - 1) * stride + x - 1],
            (true, false) => self.above[CORNER + 1],
            (false, true) => self.left[CORNER + 1],
            (false, false) => 0,
        };
        for (line, count) in [(&mut self.above, above), (&mut self.left, left)] {
            line[CORNER] = corner;
            let last = line[CORNER + count];
            for start in (count..length + 3).step_by(16) {
                line[(CORNER + 1 + start) % LINE..][..16].fill(last);
            }
        }
    }

    /// The samples that run along the block itself: above, and to the left.
    #[inline]
    pub fn along(&self) -> [&[i16]; 2] {
        [&self.above[CORNER + 1..][..self.known.0], &self.left[CORNER + 1..][..self.known.1]]
    }

    /// The mean of [`along`](Self::along), or mid-grey without any.
    #[inline]
    pub fn mean(&self) -> i16 {
        let mut sums = [0; 4];
        for edge in self.along() {
            for four in edge.as_chunks::<4>().0 {
                (0..4).for_each(|i| sums[i] += i32::from(four[i]));
            }
        }
        let count = (self.known.0 + self.known.1).max(1) as i32;
        (sums.iter().sum::<i32>() + count / 2).div_euclid(count) as i16
    }
}
