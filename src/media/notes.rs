//! Titles, comments and other text, as PNG has them.

use super::tags::NOTES;
use crate::Metadata;

/// The keyword of text that has none in its own format.
pub(super) const COMMENT: &str = "Comment";

/// Stored as its four parts in UTF-8, each followed by a zero.
#[derive(Default)]
pub(super) struct Note {
    pub keyword: String,
    pub language: String,
    pub translated_keyword: String,
    pub text: String,
}

impl Note {
    /// A comment in UTF-8 or, failing that, Latin-1.
    pub fn comment(bytes: &[u8]) -> Self {
        let text = str::from_utf8(bytes).map_or_else(|_| from_latin1(bytes), str::to_owned);
        Self { keyword: COMMENT.to_owned(), text, ..Self::default() }
    }

    pub fn all(metadata: &Metadata) -> impl Iterator<Item = Self> {
        let parts = metadata.get(NOTES).unwrap_or_default().split(|&byte| byte == 0);
        let mut parts = parts.map(|part| String::from_utf8_lossy(part).into_owned());
        std::iter::from_fn(move || {
            let (keyword, language) = (parts.next()?, parts.next()?);
            Some(Self { keyword, language, translated_keyword: parts.next()?, text: parts.next()? })
        })
    }

    pub fn add_to(&self, metadata: &mut Metadata) {
        let mut stored = metadata.remove(NOTES).unwrap_or_default();
        for part in [&self.keyword, &self.language, &self.translated_keyword, &self.text] {
            stored.extend(part.bytes().filter(|&byte| byte != 0).chain([0]));
        }
        metadata.set(NOTES, stored);
    }
}

pub(super) fn from_latin1(bytes: &[u8]) -> String {
    bytes.iter().copied().map(char::from).collect()
}

pub(super) fn to_latin1(text: &str) -> Option<Vec<u8>> {
    text.chars().map(|character| character.try_into().ok()).collect()
}
