//! The inverse secondary transform (LFNST): from the levels of a residual's lowest frequencies to its coefficients
//! there.

use std::sync::OnceLock;

use super::file::StepWeights;
use crate::dsp::cpu::{Cpu, on_cpu};
use crate::dsp::rotate::{CORNER, Row, undo};
use crate::format::UNIT_WEIGHT;
use crate::format::adaptive::secondary::Class;
use crate::matrix::secondary::{CLASSES, KERNELS, rotations};

/// The fraction bits of a kernel's entries.
const BITS: u32 = 14;
/// No coefficient is larger.
pub(super) const LARGEST: i32 = 1 << 20;

/// For each place, the coefficients that a value of one there stands for.
type Kernel = [[Row; 4]; CORNER];

/// Each kernel is generated when a block first uses it, once for the whole process.
fn generated(cpu: Cpu, class: usize, number: usize) -> &'static Kernel {
    static ALL: [[OnceLock<Box<Kernel>>; KERNELS]; CLASSES.len()] =
        [const { [const { OnceLock::new() }; _] }; _];
    ALL[class][number % KERNELS].get_or_init(|| {
        let mut columns: Kernel = [[Row::default(); 4]; _];
        (0..CORNER).for_each(|place| columns[place][place / 16].0[place % 16] = 1 << BITS);
        undo(cpu, rotations(class), number, &mut columns);
        let mut kernel = Box::new([[Row::default(); 4]; _]);
        for (place, rows) in kernel.iter_mut().enumerate() {
            for (to, column) in columns.iter().enumerate() {
                rows[to / 16].0[to % 16] = column[place / 16].0[place % 16];
            }
        }
        kernel
    })
}

/// What a value of one at a place adds to the coefficient at another, before its weight.
pub(super) fn entry(cpu: Cpu, (class, number): (Class, u8), [from, to]: [usize; 2]) -> f64 {
    f64::from(generated(cpu, class.number, number.into())[from][to / 16].0[to % 16]) / f64::from(1 << BITS)
}

/// Coefficients in working samples, in 8 rows of 8.
pub(super) struct Corner {
    pub values: [i32; CORNER],
    /// The columns and rows that may not be zero.
    pub extent: (usize, usize),
}

impl Corner {
    /// From the values that are not zero, in working samples and before their weights, each with its place.
    #[inline]
    pub fn new(cpu: Cpu, (class, number): (Class, u8), given: &[(usize, i32)], weights: StepWeights) -> Self {
        let kernel = generated(cpu, class.number, number.into());
        let sum: u32 = given.iter().map(|(_, value)| value.unsigned_abs()).sum();
        let (shift, mut sums) =
            ((u32::BITS - sum.leading_zeros()).saturating_sub(30 - BITS), [1 << (BITS - 1); CORNER]);
        on_cpu!(cpu, {
            for &(place, value) in given {
                for (sums, row) in sums.as_chunks_mut::<16>().0.iter_mut().zip(&kernel[place % CORNER]) {
                    sums.iter_mut()
                        .zip(row.0)
                        .for_each(|(sum, entry)| *sum += (value >> shift) * i32::from(entry));
                }
            }
            sums.iter_mut().for_each(|sum| *sum = (*sum >> BITS << shift).clamp(-LARGEST, LARGEST));
        });
        let mut values =
            if class.is_transposed { std::array::from_fn(|i| sums[i % 8 * 8 + i / 8]) } else { sums };
        let (columns, rows) = class.extent();
        if !matches!(weights, StepWeights::Flat) {
            for (y, row) in values.chunks_exact_mut(8).take(rows).enumerate() {
                for (x, value) in row[..columns].iter_mut().enumerate().filter(|(_, value)| **value != 0) {
                    let weighted =
                        i64::from(*value) * i64::from(weights.at(x, y)) + i64::from(UNIT_WEIGHT / 2);
                    *value =
                        (weighted >> UNIT_WEIGHT.ilog2()).clamp((-LARGEST).into(), LARGEST.into()) as i32;
                }
            }
        }
        Self { values, extent: (columns, rows) }
    }

    #[inline]
    pub fn energy(&self, cpu: Cpu) -> u64 {
        on_cpu!(cpu, self.values.iter().fold(0, |sum, value| sum + u64::from(value.unsigned_abs()).pow(2)))
    }

    /// Writes them into a block of this width, divided by `2^headroom`.
    #[inline]
    pub fn put(&self, headroom: u32, coefficients: &mut [i16], width: usize) {
        let rows = self.values.as_chunks::<8>().0.iter().zip(coefficients.chunks_exact_mut(width));
        for (values, row) in rows.take(self.extent.1) {
            let values =
                values.map(|value| ((value + (1 << headroom >> 1)) >> headroom).clamp(-32768, 32767) as i16);
            if self.extent.0 == 4 {
                row[..4].copy_from_slice(&values[..4])
            } else {
                row[..8].copy_from_slice(&values)
            }
        }
    }
}
