//! Joins a GOP's colours and its alpha, and undoes any reshaping and folding.

use std::borrow::Cow;
use std::ops::Range;

use super::alpha::AlphaDecoder;
use super::coders::AnyDecoder;
use super::jpeg::ShowJpeg;
use super::output::{Rows, Strips};
use crate::format::folding::Folding;
use crate::format::reshaping::{Outliers, restore};
use crate::format::{Header, StoredGop};
use crate::picture::{BandMut, Geometry, Region};
use crate::tasks::cancel;
use crate::{Picture, Result, Statistics};

/// The decoders for every channel of a file.
pub(super) struct ChannelDecoders {
    colour: AnyDecoder,
    finisher: Finisher,
}

/// What a frame still lacks once its colours are reconstructed.
struct Finisher {
    geometry: Geometry,
    alpha: Option<AlphaDecoder>,
    /// The table of the file's reshaping.
    shown: Option<Vec<u16>>,
    folding: Option<Folding>,
}

impl Finisher {
    /// Gives what finishes a band of each of the GOP's frames, by its number there. Of a still picture, it may be told to
    /// finish some `rows` only.
    fn prepare(
        &mut self,
        gop: &StoredGop,
        rows: Option<Range<usize>>,
    ) -> Result<impl Fn(usize, &mut BandMut) + Sync> {
        let alpha = self.alpha.as_mut().map(|alpha| alpha.decode(gop.alpha(), rows)).transpose()?;
        let (format, shown) = (self.geometry.format, self.shown.as_ref());
        let outliers =
            Outliers::read(gop.outliers(), self.geometry.pixels() * format.channels(), format.peak())?;
        Ok(move |frame: usize, band: &mut BandMut| {
            shown.iter().for_each(|shown| restore(shown, &outliers, band));
            alpha.iter().for_each(|(alpha, top)| band.set_alpha(&alpha[frame], *top));
        })
    }

    fn finish(&mut self, gop: &StoredGop, mut frames: Vec<Picture>) -> Result<Vec<Picture>> {
        let (height, folding, finish) = (self.geometry.height, self.folding, self.prepare(gop, None)?);
        cancel::check()?;
        for (number, frame) in frames.iter_mut().enumerate() {
            finish(number, &mut frame.bands_mut(height)[0]);
            folding.iter().for_each(|folding| *frame = folding.unfold(frame));
        }
        Ok(frames)
    }
}

impl ChannelDecoders {
    pub fn new(header: &Header, show_jpeg: ShowJpeg) -> Result<Self> {
        let (folding, header) = (header.folding(), &*header.coded());
        let (geometry, shown) =
            (header.geometry(), header.tools.reshaping.map(|reshaping| reshaping.table()));
        let alpha = geometry.format.has_alpha().then(|| AlphaDecoder::new(header, show_jpeg)).transpose()?;
        Ok(Self {
            colour: AnyDecoder::new(header, show_jpeg)?,
            finisher: Finisher { geometry, alpha, shown, folding },
        })
    }

    pub fn decode(&mut self, gop: &StoredGop) -> Result<Vec<Picture>> {
        self.finisher.finish(gop, self.colour.decode(&gop.colour())?)
    }

    /// The same, and says where the bits went.
    pub fn inspect(&mut self, gop: &StoredGop, statistics: &mut Statistics) -> Result<Vec<Picture>> {
        let frames = self.finisher.finish(gop, self.colour.inspect(&gop.colour(), statistics)?)?;
        statistics.add_bits("outliers", 8.0 * gop.outliers().len() as f64);
        statistics.add_bits("alpha", 8.0 * gop.alpha().payload.len() as f64);
        Ok(frames)
    }

    /// Gives `take` a still picture, of which it will use one region only.
    pub fn show(
        mut self,
        gop: &StoredGop,
        region: &Region,
        take: &mut dyn FnMut(Rows) -> Result<()>,
    ) -> Result<()> {
        if self.finisher.geometry.format.layout().is_yuv() || self.finisher.folding.is_some() {
            return self.decode(gop)?.iter().try_for_each(|picture| take(Rows::whole(picture)));
        }
        let finish = self.finisher.prepare(gop, Some(region.rows.clone()))?;
        self.colour.show(&gop.colour(), region, &mut |rows| match rows {
            Rows::Strips(strips) => {
                let fill = &|strip: &mut BandMut| (strips.fill)(strip).inspect(|()| finish(0, strip));
                take(Rows::Strips(Strips { fill, ..strips }))
            }
            Rows::Part(part, corner @ [_, top]) => {
                cancel::check()?;
                let (height, mut part) = (part.height(), part.into_owned());
                finish(0, &mut BandMut { top, ..part.bands_mut(height).swap_remove(0) });
                take(Rows::Part(Cow::Owned(part), corner))
            }
        })
    }
}
