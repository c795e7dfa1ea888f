//! Codes the alpha of frames: exactly, or as a lossy layer and its mask.

use super::channels::any_encoder;
use super::policy::Preset;
use super::quality::step_for_quality;
use super::range::SampleRange;
use super::{GopEncoder, Setup, SourceGop};
use crate::entropy::arithmetic::ArithmeticEncoder;
use crate::format::alpha::mask::SliceMask;
use crate::format::alpha::{Alpha, code_masks};
use crate::format::{Coder, Header};
use crate::{Effort, Picture, Result, Step, Tune};

pub(super) struct AlphaEncoder {
    exact: Box<dyn GopEncoder>,
    layer: Option<(Box<dyn GopEncoder>, Step)>,
    masks: Vec<SliceMask>,
    is_video: bool,
}

impl AlphaEncoder {
    pub fn new(setup: &Setup) -> Result<Self> {
        let preset = Preset { tune: Tune::Psnr, vision: None, ..setup.preset };
        let grey = |header: Header| Setup { header, preset, range: SampleRange::WHOLE, ..setup.clone() };
        let layer = setup.alpha_quality.map(|quality| -> Result<_> {
            let mut setup = grey(setup.header.of_alpha_layer());
            if setup.header.coder == Coder::Adaptive && preset.effort == Effort::Fast {
                setup.preset.effort = Effort::Quick;
            }
            Ok((any_encoder(&setup)?, step_for_quality(quality, &setup)))
        });
        let exact = any_encoder(&grey(setup.header.of_alpha()))?;
        Ok(Self { exact, layer: layer.transpose()?, masks: Vec::new(), is_video: setup.header.is_video() })
    }

    pub fn fork(&self) -> Self {
        let layer = self.layer.as_ref().map(|(coder, step)| (coder.fork(), *step));
        Self { exact: self.exact.fork(), layer, masks: self.masks.clone(), ..*self }
    }

    pub fn encode(&mut self, gop: SourceGop) -> Result<Vec<u8>> {
        let alphas: Vec<Picture> = gop.frames.iter().map(Picture::alpha).collect();
        let gop = SourceGop { frames: &alphas, after: gop.after.map(|_| &[][..]), ..gop };
        let Some((layer, step)) = &mut self.layer else { return self.exact.encode(gop, None) };
        let (step, mut rebuilt, peak) = (*step, Vec::new(), alphas[0].format().peak());
        let payload = layer.encode(SourceGop { step, ..gop }, Some(&mut rebuilt))?;
        let masks = code_masks(&mut self.masks, &mut rebuilt, gop.key, &|mask, frame, band| {
            let mut coder = ArithmeticEncoder::new();
            mask.code(&mut coder, band, peak, Some(&alphas[frame]));
            coder.finish()
        })?;
        let lossy =
            Alpha::Lossy { step, layer: &payload, masks: masks.iter().map(Vec::as_slice).collect() }.write();
        if self.is_video {
            return Ok(lossy);
        }
        // Hard edges can be cheaper as they are.
        let exact = Alpha::Exact(&self.exact.encode(gop, None)?).write();
        Ok(if exact.len() <= lossy.len() { exact } else { lossy })
    }
}
