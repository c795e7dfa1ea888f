//! Between samples and linear light, by tables.

use crate::dsp::colour::rgba::{Rgba, nearest_word};
use crate::picture::Curve;

/// Red, green and blue times alpha, and alpha, from 0 to 1.
pub(super) type Linear = [f32; 4];

/// The way back from light is a table by its square root, with so many steps. That is within a quarter of a 16-bit unit.
const STEPS: usize = 1024;

/// The light of each sample up to `peak`.
pub(super) fn by_sample(curve: &Curve, peak: u16) -> Vec<f32> {
    (0..=peak).map(|sample| curve.light(f64::from(sample) / f64::from(peak)) as f32).collect()
}

/// From light to samples: by sRGB's curve, or in proportion.
pub(super) struct Encoding {
    samples: Vec<f32>,
    peak: f32,
}

impl Encoding {
    pub fn new(peak: u16, is_linear: bool) -> Self {
        let signal = |step: usize| match (step * step) as f32 / (STEPS * STEPS) as f32 {
            light if is_linear => light,
            light @ ..=0.003_130_8 => 12.92 * light,
            light => 1.055 * libm::powf(light, 1.0 / 2.4) - 0.055,
        };
        let peak = f32::from(peak);
        Self { samples: (0..STEPS + 2).map(|step| peak * signal(step)).collect(), peak }
    }

    /// Light beyond 0 and 1 is clipped. The first pass and the last have no tables, and so run in SIMD.
    #[inline(always)]
    pub fn apply(&self, row: &mut [Linear], pixels: &mut [Rgba]) {
        for light in row.iter_mut() {
            let (alpha, unit) = (light[3], 1.0 / light[3].max(f32::MIN_POSITIVE));
            *light = light.map(|light| (light * unit).clamp(0.0, 1.0).sqrt() * STEPS as f32);
            light[3] = alpha.clamp(0.0, 1.0) * self.peak;
        }
        let colour = |place: f32| {
            let step = usize::from(nearest_word(place.floor())).min(STEPS);
            let [below, above] = [0, 1].map(|up| self.samples[step + up]);
            below + (place - place.floor()) * (above - below)
        };
        for light in row.iter_mut() {
            *light = [colour(light[0]), colour(light[1]), colour(light[2]), light[3]];
        }
        for (sample, &light) in pixels.as_flattened_mut().iter_mut().zip(row.as_flattened()) {
            *sample = nearest_word(light);
        }
    }
}
