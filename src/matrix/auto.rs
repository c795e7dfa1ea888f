//! The encoder's own set: the DCT, the identity, and five learned shapes for each block size.
//!
//! The numbers are the `shape` lists that this writes, for 73 pictures of Cloudinary's CID22:
//!
//! `codec learn PICTURES --count 7 --out auto.json`
//!
//! They are part of the format, and never change. New ones are added to the end of the catalogue, and a
//! new [`AutoSet`], which a coding tool selects, lists those that it uses.

use super::family::Family;
use super::shape::Shape;
use super::square::Matrix;
use crate::Result;

/// The sizes that were learned. Any other takes the shapes of the next larger one, or of the last.
const SIZES: [usize; 5] = [4, 8, 16, 32, 64];

enum Member {
    Fixed(Family),
    /// A [`Shape`] for each of [`SIZES`].
    Learned([&'static [i8]; SIZES.len()]),
}

const NAMES: [&str; 7] = ["dct", "learned1", "learned2", "learned3", "learned4", "identity", "learned5"];

/// Every matrix that any set has used.
const MEMBERS: [Member; NAMES.len()] = [
    Member::Fixed(Family::Dct),
    Member::Learned([
        &[34, 38, 47, 3, -4, 15],
        &[10, 14, 22, 1, -1, -3, 4],
        &[14, 9, 21, 0, 0, -7, 1, 0, 0, -1],
        &[29, 13, 24, 0, 0, -6, 0, 1, 0, -1],
        &[27, -17, 19, 0, -1, -16, 2, -1, 0, -2],
    ]),
    Member::Learned([
        &[10, 7, 66, 21, 1, -94],
        &[-3, 34, 29, 1, 1, -60, -10, -11],
        &[17, -6, 26, 0, -4, -71, -2, -10, -1, -4],
        &[29, 0, 32, 0, -1, -76, 0, -24, 1, -8],
        &[51, 27, 68, 0, -2, -15, -1, 5, -4, 4],
    ]),
    Member::Learned([
        &[35, 45, 70, 72, -6, 14],
        &[9, 14, 28, 19, -1, 15, -4, -11],
        &[6, -17, 21, 4, -1, 28, -2, -10, -1, 2],
        &[29, -19, 26, 2, -1, 34, -2, -8, 0, 2],
        &[0, 0, 32, 32],
    ]),
    Member::Learned([
        &[-39, -40, 8, -5, 37, 49],
        &[-1, 20, 17, 7, 10, 46, -2, 5],
        &[15, -8, 19, 3, -2, 64, 2, 6, -1, 4],
        &[13, -18, 11, 4, -1, 50, 1, -2, -1, 8],
        &[34, -6, 12, 3, 1, 42, -3, -10, 3, 3],
    ]),
    Member::Fixed(Family::Identity),
    Member::Learned([
        &[-50, 21, 19, 82, -17, 126],
        &[-33, -26, 6, 92, -5, 8, 6, 4],
        &[-2, -97, 19, 54, -7, 88, -2, 19, -5, 15],
        &[-39, -128, 11, 30, -2, 124, 6, -41, -2, 21],
        &[0, 32, 0, 96],
    ]),
];

/// What `auto` stands for: numbers in the catalogue, in order of use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct AutoSet(pub &'static [usize]);

impl AutoSet {
    pub const VERSION_1: Self = Self(&[0, 1, 2, 3, 4, 5, 6]);
    /// The set that new files use.
    pub const LATEST: Self = Self::VERSION_1;
    /// How many matrices the catalogue has of each size.
    pub const CATALOGUE: usize = MEMBERS.len();

    pub fn names(self) -> Vec<String> {
        self.0.iter().map(|&number| NAMES[number].to_owned()).collect()
    }

    pub fn members(self, size: usize) -> Result<Vec<Matrix>> {
        self.0.iter().map(|&number| Self::catalogued(size, number)).collect()
    }

    /// The matrix with that number in the catalogue.
    pub fn catalogued(size: usize, number: usize) -> Result<Matrix> {
        let nearest = SIZES.partition_point(|&learned| learned < size).min(SIZES.len() - 1);
        match &MEMBERS[number] {
            Member::Fixed(family) => family.matrix(size),
            Member::Learned(shapes) => Shape(shapes[nearest].to_vec()).matrix(size),
        }
    }
}
