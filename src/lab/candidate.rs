//! One curve of a comparison: a way to compress, and the steps to try it at.

use std::io::{BufReader, BufWriter, Seek, Write};
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::metric::Metric;
use super::moments::Moments;
use super::peer::Peer;
use super::quality::Quality;
use super::ranking::uncounted;
use super::source::{Content, Source, no_limits};
use super::study::{Setup, path_as_text};
use super::truncation::{Rebuild, Truncation, truncate};
use super::zonal;
use crate::encode::FileContent;
use crate::matrix::{MAX_SIZE, Matrix, Transform};
use crate::order::sort_by;
use crate::{
    BlockSize, Chroma, Decoder, Description, Effort, Encoder, Error, Overhead, Picture, PixelFormat, Quant,
    Result, Rounding, Step, Target, Tune,
};

/// On photographs at effort `fast`, these span about 28 to 44 dB.
const DEFAULT_STEPS: [f64; 6] = [7.0, 12.0, 21.0, 36.0, 62.0, 106.0];

/// One curve of a [`Sweep`](super::Sweep): this codec with one choice of settings, or another codec.
///
/// ```
/// use orthocodec::lab::Candidate;
/// use orthocodec::{Chroma, Effort, Step};
///
/// let candidate = Candidate::new(&"custom:1,3,6,10".parse()?, None, Effort::Fast)?
///     .chroma(Chroma::Half)?
///     .steps(&[Step::new(8.0)?, Step::new(32.0)?]);
/// # Ok::<(), orthocodec::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Candidate {
    pub(super) setup: Setup,
    pub(super) steps: Vec<f64>,
    /// A peer has none.
    pub(super) transform: Option<Transform>,
    engine: Engine,
}

#[derive(Clone, Debug)]
enum Engine {
    Own(Encoder),
    Peer(Arc<Peer>),
    Zonal(Matrix),
    Moments(Arc<Moments>),
}

/// The outcome of encoding and decoding once.
pub(super) struct Trip {
    pub bytes: u64,
    /// A peer has none.
    pub overhead: Overhead,
    pub quality: Quality,
    /// What came back, unless it is a video.
    pub picture: Option<Picture>,
    pub encoding: Duration,
    pub decoding: Duration,
}

impl Candidate {
    /// This codec. Without a block size it takes the one that [`Encoder`] would.
    pub fn new(transform: &Transform, block: Option<BlockSize>, effort: Effort) -> Result<Self> {
        let mut encoder =
            Encoder::new().transform(transform.clone()).effort(effort).tune(Tune::Psnr).always_lossy();
        if let Some(block) = block {
            encoder = encoder.block(block);
        }
        // What is recorded is the size that the encoder settles on, which no picture changes.
        let block =
            encoder.setup(Description::new(1, 1, PixelFormat::RGB8), FileContent::Unknown)?.header.block;
        let setup = Setup {
            transform: transform.to_string(),
            block: block.to_string(),
            effort: effort.to_string(),
            quant: "flat".to_owned(),
            chroma: Chroma::Full.to_string(),
            tune: Tune::Psnr.to_string(),
            ..Setup::default()
        };
        let (steps, transform) = (DEFAULT_STEPS.to_vec(), Some(transform.clone()));
        Ok(Self { setup, steps, transform, engine: Engine::Own(encoder) })
    }

    /// The zonal test of one matrix: for each number in `keep`, every block is rebuilt from that many of its
    /// first coefficients in zigzag order, unquantised. It makes no files, so it is shown beside the ranking.
    pub fn zonal(transform: &Transform, block: Option<BlockSize>, keep: &[usize]) -> Result<Self> {
        if transform.names().len() > 1 {
            return Err(
                Error::parameter("this is a set, and the zonal test takes one matrix").about(transform)
            );
        }
        let coded = Self::new(transform, block, Effort::Fast)?;
        let Setup { transform: name, block, .. } = coded.setup;
        let size: usize = block.parse().map_err(Error::parameter)?;
        let most = size * size;
        if let Some(count) = keep.iter().find(|count| !(1..=most).contains(count)) {
            return Err(Error::parameter(format!(
                "a block of {size} x {size} can keep 1 to {most} coefficients, not {count}"
            )));
        }
        Ok(Self {
            setup: Setup { transform: name, block, truncation: Some(Truncation::Zonal), ..Setup::default() },
            steps: (1..=most).filter(|count| keep.contains(count)).map(|count| count as f64).collect(),
            transform: coded.transform,
            engine: Engine::Zonal(transform.members(size)?.remove(0)),
        })
    }

