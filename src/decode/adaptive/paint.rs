//! Painting one block: its prediction, plus its residual.

use super::band::Canvas;
use super::compensate::Compensator;
use super::copy;
use super::predict::Predictor;
use super::residual::Synthesiser;
use crate::dsp::block::{self, Buffer};
use crate::format::adaptive::area::Area;
use crate::format::adaptive::block::{Block, Coefficient, Prediction};

/// Working room for one canvas.
pub(crate) struct Painter<'a> {
    pub predictor: Predictor,
    /// `None` in a key frame.
    pub compensator: Option<Compensator<'a>>,
    synthesiser: Synthesiser,
    /// The last prediction.
    pub block: Box<Buffer<i16>>,
}

impl<'a> Painter<'a> {
    pub fn new(canvas: &Canvas<'a>) -> Self {
        Self {
            predictor: Predictor::new(canvas.frame.file.cpu),
            compensator: Compensator::new(canvas.frame, canvas.top),
            synthesiser: Synthesiser::new(),
            block: Buffer::new(),
        }
    }

    /// Takes an area's edges from the canvas.
    #[inline]
    pub fn gather(&mut self, canvas: &Canvas, area: &Area) {
        self.predictor.gather(canvas.samples(), canvas.stride, &canvas.syntax.grid.partition, area);
    }

    /// Paints a block. Once trials have painted over a predicted frame's chroma, `moved` must hold
    /// it as the luma's motion moves it.
    #[inline]
    pub fn paint(
        &mut self,
        canvas: &mut Canvas,
        block: &Block,
        coefficients: [&[Coefficient]; 2],
        moved: Option<[&[i16]; 2]>,
    ) {
        if !block.prediction.is_inter() {
            self.gather(canvas, &block.area);
        }
        for (part, coefficients) in
            coefficients.into_iter().take(canvas.syntax.tree.planes().len()).enumerate()
        {
            if block.prediction != Prediction::Moved || !coefficients.is_empty() || moved.is_some() {
                let moved = moved.map_or(&*canvas.planes[part], |planes| planes[part]);
                self.predict(canvas, moved, &block.area, block.prediction, part);
                self.finish(canvas, block, part, coefficients);
            }
        }
    }

    /// Predicts one plane of an area, whose edges the predictor has if they are needed. `moved` is
    /// that plane as the luma's motion moves it.
    #[inline]
    pub fn predict(
        &mut self,
        canvas: &Canvas,
        moved: &[i16],
        area: &Area,
        prediction: Prediction,
        part: usize,
    ) {
        let (block, luma) = (&mut self.block.0[..area.samples()], (canvas.luma, canvas.stride));
        match prediction {
            Prediction::Intra(mode) => self.predictor.intra(mode, part, block),
            Prediction::FittedLuma => self.predictor.luma_scaled(luma, None, part, block),
            Prediction::ScaledLuma(slopes) => {
                self.predictor.luma_scaled(luma, Some(slopes[part]), part, block)
            }
            Prediction::Moved => block::copy(
                area.width,
                area.height,
                (&moved[area.y * canvas.stride + area.x..], canvas.stride),
                (block, area.width),
            ),
            Prediction::Copy(offset) => copy::luma(
                (canvas.planes[0], canvas.stride),
                &canvas.syntax.grid.partition,
                area,
                offset,
                block,
            ),
            Prediction::CopiedLikeLuma => {
                self.predictor.luma_scaled(luma, None, part, block);
                copy::chroma(canvas, canvas.planes[part], area, block);
            }
            Prediction::Palette(place) => canvas.syntax.palettes[place as usize].paint(part, block),
            Prediction::Inter { motion, .. } => {
                if let Some(compensator) = &mut self.compensator {
                    compensator.predict(0, area, motion, block);
                }
            }
        }
    }

    /// Adds a plane's residual to the last prediction, and puts the result on the canvas.
    #[inline]
    fn finish(&mut self, canvas: &mut Canvas, block: &Block, part: usize, coefficients: &[Coefficient]) {
        let (area, plane) = (&block.area, canvas.syntax.tree.planes().start + part);
        let (file, samples) = (canvas.frame.file, &self.block.0[..area.samples()]);
        let target = (&mut canvas.planes[part][area.y * canvas.stride + area.x..], canvas.stride);
        if coefficients.is_empty() {
            return block::copy(area.width, area.height, (samples, area.width), target);
        }
        let residual = self.synthesiser.residual(file, block, plane, canvas.step, coefficients);
        block::add(file.cpu, area.width, samples, residual, target);
    }
}
