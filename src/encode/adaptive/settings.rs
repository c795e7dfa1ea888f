//! What the encoder is asked to do with a frame: how hard to search, which parts of the format to use,
//! and which tools to do without.

use super::limits::SearchLimits;
use crate::encode::Setup;
use crate::{Effort, Tune};

#[derive(Clone, Copy)]
pub(super) struct Settings {
    pub limits: SearchLimits,
    pub switches: Switches,
    pub ablation: Ablation,
}

/// What the decoder is told.
#[derive(Clone, Copy)]
pub(super) struct Switches {
    /// How many times an area may be halved.
    pub halvings: u8,
    pub deblocked: bool,
    pub varied_steps: bool,
}

/// Changed only to measure what a tool is worth.
#[derive(Clone, Copy)]
pub(super) struct Ablation {
    pub directions: bool,
    pub from_luma: bool,
    pub restoration: bool,
    /// How many times its usual weight the quantiser gives to distortion.
    pub fidelity: f32,
}

impl Settings {
    pub fn new(setup: &Setup) -> Self {
        let mut limits = SearchLimits::of(setup.effort);
        if !setup.transform.is_auto() {
            // Every matrix that the user names gets its chance.
            limits.members.fill(u8::MAX);
        }
        let halvings = if setup.effort == Effort::Best { 3 } else { 1 };
        Self {
            limits,
            switches: Switches { halvings, deblocked: true, varied_steps: setup.tune == Tune::Ssim },
            ablation: Ablation { directions: true, from_luma: true, restoration: true, fidelity: 1.0 },
        }
    }

    pub fn for_still(self) -> Self {
        Self { limits: self.limits.for_still(), ..self }
    }

    /// For a predicted frame, where no survey narrows the splits down.
    pub fn for_motion(self) -> Self {
        let switches = Switches { halvings: self.switches.halvings.min(2), ..self.switches };
        Self { limits: self.limits.for_motion(), switches, ..self }
    }
}
