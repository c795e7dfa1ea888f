//! Logistic mixing: many opinions on a decision become one probability.
//!
//! Each opinion is a ratio, and its logarithm is an input. The decision's logit is a weighted sum of the
//! inputs, and afterwards each weight moves by `rate * input * (outcome - probability)`. A decision names
//! three sets of weights, which add up, so that a rare context starts from what the common ones have learnt.

use super::arithmetic::PROBABILITY_BITS;
use crate::dsp::cpu::{Cpu, on_cpu};

pub(crate) const INPUTS: usize = 16;
/// A weight of 1.
pub(crate) const WHOLE: i32 = 1 << 20;

const ONE: i32 = 1 << PROBABILITY_BITS;
/// Logits count 256ths of a bit. This is the largest that has a probability of its own.
const LIMIT: i32 = 15 * 256;

type Lanes = [i32; INPUTS];

/// The probability of each logit from 0 down to `-LIMIT`.
static CHANCES: [u16; LIMIT as usize + 1] = {
    /// `2^(32 - 1 / 256)`.
    const RATIO: u64 = 4_283_353_945;
    let (mut table, mut odds, mut i) = ([0; LIMIT as usize + 1], 1u64 << 32, 0);
    while i < table.len() {
        table[i] = ((odds << 16) / (odds + (1 << 32))).div_ceil(2) as u16;
        odds = (odds * RATIO) >> 32;
        i += 1;
    }
    table
};

/// The probability of a logit, in the coder's units.
#[inline(always)]
pub(crate) fn sigmoid(logit: i32) -> i32 {
    let lesser = i32::from(CHANCES[logit.abs().min(LIMIT) as usize]);
    if logit < 0 { lesser } else { ONE - lesser }
}

/// About `256 * log2` of a number from 1 to 2^24: its leading bits, bent by a parabola.
#[inline(always)]
pub(crate) fn log(number: i32) -> i32 {
    // Such numbers convert exactly, and SIMD has no quicker way to find the leading bit.
    let straight = ((number as f32).to_bits() >> 15) as i32 - 127 * 256;
    let fraction = straight & 255;
    straight + ((fraction * (256 - fraction) * 11) >> 13)
}

/// A decision: first the opinions on it, and then what the mixer made of them.
#[derive(Clone)]
pub(crate) struct Decision {
    /// The two sides of each ratio, from 1 to 2^24.
    yes: Lanes,
    no: Lanes,
    inputs: Lanes,
    pub sets: [usize; 3],
    /// That it is true, in the coder's units.
    pub chance: u32,
}

impl Decision {
    pub const OPEN: Self =
        Self { yes: [1; INPUTS], no: [1; INPUTS], inputs: [0; INPUTS], sets: [0; 3], chance: 0 };

    #[inline(always)]
    pub fn set(&mut self, input: usize, yes: i32, no: i32) {
        (self.yes[input], self.no[input]) = (yes, no);
    }

    #[inline(always)]
    pub fn set_chance(&mut self, input: usize, chance: u32) {
        self.set(input, chance as i32, ONE - chance as i32);
    }
}

#[derive(Clone)]
pub(crate) struct Mixer {
    cpu: Cpu,
    weights: Vec<Lanes>,
    /// For each set, what is left of the higher rate that it starts with.
    hastes: Vec<i32>,
    rate: i32,
}

impl Mixer {
    /// The first `common` sets start from `weights`, and the rest from zero.
    pub fn new(cpu: Cpu, sets: usize, common: usize, weights: Lanes, rate: i32, haste: i32) -> Self {
        let mut mixer = Self { cpu, weights: vec![[0; INPUTS]; sets], hastes: vec![haste << 12; sets], rate };
        mixer.weights[..common].fill(weights);
        mixer
    }

    #[inline(always)]
    pub fn mix(&self, decision: &mut Decision) {
        let [a, b, c] = decision.sets;
        let (a, b, c) = (&self.weights[a], &self.weights[b], &self.weights[c]);
        let logit = on_cpu!(self.cpu, weigh(&decision.yes, &decision.no, &mut decision.inputs, a, b, c));
        decision.chance = sigmoid(logit) as u32;
    }

    #[inline(always)]
    pub fn learn(&mut self, decision: &Decision, outcome: bool) {
        let error = (if outcome { ONE - 1 } else { 1 }) - decision.chance as i32;
        on_cpu!(self.cpu, {
            for set in decision.sets {
                let haste = &mut self.hastes[set];
                let step = (error * (self.rate + (*haste >> 12))) >> 6;
                *haste -= *haste >> 11;
                nudge(&mut self.weights[set], &decision.inputs, step);
            }
        });
    }
}

/// Fills in the inputs, and gives their weighted sum, which wraps.
#[inline(always)]
fn weigh(yes: &Lanes, no: &Lanes, inputs: &mut Lanes, a: &Lanes, b: &Lanes, c: &Lanes) -> i32 {
    let mut sum = 0i32;
    for i in 0..INPUTS {
        inputs[i] = log(yes[i]) - log(no[i]);
        let weight = a[i].wrapping_add(b[i]).wrapping_add(c[i]) >> 8;
        sum = sum.wrapping_add(weight.wrapping_mul(inputs[i]));
    }
    sum >> 12
}

/// Inputs are within 2^13, and steps within 2^18.
#[inline(always)]
fn nudge(weights: &mut Lanes, inputs: &Lanes, step: i32) {
    let mut moved = *weights;
    for i in 0..INPUTS {
        moved[i] = moved[i].wrapping_add((inputs[i] * step + (1 << 12)) >> 13);
    }
    *weights = moved;
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn logarithms_and_chances_follow_their_formulas() {
        for number in (0..24).flat_map(|octave| (64..128).map(move |step| (step << octave >> 6).max(1))) {
            assert!((f64::from(log(number)) - 256.0 * f64::from(number).log2()).abs() < 4.0, "{number}");
        }
        for (logit, &chance) in (0..).zip(&CHANCES) {
            let exact = 32768.0 / (1.0 + (f64::from(logit) / 256.0).exp2());
            assert!(chance > 0 && (f64::from(chance) - exact).abs() < 0.51, "{logit}");
        }
    }

    #[test]
    fn the_opinion_that_is_right_comes_to_be_trusted() {
        let mut mixer = Mixer::new(Cpu::current(), 3, 1, [0; INPUTS], 24, 200);
        let mut decision = Decision { sets: [0, 1, 2], ..Decision::OPEN };
        for turn in 0..2000 {
            let (outcome, noise) = (turn % 3 == 0, turn % 2 == 0);
            decision.set_chance(0, if noise { 30_000 } else { 2768 });
            decision.set_chance(1, if outcome { 24_000 } else { 8768 });
            mixer.mix(&mut decision);
            assert!(turn < 1000 || decision.chance.abs_diff(32768 * u32::from(outcome)) < 4000);
            mixer.learn(&decision, outcome);
        }
    }
}
