//! Orthogonal transforms generated from a few numbers, and a picture and video codec built on them.

mod decode;
mod dsp;
mod encode;
mod entropy;
mod error;
mod format;
pub mod lab;
pub mod matrix;
pub mod media;
mod picture;

pub use error::{Error, ErrorKind, Result};
pub use picture::{Layout, Metadata, Picture, PixelFormat, Samples, Tag};
