//! The forward transform of one block's residual, and a quick estimate of its rate-distortion cost. That estimate
//! shortlists modes, as SATD does in other encoders, but with the block's real transform.
//!
//! Every cost in the search is in bits: `rate + distortion / lambda`. The constants here were chosen
//! one at a time for the least BD-rate on the training pictures, which
//! `codec compare --effort normal --transform auto` measures.

use super::lambda::{Lambda, SMALL_WEIGHT};
use super::lfnst::Corners;
use super::weighting::Weighting;
use crate::decode::adaptive::bases::Bases;
use crate::decode::adaptive::file::FileSetup;
use crate::dsp::block::{self, Buffer};
use crate::dsp::estimate::{last_above, weigh};
use crate::dsp::template::{SEEN, Spectrum};
use crate::dsp::transform::{forward, headroom};
use crate::format::adaptive::area::Area;
use crate::format::adaptive::block::Residual;
use crate::format::adaptive::scan::Scan;
use crate::format::adaptive::secondary::Class;
use crate::format::adaptive::vector::Motion;
use crate::matrix::secondary::KERNELS;

/// The estimate puts the end of block (EOB) at the last coefficient of this many half steps.
const LARGE: f32 = 2.0;
/// A residual that costs less than this uncoded cannot pay for one coefficient.
pub(super) const NEGLIGIBLE: f32 = 4.0;

/// Holds one area's source, one residual of it, and that residual's coefficients.
pub(super) struct Analyser<'a> {
    file: &'a FileSetup,
    bases: &'a Bases,
    area: Area,
    pub lambda: Lambda,
    /// `None` if all weights are one.
    weighting: Option<&'a Weighting>,
    /// The first plane of the tree, and the plane of the residual.
    planes: (usize, usize),
    /// The motion that left the residual, if it has been [`remember`](Self::remember)ed, and its cost uncoded.
    motion: Option<Motion>,
    uncoded: f32,
    /// The matrices that `coefficients` are for, if they are those of the residual, and the kernel after them.
    transformed: Option<[u8; 2]>,
    kernel: Option<u8>,
    corners: Corners,
    /// The cost of dropping all of `coefficients`, if they are weighted.
    weighted: f32,
    ordinals: &'static [i32],
    sources: [Box<Buffer<i16>>; 2],
    residual: Box<Buffer<i16>>,
    error: Box<Buffer<i16>>,
    headroom: u32,
    coefficients: Box<Buffer<i32>>,
}

impl<'a> Analyser<'a> {
    pub fn new(file: &'a FileSetup, bases: &'a Bases, weighting: Option<&'a Weighting>) -> Self {
        let (area, lambda, sources) = (Area::default(), Lambda::default(), [Buffer::new(), Buffer::new()]);
        Self {
            file,
            bases,
            area,
            lambda,
            weighting,
            planes: (0, 0),
            motion: None,
            uncoded: 0.0,
            transformed: None,
            kernel: None,
            corners: Corners::new(),
            weighted: 0.0,
            ordinals: &[],
            sources,
            residual: Buffer::new(),
            error: Buffer::new(),
            headroom: 0,
            coefficients: Buffer::new(),
        }
    }

