//! What every stage of the search of one tree works on: the reconstruction so far, and scratch memory.

use std::cell::Cell;

use super::analyse::Analyser;
use super::context::{FileContext, TreeContext};
use super::shortlist::Shortlist;
use super::subpel_cache::SubpelCache;
use crate::decode::adaptive::reconstruct::Reconstructor;
use crate::decode::adaptive::slice::ReconBuffer;
use crate::dsp::block;
use crate::encode::policy::{FrameSettings, SearchLimits};
use crate::entropy::coder::Counter;
use crate::entropy::logistic::Model;
use crate::format::adaptive::area::Area;
use crate::format::adaptive::block::{Prediction, PredictionKind};
use crate::format::adaptive::syntax::BlockContext;
use crate::format::adaptive::vector::{Motion, Vector};

/// A prediction, and the bits that signal it.
pub(super) type Candidate = (Prediction, f32);

/// The cheapest predictions of one block so far, and the probabilities that their bits are counted by.
pub(super) struct CandidateList<'a> {
    pub model: &'a Model,
    pub list: Shortlist<Candidate>,
}

pub(super) struct State<'a, 'b> {
    // Settings. The limits are those for the CTU at hand, which may look like screen content.
    pub settings: &'a FrameSettings,
    pub limits: SearchLimits,
    pub is_screen_content: bool,
    /// What the search of the slice has cost so far, for the budget of screen content.
    pub work: Cell<u64>,

    pub fixed: &'a TreeContext<'a>,
    /// The tree as far as it is decided.
    pub recon: &'a mut ReconBuffer<'b>,

    // Scratch memory, for trying one prediction. There is a cache only where blocks have motion of their own.
    pub reconstructor: Reconstructor<'b>,
    pub analyser: Analyser<'a>,
    pub subpel_cache: Option<SubpelCache>,
}

impl<'a, 'b> State<'a, 'b> {
    pub fn new(fixed: &'a TreeContext<'a>, recon: &'a mut ReconBuffer<'b>) -> Self {
        let (FileContext { file, analysis, weighting }, settings) = (fixed.slice.file, fixed.slice.settings);
        Self {
            settings,
            limits: settings.limits,
            is_screen_content: false,
            work: Cell::new(0),
            fixed,
            reconstructor: Reconstructor::new(recon),
            analyser: Analyser::new(file, analysis, weighting.as_ref()),
            subpel_cache: (!recon.syntax.grid.motion.is_empty()).then(|| SubpelCache::new(file.cpu)),
            recon,
        }
    }

    /// Whether blocks have motion of their own. Their costs then depend on their neighbours' choices, which a
    /// pre-analysis cannot know.
    pub fn has_motion(&self) -> bool {
        self.subpel_cache.is_some()
    }

    #[inline]
    pub fn spend(&self, work: usize) {
        self.work.set(self.work.get() + work as u64);
    }

    #[inline]
    pub fn parts(&self) -> usize {
        self.recon.syntax.tree.planes().len()
    }

    /// The look-ahead's vector to each reference, for an area.
    #[inline]
    pub fn lookahead_vectors(&self, area: &Area) -> [Vector; 2] {
        let [past, future] =
            self.fixed.slice.fields.each_ref().map(|field| Some(field.as_ref()?.at(self.recon.top, area)));
        [past.unwrap_or_default(), future.or(past).unwrap_or_default()]
    }

    /// Moves to a CTU.
    pub fn start(&mut self, ctu: &Area) {
        let vectors = self.lookahead_vectors(ctu);
        if let (Some(subpel_cache), Some(from)) = (&mut self.subpel_cache, &self.reconstructor.compensator) {
            subpel_cache.centre(from.fetcher(), ctu, vectors);
        }
    }

    /// Points the analyser at an area, whose predicted step is `step`.
    #[inline]
    pub fn load(&mut self, area: &Area, step: Option<i8>) {
        self.analyser.load(self.fixed.source, self.recon.stride, area, self.fixed.lambda(area, step));
    }

    /// Predicts one plane of the analyser's area into the reconstructor's block.
    #[inline]
    pub fn predict(&mut self, area: &Area, prediction: Prediction, part: usize) {
        match (prediction, &self.reconstructor.compensator) {
            (Prediction::Inter { motion, .. }, Some(from)) if !from.refines(motion) => {
                self.predict_roughly(area, motion)
            }
            _ => self.reconstructor.predict(self.recon, &self.fixed.moved[part], area, prediction, part),
        }
    }

    /// The same for luma with a motion, but BDOF may be left out.
    #[inline]
    pub fn predict_roughly(&mut self, area: &Area, motion: Motion) {
        let (Some(subpel_cache), Some(from)) = (&mut self.subpel_cache, &mut self.reconstructor.compensator)
        else {
            return;
        };
        let block = &mut self.reconstructor.block.0[..area.samples()];
        if motion.is_warped() {
            from.predict(0, area, motion, block);
        } else {
            from.predict_with(motion, block, |from, list, vector, to| {
                block::copy(
                    area.width,
                    area.height,
                    subpel_cache.moved(from, list, area, vector),
                    (to, area.width),
                );
            });
        }
    }

    /// Puts a prediction on the shortlist at its estimated cost, and returns that.
    #[inline]
    pub fn offer(
        &mut self,
        ctx: &BlockContext,
        (prediction, bits): Candidate,
        rd_list: &mut CandidateList,
    ) -> f32 {
        let mut cost = bits;
        for part in 0..self.parts() {
            self.predict(&ctx.area, prediction, part);
            cost += match prediction.kind() {
                PredictionKind::Ibc | PredictionKind::Palette => {
                    self.analyser.estimate_exact(part, &self.reconstructor.block)
                }
                _ => self.analyser.estimate_prediction(part, &self.reconstructor.block),
            };
        }
        if let Prediction::Inter { motion, .. } = prediction {
            self.analyser.remember(motion);
        }
        rd_list.list.offer(cost, (prediction, bits));
        cost
    }

    /// Gives the analyser one plane's residual, unless it still has that, and returns its cost uncoded.
    #[inline]
    pub fn subtract(&mut self, area: &Area, prediction: Prediction, part: usize) -> f32 {
        if let Prediction::Inter { motion, .. } = prediction
            && let Some(uncoded) = self.analyser.recall(motion)
        {
            return uncoded;
        }
        self.predict(area, prediction, part);
        self.analyser.subtract(part, &self.reconstructor.block)
    }

    /// The same, with the bits that signal it still to be counted.
    pub fn offer_with_rate(
        &mut self,
        ctx: &BlockContext,
        prediction: Prediction,
        rd_list: &mut CandidateList,
    ) -> f32 {
        let (syntax, reconstructed) = self.recon.split();
        let bits = Counter::measure(rd_list.model, |counter| {
            if let Prediction::Palette(place) = syntax.code_prediction(counter, ctx, prediction) {
                syntax.palettes[place as usize].code(counter, &reconstructed, &syntax.recent, &ctx.area);
            }
        });
        self.offer(ctx, (prediction, bits), rd_list)
    }
}
