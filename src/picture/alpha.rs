//! The alpha channel as a grey picture of its own.

use super::{BandMut, BandSamples, Geometry, Picture, Samples};

impl Geometry {
    /// The geometry of the alpha channel, if there is one.
    pub fn alpha(&self) -> Option<Self> {
        self.format.has_alpha().then(|| Self::new(self.width, self.height, self.format.grey()))
    }
}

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
    /// Fills the last channel from its rows of a grey picture of the same width and depth.
    pub fn set_alpha(&mut self, alpha: &Picture) {
        fn fill<T: Copy>(samples: &mut [T], alpha: &[T]) {
            let channels = samples.len() / alpha.len();
            samples.chunks_exact_mut(channels).zip(alpha).for_each(|(pixel, &a)| pixel[channels - 1] = a);
        }
        let pixels = self.top * alpha.width..(self.top + self.rows) * alpha.width;
        match (&mut self.samples, &alpha.samples) {
            (BandSamples::U8(band), Samples::U8(alpha)) => fill(band[0], &alpha[pixels]),
            (BandSamples::U16(band), Samples::U16(alpha)) => fill(band[0], &alpha[pixels]),
            _ => unreachable!("alpha has the depth of its picture"),
        }
    }
}
