//! Reconstructing one block: its prediction, plus its residual.

use super::compensate::Compensator;
use super::ibc;
use super::predict::Predictor;
use super::residual::Synthesiser;
use super::slice::ReconBuffer;
use crate::dsp::block::{self, Buffer};
use crate::format::adaptive::area::Area;
use crate::format::adaptive::block::{Block, Coefficient, Prediction};

/// Scratch memory for reconstructing blocks.
pub(crate) struct Reconstructor<'a> {
    pub predictor: Predictor,
    /// `None` in a key frame.
    pub compensator: Option<Compensator<'a>>,
    synthesiser: Synthesiser,
    /// The last prediction.
    pub block: Box<Buffer<i16>>,
}

impl<'a> Reconstructor<'a> {
    pub fn new(recon: &ReconBuffer<'a>) -> Self {
        Self {
            predictor: Predictor::new(recon.frame.file.cpu),
            compensator: Compensator::new(recon.frame, recon.top),
            synthesiser: Synthesiser::new(),
            block: Buffer::new(),
        }
    }

    /// Takes an area's edges from the reconstruction buffer.
    #[inline]
    pub fn gather(&mut self, recon: &ReconBuffer, area: &Area) {
        self.predictor.gather(recon.samples(), recon.stride, &recon.syntax.grid.partition, area);
    }

    /// Reconstructs a block. Once trials have overwritten a predicted frame's chroma, `moved` must hold its
    /// motion-compensated prediction.
    #[inline]
    pub fn reconstruct(
        &mut self,
        recon: &mut ReconBuffer,
        block: &Block,
        coefficients: [&[Coefficient]; 2],
        moved: Option<[&[i16]; 2]>,
    ) {
        if !block.prediction.is_inter() {
            self.gather(recon, &block.area);
        }
        for (part, coefficients) in
            coefficients.into_iter().take(recon.syntax.tree.planes().len()).enumerate()
        {
            if block.prediction != Prediction::Moved || !coefficients.is_empty() || moved.is_some() {
                let moved = moved.map_or(&*recon.planes[part], |planes| planes[part]);
                self.predict(recon, moved, &block.area, block.prediction, part);
                self.finish(recon, block, part, coefficients);
            }
        }
    }

    /// Predicts one plane of an area, whose edges the predictor has if they are needed. `moved` is that plane's
    /// motion-compensated prediction.
    #[inline]
    pub fn predict(
        &mut self,
        recon: &ReconBuffer,
        moved: &[i16],
        area: &Area,
        prediction: Prediction,
        part: usize,
    ) {
        let (block, luma) = (&mut self.block.0[..area.samples()], (recon.luma, recon.stride));
        match prediction {
            Prediction::Intra(mode) => self.predictor.intra(mode, part, block),
            Prediction::Cclm => self.predictor.cfl(luma, None, part, block),
            Prediction::Cfl(slopes) => self.predictor.cfl(luma, Some(slopes[part]), part, block),
            Prediction::Moved => block::copy(
                area.width,
                area.height,
                (&moved[area.y * recon.stride + area.x..], recon.stride),
                (block, area.width),
            ),
            Prediction::Ibc(bv) => {
                ibc::luma((recon.planes[0], recon.stride), &recon.syntax.grid.partition, area, bv, block)
            }
            Prediction::IbcFromLuma => {
                self.predictor.cfl(luma, None, part, block);
                ibc::chroma(recon, recon.planes[part], area, block);
            }
            Prediction::Palette(place) => recon.syntax.palettes[place as usize].reconstruct(part, block),
            Prediction::Inter { motion, .. } => {
                if let Some(compensator) = &mut self.compensator {
                    compensator.predict(0, area, motion, block);
                }
            }
        }
    }

    /// Adds a plane's residual to the last prediction, and stores the result.
    #[inline]
    fn finish(&mut self, recon: &mut ReconBuffer, block: &Block, part: usize, coefficients: &[Coefficient]) {
        let (area, plane) = (&block.area, recon.syntax.tree.planes().start + part);
        let (file, samples) = (recon.frame.file, &self.block.0[..area.samples()]);
        let target = (&mut recon.planes[part][area.y * recon.stride + area.x..], recon.stride);
        if coefficients.is_empty() {
            return block::copy(area.width, area.height, (samples, area.width), target);
        }
        let residual = self.synthesiser.residual(file, block, plane, recon.step, coefficients);
        block::add(file.cpu, area.width, samples, residual, target);
    }
}
