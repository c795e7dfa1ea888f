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

/// A grey or RGB picture in 8 bits, and otherwise without loss, as the `src` of an image. A wide gamut becomes Display P3, which
/// PNG can name, and HDR is tone-mapped.
pub(in crate::lab) fn data_url(picture: &Picture) -> Result<String> {
    let plain = PixelFormat::new(picture.format().layout(), 8)?;
    let shallow = if picture.format().has_alpha() { plain.with_alpha()? } else { plain };
    let by_tables =
        media::has_table_profile(picture.metadata()).then(|| media::to_srgb(picture.clone()).ok());
    let picture = by_tables.as_ref().and_then(Option::as_ref).unwrap_or(picture);
    let shown = OutputStage::new().srgb_or_display_p3().format(shallow).apply(picture)?;
    let (mut format, mut metadata) = (FileFormat::WebP, Metadata::default());
    if let Some(code_points) = shown.metadata().get(Tag::CODE_POINTS) {
        format = FileFormat::Png;
        metadata.set(Tag::CODE_POINTS, code_points);
    }
    let mut file = Vec::new();
    media::write(&shown.into_owned().with_metadata(metadata), format, &mut file)?;
    Ok(format!("data:image/{format};base64,{}", BASE64_STANDARD.encode(file)))
}
