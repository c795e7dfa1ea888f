//! Decisions: search, quantisation and rate control.

pub(crate) mod adaptive;
mod aim;
mod axes;
mod bitrate;
mod channels;
mod distortion;
#[cfg(test)]
mod drift;
mod encoder;
mod fast;
mod glance;
mod lossless;
mod policy;
mod quality;
mod range;
mod rows;
mod run_encoder;
mod scene;
mod settings;
mod still;
mod video;
mod vision;

pub use encoder::Encoder;
pub(crate) use policy::FileContent;
pub(crate) use run_encoder::{RunEncoder, Setup};
pub use settings::{Effort, Rounding, Target, Tune};
pub use video::VideoEncoder;
