//! A HEIF picture's colours and metadata, and the names of what else its file holds.

use std::collections::BTreeSet;

use super::items::{Id, Item, Items};
use super::stream::{self, Stream};
use crate::error::cut_short;
use crate::media::boxes::{Box, words};
use crate::media::loaded::{ANIMATED, Loaded};
use crate::media::resolution::{Resolution, Unit};
use crate::media::{exif, signal};
use crate::picture::UNSPECIFIED;
use crate::{ColourTags, Limits, Metadata, Result, Tag};

const XMP_TYPE: &[u8] = b"application/rdf+xml\0";
const PICTURES: [&[u8; 4]; 10] =
    [b"hvc1", b"av01", b"avc1", b"vvc1", b"jpeg", b"j2k1", b"unci", b"grid", b"iden", b"iovl"];

/// The primary picture, and the first coded one that it is derived from, which may be itself.
pub(super) struct Primary<'a> {
    pub item: &'a Item<'a>,
    pub coded: &'a Item<'a>,
    /// `None` unless it is HEVC or AV1.
    pub stream: Option<Stream>,
}

impl<'a> Primary<'a> {
    pub fn of(items: &'a Items) -> Self {
        let inputs =
            std::iter::successors(Some(items.primary), |&id| items.targets(b"dimg", id).first().copied());
        let (item, coded) =
            (&items.all[&items.primary], &items.all[&inputs.take(8).last().unwrap_or(items.primary)]);
        // Parameter sets and HDR data come before the slices.
        let data = items.bytes(coded, 1 << 16).unwrap_or_default();
        let hevc = coded.property(b"hvcC").and_then(|configuration| Stream::hevc(configuration, &data));
        Self { item, coded, stream: hevc.or_else(|| Stream::av1(coded.property(b"av1C")?, &data)) }
    }

    fn property(&self, name: &[u8; 4]) -> Option<&'a [u8]> {
        self.item.property(name).or(self.coded.property(name))
    }

    fn colour_box(&self, kind: &[u8; 4]) -> Option<&'a [u8]> {
        self.item.colour(kind).or(self.coded.colour(kind))
    }

    pub fn profile(&self) -> Option<&'a [u8]> {
        self.colour_box(b"prof").or(self.colour_box(b"rICC"))
    }

    /// As `colr` has it, and as the stream does where that is silent.
    pub fn colour(&self) -> ColourTags {
        let mut tags = self.stream.as_ref().map(|stream| stream.colour).unwrap_or_default();
        if let Some(&[0, primaries, 0, transfer, 0, matrix, range, ..]) = self.colour_box(b"nclx") {
            for (tag, stated) in
                [(&mut tags.primaries, primaries), (&mut tags.transfer, transfer), (&mut tags.matrix, matrix)]
            {
                *tag = if stated == UNSPECIFIED { *tag } else { stated };
            }
            tags.is_full_range = Some(range >= 0x80);
        }
        tags
    }

    fn described(&self) -> Metadata {
        let mut metadata = self.stream.as_ref().map(|stream| stream.hdr.clone()).unwrap_or_default();
        for (tag, bytes) in [
            (Tag::MASTERING, self.property(b"mdcv").and_then(stream::mastering)),
            (Tag::LIGHT_LEVEL, self.property(b"clli").and_then(stream::light_level)),
            (Tag::ICC, self.profile().map(<[u8]>::to_vec)),
        ] {
            bytes.into_iter().for_each(|bytes| metadata.set(tag, bytes));
        }
        // Beside a profile, the tags of SDR are often just an encoder's defaults.
        let ColourTags { primaries, transfer, .. } = self.colour();
        if self.profile().is_none() || matches!(transfer, 16 | 18) {
            signal::describe_picture(primaries, transfer, &mut metadata);
        }
        let shape = self.property(b"pasp").and_then(words);
        if let Some(shape) =
            shape.and_then(|[width, height]| Resolution::new([height.into(), width.into()], Unit::None))
        {
            shape.store(&mut metadata);
        }
        metadata
    }
}

/// Gives the picture its metadata. `kept` are the items that it was made of.
pub(super) fn add(
    items: &Items,
    primary: &Primary,
    kept: &BTreeSet<Id>,
    mut loaded: Loaded,
    limits: &Limits,
) -> Result<Loaded> {
    let (mut metadata, mut dropped) = (primary.described(), BTreeSet::new());
    let (mut has_pictures, mut has_maps) = (false, false);
    let inputs: BTreeSet<Id> = items.all.keys().flat_map(|&id| items.targets(b"dimg", id)).copied().collect();
    for (&id, item) in items.all.iter().filter(|(id, _)| !kept.contains(id)) {
        let refers = |kind| !items.targets(kind, id).is_empty();
        if &item.kind == b"tmap" || refers(b"auxl") {
            has_maps |= !item.is_alpha();
        } else if PICTURES.contains(&&item.kind) {
            has_pictures |= !(item.is_hidden || refers(b"thmb") || inputs.contains(&id));
        } else if !refers(b"cdsc") || items.targets(b"cdsc", id).contains(&items.primary) {
            let is_plain_xmp = matches!(item.content_type.strip_prefix(XMP_TYPE), Some([] | [0, ..]));
            let tag = match &item.kind {
                b"Exif" => Some(Tag::EXIF),
                b"mime" if is_plain_xmp => Some(Tag::XMP),
                _ => None,
            };
            let Some(tag) = tag.filter(|&tag| metadata.get(tag).is_none()) else {
                dropped.insert(format!("an item of type {}", item.kind.trim_ascii().escape_ascii()));
                continue;
            };
            let bytes = items.bytes(item, limits.metadata_bytes.saturating_add(1)).ok_or_else(cut_short)?;
            limits.check_metadata(bytes.len())?;
            metadata.set(tag, if tag == Tag::EXIF { exif::in_box(&bytes) } else { &bytes });
        }
    }
    let names = [
        (b"udes", "a description"),
        (b"altt", "alternative text"),
        (b"amve", "the viewing light"),
        (b"cclv", "the colour volume"),
    ];
    dropped.extend(
        names.iter().filter(|(name, _)| primary.property(name).is_some()).map(|(_, name)| name.to_string()),
    );
    loaded.dropped_metadata.extend(dropped.into_iter().take(8));
    loaded.picture = loaded.picture.with_metadata(metadata);

    let has = |name| Box::file(items.file).child(name).is_some();
    let in_stream = primary.stream.as_ref().and_then(|stream| stream.colour.is_full_range);
    Ok(loaded
        .warn_if(has_pictures, "only the primary picture of this file is kept")
        .warn_if(has_maps, "only the main picture is kept, not its gain map or depth map")
        .warn_if(has(b"moov"), ANIMATED)
        .warn_if(has(b"mpvd"), "the movie of this motion photo is not kept")
        .warn_if(
            in_stream.is_some() && in_stream != primary.colour().is_full_range,
            "its boxes and its stream disagree on the range of its samples, and the boxes are followed",
        ))
}
