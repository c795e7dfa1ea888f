//! The encoder of the efforts above `fast`.
//!
//! For each CTU, a `pre_analysis` estimates every way to split it. The `search` runs RDO on the promising ones,
//! block by block (`leaf`), choosing predictions (`intra`, `motion`, `warp`), `transforms` and levels (`trellis`).
//! A slice then gets the `gains` of its learned filter, and the frame its `alf`. Before all that, a video passes
//! the `lookahead`; screen content also gets the `screen` tools, and a guard on its `strokes`. A slice's rows may be searched side by side, as a
//! `wavefront`.
//!
//! The settings come from `encode::policy`. `context` holds what is fixed for a file, a slice and a tree, and `state`
//! what is decided so far, with scratch memory. No two files here import each other, even by way of others.

#[cfg(feature = "internals")]
pub mod ablation;
mod alf;
mod analyse;
mod block_hashes;
mod captions;
mod context;
mod drawn;
#[cfg(feature = "internals")]
pub mod forced;
mod frame;
mod gains;
mod gop;
mod harvest;
mod importance;
mod intra;
mod lambda;
mod leaf;
#[cfg(feature = "internals")]
pub mod lessons;
mod lfnst;
mod lookahead;
mod motion;
mod observer;
mod pre_analysis;
mod screen;
mod search;
mod shortlist;
mod signalling;
mod ssim;
mod state;
mod strokes;
mod subpel_cache;
mod system;
mod transforms;
mod trellis;
mod visibility;
mod warp;
mod wavefront;
mod weighting;

pub(crate) use gop::AdaptiveEncoder;
pub(crate) use harvest::{ResidualBlock, residuals};
pub(super) use lookahead::closing_length;
