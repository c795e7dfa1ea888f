//! Kernels, each as plain scalar code and as SIMD, with equal results on every CPU.

pub(crate) mod alf;
pub(crate) mod bdof;
pub(crate) mod bilinear;
pub(crate) mod blend;
pub(crate) mod block;
pub(crate) mod colour;
pub(crate) mod cpu;
pub(crate) mod deblock;
pub(crate) mod edges;
mod eight;
pub(crate) mod estimate;
pub(crate) mod from_luma;
pub(crate) mod interpolate;
pub(crate) mod intra;
pub(crate) mod lanes;
pub(crate) mod least_squares;
pub(crate) mod moments;
pub(crate) mod network;
pub(crate) mod pages;
pub(crate) mod prefetch;
pub(crate) mod rotate;
pub(crate) mod screen;
pub(crate) mod significance;
pub(crate) mod sparsity;
pub(crate) mod ssim;
pub(crate) mod ssimulacra2;
pub(crate) mod strip;
pub(crate) mod surface;
pub(crate) mod template;
pub(crate) mod transform;
pub(crate) mod viterbi;
pub(crate) mod wide;
#[cfg(feature = "internals")]
pub mod workloads;
