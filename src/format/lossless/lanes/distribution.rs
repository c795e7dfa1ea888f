//! A sample's distribution: a bell whose tail halves again and again, with an even density between the halvings.
//!
//! That is how a float's bits grow with its value, so the distribution and its inverse each take a conversion, and
//! nothing is looked up lane by lane.

use fearless_simd::f32x16;
use fearless_simd::prelude::*;

use super::FRACTION_BITS;
use crate::dsp::wide::{Mask, Wide, float, ilog2, reciprocal};
use crate::entropy::rans::{LaneCoder, SLOT_BITS, TOTAL};

/// Distances from the centre count halves of the scale, with this many fraction bits.
const Z_BITS: u32 = 19;
/// So many scales out, less than a slot is left.
const REACH_BITS: u32 = 4;
/// A scale has at most this many bits. Where it would have more, the sample's low bits are taken as equally likely.
const SCALE_BITS: i32 = 11;
/// The bits of the float that is half of all slots.
const HALF: i32 = (127 + SLOT_BITS as i32 - 1) << 23;

#[derive(Clone, Copy)]
struct Distribution<S: Simd> {
    /// Half a sample above the prediction, in bins: bin `b` holds the samples from `b << shift` on.
    centre: Wide<S>,
    scale: Wide<S>,
    inverse: Wide<S>,
    shift: Wide<S>,
    peak: i32,
}

/// What was coded.
pub(super) struct Symbol<S: Simd> {
    pub samples: Wide<S>,
    /// The distances of the bin's edges, and the slots between them.
    edges: [Wide<S>; 2],
    count: Wide<S>,
}

/// Codes the samples of the active lanes, which are at most `peak`.
#[inline(always)]
pub(super) fn code<S: Simd, C: LaneCoder>(
    coder: &mut C,
    (mean, scale): (Wide<S>, Wide<S>),
    peak: i32,
    is_active: Mask<S>,
    samples: Wide<S>,
) -> Symbol<S> {
    let simd = mean.simd;
    // The common case stands apart so that the compiler drops its shifts and masks.
    if (is_active & scale.simd_lt(1 << SCALE_BITS)).all_true() {
        return Distribution::new(mean, scale, Wide::splat(simd, 0), peak).code(
            coder,
            Mask::splat(simd, true),
            samples,
        );
    }
    Distribution::new(mean, scale, (ilog2(scale) - (SCALE_BITS - 1)).max(0), peak)
        .code(coder, is_active, samples)
}

/// How often the tail has halved at a distance: less often near the centre, and again far from it.
#[inline(always)]
fn halvings<S: Simd>(z: Wide<S>) -> Wide<S> {
    (z - (z >> 2)).max(z - (3 << (Z_BITS - 3))).min((z >> 1) + (4 << Z_BITS))
}

/// The slots beyond a distance.
#[inline(always)]
fn tail<S: Simd>(z: Wide<S>) -> Wide<S> {
    (Wide::splat(z.simd, HALF) - (halvings(z.abs()) << (23 - Z_BITS))).bitcast::<f32x16<S>>().to_int()
}

/// The first slot above an edge. Slot 0 is the escape.
#[inline(always)]
fn slot<S: Simd>(z: Wide<S>) -> Wide<S> {
    z.simd_lt(0).select(tail(z).max(1), Wide::splat(z.simd, TOTAL) - tail(z))
}

impl<S: Simd> Distribution<S> {
    #[inline(always)]
    fn new(mean: Wide<S>, scale: Wide<S>, shift: Wide<S>, peak: i32) -> Self {
        let (centre, scale) = ((mean + (1 << (FRACTION_BITS - 1))) >> shift, scale >> shift);
        Self { centre, scale, inverse: reciprocal(scale), shift, peak }
    }

