//! Sound: another codec's packets, as they are. Its tracks are in the metadata, in Matroska's terms (RFC 9559).

use super::chunk::{take_string, take_varint, write_string, write_varint};
use super::ebml::{as_number, as_real, children, element, elements};
use crate::error::damaged;
use crate::{Description, Metadata, Result, Tag};

const CODEC_ID: u32 = 0x86;
const LANGUAGE: u32 = 0x22_b59c;
const AUDIO: u32 = 0xe1;
const SAMPLING_FREQUENCY: u32 = 0xb5;
const CHANNELS: u32 = 0x9f;
/// Also `CodecPrivate`, `CodecDelay`, `SeekPreRoll`, `DefaultDuration` and `FlagDefault`.
const KEPT: [u32; 8] = [CODEC_ID, LANGUAGE, AUDIO, 0x63a2, 0x56aa, 0x56bb, 0x23_e383, 0x88];

/// A block of Matroska names its track in one byte, and the video takes the first.
pub(crate) const MOST_TRACKS: usize = 125;

/// One of a video's tracks of sound.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SoundTrack {
    /// Matroska's name for its codec, such as `A_AAC` or `A_OPUS`.
    pub codec: String,
    /// By ISO 639-2, in which `und` is unknown.
    pub language: String,
    /// In Hz.
    pub sample_rate: f64,
    /// How many channels it has.
    pub channels: u64,
    /// The elements of its `TrackEntry`.
    pub(crate) entry: Vec<u8>,
}

impl SoundTrack {
    pub(crate) fn new(entry: &[u8]) -> Self {
        let kept =
            elements(entry).filter(|(id, _)| KEPT.contains(id)).flat_map(|(id, body)| element(id, body));
        let text = |id| {
            Some(children(entry, id).next()?.split(|&byte| byte == 0).next()?.escape_ascii().to_string())
        };
        let audio = |id| children(children(entry, AUDIO).next()?, id).next();
        Self {
            codec: text(CODEC_ID).unwrap_or_default(),
            language: text(LANGUAGE).unwrap_or_else(|| "eng".to_owned()),
            sample_rate: audio(SAMPLING_FREQUENCY).map_or(8000.0, as_real),
            channels: audio(CHANNELS).map_or(1, as_number),
            entry: kept.collect(),
        }
    }

    /// Makes these the tracks of a file with this metadata.
    pub(crate) fn store(tracks: &[Self], metadata: &mut Metadata) {
        let mut bytes = Vec::new();
        tracks.iter().for_each(|track| write_string(&mut bytes, &track.entry));
        if tracks.is_empty() { drop(metadata.remove(Tag::SOUND)) } else { metadata.set(Tag::SOUND, bytes) }
    }
}

impl Description {
    /// The tracks of sound that a compressed video has.
    pub fn sound_tracks(&self) -> Vec<SoundTrack> {
        self.track_entries().map(SoundTrack::new).collect()
    }

    /// Whether it has any.
    pub fn has_sound(&self) -> bool {
        self.track_entries().next().is_some()
    }

    pub(super) fn track_entries(&self) -> impl Iterator<Item = &[u8]> {
        let mut rest =
            self.metadata.get(Tag::SOUND).filter(|_| self.frame_rate.is_some()).unwrap_or_default();
        std::iter::from_fn(move || take_string(&mut rest).ok()).take(MOST_TRACKS)
    }

    /// The same video, silent.
    #[must_use]
    pub fn without_sound(mut self) -> Self {
        SoundTrack::store(&[], &mut self.metadata);
        self
    }
}

/// A piece of coded sound.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SoundPacket {
    /// Its place among the [tracks](Description::sound_tracks), from 0.
    pub track: usize,
    /// When it starts, from frame 0, before any delay that its track names is taken off.
    pub milliseconds: i64,
    /// The codec's bytes.
    pub data: Vec<u8>,
    /// The nanoseconds at its end that are not to be played; or if negative, at its start.
    pub(crate) padding: i64,
}

impl SoundPacket {
    /// Whether a piece of the video, from one time in seconds to another, needs it. Its decoder needs a little from before.
    pub fn is_within(&self, from: f64, to: f64) -> bool {
        const PRE_ROLL: f64 = 0.125;
        let seconds = self.milliseconds as f64 / 1e3;
        (from <= 0.0 || seconds >= from - PRE_ROLL) && seconds < to
    }
}

/// A chunk's body.
pub(super) fn write_packets(packets: &[SoundPacket]) -> Vec<u8> {
    let (mut body, mut time) = (Vec::new(), 0);
    let folded = |number: i64| (number << 1 ^ number >> 63).cast_unsigned() & u64::MAX >> 1;
    for packet in packets {
        write_varint(&mut body, 2 * packet.track as u64 + u64::from(packet.padding != 0));
        write_varint(
            &mut body,
            folded(packet.milliseconds.wrapping_sub(std::mem::replace(&mut time, packet.milliseconds))),
        );
        if packet.padding != 0 {
            write_varint(&mut body, folded(packet.padding));
        }
        write_string(&mut body, &packet.data);
    }
    body
}

pub(super) fn read_packets(mut body: &[u8], tracks: usize) -> Result<Vec<SoundPacket>> {
    let (mut packets, mut milliseconds) = (Vec::new(), 0_i64);
    let signed = |body: &mut &[u8]| {
        take_varint(body).map(|folded| (folded >> 1).cast_signed() ^ -(folded & 1).cast_signed())
    };
    while !body.is_empty() {
        let first = take_varint(&mut body)?;
        milliseconds = milliseconds.saturating_add(signed(&mut body)?);
        let padding = if first % 2 == 1 { signed(&mut body)? } else { 0 };
        if first / 2 >= tracks as u64 {
            return Err(damaged("a packet of sound has no track"));
        }
        let data = take_string(&mut body)?.to_vec();
        packets.push(SoundPacket { track: first as usize / 2, milliseconds, data, padding });
    }
    Ok(packets)
}
