//! Deciding one block: its predictions are estimated, and the most promising really coded.

use super::analyse::NEGLIGIBLE;
use super::intra;
use super::motion::MotionSearch;
use super::screen;
use super::shortlist::Shortlist;
use super::state::{Offers, State};
use super::survey::Survey;
use super::transforms;
use super::trellis::{Trellis, saving};
use crate::decode::adaptive::residual::Synthesiser;
use crate::entropy::coder::Counter;
use crate::entropy::logistic::Model;
use crate::format::adaptive::block::{Block, Coefficient, Plan, Prediction, PredictionKind, Residual, Tree};
use crate::format::adaptive::syntax::Site;

/// So many levels that the trellis keeps always pay for their flags.
const SURELY_CODED: usize = 3;

/// Working room for deciding blocks.
pub(super) struct BlockSearch {
    pub trellis: Trellis,
    motion: MotionSearch,
    synthesiser: Synthesiser,
    /// The coefficients of the last trial.
    latest: Vec<Coefficient>,
    /// For the prediction on trial, by plane.
    planes: [Vec<Coefficient>; 2],
    best: [Vec<Coefficient>; 2],
}

impl BlockSearch {
    pub fn new(state: &State) -> Self {
        let (motion, latest, planes, best) = Default::default();
        Self {
            trellis: Trellis::new(state.canvas.frame.file.cpu, state.settings),
            motion,
            synthesiser: Synthesiser::new(),
            latest,
            planes,
            best,
        }
    }

    /// Adds the best block for a site to the plan, unpainted, and returns its cost.
    pub fn decide(
        &mut self,
        state: &mut State,
        model: &Model,
        survey: &mut Survey,
        site: &Site,
        plan: &mut Plan,
    ) -> f32 {
        state.load(&site.area, Some(site.step));
        let mut offers = Offers { model, list: Shortlist::new() };
        let chosen = survey
            .chosen(&site.area)
            .filter(|chosen| !state.has_motion() && chosen.source() == PredictionKind::Near);
        let is_trusted = state.limits.skips_rdo;
        match state.canvas.syntax.tree {
            _ if is_trusted && let Some(prediction) = survey.prediction(&site.area) => {
                // Nothing is compared with it, so its name need not be counted.
                state.painter.gather(state.canvas, &site.area);
                offers.list.offer(0.0, (prediction, 0.0));
            }
            _ if let Some(chosen) = chosen => intra::offer_again(state, site, chosen, &mut offers),
            Tree::Luma if state.has_motion() => self.motion.offer_inter(state, site, &mut offers),
            Tree::Luma => {
                intra::offer_luma(state, site, Some(survey.dominant_direction(&site.area)), &mut offers)
            }
            Tree::Chroma => intra::offer_chroma(state, site, &mut offers),
        }
        if state.is_screen_content {
            screen::offer(state, &survey.sketch, site, &mut offers);
        }
        let (mut best, mut block) = (f32::INFINITY, Block::default());
        for (prediction, bits) in offers.list.leaders(
            if chosen.is_some() && !state.is_screen_content { 1 } else { state.limits.rdo_modes },
            state.limits.mode_tolerance,
        ) {
            let (cost, trial) = self.try_prediction(state, model, site, prediction);
            if bits + cost < best {
                (best, block) = (bits + cost, trial);
                std::mem::swap(&mut self.best, &mut self.planes);
            }
        }
        *survey.chosen(&site.area) = Some(block.prediction);
        plan.blocks.push(block);
        self.best.iter().for_each(|coded| plan.coefficients.extend(coded));
        best
    }

    /// The best block with a prediction, and the cost of all but naming that.
    fn try_prediction(
        &mut self,
        state: &mut State,
        model: &Model,
        site: &Site,
        prediction: Prediction,
    ) -> (f32, Block) {
        let (mut cost, mut block) = (0.0, Block { area: site.area, prediction, ..Block::default() });
        self.planes.iter_mut().for_each(Vec::clear);
        for part in 0..state.parts() {
            let (part_cost, residual) = self.try_residual(state, model, site, &prediction, part);
            cost += part_cost;
            block.residuals[part] = residual;
        }
        let (coded, step) = (block.count() > 0, state.analyser.price.step);
        cost += Counter::measure(model, |counter| {
            block.step = state.canvas.syntax.code_step(counter, site, coded, step)
        });
        (cost, block)
    }

    /// The best residual for a prediction of a plane, and its cost.
    fn try_residual(
        &mut self,
        state: &mut State,
        model: &Model,
        site: &Site,
        prediction: &Prediction,
        part: usize,
    ) -> (f32, Residual) {
        let uncoded = state.subtract(&site.area, *prediction, part);
        let choices = transforms::shortlist(state, model, site, prediction, uncoded);
        let syntax = &state.canvas.syntax;
        let (earlier, own) = self.planes.split_at_mut(part);
        let residual_site =
            syntax.residual_site(site, prediction, part, earlier.first().map_or(&[], Vec::as_slice));
        let flag = |coded: bool| {
            Counter::measure(model, |counter| {
                syntax.code_is_coded(counter, site, prediction, &residual_site, coded)
            })
        };
        let vision = state.settings.vision.as_ref();
        let texture = vision.map_or(0.0, |vision| vision.texture);
        // No other split, prediction or transform is tried, so its cost matters only against coding nothing.
        let is_unrivalled = state.limits.skips_rdo && !state.has_motion();
        let mut best = (uncoded + flag(false), Residual::default());
        for choice in choices
            .leaders(state.limits.rdo_transforms, state.limits.transform_tolerance)
            .filter(|_| uncoded > NEGLIGIBLE)
        {
            let coded = &mut self.latest;
            state.analyser.choose(choice);
            let estimate = self.trellis.quantise(model, &state.analyser, &residual_site, coded);
            let Some(last) = coded.first() else { continue };
            let residual = Residual { count: coded.len() as u16, ..choice };
            if is_unrivalled && coded.len() >= SURELY_CODED {
                std::mem::swap(coded, &mut own[0]);
                return (0.0, residual);
            }
            let naming = Counter::measure(model, |counter| {
                syntax.code_transform(counter, &site.area, prediction, last.index as usize, choice)
            });
            let bits = if state.limits.exact_rate {
                self.trellis.count(model, &residual_site, coded)
            } else {
                estimate
            };
            let saved = saving(&state.analyser, &site.area, coded, texture);
            // A row that is no cosine mixes frequencies, and its error shows at those below its own too.
            // Judged by its own weights, such a matrix would seem better than it is.
            let rest = if vision.is_some() && choice.matrices != [0; 2] {
                let bonus = saved - saving(&state.analyser, &site.area, coded, 0.0);
                let (area, step, plane) =
                    (site.area, state.analyser.price.step, syntax.tree.planes().start + part);
                let block = Block { area, prediction: *prediction, step, residuals: [residual; 2] };
                let rebuilt = self.synthesiser.residual(
                    state.canvas.frame.file,
                    &block,
                    plane,
                    state.canvas.step,
                    coded,
                );
                f64::from(state.analyser.error(rebuilt) + bits) - bonus
            } else {
                f64::from(uncoded + bits) - saved
            };
            let cost = flag(true) + naming + rest as f32;
            if cost < best.0 {
                best = (cost, residual);
                std::mem::swap(coded, &mut own[0]);
            }
        }
        best
    }
}
