//! Coding one frame: its bands, what their errors weigh, and its filters.

use std::cell::LazyCell;

use super::ahead::Forecast;
use super::analyse::Analyser;
use super::importance::{BandImportance, Cells, Importance};
use super::run::AdaptiveEncoder;
use super::screen::{Repeats, reuse};
use super::search::TreeSearch;
use super::settings::Settings;
use super::state::{Invariants, State};
use super::{gains, restoration, ssim, visibility};
use crate::decode::adaptive::band::Band;
use crate::decode::adaptive::bands::Bands;
use crate::decode::adaptive::frame::{FrameSetup, Reference, blank_planes};
use crate::decode::adaptive::pipeline;
use crate::dsp::colour::load_rows;
use crate::encode::vision::luma_gain;
use crate::entropy::arithmetic::ArithmeticEncoder;
use crate::entropy::coder::Writer;
use crate::format::adaptive::grid::Grid;
use crate::format::adaptive::payload::CodedFrame;
use crate::picture::Plane;
use crate::{Picture, Tune};

/// A frame whose step is this many eighths of an octave finer than a leaf's is seen eight times or more.
const LASTING: i8 = 12;

/// A frame on its way from a picture to streams.
pub(super) struct FrameJob<'a> {
    pub picture: &'a Picture,
    pub forecast: Forecast,
    pub coded: Option<CodedFrame<Vec<u8>>>,
    pub reconstruction: Option<Picture>,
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
        let (mut writers, maps): (Vec<_>, Vec<_>) = bands
            .paint_all(|band| self.encode_band(frame, settings, (picture, &forecast), band))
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

    fn encode_band(
        &self,
        frame: &FrameSetup,
        settings: Settings,
        (picture, forecast): (&Picture, &Forecast),
        mut band: Band,
    ) -> (Vec<Grid>, (Writer, BandImportance)) {
        let (mut source, geometry) = (blank_planes(&self.file, band.rows), &self.file.geometry);
        load_rows(self.file.cpu, geometry, picture, band.top, &mut source);
        let size = (geometry.width, band.rows);
        let repeats = LazyCell::new(|| Repeats::new((&source[0].samples, self.file.stride(0)), size));
        let is_reused = frame.header.screen && frame.references.is_none() && settings.ablation.reuse;
        let reused = is_reused.then(|| reuse::map(&repeats, size));
        let factors = [reused, forecast.importance(band.top, band.rows)].into_iter().flatten();
        let (top, maps) = (band.top, self.importance(&source, band.rows, factors));
        let mut writer = Writer { model: frame.model(), stream: ArithmeticEncoder::new() };
        let grids = band.paint(frame, |canvas| {
            let fixed = Invariants::new(
                canvas,
                settings,
                &source,
                maps.get(canvas.syntax.tree as usize),
                &repeats,
                &forecast.flows,
            );
            let analyser = Analyser::new(&self.file, &self.analysis, self.weighting.as_ref());
            TreeSearch::new(State::new(fixed, canvas, &mut writer, analyser)).run(self.harvest.as_ref());
        });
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
