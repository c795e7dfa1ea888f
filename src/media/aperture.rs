//! A clean aperture: the part of a HEIF picture or of a movie's frames that is shown.

use super::boxes::words;

/// Its size, and how far right of and below the frame's centre its own lies.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Aperture {
    pub size: [f64; 2],
    pub offset: [f64; 2],
}

impl Aperture {
    /// From the four fractions of a `clap` box.
    pub fn from_box(body: &[u8]) -> Option<Self> {
        let terms: [u32; 8] = words(body)?;
        let [width, height, right, down] =
            [0, 2, 4, 6].map(|at| f64::from(terms[at].cast_signed()) / f64::from(terms[at + 1]));
        Some(Self { size: [width, height], offset: [right, down] })
    }

    /// The same part of the frame once that is turned or mirrored, so that `x, y` becomes `ax + cy, bx + dy`.
    pub fn moved(self, [a, b, c, d]: [f64; 4]) -> Self {
        let map = |[x, y]: [f64; 2]| [a * x + c * y, b * x + d * y];
        Self { size: map(self.size).map(f64::abs), offset: map(self.offset) }
    }

    /// Its corner and size in whole pixels, if it lies within a frame.
    pub fn within(self, frame: [usize; 2]) -> Option<([usize; 2], [usize; 2])> {
        let span = |axis: usize| {
            let (length, whole) = (self.size[axis].round(), frame[axis] as f64);
            let start = (self.offset[axis] + (whole - length) / 2.0).floor();
            (start >= 0.0 && length >= 1.0 && start + length <= whole)
                .then_some((start as usize, length as usize))
        };
        let ((left, width), (top, height)) = (span(0)?, span(1)?);
        Some(([left, top], [width, height]))
    }
}
