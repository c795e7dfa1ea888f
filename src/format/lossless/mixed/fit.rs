//! Weights that are fitted, again and again, to the pixels nearby that are already known.
//!
//! A row is cut into spans. Each column of spans keeps fading sums of products of what it has seen, and
//! a span's weights solve those of the five columns around it. All channels share the sums.

use crate::dsp::cpu::{Cpu, on_cpu};
use crate::dsp::least_squares::{Products, VALUE_LIMIT, WEIGHT_BITS, dot};

/// How near a fit looks, and how hard it is solved.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    /// A span has `2^span_bits` pixels.
    pub span_bits: u32,
    /// The sums fade over `2^memory` rows.
    pub memory: u32,
    pub ridge: i32,
    pub sweeps: u32,
}

/// Predicts each of a pixel's first values, one for each channel, from the `N` less those still unknown.
pub(super) struct Fit<const N: usize> {
    cpu: Cpu,
    shape: Shape,
    channels: usize,
    /// With two empty ones at either end.
    columns: Vec<Products<N>>,
    around: Box<Products<N>>,
    /// The weights that each column had last.
    above: Vec<[[i32; N]; 3]>,
    weights: [[i32; N]; 3],
    /// The row and column of the span that the weights are for, and what it has seen so far.
    span: Option<(usize, usize)>,
    observations: Vec<[i32; N]>,
    pub values: [i32; N],
}

impl<const N: usize> Fit<N> {
    pub fn new(cpu: Cpu, shape: Shape, channels: usize, width: usize) -> Self {
        let columns = width.div_ceil(1 << shape.span_bits);
        Self {
            cpu,
            shape,
            channels,
            columns: vec![Products::ZERO; columns + 4],
            around: Box::new(Products::ZERO),
            above: vec![[[0; N]; 3]; columns],
            weights: [[0; N]; 3],
            span: None,
            observations: Vec::new(),
            values: [0; N],
        }
    }

    /// Moves to a pixel. Its first values do not count until they are known.
    #[inline(always)]
    pub fn start(&mut self, x: usize, y: usize, values: &[i32]) {
        let span = (y, x >> self.shape.span_bits);
        if self.span != Some(span) {
            on_cpu!(self.cpu, self.solve(span));
        }
        self.values.copy_from_slice(&values[..N]);
    }

    #[inline(always)]
    fn solve(&mut self, span: (usize, usize)) {
        if let Some((_, column)) = self.span.replace(span) {
            self.columns[column + 2].add(self.shape.memory, &self.observations);
            self.observations.clear();
        }
        self.around.gather(&self.columns[span.1..]);
        let above = &mut self.above[span.1];
        for (weight, above) in self.weights.as_flattened_mut().iter_mut().zip(above.as_flattened()) {
            *weight = (*weight + above) >> 1;
        }
        for _ in 0..self.shape.sweeps {
            self.around.improve(self.shape.ridge, &mut self.weights[..self.channels]);
        }
        *above = self.weights;
    }

    #[inline(always)]
    pub fn predict(&self, channel: usize) -> i32 {
        let sum = on_cpu!(self.cpu, dot(&self.weights[channel], &self.values));
        (sum >> WEIGHT_BITS).clamp(-1 << 23, 1 << 23) as i32
    }

    /// Counts the pixel's values, times `gain / 2^14` after losing `shift` bits.
    #[inline(always)]
    pub fn observe(&mut self, shift: u32, gain: i32) {
        on_cpu!(self.cpu, {
            let mut scaled = self.values;
            for value in &mut scaled {
                let product = (*value >> shift).clamp(-32767, 32767) * gain;
                *value = ((product + (1 << 13)) >> 14).clamp(-VALUE_LIMIT, VALUE_LIMIT);
            }
            self.observations.push(scaled);
        });
    }
}
