//! Lossy alpha: a *layer* of grey frames by a lossy coder, and a `mask` that keeps exactly what is clear or opaque.

pub(crate) mod mask;

use self::mask::{SliceMask, slice_rows};
use super::chunk::{take_string, take_varint, write_string, write_varint};
use super::{BlockSize, Coder, Gop, Header, Step, Toolset};
use crate::error::damaged;
use crate::picture::BandMut;
use crate::tasks::{self, cancel};
use crate::{Description, Metadata, Picture, Result};

impl Header {
    /// That of its alpha as grey frames, for the lossless coder.
    pub fn of_alpha(&self) -> Self {
        Self { coder: Coder::Lossless, ..self.of_alpha_layer() }
    }

    /// The same for the lossy layer, which has the coder, the blocks and the matrices of the colours. But a shadow is too
    /// smooth for fixed blocks and prefix codes, so with the transform `auto` it is always adaptive.
    pub fn of_alpha_layer(&self) -> Self {
        let tools = Toolset {
            axes: None,
            curves: None,
            block_steps: false,
            perceptual_priors: false,
            reshaping: None,
            outliers: false,
            lossy_alpha: false,
            ..self.tools
        };
        let (format, metadata) = (self.description.format.grey(), Metadata::default());
        let description = Description { format, metadata, ..self.description.clone() };
        let (coder, block) = match self.coder {
            Coder::Fast if self.matrices.is_auto() => (Coder::Adaptive, BlockSize::AUTO),
            coder => (coder, self.block),
        };
        Self { tools, description, coder, block, halved: false, ..self.clone() }
    }
}

/// A GOP's alpha, in a file with the tool.
pub(crate) enum Alpha<'a> {
    /// The lossless coder's payload. Only a still picture may have that.
    Exact(&'a [u8]),
    /// The masks are by frame, and then by slice.
    Lossy { step: Step, layer: &'a [u8], masks: Vec<&'a [u8]> },
}

impl<'a> Alpha<'a> {
    pub fn write(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        match self {
            Self::Exact(payload) => bytes.extend([0].iter().chain(*payload)),
            Self::Lossy { step, layer, masks } => {
                write_varint(&mut bytes, u64::from(step.code()) + 1);
                masks.iter().for_each(|mask| write_string(&mut bytes, mask));
                bytes.extend(*layer);
            }
        }
        bytes
    }

    pub fn read(gop: &Gop<'a>, &Description { width, height, frame_rate, .. }: &Description) -> Result<Self> {
        let mut rest = gop.payload;
        let code = take_varint(&mut rest)?;
        if code == 0 && frame_rate.is_none() {
            return Ok(Self::Exact(rest));
        }
        let step =
            Step::from_code(code.wrapping_sub(1)).ok_or_else(|| damaged("its alpha has an invalid step"))?;
        let masks = (0..gop.frames * height.div_ceil(slice_rows(width))).map(|_| take_string(&mut rest));
        Ok(Self::Lossy { step, masks: masks.collect::<Result<_>>()?, layer: rest })
    }
}

/// Is given a slice's mask, a frame's number in the GOP, and that slice of its layer. It gives any stream that it writes.
type CodeSlice<'a> = &'a (dyn Fn(&mut SliceMask, usize, &mut BandMut) -> Vec<u8> + Sync);

/// Has each slice of a GOP's layer coded, and gives their streams in order.
pub(crate) fn code_masks(
    masks: &mut Vec<SliceMask>,
    layer: &mut [Picture],
    is_key: bool,
    code: CodeSlice,
) -> Result<Vec<Vec<u8>>> {
    let mut streams = Vec::new();
    masks.truncate(if is_key { 0 } else { usize::MAX });
    for (number, frame) in layer.iter_mut().enumerate() {
        cancel::check()?;
        let bands = frame.bands_mut(slice_rows(frame.width()));
        masks.resize_with(bands.len(), SliceMask::default);
        streams.extend(tasks::map(masks.iter_mut().zip(bands), |(mask, mut band)| {
            code(mask, number, &mut band)
        }));
    }
    Ok(streams)
}
