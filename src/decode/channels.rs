//! Hands each GOP to the coder that the header names, and its alpha to the lossless one, and undoes any reshaping and
//! folding.
//!
//! Each coder gives exactly the GOP's frames, in display order, with alpha left at zero, and keeps whatever the next GOP
//! is predicted from. After an error, the next GOP is a key GOP. The bits that a coder adds to the statistics come to
//! the size of its payload.

use std::ops::Range;

use super::adaptive::AdaptiveDecoder;
use super::fast::FastDecoder;
use super::jpeg::ShowJpeg;
use super::lossless::LosslessDecoder;
use super::output::{Rows, Strips};
use crate::dsp::cpu::Cpu;
use crate::format::folding::Folding;
use crate::format::reshaping::{Outliers, restore};
use crate::format::{Coder, Header, StoredGop};
use crate::picture::{BandMut, Geometry};
use crate::tasks::cancel;
use crate::{Picture, Result, Statistics};

/// The decoders for every channel of a file.
pub(super) struct ChannelDecoders {
    colour: ColourDecoder,
    finisher: Finisher,
    /// Whether the output stage can take a strip without those around it, as it cannot for halved chroma.
    has_strips: bool,
}

/// What a frame still lacks once its colours are reconstructed.
struct Finisher {
    geometry: Geometry,
    alpha: Option<LosslessDecoder>,
    /// The table of the file's reshaping.
    shown: Option<Vec<u16>>,
    folding: Option<Folding>,
}

impl Finisher {
    /// Gives what finishes a band of each of the GOP's frames, by its number there.
    fn prepare(&mut self, gop: &StoredGop) -> Result<impl Fn(usize, &mut BandMut) + Sync> {
        let alpha = self.alpha.as_mut().map(|alpha| alpha.decode(&gop.alpha(), None)).transpose()?;
        let (format, shown) = (self.geometry.format, self.shown.as_ref());
        let outliers =
            Outliers::read(gop.outliers(), self.geometry.pixels() * format.channels(), format.peak())?;
        Ok(move |frame: usize, band: &mut BandMut| {
            shown.iter().for_each(|shown| restore(shown, &outliers, band));
            alpha.iter().for_each(|alpha| band.set_alpha(&alpha[frame]));
        })
    }

    fn finish(&mut self, gop: &StoredGop, mut frames: Vec<Picture>) -> Result<Vec<Picture>> {
        let (height, folding, finish) = (self.geometry.height, self.folding, self.prepare(gop)?);
        cancel::check()?;
        for (number, frame) in frames.iter_mut().enumerate() {
            finish(number, &mut frame.bands_mut(height)[0]);
            folding.iter().for_each(|folding| *frame = folding.unfold(frame));
        }
        Ok(frames)
    }
}

enum ColourDecoder {
    Fast(Box<FastDecoder>),
    Adaptive(Box<AdaptiveDecoder>),
    Lossless(Box<LosslessDecoder>),
    Jpeg(Box<Header>, ShowJpeg),
}

impl ChannelDecoders {
    pub fn new(header: &Header, show_jpeg: ShowJpeg) -> Result<Self> {
        let (folding, header) = (header.folding(), &*header.coded());
        let lossless =
            |geometry| LosslessDecoder::new(Cpu::current(), geometry, &header.tools, header.is_video());
        let colour = match header.coder {
            Coder::Fast => ColourDecoder::Fast(Box::new(FastDecoder::new(header)?)),
            Coder::Adaptive => ColourDecoder::Adaptive(Box::new(AdaptiveDecoder::new(header)?)),
            Coder::Lossless => ColourDecoder::Lossless(Box::new(lossless(header.geometry()))),
            Coder::Jpeg => ColourDecoder::Jpeg(Box::new(header.clone()), show_jpeg),
        };
        let has_strips = !header.halved && !header.description.format.layout().is_yuv() && folding.is_none();
        let (geometry, shown) =
            (header.geometry(), header.tools.reshaping.map(|reshaping| reshaping.table()));
        Ok(Self {
            colour,
            finisher: Finisher { geometry, alpha: geometry.alpha().map(lossless), shown, folding },
            has_strips,
        })
    }

    pub fn decode(&mut self, gop: &StoredGop) -> Result<Vec<Picture>> {
        let frames = match &mut self.colour {
            ColourDecoder::Fast(decoder) => decoder.decode(&gop.colour(), None)?,
            ColourDecoder::Adaptive(decoder) => decoder.decode(&gop.colour())?,
            ColourDecoder::Lossless(decoder) => decoder.decode(&gop.colour(), None)?,
            ColourDecoder::Jpeg(header, show) => vec![show(header, gop.colour().payload, None)?],
        };
        self.finisher.finish(gop, frames)
    }

    /// The same, and says where the bits went. It stands apart so that a program that only decodes is built without it.
    pub fn inspect(&mut self, gop: &StoredGop, statistics: &mut Statistics) -> Result<Vec<Picture>> {
        let frames = match &mut self.colour {
            ColourDecoder::Fast(decoder) => decoder.decode(&gop.colour(), Some(statistics))?,
            ColourDecoder::Adaptive(decoder) => decoder.inspect(&gop.colour(), statistics)?,
            ColourDecoder::Lossless(decoder) => decoder.decode(&gop.colour(), Some(statistics))?,
            ColourDecoder::Jpeg(header, show) => vec![show(header, gop.colour().payload, Some(statistics))?],
        };
        let frames = self.finisher.finish(gop, frames)?;
        statistics.add_bits("outliers", 8.0 * gop.outliers().len() as f64);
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
        let mut finished = |strips: Strips| {
            let finish = self.finisher.prepare(gop)?;
            let fill = &|strip: &mut BandMut| (strips.fill)(strip).inspect(|()| finish(0, strip));
            take(Rows::Strips(Strips { fill, ..strips }))
        };
        match &mut self.colour {
            ColourDecoder::Lossless(decoder) if self.has_strips => {
                decoder.strips(&gop.colour(), &mut finished)
            }
            ColourDecoder::Fast(decoder) if self.has_strips => decoder.strips(&gop.colour(), &mut finished),
            ColourDecoder::Adaptive(decoder) if self.has_strips => {
                decoder.strips(&gop.colour(), rows, &mut finished)
            }
            _ => self.decode(gop)?.iter().try_for_each(|picture| take(Rows::Whole(picture))),
        }
    }
}
