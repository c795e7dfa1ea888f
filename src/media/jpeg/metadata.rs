//! The segments of a JPEG file that hold metadata. Each kind starts with a label.

use jpeg_encoder::{PixelDensity, PixelDensityUnit};

use super::segments::Segment;
use crate::error::damaged;
use crate::media::directory::Directory;
use crate::media::loaded::Loaded;
use crate::media::notes::{self, Note};
use crate::media::resolution::{Resolution, Unit};
use crate::media::tags::{NOTES, RESOLUTION};
use crate::media::{exif, photoshop};
use crate::order::sort_by_key;
use crate::{Metadata, Result, Tag};

const APP0: u8 = 0xe0;
const APP1: u8 = 0xe1;
const APP2: u8 = 0xe2;
const APP11: u8 = 0xeb;
const APP12: u8 = 0xec;
const APP13: u8 = 0xed;
const APP14: u8 = 0xee;
const APP15: u8 = 0xef;
const COMMENT: u8 = 0xfe;

pub(in crate::media) const XMP_LABEL: &[u8] = b"http://ns.adobe.com/xap/1.0/\0";
const EXTENDED_XMP_LABEL: &[u8] = b"http://ns.adobe.com/xmp/extension/\0";
/// The number of this piece, from 1, and the number of pieces follow.
const PROFILE_LABEL: &[u8] = b"ICC_PROFILE\0";

/// The segments that are read, are named on their own, or only say how this file was coded or hold its thumbnail.
const KNOWN: [(u8, &[u8]); 13] = [
    (APP0, b"JFIF\0"),
    (APP0, b"JFXX\0"),
    (APP0, b"AVI1"),
    (APP1, exif::LABEL),
    (APP1, XMP_LABEL),
    (APP1, EXTENDED_XMP_LABEL),
    (APP2, PROFILE_LABEL),
    (APP2, b"MPF\0"),
    (APP2, b"urn:iso:std:iso:ts:21496"),
    (APP11, b"JP"),
    (APP12, b"Ducky"),
    (APP13, photoshop::LABEL),
    (APP14, b"Adobe"),
];

/// A segment's 16-bit length counts itself.
const LONGEST_BODY: usize = u16::MAX as usize - 2;
const LONGEST_PIECE: usize = LONGEST_BODY - PROFILE_LABEL.len() - 2;

/// What follows the label, in each segment of a kind.
fn bodies<'a>(segments: &[Segment<'a>], marker: u8, label: &[u8]) -> impl Iterator<Item = &'a [u8]> {
    let of_kind = segments.iter().filter(move |segment| segment.marker == marker);
    of_kind.filter_map(move |segment| segment.body.strip_prefix(label))
}

pub(super) fn read(segments: &[Segment]) -> Result<Metadata> {
    let mut metadata = Metadata::default();
    let resources = resources(segments);
    for (tag, bytes) in [
        (Tag::ICC, profile(segments)?.as_deref()),
        (Tag::EXIF, bodies(segments, APP1, exif::LABEL).next()),
        (Tag::XMP, bodies(segments, APP1, XMP_LABEL).next()),
        (Tag::IPTC, photoshop::iptc(&resources)),
    ] {
        bytes.into_iter().for_each(|bytes| metadata.set(tag, bytes));
    }
    bodies(segments, COMMENT, b"").for_each(|text| Note::comment(text).add_to(&mut metadata));
    let jfif = bodies(segments, APP0, b"JFIF\0").find_map(|body| {
        let &[_, _, unit, x0, x1, y0, y1] = body.first_chunk()?;
        let unit = *[Unit::None, Unit::Inch, Unit::Centimetre].get(usize::from(unit))?;
        Resolution::new([[x0, x1], [y0, y1]].map(|bytes| u16::from_be_bytes(bytes).into()), unit)
    });
    let in_exif = || Resolution::from_directory(&Directory::first(metadata.get(Tag::EXIF)?).ok()?);
    if let Some(resolution) = jfif.or_else(in_exif) {
        resolution.store(&mut metadata);
    }
    Ok(metadata)
}

fn resources(segments: &[Segment]) -> Vec<u8> {
    bodies(segments, APP13, photoshop::LABEL).collect::<Vec<_>>().concat()
}

fn profile(segments: &[Segment]) -> Result<Option<Vec<u8>>> {
    let mut pieces: Vec<(&[u8; 2], &[u8])> =
        bodies(segments, APP2, PROFILE_LABEL).filter_map(<[u8]>::split_first_chunk).collect();
    sort_by_key(&mut pieces, |&(&[number, _], _)| number);
    // Some editors write the whole profile twice.
    pieces.dedup_by_key(|&mut (&[number, _], _)| number);
    if pieces.iter().any(|&(&[_, count], _)| usize::from(count) > pieces.len()) {
        return Err(damaged("a piece of its ICC profile is missing"));
    }
    Ok((!pieces.is_empty()).then(|| pieces.iter().flat_map(|(_, piece)| *piece).copied().collect()))
}

