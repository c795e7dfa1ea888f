//! Prefix codes and the arithmetic coder.

pub(crate) mod arithmetic;