    /// The test of moments, for one family: for each `K` in `orders`, the whole picture is rebuilt from its lowest K x K
    /// coefficients, unquantised. Its sides may be up to 1024. Like the zonal test, it is shown beside the ranking.
    pub fn moments(transform: &Transform, orders: &[usize]) -> Result<Self> {
        let refusal = match (transform.names().len(), transform.own_size()) {
            (2.., _) => Some("this is a set, and moments take one family".to_owned()),
            (_, Some(size)) => {
                Some(format!("this has {size} rows, and moments need a family of every size, such as dtt"))
            }
            _ => orders
                .iter()
                .find(|order| !(1..=MAX_SIZE).contains(*order))
                .map(|order| format!("an order is from 1 to {MAX_SIZE}, not {order}")),
        };
        refusal.map_or(Ok(()), |cause| Err(Error::parameter(cause).about(transform)))?;
        Ok(Self {
            setup: Setup {
                transform: transform.to_string(),
                truncation: Some(Truncation::Moments),
                ..Setup::default()
            },
            steps: (1..=MAX_SIZE).filter(|order| orders.contains(order)).map(|order| order as f64).collect(),
            transform: Some(transform.clone()),
            engine: Engine::Moments(Arc::new(Moments::new(transform))),
        })
    }

    /// Another codec, at settings of its own: `jpeg`, `webp`, `jxl` or `avif` for pictures, `x264`, `x265` or
    /// `svt-av1` for video. It is run as a program from the PATH, and this fails if that is not there.
    pub fn peer(name: &str) -> Result<Self> {
        Self::of_peer(Peer::named(name)?)
    }

    /// A [`peer`](Self::peer) on the terms of a study. It has that `chroma` if it can. If the study is for the
    /// eye, by one of its `tunes` or by its `metric`, the peer runs in its own mode for the eye, as another curve.
    pub fn peer_in_study(name: &str, chroma: Chroma, tunes: &[Tune], metric: Metric) -> Result<Self> {
        let peer = Self::peer(name)?.chroma(chroma)?;
        let is_for_the_eye = metric == Metric::Ssimulacra2 || tunes.contains(&Tune::Perceptual);
        if is_for_the_eye { peer.perceptual() } else { Ok(peer) }
    }

    fn of_peer(peer: Peer) -> Result<Self> {
        let chroma = if peer.chroma == Chroma::Half { peer.chroma.to_string() } else { String::new() };
        let tune = if peer.is_perceptual() { Tune::Perceptual.to_string() } else { String::new() };
        let setup = Setup {
            transform: peer.tool.name.to_owned(),
            chroma,
            tune,
            tool: peer.describe()?,
            ..Setup::default()
        };
        Ok(Self {
            setup,
            steps: peer.tool.settings.to_vec(),
            transform: None,
            engine: Engine::Peer(Arc::new(peer)),
        })
    }

    /// Sets the quantiser weights by name, as [`Quant::named`] does. This leaves a peer or a zonal
    /// test as it is.
    pub fn quant(self, name: &Path) -> Result<Self> {
        let quant = Quant::named(name)?;
        self.adjust(|setup| setup.quant = path_as_text(name), |encoder| encoder.quant(quant))
    }

    /// Sets a plain quantiser, at effort `fast`. This leaves a peer or a zonal test as it is.
    pub fn rounding(self, rounding: Rounding) -> Result<Self> {
        self.adjust(|setup| setup.rounding = rounding.to_string(), |encoder| encoder.rounding(rounding))
    }

