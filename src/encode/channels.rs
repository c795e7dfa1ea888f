//! Hands each GOP to the coder that the header names, and its alpha to another.

use std::borrow::Cow;
use std::io::Write;

use super::adaptive::AdaptiveEncoder;
use super::alpha::AlphaEncoder;
use super::fast::FastEncoder;
use super::lossless::LosslessEncoder;
use super::reshaper::Reshaper;
use super::{GopEncoder, Setup, SourceGop, policy};
use crate::dsp::cpu::Cpu;
use crate::format::folding::Folding;
use crate::format::reshaping::Outliers;
use crate::format::{Coder, ContainerWriter, Gop, Header};
use crate::tasks::{self, cancel};
use crate::{Picture, Result, Step};

/// About the bytes of a GOP's chunk that are not its [`Parts`].
const GOP_FRAMING: u64 = 12;

/// A GOP's colours, alpha and outliers.
type Parts = [Option<Vec<u8>>; 3];

/// A still picture as the coder of a file's colours is given it: folded and reshaped.
pub(crate) fn as_coded<'a>(header: &Header, picture: &'a Picture) -> Cow<'a, Picture> {
    let mut coded = Cow::Borrowed(picture);
    if let Some(folding) = header.folding() {
        coded = Cow::Owned(folding.fold(&coded));
    }
    match Reshaper::of(&header.tools, picture.format().peak()) {
        Some(reshaper) => Cow::Owned(reshaper.forward(&coded).0),
        None => coded,
    }
}

/// That of the coder which the header names.
pub(super) fn any_encoder(setup: &Setup) -> Result<Box<dyn GopEncoder>> {
    let header = &setup.header;
    Ok(match header.coder {
        Coder::Fast => Box::new(FastEncoder::new(setup)?),
        Coder::Adaptive => Box::new(AdaptiveEncoder::new(setup)?),
        Coder::Lossless | Coder::Jpeg => {
            let methods = (header.tools.mixing, header.tools.lanes.then(|| policy::tier(&setup.preset)));
            let encoder = LosslessEncoder::new(Cpu::current(), header.geometry(), methods, header.is_video());
            Box::new(encoder.with_byte_budget(setup.byte_budget.clone()))
        }
    })
}

/// The encoders for every channel of a file, and the file.
pub(super) struct ChannelEncoders<W> {
    colour: Box<dyn GopEncoder>,
    alpha: Option<AlphaEncoder>,
    reshaper: Option<Reshaper>,
    has_outliers: bool,
    folding: Option<Folding>,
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
        let (stored, folding) = (&setup.header, setup.header.folding());
        let setup = &Setup { header: setup.header.coded().into_owned(), ..setup.clone() };
        let header = &setup.header;
        let colour = any_encoder(setup)?;
        let alpha = header.description.format.has_alpha().then(|| AlphaEncoder::new(setup)).transpose()?;
        let (gop_length, lookahead_frames) = if setup.preset.low_delay {
            (1, 0)
        } else {
            (colour.gop_length().min(stored.longest_gop()), colour.lookahead_frames())
        };
        let smooths_hidden = alpha.is_some() && header.coder != Coder::Lossless;
        Ok(Self {
            colour,
            alpha,
            reshaper: Reshaper::of(&header.tools, header.description.format.peak()),
            has_outliers: header.tools.outliers,
            folding,
            smooths_hidden,
            container: ContainerWriter::new(output, stored)?,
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
        let parts = self.encode(gop, reconstruction)?;
        self.store(gop, &parts)
    }

    /// The same, but `judge` is told the bytes first, and may name a step to code the GOP again with.
    pub fn write_judged(
        &mut self,
        mut gop: SourceGop,
        judge: &mut dyn FnMut(u64) -> Option<Step>,
    ) -> Result<()> {
        loop {
            let before = (self.colour.fork(), self.alpha.as_ref().map(AlphaEncoder::fork));
            let parts = self.encode(gop, None)?;
            let Some(step) = judge(GOP_FRAMING + parts.iter().flatten().map(Vec::len).sum::<usize>() as u64)
            else {
                return self.store(gop, &parts);
            };
            ((self.colour, self.alpha), gop.step) = (before, step);
        }
    }

    fn encode(&mut self, gop: SourceGop, reconstruction: Option<&mut Vec<Picture>>) -> Result<Parts> {
        let Some(folding) = self.folding else { return self.encode_channels(gop, reconstruction) };
        let fold = |frames: &[Picture]| tasks::map(frames, |frame| folding.fold(frame));
        let (frames, after, mut rebuilt) = (fold(gop.frames), gop.after.map(fold), Vec::new());
        let gop = SourceGop { frames: &frames, after: after.as_deref(), ..gop };
        let parts = self.encode_channels(gop, reconstruction.is_some().then_some(&mut rebuilt))?;
        reconstruction
            .into_iter()
            .for_each(|frames| frames.extend(rebuilt.iter().map(|frame| folding.unfold(frame))));
        Ok(parts)
    }

    fn encode_channels(
        &mut self,
        gop: SourceGop,
        reconstruction: Option<&mut Vec<Picture>>,
    ) -> Result<Parts> {
        let (payload, outliers) = self.encode_colour(gop, reconstruction)?;
        let alpha = self.alpha.as_mut().map(|coder| coder.encode(gop));
        let parts = [Some(payload), alpha.transpose()?, self.has_outliers.then(|| outliers.write())];
        cancel::check().map(|()| parts)
    }

    fn store(&mut self, SourceGop { frames, key, step, .. }: SourceGop, parts: &Parts) -> Result<()> {
        let [payload, alpha, outliers] = parts.each_ref().map(Option::as_deref);
        let gop = Gop { key, frames: frames.len(), step, payload: payload.unwrap_or_default() };
        self.container.write_gop(&gop, [alpha, outliers], &[])
    }

    /// The payload, and a picture's outliers.
    fn encode_colour(
        &mut self,
        gop: SourceGop,
        mut reconstruction: Option<&mut Vec<Picture>>,
    ) -> Result<(Vec<u8>, Outliers)> {
        let Some(reshaper) = &self.reshaper else {
            return Ok((self.colour.encode(gop, reconstruction)?, Outliers::default()));
        };
        let forward =
            |frames: &[Picture]| tasks::map(frames, |frame| reshaper.forward(frame)).into_iter().unzip();
        let (frames, mut outliers): (Vec<_>, Vec<_>) = forward(gop.frames);
        let (after, outliers, mut rebuilt) =
            (gop.after.map(|after| forward(after).0), outliers.swap_remove(0), Vec::new());
        let gop = SourceGop { frames: &frames, after: after.as_deref(), ..gop };
        let payload = self.colour.encode(gop, reconstruction.is_some().then_some(&mut rebuilt))?;
        rebuilt.iter_mut().for_each(|frame| reshaper.restore(frame, &outliers));
        reconstruction.iter_mut().for_each(|frames| frames.append(&mut rebuilt));
        Ok((payload, outliers))
    }
}
