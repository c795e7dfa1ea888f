//! One band of a frame: its luma tree, then its chroma tree. The decoder paints them from a stream,
//! and the encoder from its search.

use super::compensate::Compensator;
use super::deblock;
use super::frame::FrameSetup;
use crate::dsp::colour::resample;
use crate::dsp::cpu::Cpu;
use crate::format::adaptive::area::{CELL, Partition, UNIT};
use crate::format::adaptive::block::Tree;
use crate::format::adaptive::grid::Grid;
use crate::format::adaptive::recent::Recent;
use crate::format::adaptive::syntax::{Painted, Syntax};
use crate::picture::Plane;

/// A band's share of each plane.
pub(crate) struct Band<'a> {
    /// Counted from the top of the frame.
    pub number: usize,
    /// In rows of luma.
    pub top: usize,
    pub rows: usize,
    pub planes: [&'a mut [i16]; 3],
}

/// One tree of one band, being painted.
pub(crate) struct Canvas<'a> {
    pub frame: &'a FrameSetup<'a>,
    /// The band's first row of luma.
    pub top: usize,
    pub syntax: Syntax<'a>,
    /// The second is empty for luma. In a predicted frame, chroma starts as the luma's motion moves it.
    pub planes: [&'a mut [i16]; 2],
    pub stride: usize,
    /// For chroma, the finished luma at its resolution and stride.
    pub luma: &'a [i16],
    /// The step of these planes.
    pub step: u32,
}

impl Band<'_> {
    /// Has `paint` fill in each tree, deblocks them, and returns their grids.
    pub fn paint(&mut self, frame: &FrameSetup, mut paint: impl FnMut(&mut Canvas)) -> Vec<Grid> {
        let (top, rows) = (self.top, self.rows);
        let [luma, first, second] = self.planes.each_mut().map(|plane| &mut **plane);
        let (file, shift) = (frame.file, frame.file.geometry.shift(1));
        let mut canvas = Canvas::new(frame, Tree::Luma, (top, rows), [&mut *luma, &mut []]);
        paint(&mut canvas);
        let luma_grid = canvas.syntax.grid;
        extend(luma, file.stride(0), (file.geometry.width, rows));
        if file.geometry.planes() == 1 {
            deblock::within_band(frame, Tree::Luma, &luma_grid, [luma, &mut []]);
            return vec![luma_grid];
        }

        let mut canvas = Canvas::new(frame, Tree::Chroma, (top, rows), [first, second]);
        let Partition { width, height, .. } = canvas.syntax.grid.partition;
        if let Some(mut compensator) = Compensator::new(frame, top) {
            for (plane, samples) in Tree::Chroma.planes().zip(&mut canvas.planes) {
                compensator.move_chroma(&luma_grid, plane, samples);
                extend(samples, canvas.stride, (width, height));
            }
        }
        let halved = (shift != (0, 0))
            .then(|| halved(file.cpu, (luma, file.stride(0)), shift.1, canvas.stride, (width, height)));
        canvas.luma = halved.as_ref().map_or(luma, |plane| &plane.samples);
        canvas.syntax.luma = Some((&luma_grid, shift));
        paint(&mut canvas);
        let chroma_grid = canvas.syntax.grid;
        deblock::within_band(frame, Tree::Chroma, &chroma_grid, canvas.planes);
        deblock::within_band(frame, Tree::Luma, &luma_grid, [luma, &mut []]);
        vec![luma_grid, chroma_grid]
    }
}

impl<'a> Canvas<'a> {
    fn new(
        frame: &'a FrameSetup,
        tree: Tree,
        (top, rows): (usize, usize),
        planes: [&'a mut [i16]; 2],
    ) -> Self {
        let (file, plane) = (frame.file, tree as usize);
        let has_motion = tree == Tree::Luma && frame.references.is_some();
        let partition = Partition {
            width: file.geometry.plane_size(plane).0,
            height: rows.div_ceil(1 << file.geometry.shift(plane).1),
            smallest: file.block.unwrap_or(if has_motion { 2 * CELL } else { CELL }),
            largest: file.block.unwrap_or(UNIT),
            halvings: frame.header.halvings,
        };
        let syntax = Syntax {
            tree,
            grid: Grid::new(partition, has_motion, tree == Tree::Luma && frame.header.screen),
            luma: None,
            timing: frame.timing(top),
            members: file.synthesis.counts(),
            secondary: file.tools.secondary,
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

    #[inline]
    pub fn painted(&self) -> Painted<'_> {
        let Partition { width, height, .. } = self.syntax.grid.partition;
        let planes = [&*self.planes[0], &*self.planes[1]];
        Painted { planes, luma: self.luma, stride: self.stride, size: (width, height) }
    }

    /// The syntax, to code with, and the samples that it reads.
    #[inline]
    pub fn parted(&mut self) -> (&mut Syntax<'a>, Painted<'_>) {
        let Partition { width, height, .. } = self.syntax.grid.partition;
        let planes = [&*self.planes[0], &*self.planes[1]];
        (&mut self.syntax, Painted { planes, luma: self.luma, stride: self.stride, size: (width, height) })
    }
}

/// Fills the padding of a plane with its last column and row. The encoder's trials leave other
/// things there than the decoder has.
fn extend(samples: &mut [i16], stride: usize, (width, height): (usize, usize)) {
    for row in samples.chunks_exact_mut(stride).take(height) {
        let last = row[width - 1];
        row[width..].fill(last);
    }
    for start in (height * stride..samples.len()).step_by(stride) {
        samples.copy_within(start - stride..start, start);
    }
}

/// Luma, given with its stride, at the `size` of chroma that is halved across and `down` times down.
fn halved(cpu: Cpu, luma: (&[i16], usize), down: usize, stride: usize, size: (usize, usize)) -> Plane {
    let mut plane = Plane::new(stride, size.1.next_multiple_of(UNIT));
    for y in 0..size.1 {
        let rows = [y << down, (y << down) + down].map(|y| &luma.0[y * luma.1..][..2 * size.0]);
        resample::halve(cpu, rows, plane.row_mut(y));
    }
    extend(&mut plane.samples, stride, size);
    plane
}
