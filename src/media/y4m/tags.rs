//! The tags of a Y4M header that name the format of its samples, and those that are written for a movie.

use crate::picture::Y4mTags;
use crate::picture::y4m_tags::{OLD_LAYOUT, SITINGS};
use crate::{ColourTags, Error, Layout, PixelFormat, Result};

pub(in crate::media) const FULL_RANGE: &str = "XCOLORRANGE=FULL";
const LIMITED_RANGE: &str = "XCOLORRANGE=LIMITED";
/// The depth that the samples had before they were widened.
const REAL_DEPTH: &str = "XDEPTH=";

const LAYOUTS: [(&str, Layout); 4] =
    [("420", Layout::Yuv420), ("422", Layout::Yuv422), ("444", Layout::Yuv444), ("mono", Layout::Grey)];

/// The least depth that holds this format's, among those that ffmpeg knows in Y4M and in FFV1.
pub(in crate::media) fn portable_depth(format: PixelFormat) -> u8 {
    match format.depth() {
        13.. if format.layout() == Layout::Grey => 16,
        depth @ 11.. => depth.next_multiple_of(2),
        depth => depth,
    }
}

impl Y4mTags<'_> {
    /// The tags for a movie, whose `scan` is `p`, `t` or `b`.
    pub fn text(scan: &str, (width, height): (u32, u32), format: PixelFormat, signal: ColourTags) -> String {
        let aspect = if width > 0 && height > 0 { format!("A{width}:{height}") } else { "A0:0".to_owned() };
        let mut tags = vec![format!("I{scan}"), aspect];
        if (format.layout(), format.depth()) == (Layout::Yuv420, 8) {
            let (name, _) =
                SITINGS.iter().find(|&&(_, siting)| Some(siting) == signal.siting).unwrap_or(&SITINGS[0]);
            tags.push(format!("C{name}"));
        }
        tags.extend(
            signal.is_full_range.map(|is_full| if is_full { FULL_RANGE } else { LIMITED_RANGE }.to_owned()),
        );
        tags.join(" ")
    }

    /// The format of the stream's samples.
    pub(super) fn format(&self) -> Result<PixelFormat> {
        let name = self.value("C").or_else(|| self.value(OLD_LAYOUT)).unwrap_or_else(|| "420".to_owned());
        let format = LAYOUTS.iter().find_map(|&(prefix, layout)| {
            let depth = match (layout, name.strip_prefix(prefix)?) {
                (_, "") | (Layout::Yuv420, "jpeg" | "mpeg2" | "paldv") => 8,
                (Layout::Grey, depth) => depth.parse().ok()?,
                (_, depth) => depth.strip_prefix('p')?.parse().ok()?,
            };
            PixelFormat::new(layout, depth).ok()
        });
        format.ok_or_else(|| {
            let (tag, name) =
                (if self.value("C").is_some() { "C" } else { OLD_LAYOUT }, name.escape_default());
            Error::format(format!(
                "the layout {tag}{name} is not supported; use 420, 422, 444 or mono, at 8 to 16 bits"
            ))
        })
    }

    /// The format that the samples had before they were widened. The tags that say so are removed.
    pub(super) fn take_real_format(&mut self, stored: PixelFormat) -> PixelFormat {
        let real = self
            .value(REAL_DEPTH)
            .and_then(|depth| PixelFormat::new(stored.layout(), depth.parse().ok()?).ok());
        let Some(real) = real.filter(|&real| real != stored && portable_depth(real) == stored.depth()) else {
            return stored;
        };
        self.remove_layout();
        real
    }

    /// The tags for a stream of this format, each after a space, and the depth that they name.
    pub(super) fn for_stream(mut self, format: PixelFormat) -> Result<(Vec<u8>, u8)> {
        let layout = LAYOUTS.iter().find(|&&(_, layout)| layout == format.layout() && !format.has_alpha());
        let (name, layout) = layout
            .ok_or_else(|| Error::parameter(format!("Y4M holds grey and YUV without alpha, not {format}")))?;
        // Metadata can come from anywhere, so it is not allowed to contradict the samples.
        self.0.retain(|tag| !b"WHF".contains(&tag[0]));
        let (mut own, mut depth) = (String::new(), format.depth());
        if self.format().ok() != Some(format) || Self(self.0.clone()).take_real_format(format) != format {
            self.remove_layout();
            depth = portable_depth(format);
            own = match (layout, depth) {
                (_, 8) => format!(" C{name}"),
                (Layout::Grey, _) => format!(" C{name}{depth}"),
                _ => format!(" C{name}p{depth}"),
            };
        }
        if depth != format.depth() {
            own += &format!(" {REAL_DEPTH}{}", format.depth());
        }
        Ok((
            self.0.iter().flat_map(|tag| [b" ", *tag]).flatten().copied().chain(own.bytes()).collect(),
            depth,
        ))
    }

    fn remove_layout(&mut self) {
        self.0.retain(|tag| {
            !["C", OLD_LAYOUT, REAL_DEPTH].iter().any(|start| tag.starts_with(start.as_bytes()))
        });
    }
}
