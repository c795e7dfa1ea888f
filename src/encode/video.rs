//! Video: gathers frames into GOPs, places key frames, and sets each GOP's step.

use std::borrow::Cow;
use std::fmt;
use std::io::{self, Seek, Write};

use super::adaptive::closing_length;
use super::aim::{Goal, aim};
use super::bitrate::RateControl;
use super::channels::ChannelEncoders;
use super::content_stats::ContentStats;
use super::distortion::Distortion;
use super::near_lossless::EachFrame;
use super::policy::FileContent;
use super::quality::step_for_quality;
use super::scene::SceneCuts;
use super::sound::Interleaver;
use super::{Setup, SourceGop};
use crate::format::Coder;
use crate::picture::{Clock, Geometry};
use crate::{Description, Encoder, Error, Picture, Remedy, Result, Sound, Step, Target};

/// A trial encode moves from memory to a temporary file at this size.
const SPOOL_BYTES: usize = 256 << 10;

/// The fast coder has no other way to mend a block than its frame's step. Below this quality, the dead zone would take the
/// one stroke in which a digit changed.
const LEGIBLE_QUALITY: u8 = 75;

impl Encoder {
    /// Starts a video that is coded as its frames arrive, and writes its header.
    ///
    /// The description must have a frame rate. [`Target::Bitrate`] is followed in one pass, and passed by at most 5%
    /// over any ten seconds; a size or a PSNR needs [`encode_video`](Self::encode_video).
    ///
    /// ```
    /// use orthocodec::{Decoder, Description, Encoder, Picture, PixelFormat, Samples};
    ///
    /// let description = Description::new(32, 32, PixelFormat::GREY8).with_frame_rate(25, 1);
    /// let mut video = Encoder::new().video(description, Vec::new())?;
    /// for shade in 0..10 {
    ///     video.push(Picture::new(32, 32, PixelFormat::GREY8, Samples::U8(vec![shade; 1024]))?)?;
    /// }
    /// let file = video.finish()?;
    /// assert_eq!(Decoder::new(file.as_slice())?.inspect()?.frames, 10);
    /// # Ok::<(), orthocodec::Error>(())
    /// ```
    pub fn video<W: Write>(&self, description: Description, output: W) -> Result<VideoEncoder<W>> {
        let setup = self.video_setup(description)?;
        let pace = match (self.fixed_step(&setup), self.target) {
            (Some(step), _) => Pace::Fixed(step),
            (None, Target::Bitrate(rate)) => Pace::Controlled(Box::new(RateControl::new(
                rate as f64,
                frame_rate(&setup)?,
                samples_per_frame(&setup),
            ))),
            _ => {
                let cause = "this target reads a video several times, which a stream does not allow";
                return Err(Error::parameter(cause).with_remedy(Remedy::OnePassTarget));
            }
        };
        let is_capped = setup.header.coder == Coder::Fast && matches!(self.target, Target::Quality(_));
        let legible_step = is_capped.then(|| step_for_quality(LEGIBLE_QUALITY, &setup));
        Ok(VideoEncoder {
            legible_step,
            ..VideoEncoder::new(&setup, (self.keyint, self.sound.as_ref()), pace, output)?
        })
    }

    /// Compresses a video that can be read more than once: `open` gives its frames from the first.
    ///
    /// A bitrate, a size or a PSNR is met by one step for the whole video, which takes a few passes
    /// to find; trials wait in a temporary file. Any other target takes one pass.
    pub fn encode_video<W: Write, I: IntoIterator<Item = Result<Picture>>>(
        &self,
        description: &Description,
        mut open: impl FnMut() -> Result<I>,
        mut output: W,
    ) -> Result<W> {
        let setup = self.video_setup(description.clone())?;
        let (goal, samples) = match self.target {
            Target::Psnr(db) => (Goal::Psnr(db), 0.0),
            Target::Size(bytes) => (Goal::Bytes(bytes as f64), 8.0 * samples_per_frame(&setup)),
            Target::Bitrate(rate) => {
                (Goal::BitsPerSecond(rate as f64), samples_per_frame(&setup) * frame_rate(&setup)?)
            }
            _ => return self.video(description.clone(), output)?.take_all(open()?),
        };
        let found = aim(goal, goal.guess(samples), |step| {
            let spool = io::BufWriter::new(tempfile::spooled_tempfile(SPOOL_BYTES));
            let mut video =
                VideoEncoder::new(&setup, (self.keyint, self.sound.as_ref()), Pace::Fixed(step), spool)?;
            video.distortion = matches!(goal, Goal::Psnr(_)).then(Distortion::default);
            open()?.into_iter().try_for_each(|frame| video.push(frame?))?;
            let (psnr, frames, sound_bytes) =
                (video.psnr()?, video.frames, video.coders.container.sound_bytes);
            let mut spool = video.finish()?.into_inner().map_err(io::IntoInnerError::into_error)?;
            let bytes = spool.stream_position()? as f64;
            let measured = match goal {
                Goal::BitsPerSecond(_) => {
                    8.0 * (bytes - sound_bytes as f64) * frame_rate(&setup)? / frames as f64
                }
                _ => psnr.unwrap_or(bytes),
            };
            Ok((measured, spool))
        });
        let mut spool = match found {
            Ok((_, spool)) => spool,
            Err(error) => {
                let each_frame: EachFrame =
                    &mut |take| open()?.into_iter().try_for_each(|frame| frame.map(|frame| take(&frame)));
                let setup = self.near_lossless(&setup, error, each_frame)?;
                return VideoEncoder::new(
                    &setup,
                    (self.keyint, self.sound.as_ref()),
                    Pace::Fixed(Step::MIN),
                    output,
                )?
                .take_all(open()?);
            }
        };
        spool.rewind()?;
        io::copy(&mut spool, &mut output)?;
        output.flush()?;
        Ok(output)
    }

