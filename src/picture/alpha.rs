//! The alpha channel as a grey picture of its own.

use super::{Geometry, Picture, Samples};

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

    /// Fills the last channel from a grey picture of the same size and depth.
    pub(crate) fn set_alpha(&mut self, alpha: &Self) {
        fn fill<T: Copy>(samples: &mut [T], channels: usize, alpha: &[T]) {
            samples.chunks_exact_mut(channels).zip(alpha).for_each(|(pixel, &a)| pixel[channels - 1] = a);
        }
        match (&mut self.samples, &alpha.samples) {
            (Samples::U8(all), Samples::U8(alpha)) => fill(all, self.format.channels(), alpha),
            (Samples::U16(all), Samples::U16(alpha)) => fill(all, self.format.channels(), alpha),
            _ => unreachable!("alpha has the depth of its picture"),
        }
    }
}
