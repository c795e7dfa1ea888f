//! The `codec` command, end to end.

mod archive;
mod depth;
mod heif;
mod info;
mod inside;
mod looking;
mod many;
mod matrices;
mod motion;
mod movies;
mod outputs;
mod peers;
mod pictures;
mod rare_pictures;
mod research;
mod sameness;
mod saved_results;
mod scratch;
mod studies;
mod sweeps;
mod usage;
mod video;
