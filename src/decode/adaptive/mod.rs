//! Reconstruction for the efforts above `fast`.
//!
//! A frame's slices are rebuilt side by side, luma and then chroma, block by block from a
//! prediction and a residual. They are deblocked, may pass the `learned` filter, and the `pipeline` takes
//! them through the other filters to wherever they go.

pub(crate) mod bases;
pub(crate) mod compensate;
mod deblock;
pub(crate) mod file;
pub(crate) mod frame;
mod gop;
pub(crate) mod ibc;
pub(crate) mod learned;
mod lfnst;
pub(crate) mod pipeline;
mod predict;
pub(crate) mod pyramid;
pub(crate) mod read;
pub(crate) mod reconstruct;
pub(crate) mod residual;
pub(crate) mod slice;
pub(crate) mod slices;
pub(crate) mod statistics;
pub(crate) mod strip;
mod trace;

pub(crate) use gop::AdaptiveDecoder;
