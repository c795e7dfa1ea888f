//! Bytes to frames: GOPs, their reconstruction, and the output stage. The encoder runs the same reconstruction for
//! its references.

pub(crate) mod adaptive;
mod alpha;
mod channels;
mod coders;
mod decoder;
pub(crate) mod fast;
mod frames;
mod gops;
mod info;
pub(crate) mod jpeg;
mod lossless;
mod output;
mod preview;
mod push;
pub(crate) mod trace;

pub use decoder::{Decoder, decode};
pub use frames::Frame;
pub use info::Info;
pub use output::OutputStage;
pub use push::{Event, PushDecoder};
