//! Orthogonal transforms generated from a few numbers, and a picture and video codec built on them.

mod decode;
mod dsp;
mod encode;
mod entropy;
mod error;
mod format;
pub mod lab;
mod limits;
pub mod matrix;
pub mod media;
mod picture;

pub use decode::{Decoder, Info, decode};
#[cfg(feature = "internals")]
#[doc(hidden)]
pub use dsp::workloads;
#[cfg(feature = "internals")]
#[doc(hidden)]
pub use encode::adaptive::ablation;
pub use encode::{Effort, Encoder, Target, Tune, VideoEncoder};
pub use error::{Error, ErrorKind, Result};
pub use format::{BlockSize, Chroma, MappedBlock, Quant, Statistics, Step};
pub use limits::Limits;
pub use picture::{Description, Layout, Metadata, Picture, PixelFormat, Samples, Tag};

/// Compiles the examples of the library's guide.
#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct Guide;
