//! Decisions: search, quantisation and rate control.

pub(crate) mod adaptive;
mod aim;
mod alpha;
mod axes;
mod bitrate;
#[cfg(test)]
mod cancelled;
mod channels;
mod content_stats;
mod distortion;
#[cfg(test)]
mod drift;
mod encoder;
mod fast;
mod gop_encoder;
mod jpeg;
mod lossless;
mod near_lossless;
mod policy;
mod preview;
mod quality;
mod range;
mod reshaper;
mod rows;
mod scene;
mod settings;
mod sound;
mod still;
mod video;
mod vision;

pub(crate) use channels::as_coded;
pub use encoder::Encoder;
pub(crate) use gop_encoder::{GopEncoder, Setup, SourceGop};
pub(crate) use jpeg::{model_jpeg, store_jpeg};
pub(crate) use policy::FileContent;
pub(crate) use rows::NextRows;
pub use settings::{Effort, Rounding, Target, Tune};
pub use sound::Sound;
pub use video::VideoEncoder;
