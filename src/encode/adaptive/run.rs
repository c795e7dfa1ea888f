//! Coding runs: the look-ahead over their frames, and then each frame in the order of the pyramid.

use super::ahead::{self, Forecast, LEAF_OFFSET};
use super::context::FileContext;
use super::frame::FrameEncoder;
use super::observer::Observer;
use crate::decode::adaptive::frame::{FrameSetup, Reference};
use crate::decode::adaptive::pyramid::{self, Position};
use crate::encode::glance::Glance;
use crate::encode::policy::{FrameKind, FrameSettings, Preset, Role};
use crate::encode::{RunEncoder, Setup};
use crate::format::adaptive::payload::{self, FrameHeader};
use crate::{Picture, Result, Step};

pub(crate) struct AdaptiveEncoder {
    context: FileContext,
    preset: Preset,
    /// Changes each frame's settings, for measuring what a tool is worth.
    pub(super) adjust: fn(&mut FrameSettings),
    /// The last frame of the run before.
    previous: Option<Reference>,
    /// That frame's source.
    before: Option<Picture>,
    /// With low delay, how many frames there have been since the key frame.
    since_key: usize,
    /// For the frames of the run at hand.
    forecasts: Vec<Forecast>,
}

impl AdaptiveEncoder {
    pub fn new(setup: &Setup) -> Result<Self> {
        let (previous, before, since_key, forecasts) = Default::default();
        let (context, preset) = (FileContext::new(setup)?, setup.preset);
        Ok(Self { context, preset, adjust: |_| (), previous, before, since_key, forecasts })
    }

    /// Codes a picture, or a video's key frame and the frames after it, only for the observer to see.
    pub(super) fn observe(
        setup: &Setup,
        frames: &[Picture],
        step: Step,
        observer: &dyn Observer,
    ) -> Result<()> {
        let mut encoder = Self::new(setup)?;
        encoder.context.file.is_video = frames.len() > 1;
        let (key, rest) = frames.split_at(frames.len().min(1));
        let mut done = 0;
        for run in [key].into_iter().chain(rest.chunks(encoder.run_length())) {
            let after = &frames[done + run.len()..];
            encoder.foresee(run, &after[..after.len().min(ahead::REACH)], done == 0, step);
            encoder.encode_run(run, done == 0, step, None, observer);
            done += run.len();
        }
        Ok(())
    }

    fn encode_run(
        &mut self,
        frames: &[Picture],
        key: bool,
        step: Step,
        reconstruction: Option<&mut Vec<Picture>>,
        observer: &dyn Observer,
    ) -> Vec<u8> {
        let (file, is_wanted) = (&self.context.file, reconstruction.is_some());
        // An opaque picture is coded just as it was when it was judged, for the header.
        let is_judged = !file.is_video && !file.geometry.format.has_alpha();
        let is_screen_content = file.tools.screens
            && (is_judged || frames.iter().step_by(8).any(|frame| Glance::at(frame).is_partly_drawn()));
        let mut forecasts = std::mem::take(&mut self.forecasts).into_iter();
        let mut jobs: Vec<_> = frames.iter().map(|picture| (picture, forecasts.next(), None)).collect();
        let previous = self.previous.take().filter(|_| !key);
        self.previous =
            pyramid::code_run(previous.as_ref(), &mut jobs, &|(picture, forecast, coded), position| {
                let (Position { references, distances }, forecast) =
                    (position, &forecast.take().unwrap_or_default());
                let kind = FrameKind {
                    role: match references {
                        Some(_) => Role::Inter(distances),
                        None if file.is_video => Role::Key,
                        None => Role::Still,
                    },
                    pixels: file.geometry.pixels(),
                    is_screen_content,
                    boost: forecast.finer,
                    has_importance_map: forecast.is_varied(),
                };
                let mut settings = FrameSettings::new(&self.preset, kind);
                (self.adjust)(&mut settings);
                let header = FrameHeader {
                    step_offset: if file.is_video { LEAF_OFFSET - forecast.finer } else { 0 },
                    parted: settings.has_bands,
                    varied_steps: settings.delta_qp,
                    halvings: settings.max_bt_depth,
                    deblocked: settings.deblocking,
                    screen: settings.screen_tools,
                };
                let frame = FrameSetup { file, header, run_step: step.fixed(), references, distances };
                let picture = forecast.filtered.as_ref().unwrap_or(picture);
                let encoder =
                    FrameEncoder { file: &self.context, frame, settings, picture, forecast, observer };
                let (streams, reference, shown) = encoder.encode(is_wanted);
                *coded = Some((streams, shown));
                reference
            });
        let (coded, shown): (Vec<_>, Vec<_>) = jobs.into_iter().filter_map(|(.., coded)| coded).unzip();
        if let Some(reconstruction) = reconstruction {
            reconstruction.extend(shown.into_iter().flatten());
        }
        payload::write(&coded)
    }
}

impl RunEncoder for AdaptiveEncoder {
    fn run_length(&self) -> usize {
        32
    }

    fn reach(&self) -> usize {
        ahead::REACH
    }

    fn foresee(&mut self, frames: &[Picture], after: &[Picture], key: bool, step: Step) {
        let before = std::mem::replace(&mut self.before, frames.last().cloned()).filter(|_| !key);
        self.forecasts = ahead::forecast(&self.context.file, step.fixed(), (before.as_ref(), frames, after));
        if let (true, [forecast]) = (self.preset.low_delay, &mut self.forecasts[..]) {
            self.since_key = if key { 0 } else { self.since_key + 1 };
            forecast.finer = ahead::unseen(self.since_key);
        }
    }

    fn encode(
        &mut self,
        frames: &[Picture],
        key: bool,
        step: Step,
        reconstruction: Option<&mut Vec<Picture>>,
    ) -> Result<Vec<u8>> {
        Ok(self.encode_run(frames, key, step, reconstruction, &()))
    }
}
