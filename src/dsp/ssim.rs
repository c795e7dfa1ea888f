//! Structural similarity over an 11 x 11 Gaussian window.
//!
//! With `s = a + b` and `d = a - b`, the luminance term is `(ms^2 - md^2 + 2 C1) / (ms^2 + md^2 + 2 C1)`
//! in their means, and the contrast-structure term is the same in their variances, with `C2`. That
//! takes four filters instead of five. Strips keep the filtered rows in the first-level cache, and
//! their fixed width lets the compiler vectorise every loop without reordering a sum.

use super::cpu::{Cpu, on_cpu};

pub(crate) const WINDOW: usize = 11;
const STRIP: usize = 64;
/// The samples that a strip's windows cover, rounded up to whole vectors.
const REACH: usize = (STRIP + WINDOW - 1).next_multiple_of(16);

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

/// Compares two planes of at least [`WINDOW`] samples each way, as their rows arrive.
pub(crate) struct Ssim {
    width: usize,
    rows: usize,
    strips: Vec<Strip>,
    scratch: Box<Scratch>,
}

/// The four signals that are filtered: `s`, `d` and their squares.
type Moments<const LENGTH: usize> = [[f32; LENGTH]; 4];

#[derive(Clone)]
#[repr(align(64))]
struct Strip {
    /// The last rows, filtered across. Row `y` is at `y % WINDOW`.
    filtered: [Moments<STRIP>; WINDOW],
    /// Both terms, summed down each column.
    sums: [[f64; STRIP]; 2],
}

/// What the strips take turns with.
#[repr(align(64))]
struct Scratch {
    /// Of this row and the next.
    moments: [Moments<REACH>; 2],
    means: Moments<STRIP>,
}

impl Ssim {
    pub fn new(width: usize) -> Self {
        let strip = Strip { filtered: [[[0.0; STRIP]; 4]; WINDOW], sums: [[0.0; STRIP]; 2] };
        let scratch = Box::new(Scratch { moments: [[[0.0; REACH]; 4]; 2], means: [[0.0; STRIP]; 4] });
        Self { width, rows: 0, strips: vec![strip; (width + 1 - WINDOW).div_ceil(STRIP)], scratch }
    }

    /// Samples run from -0.5 to 0.5: centring them keeps the variances accurate in `f32`.
    pub fn add_rows(&mut self, cpu: Cpu, a: &[f32], b: &[f32]) {
        for (strip, left) in self.strips.iter_mut().zip((0..).step_by(STRIP)) {
            on_cpu!(cpu, strip.add_rows(&a[left..], &b[left..], self.width, self.rows, &mut self.scratch));
        }
        self.rows += a.len() / self.width;
    }

    pub fn mean(&self) -> Similarity {
        let columns = self.width + 1 - WINDOW;
        let [ssim, contrast_structure] = [0, 1].map(|term| {
            let strips = self.strips.iter().zip((0..columns).step_by(STRIP));
            let sums = strips.map(|(strip, left)| strip.sums[term].iter().take(columns - left).sum::<f64>());
            sums.sum::<f64>() / (columns * (self.rows + 1 - WINDOW)) as f64
        });
        Similarity { ssim, contrast_structure }
    }
}

impl Strip {
    /// The planes start at this strip, in row number `first`. Columns past their right edge are never counted.
    #[inline(always)]
    fn add_rows(&mut self, a: &[f32], b: &[f32], width: usize, first: usize, scratch: &mut Scratch) {
        // Each row's moments are stored a row ahead: a load that straddles two fresh stores would stall.
        let Scratch { moments, means } = scratch;
        let count = a.len().div_ceil(width);
        load(a, b, &mut moments[0]);
        for row in 0..count {
            if row + 1 < count {
                load(&a[(row + 1) * width..], &b[(row + 1) * width..], &mut moments[(row + 1) % 2]);
            }
            let y = first + row;
            for (filtered, moment) in self.filtered[y % WINDOW].iter_mut().zip(&moments[row % 2]) {
                for (x, value) in filtered.iter_mut().enumerate() {
                    *value = gaussian(
                        #[inline(always)]
                        |tap| moment[x + tap],
                    );
                }
            }
            if y + 1 >= WINDOW {
                self.add_windows(y + 1, means);
            }
        }
    }

