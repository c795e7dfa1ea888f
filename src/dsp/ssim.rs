//! Structural similarity over an 11 x 11 Gaussian window.
//!
//! With `s = a + b` and `d = a - b`, the luminance term is `(ms^2 - md^2 + 2 C1) / (ms^2 + md^2 + 2 C1)`
//! in their means, and the contrast-structure term is the same in their variances, with `C2`. That
//! takes four filters instead of five. Strips keep the filtered rows in the first-level cache, and
//! their fixed width lets the compiler vectorise every loop without reordering a sum.

use super::cpu::{Cpu, on_cpu};

pub(crate) const WINDOW: usize = 11;
const STRIP: usize = 64;

/// `exp(-x^2 / (2 * 1.5^2))`, normalised, from the edge of the window to its centre.
const TAPS: [f32; 6] =
    [0.001_028_380_1, 0.007_598_758, 0.036_000_773, 0.109_360_69, 0.213_005_54, 0.266_011_72];

/// `2 * (0.01 * range)^2` and `2 * (0.03 * range)^2` for a range of one.
const STABILISERS: (f32, f32) = (0.0002, 0.0018);

/// Means over every position at which the window fits.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Similarity {
    pub ssim: f64,
    pub contrast_structure: f64,
}

/// Compares two planes of at least [`WINDOW`] samples each way. Samples run from -0.5 to 0.5:
/// centring them keeps the variances accurate in `f32`.
pub(crate) fn similarity(cpu: Cpu, a: &[f32], b: &[f32], width: usize) -> Similarity {
    let columns = width + 1 - WINDOW;
    let mut totals = [0.0; 2];
    for left in (0..columns).step_by(STRIP) {
        let sums = on_cpu!(cpu, strip(a, b, width, left));
        for (total, sums) in totals.iter_mut().zip(sums) {
            *total += sums.iter().take(columns - left).sum::<f64>();
        }
    }
    let count = (columns * (a.len() / width + 1 - WINDOW)) as f64;
    Similarity { ssim: totals[0] / count, contrast_structure: totals[1] / count }
}

/// Both terms, summed down each column of the strip that starts at `left`.
#[inline(always)]
fn strip(a: &[f32], b: &[f32], width: usize, left: usize) -> [[f64; STRIP]; 2] {
    let mut moments = [[0.0; STRIP + WINDOW - 1]; 4];
    let mut filtered = [[[0.0; STRIP]; 4]; WINDOW];
    let mut means = [[0.0; STRIP]; 4];
    let mut sums = [[0.0; STRIP]; 2];
    for (y, (a, b)) in a.chunks_exact(width).zip(b.chunks_exact(width)).enumerate() {
        for (x, (a, b)) in (0..STRIP + WINDOW - 1).zip(a[left..].iter().zip(&b[left..])) {
            let (sum, difference) = (a + b, a - b);
            (moments[0][x], moments[1][x]) = (sum, difference);
            (moments[2][x], moments[3][x]) = (sum * sum, difference * difference);
        }
        for (row, moment) in filtered[y % WINDOW].iter_mut().zip(&moments) {
            for (x, value) in row.iter_mut().enumerate() {
                *value = gaussian(
                    #[inline(always)]
                    |tap| moment[x + tap],
                );
            }
        }
        if y + 1 < WINDOW {
            continue;
        }
        let rows: [_; WINDOW] = std::array::from_fn(|tap| &filtered[(y + 1 + tap) % WINDOW]);
        for (kind, row) in means.iter_mut().enumerate() {
            for (x, value) in row.iter_mut().enumerate() {
                *value = gaussian(
                    #[inline(always)]
                    |tap| rows[tap][kind][x],
                );
            }
        }
        for x in 0..STRIP {
            let (sum, difference) = (means[0][x], means[1][x]);
            let luminance = ratio((sum + 1.0) * (sum + 1.0), difference * difference, STABILISERS.0);
            let contrast =
                ratio(means[2][x] - sum * sum, means[3][x] - difference * difference, STABILISERS.1);
            sums[0][x] += f64::from(luminance * contrast);
            sums[1][x] += f64::from(contrast);
        }
    }
    sums
}

#[inline(always)]
fn gaussian(at: impl Fn(usize) -> f32) -> f32 {
    let outer = TAPS[0] * (at(0) + at(10)) + TAPS[1] * (at(1) + at(9)) + TAPS[2] * (at(2) + at(8));
    outer + (TAPS[3] * (at(3) + at(7)) + TAPS[4] * (at(4) + at(6)) + TAPS[5] * at(5))
}

#[inline(always)]
fn ratio(of_sum: f32, of_difference: f32, stabiliser: f32) -> f32 {
    (of_sum + stabiliser - of_difference) / (of_sum + stabiliser + of_difference)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::cpu::assert_paths_agree;

    #[test]
    fn every_path_gives_the_same_similarity() {
        let plane = |rate: f32| (0..90 * 14).map(|at| (at as f32 * rate).sin() / 2.0).collect::<Vec<_>>();
        assert_paths_agree(|cpu| similarity(cpu, &plane(0.3), &plane(0.301), 90));
    }
}
