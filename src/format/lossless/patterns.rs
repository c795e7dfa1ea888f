//! Guessing a sample from what followed the same surroundings before, as pays in drawings and text.
//!
//! Three patterns around the sample, from wide to narrow, each index a table that holds the last
//! sample seen with that pattern. Each new guess costs a flag. Where all fail, the residual is coded.

use super::Sheet;
use super::residual::{Residuals, nearest};
use crate::entropy::arithmetic::PROBABILITY_BITS;
use crate::entropy::symbols::{Odds, SymbolCoder};

const ORDERS: usize = 3;
const SLOT_BITS: u32 = 14;

/// A guess less likely than this is not offered, only watched.
const WORTH_OFFERING: u32 = 1 << (PROBABILITY_BITS - 4);
/// A guess this close to the prediction counts as near it.
const NEAR: i32 = 8;
/// Which tables agree, whether a guess has failed, the run, the distance, and the surroundings.
const CONTEXTS: usize = (1 << ORDERS) * 2 * 4 * 3 * 16;

/// What followed a pattern.
#[derive(Clone, Copy, Default)]
struct Slot {
    /// More bits of the pattern's hash.
    check: u8,
    /// How many times in a row, or 0 for an empty slot.
    run: u8,
    sample: u16,
}

impl Slot {
    #[inline(always)]
    fn guess(self) -> Option<i32> {
        (self.run > 0).then_some(self.sample.into())
    }
}

/// The patterns around a sample.
pub(super) struct Surroundings {
    hashes: [u32; ORDERS],
    /// Whether the north equals the west, and whether it equals the north-east.
    flatness: usize,
}

impl Surroundings {
    #[inline(always)]
    pub fn of(own: &Sheet, guides: &[&Sheet], x: usize, y: usize) -> Self {
        let mix = |hash: u32, sample: i32| {
            (hash.rotate_left(13) ^ sample as u32).wrapping_add(1).wrapping_mul(0x9e37_79b1)
        };
        let (left, above) = (&own.at(x, y, (-2, 0))[..2], &own.at(x, y, (-1, -1))[..3]);
        let (west, north) = (left[1], above[1]);
        let guided = guides.iter().fold(0, |hash, guide| mix(hash, guide.at(x, y, (0, 0))[0]));
        let narrow = mix(guided, if guides.is_empty() { west } else { 0 });
        let middle = mix(mix(guided, north), west);
        let wide = [above[0], above[2], own.at(x, y, (0, -2))[0], left[0]].into_iter().fold(middle, mix);
        Self {
            hashes: [wide, middle, narrow],
            flatness: usize::from(north == west) + 2 * usize::from(north == above[2]),
        }
    }
}

#[derive(Clone)]
pub(super) struct Patterns {
    slots: Vec<Slot>,
    odds: Vec<Odds>,
    /// Whether no guess was right, for the last two samples.
    misses: usize,
    /// For the residuals of samples that are known not to equal their prediction.
    after_refusal: Residuals,
}

impl Patterns {
    pub fn new() -> Self {
        let slots = vec![Slot::default(); ORDERS << SLOT_BITS];
        Self { slots, odds: vec![Odds::EVEN; CONTEXTS], misses: 0, after_refusal: Residuals::new() }
    }

    /// Codes a sample as one of the guesses or else as a residual, and remembers it.
    #[inline(always)]
    pub fn code(
        &mut self,
        coder: &mut impl SymbolCoder,
        residuals: &mut Residuals,
        surroundings: Surroundings,
        (spread, prediction): (i32, i32),
        sample: i32,
    ) -> i32 {
        let mut places = [0; ORDERS];
        let mut slots = [Slot::default(); ORDERS];
        for (order, hash) in surroundings.hashes.into_iter().enumerate() {
            places[order] = order << SLOT_BITS | (hash >> (32 - SLOT_BITS)) as usize;
            let (slot, check) = (self.slots[places[order]], (hash >> (24 - SLOT_BITS)) as u8);
            slots[order] = if slot.check == check { slot } else { Slot { check, run: 0, sample: 0 } };
        }
        let (mut watched, mut found, mut refused) = ([None; ORDERS], None, false);
        for order in 0..ORDERS {
            let Some(guess) = slots[order].guess() else { continue };
            let Some(context) = context(&slots, order, guess - nearest(prediction)) else { continue };
            let context = context * 16 + self.misses * 4 + surroundings.flatness;
            if self.odds[context].chance() < WORTH_OFFERING {
                watched[order] = Some(context);
            } else if coder.flag(&mut self.odds[context], sample == guess) {
                found = Some(guess);
                break;
            } else {
                refused |= guess == nearest(prediction);
            }
        }
        self.misses = (2 * self.misses + usize::from(found.is_none())) % 4;
        let sample = match found {
            Some(sample) => sample,
            None => {
                let residuals = if refused { &mut self.after_refusal } else { residuals };
                residuals.code(coder, spread, prediction, sample)
            }
        };
        for (order, slot) in slots.into_iter().enumerate() {
            let is_right = slot.guess() == Some(sample);
            if let Some(context) = watched[order] {
                self.odds[context].learn(is_right);
            }
            let run = if is_right { slot.run.saturating_add(1) } else { 1 };
            self.slots[places[order]] = Slot { run, sample: sample as u16, ..slot };
        }
        sample
    }
}

/// How far to trust a table's guess, or `None` if a wider pattern has made the same guess.
#[inline(always)]
fn context(slots: &[Slot; ORDERS], order: usize, distance: i32) -> Option<usize> {
    let agrees = |other: usize| usize::from(slots[other].guess() == slots[order].guess()) << other;
    let agreeing = agrees(0) | agrees(1) | agrees(2);
    let has_failed = slots[..order].iter().any(|wider| wider.run > 0);
    let run = [1, 2, 7].into_iter().filter(|&least| slots[order].run > least).count();
    let distance = usize::from(distance != 0) + usize::from(distance.abs() > NEAR);
    (agreeing.trailing_zeros() as usize == order)
        .then_some(((agreeing * 2 + usize::from(has_failed)) * 4 + run) * 3 + distance)
}
