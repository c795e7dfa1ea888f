//! Whole numbers as one symbol and, if they are large, some raw bits.
//!
//! Symbols 0 to 15 are themselves. Symbols 16 to 30 cover 16 to 223, four to an octave. Symbol 31
//! is followed by the length of the number and then by its bits.

use crate::entropy::symbols::{Distribution, SYMBOLS, SymbolCoder};

const DIRECT: u32 = 16;
const ESCAPE: usize = SYMBOLS - 1;

/// The least number that a symbol stands for, and how many raw bits follow it.
#[inline(always)]
fn range(symbol: usize) -> (u32, u32) {
    let symbol = symbol as u32;
    if symbol < DIRECT { (symbol, 0) } else { ((4 + symbol % 4) << (symbol / 4 - 2), symbol / 4 - 2) }
}

#[inline(always)]
fn symbol(number: u32) -> usize {
    let bits = (number | DIRECT).ilog2() - 2;
    (if number < DIRECT { number } else { 4 * bits + 4 + (number >> bits) } as usize).min(ESCAPE)
}

/// Codes a number below 2^20.
#[inline(always)]
pub(super) fn code_number(coder: &mut impl SymbolCoder, distribution: &mut Distribution, number: u32) -> u32 {
    let symbol = coder.symbol(distribution, symbol(number));
    if symbol < DIRECT as usize {
        return symbol as u32;
    }
    if symbol < ESCAPE {
        let (least, bits) = range(symbol);
        return least + coder.raw(bits, number);
    }
    let bits = 4 + coder.raw(4, (number | DIRECT).ilog2() - 4);
    let high = coder.raw(bits - 4, number >> 4);
    1 << bits | high << 4 | coder.raw(4, number)
}

/// Numbers 0, 1, -1, 2, -2 and so on, in that order.
#[inline(always)]
pub(super) fn fold(value: i32) -> u32 {
    ((-value << 1) ^ (-value >> 31)) as u32
}

#[inline(always)]
pub(super) fn unfold(number: u32) -> i32 {
    -((number >> 1) as i32 ^ -((number & 1) as i32))
}

pub(super) fn code_signed(coder: &mut impl SymbolCoder, distribution: &mut Distribution, value: i32) -> i32 {
    unfold(code_number(coder, distribution, fold(value)))
}

/// A first guess at numbers of about this mean, in sixteenths: `P(number >= n) = (1 + n / 8 mean)^-8`.
pub(super) fn distribution(mean: u32) -> Distribution {
    Distribution::new(|symbol| {
        let root = (u64::from(mean) << 30) / u64::from(mean + 2 * range(symbol).0);
        (0..3).fold(root, |chance, _| (chance * chance) >> 30) as u32
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::entropy::arithmetic::{ArithmeticDecoder, ArithmeticEncoder};

    #[test]
    fn numbers_of_every_length_come_back() {
        assert_eq!([0, 1, -1, 2, -2].map(fold), [0, 1, 2, 3, 4]);
        assert_eq!([15, 16, 19, 20, 31, 32, 223, 224].map(symbol), [15, 16, 16, 17, 19, 20, 30, 31]);
        let values: Vec<i32> = (-300..300).chain([65535, -65535, (1 << 19) - 1]).collect();
        let (mut encoder, mut written, mut read) =
            (ArithmeticEncoder::new(), distribution(64), distribution(64));
        values.iter().for_each(|&value| assert_eq!(code_signed(&mut encoder, &mut written, value), value));
        let bytes = encoder.finish();
        let mut decoder = ArithmeticDecoder::new(&bytes);
        values.iter().for_each(|&value| assert_eq!(code_signed(&mut decoder, &mut read, 0), value));
    }
}
