//! A layer of weights and biases, or their gradients.

use orthocodec::lab::random::Random;

use crate::products::{add_product, add_transposed_product, transposed};

#[derive(Clone)]
pub struct Layer {
    /// A row for each input.
    pub weights: Vec<f32>,
    pub biases: Vec<f32>,
    /// A row for each output.
    backwards: Vec<f32>,
}

impl Layer {
    /// Its outputs are about `gain` times as large as its inputs.
    pub fn random(inputs: usize, outputs: usize, gain: f32, random: &mut Random) -> Self {
        let range = gain * (12.0 / inputs as f32).sqrt();
        let weights = (0..inputs * outputs).map(|_| range * (random.uniform() as f32 - 0.5)).collect();
        let mut layer = Self { weights, biases: vec![0.0; outputs], backwards: Vec::new() };
        layer.refresh();
        layer
    }

    /// To be called when the weights have changed.
    pub fn refresh(&mut self) {
        self.backwards = transposed(&self.weights, self.biases.len());
    }

    pub fn zeroed(&self) -> Self {
        Self {
            weights: vec![0.0; self.weights.len()],
            biases: vec![0.0; self.biases.len()],
            backwards: Vec::new(),
        }
    }

    pub fn add(&mut self, other: &Self) {
        add(&mut self.weights, &other.weights);
        add(&mut self.biases, &other.biases);
    }

    /// Adds its results for some rows of inputs.
    pub fn forward(&self, inputs: &[f32], outputs: &mut [f32]) {
        outputs.chunks_exact_mut(self.biases.len()).for_each(|row| add(row, &self.biases));
        add_product(outputs, inputs, &self.weights, self.biases.len());
    }

    /// Adds the slopes of the loss at its inputs, given those at its outputs.
    pub fn backward(&self, slopes: &[f32], earlier: &mut [f32]) {
        add_product(earlier, slopes, &self.backwards, self.weights.len() / self.biases.len());
    }

    /// Adds to a gradient.
    pub fn learn(&mut self, inputs: &[f32], slopes: &[f32]) {
        slopes.chunks_exact(self.biases.len()).for_each(|row| add(&mut self.biases, row));
        add_transposed_product(&mut self.weights, inputs, slopes, self.biases.len());
    }

    /// The first outputs, as the decoder reads them.
    pub fn stored(&self, outputs: usize) -> Vec<u8> {
        let output = |(weights, bias): (&[f32], &f32)| {
            let largest = weights.iter().fold(0.0, |most: f32, weight| most.max(weight.abs()));
            // Six bits and a sign lose next to nothing, and the browser's decoder has less to fetch.
            let scale = (4096.0 * largest / 63.0).ceil().clamp(1.0, 255.0);
            let bytes =
                weights.iter().map(|weight| ((4096.0 * weight / scale).round() as i8).cast_unsigned());
            ((256.0 * bias).round() as i16)
                .to_le_bytes()
                .into_iter()
                .chain([scale as u8])
                .chain(bytes)
                .collect::<Vec<_>>()
        };
        let inputs = self.weights.len() / self.biases.len();
        self.backwards.chunks(inputs).take(outputs).zip(&self.biases).flat_map(output).collect()
    }
}

pub fn add(sums: &mut [f32], terms: &[f32]) {
    sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
}

pub fn rectify(values: &mut [f32]) {
    values.iter_mut().for_each(|value| *value = value.max(0.0));
}

/// Takes slopes back through `rectify`, which gave these values.
pub fn gate(slopes: &mut [f32], values: &[f32]) {
    slopes.iter_mut().zip(values).for_each(|(slope, &value)| *slope = if value > 0.0 { *slope } else { 0.0 });
}
