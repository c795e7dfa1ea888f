//! The tables of contexts, and where each lies among the model's weights.
//!
//! No file depends on where a table lies, so tables may be added anywhere, and the model made larger.
//! The shape of a table that a released version uses never changes: a tool that wants another adds one.
//! Nor does its name, which the files of priors hold: `FLAT` is for the DC mode, `LIKELY` for the MPMs, `END` for the
//! EOB and `COPY` for IBC.

use std::ops::Range;

use super::scan::RANKS;
use crate::entropy::coder::LEVEL_FLAGS;
use crate::entropy::logistic::CONTEXTS;
use crate::matrix::secondary::{CLASSES, KERNELS};

/// Intra luma, inter luma, the first chroma plane and the second.
const CHANNELS: usize = 4;
/// How many classes the weighted sum of nearby levels falls in.
pub(super) const TEMPLATES: usize = 26;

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

    /// The row of [`LEVEL_FLAGS`] weights that starts there.
    #[inline(always)]
    pub fn row(&self, indices: [usize; N]) -> usize {
        self.at(indices) / LEVEL_FLAGS
    }
}

/// Lays tables end to end, and lists them.
macro_rules! tables {
    (@from $start:expr;) => {
        /// How many weights the tables take.
        pub(crate) const USED: usize = $start;
    };
    (@from $start:expr; $name:ident $sizes:tt, $($rest:tt)*) => {
        pub(crate) const $name: Table<{ $sizes.len() }> = Table { start: $start, sizes: $sizes };
        tables!(@from $name.start + product(&$sizes); $($rest)*);
    };
    ($($name:ident $sizes:tt,)*) => {
        tables!(@from 0; $($name $sizes,)*);
        /// The name of each table, and its place among the weights.
        pub(super) const ALL: &[(&str, Range<usize>)] =
            &[$((stringify!($name), $name.start..$name.start + product(&$sizes))),*];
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
    CODED_BY_GUIDE [CHANNELS, RANKS + 1],
    STEP [3, 5],
    END_BY_SIZE [CHANNELS, 9, 32],
    END_BY_NEIGHBOURS [2, RANKS + 1, 32],
    END_BY_GUIDE [RANKS + 3, 32],
    MATRIX_BY_SIDE [3, 5, 3, 7],
    MATRIX_BY_MODE [2, 13, 7],
    MATRIX_BY_OTHER [3, 9, 7],

    LEVEL_BY_TEMPLATE [CHANNELS, TEMPLATES, 3, LEVEL_FLAGS],
    LEVEL_BY_ZONE [CHANNELS, 5, 2 * RANKS, LEVEL_FLAGS],
    LEVEL_BY_NEAREST [CHANNELS, 8, 16, LEVEL_FLAGS],
    EXCESS [TEMPLATES, 16],
    EXCESS_BY_RANK [4, 16],

    FILTER_FLAG [3, 2],
    FILTER_OF_CLASS [3],
    FILTER_TAP [2, 16, 8],

    SOURCE_BY_NEIGHBOURS [2, 3, 3, 2],
    SOURCE_BY_SIZE [2, 9, 2],
    SOURCE_BY_GUIDE [2, 2, 3, 7, 2],
    COPY_KNOWN [4, 9],
    COPY_CANDIDATE [4, 6],
    COPY_CANDIDATE_BY_SIZE [9, 6],
    COPY_ROW_KNOWN [9, 5],
    COPY_ROW [4, 11],
    COPY_NEAR [2],
    COPY_LENGTH [4, 14],
    COPY_SIGN [4, 15],

    COLOURS [2, 9, 11],
    COLOUR_KNOWN [2, 4, 4],
    RECENT_COLOUR [2, 4, 6],
    COLOUR_FINE [2, 4],
    COLOUR [3, 16],
    RAMP_BY_LAST [14, 13],
    RAMP_BY_COLOURS [4, 13],
    INDEX_BY_LIKE [3, 3, 64, 2],
    INDEX_BY_ALIKE [3, 3, 32, 2],
    INDEX_BY_USE [3, 6, 4, 8],
    INDEX_BY_SLOPE [3, 7, 7, 2],
    INDEX_BY_LUMA [3, 4, 3, 4, 4],
    RAMP_BY_NEAREST [4, 8, 8],
    RAMP_BY_CORNERS [4, 8, 8],
    RAMP_BY_TREND [4, 8, 8],

    SECONDARY_BY_CLASS [2, CLASSES.len()],
    SECONDARY_BY_END [2, 9, RANKS],
    KERNEL [CLASSES.len(), 3, KERNELS],

    WARPED [2, 9],
    WARPED_BY_SPAN [6],
    WARP [2, 4, 8],
}

const _: () = assert!(USED <= CONTEXTS, "double CONTEXTS");
const _: () = assert!(LEVEL_BY_TEMPLATE.start.is_multiple_of(LEVEL_FLAGS), "levels read whole rows");
