//! Uncompressed Matroska (RFC 9559), as a stream: just enough to tell ffmpeg each frame's time, the tags and the sound,
//! and to give the sound to a browser.

use std::io::{self, Read, Write};

use crate::format::ebml::{as_number, children, element, number, start};
use crate::media::{convert, raw};
use crate::picture::{Clock, ColourTags};
use crate::{
    Decoder, Description, Layout, Metadata, Picture, PixelFormat, Result, SoundPacket, SoundTrack, Tag,
};

pub(super) const EBML: u32 = 0x1a45_dfa3;
const DOC_TYPE: u32 = 0x4282;
pub(super) const SEGMENT: u32 = 0x1853_8067;
const INFO: u32 = 0x1549_a966;
const DURATION: u32 = 0x4489;
const TIMESTAMP_SCALE: u32 = 0x2a_d7b1;
pub(super) const TRACKS: u32 = 0x1654_ae6b;
pub(super) const TRACK_ENTRY: u32 = 0xae;
const TRACK_NUMBER: u32 = 0xd7;
const TRACK_TYPE: u32 = 0x83;
const CODEC_ID: u32 = 0x86;
const CODEC_DELAY: u32 = 0x56aa;
const DEFAULT_DURATION: u32 = 0x23_e383;
pub(super) const VIDEO: u32 = 0xe0;
pub(super) const PIXEL_WIDTH: u32 = 0xb0;
pub(super) const PIXEL_HEIGHT: u32 = 0xba;
const FOUR_CC: u32 = 0x2e_b524;
const COLOUR: u32 = 0x55b0;
const MATRIX_COEFFICIENTS: u32 = 0x55b1;
const CHROMA_SITING_ACROSS: u32 = 0x55b7;
const CHROMA_SITING_DOWN: u32 = 0x55b8;
const RANGE: u32 = 0x55b9;
const TRANSFER_CHARACTERISTICS: u32 = 0x55ba;
const PRIMARIES: u32 = 0x55bb;
/// The level of the brightest frame has the next number.
const MAX_CLL: u32 = 0x55bc;
const MASTERING_METADATA: u32 = 0x55d0;
pub(super) const CLUSTER: u32 = 0x1f43_b675;
pub(super) const TIMESTAMP: u32 = 0xe7;
pub(super) const SIMPLE_BLOCK: u32 = 0xa3;
pub(super) const BLOCK_GROUP: u32 = 0xa0;
pub(super) const BLOCK: u32 = 0xa1;
pub(super) const DISCARD_PADDING: u32 = 0x75a2;

const UNKNOWN_LENGTH: u64 = (1 << 56) - 1;

/// Everything before the first frame. Times are in milliseconds.
pub(super) fn header(description: &Description) -> Vec<u8> {
    let Description { width, height, format, metadata, .. } = description;
    let video = [
        number(PIXEL_WIDTH, *width as u64),
        number(PIXEL_HEIGHT, *height as u64),
        element(FOUR_CC, &four_cc(*format)),
        colour(metadata, *format),
    ];
    let track = [
        number(TRACK_NUMBER, 1),
        number(TRACK_TYPE, 1),
        element(CODEC_ID, b"V_UNCOMPRESSED"),
        number(DEFAULT_DURATION, (1e9 * Clock::of(description).period).round() as u64),
        element(VIDEO, &video.concat()),
    ];
    let sound = description.sound_tracks().into_iter().enumerate().map(sound_entry);
    let tracks: Vec<u8> =
        [element(TRACK_ENTRY, &track.concat())].into_iter().chain(sound).flatten().collect();
    [
        element(EBML, &element(DOC_TYPE, b"matroska")),
        start(SEGMENT, UNKNOWN_LENGTH),
        element(INFO, &number(TIMESTAMP_SCALE, 1_000_000)),
        element(TRACKS, &tracks),
    ]
    .concat()
}

/// The first track of a compressed video's sound, as a Matroska file for a player; and the second of the video at which that
/// starts. The file is WebM if its codec allows. There is none for a silent video.
pub fn sound_file<R: Read>(decoder: Decoder<R>) -> Result<Option<(Vec<u8>, f64)>> {
    let Some(track) = decoder.description().sound_tracks().into_iter().next() else { return Ok(None) };
    let (mut clusters, mut first, mut last) = (Vec::new(), None, 0);
    for packet in decoder.into_sound().filter(|packet| !matches!(packet, Ok(SoundPacket { track: 1.., .. })))
    {
        let packet = packet?;
        last = packet.milliseconds.saturating_sub(*first.get_or_insert(packet.milliseconds)).max(last);
        write_packet(&packet, last.cast_unsigned(), &mut clusters)?;
    }
    let kind = if ["A_OPUS", "A_VORBIS"].contains(&track.codec.as_str()) { "webm" } else { "matroska" };
    let info = [number(TIMESTAMP_SCALE, 1_000_000), element(DURATION, &(last as f64 + 1.0).to_be_bytes())];
    let delay = children(&track.entry, CODEC_DELAY).next().map_or(0, as_number) as f64 / 1e9;
    let segment =
        [element(INFO, &info.concat()), element(TRACKS, &sound_entry((0, track))), clusters].concat();
    let file = [element(EBML, &element(DOC_TYPE, kind.as_bytes())), element(SEGMENT, &segment)].concat();
    Ok(first.map(|first| (file, first as f64 / 1e3 - delay)))
}

