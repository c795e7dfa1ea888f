//! Gradient descent with momentum, in which each layer's step is made orthogonal (Muon).

use orthocodec::lab::random::Random;
use rayon::prelude::*;

use crate::layer::Layer;
use crate::products::{add_product, add_transposed_product};

const MOMENTUM: f32 = 0.95;
const DECAY: f32 = 0.02;
/// A batch has this many shares, whatever the number of threads.
const SHARES: usize = 2;

/// `share` adds the gradient of some random cases to its second argument, and returns their loss.
pub fn descend(
    layers: &mut [Layer],
    (steps, rate): (usize, f32),
    share: impl Fn(&[Layer], &mut [Layer], &mut Random) -> f32 + Sync,
) {
    let zeros: Vec<Layer> = layers.iter().map(Layer::zeroed).collect();
    let (mut momenta, mut loss, report) = (zeros.clone(), 0.0, steps.div_ceil(10));
    for step in 0..steps {
        let one = |number: usize| {
            let (mut gradient, mut random) = (zeros.clone(), Random((step * SHARES + number) as u64));
            (share(layers, &mut gradient, &mut random), gradient)
        };
        let shares: Vec<_> = (0..SHARES).into_par_iter().map(one).collect();
        loss += shares.iter().map(|(loss, _)| f64::from(*loss)).sum::<f64>();
        let rate = rate * ((step + 1) as f32 / 100.0).min(1.0 - step as f32 / steps as f32);
        layers.par_iter_mut().zip(&mut momenta).enumerate().for_each(|(index, (layer, momentum))| {
            let mut gradient = zeros[index].clone();
            shares.iter().for_each(|(_, share)| gradient.add(&share[index]));
            update(layer, momentum, gradient, rate);
        });
        if (step + 1) % report == 0 {
            println!("step {}: loss {:.5}", step + 1, std::mem::take(&mut loss) / (report * SHARES) as f64);
        }
    }
}

fn update(layer: &mut Layer, momentum: &mut Layer, mut gradient: Layer, rate: f32) {
    let pairs =
        [(&mut gradient.weights, &mut momentum.weights), (&mut gradient.biases, &mut momentum.biases)];
    for (slopes, momenta) in pairs {
        for (slope, momentum) in slopes.iter_mut().zip(momenta) {
            *momentum = MOMENTUM * *momentum + *slope;
            *slope += MOMENTUM * *momentum;
        }
        let length = slopes.iter().map(|slope| slope * slope).sum::<f32>().sqrt().max(1e-20);
        slopes.iter_mut().for_each(|slope| *slope /= length);
    }
    orthogonalise(&mut gradient.weights, layer.biases.len());
    for (weight, slope) in layer.weights.iter_mut().zip(gradient.weights) {
        *weight -= rate * (slope + DECAY * *weight);
    }
    layer.biases.iter_mut().zip(gradient.biases).for_each(|(bias, slope)| *bias -= rate * slope);
    layer.refresh();
}

/// Brings singular values of at most one near to one, by Newton-Schulz steps.
fn orthogonalise(matrix: &mut Vec<f32>, columns: usize) {
    for _ in 0..5 {
        let [mut gram, mut factor] = [0; 2].map(|_| vec![0.0; columns * columns]);
        add_transposed_product(&mut gram, matrix, matrix, columns);
        add_product(&mut factor, &gram, &gram, columns);
        factor.iter_mut().zip(gram).for_each(|(square, gram)| *square = 2.0315 * *square - 4.775 * gram);
        let mut next: Vec<f32> = matrix.iter().map(|entry| 3.4445 * entry).collect();
        add_product(&mut next, matrix, &factor, columns);
        *matrix = next;
    }
}
