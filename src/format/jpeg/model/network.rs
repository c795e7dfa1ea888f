//! A small network that corrects a coefficient's mean and scale. Its two hidden layers are fixed, and its last learns as it goes.

use std::sync::LazyLock;

use fearless_simd::prelude::*;
use fearless_simd::{i16x32, i32x16};

use super::lanes::{Lanes, exp, log, reciprocal, with_lane};
use super::levels::{Forecast, LEAST_SCALE, in_steps, lanes_of};
use super::linear::Estimate;
use super::surroundings::{LIMIT, Neighbours, Surroundings};
use super::{DIAGONALS, KINDS, priors};
use crate::entropy::mixer::sigmoid;

/// How many inputs the network has.
pub const INPUTS: usize = 64;
/// The units of its hidden layers.
pub const UNITS: [usize; 2] = [128, GROUP];
/// Its first layer has a further row for each kind of component with each `u`, and for each `v`, whose input is 1 there.
pub const PLACES: usize = 8 * KINDS + 8;

/// The units that are worked out together.
const GROUP: usize = 32;
/// The fraction bits of inputs and units, and of weights.
const UNIT_BITS: u32 = 8;
const WEIGHT_BITS: u32 = 10;

/// Each lane's inputs, two in a word.
pub(super) type Inputs = [[i32; 8]; INPUTS / 2];
type Group<S> = [i32x16<S>; 2];

/// A group's weights for two inputs, side by side.
#[repr(align(64))]
struct Pairs([[i16; GROUP]; 2]);

struct Layer {
    biases: Vec<i32>,
    /// One group after another.
    weights: Vec<Pairs>,
}

/// The last layer's weights and biases, for the mean and for the scale, with 16 more fraction bits.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
struct Outputs([[i32; GROUP]; 2], [i32; 2]);

struct Network {
    places: Vec<i32>,
    layers: [Layer; 2],
    outputs: Outputs,
}

/// It is stored as the rows of the places, and then each layer as a row of biases and a row for each input.
static NETWORK: LazyLock<Network> = LazyLock::new(|| {
    let mut numbers = priors::network();
    let mut take = |count, bits: u32| {
        numbers.by_ref().take(count).map(|number| i32::from(number) << bits).collect::<Vec<_>>()
    };
    let places = take(PLACES * UNITS[0], UNIT_BITS);
    let layers = [[INPUTS, UNITS[0]], UNITS].map(|[inputs, units]| {
        let (biases, rows) = (take(units, UNIT_BITS), take(inputs * units, 0));
        let pairs =
            |at: usize| {
                let first = 2 * (at % (inputs / 2)) * units + at / (inputs / 2) * GROUP;
                Pairs([0, 16].map(|half| {
                    std::array::from_fn(|at| rows[first + at % 2 * units + half + at / 2] as i16)
                }))
            };
        Layer { biases, weights: (0..inputs / 2 * units / GROUP).map(pairs).collect() }
    });
    let last = take(2 + 2 * GROUP, 16);
    let outputs =
        Outputs([2, 3].map(|first| std::array::from_fn(|unit| last[first + 2 * unit])), [last[0], last[1]]);
    Network { places, layers, outputs }
});

/// The two rows of the first layer for a coefficient's place.
pub(super) fn places(kind: usize, d: usize, u: usize) -> [usize; 2] {
    [8 * kind + u, 8 * KINDS + d - u]
}

/// The terms, each over the linear scale, and a few figures of the block. `count` is its levels so far that are not zero.
#[inline(always)]
pub(super) fn inputs<S: Simd, const FULL: bool>(
    estimate: &Estimate<S, FULL>,
    known: &Surroundings<S, FULL>,
    (kind, d, last): (usize, usize, usize),
    (step, scale): (Lanes<S>, Lanes<S>),
    count: i32,
) -> Inputs {
    let (zero, Neighbours { above, left, guide, .. }) = (Lanes::splat(step.simd, 0), known.around);
    let mut all = [zero; INPUTS];
    all[..14].copy_from_slice(&estimate.signed);
    all[14..26].copy_from_slice(&estimate.magnitudes[2..]);
    all[26..55].copy_from_slice(&known.others(d));
    all[55] = estimate.mean >> 4;
    let inverse = reciprocal(estimate.scale + (step << 4)) >> 2;
    for term in &mut all[..56] {
        *term = ((term.clamp(-LIMIT, LIMIT) * inverse) >> 9).clamp(-2047, 2047);
    }
    all[56..].copy_from_slice(&[
        scale >> 1,
        (log(step) >> 1) - 256,
        zero + (64 * (last - d).min(6) as i32 - 192),
        zero + 32 * (above.last + left.last - 2 * last as i32),
        zero + 8 * (2 * count - above.count - left.count),
        zero + 16 * count,
        zero + 32 * guide.last,
        zero + if kind == 0 { known.base >> 4 } else { 0 },
    ]);
    let mut pairs = [[0; 8]; INPUTS / 2];
    for (pair, &[low, high]) in pairs.iter_mut().zip(all.as_chunks().0) {
        *pair = ((low & 0xffff) | (high << 16)).to_array();
    }
    pairs
}

/// The network in one slice.
pub(super) struct Corrector {
    network: &'static Network,
    /// For each diagonal of each kind of component.
    outputs: Vec<Outputs>,
    /// The last hidden units of each lane of this diagonal.
    units: [[i32; GROUP]; 8],
}

