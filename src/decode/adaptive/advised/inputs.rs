//! Numbers in the form that the advisers take: 256ths, of about the size of one.

use super::network::{INPUTS, Inputs};

pub(super) const ONE: i32 = 256;

/// About `128 log2(1 + value / 16)`, straight between the powers of two.
#[inline(always)]
pub(super) fn soft(value: u32) -> i32 {
    signed(value.min(1 << 20) as i32)
}

/// [`soft`] of the magnitude, with the sign. The magnitude is at most 2^20.
#[inline(always)]
pub(super) fn signed(value: i32) -> i32 {
    // The conversion is exact, and its exponent and first seven digits are the logarithm.
    let size = (((value.abs() + 16) as f32).to_bits() >> 16) as i32 - 131 * 128;
    if value < 0 { -size } else { size }
}

/// Half the logarithm of one more than a count.
#[inline]
pub(super) fn count(value: usize) -> i32 {
    soft(16 * value as u32)
}

/// From -1 for a side of 4 to 1 for a side of 64.
#[inline]
pub(super) fn side(side: usize) -> i32 {
    ONE / 2 * (side.trailing_zeros() as i32 - 4)
}

#[inline]
pub(super) fn flag(is_set: bool) -> i32 {
    ONE * i32::from(is_set)
}

/// Inputs that are given a few at a time. The rest are zero.
#[derive(Clone)]
pub(super) struct Listing {
    pub inputs: Inputs,
    length: usize,
}

impl Listing {
    #[inline(always)]
    pub fn new() -> Self {
        Self { inputs: [0; INPUTS], length: 0 }
    }

    #[inline(always)]
    pub fn add<const N: usize>(&mut self, values: [i32; N]) -> &mut Self {
        for (input, value) in self.inputs[self.length..][..N].iter_mut().zip(values) {
            *input = value as i16;
        }
        self.length += N;
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn soft_follows_a_logarithm() {
        assert_eq!([0, 8, 16, 48, u32::MAX].map(soft), [0, 64, 128, 256, 2048]);
        assert_eq!([signed(-16), count(7)], [-128, 384]);
    }
}
