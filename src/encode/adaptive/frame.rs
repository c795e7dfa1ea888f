//! Coding one frame: its slices, what their errors weigh, and its filters.

use std::sync::LazyLock;

use super::block_hashes::BlockHashes;
use super::context::{FileContext, SliceContext, TreeContext};
use super::drawn::DrawnTiles;
use super::importance::{Cells, Importance, SliceImportance};
use super::lookahead::Lookahead;
use super::observer::Observer;
use super::screen::reuse;
use super::search::TreeSearch;
use super::state::State;
use super::{alf, gains, ssim, visibility, wavefront};
use crate::decode::adaptive::frame::{FrameSetup, Reference, blank_planes};
use crate::decode::adaptive::pipeline;
use crate::decode::adaptive::slice::Slice;
use crate::decode::adaptive::slices::{self, Slices};
use crate::dsp::colour::load_rows;
use crate::encode::policy::FrameSettings;
use crate::encode::vision::luma_gain;
use crate::entropy::arithmetic::ArithmeticEncoder;
use crate::entropy::coder::Writer;
use crate::format::adaptive::area::{Area, Partition};
use crate::format::adaptive::filters::Alf;
use crate::format::adaptive::grid::Grid;
use crate::format::adaptive::payload::{CodedFrame, FrameHeader};
use crate::picture::Plane;
use crate::tasks::cancel;
use crate::{Picture, Tune};

/// What is fixed for one frame.
pub(super) struct FrameEncoder<'a> {
    pub file: &'a FileContext,
    pub frame: FrameSetup<'a>,
    pub settings: FrameSettings,
    /// What is coded: the picture, or the look-ahead's filtered form of it.
    pub picture: &'a Picture,
    pub lookahead: &'a Lookahead,
    /// In a predicted frame whose strokes are guarded, the source of each reference.
    pub earlier: Option<[Vec<Plane>; 2]>,
    /// In a film, they are guarded only here.
    pub captions: Option<&'a DrawnTiles>,
    pub observer: &'a dyn Observer,
}

impl FrameEncoder<'_> {
    /// The frame's streams, what later frames keep of it, and what a decoder shows if that is `wanted`.
    pub fn encode(mut self, wanted: bool) -> (CodedFrame<Vec<u8>>, Reference, Option<Picture>) {
        let (header, file, mut memory) = (self.frame.header, self.frame.file, Vec::new());
        // If nothing reads the finished samples, slices are neither deblocked nor kept.
        let is_read = wanted || file.is_video || self.settings.alf || file.tools.learned_filter;
        self.frame.header = FrameHeader { deblocked: header.deblocked && is_read, ..header };
        let slices = is_read.then(|| Slices::new(&self.frame, &mut memory));
        let is_wavefront = wavefront::suits(&self.frame);
        let encode_slice = |slice: Slice| self.encode_slice(slice, is_wavefront);
        let (mut writers, maps): (Vec<_>, Vec<_>) = match &slices {
            Some(slices) => slices.reconstruct_all(encode_slice),
            None => slices::reconstruct_and_drop(&self.frame, encode_slice),
        }
        .into_iter()
        .unzip();
        let filters = match slices.as_ref().filter(|_| self.settings.alf && cancel::is_wanted()) {
            Some(slices) => alf::fit(slices, self.picture, &maps, &writers[0].model, &self.settings),
            None => vec![Alf::default(); file.geometry.planes()],
        };
        for (plane, filters) in filters.iter().enumerate() {
            filters.code(&mut writers[0], plane);
        }
        let (mut models, streams): (Vec<_>, _) =
            writers.into_iter().map(|writer| (writer.model, writer.stream.finish())).unzip();
        let (model, distances) = (models.swap_remove(0), self.frame.distances);
        let (reference, shown) = match &slices {
            Some(slices) => pipeline::finish(slices, (&filters, model), wanted),
            None => (Reference { planes: Vec::new(), motion: Vec::new(), distances, model }, None),
        };
        (CodedFrame { header, streams }, reference, shown)
    }

    fn encode_slice(&self, mut slice: Slice, is_wavefront: bool) -> (Vec<Grid>, (Writer, SliceImportance)) {
        let (frame, file, settings) = (&self.frame, self.frame.file, &self.settings);
        let (mut source, size) = (blank_planes(file, slice.rows), (file.geometry.width, slice.rows));
        load_rows(file.cpu, &file.geometry, self.picture, slice.top, &mut source);
        let block_hashes =
            LazyLock::new(|| BlockHashes::new(file.cpu, (&source[0].samples, file.stride(0)), size));
        let reused = settings.boosts_ibc_sources.then(|| reuse::map(&block_hashes, size));
        let drawn = self.earlier.is_some().then(|| match self.captions {
            Some(captions) => captions.of_slice(&source[0], slice.top),
            None => DrawnTiles::new(&source[0]),
        });
        let mut propagated = self.lookahead.importance(slice.top, slice.rows);
        if let Some(drawn) = &drawn {
            // A figure that shows for one frame is still read, so it gets the step that a picture would.
            propagated =
                Some(drawn.raised(propagated, libm::exp2f(f32::from(frame.header.step_offset) / 4.0)));
        }
        if let Some(least) = settings.text_importance {
            propagated = Some(DrawnTiles::new(&source[0]).raised(propagated, least));
        }
        let factors = [reused, propagated].into_iter().flatten();
        let maps = self.importance(&source, slice.rows, factors);
        let mut writer = Writer { model: frame.model(), stream: ArithmeticEncoder::new() };
        let context = &SliceContext {
            file: self.file,
            settings,
            source: &source,
            importance: &maps,
            block_hashes: &block_hashes,
            fields: &self.lookahead.fields,
            earlier: self.earlier.as_ref().zip(drawn.as_ref()),
        };
        let grids = if is_wavefront {
            wavefront::code(context, self.observer, frame, &mut slice, &mut writer)
        } else {
            let mut work = 0;
            slice.reconstruct(frame, |recon| {
                let Partition { width, height, .. } = recon.syntax.grid.partition;
                let fixed = TreeContext::new(context, recon, 0);
                let mut search = TreeSearch::new(State::new(&fixed, recon), &mut writer, self.observer);
                search.state.work.set(work);
                for ctu in Area::ctus(width, height).take_while(|_| cancel::is_wanted()) {
                    search.search(&ctu, None);
                    search.write(&ctu);
                }
                work = search.state.work.get();
            })
        };
        if !cancel::is_wanted() {
            return (grids, (writer, (slice.top, Vec::new())));
        }
        self.observer.slice(frame, &grids, &source, &slice.planes);
        if frame.has_learned_filter() {
            let gains =
                settings.learned_filter.then(|| gains::fit(frame, &grids, &source, &mut slice.planes));
            gains.unwrap_or_default().code(&mut writer, file.geometry.planes());
        }
        (grids, (writer, (slice.top, if settings.alf { maps } else { Vec::new() })))
    }

    /// For each tree of a slice, or for none if steps do not vary.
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
