//! Measuring transforms: metrics, BD-rate, sweeps, learning and reports.

#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod initial_weights;
