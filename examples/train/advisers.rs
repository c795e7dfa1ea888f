//! Training the advisers. Their loss is the bits of the decisions.

use std::f32::consts::LN_2;

use orthocodec::lab::initial_weights::encode_lossy;
use orthocodec::lab::random::Random;
use orthocodec::lessons::{FEATURES, HIDDEN, INPUTS, consultations, row_counts};
use orthocodec::{Effort, Target};
use rayon::prelude::*;

use crate::descent::descend;
use crate::layer::{Layer, gate, rectify};
use crate::tiles::Tile;

/// The consultations that are worked out together.
const BATCH: usize = 64;
const BATCHES: usize = 32;
/// A file of more bytes gives no more levels to learn from than one of this many, and so weighs no more.
const USUAL_BYTES: f64 = 6000.0;
/// Two tiles in seven have one of these, so that the advisers do not count on `auto`.
const OTHER_SETS: [&str; 6] =
    ["dct", "dct+dst7+dct8", "dct+dst7+dct8", "dtt", "dtt+dct+dst7", "hadamard+haar"];

/// One network's consultations.
#[derive(Default)]
pub struct Cases {
    /// With where each one's decisions end.
    inputs: Vec<([i16; INPUTS], u32)>,
    decisions: Vec<(u8, i16, bool)>,
}

pub fn files(tiles: &[Tile]) -> orthocodec::Result<Vec<Vec<u8>>> {
    let file = |(index, tile): (usize, &Tile)| {
        let encoder = tile.encoder.clone().effort(Effort::Best).target(Target::Step(tile.step));
        let set = OTHER_SETS.get(index % 21).unwrap_or(&"auto");
        encode_lossy(encoder.transform(set.parse()?), &tile.picture)
    };
    tiles.par_iter().enumerate().map(file).collect()
}

pub fn cases(files: &[Vec<u8>]) -> orthocodec::Result<[Cases; 5]> {
    let (mut all, mut random) = (<[Cases; 5]>::default(), Random(3));
    for files in files.chunks(8) {
        let found = files.par_iter().map(|file| consultations(file)).collect::<Result<Vec<_>, _>>()?;
        for (file, found) in files.iter().zip(found) {
            let share = USUAL_BYTES / file.len() as f64;
            for consultation in found.into_iter().filter(|one| one.network < 3 || random.uniform() < share) {
                let cases = &mut all[consultation.network];
                cases.decisions.extend(consultation.decisions);
                cases
                    .inputs
                    .push((std::array::from_fn(|i| consultation.inputs[i]), cases.decisions.len() as u32));
            }
        }
    }
    Ok(all)
}

/// The contents of the file of weights, after so many steps for each network.
pub fn train(all: &[Cases; 5], steps: [usize; 5], rate: f32) -> Vec<u8> {
    let one = |((cases, rows), steps): ((&Cases, usize), usize)| {
        println!("{} consultations, {} decisions", cases.inputs.len(), cases.decisions.len());
        let random = &mut Random(4);
        let mut layers = [
            Layer::random(INPUTS, HIDDEN, 1.0, random),
            Layer::random(HIDDEN, FEATURES, 1.0, random),
            Layer::random(FEATURES, rows.next_multiple_of(16), 0.0, random),
        ];
        // Each row starts by trusting the contexts.
        let columns = layers[2].biases.len();
        layers[2].weights[(FEATURES - 2) * columns..][..rows].fill(2.0);
        layers[2].refresh();
        descend(&mut layers, (steps, rate), |layers, gradient, random| {
            let sums = (0..BATCHES).map(|_| learn(layers, gradient, cases, random));
            let [bits, plain] = sums.fold([0.0; 2], |sum, more| [sum[0] + more[0], sum[1] + more[1]]);
            bits / plain
        });
        let [first, second, last] = &layers;
        [first.stored(HIDDEN, INPUTS), second.stored(FEATURES - 2, HIDDEN), last.stored(rows, FEATURES - 1)]
            .concat()
    };
    all.iter().zip(row_counts()).zip(steps).flat_map(one).collect()
}

/// Adds the gradient of a batch. Returns its bits, and those that the contexts alone would take.
fn learn(layers: &[Layer], gradient: &mut [Layer], cases: &Cases, random: &mut Random) -> [f32; 2] {
    let chosen: [usize; BATCH] = std::array::from_fn(|_| 1 + random.below(cases.inputs.len() - 1));
    let inputs =
        chosen.map(|case| cases.inputs[case].0).map(|inputs| inputs.map(|input| f32::from(input) / 256.0));
    let (mut hidden, mut features) = ([0.0; BATCH * HIDDEN], [0.0; BATCH * FEATURES]);
    layers[0].forward(inputs.as_flattened(), &mut hidden);
    rectify(&mut hidden);
    layers[1].forward(&hidden, &mut features);
    rectify(&mut features);
    let (mut slopes, mut bits, columns) = ([0.0; BATCH * FEATURES], [0.0; 2], layers[2].biases.len());
    for ((case, features), slopes) in
        chosen.into_iter().zip(features.chunks_mut(FEATURES)).zip(slopes.chunks_mut(FEATURES))
    {
        for &(row, plain, outcome) in
            &cases.decisions[cases.inputs[case - 1].1 as usize..cases.inputs[case].1 as usize]
        {
            let (row, plain) = (usize::from(row), f32::from(plain) / 256.0);
            features[FEATURES - 2..].copy_from_slice(&[plain, 0.0]);
            let weights = layers[2].of_output(row);
            let logit =
                layers[2].biases[row] + weights.iter().zip(&*features).map(|(a, b)| a * b).sum::<f32>();
            let chances =
                [logit, 2.0 * plain].map(|logit| 1.0 / (1.0 + if outcome { -logit } else { logit }.exp()));
            bits = [0, 1].map(|i| bits[i] - chances[i].max(1e-6).ln() / LN_2);
            let slope = if outcome { chances[0] - 1.0 } else { 1.0 - chances[0] };
            gradient[2].biases[row] += slope;
            for (sum, feature) in gradient[2].weights[row..].iter_mut().step_by(columns).zip(&*features) {
                *sum += slope * feature;
            }
            slopes[..FEATURES - 2].iter_mut().zip(weights).for_each(|(sum, weight)| *sum += slope * weight);
        }
    }
    gate(&mut slopes, &features);
    let mut earlier = [0.0; BATCH * HIDDEN];
    gradient[1].learn(&hidden, &slopes);
    layers[1].backward(&slopes, &mut earlier);
    gate(&mut earlier, &hidden);
    gradient[0].learn(inputs.as_flattened(), &earlier);
    bits
}
