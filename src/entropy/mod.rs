//! Prefix codes and the arithmetic coder.

pub(crate) mod arithmetic;
pub(crate) mod audit;
pub(crate) mod logistic;
