//! What every stage of the search of one tree works on: the reconstruction so far, and scratch memory.

use super::analyse::Analyser;
use super::context::{FileContext, TreeContext};
use super::phases::Phases;
use super::shortlist::Shortlist;
use crate::decode::adaptive::band::Canvas;
use crate::decode::adaptive::paint::Painter;
use crate::dsp::block;
use crate::encode::policy::{FrameSettings, SearchLimits};
use crate::entropy::coder::Counter;
use crate::entropy::logistic::Model;
use crate::format::adaptive::area::Area;
use crate::format::adaptive::block::{Prediction, PredictionKind};
use crate::format::adaptive::syntax::Site;
use crate::format::adaptive::vector::{Motion, Vector};

/// A prediction, and the bits that name it.
pub(super) type Offer = (Prediction, f32);

/// The cheapest predictions of one block so far, and the probabilities that their bits are counted by.
pub(super) struct Offers<'a> {
    pub model: &'a Model,
    pub list: Shortlist<Offer>,
}

pub(super) struct State<'a, 'b> {
    // Settings. The limits are those for the unit at hand, which may look like screen content.
    pub settings: &'a FrameSettings,
    pub limits: SearchLimits,
    pub is_screen_content: bool,

    pub fixed: &'a TreeContext<'a>,
    /// The tree as far as it is decided.
    pub canvas: &'a mut Canvas<'b>,

    // Scratch memory, for trying one prediction. There are phases where blocks have motion of their own.
    pub painter: Painter<'b>,
    pub analyser: Analyser<'a>,
    pub phases: Option<Phases>,
}

impl<'a, 'b> State<'a, 'b> {
    pub fn new(fixed: &'a TreeContext<'a>, canvas: &'a mut Canvas<'b>) -> Self {
        let (FileContext { file, analysis, weighting }, settings) = (fixed.band.file, fixed.band.settings);
        Self {
            settings,
            limits: settings.limits,
            is_screen_content: false,
            fixed,
            painter: Painter::new(canvas),
            analyser: Analyser::new(file, analysis, weighting.as_ref()),
            phases: (!canvas.syntax.grid.motion.is_empty()).then(|| Phases::new(file.cpu)),
            canvas,
        }
    }

    /// Whether blocks have motion of their own. Their costs then hang on their neighbours' choices,
    /// which a survey cannot know.
    pub fn has_motion(&self) -> bool {
        self.phases.is_some()
    }

    #[inline]
    pub fn parts(&self) -> usize {
        self.canvas.syntax.tree.planes().len()
    }

    /// About where an area is in each reference.
    #[inline]
    pub fn foreseen(&self, area: &Area) -> [Vector; 2] {
        let [past, future] =
            self.fixed.band.flows.each_ref().map(|flow| Some(flow.as_ref()?.at(self.canvas.top, area)));
        [past.unwrap_or_default(), future.or(past).unwrap_or_default()]
    }

    /// Moves to a unit.
    pub fn start(&mut self, unit: &Area) {
        let vectors = self.foreseen(unit);
        if let (Some(phases), Some(from)) = (&mut self.phases, &self.painter.compensator) {
            phases.centre(from.fetcher(), unit, vectors);
        }
    }

    /// Points the analyser at an area, which would like to keep `step`.
    #[inline]
    pub fn load(&mut self, area: &Area, step: Option<i8>) {
        self.analyser.load(self.fixed.source, self.canvas.stride, area, self.fixed.price(area, step));
    }

    /// Predicts one plane of the analyser's area into the painter's block.
    #[inline]
    pub fn predict(&mut self, area: &Area, prediction: Prediction, part: usize) {
        match (prediction, &self.painter.compensator) {
            (Prediction::Inter { motion, .. }, Some(from)) if !from.refines(motion) => {
                self.predict_roughly(area, motion)
            }
            _ => self.painter.predict(self.canvas, &self.fixed.moved[part], area, prediction, part),
        }
    }

    /// The same for luma with a motion, but optical flow may be left out.
    #[inline]
    pub fn predict_roughly(&mut self, area: &Area, motion: Motion) {
        let (Some(phases), Some(from)) = (&mut self.phases, &mut self.painter.compensator) else {
            return;
        };
        let block = &mut self.painter.block.0[..area.samples()];
        if motion.is_warped() {
            from.predict(0, area, motion, block);
        } else {
            from.predict_with(motion, block, |from, list, vector, to| {
                block::copy(
                    area.width,
                    area.height,
                    phases.moved(from, list, area, vector),
                    (to, area.width),
                );
            });
        }
    }

    /// Puts a prediction on the shortlist at its estimated cost, and returns that.
    #[inline]
    pub fn offer(&mut self, site: &Site, (prediction, bits): Offer, offers: &mut Offers) -> f32 {
        let mut cost = bits;
        for part in 0..self.parts() {
            self.predict(&site.area, prediction, part);
            cost += match prediction.source() {
                PredictionKind::Copy | PredictionKind::Palette => {
                    self.analyser.estimate_exact(part, &self.painter.block)
                }
                _ => self.analyser.estimate_prediction(part, &self.painter.block),
            };
        }
        if let Prediction::Inter { motion, .. } = prediction {
            self.analyser.remember(motion);
        }
        offers.list.offer(cost, (prediction, bits));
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
        self.analyser.subtract(part, &self.painter.block)
    }

    /// The same, with the bits that name it still to be counted.
    pub fn offer_named(&mut self, site: &Site, prediction: Prediction, offers: &mut Offers) -> f32 {
        let (syntax, painted) = self.canvas.parted();
        let bits = Counter::measure(offers.model, |counter| {
            if let Prediction::Palette(place) = syntax.code_prediction(counter, site, prediction) {
                syntax.palettes[place as usize].code(counter, &painted, &syntax.recent, &site.area);
            }
        });
        self.offer(site, (prediction, bits), offers)
    }
}
