//! One slice of a frame: its luma tree, then its chroma tree. The decoder reconstructs them from a stream,
//! and the encoder from its search.

use std::borrow::Cow;

use super::compensate::Compensator;
use super::deblock;
use super::file::FileSetup;
use super::frame::FrameSetup;
use crate::dsp::colour::resample;
use crate::format::adaptive::area::{CELL, CTU_SIZE, Partition};
use crate::format::adaptive::block::Tree;
use crate::format::adaptive::grid::Grid;
use crate::format::adaptive::recent::Recent;
use crate::format::adaptive::syntax::{ReconSamples, Syntax};
use crate::tasks::cancel;

/// A slice's share of each plane.
pub(crate) struct Slice<'a> {
    /// Counted from the top of the frame.
    pub number: usize,
    /// In rows of luma.
    pub top: usize,
    pub rows: usize,
    pub planes: [&'a mut [i16]; 3],
}

/// One tree of one slice, being reconstructed.
pub(crate) struct ReconBuffer<'a> {
    pub frame: &'a FrameSetup<'a>,
    /// The slice's first row of luma.
    pub top: usize,
    pub syntax: Syntax<'a>,
    /// The second is empty for luma. In a predicted frame, chroma starts as its motion-compensated prediction.
    pub planes: [&'a mut [i16]; 2],
    pub stride: usize,
    /// For chroma, the finished luma at its resolution and stride.
    pub luma: &'a [i16],
    /// The step of these planes.
    pub step: u32,
}

impl Slice<'_> {
    /// Has `reconstruct` fill in each tree, deblocks them, and returns their grids.
    pub fn reconstruct(
        &mut self,
        frame: &FrameSetup,
        mut reconstruct: impl FnMut(&mut ReconBuffer),
    ) -> Vec<Grid> {
        let ([luma, first, second], place) = (&mut self.planes, (self.top, self.rows));
        let mut recon = ReconBuffer::new(frame, Tree::Luma, place, [luma, &mut []]);
        reconstruct(&mut recon);
        recon.extend();
        let mut grids = vec![recon.syntax.grid];
        if frame.file.geometry.planes() > 1 && cancel::is_wanted() {
            let guide = guide(frame.file, luma, self.rows);
            let mut recon = ReconBuffer::new(frame, Tree::Chroma, place, [first, second]);
            recon.follow_luma(&grids[0], &guide, 0);
            reconstruct(&mut recon);
            let chroma = recon.syntax.grid;
            grids.push(chroma);
        }
        self.deblock(frame, &grids);
        grids
    }

    /// Chroma comes first, since it is still in the cache.
    pub fn deblock(&mut self, frame: &FrameSetup, grids: &[Grid]) {
        let [luma, first, second] = &mut self.planes;
        if let Some(grid) = grids.get(1) {
            deblock::within_slice(frame, Tree::Chroma, grid, [first, second]);
        }
        deblock::within_slice(frame, Tree::Luma, &grids[0], [luma, &mut []]);
    }
}

/// For a tree of a slice with so many rows of luma.
pub(crate) fn blank_grid(frame: &FrameSetup, tree: Tree, rows: usize) -> Grid {
    let (file, plane) = (frame.file, tree as usize);
    let has_motion = tree == Tree::Luma && frame.references.is_some();
    let partition = Partition {
        width: file.geometry.plane_size(plane).0,
        height: rows.div_ceil(1 << file.geometry.shift(plane).1),
        smallest: file.block.unwrap_or(if has_motion { 2 * CELL } else { CELL }),
        largest: file.block.unwrap_or(CTU_SIZE),
        bt_depth: frame.header.bt_depth,
    };
    Grid::new(partition, has_motion, tree == Tree::Luma && frame.header.screen)
}

impl<'a> ReconBuffer<'a> {
    /// For the slice that has so many `rows` of luma from `top` on.
    pub fn new(
        frame: &'a FrameSetup,
        tree: Tree,
        (top, rows): (usize, usize),
        planes: [&'a mut [i16]; 2],
    ) -> Self {
        let (file, plane) = (frame.file, tree as usize);
        let syntax = Syntax {
            tree,
            grid: blank_grid(frame, tree, rows),
            luma: None,
            timing: frame.timing(top),
            members: file.synthesis.counts(),
            secondary: file.tools.secondary,
            level_symbols: file.tools.level_symbols,
            varied_steps: frame.header.varied_steps,
            screen: frame.header.screen,
            recent: Recent::default(),
            palettes: Vec::new(),
        };
        Self {
            frame,
            top,
            syntax,
            planes,
            stride: file.stride(plane),
            luma: &[],
            step: frame.plane_step(plane),
        }
    }

    /// Gives chroma the finished luma's grid and [`guide`], and predicts it by the luma's motion, from the luma's
    /// row `first` on.
    pub fn follow_luma(&mut self, grid: &'a Grid, guide: &'a [i16], first: usize) {
        (self.luma, self.syntax.luma) = (guide, Some((grid, self.frame.file.geometry.shift(1))));
        if let Some(mut compensator) = Compensator::new(self.frame, self.top) {
            for (plane, samples) in Tree::Chroma.planes().zip(&mut self.planes) {
                compensator.move_chroma(grid, first, plane, samples);
            }
            self.extend();
        }
    }

    /// Fills the padding with the last column and row. The encoder's trials leave other things there than
    /// the decoder has.
    pub fn extend(&mut self) {
        let Partition { width, height, .. } = self.syntax.grid.partition;
        for samples in self.planes.iter_mut().filter(|samples| !samples.is_empty()) {
            extend(samples, self.stride, (width, height));
        }
    }

    #[inline]
    pub fn samples(&self) -> [&[i16]; 2] {
        [self.planes[0], self.planes[1]]
    }

    /// The syntax, to code with, and the samples that it reads.
    #[inline]
    pub fn split(&mut self) -> (&mut Syntax<'a>, ReconSamples<'_>) {
        let Partition { width, height, .. } = self.syntax.grid.partition;
        let planes = [&*self.planes[0], &*self.planes[1]];
        (
            &mut self.syntax,
            ReconSamples { planes, luma: self.luma, stride: self.stride, size: (width, height) },
        )
    }
}

fn extend(samples: &mut [i16], stride: usize, (width, height): (usize, usize)) {
    for row in samples.chunks_exact_mut(stride).take(height) {
        let last = row[width - 1];
        row[width..].fill(last);
    }
    for start in (height * stride..samples.len()).step_by(stride) {
        samples.copy_within(start - stride..start, start);
    }
}

/// So many rows of a slice's extended luma, at the resolution and stride of chroma.
pub(crate) fn guide<'a>(file: &FileSetup, luma: &'a [i16], rows: usize) -> Cow<'a, [i16]> {
    let ((across, down), stride) = (file.geometry.shift(1), file.stride(1));
    if across == 0 {
        return Cow::Borrowed(luma);
    }
    let (width, height) = (file.geometry.plane_size(1).0, rows.div_ceil(1 << down));
    let mut halved = vec![0; stride * file.padded_rows(1, rows)];
    for (y, row) in halved.chunks_exact_mut(stride).take(height).enumerate() {
        let pair = [y << down, (y << down) + down].map(|y| &luma[y * file.stride(0)..][..2 * width]);
        resample::halve(file.cpu, pair, row);
    }
    extend(&mut halved, stride, (width, height));
    Cow::Owned(halved)
}
