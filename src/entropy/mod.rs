//! Prefix codes and the arithmetic coder.
