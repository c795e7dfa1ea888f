//! Double compression: a picture that was saved again at a finer quality has its levels near multiples of the earlier steps.
//! The model then codes the earlier levels, and this codes the little that is left.

use fearless_simd::Simd;

use super::KINDS;
use super::histogram::{CENTRE, Histogram, Prior, Streams};
use crate::format::jpeg::blocks::Block;
use crate::format::jpeg::outline::Component;

/// Contexts: whether the earlier level is zero, and how many of the block's remainders so far are not, up to 3.
const CONTEXTS: usize = 2 * 4;

/// The nearest level at one step to a level at another, with halves away from zero.
pub(crate) fn requantised(level: i32, from: i32, to: i32) -> i32 {
    level.signum() * ((level.abs() * from + to / 2) / to)
}

/// Each place that has an earlier step, with that and its own.
fn places(component: &Component) -> impl Iterator<Item = (usize, i32, i32)> {
    let steps = component.earlier_steps.iter().zip(component.steps).enumerate();
    steps
        .filter(|(_, (earlier, _))| **earlier > 0)
        .map(|(place, (&earlier, step))| (place, earlier.into(), step.into()))
}

pub(super) fn to_earlier_levels(component: &Component, blocks: &mut [Block]) {
    for (place, earlier, step) in places(component) {
        blocks
            .iter_mut()
            .for_each(|block| block[place] = requantised(block[place].into(), step, earlier) as i16);
    }
}

#[derive(Default)]
pub(super) struct RemainderCoder(Vec<Histogram>);

impl RemainderCoder {
    /// Turns a row's earlier levels into its own, which a writer is `given`.
    #[inline(always)]
    pub fn code<S: Simd>(
        &mut self,
        simd: S,
        streams: &mut Streams,
        (kind, component): (usize, &Component),
        blocks: &mut [Block],
        given: Option<&[Block]>,
    ) {
        let places: Vec<_> = places(component).collect();
        self.0.resize(KINDS * 64 * CONTEXTS, Histogram::UNUSED);
        for (x, block) in blocks.iter_mut().enumerate() {
            let mut misses = 0;
            for &(place, earlier, step) in &places {
                let (centre, sign) =
                    (requantised(block[place].into(), earlier, step), if block[place] < 0 { -1 } else { 1 });
                let wanted = given.map_or(0, |given| sign * (i32::from(given[x][place]) - centre));
                let prior = || Prior { mean: 256 * CENTRE, slope: 1536, strength: 8, impossible: None };
                let histogram = self.0
                    [(64 * kind + place) * CONTEXTS + 2 * misses + usize::from(block[place] == 0)]
                .ready(prior);
                let symbol = match streams {
                    Streams::Writers([writer, _]) => {
                        histogram.write(writer, (wanted.clamp(-CENTRE, CENTRE) + CENTRE) as usize)
                    }
                    Streams::Readers([reader, _]) => histogram.read(simd, reader),
                };
                let rest = streams.escaped(symbol as i32 - CENTRE, wanted);
                (block[place], misses) =
                    ((centre + sign * rest) as i16, (misses + usize::from(rest != 0)).min(3));
            }
        }
    }
}