    pub(super) fn video_setup(&self, description: Description) -> Result<Setup> {
        if description.frame_rate.is_none() {
            return Err(Error::parameter("the description of a video needs a frame rate"));
        }
        if let Target::Ssimulacra2(_) = self.target {
            return Err(Error::parameter("SSIMULACRA 2 is a target for pictures, not for video"));
        }
        self.setup(description, FileContent::Video)
    }
}

fn frame_rate(setup: &Setup) -> Result<f64> {
    setup.header.description.frames_per_second().ok_or_else(|| {
        Error::parameter("a bitrate needs a frame rate, and this video has none")
            .with_remedy(Remedy::SizeOrQuality)
    })
}

fn samples_per_frame(setup: &Setup) -> f64 {
    let geometry = setup.header.geometry();
    (0..geometry.planes())
        .map(|plane| geometry.plane_size(plane))
        .map(|(width, height)| (width * height) as f64)
        .sum()
}

/// Where each GOP's step comes from.
enum Pace {
    Fixed(Step),
    Controlled(Box<RateControl>),
}

impl Pace {
    fn step(&self) -> Step {
        match self {
            Self::Fixed(step) => *step,
            Self::Controlled(control) => control.step(),
        }
    }
}

/// What follows the frames that are waiting.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Horizon {
    Open,
    KeyGop,
    End,
}

/// A video that is being written, from [`Encoder::video`]. It holds at most 48 frames, however
/// long the video is. Without [`finish`](Self::finish), the file reads as cut short.
pub struct VideoEncoder<W> {
    coders: ChannelEncoders<W>,
    sound: Option<(Interleaver, Clock)>,
    setup: Setup,
    keyint: usize,
    pace: Pace,
    /// The coarsest step for predicted frames of a screen recording.
    legible_step: Option<Step>,
    scenes: SceneCuts,
    /// The frames that wait for their GOP to fill, and for the look-ahead after it.
    pending: Vec<Picture>,
    /// Whether the first of them starts a key GOP.
    is_key_pending: bool,
    frames: u64,
    last_key: u64,
    /// The error so far, if it is being measured.
    distortion: Option<Distortion>,
    has_failed: bool,
}

impl<W> fmt::Debug for VideoEncoder<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("VideoEncoder").field("frames", &self.frames).finish_non_exhaustive()
    }
}

impl<W: Write> VideoEncoder<W> {
    fn new(setup: &Setup, (keyint, sound): (usize, Option<&Sound>), pace: Pace, output: W) -> Result<Self> {
        let setup = setup.at(pace.step());
        Ok(Self {
            coders: ChannelEncoders::new(&setup, output)?,
            sound: sound
                .map(Sound::start)
                .transpose()?
                .map(|sound| (sound, Clock::of(&setup.header.description))),
            setup,
            keyint,
            pace,
            legible_step: None,
            scenes: SceneCuts::default(),
            pending: Vec::new(),
            is_key_pending: false,
            frames: 0,
            last_key: 0,
            distortion: None,
            has_failed: false,
        })
    }

    /// One that keeps count of its error.
    #[cfg(feature = "internals")]
    pub(super) fn measured(setup: &Setup, keyint: usize, step: Step, output: W) -> Result<Self> {
        Ok(Self {
            distortion: Some(Distortion::default()),
            ..Self::new(setup, (keyint, None), Pace::Fixed(step), output)?
        })
    }

    /// Codes the frames that are left, and gives the PSNR of all if that is being measured.
    pub(super) fn psnr(&mut self) -> Result<Option<f64>> {
        self.write_rest()?;
        Ok(self.distortion.as_ref().map(Distortion::psnr))
    }

