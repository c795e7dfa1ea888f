//! One block's residual on its way to coefficients, and what it is likely to cost.
//!
//! Every cost in the search is in bits: `rate + distortion / lambda`. The constants here were chosen
//! one at a time for the least BD-rate on the training pictures, which
//! `codec compare --effort normal --transform auto` measures.

use crate::decode::adaptive::bases::Bases;
use crate::decode::adaptive::file::FileSetup;
use crate::decode::adaptive::residual::half_step;
use crate::dsp::block::{self, Buffer};
use crate::dsp::estimate::{last_above, log_energy};
use crate::dsp::transform::{forward, headroom};
use crate::format::UNIT_WEIGHT;
use crate::format::adaptive::area::Area;
use crate::format::adaptive::block::STEP_RANGE;
use crate::format::adaptive::scan::Scan;

/// A bit is worth this much squared error, in half steps.
const LAMBDA: f32 = 0.28;
/// The estimate counts a small coefficient as this many times its distortion,
const SMALL_WEIGHT: f32 = 1.35;
/// a large one as this many bits for each doubling of its square,
const LOG_WEIGHT: f32 = 0.75;
/// and the scan as this many bits for each root of a place
const REACH_WEIGHT: f32 = 0.5;
/// that it takes to reach all coefficients of this many half steps.
const LARGE: f32 = 2.0;
/// A residual that costs less than this uncoded cannot pay for one coefficient.
pub(super) const NEGLIGIBLE: f32 = 4.0;
/// A block keeps the expected step within this many quarter octaves of its ideal one.
const STICKINESS: f32 = 1.5;

/// What errors cost in one block.
#[derive(Clone, Copy, Default)]
pub(super) struct Price {
    /// The block's step, in quarter octaves from its plane's.
    pub step: i8,
    /// In working samples.
    pub half_step: f32,
    /// The bits that a squared error of one working sample is worth.
    pub distortion: f32,
    /// What the estimate multiplies coefficients by.
    pub scale: f32,
}

impl Price {
    /// For a plane with this step, where errors weigh `importance` times as much as usual. A step
    /// near enough to the `expected` one is not worth coding.
    pub fn new(plane_step: u32, importance: f32, expected: Option<i8>) -> Self {
        let range = STEP_RANGE as f32;
        let ideal = (-2.0 * libm::log2f(importance)).clamp(-range, range);
        let step = expected
            .filter(|&step| (ideal - f32::from(step)).abs() < STICKINESS)
            .unwrap_or(libm::roundf(ideal) as i8);
        let usual = half_step(plane_step, 0) as f32 / 64.0;
        let distortion = importance / (LAMBDA * usual * usual);
        let scale = (distortion * SMALL_WEIGHT / LOG_WEIGHT).sqrt();
        Self { step, half_step: half_step(plane_step, step) as f32 / 64.0, distortion, scale }
    }
}

/// Holds one area's source, one residual of it, and that residual's coefficients.
pub(super) struct Analyser<'a> {
    file: &'a FileSetup,
    bases: &'a Bases,
    area: Area,
    pub price: Price,
    weights: Option<&'a [u16]>,
    ordinals: &'static [i32],
    sources: [Box<Buffer<i16>>; 2],
    residual: Box<Buffer<i16>>,
    headroom: u32,
    coefficients: Box<Buffer<i32>>,
}

impl<'a> Analyser<'a> {
    pub fn new(file: &'a FileSetup, bases: &'a Bases) -> Self {
        let (area, price, sources) = (Area::default(), Price::default(), [Buffer::new(), Buffer::new()]);
        Self {
            file,
            bases,
            area,
            price,
            weights: None,
            ordinals: &[],
            sources,
            residual: Buffer::new(),
            headroom: 0,
            coefficients: Buffer::new(),
        }
    }

    /// Moves to an area of a tree's source planes. A luma tree's second plane is empty.
    #[inline]
    pub fn load(&mut self, planes: [&[i16]; 2], stride: usize, area: &Area, price: Price) {
        (self.area, self.price, self.ordinals) = (*area, price, &Scan::of(area).ordinals);
        self.weights = self.file.weights(usize::from(!planes[1].is_empty()), area);
        for (source, plane) in self.sources.iter_mut().zip(planes).filter(|(_, plane)| !plane.is_empty()) {
            block::copy(
                area.width,
                area.height,
                (&plane[area.y * stride + area.x..], stride),
                (&mut source.0, area.width),
            );
        }
    }

    #[inline]
    pub fn source(&self, part: usize) -> &[i16] {
        &self.sources[part].0[..self.area.samples()]
    }

    #[inline]
    pub fn coefficients(&self) -> &[i32] {
        &self.coefficients.0[..self.area.samples()]
    }

    /// Takes a prediction from the source, and returns the cost of leaving the residual uncoded.
    #[inline]
    pub fn subtract(&mut self, part: usize, prediction: &Buffer<i16>) -> f32 {
        let count = self.area.samples();
        let source = &self.sources[part].0[..count];
        let energy =
            block::subtract(self.file.cpu, source, &prediction.0[..count], &mut self.residual.0[..count]);
        self.headroom = headroom(energy);
        if self.weights.is_none() {
            return energy as f32 * self.price.distortion;
        }
        self.transform([0; 2]);
        self.coefficients().iter().map(|&c| c as f32 * c as f32).sum::<f32>() * self.price.distortion
    }

    /// Transforms the residual. Quantiser weights are divided out, so that they weigh errors too.
    #[inline]
    pub fn transform(&mut self, matrices: [u8; 2]) {
        let (across, down) = self.bases.pair(&self.area, matrices);
        forward(self.file.cpu, across, down, &self.residual.0, self.headroom, &mut self.coefficients.0);
        for (coefficient, &weight) in self.coefficients.0.iter_mut().zip(self.weights.unwrap_or_default()) {
            *coefficient = (*coefficient as f32 * f32::from(UNIT_WEIGHT) / f32::from(weight)) as i32;
        }
    }

    /// Transforms the residual. Returns its estimated cost, and how much of the scan it would need.
    #[inline]
    pub fn estimate(&mut self, matrices: [u8; 2]) -> (f32, usize) {
        self.transform(matrices);
        let threshold = (LARGE * self.price.half_step) as i32;
        let (logarithms, reach) =
            log_energy(self.file.cpu, self.coefficients(), self.price.scale, self.ordinals, threshold);
        (LOG_WEIGHT * logarithms + REACH_WEIGHT * (reach as f32).sqrt(), reach)
    }

    /// The estimated cost of a prediction's residual, with the first matrix or left uncoded.
    #[inline]
    pub fn estimate_prediction(&mut self, part: usize, prediction: &Buffer<i16>) -> f32 {
        let uncoded = self.subtract(part, prediction);
        if uncoded < NEGLIGIBLE { uncoded * SMALL_WEIGHT } else { self.estimate([0; 2]).0 }
    }

    /// How much of the scan it takes to reach every coefficient of more than so many half steps.
    #[inline]
    pub fn reach(&self, half_steps: f32) -> usize {
        last_above(
            self.file.cpu,
            self.coefficients(),
            self.ordinals,
            (half_steps * self.price.half_step) as i32,
        )
    }
}
