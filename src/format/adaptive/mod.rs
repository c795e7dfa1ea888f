//! The syntax of efforts `normal` and `best`. `docs/format-adaptive.md` describes it.

pub(crate) mod area;
pub(crate) mod block;
mod block_residuals;
pub(crate) mod contexts;
pub(crate) mod filters;
pub(crate) mod grid;
pub(crate) mod modes;
pub(crate) mod motion;
pub(crate) mod payload;
pub(crate) mod priors;
pub(crate) mod residual;
pub(crate) mod scan;
pub(crate) mod syntax;
mod unit;
pub(crate) mod vector;
