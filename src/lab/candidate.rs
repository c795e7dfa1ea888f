//! One curve of a comparison: a way to compress, and the steps to try it at.

use std::io::{BufReader, BufWriter, Seek, Write};
use std::path::Path;
use std::time::{Duration, Instant};

use super::peer::Peer;
use super::quality::Quality;
use super::source::{Content, Source, no_limits};
use super::study::Setup;
use crate::matrix::Transform;
use crate::{BlockSize, Chroma, Decoder, Effort, Encoder, Error, Picture, Quant, Result, Step, Target, Tune};

/// On photographs at effort `fast`, these span about 28 to 44 dB.
const DEFAULT_STEPS: [f64; 6] = [7.0, 12.0, 21.0, 36.0, 62.0, 106.0];

/// This codec with one choice of settings, or a [`Peer`].
#[derive(Clone, Debug)]
pub struct Candidate {
    pub(super) setup: Setup,
    pub(super) steps: Vec<f64>,
    engine: Engine,
}

#[derive(Clone, Debug)]
enum Engine {
    Own(Encoder),
    Peer(Peer),
}

/// The outcome of encoding and decoding once.
pub(super) struct Trip {
    pub bytes: u64,
    pub quality: Quality,
    /// What came back, unless it is a video.
    pub picture: Option<Picture>,
    pub encoding: Duration,
    pub decoding: Duration,
}

impl Candidate {
    /// This codec. Without a block size it takes the one that [`Encoder`] would.
    pub fn new(transform: &Transform, block: Option<BlockSize>, effort: Effort) -> Result<Self> {
        let block = match block {
            Some(block) => block,
            None if transform.spans_sizes() && effort != Effort::Fast => BlockSize::AUTO,
            None => BlockSize::new(transform.own_size().unwrap_or(8))?,
        };
        let encoder = Encoder::new().transform(transform.clone()).block(block).effort(effort);
        encoder.validate()?;
        let setup = Setup {
            transform: transform.to_string(),
            block: block.to_string(),
            effort: effort.to_string(),
            quant: "flat".to_owned(),
            chroma: Chroma::Full.to_string(),
            tune: Tune::Psnr.to_string(),
            tool: String::new(),
        };
        Ok(Self { setup, steps: DEFAULT_STEPS.to_vec(), engine: Engine::Own(encoder) })
    }

    /// Another codec, at settings of its own. Fails if it is not installed.
    pub fn peer(peer: Peer) -> Result<Self> {
        let setup = Setup { transform: peer.to_string(), tool: peer.describe()?, ..Setup::default() };
        Ok(Self { setup, steps: peer.settings().to_vec(), engine: Engine::Peer(peer) })
    }

    /// Sets the quantiser weights by name, as [`Quant::named`] does. Like the other settings, this
    /// leaves a peer as it is.
    pub fn quant(self, name: &Path) -> Result<Self> {
        let quant = Quant::named(name)?;
        self.adjust(|setup| setup.quant = super::study::path_as_text(name), |encoder| encoder.quant(quant))
    }

    /// Sets the resolution of colour.
    pub fn chroma(self, chroma: Chroma) -> Result<Self> {
        self.adjust(|setup| setup.chroma = chroma.to_string(), |encoder| encoder.chroma(chroma))
    }

    /// Sets the measure that the encoder serves.
    pub fn tune(self, tune: Tune) -> Result<Self> {
        self.adjust(|setup| setup.tune = tune.to_string(), |encoder| encoder.tune(tune))
    }

    /// Replaces the default steps, unless there are none.
    #[must_use]
    pub fn steps(mut self, steps: &[Step]) -> Self {
        if matches!(self.engine, Engine::Own(_)) && !steps.is_empty() {
            self.steps = steps.iter().map(|step| step.to_string().parse().unwrap_or(step.get())).collect();
            self.steps.sort_by(f64::total_cmp);
            self.steps.dedup();
        }
        self
    }