/// The video has track 1.
fn sound_entry((own, track): (usize, SoundTrack)) -> Vec<u8> {
    element(TRACK_ENTRY, &[number(TRACK_NUMBER, 2 + own as u64), number(TRACK_TYPE, 2), track.entry].concat())
}

/// Writes a cluster of one frame.
pub(super) fn write_frame(frame: &Picture, milliseconds: u64, sink: &mut dyn Write) -> io::Result<()> {
    /// Track 1, at the cluster's own time, a key frame.
    const HEAD: [u8; 4] = [0x81, 0, 0, 0x80];
    let bytes = frame.samples().bytes().len() as u64;
    let inside =
        [number(TIMESTAMP, milliseconds), start(SIMPLE_BLOCK, HEAD.len() as u64 + bytes), HEAD.into()]
            .concat();
    sink.write_all(&[start(CLUSTER, inside.len() as u64 + bytes), inside].concat())?;
    match frame.format().layout() {
        Layout::Rgb if frame.format().depth() > 8 => raw::write_gbr(frame, sink),
        _ => convert::write_words(frame.samples(), u16::to_le, sink),
    }
}

/// Writes a cluster of one packet.
pub(super) fn write_packet(packet: &SoundPacket, milliseconds: u64, sink: &mut dyn Write) -> io::Result<()> {
    let mut group = element(BLOCK, &[&[0x82 + packet.track as u8, 0, 0, 0], &packet.data[..]].concat());
    if packet.padding != 0 {
        group.extend(number(DISCARD_PADDING, packet.padding.cast_unsigned()));
    }
    sink.write_all(&element(
        CLUSTER,
        &[number(TIMESTAMP, milliseconds), element(BLOCK_GROUP, &group)].concat(),
    ))
}

/// ffmpeg's code for a raw layout.
fn four_cc(format: PixelFormat) -> [u8; 4] {
    let channels = b'0' + format.channels() as u8;
    match (format.layout(), format.depth()) {
        (Layout::Rgb, 8) => {
            if format.has_alpha() {
                *b"RGBA"
            } else {
                *b"RGB\x18"
            }
        }
        (Layout::Rgb, depth) => [b'G', channels, 0, depth],
        (Layout::Grey, 8) if !format.has_alpha() => *b"Y800",
        (Layout::Yuv420, 8) => *b"I420",
        (Layout::Yuv422, 8) => *b"Y42B",
        (Layout::Yuv444, 8) => *b"444P",
        (Layout::Yuv420, depth) => [b'Y', channels, 11, depth],
        (Layout::Yuv422, depth) => [b'Y', channels, 10, depth],
        (Layout::Grey | Layout::Yuv444, depth) => [b'Y', channels, 0, depth],
    }
}

fn colour(metadata: &Metadata, format: PixelFormat) -> Vec<u8> {
    let mut signal = ColourTags::of(metadata);
    if format.layout() == Layout::Rgb {
        (signal.matrix, signal.is_full_range) = (0, Some(true));
    }
    let mut parts = vec![
        number(PRIMARIES, signal.primaries.into()),
        number(TRANSFER_CHARACTERISTICS, signal.transfer.into()),
    ];
    parts
        .extend((format.layout() != Layout::Grey).then(|| number(MATRIX_COEFFICIENTS, signal.matrix.into())));
    parts.extend(signal.is_full_range.map(|is_full| number(RANGE, 1 + u64::from(is_full))));
    if let Some((across, down @ ..2)) = signal.siting.map(|siting| siting.halves()) {
        parts.extend([
            number(CHROMA_SITING_ACROSS, 1 + across as u64),
            number(CHROMA_SITING_DOWN, 1 + down as u64),
        ]);
    }
    let levels = metadata.get(Tag::LIGHT_LEVEL).unwrap_or_default().as_chunks().0.iter().take(2);
    parts.extend(
        (MAX_CLL..).zip(levels).map(|(id, &level)| number(id, (u32::from_be_bytes(level) / 10_000).into())),
    );
    if let Some((points, lights)) =
        metadata.get(Tag::MASTERING).filter(|body| body.len() == 24).map(|body| body.split_at(16))
    {
        // The ten values have consecutive numbers, in PNG's order.
        let points = points.as_chunks().0.iter().map(|&bytes| f64::from(u16::from_be_bytes(bytes)) / 5e4);
        let lights = lights.as_chunks().0.iter().map(|&bytes| f64::from(u32::from_be_bytes(bytes)) / 1e4);
        let values = (MASTERING_METADATA + 1..)
            .zip(points.chain(lights))
            .flat_map(|(id, value)| element(id, &value.to_be_bytes()));
        parts.push(element(MASTERING_METADATA, &values.collect::<Vec<_>>()));
    }
    element(COLOUR, &parts.concat())
}
