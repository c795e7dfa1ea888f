//! The encoder's own set: the DCT, and learned shapes for each block size.

use super::shape::Shape;
use super::square::Matrix;
use crate::Result;

/// The members' names, as `codec info` shows them.
pub(super) const NAMES: [&str; 3] = ["dct", "dst7", "dct8"];

pub(super) fn members(size: usize) -> Result<Vec<Matrix>> {
    [[0, 0, 0, 0], [32, 0, 32, 0], [0, 32, 0, 32]]
        .iter()
        .map(|bytes| Shape(bytes.to_vec()).matrix(size))
        .collect()
}
