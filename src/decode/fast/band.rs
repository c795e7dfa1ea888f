//! Decodes one band, a stripe at a time, so that its samples never leave the cache.

use std::iter::Sum;

use super::residual::Residual;
use crate::Result;
use crate::dsp::cpu::on_cpu;
use crate::format::fast::blocks::Blocks;
use crate::format::fast::section::Part;
use crate::format::fast::steps::{BlockSteps, SCALE_BITS, SCALES};
use crate::picture::Plane;

/// The bits that bands took.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Bits {
    pub heads: usize,
    pub levels: usize,
}

impl Sum for Bits {
    fn sum<I: Iterator<Item = Self>>(all: I) -> Self {
        all.fold(Self::default(), |a, b| Self { heads: a.heads + b.heads, levels: a.levels + b.levels })
    }
}

/// Gives `take` the first row and the samples of each stripe. `stripe` is room for them.
pub(super) fn decode(
    residual: &Residual,
    band: usize,
    mut part: Part,
    stripe: &mut [Plane],
    take: &mut dyn FnMut(usize, &[Plane]),
) -> Result<Bits> {
    let grid = &residual.grid;
    let (mut blocks, mut heads) = (Blocks::new(grid, residual.key), 0);
    let mut steps = BlockSteps::new(grid);
    for rows in grid.stripes(band) {
        for strip in grid.strips(&rows) {
            let (plane, samples) = (strip.plane, &mut stripe[strip.plane].samples[strip.samples]);
            samples.fill(0);
            let (blocks, scan, start) = (&mut blocks[plane], &residual.scans[plane], part.position());
            if residual.block_steps && plane == 0 {
                steps.read(&mut part)?;
            }
            on_cpu!(residual.cpu, blocks.read_heads(&mut part, scan, samples))?;
            heads += part.position() - start;
            let scale = |block: usize| SCALES[steps.grade(plane, block)];
            on_cpu!(residual.cpu, blocks.read_levels(&mut part, scan, (scale, SCALE_BITS), samples))?;
            residual.invert(plane, samples);
        }
        take(rows.start, stripe);
    }
    Ok(Bits { heads, levels: part.position() - heads })
}
