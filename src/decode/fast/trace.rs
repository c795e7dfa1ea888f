//! Reads a still picture's slices for what they say of single blocks.

use std::ops::Range;

use super::residual::Residual;
use super::{FastDecoder, key_part};
use crate::Result;
use crate::decode::trace::{CodedBlock, WORKING_UNIT};
use crate::format::Gop;
use crate::format::fast::blocks::{Blocks, Read};
use crate::format::fast::scan::{STEP_BITS, zigzag};
use crate::format::fast::section::Part;
use crate::format::fast::steps::{BlockSteps, SCALE_BITS, SCALES};
use crate::picture::Region;

impl FastDecoder {
    pub(in crate::decode) fn trace(&self, gop: &Gop, region: &Region) -> Result<Vec<CodedBlock>> {
        let (residual, sections, grid) = (self.residual(gop), self.sections(gop)?, &self.grid);
        let (mut found, mut stripe) = (Vec::new(), grid.stripe_planes());
        let rows_of =
            |slice: usize| -> Range<usize> { slice * grid.slice_rows..(slice + 1) * grid.slice_rows };
        for slice in (0..grid.slices()).filter(|&slice| region.has_rows(&rows_of(slice))) {
            let (blocks, steps) = (Blocks::new(grid, gop.key), BlockSteps::new(grid));
            let mut tracer = Tracer { residual: &residual, part: key_part(&sections, slice), blocks, steps };
            for rows in grid.stripes(slice) {
                for strip in grid.strips(&rows) {
                    let top = (rows.start >> grid.geometry.shift(strip.plane).1)
                        + strip.samples.start / grid.stride(strip.plane);
                    let blocks =
                        tracer.read(strip.plane, top, &mut stripe[strip.plane].samples[strip.samples])?;
                    let is_wanted = |block: &CodedBlock| {
                        region.touches(&Region::of(&grid.geometry, block.plane, block.area))
                    };
                    found.extend(blocks.into_iter().filter(is_wanted));
                }
            }
        }
        Ok(found)
    }
}

/// A slice that is being read.
struct Tracer<'a> {
    residual: &'a Residual,
    part: Part<'a>,
    blocks: Vec<Blocks>,
    steps: BlockSteps,
}

impl Tracer<'_> {
    /// The blocks of the next strip. A symbol that stands for a run of blocks is charged to the first.
    fn read(&mut self, plane: usize, top: usize, room: &mut [i16]) -> Result<Vec<CodedBlock>> {
        let (size, scan, mut position) =
            (self.residual.grid.size, &self.residual.scans[plane], self.part.position());
        let mut bits_to = |end: usize| (end - std::mem::replace(&mut position, end)) as f64;
        let mut step_bits = Vec::new();
        if self.residual.block_steps && plane == 0 {
            self.steps.read(&mut self.part, |end| step_bits.push(bits_to(end)))?;
        }
        let scale = |block: usize| SCALES[self.steps.delta_qp(plane, block)];
        let places: Vec<usize> =
            zigzag(size).into_iter().map(|(x, y)| usize::from(y) * size + usize::from(x)).collect();
        let blank = |number: usize| {
            let mut steps = vec![0.0; size * size];
            for (&place, position) in places.iter().zip(&scan.positions) {
                let scale = if place == 0 { SCALES[0] } else { scale(number) };
                steps[place] = f64::from(position.step) * f64::from(scale) * WORKING_UNIT
                    / f64::from(1 << (STEP_BITS + SCALE_BITS));
            }
            let mut block = CodedBlock::new(plane, [number * size, top, size, size], steps);
            block.charge("steps", step_bits.get(number).copied().unwrap_or(0.0));
            block
        };
        let mut found: Vec<CodedBlock> = (0..self.residual.grid.blocks(plane)).map(blank).collect();
        let mut note = |Read { left, index, value, end }: Read| {
            let (block, place) = (&mut found[left / size], places[index]);
            (block.levels[place], block.dequantised[place]) = (value, f64::from(value) * block.steps[place]);
            block.charge(if index == 0 { "block heads" } else { "coefficients" }, bits_to(end));
        };
        self.blocks[plane].read_heads(&mut self.part, scan, room, &mut note)?;
        self.blocks[plane].read_levels(&mut self.part, scan, (scale, SCALE_BITS), room, &mut note)?;
        Ok(found)
    }
}