    /// The files that its matrices were read from.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.transform.iter().flat_map(Transform::files)
    }

    /// Sets the resolution of colour. A peer follows if it can.
    pub fn chroma(self, chroma: Chroma) -> Result<Self> {
        if let Engine::Peer(peer) = &self.engine {
            return Self::of_peer(Peer::clone(peer).with_chroma(chroma));
        }
        self.adjust(|setup| setup.chroma = chroma.to_string(), |encoder| encoder.chroma(chroma))
    }

    /// Sets the measure that the encoder serves.
    pub fn tune(self, tune: Tune) -> Result<Self> {
        self.adjust(|setup| setup.tune = tune.to_string(), |encoder| encoder.tune(tune))
    }

    /// A peer that has only one mode stays as it is.
    fn perceptual(self) -> Result<Self> {
        let Engine::Peer(peer) = &self.engine else { return Ok(self) };
        peer.perceptual()?.map_or(Ok(self), Self::of_peer)
    }

    /// Replaces the default steps, unless there are none.
    #[must_use]
    pub fn steps(mut self, steps: &[Step]) -> Self {
        if matches!(self.engine, Engine::Own(_)) && !steps.is_empty() {
            // Results show the decimal that the user typed, not the nearest step that a file holds.
            self.steps = steps.iter().map(|step| step.to_string().parse().unwrap_or(step.get())).collect();
            sort_by(&mut self.steps, f64::total_cmp);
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
    pub(super) fn from_setup(setup: &Setup, transform: Option<&Transform>) -> Result<Self> {
        let Some(transform) = transform else {
            // Left to itself, as it once was, cjpeg halves the colour.
            let is_halved = !setup.chroma.is_empty() || setup.tool.starts_with("cjpeg -optimize -quality");
            let peer =
                Self::peer(&setup.transform)?.chroma(if is_halved { Chroma::Half } else { Chroma::Full })?;
            return if setup.tune.is_empty() { Ok(peer) } else { peer.perceptual() };
        };
        let mut own = Self::new(transform, Some(setup.block.parse()?), setup.effort.parse()?)?;
        if !setup.quant.is_empty() {
            own = own
                .quant(Path::new(&setup.quant))?
                .chroma(setup.chroma.parse()?)?
                .tune(setup.tune.parse()?)?;
        }
        if setup.rounding.is_empty() { Ok(own) } else { own.rounding(setup.rounding.parse()?) }
    }

    pub(super) fn round_trip(&self, source: &Source, step: f64, metric: Metric) -> Result<Trip> {
        match &self.engine {
            Engine::Own(encoder) => {
                own_round_trip(&encoder.clone().target(Target::Step(Step::new(step)?)), source, metric)
            }
            Engine::Peer(peer) => peer.round_trip(source, step, metric),
            Engine::Zonal(matrix) => truncated_trip(source, metric, &|plane, channel| {
                zonal::rebuild(plane, channel, matrix, step as usize);
                Ok(())
            }),
            Engine::Moments(moments) => truncated_trip(source, metric, &|plane, channel| {
                moments.rebuild(plane, channel, step as usize)
            }),
        }
    }

    /// Only this codec's candidates have one.
    pub(super) fn encoder(&self) -> Option<&Encoder> {
        if let Engine::Own(encoder) = &self.engine { Some(encoder) } else { None }
    }

    /// Bisects for the trip whose file is nearest to `bytes`, and is content with 0.5%.
    pub(super) fn round_trip_of_size(
        &self,
        source: &Source,
        bytes: u64,
        counts_matrices: bool,
    ) -> Result<Trip> {
        let size = |trip: &Trip| trip.bytes - uncounted(trip.overhead, counts_matrices);
        let (mut large, mut small) = match &self.engine {
            Engine::Peer(peer) => peer.tool.extremes,
            _ => (Step::MIN.get(), Step::MAX.get()),
        };
        let between = |a: f64, b: f64| match self.engine {
            Engine::Peer(_) => a.midpoint(b).round(),
            _ => Step::nearest((a * b).sqrt()).get(),
        };
        let mut step = between(large, small);
        let mut best = self.round_trip(source, step, Metric::Psnr)?;
        let mut last = size(&best);
        while size(&best).abs_diff(bytes) > bytes / 200 {
            if last > bytes {
                large = step;
            } else {
                small = step;
            }
            step = between(large, small);
            if step == large || step == small {
                break;
            }
            let trip = self.round_trip(source, step, Metric::Psnr)?;
            last = size(&trip);
            if last.abs_diff(bytes) < size(&best).abs_diff(bytes) {
                best = trip;
            }
        }
        Ok(best)
    }
}

fn truncated_trip(source: &Source, metric: Metric, rebuild: Rebuild) -> Result<Trip> {
    let rebuilt = source.frames()?.map(|frame| truncate(&frame?, rebuild));
    let quality = Quality::measure_videos(source.frames()?, rebuilt, metric)?;
    Ok(Trip {
        bytes: 0,
        overhead: Overhead::default(),
        quality,
        picture: None,
        encoding: Duration::ZERO,
        decoding: Duration::ZERO,
    })
}

fn own_round_trip(encoder: &Encoder, source: &Source, metric: Metric) -> Result<Trip> {
    let start = Instant::now();
    match &source.content {
        Content::Picture(original) => {
            let file = encoder.encode(original)?;
            let encoding = start.elapsed();
            let mut decoder = Decoder::with_limits(&file[..], &no_limits())?;
            let picture = decoder.next_frame()?.ok_or_else(|| Error::format("the file holds no picture"))?;
            let decoding = start.elapsed() - encoding;
            let quality = Quality::measure(original, &picture, metric)?;
            let (bytes, overhead) = (file.len() as u64, decoder.overhead());
            Ok(Trip { bytes, overhead, quality, picture: Some(picture), encoding, decoding })
        }
        Content::Clip(clip) => {
            let mut file = tempfile::tempfile()?;
            encoder.encode_video(&source.description, || clip.frames(), BufWriter::new(&file))?.flush()?;
            let (encoding, bytes) = (start.elapsed(), file.stream_position()?);
            file.rewind()?;
            let mut decoder = Decoder::with_limits(BufReader::new(file), &no_limits())?;
            let overhead = decoder.overhead();
            let mut decoding = Duration::ZERO;
            let decoded = std::iter::from_fn(|| {
                let start = Instant::now();
                let frame = decoder.next_frame().transpose();
                decoding += start.elapsed();
                frame
            });
            let quality = Quality::measure_videos(clip.frames()?, decoded, metric)?;
            Ok(Trip { bytes, overhead, quality, picture: None, encoding, decoding })
        }
    }
}
