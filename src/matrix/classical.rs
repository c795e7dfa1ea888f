//! The classical discrete orthogonal polynomials that take parameters, as in chapter 18 of the DLMF with
//! `N = n - 1`. Those of infinite support are cut at `n` nodes.

use super::family::Family;
use super::nodes::Nodes;
use super::square::Matrix;
use crate::order::sort_by;
use crate::{Error, Result};

/// Beyond this, the logarithms of the weights keep too few digits.
const LARGEST: f64 = 1e6;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Classical {
    Krawtchouk,
    Hahn,
    Charlier,
    Meixner,
    DualHahn,
    /// With `alpha = -N - 1`; the parameters are `beta`, `gamma` and `delta`.
    Racah,
}

impl Classical {
    pub const NAMED: [(&str, Self); 6] = [
        ("krawtchouk", Self::Krawtchouk),
        ("hahn", Self::Hahn),
        ("charlier", Self::Charlier),
        ("meixner", Self::Meixner),
        ("dual-hahn", Self::DualHahn),
        ("racah", Self::Racah),
    ];

    pub fn parameter_count(self) -> usize {
        match self {
            Self::Krawtchouk | Self::Charlier => 1,
            Self::Hahn | Self::Meixner | Self::DualHahn => 2,
            Self::Racah => 3,
        }
    }

    /// The error for parameters that it cannot have.
    pub fn refusal(self) -> Error {
        Error::parameter(match self {
            Self::Krawtchouk => "give one number between 0 and 1, as in krawtchouk:0.5",
            Self::Hahn => "give two numbers above -1 and up to a million, as in hahn:1,2",
            Self::Charlier => "give one positive number up to a million, as in charlier:3",
            Self::Meixner => "give two positive numbers up to a million, as in meixner:2.5,0.6",
            Self::DualHahn => "give two numbers above -1, or both below 1 - n, as in dual-hahn:0,0",
            Self::Racah => {
                "give beta, gamma and delta that make every weight positive, as gamma and delta above -1 and \
                 beta above n - 1 + gamma do: racah:n,0,0"
            }
        })
    }

    /// Refuses the parameters that suit no size.
    pub fn check(self, parameters: &[f64]) -> Result<()> {
        let suits = |&x: &f64| match self {
            Self::Krawtchouk => x > 0.0 && x < 1.0,
            Self::Hahn => x > -1.0 && x <= LARGEST,
            Self::Charlier | Self::Meixner => x > 0.0 && x <= LARGEST,
            Self::DualHahn | Self::Racah => x.abs() <= LARGEST,
        };
        if parameters.iter().all(suits) { Ok(()) } else { Err(self.refusal()) }
    }

    pub fn matrix(self, parameters: &[f64], size: usize) -> Result<Matrix> {
        self.check(parameters)?;
        let last = (size - 1) as f64;
        let quadratic = |gamma: f64, delta: f64| move |k: f64| k * (k + gamma + delta + 1.0);
        match (self, parameters) {
            (Self::Krawtchouk, &[p]) => Family::Krawtchouk(p).matrix(size),
            (Self::Hahn, &[a, b]) => Family::Hahn(a, b).matrix(size),
            (Self::Charlier, &[a]) => self.by_ratios(size, &|k| k, &|k| a / (k + 1.0)),
            (Self::Meixner, &[b, c]) => self.by_ratios(size, &|k| k, &|k| (b + k) * c / (k + 1.0)),
            (Self::DualHahn, &[gamma, delta]) => {
                self.by_ratios(size, &quadratic(gamma, delta), &|k| dual_hahn_ratio(k, gamma, delta, last))
            }
            (Self::Racah, &[beta, gamma, delta]) => self.by_ratios(size, &quadratic(gamma, delta), &|k| {
                dual_hahn_ratio(k, gamma, delta, last) * (beta + delta + 1.0 + k) / (beta - gamma - 1.0 - k)
            }),
            _ => Err(self.refusal()),
        }
    }

    /// `ratio(k)` is weight `k + 1` over weight `k`. The weights themselves would overflow.
    fn by_ratios(self, size: usize, node: &dyn Fn(f64) -> f64, ratio: &dyn Fn(f64) -> f64) -> Result<Matrix> {
        let mut logs = vec![(node(0.0), 0.0)];
        for k in 1..size {
            logs.push((node(k as f64), logs[k - 1].1 + libm::log(ratio(k as f64 - 1.0))));
        }
        if !logs.iter().all(|(_, log)| log.is_finite()) {
            return Err(self.refusal().about(format_args!("at size {size}")));
        }
        sort_by(&mut logs, |a, b| a.0.total_cmp(&b.0));
        let (positions, logs): (_, Vec<f64>) = logs.into_iter().unzip();
        Nodes::with_log_weights(positions, &logs)?.matrix()
    }
}

fn dual_hahn_ratio(k: f64, gamma: f64, delta: f64, last: f64) -> f64 {
    let s = gamma + delta + 1.0;
    // At the first node this is `s / s`, and `s` may be 0.
    let lattice = if k == 0.0 { 1.0 } else { (k + s) / (2.0 * k + s) };
    lattice * (2.0 * k + s + 2.0) * (gamma + 1.0 + k) * (last - k)
        / ((k + s + last + 1.0) * (delta + 1.0 + k) * (k + 1.0))
}
