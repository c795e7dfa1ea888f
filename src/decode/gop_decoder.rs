//! What the fast and the lossless decoder offer.

use crate::format::Gop;
use crate::{Picture, Result, Statistics};

/// Turns the GOPs of one file into frames, keeping whatever the next GOP is predicted from.
pub(crate) trait GopDecoder: Send {
    /// Exactly `gop.frames` frames, in display order. Alpha is left at zero.
    /// After an error, the next GOP is a key GOP, and must decode as if it were the first.
    /// The bits that are added to `statistics` come to the size of the payload.
    fn decode(&mut self, gop: &Gop, statistics: Option<&mut Statistics>) -> Result<Vec<Picture>>;
}
