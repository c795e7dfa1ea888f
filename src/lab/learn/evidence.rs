//! What was learned, and how it did in real encodes of inputs that the fit never saw.

use std::fmt;

use crate::lab::ranking::Ranking;
use crate::lab::report::counted;
use crate::matrix::Matrix;

/// The result of a [`Learner`](super::Learner). It displays as its evidence and a verdict.
#[derive(Clone, Debug)]
pub struct Learned {
    pub(super) matrices: Vec<Matrix>,
    /// The DCT, then the learned transform, then a reference.
    pub(super) ranking: Ranking,
    pub(super) fitted: usize,
}

impl Learned {
    /// The matrices, from the smallest size up.
    pub fn matrices(&self) -> &[Matrix] {
        &self.matrices
    }

    /// Their nodes and weights, as JSON that the SPEC `file:PATH` reads.
    pub fn to_json(&self) -> String {
        Matrix::to_short_json(&self.matrices)
    }

    /// The real encodes of the inputs that were held out.
    pub fn ranking(&self) -> &Ranking {
        &self.ranking
    }

    /// The BD-rate against the DCT on those inputs, in percent; negative is smaller.
    pub fn bd_rate(&self) -> Option<f64> {
        self.ranking.entries.get(1)?.bd_rate
    }
}

impl fmt::Display for Learned {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "Fitted to {}. Held out: {}", counted(self.fitted, self.ranking.noun()), self.ranking)?;
        match (self.bd_rate(), self.ranking.entries.get(1).and_then(|entry| entry.interval)) {
            (None, _) => writeln!(f, "There is no verdict: the curves share no range of quality."),
            (Some(rate), _) if rate >= 0.0 => {
                writeln!(f, "Nothing that was learned beats the DCT here: use dct.")
            }
            (Some(rate), Some((_, high))) if high < 0.0 => {
                writeln!(f, "It beats the DCT: files are {:.2}% smaller.", -rate)
            }
            (Some(_), Some(_)) => {
                writeln!(f, "Nothing that was learned beats the DCT by more than noise: use dct.")
            }
            (Some(rate), None) => {
                writeln!(
                    f,
                    "Files are {:.2}% smaller than with the DCT, but one input cannot show that this is no accident.",
                    -rate
                )
            }
        }
    }
}
