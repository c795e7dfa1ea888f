//! Decisions: search, quantisation and rate control.

pub(crate) mod adaptive;
mod aim;
mod bitrate;
mod coder;
mod distortion;
#[cfg(test)]
mod drift;
mod encoder;
mod fast;
mod lossless;
mod quality;
mod rows;
mod scene;
mod settings;
mod still;
mod video;

pub(crate) use coder::{RunEncoder, Setup};
pub use encoder::Encoder;
pub use settings::{Effort, Target, Tune};
pub use video::VideoEncoder;
