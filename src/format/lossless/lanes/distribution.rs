//! A sample's distribution: a bell whose tail halves again and again, with an even density between the halvings.
//!
//! That is how a float's bits grow with its value, so the distribution and its inverse each take a conversion, and
//! nothing is looked up lane by lane.

use fearless_simd::prelude::*;

use super::FRACTION_BITS;
use crate::dsp::wide::{Mask, Wide, float, ilog2, reciprocal, rough_exp2, rough_log2};
use crate::entropy::rans::{LaneCoder, SLOT_BITS, TOTAL};

/// Distances from the centre count halves of the scale, with this many fraction bits.
const Z_BITS: u32 = 19;
/// So many scales out, less than a slot is left.
const REACH_BITS: u32 = 4;
/// A scale has at most this many bits. Where it would have more, the sample's low bits are taken as equally likely.
const SCALE_BITS: i32 = 11;
/// The [`rough_log2`] of half of all slots.
pub(super) const HALF: i32 = (SLOT_BITS as i32 - 1) << 23;

#[derive(Clone, Copy)]
pub(super) struct Distribution<S: Simd> {
    /// Half a sample above the prediction, in bins: bin `b` holds the samples from `b << shift` on.
    centre: Wide<S>,
    scale: Wide<S>,
    inverse: Wide<S>,
    pub shift: Wide<S>,
    peak: i32,
}

/// A bin that is known not to hold the sample, and whose slots the others share.
#[derive(Clone, Copy)]
pub(super) struct Exclusion<S: Simd> {
    pub bin: Wide<S>,
    pub first: Wide<S>,
    pub count: Wide<S>,
}

/// How often the tail has halved at a distance: less often near the centre, and again far from it.
#[inline(always)]
fn halvings<S: Simd>(z: Wide<S>) -> Wide<S> {
    (z - (z >> 2)).max(z - (3 << (Z_BITS - 3))).min((z >> 1) + (4 << Z_BITS))
}

/// The slots beyond a distance.
#[inline(always)]
fn tail<S: Simd>(z: Wide<S>) -> Wide<S> {
    rough_exp2(Wide::splat(z.simd, HALF) - (halvings(z.abs()) << (23 - Z_BITS)))
}

/// The first slot above an edge. Slot 0 is the escape.
#[inline(always)]
fn slot<S: Simd>(z: Wide<S>) -> Wide<S> {
    z.simd_lt(0).select(tail(z).max(1), Wide::splat(z.simd, TOTAL) - tail(z))
}

/// About how many slots an edge moves down as the scale doubles, in 16ths.
#[inline(always)]
fn drift<S: Simd>(z: Wide<S>) -> Wide<S> {
    let size = tail(z) * (halvings(z.abs()) >> (Z_BITS - 4));
    z.simd_lt(0).select(-size, size)
}

impl<S: Simd> Distribution<S> {
    /// For samples of at most `peak`.
    #[inline(always)]
    pub fn new(mean: Wide<S>, scale: Wide<S>, peak: i32) -> Self {
        let (centre, shift) = (mean + (1 << (FRACTION_BITS - 1)), Wide::splat(mean.simd, 0));
        if scale.simd_lt(1 << SCALE_BITS).all_true() {
            return Self { centre, scale, inverse: reciprocal(scale), shift, peak };
        }
        let shift = (ilog2(scale) - (SCALE_BITS - 1)).max(0);
        Self {
            centre: centre >> shift,
            scale: scale >> shift,
            inverse: reciprocal(scale >> shift),
            shift,
            peak,
        }
    }

    /// The first bin and the last take in what lies beyond them.
    #[inline(always)]
    fn edges(&self, bin: Wide<S>) -> [Wide<S>; 2] {
        let (reach, far) = (self.scale << REACH_BITS, Wide::splat(bin.simd, 2 << (REACH_BITS + Z_BITS)));
        let low = ((bin << FRACTION_BITS) - self.centre).min(reach).max(-reach - (1 << FRACTION_BITS))
            * self.inverse;
        let high = low + (self.inverse << FRACTION_BITS);
        let is_last = ((bin + 1) << self.shift).simd_gt(self.peak);
        [bin.simd_eq(0).select(-far, low >> 4), is_last.select(far, high >> 4)]
    }

