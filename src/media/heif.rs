//! AVIF and HEIC, whose samples come from `avifdec` and `heif-convert`.
//!
//! Versions of `avifdec` differ in whether they turn and crop the picture, and in which colour tags they
//! pass on. So the file's own properties are read here, and `avifdec` gets a copy that asks for no turn.

use std::fs;

use image::metadata::Orientation::{self, *};

use super::boxes::Box;
use super::loaded::{ANIMATED, Loaded, checked_size};
use super::program::{Program, Programs};
use super::{convert, png, signal};
use crate::error::damaged;
use crate::{Error, Limits, Result, Tag};

const AVIFDEC: Program = Program { name: "avifdec", debian: "libavif-bin", homebrew: "libavif" };
const HEIF_CONVERT: Program =
    Program { name: "heif-convert", debian: "libheif-examples", homebrew: "libheif" };

/// The picture, and the turn that it still needs.
pub(super) fn read(file: &[u8], limits: &Limits, programs: Programs) -> Result<(Loaded, Orientation)> {
    let root = Box::file(file);
    let brands = root.child(b"ftyp").map_or(&[][..], |types| types.body.as_chunks().0);
    let is_avif = brands.contains(b"avif") || file[8..].starts_with(b"avi");
    let kind = if is_avif { "AVIF" } else { "HEIC" };
    let properties = primary_properties(root).unwrap_or_default();
    let property =
        |name: &[u8; 4]| properties.iter().find(|found| &found.name == name).map(|found| found.body);
    let Some([_, width, height]) = property(b"ispe").and_then(words) else {
        return Err(Error::format(format!("this {kind} is cut short, or has no still picture")));
    };
    let size = checked_size(width, height, limits)?;

    let folder = match is_avif {
        true => {
            programs.convert(kind, AVIFDEC, "in.avif out.png", "in.avif", &unturned(file, &properties))?
        }
        false => programs.convert(kind, HEIF_CONVERT, "in.heic out.png", "in.heic", file)?,
    };
    // Several pictures are numbered.
    let (alone, first) = (folder.path().join("out.png"), folder.path().join("out-1.png"));
    let has_more = first.exists();
    let mut loaded = png::read(&fs::read(if has_more { first } else { alone })?, limits)?;
    let mut metadata = loaded.picture.metadata().clone();
    let mut colours = properties.iter().filter(|found| &found.name == b"colr");
    if let Some(&[0, primaries, 0, transfer, ..]) = colours.find_map(|found| found.body.strip_prefix(b"nclx"))
        && metadata.get(Tag::ICC).is_none()
    {
        signal::describe_picture(primaries, transfer, &mut metadata);
    }
    if let Some(aperture) = property(b"clap").filter(|_| is_avif)
        && (loaded.picture.width(), loaded.picture.height()) == size
    {
        let (corner, size) =
            crop(aperture, size).ok_or_else(|| damaged("its crop lies outside the picture"))?;
        loaded.picture = convert::crop(&loaded.picture, corner, size)?;
    }
    loaded.picture = loaded.picture.with_metadata(metadata);

    let is_wide = matches!(property(b"pasp").and_then(words), Some([across, down]) if across != down);
    let loaded = loaded
        .warn_if(has_more, "only the first picture of this file is kept")
        .warn_if(root.child(b"moov").is_some(), ANIMATED)
        .warn_if(root.child(b"mpvd").is_some(), "the movie of this motion photo is not kept")
        .warn_if(has_other_layers(root), "only the main picture is kept, not its gain map or depth map")
        .warn_if(is_wide, "its pixels are not square, and their shape is not kept");
    let first_byte = |name| property(name).and_then(|body| body.first().copied());
    Ok((
        loaded,
        if is_avif { turn(first_byte(b"irot").unwrap_or(0), first_byte(b"imir")) } else { NoTransforms },
    ))
}

fn words<const N: usize>(body: &[u8]) -> Option<[u32; N]> {
    Some(body.as_chunks().0.first_chunk()?.map(u32::from_be_bytes))
}

