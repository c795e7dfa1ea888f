//! Coding one frame: its bands, what their errors weigh, and its filters.

use std::ops::Deref;
use std::sync::LazyLock;

use super::ahead::{Flow, Forecast};
use super::importance::{BandImportance, Cells, Importance};
use super::run::AdaptiveEncoder;
use super::screen::{Repeats, reuse};
use super::search::TreeSearch;
use super::settings::Settings;
use super::state::{Invariants, Odds, State};
use super::{gains, restoration, ssim, visibility, wavefront};
use crate::decode::adaptive::band::Band;
use crate::decode::adaptive::bands::Bands;
use crate::decode::adaptive::frame::{FrameSetup, Reference, blank_planes};
use crate::decode::adaptive::pipeline;
use crate::dsp::colour::load_rows;
use crate::encode::vision::luma_gain;
use crate::entropy::arithmetic::ArithmeticEncoder;
use crate::entropy::coder::Writer;
use crate::format::adaptive::area::{Area, Partition};
use crate::format::adaptive::filters::Restoration;
use crate::format::adaptive::grid::Grid;
use crate::format::adaptive::payload::{CodedFrame, FrameHeader};
use crate::picture::Plane;
use crate::{Picture, Tune, tasks};

/// A frame whose step is this many eighths of an octave finer than a leaf's is seen eight times or more.
const LASTING: i8 = 12;

/// A frame on its way from a picture to streams.
pub(super) struct FrameJob<'a> {
    pub picture: &'a Picture,
    pub forecast: Forecast,
    pub coded: Option<CodedFrame<Vec<u8>>>,
    pub reconstruction: Option<Picture>,
}

/// What the searches in one band share.
pub(super) struct BandJob<'a> {
    pub encoder: &'a AdaptiveEncoder,
    pub settings: Settings,
    pub source: &'a [Plane],
    /// For each tree, if steps vary.
    pub importance: &'a [Importance],
    /// Found on demand, since many a predicted frame never asks.
    pub repeats: &'a (dyn Deref<Target = Repeats> + Sync),
    /// About the frame's motion to each reference.
    pub flows: &'a [Option<Flow>; 2],
}

impl BandJob<'_> {
    /// Codes one unit after another.
    fn code(&self, frame: &FrameSetup, band: &mut Band, writer: &mut Writer) -> Vec<Grid> {
        band.paint(frame, |canvas| {
            let Partition { width, height, .. } = canvas.syntax.grid.partition;
            let fixed = Invariants::new(self, canvas, 0);
            let mut search = TreeSearch::new(State::new(&fixed, canvas, Odds::Learning(writer)));
            for unit in Area::units(width, height) {
                search.search(&unit, None);
                search.write(&unit);
            }
        })
    }
}

impl AdaptiveEncoder {
    pub(super) fn encode_frame(
        &self,
        frame: &FrameSetup,
        job: &mut FrameJob,
        reconstruct: bool,
    ) -> Reference {
        let (mut memory, forecast) = (Vec::new(), std::mem::take(&mut job.forecast));
        let (bands, settings) = (Bands::new(frame, &mut memory), self.settings(frame.references.is_some()));
        let settings = match forecast.finer {
            0 if frame.references.is_some() => settings.for_leaf(),
            LASTING.. if self.live.is_none() => {
                Settings { limits: settings.limits.for_lasting(), ..settings }
            }
            _ => settings,
        };
        let picture = forecast.filtered.as_ref().unwrap_or(job.picture);
        let is_wavefront = wavefront::suits(frame, bands.count());
        let (mut writers, maps): (Vec<_>, Vec<_>) = bands
            .paint_all(|band| self.encode_band(frame, (settings, is_wavefront), (picture, &forecast), band))
            .into_iter()
            .unzip();
        let filters = restoration::fit(&bands, (picture, &maps), &writers[0].model, &settings);
        for (plane, filters) in filters.iter().enumerate() {
            filters.code(&mut writers[0], plane);
        }
        let (mut models, streams): (Vec<_>, _) =
            writers.into_iter().map(|writer| (writer.model, writer.stream.finish())).unzip();
        let (reference, reconstruction) =
            pipeline::finish(&bands, (&filters, models.swap_remove(0)), reconstruct);
        (job.coded, job.reconstruction) =
            (Some(CodedFrame { header: frame.header, streams }), reconstruction);
        reference
    }

