//! The syntax of the efforts above `fast`. `docs/format-adaptive.md` describes it.

pub(crate) mod area;
pub(crate) mod block;
pub(crate) mod block_residuals;
pub(crate) mod contexts;
pub(crate) mod ctu;
pub(crate) mod filters;
pub(crate) mod grid;
pub(crate) mod ibc;
pub(crate) mod indices;
pub(crate) mod modes;
pub(crate) mod motion;
pub(crate) mod palette;
pub(crate) mod payload;
pub(crate) mod priors;
pub(crate) mod recent;
pub(crate) mod residual;
pub(crate) mod scan;
pub(crate) mod secondary;
pub(crate) mod symbols;
pub(crate) mod syntax;
pub(crate) mod vector;
