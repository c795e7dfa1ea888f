//! A tree's history of block vectors and its palette predictor, which give later blocks short codes.

use super::ibc::BlockVector;
use super::palette::Colour;

/// Up to `N` distinct things, the latest first.
#[derive(Clone, Copy)]
pub(crate) struct Latest<T, const N: usize> {
    items: [T; N],
    count: usize,
}

impl<T: Copy + Default, const N: usize> Default for Latest<T, N> {
    fn default() -> Self {
        Self { items: [T::default(); N], count: 0 }
    }
}

impl<T: Copy + PartialEq, const N: usize> Latest<T, N> {
    #[inline]
    pub fn all(&self) -> &[T] {
        &self.items[..self.count]
    }

    /// Adds an item at the end, if there is room.
    #[inline]
    pub fn append(&mut self, item: T) {
        if self.count < N {
            self.items[self.count] = item;
            self.count += 1;
        }
    }

    /// Puts an item in front. If it is new and the list is full, the last one goes.
    pub fn promote(&mut self, item: T) {
        let place = self.all().iter().position(|&other| other == item).unwrap_or_else(|| {
            self.count = N.min(self.count + 1);
            self.count - 1
        });
        self.items.copy_within(..place, 1);
        self.items[0] = item;
    }
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Recent {
    pub bvs: Latest<BlockVector, 48>,
    pub colours: Latest<Colour, 48>,
    /// The code of the last ramp that had any levels.
    pub ramp: u8,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_latest_come_first_and_the_oldest_goes() {
        let mut latest = Latest::<u8, 3>::default();
        [1, 2, 1].into_iter().for_each(|item| latest.promote(item));
        assert_eq!(latest.all(), [1, 2]);
        [3, 4].into_iter().for_each(|item| latest.promote(item));
        assert_eq!(latest.all(), [4, 3, 1]);
    }
}