    /// For a picture whose finished samples nothing reads. Its bands are neither deblocked nor kept.
    pub(super) fn encode_unread(&self, frame: &FrameSetup, picture: &Picture) -> CodedFrame<Vec<u8>> {
        let (header, borders) = (frame.header, frame.header.borders(&self.file.geometry, self.file.tools));
        let frame = &FrameSetup { header: FrameHeader { deblocked: false, ..header }, ..*frame };
        let how = (self.settings(false), wavefront::suits(frame, borders.len() - 1));
        let streams = tasks::map(borders.array_windows().enumerate(), |(number, &[top, bottom])| {
            let mut blank = blank_planes(&self.file, bottom - top);
            let mut samples = blank.iter_mut().map(|plane| &mut plane.samples[..]);
            let planes = std::array::from_fn(|_| samples.next().unwrap_or_default());
            let band = Band { number, top, rows: bottom - top, planes };
            let (_, (mut writer, _)) = self.encode_band(frame, how, (picture, &Forecast::default()), band);
            for plane in (0..self.file.geometry.planes()).filter(|_| number == 0) {
                Restoration::default().code(&mut writer, plane);
            }
            writer.stream.finish()
        });
        CodedFrame { header, streams }
    }

    fn encode_band(
        &self,
        frame: &FrameSetup,
        (settings, is_wavefront): (Settings, bool),
        (picture, forecast): (&Picture, &Forecast),
        mut band: Band,
    ) -> (Vec<Grid>, (Writer, BandImportance)) {
        let (mut source, geometry) = (blank_planes(&self.file, band.rows), &self.file.geometry);
        load_rows(self.file.cpu, geometry, picture, band.top, &mut source);
        let size = (geometry.width, band.rows);
        let repeats = LazyLock::new(|| Repeats::new((&source[0].samples, self.file.stride(0)), size));
        let is_reused = frame.header.screen && frame.references.is_none() && settings.ablation.reuse;
        let reused = is_reused.then(|| reuse::map(&repeats, size));
        let factors = [reused, forecast.importance(band.top, band.rows)].into_iter().flatten();
        let (top, maps) = (band.top, self.importance(&source, band.rows, factors));
        let mut writer = Writer { model: frame.model(), stream: ArithmeticEncoder::new() };
        let job = BandJob {
            encoder: self,
            settings,
            source: &source,
            importance: &maps,
            repeats: &repeats,
            flows: &forecast.flows,
        };
        let grids = if is_wavefront {
            wavefront::code(&job, frame, &mut band, &mut writer)
        } else {
            job.code(frame, &mut band, &mut writer)
        };
        #[cfg(feature = "internals")]
        if let Some(Ok(mut harvest)) = self.harvest.as_ref().map(std::sync::Mutex::lock)
            && let super::harvest::Harvest::Lesson(lesson) = &mut *harvest
            && frame.references.is_none()
        {
            *lesson = Some(super::lessons::Lesson::new(frame, &grids, &source, &band.planes));
        }
        if frame.has_learned_filter() {
            let gains = settings
                .ablation
                .learned_filter
                .then(|| gains::fit(frame, &grids, &source, &mut band.planes));
            gains.unwrap_or_default().code(&mut writer, geometry.planes());
        }
        (grids, (writer, (top, maps)))
    }

    /// For each tree of a band, or for none if steps do not vary.
    fn importance(
        &self,
        source: &[Plane],
        rows: usize,
        factors: impl Iterator<Item = Cells>,
    ) -> Vec<Importance> {
        let geometry = &self.file.geometry;
        let mut cells = match &self.settings.vision {
            Some(vision) => visibility::maps(vision, geometry, source, rows),
            None if self.settings.tune == Tune::Ssim => {
                vec![ssim::map(&source[0], luma_gain(geometry.format.layout())); 2]
            }
            None => Vec::new(),
        };
        for factors in factors {
            cells.iter_mut().for_each(|cells| cells.multiply(&factors));
            if cells.is_empty() {
                cells = vec![factors; 2];
            }
        }
        cells.iter().enumerate().map(|(tree, cells)| Importance::new(cells, geometry.shift(tree))).collect()
    }
}
