//! Rectangles of a plane, and the ways in which they may be split.

/// The side of a coding tree unit (CTU): the root of a partition tree, and the largest block.
pub(crate) const CTU_SIZE: usize = 64;
/// The side of the smallest block.
pub(crate) const CELL: usize = 4;
/// Block sides are 4, 8, 16, 32 or 64.
pub(crate) const SIDES: usize = 5;

/// 0 for a side of 4, up to 4 for a side of 64.
#[inline]
pub(crate) fn side_class(side: usize) -> usize {
    (side / CELL).trailing_zeros() as usize % 8
}

/// A node of a partition tree, in its slice's coordinates. It is aligned to its own size.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Area {
    pub x: usize,
    pub y: usize,
    pub width: usize,
    pub height: usize,
    /// How many samples past the end of the row above are decoded before this area.
    pub above_right: u8,
    /// The same for the column to the left.
    pub below_left: u8,
    /// How many of the binary splits above it were not forced.
    pub bt_depth: u8,
}

impl Area {
    /// The CTUs that cover a slice, in coding order.
    pub fn ctus(width: usize, height: usize) -> impl Iterator<Item = Self> {
        let ctu = Self { width: CTU_SIZE, height: CTU_SIZE, above_right: CTU_SIZE as u8, ..Self::default() };
        (0..height)
            .step_by(CTU_SIZE)
            .flat_map(move |y| (0..width).step_by(CTU_SIZE).map(move |x| Self { x, y, ..ctu }))
    }

    #[inline]
    pub fn samples(&self) -> usize {
        self.width * self.height
    }

    /// 0 for 4 x 4, and one more for each doubling, up to 8 for 64 x 64.
    #[inline]
    pub fn size_class(&self) -> usize {
        side_class(self.width) + side_class(self.height)
    }

    /// One of `SIDES * SIDES` numbers.
    #[inline]
    pub fn shape(&self) -> usize {
        side_class(self.width) * SIDES + side_class(self.height)
    }
}

/// What becomes of an area.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Split {
    /// It is one block.
    #[default]
    None,
    Quarters,
    /// A left and a right half.
    Columns,
    /// A top and a bottom half.
    Rows,
}

impl Split {
    pub const ALL: [Self; 4] = [Self::None, Self::Quarters, Self::Columns, Self::Rows];
}

/// Which splits an area may have.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Choices([bool; 4]);

impl Choices {
    #[inline]
    pub fn allow(self, split: Split) -> bool {
        self.0[split as usize]
    }

    /// The split, if there is no choice.
    #[inline]
    pub fn forced(self) -> Option<Split> {
        let mut allowed = Split::ALL.into_iter().filter(|&split| self.allow(split));
        allowed.next().filter(|_| allowed.next().is_none())
    }
}

/// The partition rules of one plane in one slice.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Partition {
    /// The slice's true size. Blocks may hang over it, but none lies wholly outside.
    pub width: usize,
    pub height: usize,
    /// The least and greatest side of a block.
    pub smallest: usize,
    pub largest: usize,
    /// The most binary splits. No quad split follows a binary one.
    pub bt_depth: u8,
}

impl Partition {
    /// An area that is too large, or has a half outside the slice, must be split.
    #[inline]
    pub fn choices(&self, area: &Area) -> Choices {
        let (wide, tall) = (area.width > self.smallest, area.height > self.smallest);
        match self.must_halve(area) {
            (true, true) => Choices([false, true, false, false]),
            (true, false) => Choices([false, false, true, false]),
            (false, true) => Choices([false, false, false, true]),
            (false, false) => {
                let halve = area.bt_depth < self.bt_depth;
                Choices([true, wide && tall && area.bt_depth == 0, wide && halve, tall && halve])
            }
        }
    }

    /// The parts of an area that touch the slice, in coding order. For [`Split::None`], the area.
    #[inline]
    pub fn parts(&self, area: &Area, split: Split) -> impl DoubleEndedIterator<Item = Area> + use<> {
        let (columns, rows) = match split {
            Split::None => (0, 0),
            Split::Quarters => (1, 1),
            Split::Columns => (1, 0),
            Split::Rows => (0, 1),
        };
        let chosen = columns != rows && self.must_halve(area) == (false, false);
        let (parent, slice) = (*area, (self.width, self.height));
        let (width, height) = (area.width >> columns, area.height >> rows);
        let part = move |index: usize| {
            let (column, row) = (index & columns, index >> columns);
            let (right, below) = (((columns - column) * width) as u8, ((rows - row) * height) as u8);
            Area {
                x: parent.x + column * width,
                y: parent.y + row * height,
                width,
                height,
                above_right: if row == 0 { right + parent.above_right } else { right },
                below_left: if column == 0 { below + parent.below_left } else { 0 },
                bt_depth: parent.bt_depth + u8::from(chosen),
            }
        };
        (0..1 << (columns + rows)).map(part).filter(move |part| part.x < slice.0 && part.y < slice.1)
    }

    /// The width and height of the part of an area that lies within the slice.
    #[inline]
    pub fn shown(&self, area: &Area) -> (usize, usize) {
        (area.width.min(self.width - area.x), area.height.min(self.height - area.y))
    }

    #[inline]
    fn must_halve(&self, area: &Area) -> (bool, bool) {
        let must = |start: usize, side: usize, end: usize| {
            side > self.smallest && (side > self.largest || start + side / 2 >= end)
        };
        (must(area.x, area.width, self.width), must(area.y, area.height, self.height))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Splits by a rule that looks random, and checks every block against the samples done so far.
    fn walk(partition: &Partition, area: Area, done: &mut [[bool; 256]; 192]) {
        let choices = partition.choices(&area);
        let allowed: Vec<Split> = Split::ALL.into_iter().filter(|&split| choices.allow(split)).collect();
        let split = allowed[(area.x / 4 * 7 + area.y / 4 * 3 + area.shape() + 1) % allowed.len()];
        if split != Split::None {
            return partition.parts(&area, split).for_each(|part| walk(partition, part, done));
        }
        let right = (area.x + area.width + usize::from(area.above_right)).min(partition.width);
        let bottom = (area.y + area.height + usize::from(area.below_left)).min(partition.height);
        assert!(area.y == 0 || (area.x..right).all(|x| done[area.y - 1][x]), "{area:?}");
        assert!(area.x == 0 || (area.y..bottom).all(|y| done[y][area.x - 1]), "{area:?}");
        for sample in
            done[area.y..][..area.height].iter_mut().flat_map(|row| &mut row[area.x..][..area.width])
        {
            assert!(!std::mem::replace(sample, true), "{area:?} overlaps");
        }
    }

    #[test]
    fn blocks_cover_the_slice_once_and_see_only_what_is_decoded() {
        for (width, height, smallest, largest) in [(201, 135, 4, 64), (1, 1, 4, 64), (70, 9, 16, 16)] {
            let partition = Partition { width, height, smallest, largest, bt_depth: 3 };
            let mut done = [[false; 256]; 192];
            Area::ctus(width, height).for_each(|ctu| walk(&partition, ctu, &mut done));
            assert!(done[..height].iter().all(|row| row[..width].iter().all(|&sample| sample)));
        }
    }
}
