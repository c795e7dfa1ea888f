//! Pictures of 16 bits that use only the low ones, as those of microscopes, scanners and X-ray do. They are
//! shown stretched, so a quality must follow the range that is in use.

use crate::{Picture, Samples, Step};

/// With more unused bits than this, the lossy coders' working samples have under six bits left.
pub(super) const MOST_UNUSED: u32 = 6;

/// How many of the high bits are zero in every colour sample.
pub(super) fn unused_bits(picture: &Picture) -> u32 {
    let format = picture.format();
    match picture.samples() {
        Samples::U16(words) if format.depth() == 16 => {
            let colours =
                words.chunks_exact(format.channels()).flat_map(|pixel| &pixel[..format.colour_channels()]);
            colours.fold(0, |bits, word| bits | word).leading_zeros()
        }
        _ => 0,
    }
}

/// The step that does to the range in use what `step` does to the whole.
pub(super) fn narrowed(step: Step, unused_bits: u32) -> Step {
    Step::nearest(step.get() / f64::from(1 << unused_bits))
}
