//! Orthogonal transforms generated from a few numbers, and a picture and video codec built on them.
//!
//! This compresses a picture with the 8 x 8 matrix that the values 1, 3, 6 and 10 generate:
//!
//! ```
//! use orthocodec::{Encoder, Picture, PixelFormat, Samples, Target};
//!
//! let ramp = (0..64 * 64).map(|index| (index % 64 * 4) as u8).collect();
//! let picture = Picture::new(64, 64, PixelFormat::GREY8, Samples::U8(ramp))?;
//!
//! let encoder = Encoder::new().transform("custom:1,3,6,10".parse()?).target(Target::Quality(80));
//! let file = encoder.encode(&picture)?;
//! assert!(file.len() < 64 * 64 / 4);
//!
//! // The matrix travels in the file.
//! let decoded = orthocodec::decode(&file)?;
//! assert_eq!((decoded.width(), decoded.height()), (64, 64));
//! # Ok::<(), orthocodec::Error>(())
//! ```
//!
//! | To | Start at |
//! |---|---|
//! | Compress a picture or a video | [`Encoder`], and [`Target`] for its quality, size or bitrate |
//! | Expand one, seek in it, or see where its bits went | [`decode()`] and [`Decoder`] |
//! | Decode bytes as they arrive; crop, shrink or convert; stop | [`PushDecoder`], [`OutputStage`], [`Cancellation`] |
//! | Shrink a JPEG file, and get its very bytes back | [`media::encode_jpeg`] and [`Decoder::read_jpeg`] |
//! | Read and write PNG, JPEG, Y4M and other files | [`media`] |
//! | Generate a matrix | [`matrix`] |
//! | Measure quality, compare transforms, or learn one | [`lab`] |
//!
//! The library never prints. Its work runs in the current rayon pool, and its output is the same for
//! every number of threads and every CPU. Every failure is an [`Error`], and [`Limits`] bound what an
//! input may ask for.
//!
//! The default feature `cli` builds the `codec` command. A library user can turn it off.

mod decode;
mod dsp;
mod encode;
mod entropy;
mod error;
mod format;
mod json;
pub mod lab;
mod limits;
pub mod matrix;
pub mod media;
mod order;
mod picture;
mod tasks;

pub use decode::{Decoder, Event, Frame, Info, OutputStage, PushDecoder, decode};
#[cfg(feature = "internals")]
#[doc(hidden)]
pub use dsp::workloads;
#[cfg(feature = "internals")]
#[doc(hidden)]
pub use encode::adaptive::{ablation, forced, lessons};
pub use encode::{Effort, Encoder, Rounding, Sound, Target, Tune, VideoEncoder};
pub use error::{Error, ErrorKind, Remedy, Result};
#[cfg(feature = "internals")]
#[doc(hidden)]
pub use format::jpeg::model::training as jpeg_training;
pub use format::{
    BlockSize, Chroma, MappedBlock, Overhead, Quant, SoundPacket, SoundTrack, Statistics, Step,
};
pub use limits::Limits;
pub use picture::{ColourTags, Description, Layout, Metadata, Picture, PixelFormat, Samples, Tag};
pub use tasks::cancel::Cancellation;
#[cfg(feature = "internals")]
#[doc(hidden)]
pub use tasks::clock::work_and_chain;

/// Compiles the examples of the library's guide.
#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct Guide;
