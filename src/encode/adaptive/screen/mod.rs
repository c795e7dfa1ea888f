//! The search's share of the screen tools: copies within the band, and palettes.
//!
//! `repeats` indexes where the luma repeats itself. From that, `reuse` tells how many later samples will
//! be copies of each one, and `copy` finds a block's sources. `colours` picks a palette, where the `sketch`
//! of the unit says that one may pay.
//!
//! The numbers in these files were chosen one at a time, for the least `rate + distortion / lambda` on pages
//! from `examples/draw_screens.py`.

mod colours;
mod copy;
mod offers;
mod palette;
pub(super) mod reuse;
mod sketch;

pub(super) use offers::{estimate, offer, start};
pub(super) use sketch::Sketch;
