//! The syntax of effort `fast`: one matrix, equal blocks, and prefix codes made for the picture.
//!
//! A frame is cut into slices of rows that are coded apart ([`grid`]). A slice is a sequence of
//! symbols ([`symbols`]) that give its blocks' quantised coefficients ([`blocks`]); a predicted
//! frame has its motion vectors before its slices ([`vectors`]). Several of these parts share one
//! set of codes, and make up a section ([`section`]).

pub(crate) mod blocks;
mod codes;
pub(crate) mod grid;
pub(crate) mod scan;
pub(crate) mod section;
mod skips;
pub(crate) mod steps;
mod symbols;
pub(crate) mod tokens;
pub(crate) mod vectors;
