//! The test of the literature on orthogonal moments: a whole picture, with no shift of level, is rebuilt from its lowest
//! K x K coefficients. One matrix spans its height and another its width.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, OnceLock};

use super::channel::Channel;
use crate::matrix::{Matrix, Transform, add_multiple, dot};
use crate::tasks::lock;
use crate::{Error, Result};

/// A family, with the matrices that it has given so far. One of 1024 rows takes about a second.
#[derive(Debug)]
pub(super) struct Moments {
    transform: Transform,
    matrices: Mutex<BTreeMap<usize, Arc<OnceLock<Result<Matrix>>>>>,
}

impl Moments {
    /// Inputs of many sizes are not to fill the memory.
    const MOST_KEPT: usize = 6;

    pub fn new(transform: &Transform) -> Self {
        Self { transform: transform.clone(), matrices: Mutex::default() }
    }

    /// Rebuilds one channel in place. An order beyond a side keeps all of that side.
    pub fn rebuild(&self, plane: &mut [u16], channel: &Channel, order: usize) -> Result<()> {
        let Channel { width, height, peak, .. } = *channel;
        let shared = [width, height].map(|side| self.slot(side));
        let matrix = |axis: usize, side: usize| {
            let generate = || match side {
                1 => Ok(Matrix::orthogonal(1, vec![1.0])),
                _ => Ok(self.transform.members(side)?.swap_remove(0)),
            };
            let unsuited = |error| {
                Error::format(format!(
                    "the moments of {width} x {height} need a matrix for each side: {error}"
                ))
            };
            shared[axis].get_or_init(generate).as_ref().map_err(unsuited)
        };
        let (across, down) = (matrix(0, width)?, matrix(1, height)?);
        // For each coefficient down that is kept: its row of moments, and then the row that those rebuild.
        let mut rows = vec![vec![0.0; width]; order.min(height)];
        for (y, samples) in plane.chunks_exact(width).enumerate() {
            let samples: Vec<f64> = samples.iter().map(|&sample| sample.into()).collect();
            rows.iter_mut()
                .zip(down.rows())
                .for_each(|(row, weights)| add_multiple(row, weights[y], &samples));
        }
        for row in &mut rows {
            *row = across
                .inverse(&across.rows().take(order).map(|weights| dot(weights, row)).collect::<Vec<_>>());
        }
        for (y, samples) in plane.chunks_exact_mut(width).enumerate() {
            let (mut rebuilt, vectors) = (vec![0.0; width], down.synthesis_entries().chunks_exact(height));
            rows.iter().zip(vectors).for_each(|(row, vector)| add_multiple(&mut rebuilt, vector[y], row));
            samples
                .iter_mut()
                .zip(rebuilt)
                .for_each(|(sample, x)| *sample = (x.clamp(0.0, peak.into()) + 0.5) as u16);
        }
        Ok(())
    }

    fn slot(&self, side: usize) -> Arc<OnceLock<Result<Matrix>>> {
        let mut matrices = lock(&self.matrices);
        if matrices.len() >= Self::MOST_KEPT && !matrices.contains_key(&side) {
            matrices.clear();
        }
        Arc::clone(matrices.entry(side).or_default())
    }
}
