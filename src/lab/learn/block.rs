//! Blocks to be transformed, each with the member of a set that its rows and its columns use.

use std::collections::BTreeMap;

use super::vectors::{LEAST_ENERGY, Vectors};
use crate::dsp::sparsity::{coefficient_cost, scales};
use crate::matrix::Matrix;
use crate::tasks;

pub(super) struct Block {
    /// Across, then down.
    pub sides: [usize; 2],
    pub members: [usize; 2],
    /// Row after row, in quantiser steps.
    pub samples: Vec<f32>,
}

/// The matrices of a set, by size, each transposed.
pub(super) struct Set(BTreeMap<usize, Vec<Vec<f32>>>);

impl Set {
    pub fn new(matrices: &[Matrix]) -> Self {
        let mut sizes = BTreeMap::<_, Vec<_>>::new();
        for matrix in matrices {
            let size = matrix.size();
            sizes
                .entry(size)
                .or_default()
                .push((0..size * size).map(|at| matrix.row(at % size)[at / size] as f32).collect());
        }
        Self(sizes)
    }

    /// What member `member` of size `size` has to transform.
    pub fn vectors(&self, blocks: &[Block], size: usize, member: usize) -> Vectors {
        let mut vectors = Vectors::new(size);
        for block in blocks {
            for direction in (0..2).filter(|&at| (block.sides[at], block.members[at]) == (size, member)) {
                self.lines(block, direction).chunks_exact(size).for_each(|line| vectors.push(line));
            }
        }
        vectors
    }

    /// Gives each block the cheapest member for each direction in turn, counting the bits that say
    /// which it is at the rates at which members have been chosen so far.
    pub fn assign(&self, blocks: &mut [Block]) {
        let mut uses: BTreeMap<usize, Vec<f32>> =
            self.0.iter().map(|(&size, set)| (size, vec![1.0; set.len()])).collect();
        for (side, member) in blocks.iter().flat_map(|block| block.sides.into_iter().zip(block.members)) {
            uses.entry(side).and_modify(|uses| uses[member] += 1.0);
        }
        // A floor under each share lets a member that has had no blocks win some.
        let bits = |uses: &[f32]| {
            let floor = uses.iter().sum::<f32>() / 30.0;
            uses.iter().map(|uses| -libm::log2f(uses + floor)).collect::<Vec<_>>()
        };
        let prices: BTreeMap<usize, _> =
            uses.iter().map(|(&size, uses)| (size, (bits(uses), scales(size)))).collect();
        tasks::map(blocks, |block| {
            for direction in 0..2 {
                let (size, lines) = (block.sides[direction], self.lines(block, direction));
                let (naming, scales) = &prices[&size];
                let cost = |(matrix, naming): (&Vec<f32>, &f32)| {
                    let mut costs = vec![0.0; size];
                    for line in lines.chunks_exact(size) {
                        for ((cost, value), &scale) in costs.iter_mut().zip(combine(line, matrix)).zip(scales)
                        {
                            *cost += coefficient_cost(value, scale);
                        }
                    }
                    naming + costs.iter().sum::<f32>()
                };
                let costs = self.0[&size].iter().zip(naming).map(cost).enumerate();
                block.members[direction] =
                    costs.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(member, _)| member);
            }
        });
    }

    /// The block's lines along `direction`, once it is transformed the other way, without the faint ones.
    fn lines(&self, block: &Block, direction: usize) -> Vec<f32> {
        let (length, count) = (block.sides[direction], block.sides[1 - direction]);
        let other = &self.0[&count][block.members[1 - direction]];
        let turned: Vec<f32>;
        let samples = if direction == 0 {
            &block.samples
        } else {
            turned = (0..length * count).map(|at| block.samples[at % length * count + at / length]).collect();
            &turned
        };
        let line = |frequency: usize| {
            combine(&other[frequency..].iter().step_by(count).copied().collect::<Vec<_>>(), samples)
        };
        (0..count).map(line).filter(|line| has_energy(line)).flatten().collect()
    }
}

fn has_energy(samples: &[f32]) -> bool {
    samples.iter().map(|sample| sample * sample).sum::<f32>() >= LEAST_ENERGY
}

/// The sum of rows, each times its weight.
fn combine(weights: &[f32], rows: &[f32]) -> Vec<f32> {
    let mut sum = vec![0.0; rows.len() / weights.len()];
    for (weight, row) in weights.iter().zip(rows.chunks_exact(sum.len())) {
        sum.iter_mut().zip(row).for_each(|(sum, entry)| *sum += weight * entry);
    }
    sum
}
