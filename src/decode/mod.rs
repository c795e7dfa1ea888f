//! Reconstruction. The encoder runs this same code for its references.

pub(crate) mod adaptive;
mod channels;
mod decoder;
pub(crate) mod fast;
mod info;
mod lossless;
mod run_decoder;
mod runs;

pub use decoder::{Decoder, decode};
pub use info::Info;
pub(crate) use run_decoder::RunDecoder;
