//! A sample, as a series of decisions on whether it lies below some edge.
//!
//! The first edge is at the prediction. The next ones stride away from it until they pass the sample, and
//! the rest halve what is left. Each decision mixes what a few bell curves say with tallies of how often
//! the values on either side have come up in the same contexts. The tallies know a picture's palette, and
//! the gaps that a conversion of colours has left.

use super::FRACTION_BITS;
use super::curve::{Curve, MASS};
use crate::dsp::cpu::Cpu;
use crate::dsp::{pages, prefetch};
use crate::entropy::mixer::{Decision, INPUTS, Mixer, WHOLE, log};
use crate::entropy::symbols::SymbolCoder;

/// How many values on either side of an edge are looked up in the tallies, at most.
const LOOK: usize = 16;
/// The kinds of decision: the first, three strides, the last halving and the others.
const KINDS: usize = 6;
const CLASSES: usize = 16;
const TEXTURES: usize = 16;

/// What is known of a sample before it is coded.
pub(super) struct Outlook<'a, const CURVES: usize, const TALLIES: usize> {
    pub channel: usize,
    pub peak: i32,
    pub scale: i32,
    /// The first has the best mean.
    pub curves: [Curve; CURVES],
    /// Where each context's tally of the value 0 is.
    pub tallies: [usize; TALLIES],
    /// Values that were guessed in vain.
    pub refused: &'a [i32],
    /// The values of two neighbours.
    pub neighbours: [i32; 2],
    pub texture: usize,
}

#[derive(Clone)]
pub(super) struct SampleModel {
    mixer: Mixer,
    /// All contexts share one table, in which their rows overlap.
    tallies: Vec<u8>,
    mask: usize,
}

impl SampleModel {
    pub fn new(cpu: Cpu, bits: u32) -> Self {
        let mut weights = [0; INPUTS];
        (weights[0], weights[1], weights[12]) = (WHOLE * 3 / 4, WHOLE / 4, WHOLE);
        let mixer = Mixer::new(cpu, 3 + 3 * KINDS * (CLASSES + TEXTURES), 3, weights, 24, 200);
        let mut tallies = vec![0; (1 << bits) + (1 << 16) + LOOK];
        pages::prefer_huge(&mut tallies);
        Self { mixer, tallies, mask: (1 << bits) - 1 }
    }

    /// Asks for a row's tallies around a value. They are seldom in the cache.
    #[inline(always)]
    pub fn prefetch(&self, cpu: Cpu, row: usize, value: i32) {
        for value in [value - LOOK as i32 / 2, value + LOOK as i32] {
            prefetch::line(cpu, &self.tallies[(row & self.mask) + value.clamp(0, 1 << 16) as usize]);
        }
    }

    #[inline(always)]
    pub fn code<const CURVES: usize, const TALLIES: usize>(
        &mut self,
        coder: &mut impl SymbolCoder,
        outlook: &Outlook<CURVES, TALLIES>,
        sample: i32,
    ) -> i32 {
        let class = ((log(outlook.scale) - 3 * 256).max(0) as usize * 3 / 512).min(CLASSES - 1);
        let mut stride = ((3 * outlook.scale) >> (FRACTION_BITS + 1)).max(1);
        // The sample is at least `low` and less than `high`.
        let (mut low, mut high) = (0, outlook.peak + 1);
        let mut masses = [(0, MASS); CURVES];
        let mut edge = ((outlook.curves[0].mean >> FRACTION_BITS) + 1).min(outlook.peak);
        let (mut decision, mut kind, mut falls) = (Decision::OPEN, 0, false);
        while high - low > 1 {
            let mut middles = [0; CURVES];
            for (i, curve) in outlook.curves.iter().enumerate() {
                middles[i] = curve.below(edge);
                decision.set(i, middles[i] - masses[i].0 + 1, masses[i].1 - middles[i] + 1);
            }
            let look = (2 * stride).min(LOOK as i32);
            self.weigh_values(outlook, (low, edge, high), look, &mut decision);
            decision.set(15, 1 + i32::from(!falls), 1 + i32::from(falls));
            let group = 3 + (outlook.channel * KINDS + kind) * (CLASSES + TEXTURES);
            decision.sets = [outlook.channel, group + class, group + CLASSES + outlook.texture];
            self.mixer.mix(&mut decision);
            let is_below = coder.decide(decision.chance, sample < edge);
            self.mixer.learn(&decision, is_below);

            (low, high) = if is_below { (low, edge) } else { (edge, high) };
            for (masses, middle) in masses.iter_mut().zip(middles) {
                *masses = if is_below { (masses.0, middle) } else { (middle, masses.1) };
            }
            falls = if kind == 0 { is_below } else { falls };
            stride <<= u32::from(kind == 3);
            (edge, kind) = match high - low {
                left if left <= stride || left == 2 => ((low + high) >> 1, 4 + usize::from(left > 2)),
                _ => (if falls { high - stride } else { low + stride }, (kind + 1).min(3)),
            };
        }
        for first in outlook.tallies {
            let at = (first & self.mask) + low as usize;
            self.tallies[at] = self.tallies[at].saturating_add(1);
        }
        low
    }

    /// The opinions that concern particular values, up to `look` from the edge.
    #[inline(always)]
    fn weigh_values<const CURVES: usize, const TALLIES: usize>(
        &self,
        outlook: &Outlook<CURVES, TALLIES>,
        (low, edge, high): (i32, i32, i32),
        look: i32,
        decision: &mut Decision,
    ) {
        let (under, over) = ((edge - low).min(look), (high - edge).min(look));
        let prior = 2 * under * over;
        for (i, first) in outlook.tallies.iter().enumerate() {
            let tallies = &self.tallies[(first & self.mask) + (edge - under) as usize..];
            let (below, above) = (sum(tallies, under), sum(&tallies[under as usize..], over));
            decision.set(4 + i, 16 * below * over + prior, 16 * above * under + prior);
        }
        let holds = |from: i32, to: i32, value: i32| i32::from((from <= value) & (value < to));
        for (i, value) in outlook.neighbours.into_iter().enumerate() {
            decision.set(10 + i, 1 + holds(edge - under, edge, value), 1 + holds(edge, edge + over, value));
        }
        if !outlook.refused.is_empty() {
            let refuses =
                |from, to| outlook.refused.iter().fold(0, |any, &value| any | holds(from, to, value));
            let (below, above) = (refuses(edge - under, edge), refuses(edge, edge + over));
            decision.set(12, 1 + 15 * above * i32::from(over == 1), 1 + 15 * below * i32::from(under == 1));
            decision.set(13, 1 + 3 * above, 1 + 3 * below);
        }
    }
}

/// Of the first `count` tallies, without a branch.
#[inline(always)]
fn sum(tallies: &[u8], count: i32) -> i32 {
    const EVEN: u64 = 0x00FF_00FF_00FF_00FF;
    let all = tallies.first_chunk::<LOOK>().map_or(0, |&bytes| u128::from_le_bytes(bytes));
    let kept = all & (u128::MAX >> (128 - 8 * count));
    let pairs = |half: u64| (half & EVEN) + ((half >> 8) & EVEN);
    ((pairs(kept as u64) + pairs((kept >> 64) as u64)).wrapping_mul(0x0001_0001_0001_0001) >> 48) as i32
}
