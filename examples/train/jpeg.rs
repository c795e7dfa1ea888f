//! Training the model of JPEG coefficients: the linear weights that a slice starts from, and the network. Its loss is the
//! code length in bits under a logistic distribution.

use std::f32::consts::LN_2;

use orthocodec::Result;
use orthocodec::jpeg_training::{INPUTS, Lesson, PLACES, UNITS, linear_weights, run};
use orthocodec::lab::random::Random;
use rayon::prelude::*;

use crate::descent::descend;
use crate::layer::{Layer, add, gate, rectify};

/// Products come in so many columns. Only the first two outputs count.
const PADDED_OUTPUTS: usize = 32;
const BATCH: usize = 1024;
const LESSONS_IN_A_FILE: usize = 60_000;

/// The contents of the file of priors.
pub fn train(files: &[Vec<u8>], schedule: (usize, f32)) -> Result<Vec<u8>> {
    let (few, all) = (linear(files, false)?, linear(files, true)?);
    let network = network(&lessons(files, &all)?, schedule);
    Ok(few.into_iter().chain(all).map(i8::cast_unsigned).chain(network).collect())
}

/// The mean of the weights that files leave, as each starts from the mean so far. They are stored in 64ths.
fn linear(files: &[Vec<u8>], is_full: bool) -> Result<Vec<i8>> {
    let mut mean = vec![0; linear_weights(is_full)];
    for round in 0..3 {
        // The first rounds only come near, and need few files.
        let some: Vec<_> = files.iter().step_by([7, 5, 1][round]).collect();
        for batch in some.chunks([2, 8, 64][round]) {
            let learn = |file: &&Vec<u8>| {
                let mut weights = mean.clone();
                run(file, is_full, &mut weights).map(|_| weights)
            };
            let learnt = batch.par_iter().map(learn).collect::<Result<Vec<_>>>()?;
            for (at, mean) in mean.iter_mut().enumerate() {
                *mean = (learnt.iter().map(|weights| i64::from(weights[at])).sum::<i64>()
                    / learnt.len() as i64) as i32;
            }
        }
    }
    Ok(mean.into_iter().map(|weight| ((weight + (1 << 13)) >> 14).clamp(-127, 127) as i8).collect())
}

/// Coefficients at random, and so more of a file that has more to code.
fn lessons(files: &[Vec<u8>], linear: &[i8]) -> Result<Vec<Lesson>> {
    let some = |(number, file): (usize, &Vec<u8>)| {
        let mut weights: Vec<i32> = linear.iter().map(|&weight| i32::from(weight) << 14).collect();
        let (all, mut random) = (run(file, true, &mut weights)?, Random(number as u64));
        let count = LESSONS_IN_A_FILE.min(all.len() / 2);
        Ok((0..count).map(|_| all[random.below(all.len())].clone()).collect::<Vec<_>>())
    };
    Ok(files.par_iter().enumerate().map(some).collect::<Result<Vec<_>>>()?.into_iter().flatten().collect())
}

fn network(lessons: &[Lesson], schedule: (usize, f32)) -> Vec<u8> {
    let random = &mut Random(3);
    let mut layers = [
        Layer::random(INPUTS + PLACES, UNITS[0], 0.7, random),
        Layer::random(UNITS[0], UNITS[1], 1.0, random),
        Layer::random(UNITS[1], PADDED_OUTPUTS, 0.0, random),
    ];
    descend(&mut layers, schedule, |layers, gradient, random| {
        learn(
            layers,
            gradient,
            &(0..BATCH).map(|_| &lessons[random.below(lessons.len())]).collect::<Vec<_>>(),
        )
    });
    let ([first, second, last], mut numbers) = (&layers, Vec::<f32>::new());
    let (rows, places) = first.weights.split_at(INPUTS * UNITS[0]);
    numbers
        .extend([places, &first.biases, rows, &second.biases, &second.weights, &last.biases[..2]].concat());
    numbers.extend(last.weights.chunks(PADDED_OUTPUTS).flat_map(|row| &row[..2]));
    numbers.into_iter().flat_map(|number| ((1024.0 * number).round() as i16).to_le_bytes()).collect()
}

/// Gives the bits for each coefficient, over those without the network.
fn learn(layers: &[Layer], gradient: &mut [Layer], batch: &[&Lesson]) -> f32 {
    let mut values = vec![vec![0.0; BATCH * (INPUTS + PLACES)]];
    for (row, lesson) in values[0].chunks_mut(INPUTS + PLACES).zip(batch) {
        row.iter_mut().zip(lesson.inputs).for_each(|(value, input)| *value = f32::from(input) / 256.0);
        lesson.places.iter().for_each(|&place| row[INPUTS + usize::from(place)] = 1.0);
    }
    for (number, layer) in layers.iter().enumerate() {
        let mut outputs = vec![0.0; BATCH * layer.biases.len()];
        layer.forward(&values[number], &mut outputs);
        if number + 1 < layers.len() {
            rectify(&mut outputs);
        }
        values.push(outputs);
    }
    let (mut slopes, mut bits) = (vec![0.0; BATCH * PADDED_OUTPUTS], [0.0; 2]);
    for ((slopes, outputs), lesson) in
        slopes.chunks_mut(PADDED_OUTPUTS).zip(values[3].chunks(PADDED_OUTPUTS)).zip(batch)
    {
        let (length, own) = code_length(lesson, [outputs[0], outputs[1]]);
        slopes[..2].copy_from_slice(&own);
        add(&mut bits, &[length, code_length(lesson, [0.0; 2]).0]);
    }
    for number in (0..layers.len()).rev() {
        gradient[number].learn(&values[number], &slopes);
        if number > 0 {
            let mut earlier = vec![0.0; values[number].len()];
            layers[number].backward(&slopes, &mut earlier);
            gate(&mut earlier, &values[number]);
            slopes = earlier;
        }
    }
    bits[0] / bits[1]
}

/// In bits, with its slopes by the two corrections.
fn code_length(lesson: &Lesson, [shift, widening]: [f32; 2]) -> (f32, [f32; 2]) {
    let width = 2.0 * LN_2 / (lesson.scale * widening.exp2()).clamp(1.0 / 16.0, 2048.0);
    let middle = (lesson.miss - shift * lesson.scale) * width;
    let [low, high] = [middle - width / 2.0, middle + width / 2.0].map(|logit| logit.clamp(-30.0, 30.0));
    let [below, above] = [low, -high].map(|logit| 1.0 / (1.0 + (-logit).exp()));
    let nats = low.exp().ln_1p() + (-high).exp().ln_1p() - (-(-width).exp_m1()).ln();
    let by_width = low * below - high * above - width / width.exp_m1();
    (nats / LN_2, [((above - below) * width * lesson.scale).clamp(-4.0, 4.0), -by_width.min(12.0) * LN_2])
}
