//! The weights that a frame without a reference starts from.
//!
//! A file of priors is a series of tables: a byte of length, the table's name, a 16-bit count, and
//! that many 16-bit weights, lowest byte first. `examples/fit_weights.rs` writes such files. A released
//! one never changes; a tool brings another, whose tables replace those of the same names.

use super::contexts::ALL;
use crate::entropy::logistic::Model;
use crate::format::Toolset;

const VERSION_1: &[u8] = include_bytes!("priors/version-1.bin");
const PERCEPTUAL: &[u8] = include_bytes!("priors/perceptual.bin");
const VIDEO: &[u8] = include_bytes!("priors/video.bin");
const SCREEN: &[u8] = include_bytes!("priors/screen.bin");

/// The files for a set of tools and a frame with or without screen tools, in the order in which they apply.
fn files(tools: Toolset, screen: bool) -> impl Iterator<Item = &'static [u8]> {
    let all = [
        (VERSION_1, true),
        (PERCEPTUAL, tools.perceptual_priors),
        (VIDEO, tools.video_priors),
        (SCREEN, screen),
    ];
    all.into_iter().filter_map(|(file, is_used)| is_used.then_some(file))
}

/// A table that no file names starts at zero.
pub(crate) fn initial_model(tools: Toolset, screen: bool) -> Model {
    let mut model = Model::even();
    for (name, weights) in files(tools, screen).flat_map(tables) {
        if let Some((_, place)) = ALL.iter().find(|(known, _)| known.as_bytes() == name) {
            model.load(place.clone(), weights);
        }
    }
    model
}

/// Each table's name and weights.
fn tables(mut file: &[u8]) -> impl Iterator<Item = (&[u8], &[u8])> {
    std::iter::from_fn(move || {
        let length = *file.split_off_first()?;
        let name = file.split_off(..length.into())?;
        let count = u16::from_le_bytes(*file.split_off(..2)?.first_chunk()?);
        Some((name, file.split_off(..2 * usize::from(count))?))
    })
}

/// A file of priors from a weight for every context. Tables that equal those in `base` are left out.
#[cfg(feature = "internals")]
pub(crate) fn write(weights: &[i16], base: &[i16]) -> Vec<u8> {
    let mut file = Vec::new();
    for (name, place) in ALL.iter().filter(|(_, place)| weights[place.clone()] != base[place.clone()]) {
        file.push(name.len() as u8);
        file.extend(name.bytes().chain((place.len() as u16).to_le_bytes()));
        file.extend(weights[place.clone()].iter().flat_map(|weight| weight.to_le_bytes()));
    }
    file
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_stored_table_has_the_name_and_the_size_of_a_known_one() {
        assert_eq!(tables(VERSION_1).count(), 42);
        for (name, weights) in [VERSION_1, PERCEPTUAL, VIDEO, SCREEN].into_iter().flat_map(tables) {
            let known = ALL.iter().find(|(known, _)| known.as_bytes() == name);
            assert_eq!(known.map(|(_, place)| 2 * place.len()), Some(weights.len()));
        }
    }

    #[test]
    fn the_released_priors_never_change() {
        assert_eq!(crc32fast::hash(VERSION_1), 0xf002_c2c0);
    }
}
