//! Measuring transforms: metrics, BD-rate, sweeps, learning and reports.
//!
//! A [`Sweep`] sends each [`Source`] through each [`Candidate`] and fills a [`Study`], which gives a
//! [`Ranking`] and a report.

mod candidate;
mod channel;
mod curve;
#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod initial_weights;
mod learn;
mod metric;
mod peer;
mod quality;
mod random;
mod ranking;
mod report;
mod source;
mod study;
mod sweep;

pub use candidate::Candidate;
pub use curve::Curve;
pub use learn::{Learned, Learner, Space};
pub use metric::Metric;
pub use peer::Peer;
pub use quality::Quality;
pub use ranking::Ranking;
pub use report::{basis_picture, polynomial_plot};
pub use source::Source;
pub use study::Study;
pub use sweep::{Opener, Sweep};
