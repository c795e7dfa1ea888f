//! The model of JPEG coefficients at work on a file, for `examples/train`.

use super::block::Model;
use super::histogram::Streams;
use super::levels::lanes_of;
pub use super::network::{INPUTS, PLACES, UNITS};
use super::network::{Inputs, places};
use super::{Rows, Strength, code_rows, priors};
use crate::Result;
use crate::dsp::cpu::Cpu;
use crate::format::jpeg::image::Image;

/// What the network is given for one coefficient, and should make of it.
#[derive(Clone)]
pub struct Lesson {
    /// In 256ths.
    pub inputs: [i16; INPUTS],
    /// The rows of the first layer for its place.
    pub places: [u8; 2],
    /// The value less the linear mean, in steps.
    pub miss: f32,
    /// The linear scale, in steps.
    pub scale: f32,
}

/// How many linear weights there are, at strength `Fast` or above it.
pub fn linear_weights(is_full: bool) -> usize {
    priors::count(is_full)
}

/// Codes a file, and leaves the linear `weights` as it has learnt them. They have 20 fraction bits. There are lessons only if it
/// `is_full`.
pub fn run(file: &[u8], is_full: bool, weights: &mut [i32]) -> Result<Vec<Lesson>> {
    let Image { outline, blocks, .. } = Image::parse(file, u64::MAX)?;
    let mut model = Model::new(if is_full { Strength::Normal } else { Strength::Fast });
    priors::used(&mut model.weights, is_full).zip(&*weights).for_each(|(own, given)| *own = *given);
    (model.learning_period, model.lessons) = (Some(1), Some(Vec::new()));
    let rows = Rows::Given(blocks.iter().map(Vec::as_slice).collect());
    code_rows(Cpu::current(), &mut model, &outline.frame, &mut Streams::writers(), rows)?;
    priors::used(&mut model.weights, is_full).zip(weights).for_each(|(own, learnt)| *learnt = *own);
    Ok(model.lessons.unwrap_or_default())
}

pub(super) fn add_lessons(
    lessons: &mut Vec<Lesson>,
    inputs: &Inputs,
    (kind, d): (usize, usize),
    [miss, scale, step]: [[i32; 8]; 3],
) {
    lessons.extend(lanes_of(d).map(|u| Lesson {
        inputs: std::array::from_fn(|at| (inputs[at / 2][u] >> (16 * (at % 2))) as i16),
        places: places(kind, d, u).map(|place| place as u8),
        miss: miss[u] as f32 / (64 * step[u]) as f32,
        scale: scale[u] as f32 / (64 * step[u]) as f32,
    }));
}
