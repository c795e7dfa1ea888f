//! Hands each GOP to the coder that the header names, and its alpha to the lossless one.

use std::borrow::Cow;
use std::io::Write;

use super::adaptive::AdaptiveEncoder;
use super::fast::FastEncoder;
use super::lossless::LosslessEncoder;
use super::{GopEncoder, Setup, SourceGop};
use crate::dsp::cpu::Cpu;
use crate::format::{Coder, ContainerWriter, Gop};
use crate::tasks::cancel;
use crate::{Picture, Result};

/// The encoders for every channel of a file, and the file.
pub(super) struct ChannelEncoders<W> {
    colour: Box<dyn GopEncoder>,
    alpha: Option<Box<dyn GopEncoder>>,
    /// Whether the colour under clear pixels may be replaced.
    smooths_hidden: bool,
    pub container: ContainerWriter<W>,
    pub gop_length: usize,
    /// How many frames after a GOP are worth waiting for.
    pub lookahead_frames: usize,
}

impl<W: Write> ChannelEncoders<W> {
    /// Writes the header.
    pub fn new(setup: &Setup, output: W) -> Result<Self> {
        let header = &setup.header;
        let lossless = |geometry| -> Box<dyn GopEncoder> {
            Box::new(LosslessEncoder::new(Cpu::current(), geometry, header.tools.mixing, header.is_video()))
        };
        let colour: Box<dyn GopEncoder> = match header.coder {
            Coder::Fast => Box::new(FastEncoder::new(setup)?),
            Coder::Adaptive => Box::new(AdaptiveEncoder::new(setup)?),
            Coder::Lossless => lossless(header.geometry()),
        };
        let alpha = header.geometry().alpha().map(lossless);
        let (gop_length, lookahead_frames) = if setup.preset.low_delay {
            (1, 0)
        } else {
            (colour.gop_length().min(header.longest_gop()), colour.lookahead_frames())
        };
        let smooths_hidden = alpha.is_some() && header.coder != Coder::Lossless;
        Ok(Self {
            colour,
            alpha,
            smooths_hidden,
            container: ContainerWriter::new(output, header)?,
            gop_length,
            lookahead_frames,
        })
    }

    /// What to code for a frame: nobody sees the colour under clear pixels.
    pub fn prepared<'a>(&self, frame: &'a Picture) -> Cow<'a, Picture> {
        if self.smooths_hidden { frame.with_hidden_smoothed() } else { Cow::Borrowed(frame) }
    }

    /// Codes a GOP of [`prepared`](Self::prepared) frames and writes it. The reconstruction has no alpha.
    pub fn write(&mut self, gop: SourceGop, reconstruction: Option<&mut Vec<Picture>>) -> Result<()> {
        let (payload, SourceGop { frames, key, step, .. }) = (self.colour.encode(gop, reconstruction)?, gop);
        let channels = || frames.iter().map(Picture::alpha).collect::<Vec<_>>();
        let alpha =
            self.alpha.as_mut().map(|coder| coder.encode(SourceGop { frames: &channels(), ..gop }, None));
        let gop = Gop { key, frames: frames.len(), step, payload: &payload };
        cancel::check()?;
        self.container.write_gop(&gop, alpha.transpose()?.as_deref())
    }
}
