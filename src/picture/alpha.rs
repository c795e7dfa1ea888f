//! The alpha channel as a grey picture of its own.

use super::{BandMut, BandSamples, Picture, Samples};

impl Picture {
    /// A copy of the last channel.
    pub(crate) fn alpha(&self) -> Self {
        fn last<T: Copy>(samples: &[T], channels: usize) -> Vec<T> {
            samples.chunks_exact(channels).map(|pixel| pixel[channels - 1]).collect()
        }
        let samples = match &self.samples {
            Samples::U8(all) => Samples::U8(last(all, self.format.channels())),
            Samples::U16(all) => Samples::U16(last(all, self.format.channels())),
        };
        Self { format: self.format.grey(), samples, metadata: Default::default(), ..*self }
    }
}

impl BandMut<'_> {
    /// Fills the last channel from a grey picture of the same width and depth that starts at row `top`, as far as that reaches.
    pub fn set_alpha(&mut self, alpha: &Picture, top: usize) {
        fn fill<T: Copy>(samples: &mut [T], pixels: usize, alpha: &[T], skipped: [usize; 2]) {
            let channels = samples.len() / pixels;
            let pairs =
                samples.chunks_exact_mut(channels).skip(skipped[0]).zip(alpha.iter().skip(skipped[1]));
            pairs.for_each(|(pixel, &a)| pixel[channels - 1] = a);
        }
        let skipped =
            [top.saturating_sub(self.top), self.top.saturating_sub(top)].map(|rows| rows * alpha.width);
        let pixels = self.rows * alpha.width;
        match (&mut self.samples, &alpha.samples) {
            (BandSamples::U8(band), Samples::U8(alpha)) => fill(band[0], pixels, alpha, skipped),
            (BandSamples::U16(band), Samples::U16(alpha)) => fill(band[0], pixels, alpha, skipped),
            _ => unreachable!("alpha has the depth of its picture"),
        }
    }
}
