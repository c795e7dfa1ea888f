//! A name in a SPEC, and the values that a study gives it.

use std::str::FromStr;

use crate::matrix::{Formula, check_parameter_name};
use crate::{Error, Result};

/// A parameter to sweep: `p=FROM:TO:BY`, with both ends included, or `p=A,B,C`.
///
/// ```
/// let parameter: orthocodec::lab::Parameter = "p=0.8:1.2:0.2".parse()?;
/// assert_eq!((parameter.name(), parameter.values()), ("p", &[0.8, 1.0, 1.2][..]));
/// # Ok::<(), orthocodec::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Parameter {
    name: String,
    values: Vec<f64>,
}

impl Parameter {
    /// The most curves that sweeping may give one study.
    pub const MOST_CURVES: usize = 1024;

    /// Values that repeat count once.
    pub fn new(name: &str, values: &[f64]) -> Result<Self> {
        check_parameter_name(name)?;
        if values.len() > Self::MOST_CURVES {
            return Err(too_many(values.len() as f64));
        } else if values.is_empty() || !values.iter().all(|value| value.is_finite()) {
            return Err(Error::parameter(format!("{name} needs at least one value, and all must be finite")));
        }
        let firsts = values.iter().enumerate().filter(|&(at, value)| !values[..at].contains(value));
        // Adding zero turns -0 into 0.
        Ok(Self { name: name.to_owned(), values: firsts.map(|(_, value)| value + 0.0).collect() })
    }

    /// The name that it has in a SPEC.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its values, in the order in which they were given.
    pub fn values(&self) -> &[f64] {
        &self.values
    }
}

impl FromStr for Parameter {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let usage = || Error::parameter("give a name and its values, as in p=0.5:1.5:0.1 or p=1,2,4");
        let (name, values) = text.split_once('=').ok_or_else(usage)?;
        let numbers = |mark: char| values.split(mark).map(Formula::constant).collect::<Result<Vec<f64>>>();
        let values = match values.contains(':') {
            true => range(numbers(':')?.try_into().map_err(|_| usage())?)?,
            false => numbers(',')?,
        };
        Self::new(name.trim(), &values)
    }
}

pub(super) fn too_many(curves: f64) -> Error {
    let most = Parameter::MOST_CURVES;
    Error::parameter(format!("a sweep gives at most {most} curves, not {curves}; take larger strides"))
}

/// The last stride may be shorter, and a range may fall.
fn range([from, to, by]: [f64; 3]) -> Result<Vec<f64>> {
    let strides = (((to - from) / by).abs() - 1e-6).ceil();
    if !(strides.is_finite() && by.is_finite()) {
        return Err(Error::parameter("a range is FROM:TO:BY, all finite, and BY is not 0"));
    } else if strides >= Parameter::MOST_CURVES as f64 {
        return Err(too_many(strides + 1.0));
    }
    // Rounding gives the decimals that were meant: 0.1 + 0.2 is not 0.3.
    let decimals = (9.0 - libm::log10(by.abs())).max(0.0) as usize;
    let value = |stride: usize| {
        let exact = from + stride as f64 * by.copysign(to - from);
        format!("{exact:.decimals$}").parse().ok().filter(|_| stride > 0).unwrap_or(exact)
    };
    Ok((0..strides as usize).map(value).chain([to]).collect())
}

/// A curve's values as results hold them: `p=0.8 q=1`.
pub(super) fn to_text(values: &[(&str, f64)]) -> String {
    values.iter().map(|(name, value)| format!("{name}={value}")).collect::<Vec<_>>().join(" ")
}

/// The reverse, for up to two finite values.
pub(super) fn from_text(text: &str) -> Option<Vec<(&str, f64)>> {
    let pairs = text.split_whitespace().map(|word| {
        let (name, value) = word.split_once('=')?;
        Some((name, value.parse().ok().filter(|value: &f64| value.is_finite())?))
    });
    pairs.collect::<Option<Vec<_>>>().filter(|pairs| pairs.len() <= 2)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_range_has_both_ends_and_round_numbers() {
        for (text, expected) in [
            ("p=-0.3:0.1:0.1", &[-0.3, -0.2, -0.1, 0.0, 0.1][..]),
            ("p=0:1:0.4", &[0.0, 0.4, 0.8, 1.0]),
            (" p = 3:1:-1", &[3.0, 2.0, 1.0]),
            ("p=2:2:1", &[2.0]),
            ("p=1/2,4,0.5", &[0.5, 4.0]),
        ] {
            assert_eq!(text.parse::<Parameter>().unwrap().values(), expected, "{text}");
        }
    }

    #[test]
    fn a_bad_sweep_is_refused_with_the_cause() {
        for (text, cause) in [
            ("p", "as in"),
            ("p=1:2", "as in"),
            ("p=1:2:0", "not 0"),
            ("p=0:1:1e-9", "at most 1024"),
            ("p=1,inf", "finite"),
            ("k=1,2", "has a meaning"),
            ("dct=1,2", "has a meaning"),
            ("2p=1,2", "no name"),
        ] {
            let message = text.parse::<Parameter>().unwrap_err().to_string();
            assert!(message.contains(cause), "{text}: {message}");
        }
    }
}
