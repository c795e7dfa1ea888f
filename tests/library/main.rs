//! The library, through its public API.

mod damage;
mod lossless;
mod matrices;
mod picture_files;
mod pictures;
mod scenes;
mod targets;
mod video;
mod y4m;
