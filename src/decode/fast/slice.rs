//! Decodes one slice, a stripe at a time, so that its samples never leave the cache.

use std::iter::Sum;

use super::residual::Residual;
use crate::Result;
use crate::dsp::cpu::on_cpu;
use crate::format::fast::blocks::Blocks;
use crate::format::fast::section::Part;
use crate::format::fast::steps::{BlockSteps, SCALE_BITS, SCALES};
use crate::picture::Plane;
use crate::tasks::cancel;

/// What slices were found to hold.
#[derive(Debug, Default)]
pub(super) struct Findings {
    pub head_bits: usize,
    pub level_bits: usize,
    /// For each luma block in turn, whether it has a residual. It is filled only for an audit.
    pub has_residual: Vec<bool>,
}

impl Sum for Findings {
    fn sum<I: Iterator<Item = Self>>(all: I) -> Self {
        all.fold(Self::default(), |mut sum, slice| {
            sum.head_bits += slice.head_bits;
            sum.level_bits += slice.level_bits;
            sum.has_residual.extend(slice.has_residual);
            sum
        })
    }
}

/// Gives `take` the first row and the samples of each stripe. `stripe` is room for them.
pub(super) fn decode(
    residual: &Residual,
    slice: usize,
    mut part: Part,
    stripe: &mut [Plane],
    take: &mut dyn FnMut(usize, &[Plane]),
) -> Result<Findings> {
    cancel::check()?;
    let grid = &residual.grid;
    let (mut blocks, mut heads) = (Blocks::new(grid, residual.key), 0);
    let (mut steps, mut has_residual) = (BlockSteps::new(grid), Vec::new());
    for rows in grid.stripes(slice) {
        for strip in grid.strips(&rows) {
            let (plane, samples) = (strip.plane, &mut stripe[strip.plane].samples[strip.samples]);
            samples.fill(0);
            let (blocks, scan, start) = (&mut blocks[plane], &residual.scans[plane], part.position());
            if residual.block_steps && plane == 0 {
                steps.read(&mut part, drop)?;
            }
            on_cpu!(residual.cpu, blocks.read_heads(&mut part, scan, samples, drop))?;
            heads += part.position() - start;
            if residual.is_audited && plane == 0 {
                has_residual.extend(blocks.have_levels());
            }
            let scale = |block: usize| SCALES[steps.delta_qp(plane, block)];
            on_cpu!(residual.cpu, blocks.read_levels(&mut part, scan, (scale, SCALE_BITS), samples, drop))?;
            residual.invert(plane, samples);
        }
        take(rows.start, stripe);
    }
    Ok(Findings { head_bits: heads, level_bits: part.position() - heads, has_residual })
}
