//! The library, through its public API.

mod damage;
mod matrices;
mod pictures;
mod scenes;
mod targets;
mod video;
