//! Alpha, as grey frames: from the lossless coder, or from a lossy layer and its mask.

use std::ops::Range;

use super::coders::AnyDecoder;
use super::jpeg::ShowJpeg;
use super::output::Converter;
use crate::entropy::arithmetic::ArithmeticDecoder;
use crate::format::alpha::mask::{SliceMask, slice_rows};
use crate::format::alpha::{Alpha, code_masks};
use crate::format::{Gop, Header};
use crate::{Description, OutputStage, Picture, Result};

pub(super) struct AlphaDecoder {
    description: Description,
    exact: AnyDecoder,
    layer: Option<AnyDecoder>,
    masks: Vec<SliceMask>,
}

impl AlphaDecoder {
    pub fn new(header: &Header, show_jpeg: ShowJpeg) -> Result<Self> {
        let layer = header
            .tools
            .lossy_alpha
            .then(|| AnyDecoder::new(&header.of_alpha_layer(), show_jpeg))
            .transpose()?;
        let exact = header.of_alpha();
        Ok(Self {
            exact: AnyDecoder::new(&exact, show_jpeg)?,
            layer,
            description: exact.description,
            masks: Vec::new(),
        })
    }

    /// The GOP's frames; or, if some `rows` of a still picture are named, a band that has those. Also the row that they start at.
    pub fn decode(&mut self, gop: Gop, rows: Option<Range<usize>>) -> Result<(Vec<Picture>, usize)> {
        let description @ &Description { width, height, .. } = &self.description;
        let unit = slice_rows(width);
        let rows = rows.map(|rows| rows.start / unit * unit..height.min(rows.end.next_multiple_of(unit)));
        let top = rows.as_ref().map_or(0, |rows| rows.start);
        let decode = |decoder: &mut AnyDecoder, gop: &Gop| {
            let Some(rows) = &rows else { return decoder.decode(gop) };
            let converter = Converter::new(&OutputStage::new().crop(0, top, width, rows.len()), description)?;
            let band = converter.collect(|output| {
                decoder.show(gop, &converter.region, &mut |rows| converter.run(rows, output))
            });
            Ok(vec![band?])
        };
        let Some(decoder) = &mut self.layer else { return Ok((decode(&mut self.exact, &gop)?, top)) };
        match Alpha::read(&gop, description)? {
            Alpha::Exact(payload) => Ok((decode(&mut self.exact, &Gop { payload, ..gop })?, top)),
            Alpha::Lossy { step, layer, masks } => {
                let mut frames = decode(decoder, &Gop { step, payload: layer, ..gop })?;
                let (slices, peak) = (height.div_ceil(unit), description.format.peak());
                code_masks(&mut self.masks, &mut frames, gop.key, &|mask, frame, band| {
                    let stream = masks[frame * slices + (top + band.top) / unit];
                    mask.code(&mut ArithmeticDecoder::new(stream), band, peak, None);
                    Vec::new()
                })?;
                Ok((frames, top))
            }
        }
    }
}
