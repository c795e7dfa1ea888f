//! Quantised coefficients in memory. A picture is held whole, so its rows are packed to about a byte for each.

use fearless_simd::prelude::*;
use fearless_simd::{i8x64, i16x32};

use crate::dsp::cpu::{Cpu, on_simd};

/// Quantised coefficients or their steps, in zigzag order.
pub(crate) type Block = [i16; 64];

/// A bit for each coefficient that is not zero.
#[inline(always)]
pub(super) fn nonzero<S: Simd>(simd: S, block: &Block) -> u64 {
    let low = i16x32::from_slice(simd, &block[..32]).simd_eq(0).to_bitmask();
    !(low | i16x32::from_slice(simd, &block[32..]).simd_eq(0).to_bitmask() << 32)
}

/// A row of one component's blocks. One that was never packed has only zeros.
#[derive(Clone, Default)]
pub(crate) struct PackedRow {
    pub dc: Vec<i16>,
    /// The others, saturated.
    bytes: Vec<[i8; 64]>,
    /// In order, those whose bytes are at either end of their range.
    words: Vec<i16>,
}

impl PackedRow {
    pub fn pack(&mut self, cpu: Cpu, blocks: &[Block]) {
        self.bytes.resize(blocks.len(), [0; 64]);
        self.dc = blocks.iter().map(|block| block[0]).collect();
        self.words.clear();
        on_simd!(cpu, simd => {
            for (bytes, block) in self.bytes.iter_mut().zip(blocks) {
                let mut narrow = [0; 64];
                narrow.iter_mut().zip(block).for_each(|(byte, &value)| *byte = value.clamp(-128, 127) as i8);
                *bytes = narrow;
                each_saturated(simd, bytes, |place| self.words.push(block[place]));
            }
        });
    }

    /// Makes `blocks` the row's, which are `count`.
    pub fn unpack(&self, cpu: Cpu, count: usize, blocks: &mut Vec<Block>) {
        blocks.resize(count, [0; 64]);
        blocks[self.bytes.len().min(count)..].fill([0; 64]);
        let mut words = self.words.iter().copied();
        on_simd!(cpu, simd => {
            for ((block, bytes), &dc) in blocks.iter_mut().zip(&self.bytes).zip(&self.dc) {
                let narrow = *bytes;
                block.iter_mut().zip(&narrow).for_each(|(value, &byte)| *value = byte.into());
                block[0] = dc;
                each_saturated(simd, bytes, |place| block[place] = words.next().unwrap_or(0));
            }
        });
    }
}

#[inline(always)]
fn each_saturated<S: Simd>(simd: S, bytes: &[i8; 64], mut visit: impl FnMut(usize)) {
    let bytes = i8x64::from_slice(simd, bytes);
    let mut places = (bytes.simd_eq(i8::MIN) | bytes.simd_eq(i8::MAX)).to_bitmask() & !1;
    while places != 0 {
        visit(places.trailing_zeros() as usize);
        places &= places - 1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::cpu::noise;

    #[test]
    fn a_row_comes_back_whatever_its_coefficients() {
        let (mut row, mut found) = (PackedRow::default(), vec![[7; 64]; 9]);
        row.unpack(Cpu::current(), 5, &mut found);
        assert_eq!(found, [[0; 64]; 5]);
        for reach in [3, 130, i16::MAX] {
            let values = noise(1, 64 * 20, reach);
            row.pack(Cpu::current(), values.as_chunks().0);
            row.unpack(Cpu::current(), 20, &mut found);
            assert_eq!(found.as_flattened(), values);
        }
    }
}
