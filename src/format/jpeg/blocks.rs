//! Quantised coefficients in memory. A picture is held whole, so its rows are packed to about a byte for each.

use fearless_simd::i16x32;
use fearless_simd::prelude::*;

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
    /// The AC coefficients, saturated.
    bytes: Vec<[i8; 64]>,
    /// For each block, its DC coefficient and those whose bytes are at either end of their range.
    words: Vec<i16>,
}

impl PackedRow {
    #[inline(always)]
    pub fn pack(&mut self, blocks: &[Block]) {
        self.bytes.resize(blocks.len(), [0; 64]);
        self.words.clear();
        self.words.reserve(blocks.len());
        for (bytes, block) in self.bytes.iter_mut().zip(blocks) {
            bytes.iter_mut().zip(block).for_each(|(byte, &value)| *byte = value.clamp(-128, 127) as i8);
            bytes[0] = 0;
            self.words.push(block[0]);
            if has_saturated(bytes) {
                self.words
                    .extend((1..64).filter(|&place| is_saturated(bytes[place])).map(|place| block[place]));
            }
        }
    }

    /// Makes `blocks` the row's, which are `count`.
    #[inline(always)]
    pub fn unpack(&self, count: usize, blocks: &mut Vec<Block>) {
        blocks.resize(count, [0; 64]);
        blocks[self.bytes.len().min(count)..].fill([0; 64]);
        let mut words = self.words.iter().copied();
        for (block, bytes) in blocks.iter_mut().zip(&self.bytes) {
            block.iter_mut().zip(bytes).for_each(|(value, &byte)| *value = byte.into());
            block[0] = words.next().unwrap_or(0);
            if has_saturated(bytes) {
                let places = (1..64).filter(|&place| is_saturated(bytes[place]));
                places.zip(&mut words).for_each(|(place, word)| block[place] = word);
            }
        }
    }
}

#[inline(always)]
fn is_saturated(byte: i8) -> bool {
    byte == i8::MIN || byte == i8::MAX
}

#[inline(always)]
fn has_saturated(bytes: &[i8; 64]) -> bool {
    bytes.iter().fold(false, |any, &byte| any | is_saturated(byte))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::cpu::noise;

    #[test]
    fn a_row_comes_back_whatever_its_coefficients() {
        let (mut row, mut found) = (PackedRow::default(), vec![[7; 64]; 9]);
        row.unpack(5, &mut found);
        assert_eq!(found, [[0; 64]; 5]);
        for reach in [3, 130, i16::MAX] {
            let values = noise(1, 64 * 20, reach);
            row.pack(values.as_chunks().0);
            row.unpack(20, &mut found);
            assert_eq!(found.as_flattened(), values);
        }
    }
}
