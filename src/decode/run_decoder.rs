//! What the fast and the lossless decoder offer.

use crate::format::Run;
use crate::{Picture, Result, Statistics};

/// Turns the runs of one file into frames, keeping whatever the next run is predicted from.
pub(crate) trait RunDecoder: Send {
    /// Exactly `run.frames` frames, in display order. Alpha is left at zero.
    /// After an error, the next run is a key run, and must decode as if it were the first.
    /// The bits that are added to `statistics` come to the size of the payload.
    fn decode(&mut self, run: &Run, statistics: Option<&mut Statistics>) -> Result<Vec<Picture>>;
}
