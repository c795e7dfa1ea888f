//! One colour channel of a picture, whatever its layout and depth.

use std::ops::Range;

use crate::dsp::cpu::{Cpu, on_cpu};
use crate::{Picture, Samples};

/// Reads a channel's rows, scaled up to a peak.
pub(super) struct Channel<'a> {
    picture: &'a Picture,
    pub width: usize,
    pub height: usize,
    pub peak: u16,
    /// Its first sample among the picture's, and the distance to the next.
    pub start: usize,
    pub stride: usize,
}

impl<'a> Channel<'a> {
    /// Every channel of a grey picture is its only one.
    pub fn of(picture: &'a Picture, index: usize, peak: u16) -> Self {
        let (format, size) = (picture.format(), (picture.width(), picture.height()));
        let chroma = format.chroma_size(size.0, size.1);
        let ((width, height), start, stride) = match (format.layout().is_yuv(), index) {
            (true, 0) => (size, 0, 1),
            (true, _) => (chroma, size.0 * size.1 + (index - 1) * chroma.0 * chroma.1, 1),
            (false, _) => (size, index.min(format.colour_channels() - 1), format.channels()),
        };
        Self { picture, width, height, peak, start, stride }
    }

    /// Replaces `samples` with those of some rows.
    pub fn read(&self, rows: Range<usize>, samples: &mut Vec<u16>) {
        samples.resize(rows.len() * self.width, 0);
        let first = self.start + rows.start * self.width * self.stride;
        match (self.picture.samples(), self.stride) {
            (Samples::U8(bytes), 1) => gather(&bytes[first..], 1, samples),
            (Samples::U8(bytes), 3) => on_cpu!(Cpu::current(), gather(&bytes[first..], 3, samples)),
            (Samples::U8(bytes), stride) => gather(&bytes[first..], stride, samples),
            (Samples::U16(words), stride) => gather(&words[first..], stride, samples),
        }
        let (from, to) = (u32::from(self.picture.format().peak()), u32::from(self.peak));
        if from != to {
            samples
                .iter_mut()
                .for_each(|sample| *sample = ((u32::from(*sample) * to + from / 2) / from) as u16);
        }
    }
}

/// The last pixel may lack the samples after this channel's.
#[inline(always)]
fn gather<T: Copy + Into<u16>>(source: &[T], stride: usize, samples: &mut [u16]) {
    let Some((last, others)) = samples.split_last_mut() else { return };
    *last = source[others.len() * stride].into();
    for (sample, pixel) in others.iter_mut().zip(source.chunks_exact(stride)) {
        *sample = pixel[0].into();
    }
}
