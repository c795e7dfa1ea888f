//! The quantiser step, on the grid that files can hold.

use std::fmt;
use std::str::FromStr;

use crate::{Error, Result};

/// Steps in each doubling, so neighbours differ by 0.2% to 0.4%.
const PER_OCTAVE: u16 = 256;

/// The luma quantiser step for an orthonormal transform, in 8-bit sample units: 0.25 to 512.
///
/// ```
/// let step: orthocodec::Step = "12.5".parse()?;
/// assert_eq!(step.get(), 12.5);
/// # Ok::<(), orthocodec::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Step(u16);

impl Step {
    /// The finest step, 0.25.
    pub const MIN: Self = Self(0);
    /// The coarsest step, 512.
    pub const MAX: Self = Self(11 * PER_OCTAVE);

    /// The nearest step that a file can hold, which is within 0.2%.
    pub fn new(step: f64) -> Result<Self> {
        if !(Self::MIN.get()..=Self::MAX.get()).contains(&step) {
            return Err(Error::parameter(format!("the step must be from 0.25 to 512, not {step}")));
        }
        Ok(Self::nearest(step))
    }

    /// The step as a number.
    pub fn get(self) -> f64 {
        f64::from(self.fixed()) / 1024.0
    }

    /// The nearest step to any number.
    pub(crate) fn nearest(step: f64) -> Self {
        let fixed = step.max(Self::MIN.get()).min(Self::MAX.get()) * 1024.0;
        let octave = (fixed as u32 / u32::from(PER_OCTAVE)).ilog2() as u16;
        Self(octave * PER_OCTAVE + (fixed / f64::from(1 << octave)).round() as u16 - PER_OCTAVE)
    }

    /// In 1024ths of an 8-bit unit, which are 64ths of a working sample.
    pub(crate) fn fixed(self) -> u32 {
        u32::from(PER_OCTAVE + self.0 % PER_OCTAVE) << (self.0 / PER_OCTAVE)
    }

    /// The position on the grid.
    pub(crate) fn code(self) -> u16 {
        self.0
    }

    pub(crate) fn from_code(code: u64) -> Option<Self> {
        code.try_into().ok().map(Self).filter(|&step| step <= Self::MAX)
    }
}

impl FromStr for Step {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let number = text.trim().parse();
        Self::new(number.map_err(|_| Error::parameter(format!("the step must be a number, not '{text}'")))?)
    }
}

impl fmt::Display for Step {
    /// The shortest decimal that parses to this step.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut texts = (0..=4).map(|decimals| format!("{:.decimals$}", self.get()));
        let text = texts.find(|text| text.parse().is_ok_and(|step: Self| step == *self));
        f.pad(&text.unwrap_or_else(|| self.get().to_string()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_step_survives_being_printed() {
        for step in (0..).map_while(Step::from_code) {
            assert_eq!(step.to_string().parse::<Step>().unwrap(), step);
        }
        assert_eq!(Step::new(7.3).unwrap().to_string(), "7.3");
    }

    #[test]
    fn steps_out_of_range_are_refused() {
        for text in ["0.2", "513", "nan", "-4", "big"] {
            assert!(text.parse::<Step>().is_err(), "{text}");
        }
    }
}
