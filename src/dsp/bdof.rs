//! Bi-directional optical flow (BDOF): the motion between two blocks that nearly match, by the method of Lucas and
//! Kanade.
//!
//! If `a` moved back by `u` equals `b` moved on by `u`, then about `u . gradient(a + b) = a - b`. That is solved by
//! least squares over a few cells, with a ridge that grows with the blocks' difference.

use super::block::{Buffer, by_width};
use super::cpu::{Cpu, on_cpu};
use crate::picture::SAMPLE_LIMIT;

/// The side of the cells that sums are kept for.
pub(crate) const CELL: usize = 4;
const CELLS: usize = 64 / CELL;
/// The side of the tiles that are fetched again, and the most eighths of a sample that they move.
pub(crate) const SUBBLOCK: usize = 2 * CELL;
const FARTHEST: i64 = 12;
/// The least ridge, which keeps flat areas still.
const RIDGE: i64 = 128;

/// With `x` and `y` the gradient of the sum and `d` the difference, a 256th of a cell's sums of `xx`, `xy`, `yy`,
/// `xd`, `yd` and `dd`. None is above 2^22.
pub(crate) type Moments = [i32; 6];

/// Two blocks whose sides are 8 or more.
pub(crate) struct Comparison {
    size: (usize, usize),
    sums: Box<Buffer<i16>>,
    differences: Box<Buffer<i16>>,
    cells: Box<[[Moments; CELLS]; CELLS]>,
}

/// Twice the gradient along a row, across and down. On the block's edge it is that of the next sample.
#[inline(always)]
fn gradient<const W: usize>(rows: &[[i16; W]], y: usize) -> [[i16; W]; 2] {
    let ([mut across, mut down], inner) = ([[0; W]; 2], y.clamp(1, rows.len() - 2));
    let (row, above, below) = (&rows[y], &rows[inner - 1], &rows[inner + 1]);
    for x in 1..W - 1 {
        across[x] = row[x + 1] - row[x - 1];
    }
    (across[0], across[W - 1]) = (row[2] - row[0], row[W - 1] - row[W - 3]);
    for x in 0..W {
        down[x] = below[x] - above[x];
    }
    [across, down]
}

impl Comparison {
    pub fn new() -> Self {
        Self { size: (0, 0), sums: Buffer::new(), differences: Buffer::new(), cells: Box::default() }
    }

    /// Takes in two blocks.
    pub fn compare(&mut self, cpu: Cpu, width: usize, a: &[i16], b: &[i16]) {
        self.size = (width, a.len() / width);
        on_cpu!(cpu, by_width!(width, W => self.measure::<W>(a, b), 8 16 32));
    }

    #[inline(always)]
    fn measure<const W: usize>(&mut self, a: &[i16], b: &[i16]) {
        for (((a, b), sum), difference) in a.iter().zip(b).zip(&mut self.sums.0).zip(&mut self.differences.0)
        {
            (*sum, *difference) = (a + b, a - b);
        }
        let [sums, differences] =
            [&self.sums, &self.differences].map(|all| all.0[..a.len()].as_chunks::<W>().0);
        for (top, cells) in (0..sums.len()).step_by(CELL).zip(self.cells.iter_mut()) {
            let mut columns = [[0; W]; 6];
            for (row, differences) in (top..).zip(&differences[top..top + CELL]) {
                let [across, down] = gradient(sums, row);
                for i in 0..W {
                    let (x, y) = (i32::from((across[i] + 4) >> 3), i32::from((down[i] + 4) >> 3));
                    let d = i32::from((differences[i] + 2) >> 2);
                    for (sums, term) in columns.iter_mut().zip([x * x, x * y, y * y, x * d, y * d, d * d]) {
                        sums[i] += term;
                    }
                }
            }
            for (kind, columns) in columns.iter().enumerate() {
                for (cell, [a, b, c, d]) in cells.iter_mut().zip(columns.as_chunks().0) {
                    cell[kind] = (a + b + c + d) >> 4;
                }
            }
        }
    }

    /// Those of the cell that has a sample.
    #[inline]
    pub fn moments(&self, x: usize, y: usize) -> Moments {
        self.cells[y / CELL][x / CELL]
    }

    /// The flow in the tile from a sample on, in eighths of a sample.
    pub fn of_subblock(&self, x: usize, y: usize) -> [isize; 2] {
        self.flow((x / CELL, y / CELL), [1, 2, 2, 1], (8, FARTHEST)).map(|part| part as isize)
    }

