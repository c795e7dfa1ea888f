//! AVIF and HEIC, whose samples come from `avifdec` and `heif-convert`.
//!
//! Versions of those differ in which picture they give, whether they crop, turn and unpremultiply it, and which
//! metadata they pass on. So the file's `items` and their `stream` are read here, the program gets a `bare` copy, and
//! its result is checked against what the file declares.

mod bare;
mod items;
mod metadata;
mod stream;

use std::fs;

use image::metadata::Orientation::{self, *};

use self::items::{Id, Item, Items};
use self::metadata::Primary;
use super::aperture::Aperture;
use super::boxes::words;
use super::loaded::{Loaded, assemble, checked_size, interleaved};
use super::program::{Program, Programs};
use super::{convert, png};
use crate::error::{cut_short, damaged};
use crate::{ColourTags, Error, Limits, Picture, Result};

const AVIFDEC: Program = Program { name: "avifdec", debian: "libavif-bin", homebrew: "libavif" };
const HEIF_CONVERT: Program =
    Program { name: "heif-convert", debian: "libheif-examples", homebrew: "libheif" };

/// The picture, and the turn that it still needs.
pub(super) fn read(file: &[u8], limits: &Limits, programs: Programs) -> Result<(Loaded, Orientation)> {
    let unreadable = || Error::format("this AVIF or HEIC is cut short or damaged, or has no still picture");
    let items = Items::read(file).ok_or_else(unreadable)?;
    let primary = Primary::of(&items);
    let [_, width, height] = primary.item.property(b"ispe").and_then(words).ok_or_else(unreadable)?;
    let size: [usize; 2] = checked_size(width, height, limits)?.into();
    let (aperture, turn) = transforms(primary.item)?;

    let colour = items.with_inputs([items.primary]);
    let is_own_alpha = |&id: &Id| {
        items.all[&id].is_alpha() && items.targets(b"auxl", id).iter().any(|of| colour.contains(of))
    };
    let alpha = items.with_inputs(items.all.keys().copied().filter(is_own_alpha));
    let kept = &colour | &alpha;
    if kept.iter().any(|id| items.all[id].extents.is_none() && &items.all[id].kind != b"iden") {
        return Err(cut_short());
    }
    let (tags, is_grey) = (primary.colour(), primary.stream.as_ref().is_some_and(|stream| stream.is_grey));
    // The programs differ on the range of grey too, so they are told that it is full.
    let nclx =
        tags.is_full_range.map(|is_full| [0, 1, 0, 13, 0, tags.matrix, u8::from(is_full || is_grey) << 7]);
    let (kind, brand, program, words) = match &primary.coded.kind {
        // Old files lack boxes that a strict reader insists on.
        b"av01" => ("AVIF", b"avif", AVIFDEC, "--no-strict in.heif out.png"),
        _ => ("HEIC", b"heic", HEIF_CONVERT, "in.heif out.png"),
    };
    let bare = bare::file(&items, brand, [&colour, &alpha], nclx.as_ref().map(|body| &body[..]))
        .ok_or_else(unreadable)?;
    let folder = programs.convert(kind, program, words, "in.heif", &bare)?;
    let mut picture = png::read(&fs::read(folder.path().join("out.png"))?, limits)?.picture;

    let (given, format) = ([picture.width(), picture.height()], picture.format());
    let crop = aperture
        .map(|aperture| aperture.within(given).ok_or_else(|| damaged("its crop lies outside the picture")))
        .transpose()?;
    // `avifdec` leaves out alpha that is opaque everywhere.
    let may_be_opaque =
        kind == "AVIF" && alpha.iter().any(|&id| items.targets(b"auxl", id).contains(&items.primary));
    let faults = [
        // Early writers state the size after the crop.
        (given != size && crop.is_none_or(|(_, cropped)| cropped != size), "another size"),
        (primary.stream.as_ref().is_some_and(|stream| stream.depth > format.depth()), "fewer bits"),
        (!alpha.is_empty() && !format.has_alpha() && !may_be_opaque, "fewer channels"),
    ];
    if let Some((_, fault)) = faults.into_iter().find(|&(holds, _)| holds) {
        return Err(Error::format(format!(
            "{} gives {fault} than this {kind} declares; a later version may read it",
            program.name
        )));
    }
    if let Some((corner, size)) = crop {
        picture = convert::crop(&picture, corner, size)?;
    }
    let is_premultiplied = !items.targets(b"prem", items.primary).is_empty();
    let loaded = Loaded::new(as_declared(picture, &primary, !alpha.is_empty(), is_premultiplied)?);
    Ok((metadata::add(&items, &primary, &kept, loaded, limits)?, turn))
}

