//! What can be said about a compressed file.

use crate::format::{Coder, Gop, Header};
use crate::matrix::Transform;
use crate::{BlockSize, Chroma, Description, Overhead, SoundPacket, SoundTrack, Statistics, Step};

/// How a file was coded, from [`Decoder::inspect`](crate::Decoder::inspect).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Info {
    /// What the file holds.
    pub description: Description,
    /// The version of the format.
    pub version: u8,
    /// The size of the file.
    pub bytes: u64,
    /// The part of it that holds matrices and metadata.
    pub overhead: Overhead,
    /// The part of it that holds a small copy of the picture, or 0.
    pub preview_bytes: u64,
    /// That copy's width and height.
    pub preview_size: Option<(usize, usize)>,
    /// Each track of sound, with the bytes of its packets.
    pub sound: Vec<(SoundTrack, u64)>,
    /// The number of frames: 1 for a still picture.
    pub frames: u64,
    /// How many of the frames are coded without any other.
    pub key_frames: u64,
    /// `fast`, `adaptive` for the efforts above `fast`, `lossless`, `near-lossless` for rounded samples that are
    /// then kept exactly, or `jpeg` for a JPEG file. The settings that follow mean nothing for the last three.
    pub coder: &'static str,
    /// The SPEC of the matrices.
    pub transform: String,
    /// The size of the blocks.
    pub block: BlockSize,
    /// The weights on the step.
    pub quant: String,
    /// Whether the chroma of RGB was halved.
    pub chroma: Chroma,
    /// The finest and the coarsest step of the frames.
    pub steps: Option<(Step, Step)>,
    /// Where the bits went.
    pub statistics: Statistics,
}

impl Info {
    pub(super) fn new(header: &Header, overhead: Overhead) -> Self {
        let is_added = header.tools.secondary && !header.matrices.is_auto();
        Self {
            description: header.description.clone(),
            version: header.tools.version(),
            bytes: 0,
            overhead,
            preview_bytes: 0,
            preview_size: None,
            sound: header.description.sound_tracks().into_iter().map(|track| (track, 0)).collect(),
            frames: 0,
            key_frames: 0,
            coder: match (header.coder, header.tools.reshaping) {
                (Coder::Lossless, Some(_)) => "near-lossless",
                (coder, _) => coder.name(),
            },
            transform: header.matrices.name() + if is_added { Transform::SECONDARY } else { "" },
            block: header.block,
            quant: if header.tools.curves.is_some() {
                "perceptual".to_owned()
            } else {
                header.quant.to_string()
            },
            chroma: if header.halved { Chroma::Half } else { Chroma::Full },
            steps: None,
            statistics: Statistics::default(),
        }
    }

    pub(super) fn count_sound(&mut self, packet: &SoundPacket) {
        self.sound[packet.track].1 += packet.data.len() as u64;
        self.statistics.add_bits("sound", 8.0 * packet.data.len() as f64);
    }

    pub(super) fn count(&mut self, gop: &Gop) {
        self.frames += gop.frames as u64;
        self.key_frames += u64::from(gop.key);
        if [Coder::Fast, Coder::Adaptive].map(Coder::name).contains(&self.coder) {
            let (finest, coarsest) = self.steps.unwrap_or((gop.step, gop.step));
            self.steps = Some((finest.min(gop.step), coarsest.max(gop.step)));
        }
    }
}
