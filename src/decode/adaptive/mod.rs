//! Reconstruction for efforts `normal` and `best`.
//!
//! A frame's bands are rebuilt side by side, luma and then chroma, block by block from a
//! prediction and a residual. Deblocking and restoration then run across the whole frame.

pub(crate) mod band;
pub(crate) mod bases;
pub(crate) mod compensate;
mod deblock;
pub(crate) mod frame;
pub(crate) mod paint;
mod predict;
pub(crate) mod pyramid;
mod read;
pub(crate) mod residual;
pub(crate) mod restore;
mod rows;
mod run;
pub(crate) mod statistics;
pub(crate) mod tools;

pub(crate) use run::AdaptiveDecoder;
