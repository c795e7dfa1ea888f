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

    /// Where a pixel of the frame is in the coded one.
    pub fn place(self, x: usize, y: usize) -> (usize, usize) {
        let Self { width, height, length, .. } = self;
        if width < height {
            (y / length * width + x, y % length)
        } else {
            (x % length, x / length * height + y)
        }
    }

    /// The frame's last row or column fills the last piece.
    pub fn fold(self, frame: &Picture) -> Picture {
        let ((width, height), from) = (self.coded_size(), frame.samples().bytes());
        let mut coded = Picture::blank(&Geometry::new(width, height, frame.format()));
        let (to, pixel) = (coded.bytes_mut(), from.len() / (self.width * self.height));
        self.each_run(pixel, |own, folded, bytes| {
            to[folded..][..bytes].copy_from_slice(&from[own..][..bytes])
        });
        coded
    }

    pub fn unfold(self, coded: &Picture) -> Picture {
        let mut frame = Picture::blank(&Geometry::new(self.width, self.height, coded.format()));
        let (from, to) = (coded.samples().bytes(), frame.bytes_mut());
        let pixel = to.len() / (self.width * self.height);
        self.each_run(pixel, |own, folded, bytes| {
            to[own..][..bytes].copy_from_slice(&from[folded..][..bytes])
        });
        frame
    }

    /// Gives `visit` each run of pixels that stay together: where it is in the frame and in the coded one, and its length, all
    /// in bytes. They come from the end, so that of those that share a place in the frame, its own is the last.
    #[inline(always)]
    fn each_run(self, pixel: usize, mut visit: impl FnMut(usize, usize, usize)) {
        let Self { width, height, pieces, length } = self;
        // A call to copy one pixel would take longer than coding it, so the commonest lengths are constants.
        match width * pixel {
            1 if width < height => return self.each_row(1, visit),
            3 if width < height => return self.each_row(3, visit),
            row if width < height => return self.each_row(row, visit),
            _ => {}
        }
        for piece in (0..pieces).rev() {
            let start = piece * length;
            let kept = width.saturating_sub(start).min(length);
            for y in 0..height {
                let (own, folded) = (y * width, (piece * height + y) * length);
                (kept..length).for_each(|x| visit((own + width - 1) * pixel, (folded + x) * pixel, pixel));
                visit((own + start.min(width)) * pixel, folded * pixel, kept * pixel);
            }
        }
    }

    /// The same for a tall frame, whose runs are its rows.
    #[inline(always)]
    fn each_row(self, row: usize, mut visit: impl FnMut(usize, usize, usize)) {
        let Self { height, pieces, length, .. } = self;
        for piece in (0..pieces).rev() {
            for y in (0..length).rev() {
                visit((piece * length + y).min(height - 1) * row, (y * pieces + piece) * row, row);
            }
        }
    }
}
