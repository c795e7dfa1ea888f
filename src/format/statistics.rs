//! What the syntax of a file was spent on.

use std::collections::BTreeMap;

/// Where the bits went and what the encoder chose.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Statistics {
    /// Bits by syntax element. They add up to the size of the file.
    pub bits: BTreeMap<&'static str, f64>,
    /// How often each matrix was chosen for a direction of a luma block that has a residual.
    pub matrices: BTreeMap<String, u64>,
    /// The number of luma blocks that have no residual, and so use no matrix.
    pub blocks_without_residual: u64,
    /// The number of luma blocks of each width and height.
    pub sizes: BTreeMap<(usize, usize), u64>,
    /// The luma blocks of the first key frame. Those at the edges may reach outside it.
    /// In a thin picture that is folded, they lie in its pieces, side by side.
    pub map: Vec<MappedBlock>,
    /// The matrices that [`map`](Self::map) refers to.
    pub matrix_names: Vec<String>,
}

/// A block, in pixels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MappedBlock {
    /// The left edge.
    pub x: usize,
    /// The top edge.
    pub y: usize,
    /// The width.
    pub width: usize,
    /// The height.
    pub height: usize,
    /// The matrix along its rows, as a position in [`Statistics::matrix_names`].
    pub horizontal: usize,
    /// The matrix down its columns, likewise.
    pub vertical: usize,
    /// Without a residual it uses no matrix, and those two mean nothing.
    pub has_residual: bool,
}

impl Statistics {
    pub(crate) fn add_bits(&mut self, element: &'static str, bits: f64) {
        if bits > 0.0 {
            *self.bits.entry(element).or_default() += bits;
        }
    }
}
