//! The decoder of whichever coder a header names.
//!
//! Each gives exactly the GOP's frames, in display order, with alpha left at zero, and keeps whatever the next GOP
//! is predicted from. After an error, the next GOP is a key GOP. The bits that a coder adds to the statistics come to
//! the size of its payload.

use std::borrow::Cow;

use super::adaptive::AdaptiveDecoder;
use super::fast::FastDecoder;
use super::jpeg::ShowJpeg;
use super::lossless::LosslessDecoder;
use super::output::Rows;
use crate::dsp::cpu::Cpu;
use crate::format::{Coder, Gop, Header};
use crate::picture::Region;
use crate::{Picture, Result, Statistics};

pub(super) enum AnyDecoder {
    Fast(Box<FastDecoder>),
    Adaptive(Box<AdaptiveDecoder>),
    Lossless(Box<LosslessDecoder>),
    Jpeg(Box<Header>, ShowJpeg),
}

impl AnyDecoder {
    pub fn new(header: &Header, show_jpeg: ShowJpeg) -> Result<Self> {
        Ok(match header.coder {
            Coder::Fast => Self::Fast(Box::new(FastDecoder::new(header)?)),
            Coder::Adaptive => Self::Adaptive(Box::new(AdaptiveDecoder::new(header)?)),
            Coder::Lossless => {
                let (geometry, is_video) = (header.geometry(), header.is_video());
                Self::Lossless(Box::new(LosslessDecoder::new(
                    Cpu::current(),
                    geometry,
                    &header.tools,
                    is_video,
                )))
            }
            Coder::Jpeg => Self::Jpeg(Box::new(header.clone()), show_jpeg),
        })
    }

    pub fn decode(&mut self, gop: &Gop) -> Result<Vec<Picture>> {
        match self {
            Self::Fast(decoder) => decoder.decode(gop, None),
            Self::Adaptive(decoder) => decoder.decode(gop),
            Self::Lossless(decoder) => decoder.decode(gop, None),
            Self::Jpeg(header, show) => {
                Ok(vec![show(header, gop.payload, &Region::all(&header.geometry()), None)?])
            }
        }
    }

    /// The same, and says where the bits went. It stands apart so that a program that only decodes is built without it.
    pub fn inspect(&mut self, gop: &Gop, statistics: &mut Statistics) -> Result<Vec<Picture>> {
        match self {
            Self::Fast(decoder) => decoder.decode(gop, Some(statistics)),
            Self::Adaptive(decoder) => decoder.inspect(gop, statistics),
            Self::Lossless(decoder) => decoder.decode(gop, Some(statistics)),
            Self::Jpeg(header, show) => {
                Ok(vec![show(header, gop.payload, &Region::all(&header.geometry()), Some(statistics))?])
            }
        }
    }

    /// Gives `take` a still grey or RGB picture, of which only a region is sure to be right.
    pub fn show(
        &mut self,
        gop: &Gop,
        region: &Region,
        take: &mut dyn FnMut(Rows) -> Result<()>,
    ) -> Result<()> {
        match self {
            Self::Fast(decoder) => decoder.show(gop, region.rows.clone(), take),
            Self::Adaptive(decoder) => decoder.show(gop, region.rows.clone(), take),
            Self::Lossless(decoder) => decoder.strips(gop, &mut |strips| take(Rows::Strips(strips))),
            Self::Jpeg(header, show) => take(Rows::Part(
                Cow::Owned(show(header, gop.payload, region, None)?),
                [region.columns.start, region.rows.start],
            )),
        }
    }
}