    /// Adds the row of windows whose top is at `oldest % WINDOW`.
    #[inline(always)]
    fn add_windows(&mut self, oldest: usize, means: &mut Moments<STRIP>) {
        let mut rows = [&self.filtered[0]; WINDOW];
        for (tap, row) in rows.iter_mut().enumerate() {
            *row = &self.filtered[(oldest + tap) % WINDOW];
        }
        for (at, value) in means.as_flattened_mut().iter_mut().enumerate() {
            *value = gaussian(
                #[inline(always)]
                |tap| rows[tap].as_flattened()[at],
            );
        }
        let [sums, differences, sum_squares, difference_squares] = &mut *means;
        for x in 0..STRIP {
            let (sum, difference) = (sums[x], differences[x]);
            let luminance = ratio((sum + 1.0) * (sum + 1.0), difference * difference, STABILISERS.0);
            let contrast = ratio(
                sum_squares[x] - sum * sum,
                difference_squares[x] - difference * difference,
                STABILISERS.1,
            );
            (sums[x], differences[x]) = (luminance * contrast, contrast);
        }
        // Both terms now stand in the place of the first two means. They are added in a loop of their own, so
        // that the divisions above fill whole vectors.
        for (sum, &term) in self.sums.as_flattened_mut().iter_mut().zip(means.as_flattened()) {
            *sum += f64::from(term);
        }
    }
}

#[inline(always)]
fn load(a: &[f32], b: &[f32], moments: &mut Moments<REACH>) {
    let mut store = |x: usize, a: f32, b: f32| {
        let (sum, difference) = (a + b, a - b);
        (moments[0][x], moments[1][x]) = (sum, difference);
        (moments[2][x], moments[3][x]) = (sum * sum, difference * difference);
    };
    if let (Some(a), Some(b)) = (a.first_chunk::<REACH>(), b.first_chunk::<REACH>()) {
        for x in 0..REACH {
            store(x, a[x], b[x]);
        }
    } else {
        for x in 0..a.len().min(b.len()).min(REACH) {
            store(x, a[x], b[x]);
        }
    }
}

/// Replaces `half` with the means of 2 x 2 samples. An odd last row or column is repeated.
pub(crate) fn halve(cpu: Cpu, plane: &[f32], width: usize, half: &mut Vec<f32>) {
    half.resize(width.div_ceil(2) * (plane.len() / width).div_ceil(2), 0.0);
    for (rows, half) in plane.chunks(2 * width).zip(half.chunks_exact_mut(width.div_ceil(2))) {
        let (above, below) = (&rows[..width], &rows[rows.len() - width..]);
        half[half.len() - 1] = (above[width - 1] + below[width - 1]) / 2.0;
        on_cpu!(cpu, {
            for ((mean, [a, b]), [c, d]) in half.iter_mut().zip(above.as_chunks().0).zip(below.as_chunks().0)
            {
                *mean = (a + b + (c + d)) / 4.0;
            }
        });
    }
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
        let (a, b) = (plane(0.3), plane(0.301));
        assert_paths_agree(|cpu| {
            let (mut whole, mut by_rows, mut half) = (Ssim::new(90), Ssim::new(90), Vec::new());
            whole.add_rows(cpu, &a, &b);
            a.chunks(270).zip(b.chunks(270)).for_each(|(a, b)| by_rows.add_rows(cpu, a, b));
            assert_eq!(whole.mean(), by_rows.mean());
            halve(cpu, &a, 45, &mut half);
            (whole.mean(), half)
        });
    }
}
