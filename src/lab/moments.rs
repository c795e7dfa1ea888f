//! The test of the literature on orthogonal moments: a whole picture, with no shift of level, is rebuilt from its lowest
//! K x K coefficients. One matrix spans its height and another its width.

use std::sync::Arc;

use super::channel::Channel;
use super::matrix_cache::MatrixCache;
use crate::matrix::{Matrix, Transform, add_multiple, dot};
use crate::{Error, Result};

#[derive(Debug)]
pub(super) struct Moments(MatrixCache);

impl Moments {
    pub fn new(transform: &Transform) -> Self {
        Self(MatrixCache::new(transform))
    }

    /// Rebuilds one channel in place. An order beyond a side keeps all of that side.
    pub fn rebuild(&self, plane: &mut [u16], channel: &Channel, order: usize) -> Result<()> {
        let Channel { width, height, peak, .. } = *channel;
        let matrix = |side: usize| match side {
            1 => Ok(Arc::new(Matrix::orthogonal(1, vec![1.0]))),
            _ => self.0.get(side).map_err(|error| {
                Error::format(format!(
                    "the moments of {width} x {height} need a matrix for each side: {error}"
                ))
            }),
        };
        let (across, down) = (matrix(width)?, matrix(height)?);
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
}