    /// Over the cells from the one before a `corner` on, with these weights each way, in so many `parts` of a sample.
    #[inline(always)]
    fn flow<const N: usize>(
        &self,
        corner: (usize, usize),
        weights: [i32; N],
        (parts, most): (i64, i64),
    ) -> [i32; 2] {
        let (mut sums, within) = ([0; 6], |at: usize, side: usize| (at.clamp(1, side / CELL) - 1) % CELLS);
        for (y, down) in (corner.1..).zip(weights) {
            for (x, across) in (corner.0..).zip(weights) {
                for (sum, term) in
                    sums.iter_mut().zip(self.cells[within(y, self.size.1)][within(x, self.size.0)])
                {
                    *sum += across * down * term;
                }
            }
        }
        let [xx, xy, yy, xd, yd, dd] = sums.map(i64::from);
        let (xx, yy) = (xx + dd / 4 + RIDGE, yy + dd / 4 + RIDGE);
        // The ridge outweighs what the cells' sums lose by rounding, so this is positive.
        let determinant = xx * yy - xy * xy;
        [xd * yy - yd * xy, yd * xx - xd * xy].map(|product| {
            let size = ((parts * product.abs() + determinant / 2) / determinant).min(most);
            (size * product.signum()) as i32
        })
    }

    /// The mean of the blocks, each moved by the flow in every cell as far as its gradient tells.
    pub fn join(&self, cpu: Cpu, block: &mut [i16]) {
        on_cpu!(cpu, by_width!(self.size.0, W => self.join_rows::<W>(block), 8 16 32));
    }

    #[inline(always)]
    fn join_rows<const W: usize>(&self, block: &mut [i16]) {
        let [sums, differences] =
            [&self.sums, &self.differences].map(|all| all.0[..block.len()].as_chunks::<W>().0);
        let (mut flows, limit) = ([[0; W]; 2], i32::from(SAMPLE_LIMIT));
        for (y, (row, sums)) in block.as_chunks_mut::<W>().0.iter_mut().zip(sums).enumerate() {
            if y % CELL == 0 {
                for cell in 0..W / CELL {
                    for (flows, flow) in
                        flows.iter_mut().zip(self.flow((cell, y / CELL), [1, 2, 1], (64, 64)))
                    {
                        flows[cell * CELL..][..CELL].fill(flow);
                    }
                }
            }
            let [across, down] = gradient(differences, y);
            for x in 0..W {
                let change = flows[0][x] * i32::from(across[x]) + flows[1][x] * i32::from(down[x]);
                row[x] = ((128 * i32::from(sums[x]) - change + 128) >> 8).clamp(-limit, limit) as i16;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::cpu::{assert_paths_agree, noise};

    /// 16 x 16 samples of a pattern, from a place on.
    fn waves(left: f64, top: f64) -> Vec<i16> {
        let wave = |x: f64, y: f64| 1500.0 * (0.45 * x).sin() + 1500.0 * (0.4 * y).cos();
        (0..256).map(|i| wave(left + f64::from(i % 16), top + f64::from(i / 16)).round() as i16).collect()
    }

    #[test]
    fn two_moved_copies_give_their_flow_and_keep_the_contrast_that_their_mean_loses() {
        let (a, b, mut comparison) = (waves(0.5, -0.25), waves(-0.5, 0.25), Comparison::new());
        comparison.compare(Cpu::current(), 16, &a, &b);
        assert_eq!(comparison.of_subblock(8, 0), [4, -2]);
        let mut joined = vec![0; 256];
        comparison.join(Cpu::current(), &mut joined);
        let mean: Vec<i16> = a.iter().zip(&b).map(|(a, b)| a.midpoint(*b)).collect();
        let energy = |block: &[i16]| block.iter().map(|&sample| f64::from(sample).powi(2)).sum::<f64>();
        let [mean, joined] = [mean, joined].map(|block| energy(&block) / energy(&waves(0.0, 0.0)));
        assert!(mean < 0.98 && (0.99..1.05).contains(&joined), "{mean} {joined}");
    }

    #[test]
    fn every_path_agrees_even_on_extremes() {
        for (width, height) in [(8, 8), (16, 64), (32, 8), (64, 16)] {
            let stripes =
                |sign: i16| (0..width * height).map(|i| [sign, -sign][i / 2 % 2] * SAMPLE_LIMIT).collect();
            let noisy = |seed: u64| noise(seed, width * height, SAMPLE_LIMIT);
            for [a, b] in [[noisy(1), noisy(2)], [stripes(1), stripes(1)], [stripes(1), stripes(-1)]] {
                assert_paths_agree(|cpu| {
                    let (mut comparison, mut joined) = (Comparison::new(), vec![0; a.len()]);
                    comparison.compare(cpu, width, &a, &b);
                    comparison.join(cpu, &mut joined);
                    (comparison.of_subblock(0, 0), joined)
                });
            }
        }
    }
}
