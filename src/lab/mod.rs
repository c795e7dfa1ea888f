//! Measuring transforms: metrics, BD-rate, sweeps, learning and reports.
