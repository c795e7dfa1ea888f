//! The library, through its public API.

mod adaptive;
mod damage;
mod families;
mod golden;
mod integer_matrices;
mod learning;
mod lossless;
mod matrices;
mod measures;
mod metadata;
mod output_stage;
mod own_matrices;
mod perceptual;
mod picture_files;
mod pictures;
mod pushed_bytes;
mod scenes;
mod screens;
mod targets;
mod tiff_files;
mod unseen;
mod video;
mod y4m;
