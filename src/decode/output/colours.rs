//! Colour management: from a picture's colour space to a screen's. Colours that the screen lacks are clipped.
//!
//! HDR is tone-mapped as browsers do it: in proportion up to diffuse white, which gets half of the screen's light if the peak is
//! 1000 cd/m2 or more, and then along a shoulder to the peak. The gain is that of a pixel's greatest channel, which keeps its hue.

use super::light::{self, Encoding, Linear};
use crate::dsp::colour::rgba::Rgba;
use crate::dsp::cpu::{Cpu, on_cpu};
use crate::picture::{ColourSpace, Curve, rescale};

pub(super) struct ColourConversion {
    /// For each channel, by its sample.
    light: [Vec<f32>; 3],
    /// By columns, with a fourth row to fill a vector.
    matrix: [Linear; 3],
    tone_curve: Option<ToneCurve>,
    encoding: Encoding,
    peaks: [u16; 2],
}

/// With `x` the light above diffuse white, the shoulder is `white (1 + x / (1 + bend x))`.
#[derive(Clone, Copy)]
struct ToneCurve {
    white: f32,
    bend: f32,
}

impl ToneCurve {
    /// For a `peak` above 1.
    fn new(peak: f32) -> Self {
        let white = (1.0 / peak.sqrt()).max(0.5);
        Self { white, bend: white / (1.0 - white) - 1.0 / (peak - 1.0) }
    }

    #[inline(always)]
    fn gain(self, light: f32) -> f32 {
        let above = (light - 1.0).max(0.0);
        self.white * (1.0 + above / (1.0 + self.bend * above)) / (1.0 + above)
    }
}

impl ColourConversion {
    /// For samples of one peak, to those of another. There is none if it would change next to nothing.
    pub fn new(from: &ColourSpace, screen: &ColourSpace, peaks: [u16; 2]) -> Option<Self> {
        let matrix = from.matrix_to(screen);
        let is_usual = |curve: &Curve| {
            [0.03, 0.1, 0.25, 0.5, 0.8]
                .iter()
                .all(|&at| (curve.light(at) / Curve::SRGB.light(at) - 1.0).abs() < 0.015)
        };
        let is_unit = |at: usize| (matrix[at / 3][at % 3] - f64::from(at.is_multiple_of(4))).abs() < 0.003;
        (!from.curves.iter().all(is_usual) || !(0..9).all(is_unit)).then(|| Self {
            light: from.curves.each_ref().map(|curve| light::by_sample(curve, peaks[0])),
            matrix: [0, 1, 2].map(|x| [matrix[0][x] as f32, matrix[1][x] as f32, matrix[2][x] as f32, 0.0]),
            tone_curve: (from.peak > 1.01).then(|| ToneCurve::new(from.peak as f32)),
            encoding: Encoding::new(peaks[1], false),
            peaks,
        })
    }

    pub fn apply(&self, cpu: Cpu, pixels: &mut [Rgba]) {
        const PIECE: usize = 64;
        on_cpu!(
            cpu,
            for pixels in pixels.chunks_mut(PIECE) {
                let (mut row, mut converted) = ([[0.0; 4]; PIECE], [[0; 4]; PIECE]);
                for (light, pixel) in row.iter_mut().zip(&*pixels) {
                    *light = self.light_of(pixel);
                }
                self.encoding.apply(&mut row, &mut converted);
                let [from, to] = self.peaks;
                for (pixel, [red, green, blue, _]) in pixels.iter_mut().zip(converted) {
                    *pixel =
                        [red, green, blue, if pixel[3] == from { to } else { rescale(pixel[3], from, to) }];
                }
            }
        );
    }

    /// As if it were opaque, so that the colour under clear pixels is converted too.
    #[inline(always)]
    fn light_of(&self, pixel: &Rgba) -> Linear {
        let [red, green, blue] = [0, 1, 2].map(|channel| self.light[channel][usize::from(pixel[channel])]);
        let most = red.max(green).max(blue);
        let gain = self.tone_curve.map_or(1.0, |curve| curve.gain(most));
        let [first, second, third] = self.matrix;
        let mut light: Linear =
            std::array::from_fn(|at| gain * (first[at] * red + second[at] * green + third[at] * blue));
        light[3] = 1.0;
        light
    }
}
