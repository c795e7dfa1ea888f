//! Nodes and weights as a few smooth departures from the DCT's: the space that learning searches.
//!
//! The `n` nodes are `-cos(2t)` for angles `0 < t < pi/2`. With `u` running from 0 to 1 along the
//! block, the gaps between angles are `exp(sum g_m cos(m pi u))`, and the two gaps to the ends are
//! `2^first / 2` and `2^last / 2`. The square root of a weight is
//! `sin(t)^sine * cos(t)^cosine * exp(sum w_m cos(m pi u))`.
//!
//! The parameters are `first, last, sine, cosine, g_1, w_1, g_2, w_2, ...`. All zero is the DCT,
//! `first = sine = 1` is DST-VII, and `n - 1` harmonics reach any nodes and weights.

use std::f64::consts::{FRAC_PI_2, PI};

use super::nodes::Nodes;
use crate::Result;

/// Parameters as signed bytes, which is how they travel in a compressed file.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Shape(pub Vec<i8>);

impl Shape {
    /// The parameters before the harmonics.
    pub const EDGE_PARAMETERS: usize = 4;

    /// What one unit of a byte stands for.
    pub fn unit(index: usize) -> f64 {
        if index < Self::EDGE_PARAMETERS { 1.0 / 32.0 } else { 1.0 / 64.0 }
    }

    pub fn nearest(parameters: &[f64]) -> Self {
        Self(parameters.iter().enumerate().map(|(index, x)| (x / Self::unit(index)).round() as i8).collect())
    }

    pub fn parameters(&self) -> Vec<f64> {
        self.0.iter().enumerate().map(|(index, &byte)| f64::from(byte) * Self::unit(index)).collect()
    }

    pub fn nodes(&self, size: usize) -> Result<Nodes> {
        Nodes::shaped(&self.parameters(), size)
    }
}

impl Nodes {
    /// The nodes of a [`Shape`] whose parameters are not rounded. Missing ones are zero.
    pub fn shaped(parameters: &[f64], size: usize) -> Result<Self> {
        super::square::check_size(size)?;
        let [first, last, sine, cosine] =
            std::array::from_fn(|at| parameters.get(at).copied().unwrap_or(0.0));
        let amplitudes = |kind: usize| parameters.iter().skip(Shape::EDGE_PARAMETERS + kind).step_by(2);
        let wave = |kind: usize, place: f64| {
            let harmonics = (1..).zip(amplitudes(kind));
            libm::exp(harmonics.map(|(m, a)| a * libm::cos(f64::from(m) * PI * place / size as f64)).sum())
        };
        let mut angles = vec![libm::exp2(first) / 2.0];
        for gap in 1..size {
            angles.push(angles[gap - 1] + wave(0, gap as f64));
        }
        let scale = FRAC_PI_2 / (angles[size - 1] + libm::exp2(last) / 2.0);
        let node = |(index, angle): (usize, &f64)| {
            let t = angle * scale;
            let envelope = libm::pow(libm::sin(t), sine) * libm::pow(libm::cos(t), cosine);
            (-libm::cos(2.0 * t), envelope * wave(1, index as f64 + 0.5))
        };
        let (positions, root_weights): (Vec<_>, Vec<_>) = angles.iter().enumerate().map(node).unzip();
        let is_plain = sine == 0.0 && cosine == 0.0 && amplitudes(1).all(|&a| a == 0.0);
        if is_plain && first == last && amplitudes(0).step_by(2).all(|&a| a == 0.0) {
            // This is the paper's form; mirroring takes away the rounding that would hide it.
            return Self::mirrored(&positions[size.div_ceil(2)..], size);
        }
        Self::with_root_weights(positions, root_weights)
    }
}
