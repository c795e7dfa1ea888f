//! What every stage of the search of one tree in one band works with.

use std::ops::Deref;

use super::analyse::Analyser;
use super::frame::BandJob;
use super::importance::Importance;
use super::limits::SearchLimits;
use super::phases::Phases;
use super::price::{Price, Prices};
use super::run::AdaptiveEncoder;
use super::settings::Settings;
use super::shortlist::Shortlist;
use crate::decode::adaptive::band::Canvas;
use crate::decode::adaptive::paint::Painter;
use crate::dsp::block::Buffer;
use crate::entropy::coder::{Counter, Writer};
use crate::entropy::logistic::Model;
use crate::format::adaptive::area::Area;
use crate::format::adaptive::block::{Prediction, Source, Tree};
use crate::format::adaptive::syntax::Site;
use crate::format::adaptive::vector::{Motion, Vector};
use crate::picture::Plane;

/// A prediction, and the bits that name it.
pub(super) type Offer = (Prediction, f32);

/// What is fixed while a tree is searched.
pub(super) struct Invariants<'a> {
    pub settings: Settings,
    /// Laid out like the canvas's planes.
    pub source: [&'a [i16]; 2],
    /// In a predicted frame, the chroma planes as the luma's motion moves them.
    pub moved: [Vec<i16>; 2],
    /// If steps vary: the map, its row at the top of the canvas, and the prices.
    varied: Option<(&'a Importance, usize, Prices)>,
    pub usual_price: Price,
    pub band: &'a BandJob<'a>,
}

impl<'a> Invariants<'a> {
    /// The canvas starts at row `origin` of its tree in the band.
    pub fn new(band: &'a BandJob<'a>, canvas: &Canvas, origin: usize) -> Self {
        let (tree, settings) = (canvas.syntax.tree, band.settings);
        let moves = tree == Tree::Chroma && canvas.frame.references.is_some();
        let source =
            |part| band.source[tree.planes()].get(part).map_or(&[][..], |plane: &Plane| plane.at(0, origin));
        let prices = || Prices::new(canvas.step, settings.response(tree));
        Self {
            settings,
            source: [0, 1].map(source),
            moved: canvas.painted().planes.map(|plane| if moves { plane.to_vec() } else { Vec::new() }),
            varied: band.importance.get(tree as usize).map(|map| (map, origin, prices())),
            usual_price: Price::new(canvas.step, 1.0),
            band,
        }
    }
}

/// What decisions are priced by.
pub(super) enum Odds<'a> {
    /// Those of a stream, to which units are written as they are decided.
    Learning(&'a mut Writer),
    Fixed(&'a Model),
}

impl Deref for Odds<'_> {
    type Target = Model;

    #[inline(always)]
    fn deref(&self) -> &Model {
        match self {
            Self::Learning(writer) => &writer.model,
            Self::Fixed(model) => model,
        }
    }
}

/// The tree as far as it is decided, and room for trying one prediction.
pub(super) struct State<'a, 'b> {
    pub fixed: &'a Invariants<'a>,
    /// Those for the unit at hand.
    pub limits: SearchLimits,
    pub canvas: &'a mut Canvas<'b>,
    pub odds: Odds<'a>,
    pub painter: Painter<'b>,
    pub analyser: Analyser<'a>,
    /// Where blocks have motion of their own.
    pub phases: Option<(Phases, Box<Buffer<i16>>)>,
}

impl<'a, 'b> State<'a, 'b> {
    pub fn new(fixed: &'a Invariants<'a>, canvas: &'a mut Canvas<'b>, odds: Odds<'a>) -> Self {
        let AdaptiveEncoder { file, analysis, weighting, .. } = fixed.band.encoder;
        let analyser = Analyser::new(file, analysis, weighting.as_ref());
        let has_motion = !canvas.syntax.grid.motion.is_empty();
        let phases = has_motion.then(|| (Phases::new(canvas.frame.file.cpu), Buffer::new()));
        Self {
            phases,
            painter: Painter::new(canvas),
            limits: fixed.settings.limits,
            fixed,
            canvas,
            odds,
            analyser,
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
        if let (Some((phases, _)), Some(from)) = (&mut self.phases, &self.painter.compensator) {
            phases.centre(from.fetcher(), unit, vectors);
        }
    }

    /// Points the analyser at an area, which would like to keep `step`.
    #[inline]
    pub fn load(&mut self, area: &Area, step: Option<i8>) {
        let price = self.fixed.varied.as_ref().map_or(self.fixed.usual_price, |(map, origin, prices)| {
            prices.at(map.mean(&Area { y: origin + area.y, ..*area }), step)
        });
        self.analyser.load(self.fixed.source, self.canvas.stride, area, price);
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
        let (Some((phases, second)), Some(from)) = (&mut self.phases, &mut self.painter.compensator) else {
            return;
        };
        let block = &mut self.painter.block.0[..area.samples()];
        if motion.is_warped() {
            from.predict(0, area, motion, block);
        } else {
            phases.predict(from.fetcher(), area, motion, block, &mut second.0);
        }
    }

    /// Puts a prediction on the shortlist at its estimated cost, and returns that.
    #[inline]
    pub fn offer(&mut self, site: &Site, (prediction, bits): Offer, offers: &mut Shortlist<Offer>) -> f32 {
        let mut cost = bits;
        for part in 0..self.parts() {
            self.predict(&site.area, prediction, part);
            cost += match prediction.source() {
                Source::Copy | Source::Palette => self.analyser.estimate_exact(part, &self.painter.block),
                _ => self.analyser.estimate_prediction(part, &self.painter.block),
            };
        }
        if let Prediction::Inter { motion, .. } = prediction {
            self.analyser.remember(motion);
        }
        offers.offer(cost, (prediction, bits));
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
    pub fn offer_named(&mut self, site: &Site, prediction: Prediction, offers: &mut Shortlist<Offer>) -> f32 {
        let syntax = &self.canvas.syntax;
        let bits = Counter::measure(&self.odds, |counter| {
            if let Prediction::Palette(place) = syntax.code_prediction(counter, site, prediction) {
                syntax.palettes[place as usize].code(
                    counter,
                    &self.canvas.painted(),
                    &syntax.recent,
                    &site.area,
                );
            }
        });
        self.offer(site, (prediction, bits), offers)
    }
}
