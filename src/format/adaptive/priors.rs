//! The weights that a frame without a reference starts from.
//!
//! A file of priors is a series of tables: a byte of length, the table's name, a 16-bit count, and that many
//! numbers. Version 1's are 16-bit weights, lowest byte first. A tool brings another file, of signed bytes that
//! are changes to those weights. `examples/fit_weights.rs` writes such files, and a released one never changes.

use std::ops::Range;

use super::contexts::ALL;
use crate::entropy::cdf::Cdf;
use crate::entropy::logistic::{Model, STORED_BITS, WEIGHT_BITS, chance};
use crate::format::Toolset;

const VERSION_1: &[u8] = include_bytes!("priors/version-1.bin");
const SECONDARY: &[u8] = include_bytes!("priors/secondary.bin");
const PERCEPTUAL: &[u8] = include_bytes!("priors/perceptual.bin");
const VIDEO: &[u8] = include_bytes!("priors/video.bin");
const SCREEN: &[u8] = include_bytes!("priors/screen.bin");
/// For each distribution of levels, the log-odds of "more than 0?", "more than 1?" and so on, as signed bytes.
const SYMBOLS: &[u8] = include_bytes!("priors/symbols.bin");
pub(crate) const SYMBOL_BITS: u32 = 4;

/// A change has this many fraction bits. More would gain nothing, and the browser's decoder would be larger.
pub(crate) const CHANGE_BITS: u32 = 3;

/// The file of changes for a set of tools, and a frame with or without screen tools.
fn changes(tools: Toolset, screen: bool) -> &'static [u8] {
    let all = [
        (SCREEN, screen),
        (VIDEO, tools.video_priors),
        (PERCEPTUAL, tools.perceptual_priors),
        (SECONDARY, tools.secondary),
    ];
    all.into_iter().find_map(|(file, is_used)| is_used.then_some(file)).unwrap_or_default()
}

/// A table that no file names starts at zero.
pub(crate) fn initial_model(tools: Toolset, screen: bool) -> Model {
    let mut model = Model::even();
    for (place, weights) in tables(VERSION_1, 2) {
        model.add(place, weights.as_chunks().0.iter().map(|&weight| i16::from_le_bytes(weight)), STORED_BITS);
    }
    for (place, changes) in tables(changes(tools, screen), 1) {
        model.add(place, changes.iter().map(|change| change.cast_signed().into()), CHANGE_BITS);
    }
    for (cdf, odds) in model.cdfs.iter_mut().zip(SYMBOLS.as_chunks().0).take_while(|_| tools.level_symbols) {
        let weight = |odds: u8| i32::from(odds.cast_signed()) << (WEIGHT_BITS - SYMBOL_BITS);
        *cdf = Cdf::new(odds.map(|odds| chance([weight(odds)])));
    }
    model
}

/// Each table's place among the weights, and its numbers, of so many bytes each.
fn tables(mut file: &[u8], bytes: usize) -> impl Iterator<Item = (Range<usize>, &[u8])> {
    std::iter::from_fn(move || {
        let length = *file.split_off_first()?;
        let name = file.split_off(..length.into())?;
        let count = u16::from_le_bytes(*file.split_off(..2)?.first_chunk()?);
        let (_, place) = ALL.iter().find(|(known, _)| known.as_bytes() == name)?;
        Some((place.clone(), file.split_off(..bytes * usize::from(count))?))
    })
}

/// A file from a change for every context. Tables without any are left out.
#[cfg(feature = "internals")]
pub(crate) fn write(changes: &[i8]) -> Vec<u8> {
    let mut file = Vec::new();
    for (name, place) in
        ALL.iter().filter(|(_, place)| changes[place.clone()].iter().any(|&change| change != 0))
    {
        file.push(name.len() as u8);
        file.extend(name.bytes().chain((place.len() as u16).to_le_bytes()));
        file.extend(changes[place.clone()].iter().map(|change| change.cast_unsigned()));
    }
    file
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_stored_table_has_the_name_and_the_size_of_a_known_one() {
        for (file, bytes) in [(VERSION_1, 2), (SECONDARY, 1), (PERCEPTUAL, 1), (VIDEO, 1), (SCREEN, 1)] {
            let mut length = 0;
            for (place, numbers) in tables(file, bytes) {
                assert_eq!(numbers.len(), bytes * place.len());
                length += 3 + ALL.iter().find(|(_, known)| *known == place).unwrap().0.len() + numbers.len();
            }
            assert_eq!(length, file.len());
        }
    }

    #[test]
    fn every_distribution_has_its_prior() {
        assert_eq!(SYMBOLS.len(), 4 * super::super::symbols::USED_CDFS);
    }

    #[test]
    fn the_released_priors_never_change() {
        let checksums = [VERSION_1, SECONDARY, PERCEPTUAL, VIDEO, SCREEN].map(crc32fast::hash);
        assert_eq!(checksums, [0xf002_c2c0, 0xd10d_de89, 0x442a_6c20, 0x3c2c_1c5d, 0xcd9b_2169]);
    }
}
