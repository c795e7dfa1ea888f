//! Turning pairs of values, as the kernels of [`matrix::secondary`](crate::matrix::secondary) do.
//!
//! A pair `(a, b)` becomes `(a cos + b sin, b cos - a sin)`, with each product rounded. The caller keeps the
//! root of the sum of squares below 32000, and then nothing overflows.

use fearless_simd::i16x16;
use fearless_simd::prelude::*;

use super::cpu::{Cpu, on_cpu};
use super::lanes::Lanes;
use crate::matrix::secondary::{KERNELS, Rotation, cosine_and_sine};

/// The places of a corner of 8 x 8 coefficients.
pub(crate) const CORNER: usize = 64;

/// Sixteen values that are turned side by side.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(align(32))]
pub(crate) struct Row(pub [i16; KERNELS]);

#[inline(always)]
fn turned<L: Lanes>([a, b]: [L; 2], [cosine, sine]: [L; 2]) -> [L; 2] {
    [a.scaled(cosine) + b.scaled(sine), b.scaled(cosine) - a.scaled(sine)]
}

#[inline(always)]
fn places(rotation: &Rotation) -> [usize; 2] {
    [usize::from(rotation[0]) % CORNER, usize::from(rotation[1]) % CORNER]
}

/// Undoes one kernel in every lane of the rows.
pub(crate) fn undo<const N: usize>(
    cpu: Cpu,
    rotations: &[Rotation],
    kernel: usize,
    values: &mut [[Row; N]; CORNER],
) {
    let step = |rotation: &Rotation| {
        let ([a, b], [cosine, sine]) = (places(rotation), cosine_and_sine(rotation[2 + kernel % KERNELS]));
        ([b, a], [Row([cosine; _]), Row([sine; _])])
    };
    turn_rows(cpu, rotations.iter().rev().map(step), values);
}

/// The kernels of one class, laid out to be applied all at once.
pub(crate) struct Bank {
    rotations: &'static [Rotation],
    factors: Vec<[Row; 2]>,
}

impl Bank {
    pub fn new(rotations: &'static [Rotation]) -> Self {
        let factors = |rotation: &Rotation| {
            [0, 1].map(|part| Row(std::array::from_fn(|kernel| cosine_and_sine(rotation[2 + kernel])[part])))
        };
        Self { rotations, factors: rotations.iter().map(factors).collect() }
    }

    /// Applies each kernel to its own lane.
    pub fn apply(&self, cpu: Cpu, values: &mut [[Row; 1]; CORNER]) {
        turn_rows(cpu, self.rotations.iter().map(places).zip(self.factors.iter().copied()), values);
    }
}

#[inline(always)]
#[expect(clippy::needless_range_loop, reason = "the index serves two rows of one array")]
fn turn_rows<const N: usize>(
    cpu: Cpu,
    steps: impl Iterator<Item = ([usize; 2], [Row; 2])>,
    values: &mut [[Row; N]; CORNER],
) {
    on_cpu!(
        cpu,
        for ([a, b], factors) in steps {
            for (row, lane) in (0..N * KERNELS).map(|i| (i / KERNELS, i % KERNELS)) {
                let pair = [values[a][row].0[lane], values[b][row].0[lane]];
                [values[a][row].0[lane], values[b][row].0[lane]] = turned(pair, factors.map(|row| row.0[lane]));
            }
        },
        simd => for ([a, b], [cosines, sines]) in steps {
            let factors = [i16x16::load_array(simd, cosines.0), i16x16::load_array(simd, sines.0)];
            for row in 0..N {
                let pair = [i16x16::load_array(simd, values[a][row].0), i16x16::load_array(simd, values[b][row].0)];
                let [first, second] = turned(pair, factors);
                (values[a][row].0, values[b][row].0) = (first.to_array(), second.to_array());
            }
        }
    );
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::cpu::{assert_paths_agree, noise};
    use crate::matrix::secondary::{CLASSES, rotations};

    #[test]
    fn a_quarter_turn_swaps_a_pair() {
        let mut rotation = [32; 2 + KERNELS];
        rotation[..2].copy_from_slice(&[0, 9]);
        let mut values = [[Row::default()]; CORNER];
        (values[0][0].0[5], values[9][0].0[5]) = (100, 7);
        undo(Cpu::current(), &[rotation], 0, &mut values);
        assert_eq!((values[0][0].0[5], values[9][0].0[5]), (-7, 100));
    }

    #[test]
    fn every_kernel_is_undone_and_every_path_agrees() {
        let given = noise(1, CORNER, 3900);
        for class in 0..CLASSES.len() {
            assert_paths_agree(|cpu| {
                let mut all = std::array::from_fn(|place| [Row([given[place]; _])]);
                Bank::new(rotations(class)).apply(cpu, &mut all);
                for kernel in 0..KERNELS {
                    let mut back = all;
                    undo(cpu, rotations(class), kernel, &mut back);
                    assert!(
                        back.iter().zip(&given).all(|([back], given)| (back.0[kernel] - given).abs() < 12)
                    );
                }
                all
            });
        }
    }
}
