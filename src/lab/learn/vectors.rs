//! The rows and columns that one matrix has to transform, and the shape that suits them best.

use faer::{Mat, Side};

use super::Space;
use super::minimise::minimise;
use crate::dsp::cpu::Cpu;
use crate::dsp::sparsity::{LANES, batch_cost};
use crate::matrix::{Matrix, Nodes, Shape};
use crate::{Error, Result};

/// A vector with less energy than this, in squared steps, quantises to zero under every matrix.
pub(super) const LEAST_ENERGY: f32 = 0.35;

/// A slight pull towards the DCT, as a share of the cost, settles parameters that do the same job.
const RIDGE: f64 = 2e-5;

/// For the derivative of a matrix by one of its parameters.
const NUDGE: f64 = 1e-6;

/// Vectors of one length, in quantiser steps, batched for the kernel.
pub(super) struct Vectors {
    size: usize,
    count: usize,
    lanes: Vec<[f32; LANES]>,
}

impl Vectors {
    pub fn new(size: usize) -> Self {
        Self { size, count: 0, lanes: Vec::new() }
    }

    /// Whether there are enough of them to tell shapes apart.
    pub fn are_enough(&self) -> bool {
        self.count >= 8 * self.size
    }

    pub fn push(&mut self, vector: &[f32]) {
        if self.count.is_multiple_of(LANES) {
            self.lanes.resize(self.lanes.len() + self.size, [0.0; LANES]);
        }
        let batch = self.lanes.len() - self.size;
        self.lanes[batch..]
            .iter_mut()
            .zip(vector)
            .for_each(|(lanes, &sample)| lanes[self.count % LANES] = sample);
        self.count += 1;
    }

    /// The estimated bits under a shape; infinite if it gives no matrix.
    pub fn cost(&self, shape: &Shape) -> f64 {
        shape.matrix(self.size).map_or(f64::INFINITY, |matrix| self.cost_and_gradient(&matrix, &mut []))
    }

    /// The best shape near `start`, with as many harmonics as that has.
    pub fn fit(&self, start: &Shape, space: Space) -> Shape {
        let (origin, freedoms) = (start.parameters(), space.freedoms(start.0.len()));
        let spread = |unknowns: &[f64]| {
            let mut parameters = vec![0.0; origin.len()];
            for (indices, &unknown) in freedoms.iter().zip(unknowns) {
                indices.iter().for_each(|&index| parameters[index] = unknown);
            }
            parameters
        };
        let matrix = |unknowns: &[f64]| {
            Nodes::shaped(&spread(unknowns), self.size).and_then(|nodes| nodes.matrix()).ok()
        };
        let scale = 1.0 / self.cost(&Shape::default());
        let function = |unknowns: &[f64]| {
            let fits = |(indices, unknown): (&Vec<usize>, &f64)| {
                unknown.abs() <= f64::from(i8::MAX) * Shape::unit(indices[0])
            };
            let here = matrix(unknowns).filter(|_| freedoms.iter().zip(unknowns).all(fits))?;
            let mut by_entry = vec![0.0; self.size * self.size];
            let cost = self.cost_and_gradient(&here, &mut by_entry);
            let derivative = |index: usize| {
                let mut nudged = unknowns.to_vec();
                nudged[index] += NUDGE;
                let near = matrix(&nudged)?;
                let changes = near
                    .entries()
                    .iter()
                    .zip(here.entries())
                    .zip(&by_entry)
                    .map(|((near, here), by)| (near - here) * by);
                Some(scale * changes.sum::<f64>() / NUDGE + 2.0 * RIDGE * unknowns[index])
            };
            let ridge = RIDGE * unknowns.iter().map(|unknown| unknown * unknown).sum::<f64>();
            Some((scale * cost + ridge, (0..unknowns.len()).map(derivative).collect::<Option<_>>()?))
        };
        let found = minimise(&function, freedoms.iter().map(|indices| origin[indices[0]]).collect());
        Shape::nearest(&spread(&found))
    }

    /// A better shape than `shape` if there is one nearby, or else that one.
    pub fn refit(&self, shape: &Shape, space: Space) -> Shape {
        let other = self.polish(self.fit(shape, space), space);
        if self.cost(&other) < self.cost(shape) { other } else { shape.clone() }
    }

    /// Wins back what rounding to bytes has lost, by trying each parameter one unit up and down.
    fn polish(&self, mut shape: Shape, space: Space) -> Shape {
        let (mut cost, freedoms) = (self.cost(&shape), space.freedoms(shape.0.len()));
        for indices in freedoms.iter().chain(&freedoms) {
            for change in [-1, 1] {
                let mut other = shape.clone();
                indices.iter().for_each(|&index| other.0[index] = other.0[index].saturating_add(change));
                let other_cost = self.cost(&other);
                if other_cost < cost {
                    (shape, cost) = (other, other_cost);
                    break;
                }
            }
        }
        shape
    }

    pub fn karhunen_loeve(&self) -> Result<Matrix> {
        let size = self.size;
        let moment = |i: usize, j: usize| {
            let products = self.lanes.chunks_exact(size).flat_map(|batch| batch[i].iter().zip(&batch[j]));
            products.map(|(&a, &b)| f64::from(a) * f64::from(b)).sum::<f64>()
        };
        karhunen_loeve(size, &moment)
    }

    fn cost_and_gradient(&self, matrix: &Matrix, gradient: &mut [f64]) -> f64 {
        let entries: Vec<f32> = matrix.entries().iter().map(|&entry| entry as f32).collect();
        self.lanes
            .chunks_exact(self.size)
            .map(|batch| batch_cost(Cpu::current(), &entries, batch, gradient))
            .sum()
    }
}

/// The Karhunen-Loeve transform: the eigenvectors of the second moments, the strongest first.
pub(in crate::lab) fn karhunen_loeve(size: usize, moment: &dyn Fn(usize, usize) -> f64) -> Result<Matrix> {
    let moments = Mat::from_fn(size, size, |i, j| if i >= j { moment(i, j) } else { 0.0 });
    if !moments.as_ref().is_all_finite() {
        return Err(Error::format("the data has no eigenvectors"));
    }
    // The eigenvalues ascend.
    let eigen = moments.selfadjoint_eigendecomposition(Side::Lower);
    Matrix::from_rows(size, (0..size * size).map(|at| eigen.u()[(at % size, size - 1 - at / size)]).collect())
}

impl Space {
    /// For each unknown, the parameters of a shape that it sets.
    pub(super) fn freedoms(self, parameters: usize) -> Vec<Vec<usize>> {
        match self {
            Self::Weighted => (0..parameters).map(|index| vec![index]).collect(),
            // Equal ends and even harmonics of the gaps keep the nodes mirrored.
            Self::Values => {
                let even_gaps = (Shape::EDGE_PARAMETERS + 2..parameters).step_by(4);
                std::iter::once(vec![0, 1]).chain(even_gaps.map(|index| vec![index])).collect()
            }
        }
    }
}
