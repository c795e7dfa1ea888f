//! The mask of lossy alpha: whether each sample is clear, soft or opaque. It is coded as JBIG codes a bitmap, with the lossy
//! layer's sample as one more context.

use crate::entropy::symbols::{Odds, SymbolCoder};
use crate::picture::{BandMut, BandSamples};
use crate::{Picture, Samples};

const CLEAR: u8 = 0;
const SOFT: u8 = 1;
const OPAQUE: u8 = 2;

/// Six neighbours and the guess, of three kinds each, and the class of the layer's sample.
const CONTEXTS: usize = 3_usize.pow(7) * 8;

/// Clear samples on either side of a row.
const MARGIN: usize = 2;

/// The rows in a slice, which depends on no other.
pub(crate) fn slice_rows(width: usize) -> usize {
    (1_usize << 20).div_ceil(width)
}

/// What a slice keeps from frame to frame. The default is for the first frame of a key GOP.
#[derive(Clone, Default)]
pub(crate) struct SliceMask {
    /// That a sample is not its guess; and that it is then the kind after that.
    odds: Vec<[Odds; 2]>,
    /// That a row is its guesses, by whether the row above was.
    repeats: Vec<Odds>,
    previous: Vec<u8>,
}

impl SliceMask {
    /// Codes the kinds for a slice of the `layer`, and makes that the alpha. A writer is `given` the frame's true alpha.
    pub fn code(
        &mut self,
        coder: &mut impl SymbolCoder,
        layer: &mut BandMut,
        peak: u16,
        given: Option<&Picture>,
    ) {
        match (&mut layer.samples, given.map(Picture::samples)) {
            (BandSamples::U8(band), given) => {
                let given = if let Some(Samples::U8(all)) = given { &all[..] } else { &[] };
                self.code_rows(coder, band[0], (layer.top, layer.rows), [0, 1, u8::MAX - 1, u8::MAX], given);
            }
            (BandSamples::U16(band), given) => {
                let given = if let Some(Samples::U16(all)) = given { &all[..] } else { &[] };
                self.code_rows(coder, band[0], (layer.top, layer.rows), [0, 1, peak - 1, peak], given);
            }
        }
    }

    fn code_rows<T: Copy + Ord + Into<u16>>(
        &mut self,
        coder: &mut impl SymbolCoder,
        samples: &mut [T],
        (top, height): (usize, usize),
        [zero, least, greatest, peak]: [T; 4],
        given: &[T],
    ) {
        self.odds.resize(CONTEXTS, [Odds::EVEN; 2]);
        self.repeats.resize(2, Odds::EVEN);
        let (width, mut has_repeated) = (samples.len() / height, false);
        let (stride, shift) = (width + 2 * MARGIN, peak.into().ilog2() - 7);
        let class = |sample: T| {
            let (low, high) = (sample.into(), peak.into() - sample.into());
            let distance = low.min(high) >> shift;
            4 * usize::from(low > high) + [2, 8, 32].into_iter().filter(|&limit| distance >= limit).count()
        };
        let mut kinds = vec![CLEAR; stride * (height + 2)];
        for (y, samples) in samples.chunks_exact_mut(width).enumerate() {
            let (earlier, row) = kinds[y * stride..(y + 3) * stride].split_at_mut(2 * stride);
            let (far, above) = earlier.split_at(stride);
            let guesses = self.previous.get((y + 2) * stride..(y + 3) * stride).unwrap_or(above);
            for (kind, &alpha) in
                row[MARGIN..].iter_mut().zip(given.iter().skip((top + y) * width).take(width))
            {
                *kind = u8::from(alpha > zero) + u8::from(alpha == peak);
            }
            has_repeated = coder.flag(&mut self.repeats[usize::from(has_repeated)], row == guesses);
            if has_repeated {
                row.copy_from_slice(guesses);
            }
            for (x, &sample) in (MARGIN..).zip(&*samples).take(if has_repeated { 0 } else { width }) {
                let (guess, next) = (guesses[x], (guesses[x] + 1) % 3);
                let near = [guess, far[x], above[x - 1], above[x], above[x + 1], row[x - 2], row[x - 1]];
                let context =
                    near.into_iter().fold(class(sample), |context, kind| 3 * context + usize::from(kind));
                let [differs, is_next] = &mut self.odds[context];
                row[x] = match coder.flag(differs, row[x] != guess) {
                    true if coder.flag(is_next, row[x] == next) => next,
                    true => (next + 1) % 3,
                    false => guess,
                };
            }
            for (sample, &kind) in samples.iter_mut().zip(&row[MARGIN..]) {
                *sample = match kind {
                    SOFT => (*sample).clamp(least, greatest),
                    OPAQUE => peak,
                    _ => zero,
                };
            }
        }
        self.previous = kinds;
    }
}
