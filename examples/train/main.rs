//! Trains the secondary kernels or the learned filter, on folders of RGB pictures and of clips; or the model of JPEG files.
//!
//!     cargo run --release --features internals --example train -- kernels|filter|jpeg OUTPUT FOLDER...
//!
//! The results are `src/matrix/secondary.bin` and `src/decode/adaptive/learned/weights.bin`. The clips are those
//! of `cut_clips.py`. New kernels need `fit_weights` after them. On 88 megapixels and two cores with AVX-512
//! they take three minutes, and the filter twenty minutes and 6 GB.
//!
//! `jpeg` gives `src/format/jpeg/model/priors.bin`. It takes the 556 files that `make_jpegs.py` makes of 206 pictures of CID22 and
//! 12 of CLIC 2025, five minutes and 10 GB.
//!
//! Everything is seeded. But the cases come from the encoder as it is, so after a change to that, or to the
//! kernels, the numbers are similar and not the same. New ones need a new coding tool, once the old are released.

mod descent;
mod filter;
mod jpeg;
mod kernels;
mod layer;
mod products;
mod tiles;

use std::error::Error;
use std::path::PathBuf;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<PathBuf> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    let [kind, output, folders @ ..] = &arguments[..] else {
        return Err("usage: train kernels|filter|jpeg OUTPUT FOLDER...".into());
    };
    let weights = match kind.to_str() {
        Some("kernels") => {
            kernels::train(&kernels::corners(&tiles::cut(folders, 50)?, &tiles::clips(folders)?)?)?
        }
        Some("filter") => {
            let mut tiles = tiles::cut(folders, 10)?;
            tiles.extend(tiles::of_clips(tiles::clips(folders)?)?);
            filter::train(&filter::lessons(&tiles)?, (90_000, 0.008))
        }
        Some("jpeg") => {
            let mut paths = Vec::new();
            for folder in folders {
                paths.extend(
                    folder
                        .read_dir()?
                        .map(|entry| entry.map(|entry| entry.path()))
                        .collect::<Result<Vec<_>, _>>()?,
                );
            }
            paths.sort();
            jpeg::train(&paths.iter().map(std::fs::read).collect::<Result<Vec<_>, _>>()?, (100_000, 0.005))?
        }
        _ => return Err("the kinds are kernels, filter and jpeg".into()),
    };
    Ok(std::fs::write(output, weights)?)
}
