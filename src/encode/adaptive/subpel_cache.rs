//! The references around one CTU at every quarter of a sample, interpolated when first asked for. The
//! search comes by the same places many times, with blocks of every size.

use crate::decode::adaptive::compensate::Fetcher;
use crate::dsp::block::{self, Buffer};
use crate::dsp::cpu::Cpu;
use crate::dsp::interpolate::Interpolator;
use crate::format::adaptive::area::{Area, CTU_SIZE};
use crate::format::adaptive::vector::Vector;

/// The side of a window, and of the tiles that it is filled by. A row of tiles is a byte of flags.
const WINDOW: usize = 2 * CTU_SIZE;
const TILE: usize = WINDOW / 8;
/// Rows a power of two apart would crowd each other out of the cache.
const STRIDE: usize = WINDOW + 16;

#[derive(Default)]
struct Window {
    filled: u64,
    samples: Vec<i16>,
}

pub(super) struct SubpelCache {
    cpu: Cpu,
    /// For each reference, the top left of its windows.
    corners: [(isize, isize); 2],
    windows: [[Window; 16]; 2],
    interpolator: Interpolator,
    /// For blocks outside the windows, from each reference.
    spare: [Box<Buffer<i16>>; 2],
}

impl SubpelCache {
    pub fn new(cpu: Cpu) -> Self {
        let (corners, windows, interpolator) = Default::default();
        Self { cpu, corners, windows, interpolator, spare: [Buffer::new(), Buffer::new()] }
    }

    /// Moves to where these vectors take a CTU.
    pub fn centre(&mut self, from: &Fetcher, ctu: &Area, vectors: [Vector; 2]) {
        let margin = (WINDOW - CTU_SIZE) as isize / 2;
        let corner = |(x, y): (isize, isize)| ((x >> 3) - margin, (y >> 3) - margin);
        self.corners = vectors.map(|vector| corner(from.position(0, ctu, vector)));
        self.windows.as_flattened_mut().iter_mut().for_each(|window| window.filled = 0);
    }

    /// The luma of an area in one reference, with its stride.
    #[inline]
    pub fn moved<'a>(
        &'a mut self,
        from: &Fetcher<'a>,
        list: usize,
        area: &Area,
        vector: Vector,
    ) -> (&'a [i16], usize) {
        let (surface, (x, y)) = (from.surface(list, 0), from.position(0, area, vector));
        let whole = surface.inside((x >> 3, y >> 3), (area.width, area.height)).filter(|_| (x | y) & 7 == 0);
        if let Some(samples) = whole {
            return (samples, surface.stride);
        }
        let corner = self.corners[list];
        let (left, top) = (((x >> 3) - corner.0) as usize, ((y >> 3) - corner.1) as usize);
        // Many CTUs are never split, and so would not come back.
        if left > WINDOW - area.width || top > WINDOW - area.height || area.samples() == CTU_SIZE * CTU_SIZE {
            let spare = &mut self.spare[list].0[..area.samples()];
            self.interpolator.fetch(self.cpu, &surface, (x, y), area.width, spare);
            return (spare, area.width);
        }
        let window = &mut self.windows[list][(2 * (y & 6) + (x & 6) / 2) as usize];
        let span = |start: usize, side: usize, bits: usize| {
            u64::MAX >> (64 - bits * ((start + side - 1) / TILE + 1)) & u64::MAX << (bits * (start / TILE))
        };
        let wanted = (span(left, area.width, 1) * 0x0101_0101_0101_0101) & span(top, area.height, 8);
        let mut missing = wanted & !window.filled;
        window.filled |= wanted;
        while missing != 0 {
            let (tile, block) = (missing.trailing_zeros() as usize, &mut self.spare[list].0[..TILE * TILE]);
            let (left, top) = (tile % 8 * TILE, tile / 8 * TILE);
            let place = (8 * (corner.0 + left as isize) + (x & 7), 8 * (corner.1 + top as isize) + (y & 7));
            self.interpolator.fetch(self.cpu, &surface, place, TILE, block);
            window.samples.resize(WINDOW * STRIDE, 0);
            block::copy(TILE, TILE, (block, TILE), (&mut window.samples[top * STRIDE + left..], STRIDE));
            missing &= missing - 1;
        }
        (&window.samples[top * STRIDE + left..], STRIDE)
    }
}
