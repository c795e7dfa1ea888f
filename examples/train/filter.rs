//! Training the learned filter. Its loss is the share of a tile's weighted squared error that is left.

use orthocodec::lab::random::Random;
use orthocodec::lessons::{self, AROUND, CHANNELS, GROUP, Lesson, OUTPUTS, STAGES};
use rayon::prelude::*;

use crate::descent::descend;
use crate::layer::{Layer, add, gate, rectify};
use crate::tiles::Tile;

/// A patch's side, in quads.
const SIDE: usize = 32;
const PATCHES: usize = 4;
const ROW: usize = SIDE * CHANNELS;
const GATHERED: usize = AROUND.len() * GROUP;
const PADDED_OUTPUTS: usize = OUTPUTS.next_multiple_of(32);
/// No tile counts as having less error than this, for each quad. Flat ones would otherwise be all that counts.
const LEAST_ERROR: f32 = 6.0;

pub fn lessons(tiles: &[Tile]) -> orthocodec::Result<Vec<Lesson>> {
    let coded = tiles.par_iter().map(|tile| lessons::lesson(&tile.encoder, &tile.frames, tile.step));
    let mut lessons: Vec<Lesson> = coded.collect::<Result<Vec<_>, _>>()?.into_iter().flatten().collect();
    lessons.par_iter_mut().for_each(|lesson| {
        let terms = lesson.wanted.iter().flat_map(|wanted| wanted.iter().zip(lesson.weights));
        let error: f32 = terms.map(|(&wanted, weight)| weight * (f32::from(wanted) / 256.0).powi(2)).sum();
        let error = error / lesson.wanted.len() as f32 + LEAST_ERROR;
        lesson.weights = lesson.weights.map(|weight| weight / error);
    });
    Ok(lessons)
}

/// The contents of the file of weights.
pub fn train(lessons: &[Lesson], schedule: (usize, f32)) -> Vec<u8> {
    let random = &mut Random(2);
    let mut layers = vec![Layer::random(CHANNELS, CHANNELS, 1.0, random)];
    for _ in 0..STAGES {
        layers.push(Layer::random(GATHERED, CHANNELS, 1.0, random));
        layers.push(Layer::random(CHANNELS, CHANNELS, 0.3, random));
    }
    layers.push(Layer::random(CHANNELS, PADDED_OUTPUTS, 0.0, random));
    descend(&mut layers, schedule, |layers, gradient, random| {
        let patch = |_| learn(layers, gradient, &lessons[random.below(lessons.len())], random);
        (0..PATCHES).map(patch).sum::<f32>() / PATCHES as f32
    });
    let outputs = |index: usize| if index == 2 * STAGES + 1 { OUTPUTS } else { CHANNELS };
    layers.iter().enumerate().flat_map(|(index, layer)| layer.stored(outputs(index))).collect()
}

/// Adds the gradient of one patch, and returns the change in its loss.
fn learn(layers: &[Layer], gradient: &mut [Layer], lesson: &Lesson, random: &mut Random) -> f32 {
    let [left, top] =
        [lesson.width, lesson.inputs.len() / lesson.width].map(|side| random.below(side - SIDE + 1));
    let places = || (0..SIDE).map(|y| (top + y) * lesson.width + left).map(|start| start..start + SIDE);
    let mut inputs = Vec::with_capacity(SIDE * ROW);
    for row in places() {
        inputs.extend(lesson.inputs[row].as_flattened().iter().map(|&input| f32::from(input) / 256.0));
    }
    let (mut trunk, mut kept, mut gathered) = (vec![0.0; SIDE * ROW], Vec::new(), vec![0.0; SIDE * GATHERED]);
    layers[0].forward(&inputs, &mut trunk);
    for stage in 0..STAGES {
        let mut hidden = vec![0.0; SIDE * ROW];
        for (y, row) in hidden.chunks_mut(ROW).enumerate() {
            gather(&trunk, y, &mut gathered);
            layers[2 * stage + 1].forward(&gathered, row);
            rectify(row);
        }
        let before = trunk.clone();
        layers[2 * stage + 2].forward(&hidden, &mut trunk);
        kept.push((before, hidden));
    }
    let (mut outputs, mut change, last) = (vec![0.0; SIDE * SIDE * PADDED_OUTPUTS], 0.0, 2 * STAGES + 1);
    layers[last].forward(&trunk, &mut outputs);
    for (outputs, wanted) in
        outputs.chunks_mut(PADDED_OUTPUTS).zip(places().flat_map(|row| &lesson.wanted[row]))
    {
        for ((output, &wanted), weight) in outputs.iter_mut().zip(wanted).zip(lesson.weights) {
            let wanted = f32::from(wanted) / 256.0;
            change += weight * *output * (*output - 2.0 * wanted);
            *output = weight * (*output - wanted);
        }
    }
    let mut slopes = vec![0.0; SIDE * ROW];
    gradient[last].learn(&trunk, &outputs);
    layers[last].backward(&outputs, &mut slopes);
    for (stage, (before, hidden)) in kept.iter().enumerate().rev() {
        let mut inner = vec![0.0; SIDE * ROW];
        for ((hidden, slopes), inner) in hidden.chunks(ROW).zip(slopes.chunks(ROW)).zip(inner.chunks_mut(ROW))
        {
            gradient[2 * stage + 2].learn(hidden, slopes);
            layers[2 * stage + 2].backward(slopes, inner);
            gate(inner, hidden);
        }
        for (y, inner) in inner.chunks(ROW).enumerate() {
            gather(before, y, &mut gathered);
            gradient[2 * stage + 1].learn(&gathered, inner);
            gathered.fill(0.0);
            layers[2 * stage + 1].backward(inner, &mut gathered);
            taps(y, |from, to| add(&mut slopes[from..from + GROUP], &gathered[to..to + GROUP]));
        }
    }
    inputs.chunks(ROW).zip(slopes.chunks(ROW)).for_each(|(inputs, slopes)| gradient[0].learn(inputs, slopes));
    change / (SIDE * SIDE) as f32
}

/// What the taps of each quad in a row read.
fn gather(patch: &[f32], y: usize, gathered: &mut [f32]) {
    gathered.fill(0.0);
    taps(y, |from, to| gathered[to..to + GROUP].copy_from_slice(&patch[from..from + GROUP]));
}

/// For each tap of a row that falls within the patch: where it is in the patch, and in what is gathered.
#[inline(always)]
fn taps(y: usize, mut each: impl FnMut(usize, usize)) {
    for (number, tap) in AROUND.iter().enumerate().filter(|(_, tap)| (1..=SIDE).contains(&(y + tap.row))) {
        for x in usize::from(tap.column == 0)..SIDE - usize::from(tap.column == 2) {
            each(
                (y + tap.row - 1) * ROW + (x + tap.column - 1) * CHANNELS + tap.group * GROUP,
                x * GATHERED + number * GROUP,
            );
        }
    }
}
