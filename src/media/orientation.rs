//! Turning a picture upright, as its EXIF or TIFF orientation asks.

use image::metadata::Orientation;

use crate::{Metadata, Picture, Result, Samples, Tag};

/// Columns moved together when rows become columns, so that reads stay in the cache.
const STRIP: usize = 64;

/// Gives the orientation and leaves "upright" in its place, so that no viewer turns the picture again.
pub(super) fn take_from_exif(metadata: &mut Metadata) -> Orientation {
    let Some(exif) = metadata.remove(Tag::EXIF) else { return Orientation::NoTransforms };
    // Some writers of PNG and WebP keep the label that JPEG puts in front.
    let mut exif = exif.strip_prefix(b"Exif\0\0").unwrap_or(&exif).to_vec();
    let orientation = Orientation::remove_from_exif_chunk(&mut exif);
    metadata.set(Tag::EXIF, exif);
    orientation.unwrap_or(Orientation::NoTransforms)
}

pub(super) fn apply(picture: Picture, orientation: Orientation) -> Result<Picture> {
    let (transposed, from_right, from_bottom) = match orientation {
        Orientation::NoTransforms => return Ok(picture),
        Orientation::FlipHorizontal => (false, true, false),
        Orientation::Rotate180 => (false, true, true),
        Orientation::FlipVertical => (false, false, true),
        Orientation::Rotate90FlipH => (true, false, false),
        Orientation::Rotate90 => (true, false, true),
        Orientation::Rotate270FlipH => (true, true, true),
        Orientation::Rotate270 => (true, true, false),
    };
    let (old_width, old_height) = (picture.width(), picture.height());
    let (width, height) = if transposed { (old_height, old_width) } else { (old_width, old_height) };
    let source = |x: usize, y: usize| {
        let (x, y) = if transposed { (y, x) } else { (x, y) };
        let x = if from_right { old_width - 1 - x } else { x };
        let y = if from_bottom { old_height - 1 - y } else { y };
        y * old_width + x
    };
    let samples = match picture.samples() {
        Samples::U8(samples) => Samples::U8(rearrange(samples, width, height, source)),
        Samples::U16(samples) => Samples::U16(rearrange(samples, width, height, source)),
    };
    Ok(Picture::new(width, height, picture.format(), samples)?.with_metadata(picture.metadata().clone()))
}

fn rearrange<T: Copy + Default>(
    samples: &[T],
    width: usize,
    height: usize,
    source: impl Fn(usize, usize) -> usize,
) -> Vec<T> {
    let channels = samples.len() / (width * height);
    let mut moved = vec![T::default(); samples.len()];
    for left in (0..width).step_by(STRIP) {
        for (y, row) in moved.chunks_exact_mut(width * channels).enumerate() {
            for (x, pixel) in (left..).zip(row[left * channels..].chunks_exact_mut(channels).take(STRIP)) {
                pixel.copy_from_slice(&samples[source(x, y) * channels..][..channels]);
            }
        }
    }
    moved
}
