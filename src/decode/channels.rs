//! Hands each run to the coder that the header names, and its alpha to the lossless one.

use super::RunDecoder;
use super::adaptive::AdaptiveDecoder;
use super::fast::FastDecoder;
use super::lossless::LosslessDecoder;
use crate::dsp::cpu::Cpu;
use crate::format::{Coder, Header, StoredRun};
use crate::{Picture, Result, Statistics};

/// The decoders for every channel of a file.
pub(super) struct ChannelDecoders {
    colour: Box<dyn RunDecoder>,
    alpha: Option<Box<dyn RunDecoder>>,
}

impl ChannelDecoders {
    pub fn new(header: &Header) -> Result<Self> {
        let lossless = |geometry| -> Box<dyn RunDecoder> {
            Box::new(LosslessDecoder::new(Cpu::current(), geometry, header.tools.mixing, header.is_video()))
        };
        let colour: Box<dyn RunDecoder> = match header.coder {
            Coder::Fast => Box::new(FastDecoder::new(header)?),
            Coder::Adaptive => Box::new(AdaptiveDecoder::new(header)?),
            Coder::Lossless => lossless(header.geometry()),
        };
        Ok(Self { colour, alpha: header.geometry().alpha().map(lossless) })
    }

    pub fn decode(
        &mut self,
        run: &StoredRun,
        mut statistics: Option<&mut Statistics>,
    ) -> Result<Vec<Picture>> {
        let mut frames = self.colour.decode(&run.colour(), statistics.as_deref_mut())?;
        if let Some(alpha) = &mut self.alpha {
            let channels = alpha.decode(&run.alpha(), None)?;
            frames.iter_mut().zip(&channels).for_each(|(frame, alpha)| frame.set_alpha(alpha));
        }
        if let Some(statistics) = statistics {
            statistics.add_bits("alpha", 8.0 * run.alpha().payload.len() as f64);
        }
        Ok(frames)
    }
}
