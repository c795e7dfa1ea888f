//! Turning and mirroring a picture.

use super::{Picture, Region, Samples};
use crate::Result;

/// Columns moved together when rows become columns, so that reads stay in the cache.
const STRIP: usize = 64;

impl Picture {
    /// A grey or RGB picture after the turn of this number in EXIF. It loses its metadata, unless nothing changes.
    pub(crate) fn turned(self, orientation: u8) -> Result<Self> {
        let Some((transposed, from_right, from_bottom)) = moves(orientation) else { return Ok(self) };
        let (old_width, old_height) = (self.width(), self.height());
        let (width, height) = if transposed { (old_height, old_width) } else { (old_width, old_height) };
        let source = |x: usize, y: usize| {
            let (x, y) = if transposed { (y, x) } else { (x, y) };
            let x = if from_right { old_width - 1 - x } else { x };
            let y = if from_bottom { old_height - 1 - y } else { y };
            y * old_width + x
        };
        let samples = match self.samples() {
            Samples::U8(samples) => Samples::U8(rearrange(samples, width, height, source)),
            Samples::U16(samples) => Samples::U16(rearrange(samples, width, height, source)),
        };
        Picture::new(width, height, self.format(), samples)
    }
}

impl Region {
    /// Where it was before a turn that has given a picture this size.
    pub fn before_turn(&self, orientation: u8, size: [usize; 2]) -> Self {
        let ((transposed, from_right, from_bottom), spans) =
            (moves(orientation).unwrap_or_default(), [&self.columns, &self.rows]);
        let span = |side: usize, is_mirrored: bool| {
            let (span, length) = (spans[side].clone(), size[side]);
            if is_mirrored { length - span.end..length - span.start } else { span }
        };
        Self { columns: span(transposed.into(), from_right), rows: span((!transposed).into(), from_bottom) }
    }
}

/// Whether rows become columns, and whether the old picture is read from the right and from the bottom.
fn moves(orientation: u8) -> Option<(bool, bool, bool)> {
    Some(match orientation {
        2 => (false, true, false),
        3 => (false, true, true),
        4 => (false, false, true),
        5 => (true, false, false),
        6 => (true, false, true),
        7 => (true, true, true),
        8 => (true, true, false),
        _ => return None,
    })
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
