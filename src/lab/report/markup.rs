//! Text and pictures made safe to stand in HTML and SVG.

use base64::prelude::{BASE64_STANDARD, Engine};

use crate::media::{self, FileFormat};
use crate::{Metadata, OutputStage, Picture, PixelFormat, Result, Tag};

/// For content and for quoted attributes. XML has no way to write control characters.
pub(in crate::lab) fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => escaped += "&amp;",
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '"' => escaped += "&quot;",
            _ if character.is_control() => escaped.push(char::REPLACEMENT_CHARACTER),
            _ => escaped.push(character),
        }
    }
    escaped
}

/// A grey or RGB picture in 8 bits, and otherwise without loss, as the `src` of an image. Colours other than sRGB's go with their
/// description, for the browser to convert or tone-map as it would the picture's own file. Only PNG holds every kind.
pub(in crate::lab) fn data_url(picture: &Picture) -> Result<String> {
    let (format, mut metadata) = match media::differs_from_srgb(picture.metadata()) {
        true => (FileFormat::Png, media::without_private(picture.metadata().clone())),
        false => (FileFormat::WebP, Metadata::default()),
    };
    for tag in [Tag::EXIF, Tag::XMP] {
        metadata.remove(tag);
    }
    let plain = PixelFormat::new(picture.format().layout(), 8)?;
    let shallow = if picture.format().has_alpha() { plain.with_alpha()? } else { plain };
    let shallow = OutputStage::new().format(shallow).apply(picture)?;
    let mut file = Vec::new();
    media::write(&shallow.into_owned().with_metadata(metadata), format, &mut file)?;
    Ok(format!("data:image/{format};base64,{}", BASE64_STANDARD.encode(file)))
}
