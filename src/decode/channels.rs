//! Hands each GOP to the coder that the header names, and its alpha to the lossless one.
//!
//! Each coder gives exactly the GOP's frames, in display order, with alpha left at zero, and keeps whatever the next GOP
//! is predicted from. After an error, the next GOP is a key GOP. The bits that a coder adds to the statistics come to
//! the size of its payload.

use std::ops::Range;

use super::adaptive::AdaptiveDecoder;
use super::fast::FastDecoder;
use super::lossless::LosslessDecoder;
use super::output::{Rows, Strips};
use crate::dsp::cpu::Cpu;
use crate::format::{Coder, Header, StoredGop};
use crate::picture::BandMut;
use crate::tasks::cancel;
use crate::{Picture, Result, Statistics};

/// The decoders for every channel of a file.
pub(super) struct ChannelDecoders {
    colour: ColourDecoder,
    alpha: Option<LosslessDecoder>,
    /// Whether the output stage can take a strip without those around it, as it cannot for halved chroma.
    has_strips: bool,
}

enum ColourDecoder {
    Fast(Box<FastDecoder>),
    Adaptive(Box<AdaptiveDecoder>),
    Lossless(Box<LosslessDecoder>),
}

impl ChannelDecoders {
    pub fn new(header: &Header) -> Result<Self> {
        let lossless =
            |geometry| LosslessDecoder::new(Cpu::current(), geometry, header.tools.mixing, header.is_video());
        let colour = match header.coder {
            Coder::Fast => ColourDecoder::Fast(Box::new(FastDecoder::new(header)?)),
            Coder::Adaptive => ColourDecoder::Adaptive(Box::new(AdaptiveDecoder::new(header)?)),
            Coder::Lossless => ColourDecoder::Lossless(Box::new(lossless(header.geometry()))),
        };
        let has_strips = !header.halved && !header.description.format.layout().is_yuv();
        Ok(Self { colour, alpha: header.geometry().alpha().map(lossless), has_strips })
    }

    pub fn decode(&mut self, gop: &StoredGop) -> Result<Vec<Picture>> {
        let frames = match &mut self.colour {
            ColourDecoder::Fast(decoder) => decoder.decode(&gop.colour(), None)?,
            ColourDecoder::Adaptive(decoder) => decoder.decode(&gop.colour())?,
            ColourDecoder::Lossless(decoder) => decoder.decode(&gop.colour(), None)?,
        };
        self.with_alpha(gop, frames)
    }

    /// The same, and says where the bits went. It stands apart so that a program that only decodes is built without it.
    pub fn inspect(&mut self, gop: &StoredGop, statistics: &mut Statistics) -> Result<Vec<Picture>> {
        let frames = match &mut self.colour {
            ColourDecoder::Fast(decoder) => decoder.decode(&gop.colour(), Some(statistics))?,
            ColourDecoder::Adaptive(decoder) => decoder.inspect(&gop.colour(), statistics)?,
            ColourDecoder::Lossless(decoder) => decoder.decode(&gop.colour(), Some(statistics))?,
        };
        let frames = self.with_alpha(gop, frames)?;
        statistics.add_bits("alpha", 8.0 * gop.alpha().payload.len() as f64);
        Ok(frames)
    }

    /// Gives `take` a still picture, of which it will ask for some `rows` only.
    pub fn show(
        mut self,
        gop: &StoredGop,
        rows: Range<usize>,
        take: &mut dyn FnMut(Rows) -> Result<()>,
    ) -> Result<()> {
        let mut with_alpha = |strips: Strips| {
            let alpha = self.alpha.as_mut().map(|alpha| alpha.decode(&gop.alpha(), None)).transpose()?;
            let fill = &|strip: &mut BandMut| {
                (strips.fill)(strip)
                    .inspect(|()| alpha.iter().flatten().for_each(|alpha| strip.set_alpha(alpha)))
            };
            take(Rows::Strips(Strips { fill, ..strips }))
        };
        match &self.colour {
            ColourDecoder::Fast(decoder) if self.has_strips => decoder.strips(&gop.colour(), &mut with_alpha),
            ColourDecoder::Adaptive(decoder) if self.has_strips => {
                decoder.strips(&gop.colour(), rows, &mut with_alpha)
            }
            _ => self.decode(gop)?.iter().try_for_each(|picture| take(Rows::Whole(picture))),
        }
    }

    fn with_alpha(&mut self, gop: &StoredGop, mut frames: Vec<Picture>) -> Result<Vec<Picture>> {
        if let Some(alpha) = &mut self.alpha {
            for (frame, alpha) in frames.iter_mut().zip(alpha.decode(&gop.alpha(), None)?) {
                frame.bands_mut(alpha.height())[0].set_alpha(&alpha);
            }
        }
        cancel::check().map(|()| frames)
    }
}
