//! Reconstruction. The encoder runs this same code for its references.

pub(crate) mod adaptive;
mod channels;
mod decoder;
pub(crate) mod fast;
mod gop_decoder;
mod gops;
mod info;
mod lossless;

pub use decoder::{Decoder, decode};
pub(crate) use gop_decoder::GopDecoder;
pub use info::Info;
