//! The look-ahead: how much each frame of a GOP will be referred to, before any is coded.
//!
//! A frame is compared with those that will be predicted from it (`motion_field`). Where they match, its errors
//! propagate to them, so it gets finer steps, and is filtered towards what they all have in common (`mctf`). The
//! motion that is found on the way seeds the motion search.
//!
//! The numbers here were chosen one at a time, for the least BD-rate in PSNR on the clips of
//! `examples/cut_clips.py`, and where that hardly moves, in VMAF.

mod gop;
mod mctf;
mod motion_field;

pub(in crate::encode) use gop::closing_length;
pub(super) use gop::{LEAF_OFFSET, LOOKAHEAD_FRAMES, Lookahead, lookahead, low_delay_boost};
pub(super) use motion_field::MotionField;
