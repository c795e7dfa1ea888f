//! Metadata for sharing. Only what is known to say nothing of a place, a person or one device is kept.

use super::directory::{Directory, field};
use super::exif::{self, copy};
use super::tags::NOTES;
use crate::{Metadata, Tag};

/// Of EXIF's first directory: make, model, turn, resolution, transfer function, date, white point, primaries, and those of YCbCr.
const FIRST_FIELDS: [u16; 13] = [271, 272, 274, 282, 283, 296, 301, 306, 318, 319, 529, 531, 532];

/// Of its details: exposure, version, dates and their zones, light and lens settings, colour space, size, gamma, and the lens's model.
const DETAILS: [(u16, u16); 11] = [
    (33434, 33437),
    (34850, 34850),
    (34855, 34855),
    (36864, 36882),
    (37121, 37121),
    (37377, 37386),
    (37520, 37522),
    (40960, 40963),
    (41985, 41994),
    (42034, 42036),
    (42240, 42240),
];

/// Its one field of interoperability tells Adobe RGB from sRGB.
const INTEROPERABILITY_INDEX: u16 = 1;

const XMP_PROPERTIES: [&str; 5] =
    ["xmp:CreateDate", "photoshop:DateCreated", "exif:DateTimeOriginal", "tiff:Make", "tiff:Model"];

/// Removes places, names, serial numbers, maker notes, thumbnails, IPTC and text. Colour, dates, the camera's model and the
/// exposure stay.
pub fn without_private(mut metadata: Metadata) -> Metadata {
    let exif = metadata
        .remove(Tag::EXIF)
        .and_then(|exif| public_exif(exif.strip_prefix(exif::LABEL).unwrap_or(&exif)));
    let xmp = metadata.remove(Tag::XMP).and_then(|xmp| public_xmp(&String::from_utf8_lossy(&xmp)));
    for (tag, bytes) in [(Tag::EXIF, exif), (Tag::XMP, xmp), (Tag::IPTC, None), (NOTES, None)] {
        metadata.remove(tag);
        bytes.into_iter().for_each(|bytes| metadata.set(tag, bytes));
    }
    metadata
}

fn public_exif(exif: &[u8]) -> Option<Vec<u8>> {
    let (first, budget) = (Directory::first(exif).ok()?, &mut exif.len().saturating_mul(2));
    let mut draft = copy(&first, |name| FIRST_FIELDS.contains(&name), budget)?;
    if let Some(details) = first.below(field::EXIF) {
        let mut inner =
            copy(&details, |name| DETAILS.iter().any(|&(low, high)| (low..=high).contains(&name)), budget)?;
        if let Some(innermost) = details.below(field::INTEROPERABILITY) {
            inner.set_directory(
                field::INTEROPERABILITY,
                copy(&innermost, |name| name == INTEROPERABILITY_INDEX, budget)?,
            );
        }
        draft.set_directory(field::EXIF, inner);
    }
    (!draft.is_empty()).then(|| draft.to_file())
}

/// A new packet with the properties that stand as `name="value"` or `<name>value</name>`.
fn public_xmp(xmp: &str) -> Option<Vec<u8>> {
    let property = |name: &&str| {
        let rest = xmp.split_once(name)?.1.trim_start();
        let value = rest
            .strip_prefix('>')
            .or_else(|| rest.strip_prefix('=')?.trim_start().strip_prefix(['"', '\'']))?;
        Some(format!(" {name}=\"{}\"", value.split(['"', '\'', '<']).next()?.trim()))
    };
    let properties: String = XMP_PROPERTIES.iter().filter_map(property).collect();
    let packet = format!(
        "<x:xmpmeta xmlns:x=\"adobe:ns:meta/\"><rdf:RDF xmlns:rdf=\"http://www.w3.org/1999/02/22-rdf-syntax-ns#\">\
         <rdf:Description rdf:about=\"\" xmlns:xmp=\"http://ns.adobe.com/xap/1.0/\" xmlns:exif=\"http://ns.adobe.com/exif/1.0/\" \
         xmlns:photoshop=\"http://ns.adobe.com/photoshop/1.0/\" xmlns:tiff=\"http://ns.adobe.com/tiff/1.0/\"{properties}/>\
         </rdf:RDF></x:xmpmeta>"
    );
    (!properties.is_empty()).then(|| packet.into_bytes())
}
