//! Turning the two chroma axes to suit a picture, so that the second has as little to code as it can.

use crate::picture::ColourAxes;
use crate::{Layout, Picture, Samples};

/// A smaller picture would not earn the six bytes back.
const LEAST_PIXELS: usize = 40_000;
/// About how many pixels are looked at.
const LOOKS: usize = 4096;
/// Colours are compared this far apart, which is about where chroma spends its bits.
const DISTANCE: usize = 6;

/// Grey, and the usual axes of chroma.
const AXES: [[f64; 3]; 3] = {
    let (third, half, sixth) = (0.577_350_269, std::f64::consts::FRAC_1_SQRT_2, 0.408_248_290);
    [[third; 3], [half, 0.0, -half], [sixth, -2.0 * sixth, sixth]]
};

/// The main axes of the changes in colour that luma does not foretell. `None` where the usual ones do as well.
pub(super) fn fit(picture: &Picture) -> Option<ColourAxes> {
    let (width, height, format) = (picture.width(), picture.height(), picture.format());
    if format.layout() != Layout::Rgb || width * height < LEAST_PIXELS || width.min(height) <= DISTANCE {
        return None;
    }
    let colour = |x: usize, y: usize| {
        let start = (y * width + x) * format.channels();
        let channels = [start, start + 1, start + 2].map(|index| match picture.samples() {
            Samples::U8(samples) => f64::from(samples[index]),
            Samples::U16(samples) => f64::from(samples[index]) / f64::from(1 << (format.depth() - 8)),
        });
        AXES.map(|axis| axis[0] * channels[0] + axis[1] * channels[1] + axis[2] * channels[2])
    };
    let (mut moments, spacing) = ([[0.0; 3]; 3], (width * height / LOOKS).isqrt());
    for y in (0..height - DISTANCE).step_by(spacing) {
        for x in (0..width - DISTANCE).step_by(spacing) {
            let own = colour(x, y);
            for other in [colour(x + DISTANCE, y), colour(x, y + DISTANCE)] {
                let change = [0, 1, 2].map(|axis| own[axis] - other[axis]);
                // Bits grow with the logarithm of a change, so large ones count for less than their squares.
                let weight = 1.0 / (100.0 + 0.05 * change[0].powi(2) + change[1].powi(2) + change[2].powi(2));
                (0..9).for_each(|i| moments[i / 3][i % 3] += weight * change[i / 3] * change[i % 3]);
            }
        }
    }
    let left = |i: usize, j: usize| moments[i][j] - moments[0][i] * moments[0][j] / (moments[0][0] + 1e-9);
    let is_worthwhile =
        left(1, 2).powi(2) > 0.01 * left(1, 1) * left(2, 2) + 1.0 || left(2, 2) > left(1, 1) + 1.0;
    let (sine, cosine) = libm::sincos(libm::atan2(2.0 * left(1, 2), left(1, 1) - left(2, 2)) / 2.0);
    let axis = |[first, second]: [f64; 2]| {
        [0, 1, 2]
            .map(|channel| libm::round(128.0 * (first * AXES[1][channel] + second * AXES[2][channel])) as i8)
    };
    is_worthwhile.then(|| ColourAxes([[cosine, sine], [-sine, cosine]].map(axis)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::PixelFormat;
    use crate::dsp::cpu::noise;

    fn picture(tint: [i16; 3]) -> Picture {
        let (greys, tints) = (noise(1, 256 * 256, 60), noise(2, 256 * 256, 20));
        let pixels =
            greys.iter().zip(tints).map(|(grey, amount)| tint.map(|part| (128 + grey + part * amount) as u8));
        Picture::new(256, 256, PixelFormat::RGB8, Samples::U8(pixels.flatten().collect())).unwrap()
    }

    #[test]
    fn the_first_axis_follows_the_only_tint() {
        assert_eq!(fit(&picture([1, -1, 0])), Some(ColourAxes([[91, -91, 0], [-52, -52, 105]])));
    }

    #[test]
    fn grey_and_the_usual_tint_keep_the_usual_axes() {
        assert_eq!([[0; 3], [1, 0, -1]].map(|tint| fit(&picture(tint))), [None; 2]);
    }
}
