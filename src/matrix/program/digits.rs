//! Integers as the fewest signed powers of two. There can be several ways: 3 is 2 + 1 and 4 - 1.

use std::collections::BTreeMap;

use super::network::Term;
use super::scramble;

/// One way to write each magnitude, so that equal entries have equal terms to share.
pub(super) struct Digits {
    seed: u64,
    /// Each digit's shift, and whether it is negative.
    known: BTreeMap<u32, Vec<(u32, bool)>>,
}

impl Digits {
    pub fn new(seed: u64) -> Self {
        Self { seed, known: BTreeMap::new() }
    }

    /// The terms of some entries, each with the signal that it multiplies.
    pub fn terms(&mut self, form: &[(i32, usize)]) -> Vec<Term> {
        let mut terms = Vec::new();
        for &(entry, signal) in form {
            let magnitude = entry.unsigned_abs();
            let digits = self.known.entry(magnitude).or_insert_with(|| spell(magnitude, self.seed));
            terms.extend(digits.iter().map(|&(shift, negative)| Term {
                signal,
                shift,
                negative: negative != (entry < 0),
            }));
        }
        terms
    }
}

fn spell(mut rest: u32, seed: u64) -> Vec<(u32, bool)> {
    let (mut digits, mut shift) = (Vec::new(), 0);
    while rest > 0 {
        shift += rest.trailing_zeros();
        rest >>= rest.trailing_zeros();
        let (down, up) = (fewest_digits(rest - 1), fewest_digits(rest + 1));
        let negative = up < down || (up == down && scramble(rest.into(), seed) % 2 == 1);
        digits.push((shift, negative));
        rest = if negative { rest + 1 } else { rest - 1 };
    }
    digits
}

/// The non-adjacent form, which is among the shortest, has a digit wherever `n` and `3n` differ.
fn fewest_digits(number: u32) -> u32 {
    (number ^ (3 * number)).count_ones()
}
