//! A video's colour tags and pixel shape in the terms of picture files.

use super::resolution::{Resolution, Unit};
use crate::picture::{BT_709, BT_2020, SRGB_TRANSFER, UNSPECIFIED, Y4mTags};
use crate::{ColourTags, Metadata, Tag};

/// The metadata of a frame that has become a picture: its colours and pixel shape in PNG's terms.
pub(super) fn as_picture(metadata: &Metadata) -> Metadata {
    let mut picture = metadata.clone();
    if picture.remove(Tag::COLOUR).is_some() {
        let ColourTags { primaries, transfer, .. } = ColourTags::of(metadata);
        describe_picture(primaries, transfer, &mut picture);
    }
    let aspect = Y4mTags::of(metadata).pixel_aspect();
    if let Some(shape) =
        aspect.and_then(|(width, height)| Resolution::new([height.into(), width.into()], Unit::None))
    {
        shape.store(&mut picture);
    }
    picture
}

/// Notes the primaries and transfer of RGB, unless screens show it as they do sRGB.
pub(super) fn describe_picture(primaries: u8, transfer: u8, metadata: &mut Metadata) {
    let is_hdr = matches!(transfer, 16 | 18);
    let primaries = if primaries != UNSPECIFIED {
        primaries
    } else if is_hdr {
        BT_2020
    } else {
        BT_709
    };
    let transfer = if transfer == UNSPECIFIED { SRGB_TRANSFER } else { transfer };
    if primaries != BT_709 || !matches!(transfer, 1 | 6 | SRGB_TRANSFER..=15) {
        metadata.set(Tag::CODE_POINTS, [primaries, transfer, 0, 1]);
    }
}