/// The program's picture with the channels that the file declares, in the full range and with straight alpha.
fn as_declared(
    picture: Picture,
    primary: &Primary,
    has_alpha: bool,
    is_premultiplied: bool,
) -> Result<Picture> {
    let grey = primary.stream.as_ref().filter(|stream| stream.is_grey);
    let stays_grey =
        grey.is_some() && primary.profile().is_none_or(|profile| profile.get(16..20) != Some(b"RGB "));
    // An overlay may have alpha of its own making.
    let channels = if stays_grey { 1 } else { 3 } + usize::from(has_alpha || picture.format().has_alpha());
    let format = interleaved(channels, picture.format().depth())?;
    let picture =
        if format == picture.format() { picture } else { convert::to_format(&picture, format)?.into_owned() };
    let limited = grey.filter(|_| primary.colour().is_full_range == Some(false));
    let is_premultiplied = is_premultiplied && format.has_alpha();
    if limited.is_none() && !is_premultiplied {
        return Ok(picture);
    }
    let mut values: Vec<u16> = convert::values(picture.samples()).collect();
    if let Some(stream) = limited {
        let (levels, peak) = (ColourTags::full_range_levels(stream.depth), u16::MAX >> (16 - stream.depth));
        let expanded = |value| {
            convert::rescale(
                levels[usize::from(convert::rescale(value, format.peak(), peak))],
                peak,
                format.peak(),
            )
        };
        let colours =
            values.chunks_exact_mut(channels).flat_map(|pixel| &mut pixel[..format.colour_channels()]);
        colours.for_each(|value| *value = expanded(*value));
    }
    if is_premultiplied {
        convert::unpremultiply(&mut values, channels, format.peak());
    }
    assemble(picture.width(), picture.height(), format, convert::collect(format, values))
}

/// A picture's crop, turns and mirrors, in any order, as one crop and then one turn.
fn transforms(item: &Item) -> Result<(Option<Aperture>, Orientation)> {
    // So many quarter turns anticlockwise, and then left for right.
    let (mut aperture, mut quarters, mut is_mirrored) = (None, 0, false);
    for found in item.properties.iter().map(|own| own.found) {
        match (&found.name, found.body) {
            (b"irot", [angle, ..]) => {
                quarters = (quarters + if is_mirrored { 4 - angle % 4 } else { angle % 4 }) % 4
            }
            // Axis 0 exchanges top and bottom.
            (b"imir", [axis, ..]) => {
                (quarters, is_mirrored) = ((quarters + 2 - 2 * (axis & 1)) % 4, !is_mirrored)
            }
            (b"clap", body) => {
                let stated = Aperture::from_box(body)
                    .filter(|_| aperture.is_none())
                    .ok_or_else(|| damaged("its crop is invalid"))?;
                let unmirrored = stated.moved([if is_mirrored { -1.0 } else { 1.0 }, 0.0, 0.0, 1.0]);
                aperture =
                    Some((0..quarters).fold(unmirrored, |turned, _| turned.moved([0.0, 1.0, -1.0, 0.0])));
            }
            _ => {}
        }
    }
    let turns = match is_mirrored {
        false => [NoTransforms, Rotate270, Rotate180, Rotate90],
        true => [FlipHorizontal, Rotate270FlipH, FlipVertical, Rotate90FlipH],
    };
    Ok((aperture, turns[usize::from(quarters)]))
}
