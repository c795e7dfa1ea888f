//! The `codec` command, end to end.

mod info;
mod many;
mod matrices;
mod outputs;
mod pictures;
mod research;
mod sameness;
mod scratch;
mod studies;
mod usage;
mod video;
