//! The encoder of the efforts above `fast`.
//!
//! For each unit, a `survey` estimates every way to split it; the `search` really codes the
//! promising ones, block by block (`leaf`), choosing predictions (`intra`, `motion`, `warp`), `transforms` and
//! levels (`trellis`). A band then gets the `gains` of its learned filter, and the frame its `restoration`
//! filters. Before all that, a video's frames are compared with those `ahead`; a picture that looks
//! drawn also gets the `screen` tools. The rows of a band may be searched side by side, as a `wavefront`.
//!
//! The settings come from `encode::policy`. `context` holds what is fixed for a file, a band and a tree, and `state`
//! what is decided so far, with scratch memory. No two files here import each other, even by way of others.

#[cfg(feature = "internals")]
pub mod ablation;
mod ahead;
mod analyse;
mod context;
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
mod motion;
mod naming;
mod observer;
mod phases;
mod price;
mod repeats;
mod restoration;
mod run;
mod screen;
mod search;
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
pub(crate) use harvest::{ResidualBlock, residuals};
pub(crate) use run::AdaptiveEncoder;