    /// Moves to an area of a tree's source planes. A luma tree's second plane is empty.
    #[inline]
    pub fn load(&mut self, planes: [&[i16]; 2], stride: usize, area: &Area, lambda: Lambda) {
        (self.area, self.lambda, self.ordinals) = (*area, lambda, &Scan::of(area).ordinals);
        (self.planes.0, self.motion) = (usize::from(!planes[1].is_empty()), None);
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
    pub fn residual(&self) -> &[i16] {
        &self.residual.0[..self.area.samples()]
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
        self.headroom = headroom(2 * energy);
        (self.planes.1, self.motion, self.transformed) = (self.planes.0 + part, None, None);
        let plain = energy as f32 * self.lambda.inverse;
        let Some(weighting) = self.weighting else { return plain };
        let most = plain * weighting.heaviest[self.planes.1];
        // So small a residual is not worth a transform to weigh it.
        if most < NEGLIGIBLE / 4.0 {
            return most / 2.0;
        }
        self.transform([0; 2]);
        self.weighted
    }

    /// Transforms the residual. Quantiser weights are divided out, so that they weigh errors too.
    #[inline]
    pub fn transform(&mut self, matrices: [u8; 2]) {
        if self.transformed.replace(matrices) == Some(matrices) {
            return;
        }
        let (across, down) = self.bases.pair(&self.area, matrices);
        self.kernel = None;
        forward(self.file.cpu, across, down, &self.residual.0, self.headroom, &mut self.coefficients.0);
        if let Some(weighting) = self.weighting {
            let factors = weighting.factors(self.file, self.planes.1, &self.area, matrices);
            self.weighted = weigh(self.file.cpu, &mut self.coefficients.0[..factors.len()], factors)
                * self.lambda.inverse;
        }
    }

    /// How many bits more than the first pair of matrices each kernel would cost. That pair was the last
    /// to be estimated.
    #[inline]
    pub fn estimate_kernels(&mut self, class: Class) -> [f32; KERNELS] {
        let spectrum =
            Spectrum { coefficients: &self.coefficients.0, width: self.area.width, scale: self.lambda.scale };
        self.corners.turn(self.file.cpu, class, spectrum)
    }

    /// Transforms the residual as `choice` says. Kernels have been estimated, if it has one.
    #[inline]
    pub fn choose(&mut self, choice: Residual) {
        self.transform(choice.matrices);
        if std::mem::replace(&mut self.kernel, choice.kernel) != choice.kernel {
            self.corners.put(choice.kernel, &mut self.coefficients.0, self.area.width);
        }
    }

    /// The cost of the error that a rebuilt residual leaves, as the first pair of matrices weighs it.
    /// This overwrites the coefficients.
    pub fn error(&mut self, rebuilt: &[i16]) -> f32 {
        let (count, cpu) = (self.area.samples(), self.file.cpu);
        let mut energy = 0;
        for ((error, &residual), &rebuilt) in
            self.error.0[..count].iter_mut().zip(&self.residual.0).zip(rebuilt)
        {
            *error = residual.saturating_sub(rebuilt);
            energy += u64::from(i32::from(*error).pow(2).cast_unsigned());
        }
        let Some(weighting) = self.weighting else { return energy as f32 * self.lambda.inverse };
        let (across, down) = self.bases.pair(&self.area, [0; 2]);
        self.transformed = None;
        forward(cpu, across, down, &self.error.0, headroom(2 * energy), &mut self.coefficients.0);
        let factors = weighting.factors(self.file, self.planes.1, &self.area, [0; 2]);
        weigh(cpu, &mut self.coefficients.0[..count], factors) * self.lambda.inverse
    }

    /// Transforms the residual. Returns its estimated cost, and its EOB.
    #[inline]
    pub fn estimate(&mut self, matrices: [u8; 2]) -> (f32, usize) {
        self.transform(matrices);
        let Lambda { half_step, scale, .. } = self.lambda;
        let spectrum = Spectrum { coefficients: self.coefficients(), width: self.area.width, scale };
        spectrum.cost(self.file.cpu, self.ordinals, (LARGE * half_step * scale).max(SEEN))
    }

    /// The estimated cost of a prediction's residual, with the first matrix or left uncoded.
    #[inline]
    pub fn estimate_prediction(&mut self, part: usize, prediction: &Buffer<i16>) -> f32 {
        self.uncoded = self.subtract(part, prediction);
        if self.uncoded < NEGLIGIBLE { self.uncoded * SMALL_WEIGHT } else { self.estimate([0; 2]).0 }
    }

    /// Notes the motion of the prediction that was just estimated.
    #[inline]
    pub fn remember(&mut self, motion: Motion) {
        self.motion = Some(motion);
    }

    /// If the residual is still that of this motion, its cost uncoded.
    #[inline]
    pub fn recall(&mut self, motion: Motion) -> Option<f32> {
        (self.motion.take() == Some(motion)).then_some(self.uncoded)
    }

    /// The same for an IBC or palette block, which as a rule has no residual.
    #[inline]
    pub fn estimate_exact(&mut self, part: usize, prediction: &Buffer<i16>) -> f32 {
        let uncoded = self.subtract(part, prediction);
        if uncoded < 3.0 * NEGLIGIBLE { uncoded } else { uncoded.min(self.estimate([0; 2]).0) }
    }

    /// The EOB that takes in every coefficient of more than so many half steps.
    #[inline]
    pub fn eob(&self, half_steps: f32) -> usize {
        last_above(
            self.file.cpu,
            self.coefficients(),
            self.ordinals,
            (half_steps * self.lambda.half_step) as i32,
        )
    }
}
