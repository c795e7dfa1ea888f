//! A list of `f64`, exactly. Small integers take under a byte each, and other numbers about seven.
//!
//! The list says once how many bits of fraction its numbers need. Each exponent is a difference from the last.

use crate::Result;
use crate::entropy::fields::{FieldReader, FieldWriter};
use crate::error::damaged;

const FRACTION_BITS: usize = 52;

/// The biased exponent of 1.
const BIAS: i32 = 1023;

/// The biased exponent of what is not finite.
const INFINITE: i32 = 2047;

pub(super) fn write(numbers: &[f64], fields: &mut FieldWriter) {
    let all = numbers.iter().fold(1 << FRACTION_BITS, |all, number| all | number.to_bits());
    let unused = all.trailing_zeros() as usize;
    fields.bits(FRACTION_BITS - unused, 6);
    let mut before = BIAS;
    for number in numbers {
        let exponent = (number.abs().to_bits() >> FRACTION_BITS) as i32;
        fields.flag(number.is_sign_negative());
        fields.signed(exponent - std::mem::replace(&mut before, exponent));
        (unused..FRACTION_BITS).for_each(|bit| fields.flag(number.to_bits() >> bit & 1 == 1));
    }
}

pub(super) fn read(fields: &mut FieldReader, count: usize) -> Result<Vec<f64>> {
    let invalid = || damaged("a number of a matrix is invalid");
    let unused = FRACTION_BITS.checked_sub(fields.bits(6)?).ok_or_else(invalid)?;
    let mut exponent = BIAS;
    let number = |_| {
        let mut bits = u64::from(fields.flag()?) << 63;
        exponent += fields.signed()?;
        if !(0..INFINITE).contains(&exponent) {
            return Err(invalid());
        }
        for bit in unused..FRACTION_BITS {
            bits |= u64::from(fields.flag()?) << bit;
        }
        Ok(f64::from_bits(bits | (exponent as u64) << FRACTION_BITS))
    };
    (0..count).map(number).collect()
}
