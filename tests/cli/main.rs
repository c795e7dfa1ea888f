//! The `codec` command, end to end.

mod info;
mod many;
mod outputs;
mod pictures;
mod scratch;
mod usage;
mod video;
