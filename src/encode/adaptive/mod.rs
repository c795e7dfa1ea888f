//! The encoder of the efforts above `fast`.
//!
//! For each unit, a `survey` estimates every way to split it; the `search` really codes the
//! promising ones, block by block (`leaf`), choosing predictions (`intra`, `motion`, `warp`), `transforms` and
//! levels (`trellis`). A band then gets the `gains` of its learned filter, and the frame its `restoration`
//! filters. Before all that, a video's frames are compared with those `ahead`; a picture that looks
//! drawn also gets the `screen` tools. The rows of a band may be searched side by side, as a `wavefront`.
//!
//! `settings` say what is asked, and `state` holds what is fixed for a tree and what is decided so far.
//! Each stage owns its working room.

#[cfg(feature = "internals")]
pub mod ablation;
mod ahead;
mod analyse;
#[cfg(feature = "internals")]
pub mod forced;
mod frame;
mod gains;
mod harvest;
mod importance;
mod intra;
mod kernels;
mod leaf;
#[cfg(feature = "internals")]
pub mod lessons;
mod limits;
mod motion;
mod naming;
mod phases;
mod price;
mod restoration;
mod run;
mod screen;
mod search;
mod settings;
mod shortlist;
mod ssim;
mod state;
mod survey;
mod system;
mod transforms;
mod trellis;
mod visibility;
mod warp;
mod wavefront;
mod weighting;

pub(super) use ahead::closing_length;
pub(crate) use harvest::ResidualBlock;
pub(crate) use run::{AdaptiveEncoder, SCREEN_BAND_PIXELS};
