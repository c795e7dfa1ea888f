//! Kernels, each as plain scalar code and as SIMD, with equal results on every CPU.

pub(crate) mod bilinear;
pub(crate) mod colour;
pub(crate) mod cpu;
pub(crate) mod significance;
pub(crate) mod strip;
pub(crate) mod transform;
