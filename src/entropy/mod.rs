//! Prefix codes and the arithmetic coder.

pub(crate) mod arithmetic;
pub(crate) mod audit;
pub(crate) mod bits;
pub(crate) mod cdf;
pub(crate) mod coder;
pub(crate) mod fields;
pub(crate) mod logistic;
pub(crate) mod mixer;
pub(crate) mod prefix;
pub(crate) mod rans;
pub(crate) mod symbols;