pub(super) fn name_the_rest(segments: &[Segment], loaded: Loaded) -> Loaded {
    let has = |marker, label| bodies(segments, marker, label).next().is_some();
    let first_exif = bodies(segments, APP1, exif::LABEL).next();
    let is_private = |segment: &Segment| {
        let is_known =
            KNOWN.iter().any(|&(marker, label)| segment.marker == marker && segment.body.starts_with(label));
        (APP0..=APP15).contains(&segment.marker) && !is_known && segment.body.iter().any(|&byte| byte != 0)
    };
    loaded
        .dropped_if(has(APP1, EXTENDED_XMP_LABEL), "extended XMP")
        .dropped_if(
            bodies(segments, APP1, exif::LABEL).any(|body| Some(body) != first_exif),
            "EXIF past its first segment",
        )
        // Its first ten bytes hold the quality, and text may follow.
        .dropped_if(
            bodies(segments, APP12, b"Ducky").any(|body| body.len() > 10),
            "Photoshop's comment or copyright",
        )
        .dropped_if(photoshop::has_paths(&resources(segments)), "Photoshop's paths")
        .dropped_if(has(APP11, b"JP"), "content credentials or JPEG XT boxes")
        .dropped_if(segments.iter().any(is_private), "a maker's own segments")
}

/// As much of a piece of metadata as JPEG can hold.
pub(in crate::media) fn kept_part(tag: Tag, metadata: &Metadata) -> Option<Vec<u8>> {
    let bytes = metadata.get(tag)?;
    let fits = match tag {
        Tag::ICC => bytes.len() <= 255 * LONGEST_PIECE,
        Tag::EXIF => exif::LABEL.len() + bytes.len() <= LONGEST_BODY,
        Tag::XMP => XMP_LABEL.len() + bytes.len() <= LONGEST_BODY,
        Tag::IPTC => true,
        RESOLUTION => density(metadata).is_some(),
        NOTES => {
            let mut kept = Metadata::default();
            let is_comment = |note: &Note| {
                note.keyword.eq_ignore_ascii_case(notes::COMMENT) && note.text.len() <= LONGEST_BODY
            };
            Note::all(metadata).filter(is_comment).for_each(|note| note.add_to(&mut kept));
            return kept.remove(NOTES);
        }
        _ => false,
    };
    fits.then(|| bytes.to_vec())
}

pub(super) fn density(metadata: &Metadata) -> Option<PixelDensity> {
    let resolution = Resolution::of(metadata)?;
    let (unit, pixels) = match resolution {
        Resolution { is_per_metre: false, pixels } => (PixelDensityUnit::PixelAspectRatio, pixels),
        Resolution { pixels, .. }
            if resolution.whole_per_inch().is_none() && pixels.iter().all(|count| count % 100 == 0) =>
        {
            (PixelDensityUnit::Centimeters, pixels.map(|count| count / 100))
        }
        _ => (PixelDensityUnit::Inches, resolution.per_inch().map(|count| count.round() as u32)),
    };
    let [across, down] = pixels.map(|count| u16::try_from(count).ok().filter(|&count| count > 0));
    Some(PixelDensity { density: (across?, down?), unit })
}

/// The segments for metadata that has been through [`kept_part`].
pub(super) fn segments(metadata: &Metadata) -> Vec<u8> {
    let mut all = Vec::new();
    let mut add = |marker: u8, parts: &[&[u8]]| {
        let body = parts.concat();
        all.extend([0xff, marker].into_iter().chain((body.len() as u16 + 2).to_be_bytes()).chain(body));
    };
    for (tag, label) in [(Tag::EXIF, exif::LABEL), (Tag::XMP, XMP_LABEL)] {
        metadata.get(tag).into_iter().for_each(|bytes| add(APP1, &[label, bytes]));
    }
    let pieces = metadata.get(Tag::ICC).unwrap_or_default().chunks(LONGEST_PIECE);
    let count = pieces.len() as u8;
    (1..=count).zip(pieces).for_each(|(number, piece)| add(APP2, &[PROFILE_LABEL, &[number, count], piece]));
    let resources = metadata.get(Tag::IPTC).map(photoshop::with_iptc).unwrap_or_default();
    resources
        .chunks(LONGEST_BODY - photoshop::LABEL.len())
        .for_each(|piece| add(APP13, &[photoshop::LABEL, piece]));
    Note::all(metadata).for_each(|note| add(COMMENT, &[note.text.as_bytes()]));
    all
}
