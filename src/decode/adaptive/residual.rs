//! From levels to samples: steps, dequantisation and the inverse transforms.

use super::file::{FileSetup, StepWeights};
use super::lfnst::{Corner, LARGEST};
use crate::dsp::block::Buffer;
use crate::dsp::transform::{headroom, inverse};
use crate::format::adaptive::block::{Block, Coefficient, Residual, Tree};
use crate::format::adaptive::scan::{Place, Scan};
use crate::format::adaptive::secondary::Class;
use crate::format::{UNIT_WEIGHT, curves};

/// `2^(i / 8)` in 4096ths.
const EIGHTHS: [u64; 8] = [4096, 4467, 4871, 5312, 5793, 6317, 6889, 7512];

/// A step some eighths of an octave coarser. Steps count 64ths of a working sample.
#[inline]
pub(crate) fn coarser(step: u32, eighths: i32) -> u32 {
    let scaled = (u64::from(step) * EIGHTHS[eighths as usize % 8]) << 8 >> (8 - (eighths >> 3));
    (scaled >> 12).clamp(128, 1 << 21) as u32
}

/// The distance between the values of both quantisers together, for a block of a plane with this
/// step. At 5/8 of the step, the error is about that of a plain quantiser with the whole step.
#[inline]
pub(crate) fn half_step(plane_step: u32, block_step: i8) -> u32 {
    coarser(plane_step, 2 * i32::from(block_step)) * 5 / 8
}

/// The size of a value, in 4096ths of a working sample.
#[inline(always)]
fn unweighted(value: i32, half_step: u64) -> u64 {
    u64::from(Coefficient::sixty_fourths(value.unsigned_abs())) * half_step
}

/// One residual's levels, and what turns them into coefficients.
struct Scaling<'a> {
    coded: &'a [Coefficient],
    places: &'a [Place],
    weights: StepWeights<'a>,
    half_step: u64,
    headroom: u32,
}

impl Scaling<'_> {
    /// Writes the coefficients, and returns their sum of squares and how many columns and rows they span.
    #[inline(never)]
    fn fill(&self, coefficients: &mut Buffer<i16>) -> (u64, (usize, usize)) {
        let weighted = |exact: u64, weight: u16| exact * u64::from(weight) / u64::from(UNIT_WEIGHT);
        match self.weights {
            StepWeights::Flat => self.fill_with(coefficients, |exact, _| exact),
            StepWeights::Table(table, _) => {
                self.fill_with(coefficients, |exact, place| weighted(exact, table[usize::from(place.raster)]))
            }
            StepWeights::Curve(curve, [across, down]) => self.fill_with(coefficients, |exact, place| {
                weighted(
                    exact,
                    curves::weight(curve, across[usize::from(place.x)], down[usize::from(place.y)]),
                )
            }),
        }
    }

    #[inline(always)]
    fn fill_with(
        &self,
        coefficients: &mut Buffer<i16>,
        weigh: impl Fn(u64, Place) -> u64,
    ) -> (u64, (usize, usize)) {
        let (mut energy, mut extent, shift) = (0, (0, 0), 12 + self.headroom);
        for &Coefficient { index, value } in self.coded {
            let place = self.places[index as usize];
            let exact = weigh(unweighted(value, self.half_step), place);
            let size = ((exact + (1 << (shift - 1))) >> shift).min(LARGEST as u64);
            energy += size * size;
            extent = (extent.0.max(place.x), extent.1.max(place.y));
            let (size, sign) = (size.min(32767) as i16, (value >> 31) as i16);
            coefficients.0[usize::from(place.raster) % 4096] = (size ^ sign) - sign;
        }
        (energy, (usize::from(extent.0) + 1, usize::from(extent.1) + 1))
    }
}

/// Scratch memory for rebuilding residuals.
pub(crate) struct Synthesiser {
    /// All zero between calls.
    coefficients: Box<Buffer<i16>>,
    samples: Box<Buffer<i16>>,
    /// With a secondary transform: the values that it takes, with their places, and the other coefficients.
    turned: Vec<(usize, i32)>,
    rest: Vec<Coefficient>,
}

impl Synthesiser {
    pub fn new() -> Self {
        Self { coefficients: Buffer::new(), samples: Buffer::new(), turned: Vec::new(), rest: Vec::new() }
    }

    /// The residual of one of a block's planes.
    #[inline]
    pub fn residual(
        &mut self,
        file: &FileSetup,
        block: &Block,
        plane: usize,
        plane_step: u32,
        coded: &[Coefficient],
    ) -> &[i16] {
        let (area, places) = (&block.area, &Scan::of(&block.area).places);
        let Residual { matrices: members, kernel, .. } = block.residuals[plane / 2];
        let (half_step, weights) =
            (u64::from(half_step(plane_step, block.step)), file.weights(plane, area, members));
        let kernel =
            kernel.and_then(|kernel| Some((Class::of(Tree::of(plane), area, &block.prediction)?, kernel)));
        let corner = kernel.map(|kernel| {
            self.part(kernel.0, coded, places, half_step);
            Corner::new(file.cpu, kernel, &self.turned, weights)
        });
        let coded = if corner.is_some() { &self.rest } else { coded };
        let mut scaling = Scaling { coded, places, weights, half_step, headroom: 0 };
        let (energy, mut extent) = scaling.fill(&mut self.coefficients);
        scaling.headroom = headroom(energy + corner.as_ref().map_or(0, |corner| corner.energy(file.cpu)));
        if scaling.headroom > 0 {
            scaling.fill(&mut self.coefficients);
        }
        if let Some(corner) = &corner {
            corner.put(scaling.headroom, &mut self.coefficients.0, area.width);
            extent = (extent.0.max(corner.extent.0), extent.1.max(corner.extent.1));
        }
        let (across, down) = file.synthesis.pair(area, members);
        inverse(file.cpu, across, down, &self.coefficients.0, scaling.headroom, extent, &mut self.samples.0);
        self.coefficients.0[..extent.1 * area.width].fill(0);
        &self.samples.0
    }

    /// Parts the values that a class's kernels take from the rest.
    #[inline]
    fn part(&mut self, class: Class, coded: &[Coefficient], places: &[Place], half_step: u64) {
        let (columns, rows) = class.extent();
        self.turned.clear();
        self.rest.clear();
        for &coefficient @ Coefficient { index, value } in coded {
            let (x, y) = (usize::from(places[index as usize].x), usize::from(places[index as usize].y));
            if x < columns && y < rows {
                let size = ((unweighted(value, half_step) + (1 << 11)) >> 12).min(LARGEST as u64) as i32;
                self.turned.push((class.place(x, y), size * value.signum()));
            } else {
                self.rest.push(coefficient);
            }
        }
    }
}
