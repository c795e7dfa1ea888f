//! Measuring transforms: metrics, BD-rate, sweeps, learning and reports.
//!
//! A [`Sweep`] sends each [`Source`] through each [`Candidate`] of a [`Lineup`] and fills a [`Study`], which gives
//! a [`Ranking`] and a report. [`Quality`] and [`Curve`] measure one pair of pictures or of curves, a
//! [`Learner`] fits new matrices, and an [`Approximator`] finds ones of small integers. An [`Explanation`] follows one block
//! through the codec, and a [`BlockTransform`] takes a matrix to any [`Signal`].

mod approximate;
mod blockwise;
mod candidate;
mod channel;
mod curve;
mod explain;
#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod initial_weights;
mod learn;
mod lineup;
mod matrix_cache;
mod metric;
mod moments;
mod parameter;
mod peer;
mod peer_tools;
mod pyramid;
mod quality;
#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod random;
#[cfg(not(feature = "internals"))]
mod random;
mod ranking;
mod report;
mod signal;
mod source;
mod study;
mod sweep;
mod truncation;
mod zonal;

pub use approximate::{Aim, Approximation, Approximator, Proof};
pub use blockwise::BlockTransform;
pub use candidate::Candidate;
pub use curve::Curve;
pub use explain::Explanation;
pub use learn::{Learned, Learner, Space};
pub use lineup::Lineup;
pub use metric::Metric;
pub use parameter::Parameter;
pub use quality::Quality;
pub use ranking::Ranking;
pub use report::{basis_picture, block_map, check_plot_path, curve_plots, info_text, polynomial_plot};
pub use signal::Signal;
pub use source::Source;
pub use study::Study;
pub use sweep::Sweep;
