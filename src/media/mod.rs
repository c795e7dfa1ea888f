//! Picture files, Y4M streams, raw video and movies, to and from [`Picture`](crate::Picture).
//!
//! ```
//! use orthocodec::media::{self, FileFormat};
//! use orthocodec::Limits;
//!
//! let picture = media::read(&b"P2 2 1 255  0 255"[..], &Limits::default())?.picture;
//! let mut png = Vec::new();
//! media::write(&picture, FileFormat::Png, &mut png)?;
//! assert_eq!(media::read(&png[..], &Limits::default())?.picture, picture);
//! # Ok::<(), orthocodec::Error>(())
//! ```

mod animation;
mod aperture;
mod bilevel;
mod bmp;
mod boxes;
mod cmyk;
mod content;
mod convert;
mod depth;
mod directory;
mod exif;
mod file_format;
mod heif;
mod image_hook;
mod jpeg;
#[cfg(not(target_os = "unknown"))]
mod jxl;
mod loaded;
mod movie;
mod notes;
mod orientation;
mod photoshop;
mod png;
mod pnm;
mod private;
mod program;
mod raw;
mod read;
mod reframe;
mod resolution;
mod rgb;
mod scratch;
mod signal;
mod srgb;
mod streamed;
mod tags;
mod tiff;
mod times;
mod video_format;
mod write;
mod y4m;
mod yuv;

pub use animation::{Animation, AnimationWriter};
pub use bilevel::{is_bilevel, write_bilevel};
pub use content::Content;
pub(crate) use convert::crop;
pub use depth::Depth;
pub use file_format::FileFormat;
pub use image_hook::register_image_hook;
pub use jpeg::{EncodedJpeg, encode_jpeg, jpeg_metadata, jpeg_with_metadata};
pub use loaded::Loaded;
pub(crate) use movie::every_frame_once;
#[cfg(feature = "internals")]
#[doc(hidden)]
pub use movie::movie_from_log;
pub use movie::{Movie, MovieFrames, MovieWriter, sound_file};
pub use orientation::upright;
pub use pnm::plain_pnm;
pub use private::without_private;
pub(crate) use program::Program;
pub use raw::{RawFormat, RawReader};
pub use read::{open, read, read_with_programs};
pub use reframe::{reframe, reframed, resized_metadata};
pub use rgb::{to_rgb, to_rgba8};
pub(crate) use scratch::Scratch;
pub use srgb::{differs_from_srgb, has_table_profile, to_srgb};
pub use streamed::{Streamed, encode_streamed};
pub use tags::{strip, stripped};
pub use times::{animated, clipped};
pub use video_format::VideoFormat;
pub use write::{write, write_png_rows};
pub use y4m::{Y4mReader, Y4mWriter};
