//! How a frame is cut up.
//!
//! A *strip* is one row of blocks of one plane. A *stripe* is the strips of every plane for the
//! same rows of the picture: one each, or two of luma where chroma is halved downwards. A *slice* is
//! consecutive stripes, and depends on no other slice.

use std::ops::Range;

use crate::dsp::strip::ALIGN;
use crate::format::Header;
use crate::picture::{Geometry, Plane};

/// A slice has about this many pixels, so that a small picture still has work for several threads.
const SLICE_PIXELS: usize = 1 << 16;

/// A slice's first stripe has no neighbours above; this keeps that a small share of a wide picture.
const LEAST_SLICE_ROWS: usize = 32;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Grid {
    pub geometry: Geometry,
    /// The side of a block.
    pub size: usize,
    pub slice_rows: usize,
    pub stripe_rows: usize,
}

/// A strip's plane, and its place among that plane's samples for a stripe.
pub(crate) struct Strip {
    pub plane: usize,
    pub samples: Range<usize>,
}

impl Grid {
    pub fn new(header: &Header) -> Self {
        let (geometry, size) = (header.geometry(), header.block.sides()[0]);
        let stripe_rows = size << geometry.shift(1).1;
        let rows =
            geometry.height.div_ceil(header.tools.slices.unwrap_or(geometry.pixels().div_ceil(SLICE_PIXELS)));
        Self {
            geometry,
            size,
            slice_rows: rows.max(LEAST_SLICE_ROWS).next_multiple_of(stripe_rows),
            stripe_rows,
        }
    }

    pub fn slices(&self) -> usize {
        self.geometry.height.div_ceil(self.slice_rows)
    }

    /// The rows of the picture in each stripe of a slice.
    pub fn stripes(&self, slice: usize) -> impl Iterator<Item = Range<usize>> + use<> {
        let (rows, end) = (self.stripe_rows, self.geometry.height.min((slice + 1) * self.slice_rows));
        (slice * self.slice_rows..end).step_by(rows).map(move |top| top..end.min(top + rows))
    }

    /// The strips of a stripe, in coding order.
    pub fn strips(&self, stripe: &Range<usize>) -> impl Iterator<Item = Strip> + use<'_> {
        let luma = (0..stripe.len().div_ceil(self.size)).map(|row| (0, row));
        luma.chain((1..self.geometry.planes()).map(|plane| (plane, 0))).map(|(plane, row)| {
            let length = self.size * self.stride(plane);
            Strip { plane, samples: row * length..(row + 1) * length }
        })
    }

    /// The blocks in a strip.
    pub fn blocks(&self, plane: usize) -> usize {
        self.geometry.plane_size(plane).0.div_ceil(self.size)
    }

    /// The length of a row in memory.
    pub fn stride(&self, plane: usize) -> usize {
        (self.blocks(plane) * self.size).next_multiple_of(ALIGN)
    }

    /// The samples that a plane has in memory for `rows` rows of the picture.
    pub fn samples(&self, plane: usize, rows: usize) -> usize {
        self.stride(plane) * (rows >> self.geometry.shift(plane).1)
    }

    pub fn stripe_planes(&self) -> Vec<Plane> {
        self.planes(self.stripe_rows)
    }

    pub fn frame_planes(&self) -> Vec<Plane> {
        self.planes(self.geometry.height.next_multiple_of(self.stripe_rows))
    }

    /// For each group of `rows` rows of the picture, its samples in every plane of a frame.
    pub fn split<'a>(&self, frame: &'a mut [Plane], rows: usize) -> Vec<Vec<&'a mut [i16]>> {
        let mut groups: Vec<_> = (0..self.geometry.height.div_ceil(rows)).map(|_| Vec::new()).collect();
        for (index, plane) in frame.iter_mut().enumerate() {
            let chunks = plane.samples.chunks_mut(self.samples(index, rows));
            groups.iter_mut().zip(chunks).for_each(|(group, chunk)| group.push(chunk));
        }
        groups
    }

    /// The low bits that coefficients give up to fit 16 bits. One can be `size` times a sample,
    /// and a sample of a difference between frames twice as large as any other.
    pub fn headroom(&self, key: bool) -> u32 {
        (self.size << usize::from(!key)).next_power_of_two().ilog2().saturating_sub(3)
    }

    /// Room for that many rows of the picture.
    pub fn planes(&self, rows: usize) -> Vec<Plane> {
        let plane = |plane| Plane::new(self.stride(plane), rows >> self.geometry.shift(plane).1);
        (0..self.geometry.planes()).map(plane).collect()
    }
}
