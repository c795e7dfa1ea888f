//! Reconstruction for the efforts above `fast`.
//!
//! A frame's bands are rebuilt side by side, luma and then chroma, block by block from a
//! prediction and a residual. They are deblocked, may pass the `learned` filter, and the `pipeline` takes
//! them through the other filters to wherever they go.

pub(crate) mod band;
pub(crate) mod bands;
pub(crate) mod bases;
pub(crate) mod compensate;
pub(crate) mod copy;
mod corner;
mod deblock;
pub(crate) mod file;
pub(crate) mod frame;
pub(crate) mod learned;
pub(crate) mod paint;
pub(crate) mod pipeline;
mod predict;
pub(crate) mod pyramid;
pub(crate) mod read;
pub(crate) mod residual;
mod run;
pub(crate) mod statistics;
pub(crate) mod strip;

pub(crate) use run::AdaptiveDecoder;
