//! Intra prediction: from a block's edges or, for chroma, from the luma (CfL and CCLM).

use crate::dsp::block::{self, Buffer};
use crate::dsp::cpu::Cpu;
use crate::dsp::edges::Edges;
use crate::dsp::from_luma::{self, SLOPE_BITS};
use crate::dsp::intra::{self, Mode};
use crate::format::adaptive::area::{Area, Partition};

/// Holds one block's edges, for any number of predictions.
pub(crate) struct Predictor {
    cpu: Cpu,
    area: Area,
    available: (usize, usize),
    /// One for each plane of the tree.
    edges: [Edges; 2],
    luma_edges: Edges,
    /// The mean of `luma_edges`, once they are gathered.
    luma_mean: Option<i16>,
    scratch: Box<Buffer<i16>>,
}

impl Predictor {
    pub fn new(cpu: Cpu) -> Self {
        let (area, available, edges, luma_edges) = Default::default();
        Self { cpu, area, available, edges, luma_edges, luma_mean: None, scratch: Buffer::new() }
    }

    /// Moves to an area of a tree's planes. A luma tree's second plane is empty.
    #[inline]
    pub fn gather(&mut self, planes: [&[i16]; 2], stride: usize, partition: &Partition, area: &Area) {
        let above = (area.width + usize::from(area.above_right)).min(partition.width - area.x);
        let left = (area.height + usize::from(area.below_left)).min(partition.height - area.y);
        let available = (if area.y > 0 { above } else { 0 }, if area.x > 0 { left } else { 0 });
        (self.area, self.available, self.luma_mean) = (*area, available, None);
        for (edges, plane) in self.edges.iter_mut().zip(planes).filter(|(_, plane)| !plane.is_empty()) {
            edges.gather((plane, stride), (area.x, area.y), (area.width, area.height), available);
        }
    }

    #[inline]
    pub fn intra(&mut self, mode: Mode, part: usize, block: &mut [i16]) {
        intra::predict(self.cpu, mode, &mut self.edges[part], self.area.width, block, &mut self.scratch.0);
    }

    /// The means along the edges of the luma, given with its stride, and of a chroma plane.
    #[inline]
    pub fn means(&mut self, luma: (&[i16], usize), part: usize) -> (i16, i16) {
        let Area { x, y, width, height, .. } = self.area;
        let luma_mean = self.luma_mean.get_or_insert_with(|| {
            self.luma_edges.gather(
                luma,
                (x, y),
                (width, height),
                (self.available.0.min(width), self.available.1.min(height)),
            );
            self.luma_edges.mean()
        });
        (*luma_mean, self.edges[part].mean())
    }

    /// Chroma from luma, with a slope in sixteenths or else the one that fits the edges.
    #[inline]
    pub fn cfl(&mut self, luma: (&[i16], usize), sixteenths: Option<i8>, part: usize, block: &mut [i16]) {
        let Area { x, y, width, height, .. } = self.area;
        let means = self.means(luma, part);
        let slope = match sixteenths {
            Some(sixteenths) => i16::from(sixteenths) << (SLOPE_BITS - 4),
            None => from_luma::fitted_slope(&self.luma_edges, &self.edges[part], means),
        };
        block::copy(width, height, (&luma.0[y * luma.1 + x..], luma.1), (block, width));
        from_luma::predict(self.cpu, block, means, slope);
    }
}
