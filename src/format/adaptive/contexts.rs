//! Where each table of contexts lies among the model's weights, and the weights that a frame
//! without a reference starts from.

use super::grid::DENSEST;
use super::residual::{CHANNELS, CROWDS};
use super::scan::RANKS;
use crate::entropy::coder::RUNGS;
use crate::entropy::logistic::{CONTEXTS, Model};

/// The fitted initial weights. Any change to the tables below needs a new fit, and a new format
/// version: `examples/fit_weights.rs` writes the file.
pub(crate) fn initial_model() -> Model {
    Model::from_stored(include_bytes!("weights.bin"))
}

/// An `N`-dimensional array of contexts.
pub(crate) struct Table<const N: usize> {
    start: usize,
    sizes: [usize; N],
}

impl<const N: usize> Table<N> {
    #[inline(always)]
    pub fn at(&self, indices: [usize; N]) -> usize {
        debug_assert!(indices.iter().zip(&self.sizes).all(|(index, size)| index < size), "{indices:?}");
        self.start + indices.iter().zip(&self.sizes).fold(0, |offset, (index, size)| offset * size + index)
    }

    /// The row of [`RUNGS`] weights that starts there.
    #[inline(always)]
    pub fn row(&self, indices: [usize; N]) -> usize {
        self.at(indices) / RUNGS
    }
}

/// Lays tables end to end.
macro_rules! tables {
    ($start:expr;) => {
        /// How many weights the tables take.
        pub(crate) const USED: usize = $start;
    };
    ($start:expr; $name:ident $sizes:tt, $($rest:tt)*) => {
        pub(crate) const $name: Table<{ $sizes.len() }> = Table { start: $start, sizes: $sizes };
        tables!($name.start + product(&$sizes); $($rest)*);
    };
}

const fn product(sizes: &[usize]) -> usize {
    match sizes {
        [] => 1,
        [first, rest @ ..] => *first * product(rest),
    }
}

// The last dimension of a table for a number, rather than a flag, runs over its decisions.
tables! {
    0;
    SPLIT_BY_SHAPE [4, 25, 3],
    SPLIT_BY_NEIGHBOURS [4, 5, 5, 3],
    SPLIT_BY_DEPTH [4, 4, 4, 3],
    SPLIT_BY_GUIDE [4, 5, 5, 3],

    INTER [2, 3, 9],
    DIRECTIONAL [6, 6],
    DIRECTIONAL_BY_SIZE [9],
    FLAT [6, 6],
    FLAT_BY_SIZE [9],
    LIKELY [4, 7],
    LIKELY_BY_SIZE [9, 7],
    DIRECTION [3, 64],
    DIRECTION_BY_HINT [9, 64],
    CHROMA_MODE [6, 6, 6],
    CHROMA_MODE_BY_LUMA [4, 5, 6],
    SLOPE [3, 6],

    MERGE_BY_SIZE [2, 9],
    MERGE_BY_SPAN [6, 2],
    CANDIDATE [2, 2, 5, 5],
    CANDIDATE_BY_SPAN [6, 5],
    REFERENCES [2, 3, 2],
    REFERENCES_BY_SIZE [9, 2],
    VECTOR [2, 4, 4, 14],
    VECTOR_BY_SPAN [6, 14],

    CODED_BY_SIZE [CHANNELS, 9, 6],
    CODED_BY_DENSITY [CHANNELS, 7, 7],
    CODED_BY_GUIDE [CHANNELS, DENSEST + 1],
    STEP [3, 5],
    END_BY_SIZE [CHANNELS, 9, 32],
    END_BY_NEIGHBOURS [2, RANKS + 1, 32],
    END_BY_GUIDE [RANKS + 3, 32],
    MATRIX_BY_SIDE [3, 5, 3, 7],
    MATRIX_BY_MODE [2, 13, 7],
    MATRIX_BY_OTHER [3, 9, 7],

    LEVEL_BY_CROWD [CHANNELS, CROWDS, 3, RUNGS],
    LEVEL_BY_ZONE [CHANNELS, 5, 2 * RANKS, RUNGS],
    LEVEL_BY_NEAREST [CHANNELS, 8, 16, RUNGS],
    EXCESS [CROWDS, 16],
    EXCESS_BY_RANK [4, 16],

    FILTER_FLAG [3, 2],
    FILTER_OF_CLASS [3],
    FILTER_TAP [2, 16, 8],
}

const _: () = assert!(USED <= CONTEXTS && LEVEL_BY_CROWD.start.is_multiple_of(RUNGS));
