//! Finds the coefficients of a strip that survive the quantiser's dead zone.

use fearless_simd::prelude::*;
use fearless_simd::{i16x8, i16x32, u8x64, u16x32};

use super::cpu::{Cpu, on_cpu};

/// A threshold for each position of a block, and the order in which positions are coded.
#[derive(Clone, Debug)]
pub(crate) struct DeadZone {
    pub size: usize,
    /// Row after row: the largest magnitude that becomes zero.
    pub thresholds: Vec<u16>,
    /// The column and row of each position.
    pub scan: Vec<(u8, u8)>,
}

impl DeadZone {
    /// The words of mask that a block has.
    pub fn words(&self) -> usize {
        self.scan.len().div_ceil(64)
    }

    /// Sets a bit, in scan order, for each coefficient above its threshold, for as many blocks as
    /// `masks` has room for.
    pub fn survivors(&self, cpu: Cpu, strip: &[i16], masks: &mut [u64]) {
        if self.size == 8 {
            on_cpu!(cpu, self.plain(strip, masks), simd => self.eight(simd, strip, masks));
        } else {
            self.plain(strip, masks);
        }
    }

    fn plain(&self, strip: &[i16], masks: &mut [u64]) {
        let stride = strip.len() / self.size;
        for (block, words) in masks.chunks_exact_mut(self.words()).enumerate() {
            let block = &strip[block * self.size..];
            for (word, positions) in words.iter_mut().zip(self.scan.chunks(64)) {
                *word = positions.iter().rev().fold(0, |word, &(x, y)| {
                    let (x, y) = (usize::from(x), usize::from(y));
                    word << 1
                        | u64::from(block[y * stride + x].unsigned_abs() > self.thresholds[y * self.size + x])
                });
            }
        }
    }

    #[inline(always)]
    fn eight<S: Simd>(&self, simd: S, strip: &[i16], masks: &mut [u64]) {
        let order: [u8; 64] = std::array::from_fn(|k| self.scan[k].0 + 8 * self.scan[k].1);
        let order = u8x64::from_slice(simd, &order);
        let thresholds = [
            u16x32::from_slice(simd, &self.thresholds[..32]),
            u16x32::from_slice(simd, &self.thresholds[32..]),
        ];
        let (units, stride) = (strip.as_chunks::<8>().0, strip.len() / 64);
        for (block, mask) in masks.iter_mut().enumerate() {
            let upper = four_rows(simd, &units[block..], stride).unsigned_abs().saturating_sub(thresholds[0]);
            let lower = four_rows(simd, &units[4 * stride + block..], stride)
                .unsigned_abs()
                .saturating_sub(thresholds[1]);
            let excess: u8x64<S> = upper.cast_signed().saturating_narrow(lower.cast_signed()).bitcast();
            *mask = !excess.swizzle_dyn(order).simd_eq(0).to_bitmask();
        }
    }
}

#[inline(always)]
fn four_rows<S: Simd>(simd: S, rows: &[[i16; 8]], stride: usize) -> i16x32<S> {
    let upper = i16x8::load_array_ref(simd, &rows[0]).combine(i16x8::load_array_ref(simd, &rows[stride]));
    let lower = i16x8::load_array_ref(simd, &rows[2 * stride])
        .combine(i16x8::load_array_ref(simd, &rows[3 * stride]));
    upper.combine(lower)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::cpu::{assert_paths_agree, noise};

    #[test]
    fn every_path_marks_the_same_coefficients_in_scan_order() {
        let scan = (0..64).map(|k| (k / 8, k % 8)).collect();
        let zone = DeadZone { size: 8, thresholds: (100..164).collect(), scan };
        let mut strip = noise(1, 32 * 8, 200);
        strip.chunks_mut(32).for_each(|row| row[..8].fill(100));
        strip[2] = i16::MIN;
        assert_paths_agree(|cpu| {
            let mut masks = [0; 3];
            zone.survivors(cpu, &strip, &mut masks);
            assert_eq!(masks[0], 1 << 16);
            masks
        });
    }
}
