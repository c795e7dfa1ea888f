//! Looking ahead in a video: what each frame of a run will be used for, before any is coded.
//!
//! A frame is compared with those that will be predicted from it (`flow`). Where they match, its errors
//! live on in them, so it gets finer steps, and aims at what they all have in common (`heirs`). The motion
//! that is found on the way starts the real search.
//!
//! The numbers here were chosen one at a time, for the least BD-rate in PSNR on the clips of
//! `examples/cut_clips.py`, and where that hardly moves, in VMAF.

mod flow;
mod heirs;
mod run;

pub(super) use flow::Flow;
pub(in crate::encode) use run::closing_length;
pub(super) use run::{Forecast, LEAF_OFFSET, REACH, forecast, unseen};
