//! Values in the lines that ffmpeg's `showinfo` filter prints. Their form is the same from version 4.4 to 9.
//!
//! Threads break into each other's lines, so a value is found by the words before it and not by its place.

use crate::picture::{ColourTags, Siting, UNSPECIFIED};

/// The line for one frame.
pub(super) struct FrameLine<'a> {
    pub start: Option<i64>,
    pub layout: &'a str,
    pub size: (u32, u32),
    pub pixel_aspect: (u32, u32),
    /// `P` for progressive, or `T` or `B` for the field that comes first.
    pub scan: &'a str,
    pub siting: Option<Siting>,
}

impl<'a> FrameLine<'a> {
    pub fn parse(line: &'a str) -> Option<Self> {
        let line = &line[line.find(" pts:")?..];
        after(line, " pts_time:")?;
        Some(Self {
            start: after(line, " pts:")?.parse().ok(),
            layout: after(line, " fmt:")?,
            size: pair(after(line, " s:")?, 'x')?,
            pixel_aspect: pair(after(line, " sar:")?, '/').unwrap_or((0, 0)),
            scan: after(line, " i:")?,
            siting: after(line, " cl:").and_then(siting),
        })
    }
}

/// The word that follows a label.
fn after<'a>(line: &'a str, label: &str) -> Option<&'a str> {
    line.split_once(label)?.1.split([' ', ',']).find(|word| !word.is_empty())
}

fn pair(text: &str, mark: char) -> Option<(u32, u32)> {
    let (first, second) = text.split_once(mark)?;
    Some((first.parse().ok()?, second.parse().ok()?))
}

/// The length of a tick in seconds, and the frame rate that the file claims.
pub(super) fn timing(line: &str) -> Option<[(u32, u32); 2]> {
    Some([pair(after(line, "config in time_base:")?, '/')?, pair(after(line, "frame_rate:")?, '/')?])
}

/// ffmpeg's names, in the order of [`Siting::ALL`].
pub(super) const SITINGS: [&str; 6] = ["left", "center", "topleft", "top", "bottomleft", "bottom"];

pub(super) fn siting(name: &str) -> Option<Siting> {
    SITINGS.iter().position(|&known| known == name).map(|index| Siting::ALL[index])
}

/// A frame's colour tags, but for its siting.
pub(super) fn signal(line: &str) -> Option<ColourTags> {
    // Each name stands at the place of its number.
    const PRIMARIES: &str = "- bt709 - - bt470m bt470bg smpte170m smpte240m film bt2020 smpte428 smpte431 smpte432 - - - - - - - - - ebu3213";
    const TRANSFERS: &str = "- bt709 - - bt470m bt470bg smpte170m smpte240m linear log100 log316 iec61966-2-4 bt1361e \
        iec61966-2-1 bt2020-10 bt2020-12 smpte2084 smpte428 arib-std-b67";
    const MATRICES: &str = "gbr bt709 - - fcc bt470bg smpte170m smpte240m ycgco bt2020nc bt2020c smpte2085 chroma-derived-nc \
        chroma-derived-c ictcp ipt-c2 ycgco-re ycgco-ro";
    let number = |names: &str, label| {
        let name = after(line, label)?;
        Some(names.split(' ').position(|known| known == name).map_or(UNSPECIFIED, |number| number as u8))
    };
    let range = after(line, "color_range:")?;
    Some(ColourTags {
        primaries: number(PRIMARIES, "color_primaries:")?,
        transfer: number(TRANSFERS, "color_trc:")?,
        matrix: number(MATRICES, "color_space:")?,
        is_full_range: ["tv", "pc"].contains(&range).then_some(range == "pc"),
        siting: None,
    })
}

/// The mastering display, as the body of PNG's `mDCV`: red, green, blue and white in steps of 0.00002, and
/// then the most and least light in steps of 0.0001 cd/m2.
pub(super) fn mastering(line: &str) -> Option<Vec<u8>> {
    let mut body = Vec::new();
    for label in [" r(", " g(", " b(", " wp("] {
        let (point, _) = line.split_once(label)?.1.split_once(')')?;
        let (x, y) = point.split_once([',', ' '])?;
        for value in [x, y] {
            body.extend(((value.trim().parse::<f64>().ok()? * 5e4).round() as u16).to_be_bytes());
        }
    }
    for label in ["max_luminance=", "min_luminance="] {
        body.extend(((after(line, label)?.parse::<f64>().ok()? * 1e4).round() as u32).to_be_bytes());
    }
    Some(body)
}

/// The brightest pixel and frame, as the body of PNG's `cLLI`: in steps of 0.0001 cd/m2.
pub(super) fn light_level(line: &str) -> Option<Vec<u8>> {
    let level = |label| Some((u32::from(after(line, label)?.parse::<u16>().ok()?) * 10_000).to_be_bytes());
    Some([level("MaxCLL=")?, level("MaxFALL=")?].concat())
}
