//! A movie's audio. ffmpeg copies it to a temporary Matroska file, from which each pass of the encoder reads it.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::process::Stdio;
use std::sync::{Arc, Mutex};

use super::ffmpeg::{self, Input, Running};
use super::log::{self, FrameLine};
use super::matroska::{
    BLOCK, BLOCK_GROUP, CLUSTER, DISCARD_PADDING, SEGMENT, SIMPLE_BLOCK, TIMESTAMP, TRACK_ENTRY, TRACKS,
};
use crate::format::ebml::{as_number, children, read_length, read_number, read_start};
use crate::format::sound::MOST_TRACKS;
use crate::media::Scratch;
use crate::tasks::lock;
use crate::{Error, Result, Sound, SoundPacket, SoundTrack};

/// Matroska has no times before 0, and a movie may, so they are moved on by so many seconds.
const OFFSET: i64 = 100_000;

/// `codec` is ffmpeg's name for an encoder, or `copy`.
pub(super) fn extract(input: &Input, codec: &str) -> Result<Sound> {
    // ffmpeg learns some tracks' settings from their first packets, and must be able to seek back for those.
    let (folder, mut location) = (Scratch::new()?, OsString::from("file:"));
    let path = folder.path().join("audio.mka");
    location.push(&path);
    // One run gives the first frame's time and the packets', since ffmpeg counts from the start of the streams that it is asked for.
    let mut command = ffmpeg::reading(input, "repeat+level+info")?;
    command.args(["-vf", "showinfo=checksum=0", "-frames:v", "1", "-f", "null", "-"]);
    command.args([
        "-map",
        "0:a",
        "-c",
        codec,
        "-map_chapters",
        "-1",
        "-output_ts_offset",
        &OFFSET.to_string(),
    ]);
    command.args(["-f", "matroska"]).arg(location).stdout(Stdio::null());
    let said = Running::start(command)?.log()?;
    let first_frame = || {
        let [(ticks, per), _] = said.lines().find_map(log::timing)?;
        let start = said.lines().find_map(FrameLine::parse)?.start?;
        Some((1e3 * start as f64 * f64::from(ticks) / f64::from(per)).round() as i64)
    };
    let (origin, spool) = (first_frame().unwrap_or(0), Arc::new(Mutex::new((File::open(path)?, folder))));
    let open = move || Demuxer { source: BufReader::new(Spool(spool.clone(), 0)), cluster: 0 };
    let tracks = open().tracks().filter(|tracks| (1..=MOST_TRACKS).contains(&tracks.len()));
    let tracks = tracks.ok_or_else(|| Error::format("ffmpeg gives no tracks, or too many"))?;
    Ok(Sound::new(tracks, move || {
        let mut demuxer = open();
        // What lies well before the movie's own start has been cut by an edit list.
        let packets = std::iter::from_fn(move || demuxer.next_packet())
            .filter(|packet| packet.is_within(OFFSET as f64, f64::MAX));
        Ok(packets.map(move |packet| {
            Ok(SoundPacket { milliseconds: packet.milliseconds - 1000 * OFFSET - origin, ..packet })
        }))
    }))
}

/// One reader's place in the file.
struct Spool(Arc<Mutex<(File, Scratch)>>, u64);

impl Read for Spool {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let (file, _) = &mut *lock(&self.0);
        file.seek(SeekFrom::Start(self.1))?;
        file.read(buffer).inspect(|&count| self.1 += count as u64)
    }
}

/// For Matroska as ffmpeg writes it: in milliseconds, with tracks numbered from 1, and without lacing.
struct Demuxer {
    source: BufReader<Spool>,
    cluster: i64,
}

impl Demuxer {
    fn tracks(mut self) -> Option<Vec<SoundTrack>> {
        let (_, tracks) = std::iter::from_fn(|| self.next_element()).find(|&(id, _)| id == TRACKS)?;
        Some(children(&tracks, TRACK_ENTRY).map(SoundTrack::new).collect())
    }

    fn next_packet(&mut self) -> Option<SoundPacket> {
        loop {
            let (id, body) = self.next_element()?;
            let (mut block, padding) = match id {
                SIMPLE_BLOCK => (&body[..], None),
                BLOCK_GROUP => (children(&body, BLOCK).next()?, children(&body, DISCARD_PADDING).next()),
                TIMESTAMP => {
                    self.cluster = as_number(&body).cast_signed();
                    continue;
                }
                _ => continue,
            };
            let (track, time) =
                (read_length(&mut block)?.checked_sub(1)?, read_number(&mut block, 2)? as i16);
            let signed = |bytes: &[u8]| {
                let spare = 64 - 8 * bytes.len().clamp(1, 8);
                (as_number(bytes) << spare).cast_signed() >> spare
            };
            let (milliseconds, data) = (self.cluster + i64::from(time), block.get(1..)?.to_vec());
            return Some(SoundPacket {
                track: track as usize,
                milliseconds,
                data,
                padding: padding.map_or(0, signed),
            });
        }
    }

    /// It goes into the segment and its clusters.
    fn next_element(&mut self) -> Option<(u32, Vec<u8>)> {
        let (id, length) = std::iter::from_fn(|| read_start(&mut self.source))
            .find(|(id, _)| ![SEGMENT, CLUSTER].contains(id))?;
        let mut body = Vec::new();
        self.source.by_ref().take(length).read_to_end(&mut body).ok().map(|_| (id, body))
    }
}
