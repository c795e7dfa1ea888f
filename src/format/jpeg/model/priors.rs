//! The numbers that `examples/train` has fitted.

use super::levels::lanes_of;
use super::linear::{Weights, terms};
use super::{DIAGONALS, KINDS};

/// The linear weights of strength `Fast` and then those that the others start from, in 64ths; and then the network, in 16 bits.
static FILE: &[u8] = include_bytes!("priors.bin");

pub(super) fn weights(is_full: bool) -> Vec<Weights> {
    let (mut weights, first) =
        (vec![Weights::default(); KINDS * DIAGONALS], if is_full { count(false) } else { 0 });
    for (weight, byte) in used(&mut weights, is_full).zip(&FILE[first..]) {
        *weight = i32::from(byte.cast_signed()) << 14;
    }
    weights
}

pub(super) fn network() -> impl Iterator<Item = i16> {
    FILE[count(false) + count(true)..].as_chunks().0.iter().map(|&bytes| i16::from_le_bytes(bytes))
}

/// The weights that count, in the order of the file.
pub(super) fn used(weights: &mut [Weights], is_full: bool) -> impl Iterator<Item = &mut i32> {
    let (few, several) = terms(is_full);
    weights.iter_mut().enumerate().flat_map(move |(at, Weights { mean, scales })| {
        let rows =
            mean[..few].iter_mut().chain(scales.iter_mut().flat_map(move |scale| &mut scale[..several]));
        rows.flat_map(move |row| &mut row[lanes_of(at % DIAGONALS)])
    })
}

pub(super) const fn count(is_full: bool) -> usize {
    KINDS * 64 * (terms(is_full).0 + super::linear::GAPS * terms(is_full).1)
}
