//! What a file is, from its first bytes. Names and extensions are never trusted.

/// The kind of thing that a file holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Content {
    /// A picture that [`read`](super::read()) takes.
    Picture,
    /// Raw video that [`Y4mReader`](super::Y4mReader) takes.
    Y4m,
    /// MP4, MOV, Matroska, WebM or AVI, which another program must expand to Y4M.
    Movie,
    /// A picture in a well-known format that cannot be read, such as AVIF or HEIC.
    UnsupportedPicture,
    /// A file for [`Decoder`](crate::Decoder), of any version.
    Compressed,
    /// Anything else.
    Unknown,
}

impl Content {
    /// How many of a file's first bytes [`Content::of`] needs, if the file has that many. It may grow.
    pub const START: usize = 18;

    /// Recognises a file by its first bytes.
    pub fn of(start: &[u8]) -> Self {
        let second_word = start.get(4..8).unwrap_or_default();
        let is_quicktime =
            [b"ftyp", b"moov", b"mdat", b"wide", b"free"].iter().any(|name| second_word == *name);
        let is_matroska = start.starts_with(b"\x1a\x45\xdf\xa3");
        if start.starts_with(super::y4m::MAGIC.as_bytes()) {
            Self::Y4m
        } else if start.starts_with(&crate::format::MAGIC) {
            Self::Compressed
        } else if unsupported_picture(start).is_some() {
            Self::UnsupportedPicture
        } else if is_quicktime || is_matroska || is_riff(start, b"AVI ") {
            Self::Movie
        } else if Signature::of(start).is_some() {
            Self::Picture
        } else {
            Self::Unknown
        }
    }
}

/// The picture formats that can be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Signature {
    Png,
    Jpeg,
    WebP,
    Tiff,
    Bmp,
    Gif,
    Pbm,
    Pnm,
    Qoi,
    Tga,
}

impl Signature {
    pub fn of(start: &[u8]) -> Option<Self> {
        Some(match start {
            [0x89, b'P', b'N', b'G', ..] => Self::Png,
            [0xff, 0xd8, 0xff, ..] => Self::Jpeg,
            [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => Self::Tiff,
            [b'B', b'M', ..] => Self::Bmp,
            [b'G', b'I', b'F', b'8', ..] => Self::Gif,
            [b'P', b'1' | b'4', ..] => Self::Pbm,
            [b'P', b'2'..=b'7', ..] => Self::Pnm,
            [b'q', b'o', b'i', b'f', ..] => Self::Qoi,
            _ if is_riff(start, b"WEBP") => Self::WebP,
            _ if is_tga(start) => Self::Tga,
            _ => return None,
        })
    }
}

fn is_riff(start: &[u8], form: &[u8]) -> bool {
    start.starts_with(b"RIFF") && start.get(8..12) == Some(form)
}

/// TGA has no signature, but few other files have a palette flag, a type and a depth in its places.
fn is_tga(start: &[u8]) -> bool {
    matches!(start, [_, 1, 1 | 9, ..] | [_, 0 | 1, 2 | 3 | 10 | 11, ..])
        && matches!(start.get(16), Some(8 | 15 | 16 | 24 | 32))
}

/// The name of a well-known picture format that cannot be read.
pub(super) fn unsupported_picture(start: &[u8]) -> Option<&'static str> {
    const KNOWN: [(usize, &[u8], &str); 12] = [
        (4, b"ftypavif", "AVIF"),
        (4, b"ftypavis", "AVIF"),
        (4, b"ftyphei", "HEIC"),
        (4, b"ftypmif1", "HEIF"),
        (4, b"JXL ", "JPEG XL"),
        (0, b"\xff\x0a", "JPEG XL"),
        (4, b"jP  ", "JPEG 2000"),
        (0, b"8BPS", "Photoshop"),
        (0, b"\x76\x2f\x31\x01", "OpenEXR, with floating-point samples,"),
        (0, b"#?RADIANCE", "Radiance HDR, with floating-point samples,"),
        (0, b"PF\n", "PFM, with floating-point samples,"),
        (0, b"Pf\n", "PFM, with floating-point samples,"),
    ];
    let is_at = |at: usize, magic| start.get(at..).is_some_and(|rest| rest.starts_with(magic));
    KNOWN.iter().find(|(at, magic, _)| is_at(*at, magic)).map(|&(.., name)| name)
}