    fn adjust(
        mut self,
        record: impl FnOnce(&mut Setup),
        set: impl FnOnce(Encoder) -> Encoder,
    ) -> Result<Self> {
        if let Engine::Own(encoder) = self.engine {
            let encoder = set(encoder);
            encoder.validate()?;
            record(&mut self.setup);
            self.engine = Engine::Own(encoder);
        }
        Ok(self)
    }

    /// The candidate that saved results came from.
    pub(super) fn from_setup(setup: &Setup) -> Result<Self> {
        if setup.is_peer() {
            return Self::peer(setup.transform.parse()?);
        }
        let mut own =
            Self::new(&setup.transform.parse()?, Some(setup.block.parse()?), setup.effort.parse()?)?;
        if !setup.quant.is_empty() {
            own = own
                .quant(Path::new(&setup.quant))?
                .chroma(setup.chroma.parse()?)?
                .tune(setup.tune.parse()?)?;
        }
        Ok(own)
    }

    pub(super) fn round_trip(&self, source: &Source, step: f64) -> Result<Trip> {
        match &self.engine {
            Engine::Own(encoder) => {
                own_round_trip(&encoder.clone().target(Target::Step(Step::new(step)?)), source)
            }
            Engine::Peer(peer) => peer.round_trip(source, step),
        }
    }

    /// Bisects for the trip whose file is nearest to `bytes`.
    pub(super) fn round_trip_of_size(&self, source: &Source, bytes: u64) -> Result<Trip> {
        let (mut large, mut small) = match self.engine {
            Engine::Own(_) => (Step::MIN.get(), Step::MAX.get()),
            Engine::Peer(peer) => peer.extremes(),
        };
        let between = |a: f64, b: f64| match self.engine {
            Engine::Own(_) => Step::nearest((a * b).sqrt()).get(),
            Engine::Peer(_) => a.midpoint(b).round(),
        };
        let mut step = between(large, small);
        let mut best = self.round_trip(source, step)?;
        let mut last = best.bytes;
        while best.bytes.abs_diff(bytes) > bytes / 200 {
            *(if last > bytes { &mut large } else { &mut small }) = step;
            step = between(large, small);
            if step == large || step == small {
                break;
            }
            let trip = self.round_trip(source, step)?;
            last = trip.bytes;
            if last.abs_diff(bytes) < best.bytes.abs_diff(bytes) {
                best = trip;
            }
        }
        Ok(best)
    }
}

fn own_round_trip(encoder: &Encoder, source: &Source) -> Result<Trip> {
    let start = Instant::now();
    match &source.content {
        Content::Picture(original) => {
            let file = encoder.encode(original)?;
            let encoding = start.elapsed();
            let picture = Decoder::with_limits(&file[..], no_limits())?.next_frame()?;
            let picture = picture.ok_or_else(|| Error::format("the file holds no picture"))?;
            let decoding = start.elapsed() - encoding;
            let quality = Quality::between(original, &picture)?;
            Ok(Trip { bytes: file.len() as u64, quality, picture: Some(picture), encoding, decoding })
        }
        Content::Clip(clip) => {
            let mut file = tempfile::tempfile()?;
            encoder.encode_video(&source.description, || clip.frames(), BufWriter::new(&file))?.flush()?;
            let (encoding, bytes) = (start.elapsed(), file.stream_position()?);
            file.rewind()?;
            let mut decoder = Decoder::with_limits(BufReader::new(file), no_limits())?;
            let mut decoding = Duration::ZERO;
            let mut decoded = std::iter::from_fn(|| {
                let start = Instant::now();
                let frame = decoder.next_frame().transpose();
                decoding += start.elapsed();
                frame
            });
            let quality = Quality::between_videos(&mut clip.frames()?, &mut decoded)?;
            Ok(Trip { bytes, quality, picture: None, encoding, decoding })
        }
    }
}