    /// A bin's first slot, and the next bin's.
    #[inline(always)]
    pub fn slots(&self, bin: Wide<S>) -> [Wide<S>; 2] {
        let [low, high] = self.edges(bin);
        [slot(low), slot(high)]
    }

    /// About the bin that holds a slot. Any guess gives the same result in the end.
    #[inline(always)]
    fn guess(&self, slots: Wide<S>) -> Wide<S> {
        let tail = (Wide::splat(slots.simd, TOTAL - 1) - slots).min(slots) + 1;
        // As `halvings` the other way round, but in whole scales.
        let halvings = float(Wide::splat(slots.simd, HALF) - rough_log2(tail)) * (1.0 / (1 << 24) as f32);
        let z = (halvings * (4.0 / 3.0)).min(halvings + 0.1875).max(halvings + halvings - 4.0);
        let place: Wide<S> =
            (slots.simd_lt(TOTAL / 2).select(-z, z) * float(self.scale) + float(self.centre)).to_int();
        (place >> FRACTION_BITS).max(0).min(Wide::splat(slots.simd, self.peak) >> self.shift)
    }

    /// Codes the samples of the active lanes.
    #[inline(always)]
    pub fn code<C: LaneCoder>(
        &self,
        coder: &mut C,
        is_active: Mask<S>,
        excluded: Option<Exclusion<S>>,
        samples: Wide<S>,
    ) -> Wide<S> {
        let (zero, slots) = (Wide::splat(samples.simd, 0), coder.slots(samples.simd));
        let mut bin = match excluded {
            _ if !C::READS => samples >> self.shift,
            Some(excluded) => self.guess(excluded.unspread(slots)),
            None => self.guess(slots),
        };
        let (low, high, is_coded) = loop {
            let [mut low, mut high] = self.slots(bin);
            if let Some(excluded) = excluded {
                (low, high) = (excluded.spread(bin, low), excluded.spread(bin + 1, high));
            }
            let is_coded = is_active & if C::READS { slots.simd_gt(0) } else { high.simd_gt(low) };
            let (down, up) = (is_coded & slots.simd_lt(low), is_coded & !high.simd_gt(slots));
            if !C::READS || !(down | up).any_true() {
                break (low, high, is_coded);
            }
            bin += down.to_vector() - up.to_vector();
        };
        if (is_coded & self.shift.simd_eq(0)).all_true() {
            coder.span(low, high - low);
            return bin;
        }
        let is_escape = is_active & !is_coded;
        coder.span(
            is_coded.select(low, zero),
            is_coded.select(high - low, is_escape.select(zero + 1, zero + TOTAL)),
        );
        // An escape has all its bits, in two halves.
        let half = self.peak.ilog2() as i32 / 2 + 1;
        let raw = is_coded.select(self.shift, is_escape.select(zero + half, zero));
        if raw.simd_eq(0).all_true() {
            return bin;
        }
        let low_bits = coder.bits(raw, samples);
        if is_escape.any_true() {
            bin = is_escape.select(coder.bits(is_escape.select(raw, zero), samples >> raw), bin);
        }
        (bin << raw | low_bits).min(self.peak)
    }

    /// About how the logarithm of the samples' probability grows with that of the scale, in 256ths.
    #[inline(always)]
    pub fn slope(&self, samples: Wide<S>) -> Wide<S> {
        let [low, high] = self.edges(samples >> self.shift);
        let count = (slot(high) - slot(low)).max(1);
        let gained = (drift(low) - drift(high)).min(count << 7);
        ((((gained * (reciprocal(count) >> 4)) >> 16) * 3) >> 2).min(1024)
    }
}

impl<S: Simd> Exclusion<S> {
    /// Where a bin's first slot moves to.
    #[inline(always)]
    fn spread(self, bin: Wide<S>, first: Wide<S>) -> Wide<S> {
        let factor = reciprocal(Wide::splat(bin.simd, TOTAL) - self.count);
        let moved = (bin.simd_gt(self.bin).select(first - self.count, first) * factor) >> (24 - SLOT_BITS);
        (first.simd_eq(1) | first.simd_eq(TOTAL)).select(first, moved)
    }

    /// About where a slot came from.
    #[inline(always)]
    fn unspread(self, slots: Wide<S>) -> Wide<S> {
        let before = (slots * (Wide::splat(slots.simd, TOTAL) - self.count)) >> SLOT_BITS;
        before.simd_lt(self.first).select(before, before + self.count)
    }
}
