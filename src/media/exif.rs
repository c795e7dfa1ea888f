//! EXIF data: what it says of the picture's position, and its fields on their way to and from TIFF.

use image::metadata::Orientation;

use super::directory::{Directory, Draft, Field, field};

/// What JPEG puts in front of the data. Some writers of PNG and WebP keep it.
pub(super) const LABEL: &[u8] = b"Exif\0\0";

const THUMBNAIL: u16 = 513;
const THUMBNAIL_LENGTH: u16 = 514;
const PIXELS_ACROSS: u16 = 40962;
const PIXELS_DOWN: u16 = 40963;
const FOCAL_PLANE_ACROSS: u16 = 41486;
const FOCAL_PLANE_DOWN: u16 = 41487;

/// The fields of a first directory that describe the subject, not the samples: names, camera,
/// software, date, artist, rating, copyright, and Windows' five.
pub(super) const DESCRIPTIVE: [u16; 17] =
    [269, 270, 271, 272, 285, 305, 306, 315, 316, 18246, 18249, 33432, 40091, 40092, 40093, 40094, 40095];

pub(super) fn orientation(first: &Directory) -> Orientation {
    let number = first.number(field::ORIENTATION).and_then(|number| number.try_into().ok());
    number.and_then(Orientation::from_exif).unwrap_or(Orientation::NoTransforms)
}

/// The data for a picture that has been turned upright and now has this size. The thumbnail, which
/// has not been turned, is removed.
pub(super) fn upright(first: &Directory, width: usize, height: usize, is_transposed: bool) -> Vec<u8> {
    let mut exif = first.file.to_vec();
    let mut put = |field: Field, bytes: &[u8]| exif[field.at..][..bytes.len()].copy_from_slice(bytes);
    let details = first.below(field::EXIF);
    let detail = |name| details.as_ref()?.get(name);
    for (field, value) in [
        (first.get(field::ORIENTATION), 1),
        (first.get(field::WIDTH), width),
        (first.get(field::HEIGHT), height),
        (detail(PIXELS_ACROSS), width),
        (detail(PIXELS_DOWN), height),
        (first.link, 0),
    ] {
        field.into_iter().for_each(|field| put(field, &field.encode(value as u64)));
    }
    for pair in [
        first.get(field::X_RESOLUTION).zip(first.get(field::Y_RESOLUTION)),
        detail(FOCAL_PLANE_ACROSS).zip(detail(FOCAL_PLANE_DOWN)),
    ] {
        if let Some((across, down)) = pair.filter(|(a, b)| is_transposed && a.bytes.len() == b.bytes.len()) {
            put(across, down.bytes);
            put(down, across.bytes);
        }
    }
    let thumbnail = || {
        let second = first.other(first.next_offset()?).ok()?;
        let start = usize::try_from(second.number(THUMBNAIL)?).ok()?;
        Some(start..start.checked_add(second.number(THUMBNAIL_LENGTH)?.try_into().ok()?)?)
    };
    if let Some(bytes) = thumbnail().and_then(|range| exif.get_mut(range))
        && bytes.starts_with(b"\xff\xd8")
    {
        bytes.fill(0);
    }
    exif
}

/// A copy of the fields that do not depend on how the samples are stored, or `None` if it would have
/// more than `budget` bytes.
pub(super) fn descriptive_fields(first: &Directory, mut budget: usize) -> Option<Draft> {
    // Python's tifffile describes the array's shape, which turning or interleaving makes untrue.
    let is_shape = |name| {
        first
            .get(name)
            .is_some_and(|found| found.bytes.starts_with(b"{\"shape\": [") && found.bytes.ends_with(b"]}\0"))
    };
    let mut draft = copy(first, |name| DESCRIPTIVE.contains(&name) && !is_shape(name), &mut budget)?;
    for name in [field::EXIF, field::GPS] {
        let Some(directory) = first.below(name) else { continue };
        let mut inner = copy(&directory, |name| name != field::INTEROPERABILITY, &mut budget)?;
        if let Some(innermost) = directory.below(field::INTEROPERABILITY) {
            inner.set_directory(field::INTEROPERABILITY, copy(&innermost, |_| true, &mut budget)?);
        }
        draft.set_directory(name, inner);
    }
    Some(draft)
}

fn copy(directory: &Directory, is_wanted: impl Fn(u16) -> bool, budget: &mut usize) -> Option<Draft> {
    let mut draft = Draft::default();
    // Later kinds are offsets, or exist only in BigTIFF.
    for (&name, field) in
        directory.fields.iter().filter(|&(&name, field)| is_wanted(name) && field.kind <= 12)
    {
        *budget = budget.checked_sub(field.bytes.len())?;
        draft.set(name, field.kind, field.little_endian());
    }
    Some(draft)
}

/// The data as fields for a TIFF file's own directory, if it can be read.
pub(super) fn as_tiff_fields(exif: &[u8]) -> Option<Draft> {
    descriptive_fields(&Directory::first(exif).ok()?, exif.len().saturating_mul(2))
}
