//! Coding one frame: its bands, what their errors weigh, and its filters.

use std::sync::LazyLock;

use super::ahead::Forecast;
use super::context::{BandContext, FileContext, TreeContext};
use super::importance::{BandImportance, Cells, Importance};
use super::observer::Observer;
use super::repeats::Repeats;
use super::screen::reuse;
use super::search::TreeSearch;
use super::state::State;
use super::{gains, restoration, ssim, visibility, wavefront};
use crate::decode::adaptive::band::Band;
use crate::decode::adaptive::bands::{self, Bands};
use crate::decode::adaptive::frame::{FrameSetup, Reference, blank_planes};
use crate::decode::adaptive::pipeline;
use crate::dsp::colour::load_rows;
use crate::encode::policy::FrameSettings;
use crate::encode::vision::luma_gain;
use crate::entropy::arithmetic::ArithmeticEncoder;
use crate::entropy::coder::Writer;
use crate::format::adaptive::area::{Area, Partition};
use crate::format::adaptive::filters::Restoration;
use crate::format::adaptive::grid::Grid;
use crate::format::adaptive::payload::{CodedFrame, FrameHeader};
use crate::picture::Plane;
use crate::{Picture, Tune};

/// What is fixed for one frame.
pub(super) struct FrameEncoder<'a> {
    pub file: &'a FileContext,
    pub frame: FrameSetup<'a>,
    pub settings: FrameSettings,
    /// What is coded: the picture, or the look-ahead's filtered form of it.
    pub picture: &'a Picture,
    pub forecast: &'a Forecast,
    pub observer: &'a dyn Observer,
}

impl FrameEncoder<'_> {
    /// The frame's streams, what later frames keep of it, and what a decoder shows if that is `wanted`.
    pub fn encode(mut self, wanted: bool) -> (CodedFrame<Vec<u8>>, Reference, Option<Picture>) {
        let (header, file, mut memory) = (self.frame.header, self.frame.file, Vec::new());
        // If nothing reads the finished samples, bands are neither deblocked nor kept.
        let is_read = wanted || file.is_video || self.settings.alf || file.tools.learned_filter;
        self.frame.header = FrameHeader { deblocked: header.deblocked && is_read, ..header };
        let bands = is_read.then(|| Bands::new(&self.frame, &mut memory));
        let is_wavefront = wavefront::suits(&self.frame);
        let encode_band = |band: Band| self.encode_band(band, is_wavefront);
        let (mut writers, maps): (Vec<_>, Vec<_>) = match &bands {
            Some(bands) => bands.paint_all(encode_band),
            None => bands::paint_and_drop(&self.frame, encode_band),
        }
        .into_iter()
        .unzip();
        let filters = match bands.as_ref().filter(|_| self.settings.alf) {
            Some(bands) => restoration::fit(bands, self.picture, &maps, &writers[0].model, &self.settings),
            None => vec![Restoration::default(); file.geometry.planes()],
        };
        for (plane, filters) in filters.iter().enumerate() {
            filters.code(&mut writers[0], plane);
        }
        let (mut models, streams): (Vec<_>, _) =
            writers.into_iter().map(|writer| (writer.model, writer.stream.finish())).unzip();
        let (model, distances) = (models.swap_remove(0), self.frame.distances);
        let (reference, shown) = match &bands {
            Some(bands) => pipeline::finish(bands, (&filters, model), wanted),
            None => (Reference { planes: Vec::new(), motion: Vec::new(), distances, model }, None),
        };
        (CodedFrame { header, streams }, reference, shown)
    }

    fn encode_band(&self, mut band: Band, is_wavefront: bool) -> (Vec<Grid>, (Writer, BandImportance)) {
        let (frame, file, settings) = (&self.frame, self.frame.file, &self.settings);
        let (mut source, size) = (blank_planes(file, band.rows), (file.geometry.width, band.rows));
        load_rows(file.cpu, &file.geometry, self.picture, band.top, &mut source);
        let repeats = LazyLock::new(|| Repeats::new((&source[0].samples, file.stride(0)), size));
        let reused = settings.boosts_ibc_sources.then(|| reuse::map(&repeats, size));
        let factors = [reused, self.forecast.importance(band.top, band.rows)].into_iter().flatten();
        let maps = self.importance(&source, band.rows, factors);
        let mut writer = Writer { model: frame.model(), stream: ArithmeticEncoder::new() };
        let context = &BandContext {
            file: self.file,
            settings,
            source: &source,
            importance: &maps,
            repeats: &repeats,
            flows: &self.forecast.flows,
        };
        let grids = if is_wavefront {
            wavefront::code(context, self.observer, frame, &mut band, &mut writer)
        } else {
            band.paint(frame, |canvas| {
                let Partition { width, height, .. } = canvas.syntax.grid.partition;
                let fixed = TreeContext::new(context, canvas, 0);
                let mut search = TreeSearch::new(State::new(&fixed, canvas), &mut writer, self.observer);
                for unit in Area::units(width, height) {
                    search.search(&unit, None);
                    search.write(&unit);
                }
            })
        };
        self.observer.band(frame, &grids, &source, &band.planes);
        if frame.has_learned_filter() {
            let gains = settings.learned_filter.then(|| gains::fit(frame, &grids, &source, &mut band.planes));
            gains.unwrap_or_default().code(&mut writer, file.geometry.planes());
        }
        (grids, (writer, (band.top, if settings.alf { maps } else { Vec::new() })))
    }

    /// For each tree of a band, or for none if steps do not vary.
    fn importance(
        &self,
        source: &[Plane],
        rows: usize,
        factors: impl Iterator<Item = Cells>,
    ) -> Vec<Importance> {
        let geometry = &self.frame.file.geometry;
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
