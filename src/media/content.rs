//! What a file is, from its first bytes. Names and extensions are never trusted.

/// The kind of thing that a file holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Content {
    /// A picture that [`read`](super::read()) or [`read_with_programs`](super::read_with_programs) takes.
    Picture,
    /// Raw video that [`Y4mReader`](super::Y4mReader) takes.
    Y4m,
    /// MP4, Matroska, MPEG-TS or other video that needs ffmpeg: see [`Movie`](super::Movie).
    Movie,
    /// A picture in a well-known format that cannot be read, such as JPEG 2000 or a raw photo.
    UnsupportedPicture,
    /// A file for [`Decoder`](crate::Decoder), of any version.
    Compressed,
    /// Anything else.
    Unknown,
}

impl Content {
    /// How many of a file's first bytes [`Content::of`] needs, if the file has that many. It may grow.
    pub const START: usize = 600;

    /// Recognises a file by its first bytes.
    pub fn of(start: &[u8]) -> Self {
        if start.starts_with(super::y4m::MAGIC.as_bytes()) {
            Self::Y4m
        } else if start.starts_with(&crate::format::MAGIC) {
            Self::Compressed
        } else if unsupported_picture(start).is_some() {
            Self::UnsupportedPicture
        } else if is_movie(start) && matches!(Signature::of(start), None | Some(Signature::Tga)) {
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
    Pnm,
    Qoi,
    Tga,
    /// AVIF or HEIC.
    Heif,
    Jxl,
}

impl Signature {
    pub fn of(start: &[u8]) -> Option<Self> {
        Some(match start {
            [0x89, b'P', b'N', b'G', ..] => Self::Png,
            [0xff, 0xd8, 0xff, ..] => Self::Jpeg,
            [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => Self::Tiff,
            [b'B', b'M', ..] => Self::Bmp,
            [b'G', b'I', b'F', b'8', ..] => Self::Gif,
            [b'P', b'1'..=b'7', ..] => Self::Pnm,
            [b'q', b'o', b'i', b'f', ..] => Self::Qoi,
            [0xff, 0x0a, ..] | [_, _, _, _, b'J', b'X', b'L', b' ', ..] => Self::Jxl,
            _ if is_heif(start) => Self::Heif,
            _ if is_riff(start, b"WEBP") => Self::WebP,
            _ if is_tga(start) => Self::Tga,
            _ => return None,
        })
    }
}

fn is_at(start: &[u8], at: usize, magic: &[u8]) -> bool {
    start.get(at..).is_some_and(|rest| rest.starts_with(magic))
}

fn is_heif(start: &[u8]) -> bool {
    [&b"ftypavi"[..], b"ftyphei", b"ftypmif"].iter().any(|brand| is_at(start, 4, brand))
}

fn is_movie(start: &[u8]) -> bool {
    const SIGNATURES: [(usize, &[u8]); 19] = [
        (4, b"ftyp"),
        (4, b"moov"),
        (4, b"mdat"),
        (4, b"wide"),
        (4, b"free"),
        (4, b"skip"),
        (0, b"\x1a\x45\xdf\xa3"), // Matroska
        (0, b"\x30\x26\xb2\x75"), // ASF
        (0, b"\x06\x0e\x2b\x34"), // MXF
        (0, b"\x1f\x07\x00"),     // DV
        (0, b"\x12\x00\x0a"),     // AV1
        (0, b"FLV\x01"),
        (0, b"DKIF"),
        (0, b".RMF"),
        (0, b"BBCD"),
        (0, b"nut/multimedia"),
        (28, b"\x80theora"),
        (28, b"fishead"),
        (28, b"OVP80"),
    ];
    // Packets of 188 bytes, to which camcorders add a time and broadcasters a checksum.
    let has_packets = |(first, length): (usize, usize)| {
        (0..3).all(|packet| start.get(first + packet * length) == Some(&0x47))
    };
    SIGNATURES.iter().any(|&(at, magic)| is_at(start, at, magic))
        || is_riff(start, b"AVI ")
        || [(0, 188), (4, 192), (0, 204)].into_iter().any(has_packets)
        // The start code of MPEG's program streams and of bare video.
        || matches!(start, [0, 0, 1, 1..=0xff, ..] | [0, 0, 0, 1, 1..=0x7f, ..])
}

fn is_riff(start: &[u8], form: &[u8]) -> bool {
    start.starts_with(b"RIFF") && start.get(8..12) == Some(form)
}

/// TGA has no signature, but few other files have a palette flag, a type and a depth in its places.
fn is_tga(start: &[u8]) -> bool {
    matches!(start, [_, 1, 1 | 9, ..] | [_, 0 | 1, 2 | 3 | 10 | 11, ..])
        && matches!(start.get(16), Some(8 | 15 | 16 | 24 | 32))
}

pub(super) const RAW_PHOTO: &str = "this is a raw photo, such as a DNG, whose only finished picture is a thumbnail \
    or preview; develop it to TIFF or PNG first";

/// Why a picture in a well-known format cannot be read.
pub(super) fn unsupported_picture(start: &[u8]) -> Option<String> {
    const KNOWN: [(usize, &[u8], &str); 8] = [
        (12, b"CgBI", "Apple's CgBI, which only looks like PNG,"),
        (4, b"jP  ", "JPEG 2000"),
        (0, b"\xff\x4f\xff\x51", "JPEG 2000"),
        (0, b"8BPS", "Photoshop"),
        (0, b"\x76\x2f\x31\x01", "OpenEXR, with floating-point samples,"),
        (0, b"#?RADIANCE", "Radiance HDR, with floating-point samples,"),
        (0, b"PF\n", "PFM, with floating-point samples,"),
        (0, b"Pf\n", "PFM, with floating-point samples,"),
    ];
    // Those of Canon, Fujifilm, Olympus and Panasonic. The rest are TIFF.
    const RAW: [(usize, &[u8]); 7] = [
        (4, b"ftypcrx "),
        (6, b"HEAPCCDR"),
        (0, b"FUJIFILMCCD"),
        (0, b"IIRO"),
        (0, b"IIRS"),
        (0, b"MMOR"),
        (0, b"IIU\0"),
    ];
    if RAW.iter().any(|&(at, magic)| is_at(start, at, magic)) {
        return Some(RAW_PHOTO.to_owned());
    }
    let known = KNOWN.iter().find(|&&(at, magic, _)| is_at(start, at, magic));
    known.map(|(.., name)| format!("{name} cannot be read; convert it to PNG first"))
}
