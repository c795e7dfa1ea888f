//! Reconstruction. The encoder runs this same code for its references.

pub(crate) mod adaptive;
mod coder;
mod decoder;
pub(crate) mod fast;
mod in_order;
mod info;
mod lossless;
mod runs;

pub(crate) use coder::RunDecoder;
pub use decoder::{Decoder, decode};
pub use info::Info;
