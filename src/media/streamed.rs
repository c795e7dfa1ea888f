//! Coding a PNG or JPEG file while it is read. At effort `fast`, reading is the greater part of the time.

use super::content::{Content, Signature};
use super::loaded::{LEAST_SHARED, Loaded};
use super::read::{recognise, settle_metadata};
use super::{jpeg, png};
use crate::encode::NextRows;
use crate::{Description, Encoder, Limits, Picture, PixelFormat, Samples};

/// What [`encode_streamed`] made of a picture file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Streamed {
    /// The compressed file.
    pub file: Vec<u8>,
    /// The picture in it.
    pub description: Description,
    /// As [`Loaded::warnings`].
    pub warnings: Vec<String>,
    /// As [`Loaded::dropped_metadata`].
    pub dropped_metadata: Vec<String>,
}

/// The same file as [`read`](super::read) and [`Encoder::encode`] make, but sooner, and without holding the picture.
///
/// That works at effort `fast` with a quality or a step, for a large, upright PNG or baseline JPEG of 8-bit grey or RGB.
/// Anything else gives `None`, as does any fault, which those two then name.
pub fn encode_streamed(file: &[u8], limits: &Limits, encoder: &Encoder) -> Option<Streamed> {
    let take = &|loaded: Loaded, (width, height): (usize, usize), rows: NextRows| {
        // Each way to turn or mirror a picture shows in these four pixels.
        let corners = Picture::new(2, 2, PixelFormat::GREY8, Samples::U8(vec![0, 1, 2, 3])).ok()?;
        let (format, picture) =
            (loaded.picture.format(), corners.clone().with_metadata(loaded.picture.metadata().clone()));
        let Loaded { picture, warnings, dropped_metadata, .. } =
            settle_metadata(Loaded { picture, ..loaded }, None, limits).ok()?;
        if width * height < LEAST_SHARED || picture.samples() != corners.samples() {
            return None;
        }
        let description = Description { width, height, format, ..Description::of(&picture) };
        Some(Streamed {
            file: encoder.encode_in_order(&description, rows)?,
            description,
            warnings,
            dropped_metadata,
        })
    };
    match recognise(&file[..file.len().min(Content::START)]).ok()? {
        Signature::Png => png::stream(file, limits, take),
        Signature::Jpeg => jpeg::stream(file, limits, take),
        _ => None,
    }
}