    /// The first bin and the last take in what lies beyond them.
    #[inline(always)]
    fn edges(&self, bin: Wide<S>) -> [Wide<S>; 2] {
        let (reach, far) = (self.scale << REACH_BITS, Wide::splat(bin.simd, 2 << (REACH_BITS + Z_BITS)));
        let low = ((bin << FRACTION_BITS) - self.centre).min(reach).max(-reach - (1 << FRACTION_BITS))
            * self.inverse;
        let high = low + (self.inverse << FRACTION_BITS);
        let is_last = ((bin + 1) << self.shift).simd_gt(self.peak);
        [bin.simd_eq(0).select(-far, (low >> 4).max(-far)), is_last.select(far, (high >> 4).min(far))]
    }

    /// About the bin that holds a slot. Any guess gives the same result in the end.
    #[inline(always)]
    fn guess(&self, slots: Wide<S>) -> Wide<S> {
        let tail = float((Wide::splat(slots.simd, TOTAL - 1) - slots).min(slots) + 1);
        // As `halvings` the other way round, but in whole scales.
        let halvings =
            float(Wide::splat(slots.simd, HALF) - tail.bitcast::<Wide<S>>()) * (1.0 / (1 << 24) as f32);
        let z = (halvings * (4.0 / 3.0)).min(halvings + 0.1875).max(halvings + halvings - 4.0);
        let distance: Wide<S> =
            (slots.simd_lt(TOTAL / 2).select(-z, z) * float(self.scale) + float(self.centre)).to_int();
        (distance >> FRACTION_BITS).max(0).min(Wide::splat(slots.simd, self.peak) >> self.shift)
    }

    #[inline(always)]
    fn code<C: LaneCoder>(&self, coder: &mut C, is_active: Mask<S>, samples: Wide<S>) -> Symbol<S> {
        let (zero, slots) = (Wide::splat(samples.simd, 0), coder.slots(samples.simd));
        let mut bin = if C::READS { self.guess(slots) } else { samples >> self.shift };
        let (edges, low, high, is_coded) = loop {
            let edges = self.edges(bin);
            let (low, high) = (slot(edges[0]), slot(edges[1]));
            let is_coded = is_active & if C::READS { slots.simd_gt(0) } else { high.simd_gt(low) };
            let (down, up) = (is_coded & slots.simd_lt(low), is_coded & !high.simd_gt(slots));
            if !C::READS || !(down | up).any_true() {
                break (edges, low, high, is_coded);
            }
            bin += down.to_vector() - up.to_vector();
        };
        if (is_coded & self.shift.simd_eq(0)).all_true() {
            coder.span(low, high - low);
            return Symbol { samples: bin, edges, count: high - low };
        }
        let is_escape = is_active & !is_coded;
        let count = is_coded.select(high - low, is_escape.select(zero + 1, zero + TOTAL));
        coder.span(is_coded.select(low, zero), count);
        // An escape has all its bits, in two halves.
        let half = self.peak.ilog2() as i32 / 2 + 1;
        let raw = is_coded.select(self.shift, is_escape.select(zero + half, zero));
        let low_bits = coder.bits(raw, samples);
        if is_escape.any_true() {
            bin = is_escape.select(coder.bits(is_escape.select(raw, zero), samples >> raw), bin);
        }
        let edges = [is_coded.select(edges[0], zero), is_coded.select(edges[1], zero)];
        Symbol { samples: (bin << raw | low_bits).min(self.peak), edges, count }
    }
}

impl<S: Simd> Symbol<S> {
    /// About how the logarithm of its probability grows with that of the scale, in 256ths.
    #[inline(always)]
    pub fn slope(&self) -> Wide<S> {
        let gained = (drift(self.edges[0]) - drift(self.edges[1])).min(self.count << 7);
        (((gained * (reciprocal(self.count) >> 4)) >> 16) * 3 >> 2).min(1024)
    }
}

/// About how many slots an edge moves down as the scale doubles, in 16ths.
#[inline(always)]
fn drift<S: Simd>(z: Wide<S>) -> Wide<S> {
    let size = tail(z) * (halvings(z.abs()) >> (Z_BITS - 4));
    z.simd_lt(0).select(-size, size)
}