    /// Adds the next frame, which must match the description. Its own metadata is not kept.
    /// Once writing has failed, the file cannot be continued.
    pub fn push(&mut self, frame: Picture) -> Result<()> {
        self.check()?;
        let Geometry { width, height, format, .. } = self.setup.header.geometry();
        if frame.geometry() != Geometry::new(width, height, format) {
            let found = format!("{} x {} in {}", frame.width(), frame.height(), frame.format());
            let message = format!("it is {found}, but the video is {width} x {height} in {format}");
            return Err(Error::parameter(message).about(format!("frame {}", self.frames)));
        }
        let is_key_due = self.frames == 0 || self.frames - self.last_key >= self.keyint as u64;
        // The search for cuts comes first, because it must see every frame.
        let is_cut = self.scenes.is_cut(&frame);
        // Mixing would only forget what it has learnt, and a page that jumps looks like a cut.
        let is_mixed = self.setup.header.coder == Coder::Lossless && self.setup.header.tools.mixing.is_some();
        if is_cut && !is_mixed || is_key_due {
            while !self.pending.is_empty() {
                self.write_gop(Horizon::KeyGop)?;
            }
            (self.last_key, self.is_key_pending) = (self.frames, true);
        }
        if let Pace::Controlled(control) = &mut self.pace {
            control.see(self.scenes.error);
        }
        let smoothed =
            if let Cow::Owned(smoothed) = self.coders.prepared(&frame) { Some(smoothed) } else { None };
        self.pending.push(smoothed.unwrap_or(frame));
        if self.pending.len() >= self.longest_gop() + self.coders.lookahead_frames {
            self.write_gop(Horizon::Open)?;
        }
        self.frames += 1;
        Ok(())
    }

    /// Codes the frames that are left, ends the file, and gives back the flushed output.
    /// A video without frames is an error.
    pub fn finish(self) -> Result<W> {
        Ok(self.finish_with_peak()?.0)
    }

    /// The same, and with a bitrate as the target also the most bits per second over any ten seconds, or over all of a
    /// shorter video. That is more than 5% above the target only if no step could keep it lower.
    pub fn finish_with_peak(mut self) -> Result<(W, Option<f64>)> {
        self.check()?;
        if self.frames == 0 {
            return Err(Error::format("the video has no frames"));
        }
        self.write_rest()?;
        let peak = if let Pace::Controlled(control) = &self.pace { Some(control.peak()) } else { None };
        Ok((self.coders.container.finish()?, peak))
    }

    fn take_all(mut self, frames: impl IntoIterator<Item = Result<Picture>>) -> Result<W> {
        frames.into_iter().try_for_each(|frame| self.push(frame?))?;
        self.finish()
    }

    fn write_rest(&mut self) -> Result<()> {
        while !self.pending.is_empty() {
            self.write_gop(Horizon::End)?;
        }
        self.sound
            .as_mut()
            .map_or(Ok(()), |(sound, _)| sound.write_until(f64::INFINITY, &mut self.coders.container))
    }

    /// The most frames that the next GOP may have.
    fn longest_gop(&self) -> usize {
        if self.is_key_pending && !self.setup.header.has_leading_frames() {
            1
        } else {
            self.coders.gop_length
        }
    }

    /// How many frames the next GOP has. A frame with a fine step pays best if it has others on both sides.
    fn next_length(&self, horizon: Horizon) -> usize {
        let waiting = self.pending.len();
        let wanted = match horizon {
            _ if self.is_key_pending => waiting.div_ceil(2),
            Horizon::KeyGop | Horizon::End if self.coders.lookahead_frames > 0 => closing_length(waiting),
            _ => waiting,
        };
        wanted.min(self.longest_gop())
    }

    /// A GOP that fails is lost, and those after it would be predicted from frames that no decoder has.
    fn check(&self) -> Result<()> {
        if self.has_failed { Err(Error::parameter("writing has failed already")) } else { Ok(()) }
    }

    fn write_gop(&mut self, horizon: Horizon) -> Result<()> {
        self.code_gop(horizon).inspect_err(|_| self.has_failed = true)
    }

    fn code_gop(&mut self, horizon: Horizon) -> Result<()> {
        let (left, key) = ((horizon == Horizon::End).then_some(self.pending.len()), self.is_key_pending);
        let frames: Vec<Picture> = self.pending.drain(..self.next_length(horizon)).collect();
        let mut gop = SourceGop { frames: &frames, after: Some(&self.pending), key, step: self.pace.step() };
        if let Some(step) = self.legible_step.filter(|&step| step < gop.step && !key)
            && ContentStats::at(&frames[0]).is_drawn()
        {
            gop.step = step;
        }
        self.is_key_pending = false;
        if let Pace::Controlled(control) = &mut self.pace {
            let mut attempts = control.plan(frames.len(), left, key, self.coders.container.bytes());
            gop.step = attempts.step;
            self.coders.write_judged(gop, &mut |bytes| attempts.retry(bytes))?;
            control.record(&attempts, self.coders.container.bytes());
        } else {
            let mut rebuilt = Vec::new();
            self.coders.write(gop, self.distortion.is_some().then_some(&mut rebuilt))?;
            if let Some(distortion) = &mut self.distortion {
                frames.iter().zip(&rebuilt).for_each(|(frame, rebuilt)| distortion.add(frame, rebuilt));
            }
        }
        if let Some((sound, clock)) = &mut self.sound {
            sound.write_until(clock.seconds(self.coders.container.frames()), &mut self.coders.container)?;
        }
        if self.setup.preset.low_delay { self.coders.container.flush() } else { Ok(()) }
    }
}
