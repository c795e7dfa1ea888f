//! Kernels, each as plain scalar code and as SIMD, with equal results on every CPU.

pub(crate) mod cpu;
pub(crate) mod transform;
