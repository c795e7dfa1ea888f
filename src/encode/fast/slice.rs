//! Codes one slice, a stripe at a time, so that its samples never leave the cache.

use std::ops::Range;

use std::sync::Mutex;

use super::masking::Masking;
use super::quantise::{Quantiser, Rule};
use crate::decode::fast::residual::Residual;
use crate::dsp::colour::load_rows;
use crate::dsp::cpu::on_cpu;
use crate::dsp::strip::StripTransform;
use crate::encode::rows::{ReadRows, read_picture};
use crate::encode::vision::Vision;
use crate::format::fast::blocks::Blocks;
use crate::format::fast::tokens::Tokens;
use crate::matrix::FixedPoint;
use crate::picture::{Geometry, Plane};
use crate::tasks::lock;
use crate::{Picture, Result, Rounding};

/// Stripes are read together until they have so many pixels. A call for fewer would take longer than coding them.
const LEAST_READ: usize = 1 << 14;

/// Where a frame's samples come from.
#[derive(Clone, Copy)]
pub(crate) enum FrameInput<'a> {
    Picture(&'a Picture),
    Rows(ReadRows<'a>),
}

/// The memory that a slice is worked on in.
struct Scratch {
    stripe: Vec<Plane>,
    /// The rows that were last read, and the number of their first.
    stored: Option<(usize, Picture)>,
    masks: Vec<u64>,
    rebuilt: Vec<i16>,
}

/// What every slice of a GOP is coded with.
pub(super) struct SliceCoder {
    residual: Residual,
    vision: Option<Vision>,
    forward: StripTransform,
    quantisers: Vec<Quantiser>,
    /// Buffers that are free for reuse. Fresh memory costs a page fault for every 4 kB.
    scratch: Mutex<Vec<Scratch>>,
    tokens: Mutex<Vec<Tokens>>,
}

impl SliceCoder {
    pub fn new(
        residual: Residual,
        analysis: &FixedPoint,
        vision: Option<Vision>,
        rounding: Option<Rounding>,
    ) -> Self {
        let Residual { grid, key, ref scans, .. } = residual;
        let fitted = || Rule::fitted(key, vision.map_or(0.0, |vision| vision.texture));
        let rule = rounding.map_or_else(fitted, Rule::plain);
        let quantisers = scans.iter().map(|scan| Quantiser::new(scan, grid.size, rule)).collect();
        Self {
            forward: StripTransform::forward(analysis, grid.headroom(key)),
            quantisers,
            vision,
            residual,
            scratch: Mutex::default(),
            tokens: Mutex::default(),
        }
    }

    /// Takes back the memory of slices that have been written.
    pub fn recycle(&self, slices: Vec<Tokens>) {
        slices.into_iter().for_each(|tokens| lock(&self.tokens).push(tokens));
    }

    /// `frame` is empty, or this slice of each plane: its prediction, and then its reconstruction.
    pub fn code(&self, source: FrameInput, slice: usize, frame: &mut [&mut [i16]]) -> Result<Tokens> {
        let Residual { cpu, ref grid, key, .. } = self.residual;
        let fresh = || Scratch { stripe: grid.stripe_planes(), stored: None, masks: vec![], rebuilt: vec![] };
        let (scratch, tokens) = (lock(&self.scratch).pop(), lock(&self.tokens).pop());
        let mut scratch = scratch.unwrap_or_else(fresh);
        let expected = if key { grid.slice_rows * grid.geometry.width } else { 0 };
        let mut tokens = tokens.unwrap_or_else(|| Tokens::with_room(expected));
        tokens.clear();
        let mut blocks = Blocks::new(grid, key);
        let mut masking = self
            .vision
            .as_ref()
            .filter(|_| self.residual.block_steps)
            .map(|vision| Masking::new(cpu, grid, vision));
        let top = slice * grid.slice_rows;
        for rows in grid.stripes(slice) {
            self.load(source, (top, &rows), &mut scratch)?;
            for strip in grid.strips(&rows) {
                let (plane, quantiser) = (strip.plane, &self.quantisers[strip.plane]);
                let stripe_start = grid.samples(plane, rows.start % grid.slice_rows);
                let target =
                    frame.get_mut(plane).map(|slice| &mut slice[stripe_start..][strip.samples.clone()]);
                let samples = &mut scratch.stripe[plane].samples[strip.samples];
                if let (Some(prediction), false) = (&target, key) {
                    on_cpu!(cpu, subtract(samples, prediction));
                }
                self.forward.apply(cpu, samples, grid.blocks(plane));
                if let Some(masking) = &mut masking {
                    masking.apply(plane, samples, &mut tokens);
                }

                scratch.masks.resize(grid.blocks(plane) * quantiser.words(), 0);
                let output = (&mut blocks[plane], &mut tokens);
                let Some(target) = target else {
                    quantiser.write(cpu, samples, &mut scratch.masks, output, None);
                    continue;
                };
                scratch.rebuilt.clear();
                scratch.rebuilt.resize(samples.len(), 0);
                quantiser.write(cpu, samples, &mut scratch.masks, output, Some(&mut scratch.rebuilt));
                self.residual.invert(plane, &mut scratch.rebuilt);
                self.residual.add(&scratch.rebuilt, target);
            }
        }
        lock(&self.scratch).push(scratch);
        Ok(tokens)
    }

    /// Puts a stripe's `rows` into `scratch`, in the order of the slice that starts at `top`.
    fn load(
        &self,
        source: FrameInput,
        (top, rows): (usize, &Range<usize>),
        scratch: &mut Scratch,
    ) -> Result<()> {
        let Residual { cpu, ref grid, .. } = self.residual;
        let (first, picture) = match source {
            FrameInput::Picture(picture) => (0, picture),
            FrameInput::Rows(read) => {
                let together = LEAST_READ.div_ceil(grid.geometry.width).next_multiple_of(grid.stripe_rows);
                let stored = match scratch.stored.take() {
                    Some(stored) if !(rows.start - top).is_multiple_of(together) => stored,
                    spent => {
                        let end = grid.geometry.height.min(top + grid.slice_rows).min(rows.start + together);
                        let geometry = Geometry { height: end - rows.start, ..grid.geometry };
                        (
                            rows.start,
                            read_picture(read, &geometry, rows.start, spent.map(|(_, picture)| picture))?,
                        )
                    }
                };
                let (first, picture) = scratch.stored.insert(stored);
                (*first, &*picture)
            }
        };
        let geometry = Geometry { height: picture.height(), ..grid.geometry };
        load_rows(cpu, &geometry, picture, rows.start - first, &mut scratch.stripe);
        Ok(())
    }
}

#[inline(always)]
fn subtract(samples: &mut [i16], prediction: &[i16]) {
    samples.iter_mut().zip(prediction).for_each(|(sample, predicted)| *sample -= predicted);
}