impl Corrector {
    pub fn new() -> Self {
        Self { network: &NETWORK, outputs: vec![NETWORK.outputs; KINDS * DIAGONALS], units: [[0; GROUP]; 8] }
    }

    /// Takes the linear mean and scale in 64ths, that scale as a forecast has it, and the step.
    #[inline(always)]
    pub fn correct<S: Simd>(
        &mut self,
        inputs: &Inputs,
        (kind, d): (usize, usize),
        [mean, spread, scale, step]: [Lanes<S>; 4],
    ) -> Forecast<S> {
        let (simd, Network { places: rows, layers: [first, second], .. }) = (step.simd, self.network);
        let mut hidden = [[0; UNITS[0] / 2]; 8];
        for (group, weights) in first.weights.chunks_exact(INPUTS / 2).enumerate() {
            for u in lanes_of(d) {
                let mut sums = load(simd, &first.biases[group * GROUP..]);
                for place in places(kind, d, u) {
                    let [low, high] = load(simd, &rows[place * UNITS[0] + group * GROUP..]);
                    sums = [sums[0] + low, sums[1] + high];
                }
                let [low, high] = accumulate(sums, weights, inputs, |pair| pair[u % 8]);
                low.relaxed_narrow(high)
                    .bitcast::<i32x16<S>>()
                    .store_slice(&mut hidden[u][group * 16..][..16]);
            }
        }
        let (Outputs(weights, biases), mut corrections) =
            (&self.outputs[kind * DIAGONALS + d], [Lanes::splat(simd, 0); 2]);
        for u in lanes_of(d) {
            let units = accumulate(load(simd, &second.biases), &second.weights, &hidden[u], |&pair| pair);
            store(units, &mut self.units[u]);
            for output in 0..2 {
                let [low, high] = load(simd, &weights[output]);
                let sum = ((low >> 16) * units[0] + (high >> 16) * units[1]).reduce_sum();
                corrections[output] =
                    with_lane(corrections[output], u, sum.wrapping_add(biases[output] >> (16 - UNIT_BITS)));
            }
        }
        let shift = (corrections[0] >> WEIGHT_BITS).clamp(-2047, 2047);
        Forecast {
            mean: Some(in_steps(mean + ((shift * spread) >> 8), step)),
            scale: (scale + (corrections[1] >> WEIGHT_BITS)).clamp(LEAST_SCALE, 11 * 256),
        }
    }

    /// Follows the gradient of the code length under the forecast.
    #[inline(always)]
    pub fn learn<S: Simd>(&mut self, (kind, d): (usize, usize), forecast: Forecast<S>, levels: Lanes<S>) {
        let (simd, Outputs(weights, biases)) = (levels.simd, &mut self.outputs[kind * DIAGONALS + d]);
        // Logits, in 256ths of a bit: that of the level, and half of what one step adds.
        let slope = exp(-forecast.scale + 13 * 256);
        let miss = ((levels << 8) - forecast.mean.unwrap_or(Lanes::splat(simd, 0))).clamp(-16383, 16383);
        let (middles, halves) =
            (((miss * slope) >> 12).clamp(-4095, 4095).to_array(), (slope >> 5).to_array());
        for u in lanes_of(d) {
            let (low, high) = (middles[u] - halves[u], middles[u] + halves[u]);
            let (below, above) = (sigmoid(low), sigmoid(-high));
            // About `w / (2^w - 1)`, for the step's width `w`.
            let narrowing = (369 - (halves[u] >> 1)).max(0).pow(2) / 369;
            let gradients =
                [(below - above) >> 7, (((low * below - high * above) >> 15) - narrowing).min(1024) >> 2];
            let units = load(simd, &self.units[u]);
            for (output, gradient) in gradients.into_iter().enumerate() {
                let [low, high] = load(simd, &weights[output]);
                store([low + units[0] * gradient, high + units[1] * gradient], &mut weights[output]);
                biases[output] = biases[output].wrapping_add(gradient << UNIT_BITS);
            }
        }
    }
}

#[inline(always)]
fn load<S: Simd>(simd: S, from: &[i32]) -> Group<S> {
    [i32x16::from_slice(simd, &from[..16]), i32x16::from_slice(simd, &from[16..GROUP])]
}

#[inline(always)]
fn store<S: Simd>([low, high]: Group<S>, to: &mut [i32; GROUP]) {
    low.store_slice(&mut to[..16]);
    high.store_slice(&mut to[16..]);
}

/// A group of units, rectified. Two sums run side by side, since each waits for its last term.
#[inline(always)]
fn accumulate<S: Simd, T>(
    start: Group<S>,
    weights: &[Pairs],
    inputs: &[T],
    pair: impl Fn(&T) -> i32,
) -> Group<S> {
    let simd = start[0].simd;
    let mut sums = [start, [i32x16::splat(simd, 0); 2]];
    for (weights, inputs) in weights.as_chunks::<2>().0.iter().zip(inputs.as_chunks::<2>().0) {
        for turn in 0..2 {
            let inputs: i16x32<S> = i32x16::splat(simd, pair(&inputs[turn])).bitcast();
            for (sum, weights) in sums[turn].iter_mut().zip(&weights[turn].0) {
                *sum += i16x32::load_array_ref(simd, weights).pairwise_dot_product(inputs);
            }
        }
    }
    let [[a, b], [c, d]] = sums;
    [((a + c) >> WEIGHT_BITS).clamp(0, 8191), ((b + d) >> WEIGHT_BITS).clamp(0, 8191)]
}
