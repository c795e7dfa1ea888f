//! The container, its headers and the block syntax, each element read and written side by side.
