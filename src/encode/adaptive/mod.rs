//! The encoder of efforts `normal` and `best`.
//!
//! For each unit, a `survey` estimates every way to split it; the `search` really codes the
//! promising ones, block by block (`leaf`), choosing predictions (`intra`, `motion`), matrices and
//! levels (`trellis`). The finished frame then gets its `restoration` filters.

#[cfg(feature = "internals")]
pub mod ablation;
mod analyse;
mod budget;
mod harvest;
mod importance;
mod intra;
mod leaf;
mod motion;
mod restoration;
mod run;
mod search;
mod survey;
mod system;
mod trellis;

pub(crate) use harvest::ResidualBlock;
pub(crate) use run::AdaptiveEncoder;
