//! What a BMP header says besides the size: print resolution and colour space. `image` codes the samples.

use super::loaded::Loaded;
use super::resolution::{Resolution, Unit};
use crate::error::cut_short;
use crate::{Error, Metadata, Result, Tag};

/// Offsets in the file. The second header, which is one of five versions, starts with its length.
const FILE_LENGTH: usize = 2;
const SAMPLES: usize = 10;
const HEADER: usize = 14;
const RESOLUTION: usize = 38;
const COLOUR_SPACE: usize = 70;
const PRIMARIES: usize = 74;
const INTENT: usize = 122;
const PROFILE: usize = 126;
const PROFILE_LENGTH: usize = 130;
const END_OF_VERSION_5: usize = 138;

const CALIBRATED: u32 = 0;
const EMBEDDED: u32 = u32::from_be_bytes(*b"MBED");
const LINKED: u32 = u32::from_be_bytes(*b"LINK");
const PERCEPTUAL: u32 = 4;

fn word(file: &[u8], at: usize) -> Option<u32> {
    file.get(at..)?.first_chunk().copied().map(u32::from_le_bytes)
}

pub(super) fn add_metadata(file: &[u8], loaded: Loaded) -> Result<Loaded> {
    let end = word(file, HEADER).map_or(0, |length| HEADER.saturating_add(length as usize));
    let field = |at| word(&file[..end.min(file.len())], at).unwrap_or(0);
    let mut metadata = Metadata::default();
    if let Some(resolution) = Resolution::new([0, 4].map(|at| field(RESOLUTION + at).into()), Unit::Metre) {
        resolution.store(&mut metadata);
    }
    if field(COLOUR_SPACE) == EMBEDDED && field(PROFILE_LENGTH) > 0 {
        let rest = file[HEADER..].get(field(PROFILE) as usize..);
        metadata.set(
            Tag::ICC,
            rest.and_then(|rest| rest.get(..field(PROFILE_LENGTH) as usize)).ok_or_else(cut_short)?,
        );
    }
    let is_calibrated = field(COLOUR_SPACE) == CALIBRATED && field(PRIMARIES) != 0;
    Ok(Loaded { picture: loaded.picture.with_metadata(metadata), ..loaded }
        .warn_if(
            field(COLOUR_SPACE) == LINKED,
            "its profile is in another file and is not kept, so colours may shift",
        )
        .warn_if(is_calibrated, "its own primaries and gamma are not kept, so colours may shift"))
}

/// Puts metadata into a file that has none. A profile needs the header's latest version.
pub(super) fn with_metadata(mut file: Vec<u8>, metadata: &Metadata) -> Result<Vec<u8>> {
    let put = |file: &mut [u8], at: usize, value: u32| file[at..at + 4].copy_from_slice(&value.to_le_bytes());
    if let Some(Resolution { pixels: [across, down], .. }) = Resolution::of(metadata) {
        put(&mut file, RESOLUTION, across);
        put(&mut file, RESOLUTION + 4, down);
    }
    let Some(profile) = metadata.get(Tag::ICC) else { return Ok(file) };
    let [length, samples] = [HEADER, SAMPLES].map(|at| word(&file, at).unwrap_or(0) as usize);
    let (end, added) = (HEADER + length, END_OF_VERSION_5 - HEADER - length);
    file.splice(end..end, vec![0; added]);
    let profile_start = file.len() - HEADER;
    file.extend(profile);
    let total = u32::try_from(file.len()).map_err(|_| Error::limit("bmp holds at most 4 GiB; use png"))?;
    for (at, value) in [
        (FILE_LENGTH, total),
        (SAMPLES, (samples + added) as u32),
        (HEADER, (length + added) as u32),
        (COLOUR_SPACE, EMBEDDED),
        (INTENT, PERCEPTUAL),
        (PROFILE, profile_start as u32),
        (PROFILE_LENGTH, profile.len() as u32),
    ] {
        put(&mut file, at, value);
    }
    Ok(file)
}
