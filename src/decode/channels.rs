//! Hands each GOP to the coder that the header names, and its alpha to the lossless one.

use super::GopDecoder;
use super::adaptive::AdaptiveDecoder;
use super::fast::FastDecoder;
use super::lossless::LosslessDecoder;
use crate::dsp::cpu::Cpu;
use crate::format::{Coder, Header, StoredGop};
use crate::{Picture, Result, Statistics};

/// The decoders for every channel of a file.
pub(super) struct ChannelDecoders {
    colour: Colour,
    alpha: Option<Box<dyn GopDecoder>>,
}

enum Colour {
    Adaptive(Box<AdaptiveDecoder>),
    Other(Box<dyn GopDecoder>),
}

impl ChannelDecoders {
    pub fn new(header: &Header) -> Result<Self> {
        let lossless = |geometry| -> Box<dyn GopDecoder> {
            Box::new(LosslessDecoder::new(Cpu::current(), geometry, header.tools.mixing, header.is_video()))
        };
        let colour = match header.coder {
            Coder::Fast => Colour::Other(Box::new(FastDecoder::new(header)?)),
            Coder::Adaptive => Colour::Adaptive(Box::new(AdaptiveDecoder::new(header)?)),
            Coder::Lossless => Colour::Other(lossless(header.geometry())),
        };
        Ok(Self { colour, alpha: header.geometry().alpha().map(lossless) })
    }

    pub fn decode(&mut self, gop: &StoredGop) -> Result<Vec<Picture>> {
        let frames = match &mut self.colour {
            Colour::Adaptive(decoder) => decoder.decode(&gop.colour())?,
            Colour::Other(decoder) => decoder.decode(&gop.colour(), None)?,
        };
        self.with_alpha(gop, frames)
    }

    /// The same, and says where the bits went.
    pub fn inspect(&mut self, gop: &StoredGop, statistics: &mut Statistics) -> Result<Vec<Picture>> {
        let frames = match &mut self.colour {
            Colour::Adaptive(decoder) => decoder.inspect(&gop.colour(), statistics)?,
            Colour::Other(decoder) => decoder.decode(&gop.colour(), Some(statistics))?,
        };
        let frames = self.with_alpha(gop, frames)?;
        statistics.add_bits("alpha", 8.0 * gop.alpha().payload.len() as f64);
        Ok(frames)
    }

    fn with_alpha(&mut self, gop: &StoredGop, mut frames: Vec<Picture>) -> Result<Vec<Picture>> {
        if let Some(alpha) = &mut self.alpha {
            let channels = alpha.decode(&gop.alpha(), None)?;
            frames.iter_mut().zip(&channels).for_each(|(frame, alpha)| frame.set_alpha(alpha));
        }
        Ok(frames)
    }
}
