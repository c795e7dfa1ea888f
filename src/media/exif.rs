//! EXIF data: what it says of the picture's position, and its fields on their way to and from TIFF.

use image::metadata::Orientation;

use super::directory::{Directory, Draft, Field, SHORT, field};

/// What JPEG puts in front of the data. Some writers of PNG and WebP keep it.
pub(super) const LABEL: &[u8] = b"Exif\0\0";

/// What is lost if [`breaks_maker_note`].
pub(super) const NOTE_OFFSETS: &str = "the offsets within the maker note";

const THUMBNAIL: u16 = 513;
const THUMBNAIL_LENGTH: u16 = 514;
const MAKER_NOTE: u16 = 37500;
const PIXELS_ACROSS: u16 = 40962;
const PIXELS_DOWN: u16 = 40963;
const FOCAL_PLANE_ACROSS: u16 = 41486;
const FOCAL_PLANE_DOWN: u16 = 41487;

/// The fields of a first directory that describe the subject, not the samples: names, camera,
/// software, date, artist, rating, copyright, and Windows' five.
pub(super) const DESCRIPTIVE: [u16; 17] =
    [269, 270, 271, 272, 285, 305, 306, 315, 316, 18246, 18249, 33432, 40091, 40092, 40093, 40094, 40095];

/// The starts of the maker notes that state their byte order, and count their offsets from their own start.
const MOVABLE_NOTES: [&[u8]; 7] =
    [b"Apple iOS\0", b"FUJIFILM", b"HDRP", b"Nikon\0\x02", b"OLYMPUS\0", b"OM SYSTEM\0", b"PENTAX \0"];
/// A maker note keeps its offset if it ends before this, so that the rest still fits into a JPEG's segment.
const LAST_PINNED: usize = 60_000;

/// The data in a box or item `Exif` of HEIF or JPEG XL, which starts with the offset of its header.
pub(super) fn in_box(body: &[u8]) -> &[u8] {
    let stated =
        body.split_first_chunk().and_then(|(&offset, rest)| rest.get(u32::from_be_bytes(offset) as usize..));
    // Some writers leave the offset out, or state a wrong one.
    let mut starts = stated.into_iter().chain((0..body.len().min(16)).map(|at| &body[at..]));
    starts.find(|start| Directory::first(start).is_ok()).unwrap_or(body)
}

pub(super) fn orientation(first: &Directory) -> Orientation {
    let number = first.number(field::ORIENTATION).and_then(|number| number.try_into().ok());
    number.and_then(Orientation::from_exif).unwrap_or(Orientation::NoTransforms)
}

/// Data that says only how to turn the picture, if this says to.
pub(super) fn turn_alone(exif: &[u8]) -> Option<Vec<u8>> {
    let (turn, mut draft) = (orientation(&Directory::first(exif).ok()?), Draft::default());
    draft.set_numbers(field::ORIENTATION, SHORT, &[turn.to_exif().into()]);
    (turn != Orientation::NoTransforms).then(|| draft.to_file())
}

/// The data for a picture that has been turned, cropped or scaled, and now has this size and this orientation. The thumbnail,
/// which shows it as it was, is removed.
pub(super) fn changed(
    first: &Directory,
    (width, height): (usize, usize),
    left: Orientation,
    is_transposed: bool,
) -> Vec<u8> {
    let mut exif = first.file.to_vec();
    let mut put = |field: Field, bytes: &[u8]| exif[field.at..][..bytes.len()].copy_from_slice(bytes);
    let details = first.below(field::EXIF);
    let detail = |name| details.as_ref()?.get(name);
    for (field, value) in [
        (first.get(field::ORIENTATION), left.to_exif().into()),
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
        if let Some(at) = note_offset(first).filter(|_| name == field::EXIF) {
            inner.pin(MAKER_NOTE, at);
        }
        if let Some(innermost) = directory.below(field::INTEROPERABILITY) {
            inner.set_directory(field::INTEROPERABILITY, copy(&innermost, |_| true, &mut budget)?);
        }
        draft.set_directory(name, inner);
    }
    Some(draft)
}

/// The maker note, if it may hold offsets from the start of the file, as those of Canon, Sony and Panasonic do.
fn anchored_note<'a>(first: &Directory<'a>) -> Option<Field<'a>> {
    let note = first.below(field::EXIF)?.get(MAKER_NOTE)?;
    // A directory of one field takes so many bytes.
    (note.bytes.len() >= 14 && !MOVABLE_NOTES.iter().any(|start| note.bytes.starts_with(start)))
        .then_some(note)
}

/// Where a copy must have the maker note, if that keeps it readable. Most follow the byte order of their file.
fn note_offset(first: &Directory) -> Option<usize> {
    let note =
        anchored_note(first).filter(|note| note.at >= 8 && note.at + note.bytes.len() <= LAST_PINNED)?;
    (!first.is_big_endian()).then_some(note.at)
}

/// Whether [`descriptive_fields`] leaves a maker note's bytes with offsets or a byte order that no longer hold.
pub(super) fn breaks_maker_note(first: &Directory) -> bool {
    anchored_note(first).is_some() && note_offset(first).is_none()
}

pub(super) fn copy(
    directory: &Directory,
    is_wanted: impl Fn(u16) -> bool,
    budget: &mut usize,
) -> Option<Draft> {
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
    let first = Directory::first(exif).ok()?;
    let mut draft = descriptive_fields(&first, exif.len().saturating_mul(2))?;
    if orientation(&first) != Orientation::NoTransforms {
        draft.set_numbers(field::ORIENTATION, SHORT, &[orientation(&first).to_exif().into()]);
    }
    Some(draft)
}
