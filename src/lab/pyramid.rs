//! The squared error, SSIM and MS-SSIM of one channel. It goes through every scale a few rows at a time, so the
//! work stays in the cache, and takes little memory whatever the picture's size.

use super::channel::Channel;
use crate::dsp::cpu::{Cpu, on_cpu};
use crate::dsp::ssim::{Ssim, WINDOW, halve};

/// The exponents of Wang, Simoncelli and Bovik, from the finest scale to the coarsest.
const SCALE_WEIGHTS: [f64; 5] = [0.0448, 0.2856, 0.3001, 0.2363, 0.1333];

/// The rows that give one of the coarsest scale.
const ROWS: usize = 1 << (SCALE_WEIGHTS.len() - 1);

/// The shortest side whose coarsest scale still holds a window.
pub(super) const SMALLEST_MULTISCALE: usize = (WINDOW - 1) * ROWS + 1;

pub(super) struct Difference {
    pub squared_error: u64,
    pub ssim: Option<f64>,
    pub ms_ssim: Option<f64>,
}

/// Compares two channels of one size and peak. Without `with_ssim`, it gives only the squared error.
pub(super) fn compare(channels: [&Channel; 2], with_ssim: bool) -> Difference {
    let (cpu, &Channel { width, height, peak, .. }) = (Cpu::current(), channels[0]);
    let count = match width.min(height) {
        SMALLEST_MULTISCALE.. if with_ssim => SCALE_WEIGHTS.len(),
        side => usize::from(with_ssim && side >= WINDOW),
    };
    let mut scales: Vec<Ssim> = (0..count).map(|scale| Ssim::new(width.div_ceil(1 << scale))).collect();
    let (mut samples, mut planes, mut halved) = ([vec![], vec![]], [vec![], vec![]], vec![]);
    let mut squared_error = 0;
    for top in (0..height).step_by(ROWS) {
        for (channel, samples) in channels.iter().zip(&mut samples) {
            channel.read(top..height.min(top + ROWS), samples);
        }
        squared_error += on_cpu!(cpu, squares(&samples[0], &samples[1]));
        for (scale, ssim) in scales.iter_mut().enumerate() {
            for (plane, samples) in planes.iter_mut().zip(&samples) {
                if scale == 0 {
                    plane.resize(samples.len(), 0.0);
                    on_cpu!(cpu, centre(samples, peak, plane));
                } else {
                    halve(cpu, plane, width.div_ceil(1 << (scale - 1)), &mut halved);
                    plane.clone_from(&halved);
                }
            }
            ssim.add_rows(cpu, &planes[0], &planes[1]);
        }
    }
    let found: Vec<_> = scales.iter().map(Ssim::mean).collect();
    let factor = |(scale, weight): (usize, f64)| {
        let term = if scale + 1 == count { found[scale].ssim } else { found[scale].contrast_structure };
        libm::pow(term.max(0.0), weight)
    };
    let ms_ssim = (count > 1).then(|| SCALE_WEIGHTS.into_iter().enumerate().map(factor).product());
    Difference { squared_error, ssim: found.first().map(|finest| finest.ssim), ms_ssim }
}

#[inline(always)]
fn squares(a: &[u16], b: &[u16]) -> u64 {
    let mut sum = 0;
    for (&a, &b) in a.iter().zip(b) {
        sum += u64::from(u32::from(a.abs_diff(b)).pow(2));
    }
    sum
}

/// From -0.5 to 0.5.
#[inline(always)]
fn centre(samples: &[u16], peak: u16, plane: &mut [f32]) {
    let scale = 1.0 / f32::from(peak);
    for (value, &sample) in plane.iter_mut().zip(samples) {
        *value = f32::from(sample) * scale - 0.5;
    }
}
