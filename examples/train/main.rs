//! Trains the networks of effort `best` on folders of RGB pictures.
//!
//!     cargo run --release --features internals --example train -- filter|advisers OUTPUT FOLDER...
//!
//! The results are the two files `weights.bin` under `src/decode/adaptive`. On 88 megapixels and two cores,
//! each takes a quarter of an hour or so, and 4 GB. Everything is seeded, but the advisers' cases are drawn by
//! the sizes of files, which depend on the weights in place. New weights need a new coding tool, once the
//! old ones are released.

mod advisers;
mod descent;
mod filter;
mod layer;
mod products;
mod tiles;

use std::error::Error;
use std::path::PathBuf;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<PathBuf> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    let [kind, output, folders @ ..] = &arguments[..] else {
        return Err("usage: train filter|advisers OUTPUT FOLDER...".into());
    };
    let weights = match kind.to_str() {
        Some("filter") => filter::train(&filter::lessons(&tiles::cut(folders, 2, 10)?)?, (36_000, 0.015)),
        Some("advisers") => {
            let cases = advisers::cases(&advisers::files(&tiles::cut(folders, 1, 1)?)?)?;
            advisers::train(&cases, [2500, 5000, 7000, 20_000, 6000], 0.012)
        }
        _ => return Err("the kinds of network are filter and advisers".into()),
    };
    Ok(std::fs::write(output, weights)?)
}
