//! Picture files and Y4M streams, to and from [`Picture`](crate::Picture).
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

mod content;
mod convert;
mod file_format;
mod image_hook;
mod jpeg;
mod loaded;
mod orientation;
mod png;
mod pnm;
mod read;
mod rgb;
mod tiff;
mod write;
mod y4m;
mod yuv;

pub use content::Content;
pub use file_format::FileFormat;
pub use image_hook::register_image_hook;
pub use loaded::Loaded;
pub use read::{open, read, strip};
pub use rgb::to_rgb;
pub use write::write;
pub use y4m::{Y4mReader, Y4mWriter};
