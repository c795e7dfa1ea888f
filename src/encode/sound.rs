//! The sound that goes with a video, and its way into the file between the GOPs.

use std::fmt;
use std::io::Write;
use std::iter::Peekable;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use crate::format::ContainerWriter;
use crate::{Result, SoundPacket, SoundTrack};

/// Packets in the order of their times.
type Packets = Box<dyn Iterator<Item = Result<SoundPacket>> + Send>;

/// A chunk is ended once it has so many bytes.
const CHUNK_BYTES: usize = 1 << 20;

/// Tracks of sound for [`Encoder::sound`](crate::Encoder::sound), from [`Movie::sound`](crate::media::Movie::sound) or
/// from a compressed file.
#[derive(Clone)]
pub struct Sound {
    pub(crate) tracks: Vec<SoundTrack>,
    open: Arc<dyn Fn() -> Result<Packets> + Send + Sync + RefUnwindSafe>,
}

impl fmt::Debug for Sound {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Sound").field("tracks", &self.tracks).finish_non_exhaustive()
    }
}

impl Sound {
    /// `open` gives the packets of all tracks in the order of their times, and does so again for each pass.
    pub fn new<I: Iterator<Item = Result<SoundPacket>> + Send + 'static>(
        tracks: Vec<SoundTrack>,
        open: impl Fn() -> Result<I> + Send + Sync + RefUnwindSafe + 'static,
    ) -> Self {
        Self { tracks, open: Arc::new(move || Ok(Box::new(open()?))) }
    }

    /// That of a piece of the video, from one time in seconds to another.
    #[must_use]
    pub fn cut(self, from: f64, to: f64) -> Self {
        let cut = move |packet: SoundPacket| {
            let milliseconds = packet.milliseconds.saturating_sub((1e3 * from).round() as i64);
            packet.is_within(from, to).then_some(SoundPacket { milliseconds, ..packet })
        };
        Self::new(self.tracks, move || {
            Ok((self.open)()?.filter_map(move |packet| packet.map(cut).transpose()))
        })
    }

    pub(super) fn start(&self) -> Result<Interleaver> {
        Ok(Interleaver((self.open)()?.peekable()))
    }
}

pub(super) struct Interleaver(Peekable<Packets>);

impl Interleaver {
    /// Writes the packets that start before so many seconds.
    pub fn write_until(&mut self, seconds: f64, container: &mut ContainerWriter<impl Write>) -> Result<()> {
        let is_due = |packet: &Result<SoundPacket>| {
            packet.as_ref().ok().is_none_or(|packet| packet.is_within(0.0, seconds))
        };
        loop {
            let (mut packets, mut bytes) = (Vec::new(), 0);
            while bytes < CHUNK_BYTES
                && let Some(packet) = self.0.next_if(is_due).transpose()?
            {
                bytes += packet.data.len() + size_of::<SoundPacket>();
                packets.push(packet);
            }
            if packets.is_empty() {
                return Ok(());
            }
            container.write_sound(&packets)?;
        }
    }
}