/// The properties that `ipma` lists for the item that `pitm` names.
fn primary_properties(root: Box<'_>) -> Option<Vec<Box<'_>>> {
    fn take(bytes: &mut &[u8], count: usize) -> Option<usize> {
        Some(bytes.split_off(..count)?.iter().fold(0, |number, &byte| number << 8 | usize::from(byte)))
    }
    let (meta, item_bytes) = (root.child(b"meta")?, |version: usize| if version == 0 { 2 } else { 4 });
    let mut rest = meta.child(b"pitm")?.body;
    let version = take(&mut rest, 4)? >> 24;
    let primary = take(&mut rest, item_bytes(version))?;
    let all: Vec<Box> = meta.child(b"iprp")?.child(b"ipco")?.children().collect();
    let mut rest = meta.child(b"iprp")?.child(b"ipma")?.body;
    let (version, index_bytes) = (take(&mut rest, 1)?, 1 + (take(&mut rest, 3)? & 1));
    for _ in 0..take(&mut rest, 4)? {
        let (item, count) = (take(&mut rest, item_bytes(version))?, take(&mut rest, 1)?);
        let mut indices = rest.split_off(..count * index_bytes)?;
        if item == primary {
            // The top bit marks a property as essential, and they count from 1.
            let indices =
                std::iter::from_fn(|| Some(take(&mut indices, index_bytes)? % (1 << (8 * index_bytes - 1))));
            return Some(indices.filter_map(|index| all.get(index.checked_sub(1)?).copied()).collect());
        }
    }
    None
}

/// Whether the file has an auxiliary picture that is not alpha, or a gain map.
fn has_other_layers(root: Box) -> bool {
    let properties = root.child(b"meta").and_then(|meta| meta.child(b"iprp")?.child(b"ipco"));
    let is_alpha =
        |kind: &[u8]| kind.ends_with(b":alpha\0") || kind.windows(9).any(|end| end == b":auxid:1\0");
    properties
        .into_iter()
        .flat_map(Box::children)
        .any(|found| &found.name == b"auxC" && !is_alpha(found.body))
        || root.child(b"ftyp").is_some_and(|types| types.body.as_chunks().0.contains(b"tmap"))
}

/// The file, with each turn and mirror replaced by a turn of no degrees.
fn unturned(file: &[u8], properties: &[Box]) -> Vec<u8> {
    let mut file = file.to_vec();
    for found in
        properties.iter().filter(|found| matches!(&found.name, b"irot" | b"imir") && found.body.len() == 1)
    {
        file[found.at - 4..=found.at].copy_from_slice(b"irot\0");
    }
    file
}

/// Quarter turns anticlockwise, and then a mirror: 0 exchanges top and bottom, and 1 left and right.
fn turn(quarters: u8, mirror: Option<u8>) -> Orientation {
    let quarters = usize::from(quarters & 3);
    match mirror.map(|axis| axis & 1) {
        None => [NoTransforms, Rotate270, Rotate180, Rotate90][quarters],
        Some(0) => [FlipVertical, Rotate90FlipH, FlipHorizontal, Rotate270FlipH][quarters],
        Some(_) => [FlipHorizontal, Rotate270FlipH, FlipVertical, Rotate90FlipH][quarters],
    }
}

/// The corner and size of a clean aperture: four fractions, for its size and its centre's offset.
fn crop(aperture: &[u8], (width, height): (usize, usize)) -> Option<([usize; 2], [usize; 2])> {
    let terms: [u32; 8] = words(aperture)?;
    let fraction = |index: usize| f64::from(terms[2 * index].cast_signed()) / f64::from(terms[2 * index + 1]);
    let span = |axis: usize, whole: usize| {
        let length = fraction(axis).round();
        let start = (fraction(2 + axis) + (whole as f64 - length) / 2.0).floor();
        (start >= 0.0 && length >= 1.0 && start + length <= whole as f64)
            .then_some((start as usize, length as usize))
    };
    let ((left, width), (top, height)) = (span(0, width)?, span(1, height)?);
    Some(([left, top], [width, height]))
}
