//! A frame's slices as they are reconstructed and deblocked, in any order and on any thread.
//!
//! Each slice has a buffer. With fewer buffers than slices they take turns, and memory does not grow
//! with the picture's height.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};

use super::deblock;
use super::frame::FrameSetup;
use super::slice::Slice;
use crate::dsp::pages::prefer_huge;
use crate::format::adaptive::grid::Grid;
use crate::format::adaptive::vector::Motion;
use crate::tasks;

/// In bytes.
const CACHE_LINE: usize = 64;

pub(crate) struct Slices<'a> {
    pub frame: &'a FrameSetup<'a>,
    /// The first luma row of each slice, and the frame's height.
    borders: Vec<usize>,
    buffers: Vec<RwLock<SliceBuffer<'a>>>,
    /// For each border between slices, whether one of the two is reconstructed.
    half_done: Vec<AtomicBool>,
    /// Only the borders between these slices are deblocked.
    pub(super) wanted: Range<usize>,
}

/// Holds one slice.
pub(super) struct SliceBuffer<'a> {
    /// Its first row of luma.
    pub top: usize,
    /// The last two are empty for grey.
    pub planes: [&'a mut [i16]; 3],
    grids: Vec<Grid>,
}

impl<'a> Slices<'a> {
    /// With a buffer for every slice. `memory` is empty, and gets them all in one piece.
    pub fn new(frame: &'a FrameSetup, memory: &'a mut Vec<i16>) -> Self {
        Self::taking_turns(frame, usize::MAX, memory)
    }

    /// With at most so many buffers, two at least. A slice then overwrites the one that many before it.
    pub(super) fn taking_turns(frame: &'a FrameSetup, most: usize, memory: &'a mut Vec<i16>) -> Self {
        let borders = frame.header.borders(&frame.file.geometry, frame.file.tools);
        let heights: Vec<usize> = borders.array_windows().map(|[top, bottom]| bottom - top).collect();
        let count = heights.len().min(most);
        let room =
            |buffer: usize| lengths(frame, heights[buffer..].iter().step_by(count).fold(0, |a, &b| a.max(b)));
        *memory = vec![0; (0..count).flat_map(room).sum::<usize>() + CACHE_LINE];
        prefer_huge(memory);
        let misaligned = memory.as_ptr().align_offset(CACHE_LINE).min(CACHE_LINE);
        let mut rest = &mut memory[misaligned..];
        let buffer = |buffer: usize| {
            let planes = room(buffer).map(|length| rest.split_off_mut(..length).unwrap_or_default());
            RwLock::new(SliceBuffer { top: 0, planes, grids: Vec::new() })
        };
        let half_done = heights[1..].iter().map(|_| AtomicBool::new(false)).collect();
        Self {
            frame,
            buffers: (0..count).map(buffer).collect(),
            wanted: 0..heights.len(),
            borders,
            half_done,
        }
    }

    /// Has `reconstruct` fill in every slice, in parallel. What it returns beside the grids is passed on.
    pub fn reconstruct_all<T: Send>(&self, reconstruct: impl Fn(Slice) -> (Vec<Grid>, T) + Sync) -> Vec<T> {
        tasks::map(0..self.count(), |number| self.reconstruct(number, &reconstruct))
    }

    pub fn count(&self) -> usize {
        self.borders.len() - 1
    }

    /// Has `reconstruct` fill in one slice, and deblocks each of its borders whose other side is reconstructed.
    pub(super) fn reconstruct<T>(
        &self,
        number: usize,
        reconstruct: impl FnOnce(Slice) -> (Vec<Grid>, T),
    ) -> T {
        let (top, rows) = (self.borders[number], self.borders[number + 1] - self.borders[number]);
        let mut buffer = self.write(number);
        let (grids, result) =
            reconstruct(Slice { number, top, rows, planes: self.own(number, &mut buffer.planes) });
        (buffer.top, buffer.grids) = (top, grids);
        drop(buffer);
        for upper in number.saturating_sub(1).max(self.wanted.start)..(number + 1).min(self.wanted.end - 1) {
            if self.half_done[upper].swap(true, Ordering::AcqRel) {
                let (above, below) = (&mut *self.write(upper), &mut *self.write(upper + 1));
                let planes = [self.own(upper, &mut above.planes), self.own(upper + 1, &mut below.planes)];
                deblock::between_slices(self.frame, [&above.grids, &below.grids], planes);
            }
        }
        result
    }

    /// The motion of the whole frame, which has a buffer for every slice.
    pub fn motion(&self) -> Vec<Motion> {
        let mut motion = Vec::new();
        (0..self.buffers.len()).for_each(|slice| motion.extend_from_slice(&self.read(slice).grids[0].motion));
        motion
    }

    /// The slices that have any of these rows of luma.
    pub(super) fn holding(&self, rows: Range<usize>) -> Range<usize> {
        let inner = &self.borders[1..self.borders.len() - 1];
        let slice_of = |row: usize| inner.partition_point(|&border| border <= row);
        slice_of(rows.start)..slice_of(rows.end - 1) + 1
    }

    /// Whoever holds two slices takes the upper one first.
    pub(super) fn read(&self, slice: usize) -> RwLockReadGuard<'_, SliceBuffer<'a>> {
        self.buffers[slice % self.buffers.len()].read().unwrap_or_else(PoisonError::into_inner)
    }

    fn write(&self, slice: usize) -> RwLockWriteGuard<'_, SliceBuffer<'a>> {
        self.buffers[slice % self.buffers.len()].write().unwrap_or_else(PoisonError::into_inner)
    }

    /// The part of a buffer's planes that a slice fills.
    fn own<'b>(&self, slice: usize, planes: &'b mut [&mut [i16]; 3]) -> [&'b mut [i16]; 3] {
        let ([a, b, c], [x, y, z]) =
            (planes, lengths(self.frame, self.borders[slice + 1] - self.borders[slice]));
        [&mut a[..x], &mut b[..y], &mut c[..z]]
    }
}

/// As [`Slices::reconstruct_all`], for a frame whose samples are not read again. No slice outlives its task.
pub(crate) fn reconstruct_and_drop<T: Send>(
    frame: &FrameSetup,
    reconstruct: impl Fn(Slice) -> (Vec<Grid>, T) + Sync,
) -> Vec<T> {
    let borders = frame.header.borders(&frame.file.geometry, frame.file.tools);
    tasks::map(borders.array_windows().enumerate(), |(number, &[top, bottom])| {
        let mut planes = lengths(frame, bottom - top).map(|length| vec![0; length]);
        planes.iter_mut().for_each(|plane| prefer_huge(plane));
        reconstruct(Slice {
            number,
            top,
            rows: bottom - top,
            planes: planes.each_mut().map(Vec::as_mut_slice),
        })
        .1
    })
}

/// The samples of each plane in a slice of so many luma rows.
fn lengths(frame: &FrameSetup, rows: usize) -> [usize; 3] {
    let file = frame.file;
    [0, 1, 2].map(|plane| {
        if plane < file.geometry.planes() { file.padded_rows(plane, rows) * file.stride(plane) } else { 0 }
    })
}
