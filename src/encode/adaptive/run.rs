//! Coding runs: what is known of their frames beforehand, and each frame's settings.

use std::sync::Mutex;

use super::ahead::{self, Forecast, LEAF_OFFSET};
use super::frame::FrameJob;
use super::harvest::{Harvest, ResidualBlock};
use super::settings::{Settings, Switches};
use super::weighting::Weighting;
use crate::decode::adaptive::bases::{Bases, Direction};
use crate::decode::adaptive::file::FileSetup;
use crate::decode::adaptive::frame::{FrameSetup, Reference};
use crate::decode::adaptive::pyramid::{self, Position};
use crate::encode::glance::Glance;
use crate::encode::{RunEncoder, Setup};
use crate::format::adaptive::payload::{self, FrameHeader};
use crate::matrix::Matrix;
use crate::{Picture, Result, Step};

/// A frame that looks drawn is cut into bands only from this size on.
pub(crate) const SCREEN_BAND_PIXELS: usize = 4_500_000;

pub(crate) struct AdaptiveEncoder {
    pub(super) file: FileSetup,
    pub(super) analysis: Bases,
    pub(super) weighting: Option<Weighting>,
    pub(super) settings: Settings,
    /// The last frame of the run before.
    previous: Option<Reference>,
    /// That frame's source.
    before: Option<Picture>,
    /// With low delay, how many frames there have been since the key frame.
    pub(super) live: Option<usize>,
    /// For the frames of the run at hand.
    forecasts: Vec<Forecast>,
    /// Whether the run at hand looks drawn.
    screen: bool,
    pub(super) harvest: Option<Mutex<Harvest>>,
}

impl AdaptiveEncoder {
    pub fn new(setup: &Setup) -> Result<Self> {
        let members = |side: usize| Ok(setup.transform.members(side)?.iter().map(Matrix::analysis).collect());
        let file = FileSetup::new(&setup.header)?;
        Ok(Self {
            weighting: Weighting::new(&file),
            file,
            analysis: Bases::new(&setup.header, Direction::Analysis, members)?,
            settings: Settings::new(setup),
            previous: None,
            before: None,
            live: setup.low_delay.then_some(0),
            forecasts: Vec::new(),
            screen: false,
            harvest: None,
        })
    }

    /// Codes a picture, or a video's key frame and the frames after it, and returns the residuals of
    /// the luma blocks that have coefficients, in an order that does not depend on threads.
    pub fn residuals(setup: &Setup, frames: &[Picture], step: Step) -> Result<Vec<ResidualBlock>> {
        let harvest = Self::harvest(setup, frames, step, Harvest::Residuals(Vec::new()))?;
        let Some(Harvest::Residuals(mut blocks)) = harvest else { return Ok(Vec::new()) };
        blocks.sort_unstable();
        Ok(blocks)
    }

    pub(super) fn harvest(
        setup: &Setup,
        frames: &[Picture],
        step: Step,
        start: Harvest,
    ) -> Result<Option<Harvest>> {
        let mut encoder = Self { harvest: Some(Mutex::new(start)), ..Self::new(setup)? };
        encoder.file.is_video = frames.len() > 1;
        let (key, rest) = frames.split_at(frames.len().min(1));
        let mut done = 0;
        for run in [key].into_iter().chain(rest.chunks(encoder.run_length())) {
            let after = &frames[done + run.len()..];
            encoder.foresee(run, &after[..after.len().min(ahead::REACH)], done == 0, step);
            encoder.encode(run, done == 0, step, None)?;
            done += run.len();
        }
        Ok(encoder.harvest.and_then(|harvest| harvest.into_inner().ok()))
    }

    pub(super) fn settings(&self, predicted: bool) -> Settings {
        let settings = match (predicted, self.file.is_video) {
            (true, _) => self.settings.for_motion(),
            (false, true) => self.settings,
            (false, false) => self.settings.for_still(),
        };
        if self.screen { settings.for_screen(!predicted) } else { settings }
    }

    /// A frame's settings. The more frames are predicted from it, the finer its step.
    fn frame<'a>(&'a self, position: Position<'a>, forecast: &Forecast, step: Step) -> FrameSetup<'a> {
        let [past, future] = position.distances;
        let step_offset = if self.file.is_video { LEAF_OFFSET - forecast.finer } else { 0 };
        // A frame high in the pyramid has no other to run beside it.
        let alone = future < 0 || future.max(future - past) > 16;
        let Switches { halvings, deblocked, varied_steps, screen } =
            self.settings(position.references.is_some()).switches;
        let least = match (screen, alone) {
            // Copies do not cross from one band to another.
            (true, _) => SCREEN_BAND_PIXELS,
            (false, true) => 40_000,
            (false, false) => 1_500_000,
        };
        let parted = self.file.geometry.pixels() >= least;
        let varied_steps = varied_steps || forecast.is_varied();
        let header = FrameHeader { step_offset, parted, varied_steps, halvings, deblocked, screen };
        let Position { references, distances } = position;
        FrameSetup { file: &self.file, header, run_step: step.fixed(), references, distances }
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
        self.forecasts = ahead::forecast(&self.file, step.fixed(), (before.as_ref(), frames, after));
        if let (Some(since), [forecast]) = (&mut self.live, &mut self.forecasts[..]) {
            *since = if key { 0 } else { *since + 1 };
            forecast.finer = ahead::unseen(*since);
        }
    }

    fn encode(
        &mut self,
        frames: &[Picture],
        key: bool,
        step: Step,
        reconstruction: Option<&mut Vec<Picture>>,
    ) -> Result<Vec<u8>> {
        let is_drawn = |frame: &Picture| Glance::at(frame).is_partly_drawn();
        self.screen = self.file.tools.screens && frames.iter().step_by(8).any(is_drawn);
        let is_filtered = self.settings(false).ablation.restoration || self.file.tools.learned_filter;
        if let ([picture], false) = (frames, self.file.is_video || is_filtered || reconstruction.is_some()) {
            let position = Position { references: None, distances: [-1; 2] };
            let frame = self.frame(position, &Forecast::default(), step);
            return Ok(payload::write(&[self.encode_unread(&frame, picture)]));
        }
        let mut forecasts = std::mem::take(&mut self.forecasts).into_iter();
        let job = |picture| FrameJob {
            picture,
            forecast: forecasts.next().unwrap_or_default(),
            coded: None,
            reconstruction: None,
        };
        let mut jobs: Vec<FrameJob> = frames.iter().map(job).collect();
        let (previous, reconstruct) = (self.previous.take().filter(|_| !key), reconstruction.is_some());
        self.previous =
            pyramid::code_run(previous.as_ref(), &mut jobs, &|job: &mut FrameJob, position: Position| {
                self.encode_frame(&self.frame(position, &job.forecast, step), job, reconstruct)
            });
        if let Some(reconstruction) = reconstruction {
            reconstruction.extend(jobs.iter_mut().filter_map(|job| job.reconstruction.take()));
        }
        Ok(payload::write(&jobs.into_iter().filter_map(|job| job.coded).collect::<Vec<_>>()))
    }
}
