//! The tool `folded`: a thin frame is cut into pieces, which are coded side by side as one that is about square.
//! The coders pad each side to whole blocks, so a single row or column would cost up to 64 times its samples.

use crate::Picture;
use crate::picture::Geometry;

#[derive(Clone, Copy)]
pub(crate) struct Folding {
    /// The frame's own size.
    width: usize,
    height: usize,
    pieces: usize,
    /// Of each piece, along the frame's longer side.
    length: usize,
}

impl Folding {
    pub fn new(width: usize, height: usize) -> Self {
        let pieces = (width.max(height) / width.min(height)).isqrt();
        Self { width, height, pieces, length: width.max(height).div_ceil(pieces) }
    }

    pub fn coded_size(self) -> (usize, usize) {
        let Self { width, height, pieces, length } = self;
        if width < height { (pieces * width, length) } else { (length, pieces * height) }
    }

    /// The frame's last row or column fills the last piece.
    pub fn fold(self, frame: &Picture) -> Picture {
        let Self { width, height, length, .. } = self;
        gathered(frame, self.coded_size(), |x, y| match width < height {
            true => (x % width, (x / width * length + y).min(height - 1)),
            false => ((y / height * length + x).min(width - 1), y % height),
        })
    }

    pub fn unfold(self, coded: &Picture) -> Picture {
        let Self { width, height, length, .. } = self;
        gathered(coded, (width, height), |x, y| match width < height {
            true => (y / length * width + x, y % length),
            false => (x % length, x / length * height + y),
        })
    }
}

/// A picture of that size, each of whose pixels comes from a `place` in a grey or RGB one.
fn gathered(
    from: &Picture,
    (width, height): (usize, usize),
    place: impl Fn(usize, usize) -> (usize, usize),
) -> Picture {
    let mut picture = Picture::blank(&Geometry::new(width, height, from.format()));
    let source = from.samples().bytes();
    let pixel_bytes = source.len() / (from.width() * from.height());
    for (y, row) in picture.bytes_mut().chunks_exact_mut(width * pixel_bytes).enumerate() {
        for (x, pixel) in row.chunks_exact_mut(pixel_bytes).enumerate() {
            let (x, y) = place(x, y);
            pixel.copy_from_slice(&source[(y * from.width() + x) * pixel_bytes..][..pixel_bytes]);
        }
    }
    picture
}
