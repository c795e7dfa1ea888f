//! A block, from its last diagonal down to the DC.

use fearless_simd::prelude::*;

use super::histogram::Streams;
use super::lanes::{Lanes, log, narrowed, widened};
use super::levels::{Diagonals, Forecast, LevelCoder, each_place, in_steps};
use super::linear::{Estimate, Weights};
use super::network::{Corrector, inputs};
use super::surroundings::{Cell, LIMIT, Neighbours, Surroundings};
use super::{DIAGONALS, Strength, priors};
use crate::format::jpeg::blocks::Block;
use crate::format::jpeg::outline::{Component, ZIGZAG};

/// At strength `Fast`, the diagonals from this one on have a mean of zero.
const FEW_MEANS: usize = 3;

/// A component's steps, or its earlier ones, in the lanes of each diagonal. Lanes outside the block have 0.
pub(super) struct Steps([[i32; 8]; DIAGONALS]);

impl Steps {
    pub fn new(Component { steps, earlier_steps, .. }: &Component) -> Self {
        let steps: Block =
            std::array::from_fn(
                |at| if earlier_steps[at] > 0 { earlier_steps[at].into() } else { steps[at] },
            );
        let step =
            |d: usize, u: usize| Some(steps[usize::from(ZIGZAG.get(d.checked_sub(u)?)?[u])].min(255).into());
        Self(std::array::from_fn(|d| std::array::from_fn(|u| step(d, u).unwrap_or(0))))
    }
}

/// What a slice has learnt.
pub(super) struct Model {
    pub strength: Strength,
    /// For each diagonal of each kind of component.
    pub weights: Vec<Weights>,
    /// They learn from one block in so many, and this many have passed.
    pub learning_period: Option<usize>,
    blocks: usize,
    corrector: Option<Corrector>,
    levels: LevelCoder,
    #[cfg(feature = "internals")]
    pub lessons: Option<Vec<super::training::Lesson>>,
}

impl Model {
    pub fn new(strength: Strength) -> Self {
        Self {
            strength,
            weights: priors::weights(strength != Strength::Fast),
            // One in three takes a sixth off the time, for 0.5% more bytes.
            learning_period: [None, Some(3), Some(1)][strength as usize],
            blocks: 0,
            corrector: (strength == Strength::Best).then(Corrector::new),
            levels: LevelCoder::new(),
            #[cfg(feature = "internals")]
            lessons: None,
        }
    }

    /// Writes the block, or reads it into one of zeros. `cell` is empty, and becomes the block's. `FULL` is above strength `Fast`.
    #[inline(always)]
    pub fn code<S: Simd, const FULL: bool>(
        &mut self,
        simd: S,
        streams: &mut Streams,
        (kind, steps): (usize, &Steps),
        around: Neighbours,
        block: &mut Block,
        cell: &mut Cell,
    ) {
        let last = self.levels.code_last(simd, streams, kind, &around, block);
        let (mut known, mut count) = (Surroundings::<S, FULL>::new(simd, around), 0);
        let (mut diagonals, is_reading): (Diagonals, _) =
            (Default::default(), matches!(streams, Streams::Readers(_)));
        if !is_reading {
            each_place(last, |place, lane| diagonals.as_flattened_mut()[lane] = block[place]);
        }
        self.blocks += 1;
        let learns = (FULL || cfg!(feature = "internals"))
            && self.learning_period.is_some_and(|period| self.blocks >= period);
        self.blocks *= usize::from(!learns);
        for d in (0..last + 1).rev() {
            let (weights, steps) =
                (&mut self.weights[kind * DIAGONALS + d], Lanes::load_array(simd, steps.0[d]));
            let (step, inside, has_mean) = (steps.max(1), -steps >> 31, FULL || d < FEW_MEANS);
            let estimate = Estimate::new(weights, &known, (d, last), step, has_mean);
            let mean = estimate.mean + if d == 0 { known.base << 4 } else { 0 };
            let scale = log(estimate.scale) - log(step << 6);
            let mut corrector = self.corrector.as_mut().filter(|_| FULL);
            let forecast = match &mut corrector {
                Some(corrector) => {
                    let inputs = inputs(&estimate, &known, (kind, d, last), (step, scale), count);
                    corrector.correct(&inputs, (kind, d), [mean, estimate.scale, scale, step])
                }
                None if has_mean => Forecast { mean: Some(in_steps(mean, step)), scale },
                None => Forecast { mean: None, scale },
            };
            let levels =
                self.levels.code(streams, (d, last), forecast, widened(simd, &diagonals[d])) & inside;
            let values = ((levels * step) << 2).clamp(-LIMIT, LIMIT);
            let miss = ((values << 4) - mean) & inside;
            if learns {
                estimate.learn(weights, miss, inside);
            }
            if let Some(corrector) = corrector {
                corrector.learn((kind, d), forecast, levels);
            }
            #[cfg(feature = "internals")]
            if let Some(lessons) = self.lessons.as_mut().filter(|_| FULL) {
                let inputs = inputs(&estimate, &known, (kind, d, last), (step, scale), count);
                let figures = [miss.to_array(), estimate.scale.to_array(), step.to_array()];
                super::training::add_lessons(lessons, &inputs, (kind, d), figures);
            }
            diagonals[d] = narrowed(levels);
            count += levels.simd_ne(0).to_bitmask().count_ones() as i32;
            known.advance(d, [values, (miss.abs() >> 4).min(LIMIT)], cell);
        }
        if is_reading {
            each_place(last, |place, lane| block[place] = diagonals.as_flattened()[lane]);
        }
        known.finish(cell);
        (cell.last, cell.count) = (last as i32, count);
    }
}
