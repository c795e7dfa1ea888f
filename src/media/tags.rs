//! The metadata of pictures: the tags that it travels under, and their names in messages.

use crate::{Metadata, Picture, Tag};

pub(super) const SIGNIFICANT_BITS: Tag = Tag(*b"sBIT");
pub(super) const BACKGROUND: Tag = Tag(*b"bKGD");
/// PNG's chunks for position, scale, calibration and stereo, which are copied as they are.
pub(super) const MEASURING_CHUNKS: [Tag; 4] = [Tag(*b"oFFs"), Tag(*b"sCAL"), Tag(*b"pCAL"), Tag(*b"sTER")];

/// See [`Resolution`](super::resolution::Resolution).
pub(super) const RESOLUTION: Tag = Tag::RESOLUTION;
/// See [`Note`](super::notes::Note).
pub(super) const NOTES: Tag = Tag(*b"TEXT");

/// Every kind of metadata that a user would know by name.
pub(super) const KINDS: [(&[Tag], &str); 10] = [
    (&[Tag::ICC], "the ICC profile"),
    (&[Tag::EXIF], "EXIF"),
    (&[Tag::XMP], "XMP"),
    (&[Tag::IPTC], "IPTC"),
    (&[RESOLUTION], "the print resolution"),
    (&[NOTES], "text"),
    (&Tag::COLOUR_CHUNKS, "PNG's colour chunks"),
    (&[SIGNIFICANT_BITS], "the count of significant bits"),
    (&[BACKGROUND], "the background colour"),
    (&MEASURING_CHUNKS, "PNG's chunks for position and scale"),
];

/// Removes the profile, colour chunks, EXIF, XMP, IPTC, print resolution and text. What is needed to
/// write or play the samples stays: a PNM maximum, and a video's tags and times.
pub fn strip(picture: Picture) -> Picture {
    let metadata = stripped(picture.metadata().clone());
    picture.with_metadata(metadata)
}

/// As [`strip`], for the metadata of a video.
pub fn stripped(mut metadata: Metadata) -> Metadata {
    KINDS.iter().flat_map(|(tags, _)| *tags).for_each(|&tag| drop(metadata.remove(tag)));
    metadata
}

/// The names of the kinds that `kept` lacks, or has only in part.
pub(super) fn lost(all: &Metadata, kept: &Metadata) -> Vec<&'static str> {
    let is_lost =
        |&tag: &Tag| all.get(tag) != kept.get(tag) && !(Tag::COLOUR_CHUNKS.contains(&tag) && says_srgb(all));
    KINDS.iter().filter(|(tags, _)| tags.iter().any(is_lost)).map(|&(_, name)| name).collect()
}

/// Whether the colour chunks say only what is assumed of a file without them.
fn says_srgb(metadata: &Metadata) -> bool {
    let [code_points, mastering, _, srgb, gamma, primaries] = Tag::COLOUR_CHUNKS.map(|tag| metadata.get(tag));
    let has_usual_gamma = gamma == Some(&45_455u32.to_be_bytes()) && primaries.is_none();
    code_points.is_none() && mastering.is_none() && (srgb.is_some() || has_usual_gamma)
}
