//! Coding runs: each frame's settings, its bands, and its filters.

use std::sync::Mutex;

use super::budget::Budget;
use super::harvest::ResidualBlock;
use super::importance::Importance;
use super::restoration;
use super::search::Search;
use crate::decode::adaptive::band::Band;
use crate::decode::adaptive::bases::{Bases, Direction};
use crate::decode::adaptive::frame::{FrameSetup, Reference, blank_planes};
use crate::decode::adaptive::pyramid::{self, Place};
use crate::decode::adaptive::restore::Restorer;
use crate::decode::adaptive::tools::Tools;
use crate::dsp::colour::load_rows;
use crate::encode::{RunEncoder, Setup};
use crate::entropy::arithmetic::ArithmeticEncoder;
use crate::entropy::coder::Writer;
use crate::format::adaptive::grid::Grid;
use crate::format::adaptive::payload::{self, CodedFrame, FrameHeader};
use crate::matrix::Matrix;
use crate::{Layout, Picture, Result, Step, Tune};

/// Steps in eighths of an octave from that of the anchors: for a key frame, and for frames whose
/// references are 2, 4, 8, 16 and 32 apart. The spacing is that of usual random-access video coding.
const KEY_OFFSET: i8 = -5;
const PYRAMID_OFFSETS: [i8; 5] = [14, 12, 10, 7, 4];

pub(crate) struct AdaptiveEncoder {
    tools: Tools,
    analysis: Bases,
    pub(super) budget: Budget,
    tune: Tune,
    is_video: bool,
    /// The last frame of the run before.
    previous: Option<Reference>,
    harvest: Option<Mutex<Vec<ResidualBlock>>>,
}

/// A frame on its way from a picture to streams.
struct Slot<'a> {
    picture: &'a Picture,
    coded: Option<CodedFrame<Vec<u8>>>,
    reconstruction: Option<Picture>,
}

impl AdaptiveEncoder {
    pub fn new(setup: &Setup) -> Result<Self> {
        let members = |side: usize| Ok(setup.transform.members(side)?.iter().map(Matrix::analysis).collect());
        let mut budget = Budget::of(setup.effort);
        if !setup.transform.is_auto() {
            // Every matrix that the user names gets its chance.
            budget.members.fill(u8::MAX);
        }
        Ok(Self {
            tools: Tools::new(&setup.header)?,
            analysis: Bases::new(&setup.header, Direction::Analysis, members)?,
            budget,
            tune: setup.tune,
            is_video: setup.header.is_video(),
            previous: None,
            harvest: None,
        })
    }

    /// Codes a picture, or a video's key frame and the frames after it, and returns the residuals of
    /// the luma blocks that have coefficients, in an order that does not depend on threads.
    pub fn residuals(setup: &Setup, frames: &[Picture], step: Step) -> Result<Vec<ResidualBlock>> {
        let mut encoder =
            Self { harvest: Some(Mutex::default()), is_video: frames.len() > 1, ..Self::new(setup)? };
        let (key, rest) = frames.split_at(frames.len().min(1));
        encoder.encode(key, true, step, None)?;
        for run in rest.chunks(encoder.run_length()) {
            encoder.encode(run, false, step, None)?;
        }
        let mut blocks = encoder.harvest.and_then(|blocks| blocks.into_inner().ok()).unwrap_or_default();
        blocks.sort_unstable();
        Ok(blocks)
    }

    fn budget(&self, predicted: bool) -> Budget {
        match (predicted, self.is_video) {
            (true, _) => self.budget.for_motion(),
            (false, true) => self.budget,
            (false, false) => self.budget.for_still(),
        }
    }

    /// A frame's settings. The more frames are predicted from it, the finer its step.
    fn header(&self, place: &Place) -> FrameHeader {
        let [past, future] = place.distances;
        let step_offset = match place.references {
            None if self.is_video => KEY_OFFSET,
            Some(_) if future > 0 => PYRAMID_OFFSETS[((future - past - 1).ilog2() as usize).min(4)],
            _ => 0,
        };
        // A frame high in the pyramid has no other to run beside it.
        let alone = future < 0 || future - past > 16;
        let parted = self.tools.geometry.pixels() >= if alone { 40_000 } else { 1_500_000 };
        FrameHeader {
            step_offset,
            parted,
            varied_steps: self.tune == Tune::Ssim,
            halvings: self.budget(place.references.is_some()).halvings,
            deblocked: self.budget.deblocking,
        }
    }

    fn encode_frame(&self, frame: &FrameSetup, slot: &mut Slot, reconstruct: bool) -> Reference {
        let (deblocked, mut writers) = frame.build(|band| self.encode_band(frame, slot.picture, band));
        let restorer = Restorer::new(frame, &deblocked.planes);
        let filters = restoration::fit(
            frame,
            slot.picture,
            &deblocked.planes,
            &restorer,
            &writers[0].model,
            &self.budget(frame.references.is_some()),
        );
        for (plane, filters) in filters.iter().enumerate() {
            filters.code(&mut writers[0], plane);
        }
        let (planes, reconstruction) = restorer.finish(&filters, self.is_video, reconstruct);
        let (mut models, streams): (Vec<_>, _) =
            writers.into_iter().map(|writer| (writer.model, writer.stream.finish())).unzip();
        let model = models.swap_remove(0);
        (slot.coded, slot.reconstruction) =
            (Some(CodedFrame { header: frame.header, streams }), reconstruction);
        Reference { planes, motion: deblocked.motion, distances: frame.distances, model }
    }

    fn encode_band(&self, frame: &FrameSetup, picture: &Picture, band: Band) -> (Vec<Grid>, Writer) {
        let (mut source, geometry) = (blank_planes(&self.tools, band.rows), &self.tools.geometry);
        load_rows(self.tools.cpu, geometry, picture, band.top, &mut source);
        let gain = if geometry.format.layout() == Layout::Rgb { 3f32.sqrt() } else { 1.0 };
        let importance = frame.header.varied_steps.then(|| Importance::new(&source[0], gain));
        let mut writer = Writer { model: frame.model(), stream: ArithmeticEncoder::new() };
        let grids = band.paint(frame, |canvas| {
            Search::new(
                canvas,
                &mut writer,
                (&self.analysis, self.budget(frame.references.is_some())),
                &source,
                importance.as_ref(),
            )
            .run(self.harvest.as_ref());
        });
        (grids, writer)
    }
}

impl RunEncoder for AdaptiveEncoder {
    fn run_length(&self) -> usize {
        32
    }

    fn encode(
        &mut self,
        frames: &[Picture],
        key: bool,
        step: Step,
        reconstruction: Option<&mut Vec<Picture>>,
    ) -> Result<Vec<u8>> {
        let mut slots: Vec<Slot> =
            frames.iter().map(|picture| Slot { picture, coded: None, reconstruction: None }).collect();
        let (previous, reconstruct) = (self.previous.take().filter(|_| !key), reconstruction.is_some());
        self.previous = pyramid::code_run(previous.as_ref(), &mut slots, &|slot: &mut Slot, place: Place| {
            let Place { references, distances } = place;
            let frame = FrameSetup {
                tools: &self.tools,
                header: self.header(&place),
                run_step: step.fixed(),
                references,
                distances,
            };
            self.encode_frame(&frame, slot, reconstruct)
        });
        if let Some(reconstruction) = reconstruction {
            reconstruction.extend(slots.iter_mut().filter_map(|slot| slot.reconstruction.take()));
        }
        Ok(payload::write(&slots.into_iter().filter_map(|slot| slot.coded).collect::<Vec<_>>()))
    }
}
