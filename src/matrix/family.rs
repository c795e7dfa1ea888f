//! Named families: a rule that gives a matrix at any size.

use std::f64::consts::PI;

use super::baseline;
use super::nodes::Nodes;
use super::square::{Matrix, check_size};
use crate::Result;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Family {
    Dct,
    Dtt,
    Triangular,
    Prime,
    Fibonacci,
    Dst7,
    Dct8,
    Dst4,
    Dct4,
    Hadamard,
    Haar,
    Identity,
    /// Binomial weights with this probability.
    Krawtchouk(f64),
    Hahn(f64, f64),
}

impl Family {
    /// The families that need no parameter. Files store a position in this list: only append.
    pub const NAMED: [(&str, Self); 13] = [
        ("dct", Self::Dct),
        ("dtt", Self::Dtt),
        ("triangular", Self::Triangular),
        ("prime", Self::Prime),
        ("fibonacci", Self::Fibonacci),
        ("dst7", Self::Dst7),
        ("dct8", Self::Dct8),
        ("dst4", Self::Dst4),
        ("dct4", Self::Dct4),
        ("hadamard", Self::Hadamard),
        ("haar", Self::Haar),
        ("identity", Self::Identity),
        ("krawtchouk", Self::Krawtchouk(0.5)),
    ];

    pub fn matrix(self, size: usize) -> Result<Matrix> {
        check_size(size)?;
        let n = size as f64;
        let sequence = |values: &mut dyn Iterator<Item = f64>| {
            Nodes::mirrored(&values.take(size / 2).collect::<Vec<_>>(), size)?.matrix()
        };
        // The positive nodes of a symmetric grid of step 2: 1, 3, 5, ... or 2, 4, 6, ...
        let grid = (1 + size % 2..).step_by(2).map(|k| k as f64);
        let matrix = match self {
            Self::Dct => sequence(&mut grid.map(|k| libm::sin(k * PI / (2.0 * n)))),
            Self::Dtt => sequence(&mut grid.map(|k| k / n)),
            Self::Triangular => sequence(&mut (1..).map(|k| f64::from(k * (k + 1) / 2))),
            Self::Prime => sequence(&mut (2..).filter(|&k| is_prime(k)).map(f64::from)),
            Self::Fibonacci => sequence(
                &mut std::iter::successors(Some((1.0, 2.0)), |&(a, b)| Some((b, a + b))).map(|(a, _)| a),
            ),
            Self::Dst7 => trigonometric(size, 1.0, 2.0 * n + 1.0, libm::sin),
            Self::Dct8 => trigonometric(size, 0.5, 2.0 * n + 1.0, libm::cos),
            Self::Dst4 => trigonometric(size, 0.5, 2.0 * n, libm::sin),
            Self::Dct4 => trigonometric(size, 0.5, 2.0 * n, libm::cos),
            Self::Krawtchouk(p) => lattice(size, |x, rest| {
                x * libm::log(p) + rest * libm::log(1.0 - p) - (log_factorial(x) + log_factorial(rest))
            }),
            Self::Hahn(a, b) => lattice(size, |x, rest| {
                (log_factorial(a + x) - log_factorial(x)) + (log_factorial(b + rest) - log_factorial(rest))
            }),
            Self::Hadamard => baseline::hadamard(size),
            Self::Haar => baseline::haar(size),
            Self::Identity => Ok(baseline::identity(size)),
        };
        Ok(matrix?.with_recipe_of(self))
    }
}

/// Nodes `-cos(2t)` at `t = (k + offset) pi / period`.
fn trigonometric(size: usize, offset: f64, period: f64, root_weight: fn(f64) -> f64) -> Result<Matrix> {
    let angles = (0..size).map(|k| (k as f64 + offset) * PI / period);
    let (positions, root_weights) = angles.map(|t| (-libm::cos(2.0 * t), root_weight(t))).unzip();
    Nodes::with_root_weights(positions, root_weights)?.matrix()
}

/// Evenly spaced nodes, weighted by their distances from the first and from the last.
fn lattice(size: usize, log_weight: impl Fn(f64, f64) -> f64) -> Result<Matrix> {
    let distances = (0..size).map(|x| (x as f64, (size - 1 - x) as f64));
    let (positions, logs): (_, Vec<f64>) = distances.map(|(x, rest)| (x - rest, log_weight(x, rest))).unzip();
    Nodes::with_log_weights(positions, &logs)?.matrix()
}

fn log_factorial(x: f64) -> f64 {
    libm::lgamma(x + 1.0)
}

fn is_prime(number: u32) -> bool {
    (2..=number.isqrt()).all(|divisor| !number.is_multiple_of(divisor))
}
