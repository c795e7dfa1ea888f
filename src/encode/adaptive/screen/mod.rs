//! The search for screen content coding: intra block copy (IBC), and palette mode.
//!
//! The slice's `block_hashes` index where the luma repeats itself. From them, `reuse` tells how many later samples
//! will be copies of each one, and `ibc` finds a block's vectors. `colours` picks a palette, where the `sketch` of
//! the CTU says that one may pay. A `budget` limits all of it.
//!
//! The numbers in these files were chosen one at a time, for the least `rate + distortion / lambda` on pages
//! from `examples/draw_screens.py`.

mod budget;
mod colours;
mod ibc;
mod palette;
pub(super) mod reuse;
mod search;
mod sketch;

pub(super) use budget::work;
pub(super) use search::ScreenSearch;
