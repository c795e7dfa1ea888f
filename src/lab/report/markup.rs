//! Text and pictures made safe to stand in HTML and SVG.

use base64::prelude::{BASE64_STANDARD, Engine};

use crate::media::{self, FileFormat};
use crate::{Picture, Result};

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

/// A picture, without loss, as the `src` of an image.
pub(in crate::lab) fn data_url(picture: &Picture) -> Result<String> {
    let mut file = Vec::new();
    media::write(picture, FileFormat::WebP, &mut file)?;
    Ok(format!("data:image/webp;base64,{}", BASE64_STANDARD.encode(file)))
}
