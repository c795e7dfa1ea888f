//! Pictures of 16 bits that use only the low ones, as those of microscopes, scanners and X-ray do. They are
//! shown stretched, so a quality must follow the range that is in use.

use crate::Step;

/// With more unused bits than this, the lossy coders' working samples have under six bits left.
pub(super) const MOST_UNUSED: u32 = 6;

/// The step that does to the range in use what `step` does to the whole.
pub(super) fn narrowed(step: Step, unused_bits: u32) -> Step {
    Step::nearest(step.get() / f64::from(1 << unused_bits))
}
