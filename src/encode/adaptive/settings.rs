//! What the encoder is asked to do with a frame: how hard to search, which parts of the format to use,
//! and which tools to do without.

use super::limits::SearchLimits;
use super::price::Response;
use crate::Tune;
use crate::encode::Setup;
use crate::encode::vision::Vision;
use crate::format::adaptive::block::Tree;

#[derive(Clone, Copy)]
pub(super) struct Settings {
    pub limits: SearchLimits,
    pub switches: Switches,
    pub ablation: Ablation,
    pub tune: Tune,
    /// For the perceptual tuning.
    pub vision: Option<Vision>,
}

/// What the decoder is told.
#[derive(Clone, Copy)]
pub(super) struct Switches {
    /// How many times an area may be halved.
    pub halvings: u8,
    pub deblocked: bool,
    pub varied_steps: bool,
    pub screen: bool,
}

/// Changed only to measure what a tool is worth.
#[derive(Clone, Copy)]
pub(super) struct Ablation {
    pub directions: bool,
    pub from_luma: bool,
    pub restoration: bool,
    pub learned_filter: bool,
    pub copies: bool,
    pub palettes: bool,
    /// Finer steps for what is copied.
    pub reuse: bool,
    /// How many times its usual weight the quantiser gives to distortion.
    pub fidelity: f32,
}

impl Settings {
    pub fn new(setup: &Setup) -> Self {
        let mut limits = SearchLimits::of(setup.effort);
        if !setup.transform.is_auto() {
            // Every matrix that the user names gets its chance.
            limits.members.fill(u8::MAX);
            limits.kernels = limits.kernels.max(1);
        }
        let halvings = limits.halvings;
        Self {
            limits,
            tune: setup.tune,
            vision: setup.vision,
            switches: Switches {
                halvings,
                deblocked: true,
                varied_steps: setup.tune != Tune::Psnr,
                screen: false,
            },
            ablation: Ablation {
                directions: true,
                from_luma: true,
                restoration: true,
                learned_filter: true,
                copies: true,
                palettes: true,
                reuse: true,
                fidelity: 1.0,
            },
        }
    }

    /// How a tree's steps follow importance, if they vary.
    pub fn response(&self, tree: Tree) -> Response {
        let Some(vision) = self.vision else {
            let stickiness = if self.tune == Tune::Psnr { 3.0 } else { 1.5 };
            return Response { pooling: 1.0, fidelity: 1.0, stickiness };
        };
        let (fidelity, stickiness) = match tree {
            Tree::Luma => (vision.luma_fidelity, vision.luma_stickiness),
            Tree::Chroma => (vision.chroma_fidelity, vision.chroma_stickiness),
        };
        Response { pooling: vision.pooling, fidelity: libm::exp2f(fidelity), stickiness }
    }

    /// The perceptual tuning has fewer levels of chroma to decode, which leaves time to restore it.
    pub fn for_still(self) -> Self {
        let restoration = self.ablation.restoration && self.limits.restores_stills;
        let limits = if self.vision.is_some() { self.limits } else { self.limits.for_still() };
        Self { limits, ablation: Ablation { restoration, ..self.ablation }, ..self }
    }

    /// For a frame that looks drawn. A key frame's steps follow how often each part is copied.
    pub fn for_screen(self, is_key: bool) -> Self {
        let mut switches = Switches { screen: true, ..self.switches };
        if is_key {
            (switches.halvings, switches.varied_steps) = (self.limits.for_screen().halvings, true);
        }
        Self { switches, ..self }
    }

    /// For a predicted frame that none is predicted from. Fitting its filters would take a sixth of the
    /// time of effort `normal`, for 0.3%.
    pub fn for_leaf(self) -> Self {
        let restoration = self.ablation.restoration && self.limits.restores_leaves;
        Self { ablation: Ablation { restoration, ..self.ablation }, ..self }
    }

    /// For a predicted frame, where no survey narrows the splits down.
    pub fn for_motion(self) -> Self {
        let switches = Switches { halvings: self.switches.halvings.min(2), ..self.switches };
        Self { limits: self.limits.for_motion(), switches, ..self }
    }
}
