//! The tags of a Y4M header that say how to show its samples. Every video keeps them, whatever it came from.

use super::{Metadata, Siting, Tag};

/// The layout in capitals, from before there was a `C` tag.
pub(crate) const OLD_LAYOUT: &str = "XYSCSS=";

pub(crate) const SITINGS: [(&str, Siting); 3] =
    [("420jpeg", Siting::Centre), ("420mpeg2", Siting::Left), ("420paldv", Siting::TopLeft)];

pub(crate) fn words(line: &[u8]) -> impl Iterator<Item = &[u8]> {
    line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty())
}

pub(crate) struct Y4mTags<'a>(pub Vec<&'a [u8]>);

impl<'a> Y4mTags<'a> {
    pub fn of(metadata: &'a Metadata) -> Self {
        Self(words(metadata.get(Tag::Y4M).unwrap_or_default()).collect())
    }

    pub fn is_full_range(&self) -> Option<bool> {
        self.value("XCOLORRANGE=").map(|range| range == "full")
    }

    /// It is known only for 4:2:0 of 8 bits.
    pub fn siting(&self) -> Option<Siting> {
        let name = self.value("C").or_else(|| self.value(OLD_LAYOUT))?;
        SITINGS.iter().find(|&&(known, _)| known == name).map(|&(_, siting)| siting)
    }

    /// A pixel's width and height.
    pub fn pixel_aspect(&self) -> Option<(u32, u32)> {
        let value = self.value("A")?;
        let (width, height) = value.split_once(':')?;
        Some((width.parse().ok()?, height.parse().ok()?)).filter(|&(width, height)| width > 0 && height > 0)
    }

    /// `None` unless the frames are interlaced.
    pub fn is_top_field_first(&self) -> Option<bool> {
        self.value("I").filter(|scan| scan == "t" || scan == "b").map(|scan| scan == "t")
    }

    /// What follows `start` in the last tag that has it, in lower case.
    pub fn value(&self, start: &str) -> Option<String> {
        let value = self.0.iter().rev().find_map(|tag| tag.strip_prefix(start.as_bytes()))?;
        Some(String::from_utf8_lossy(value).to_ascii_lowercase())
    }
}
