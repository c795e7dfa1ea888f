//! The `codec` command.

fn main() {}
