//! Animated GIF, PNG and WebP. Each is split into *patches*, which are small still files of its own format, and those are
//! drawn on one canvas.

mod apng;
mod gif;
mod gif_writer;
mod palette;
mod webp;
mod writer;

use std::sync::Arc;

pub(super) use self::gif::is_animated as is_animated_gif;
pub use self::writer::AnimationWriter;
use super::content::Signature;
use super::loaded::Loaded;
use super::program::Programs;
use super::{convert, orientation, read, times};
use crate::error::damaged;
use crate::picture::{Geometry, Region};
use crate::tasks::cancel;
use crate::{Description, Limits, OutputStage, Picture, PixelFormat, Result};

/// Browsers show a frame that names no time for this long.
const USUAL_SECONDS: f64 = 0.1;

/// What becomes of a patch's rectangle once it has been shown.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Disposal {
    Keep,
    Clear,
    Restore,
}

#[derive(Debug)]
struct Patch {
    file: Vec<u8>,
    /// It may reach beyond the canvas.
    region: Region,
    /// Whether it is laid over what is there, rather than put in its place.
    blends: bool,
    disposal: Disposal,
    seconds: f64,
}

/// The patches, and how often they are played; 0 is for ever.
type Split = (Vec<Patch>, u32);

/// A GIF, a PNG or a WebP file of several frames. Each is given whole, as a browser shows it.
///
/// ```no_run
/// use orthocodec::media::Animation;
/// use orthocodec::{Encoder, Limits, Target};
///
/// let gif = std::fs::read("dance.gif")?;
/// if let Some(animation) = Animation::read(&gif, &Limits::default())? {
///     let encoder = Encoder::new().target(Target::Lossless);
///     let file = encoder.encode_video(&animation.description, || Ok(animation.frames()), Vec::new())?;
/// }
/// # Ok::<(), orthocodec::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Animation {
    /// With each frame's time and the number of [plays](Description::plays). It has alpha only if a frame needs it.
    pub description: Description,
    /// The number of frames.
    pub frame_count: u64,
    /// As [`Loaded::dropped_metadata`].
    pub dropped_metadata: Vec<String>,
    patches: Arc<[Patch]>,
    canvas: Geometry,
    /// By EXIF's number.
    turn: u8,
    limits: Limits,
}

impl Animation {
    /// Whether a file that starts so could be one.
    pub fn may_start(start: &[u8]) -> bool {
        match Signature::of(start) {
            Some(Signature::Gif) => true,
            Some(Signature::Png) => apng::may_start(start),
            Some(Signature::WebP) => webp::is_animated(start),
            _ => false,
        }
    }

    /// `None` for any other file, and for one of a single frame. It is decoded once, to check it.
    pub fn read(file: &[u8], limits: &Limits) -> Result<Option<Self>> {
        let Some(signature) = Signature::of(file).filter(|_| Self::may_start(file)) else { return Ok(None) };
        let (patches, plays) = match signature {
            Signature::Gif => gif::split(file)?,
            Signature::Png => apng::split(file)?,
            _ => webp::split(file)?,
        };
        if patches.len() < 2 {
            return Ok(None);
        }
        let (Loaded { picture, dropped_metadata, .. }, _) =
            read::as_stored(file, signature, limits, Programs::Never)?;
        let (own, mut metadata) = (picture.geometry(), picture.metadata().clone());
        let (turn, (width, height)) = orientation::make_upright(&mut metadata, None, (own.width, own.height));
        let opaque = PixelFormat::new(own.format.layout(), own.format.depth())?;
        let canvas = Geometry { format: opaque.with_alpha()?, ..own };
        let seconds: Vec<f64> = patches
            .iter()
            .map(|patch| if patch.seconds > 0.0 { patch.seconds } else { USUAL_SECONDS })
            .collect();
        let description = times::animated(
            Description { metadata, ..Description::new(width, height, canvas.format) },
            &seconds,
            plays,
        )?;
        limits.check_metadata(description.metadata.iter().map(|(_, bytes)| bytes.len()).sum())?;
        let (frame_count, turn) = (patches.len() as u64, turn.to_exif());
        let mut animation = Self {
            description,
            frame_count,
            dropped_metadata,
            patches: patches.into(),
            canvas,
            turn,
            limits: *limits,
        };
        if animation
            .frames()
            .try_fold(true, |all, frame| frame.map(|frame| all && convert::is_opaque(&frame)))?
        {
            animation.description.format = opaque;
        }
        Ok(Some(animation))
    }

    /// From the first.
    pub fn frames(&self) -> impl Iterator<Item = Result<Picture>> + Send + use<> {
        let (own, mut canvas) = (self.clone(), Vec::new());
        (0..self.patches.len()).map(move |number| own.draw(&own.patches[number], &mut canvas))
    }

    /// Gives the frame, and leaves the canvas as the next patch finds it. That has four samples a pixel, or two for grey.
    fn draw(&self, patch: &Patch, canvas: &mut Vec<u16>) -> Result<Picture> {
        cancel::check()?;
        let Geometry { width, height, format, .. } = self.canvas;
        let (channels, Region { columns, rows }) = (format.channels(), &patch.region);
        canvas.resize(width * height * channels, 0);
        let span = |y: usize| {
            (y * width + columns.start.min(width)) * channels..(y * width + columns.end.min(width)) * channels
        };
        let spans = || (rows.start..rows.end.min(height)).map(span);
        let before: Vec<u16> = spans()
            .filter(|_| patch.disposal == Disposal::Restore)
            .flat_map(|span| canvas[span].to_vec())
            .collect();
        if !columns.is_empty() && !rows.is_empty() {
            let picture = read::read(patch.file.as_slice(), &self.limits)?.picture;
            if (picture.width(), picture.height()) != (columns.len(), rows.len()) {
                return Err(damaged("a frame is not of the size that it states"));
            }
            let samples: Vec<u16> =
                convert::values(OutputStage::new().format(format).apply(&picture)?.samples()).collect();
            for (span, row) in spans().zip(samples.chunks(columns.len() * channels)) {
                for (under, over) in canvas[span].chunks_exact_mut(channels).zip(row.chunks_exact(channels)) {
                    if patch.blends { blend(under, over, format.peak()) } else { under.copy_from_slice(over) }
                }
            }
        }
        let frame = Picture::new(width, height, format, convert::collect(format, canvas.iter().copied()))?;
        let mut before = before.into_iter();
        for span in spans().filter(|_| patch.disposal != Disposal::Keep) {
            canvas[span].fill_with(|| before.next().unwrap_or(0));
        }
        let frame = frame.turned(self.turn)?;
        Ok(if self.description.format == format {
            frame
        } else {
            convert::to_format(&frame, self.description.format)?.into_owned()
        })
    }
}

/// Porter and Duff's *over*, on samples as they are stored. Alpha is the last.
fn blend(under: &mut [u16], over: &[u16], peak: u16) {
    let last = over.len() - 1;
    if over[last] == 0 {
        return;
    }
    if over[last] == peak {
        return under.copy_from_slice(over);
    }
    let peak = u64::from(peak);
    let (front, back) =
        (u64::from(over[last]) * peak, u64::from(under[last]) * (peak - u64::from(over[last])));
    for (under, &over) in under[..last].iter_mut().zip(over) {
        *under = ((u64::from(over) * front + u64::from(*under) * back + (front + back) / 2) / (front + back))
            as u16;
    }
    under[last] = ((front + back + peak / 2) / peak) as u16;
}
