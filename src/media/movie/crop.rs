//! The crop that a movie's container asks for: `clap` in MP4 and MOV, and `PixelCrop` in Matroska.
//!
//! Before version 7.1 ffmpeg ignores it, and from then on rounds it to whole chroma samples. So it is read here.

use std::fs::File;
use std::io::{BufReader, Read, Seek};
use std::path::Path;

use super::matroska::{EBML, PIXEL_HEIGHT, PIXEL_WIDTH, SEGMENT, TRACK_ENTRY, TRACKS, VIDEO};
use crate::format::ebml::{as_number, as_real, children, read_number, read_start};
use crate::media::aperture::Aperture;
use crate::media::boxes::{Box, words};

/// The most of `moov`, or of Matroska's `Tracks`, that is read.
const LONGEST_HEADER: u64 = 256 << 20;

const PROJECTION: u32 = 0x7670;
/// Yaw, which can mirror a flat picture, and roll, in degrees anticlockwise.
const POSE: [u32; 2] = [0x7673, 0x7675];
/// Left, right, top and bottom.
const PIXEL_CROP: [u32; 4] = [0x54cc, 0x54dd, 0x54bb, 0x54aa];

/// That of the first video track, in frames that have been turned upright.
pub(super) fn of(path: &Path) -> Option<Aperture> {
    let mut file = BufReader::new(File::open(path).ok()?);
    let is_matroska = read_number(&mut file, 4)? == u64::from(EBML);
    file.rewind().ok()?;
    let (whole, aperture, matrix) = if is_matroska { in_matroska(&mut file)? } else { in_mp4(&mut file)? };
    (aperture.size != whole).then(|| aperture.moved(matrix))
}

/// A frame's size, its aperture, and the matrix that turns it.
type Stated = ([f64; 2], Aperture, [f64; 4]);

fn in_mp4(file: &mut BufReader<File>) -> Option<Stated> {
    let movie = loop {
        let (length, name) = (read_number(file, 4)?, read_number(file, 4)? as u32);
        let length = match length {
            0 => LONGEST_HEADER,
            1 => read_number(file, 8)?.checked_sub(16)?,
            _ => length.checked_sub(8)?,
        };
        if &name.to_be_bytes() == b"moov" {
            break body(file, length)?;
        }
        file.seek_relative(length.try_into().ok()?).ok()?;
    };
    let is_video = |track: &Box| {
        track.child(b"mdia").and_then(|media| media.child(b"hdlr")?.body.get(8..12)) == Some(b"vide")
    };
    let track = Box::file(&movie).children().find(is_video)?;
    let descriptions = [b"mdia", b"minf", b"stbl", b"stsd"].into_iter().try_fold(track, Box::child)?;
    let (fields, boxes) = descriptions.children().next()?.body.split_at_checked(78)?;
    let whole = [24, 26].map(|at| f64::from(u16::from_be_bytes([fields[at], fields[at + 1]])));
    // The matrix and then the size end the track's header.
    let [a, b, _, c, d] = words(track.child(b"tkhd")?.body.last_chunk::<44>()?)?;
    let matrix = [a, b, c, d].map(|entry| f64::from(entry.cast_signed().signum()));
    Some((whole, Aperture::from_box(Box::file(boxes).child(b"clap")?.body)?, matrix))
}

fn in_matroska(file: &mut BufReader<File>) -> Option<Stated> {
    let tracks = loop {
        match read_start(file)? {
            (SEGMENT, _) => {}
            (TRACKS, length) => break body(file, length)?,
            (_, length) => file.seek_relative(length.try_into().ok()?).ok()?,
        }
    };
    let video = children(&tracks, TRACK_ENTRY).find_map(|track| children(track, VIDEO).next())?;
    let whole_number = |id| children(video, id).next().map_or(0, as_number) as f64;
    let ([width, height], [left, right, top, bottom]) =
        ([PIXEL_WIDTH, PIXEL_HEIGHT].map(whole_number), PIXEL_CROP.map(whole_number));
    let [yaw, roll] = POSE.map(|id| {
        children(video, PROJECTION)
            .find_map(|projection| children(projection, id).next())
            .map_or(0.0, as_real)
    });
    let (sine, cosine) = libm::sincos(roll.to_radians());
    let (sine, cosine, mirror) = (sine.round(), cosine.round(), if yaw.abs() == 180.0 { -1.0 } else { 1.0 });
    let aperture = Aperture {
        size: [width - left - right, height - top - bottom],
        offset: [(left - right) / 2.0, (top - bottom) / 2.0],
    };
    (aperture.size[0] > 0.0 && aperture.size[1] > 0.0).then_some((
        [width, height],
        aperture,
        [mirror * cosine, -mirror * sine, sine, cosine],
    ))
}

fn body(source: &mut dyn Read, length: u64) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    source.take(length.min(LONGEST_HEADER)).read_to_end(&mut bytes).ok().map(|_| bytes)
}
