//! Mode decision for one block: its predictions are estimated, and the best go on to full RDO.

use super::analyse::NEGLIGIBLE;
use super::intra;
use super::motion::MotionSearch;
use super::pre_analysis::PreAnalysis;
use super::screen::work;
use super::shortlist::Shortlist;
use super::signalling::best_motion;
use super::state::{Candidate, CandidateList, State};
use super::strokes::Strokes;
use super::transforms;
use super::trellis::{Trellis, saving};
use crate::decode::adaptive::residual::Synthesiser;
use crate::entropy::coder::Counter;
use crate::entropy::logistic::Model;
use crate::format::adaptive::block::{Block, Coefficient, Plan, Prediction, PredictionKind, Residual, Tree};
use crate::format::adaptive::syntax::BlockContext;

/// So many levels that the trellis keeps always pay for their flags.
const SURELY_CODED: usize = 3;

/// Scratch memory for deciding blocks.
pub(super) struct BlockSearch {
    pub trellis: Trellis,
    /// Whether the last block is screen content that an earlier frame showed just so, which ends its search.
    pub is_unchanged: bool,
    /// Whether its most promising prediction would have changed a stroke.
    pub is_vetoed: bool,
    motion: MotionSearch,
    synthesiser: Synthesiser,
    strokes: Strokes,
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
            trellis: Trellis::new(state.recon.frame.file.cpu, state.settings),
            is_unchanged: false,
            is_vetoed: false,
            motion,
            synthesiser: Synthesiser::new(),
            strokes: Strokes::new(),
            latest,
            planes,
            best,
        }
    }

    /// Adds the best block to the plan, without reconstructing it, and returns its cost.
    pub fn decide(
        &mut self,
        state: &mut State,
        model: &Model,
        pre_analysis: &mut PreAnalysis,
        ctx: &BlockContext,
        plan: &mut Plan,
    ) -> f32 {
        state.load(&ctx.area, Some(ctx.step));
        let mut rd_list = CandidateList { model, list: Shortlist::new() };
        let chosen = pre_analysis
            .chosen(&ctx.area)
            .filter(|chosen| !state.has_motion() && chosen.kind() == PredictionKind::Intra);
        let is_trusted = state.limits.skips_rdo;
        match state.recon.syntax.tree {
            _ if is_trusted && let Some(prediction) = pre_analysis.prediction(&ctx.area) => {
                // Nothing is compared with it, so the mode's bits need not be counted.
                state.reconstructor.gather(state.recon, &ctx.area);
                rd_list.list.offer(0.0, (prediction, 0.0));
            }
            _ if let Some(chosen) = chosen => intra::offer_again(state, ctx, chosen, &mut rd_list),
            Tree::Luma if state.has_motion() => self.motion.offer_inter(state, ctx, &mut rd_list),
            Tree::Luma => {
                intra::offer_luma(state, ctx, Some(pre_analysis.dominant_direction(&ctx.area)), &mut rd_list)
            }
            Tree::Chroma => intra::offer_chroma(state, ctx, &mut rd_list),
        }
        self.is_unchanged = state.has_motion()
            && best_motion(&rd_list)
                .is_some_and(|(_, motion)| self.strokes.is_unchanged(state, &ctx.area, motion));
        if state.is_screen_content && !self.is_unchanged {
            let before = pre_analysis.chosen(&ctx.area).map(|chosen| chosen.kind());
            pre_analysis.screen.offer(state, ctx, before, &mut rd_list);
        }
        let count = if chosen.is_some() && !state.is_screen_content { 1 } else { state.limits.rdo_modes };
        let mut winner = (f32::INFINITY, Block::default());
        let leaders = rd_list.list.leaders(count, state.limits.mode_tolerance);
        let (mut tried, mut is_vetoed) = (0, false);
        for candidate in leaders {
            self.offer(state, model, ctx, candidate, &mut winner);
            (tried, is_vetoed) = (tried + 1, is_vetoed || winner.0.is_infinite());
        }
        self.is_vetoed = is_vetoed;
        // Those that would change a stroke have no cost. A block that is predicted from its edges always has one.
        if winner.0.is_infinite() {
            let mut intra_list = CandidateList { model, list: Shortlist::new() };
            match state.recon.syntax.tree {
                Tree::Luma => intra::offer_luma(state, ctx, None, &mut intra_list),
                Tree::Chroma => {
                    state.reconstructor.gather(state.recon, &ctx.area);
                    state.offer_with_rate(ctx, Prediction::Cclm, &mut intra_list);
                }
            }
            for candidate in rd_list.list.first(usize::MAX).skip(tried).chain(intra_list.list.first(1)) {
                self.offer(state, model, ctx, candidate, &mut winner);
            }
        }
        let (best, block) = winner;
        *pre_analysis.chosen(&ctx.area) = Some(block.prediction);
        plan.blocks.push(block);
        self.best.iter().for_each(|coded| plan.coefficients.extend(coded));
        best
    }

    /// Runs RDO on a candidate, which may take the place of the `winner`.
    fn offer(
        &mut self,
        state: &mut State,
        model: &Model,
        ctx: &BlockContext,
        (prediction, bits): Candidate,
        winner: &mut (f32, Block),
    ) {
        let (cost, trial) = self.try_prediction(state, model, ctx, prediction);
        if bits + cost < winner.0 {
            *winner = (bits + cost, trial);
            std::mem::swap(&mut self.best, &mut self.planes);
        }
    }

    /// The best block with a prediction, and its cost without the bits of that mode.
    fn try_prediction(
        &mut self,
        state: &mut State,
        model: &Model,
        ctx: &BlockContext,
        prediction: Prediction,
    ) -> (f32, Block) {
        let (mut cost, mut block) = (0.0, Block { area: ctx.area, prediction, ..Block::default() });
        self.planes.iter_mut().for_each(Vec::clear);
        for part in 0..state.parts() {
            let (part_cost, residual) = self.try_residual(state, model, ctx, &prediction, part);
            cost += part_cost;
            block.residuals[part] = residual;
        }
        let (coded, step) = (block.count() > 0, state.analyser.lambda.step);
        cost += Counter::measure(model, |counter| {
            block.step = state.recon.syntax.code_step(counter, ctx, coded, step)
        });
        (cost, block)
    }

    /// The best residual for a prediction of a plane, and its cost.
    fn try_residual(
        &mut self,
        state: &mut State,
        model: &Model,
        ctx: &BlockContext,
        prediction: &Prediction,
        part: usize,
    ) -> (f32, Residual) {
        let uncoded = state.subtract(&ctx.area, *prediction, part);
        state.spend(work::TRIAL + work::TRIAL_SAMPLE * ctx.area.samples());
        self.strokes.find(state, &ctx.area, *prediction, part);
        let choices = transforms::shortlist(state, model, ctx, prediction, uncoded);
        let syntax = &state.recon.syntax;
        let (earlier, own) = self.planes.split_at_mut(part);
        let residual_ctx =
            syntax.residual_ctx(ctx, prediction, part, earlier.first().map_or(&[], Vec::as_slice));
        let flag = |coded: bool| {
            Counter::measure(model, |counter| {
                syntax.code_is_coded(counter, ctx, prediction, &residual_ctx, coded)
            })
        };
        let vision = state.settings.vision.as_ref();
        let texture = vision.map_or(0.0, |vision| vision.texture);
        // No other split, prediction or transform is tried, so its cost matters only against coding nothing.
        let is_unrivalled = state.limits.skips_rdo && !state.has_motion() && self.strokes.is_empty();
        let mut best = (
            if self.strokes.mislead(None) { f32::INFINITY } else { uncoded + flag(false) },
            Residual::default(),
        );
        for choice in choices
            .leaders(state.limits.rdo_transforms, state.limits.transform_tolerance)
            .filter(|_| uncoded > NEGLIGIBLE)
        {
            let coded = &mut self.latest;
            state.analyser.choose(choice);
            let estimate = self.trellis.quantise(model, &state.analyser, &residual_ctx, coded);
            state.spend(work::LEVEL * coded.first().map_or(0, |last| last.index as usize));
            let Some(last) = coded.first() else { continue };
            let residual = Residual { count: coded.len() as u16, ..choice };
            if is_unrivalled && coded.len() >= SURELY_CODED {
                std::mem::swap(coded, &mut own[0]);
                return (0.0, residual);
            }
            let signalling = Counter::measure(model, |counter| {
                syntax.code_transform(counter, &ctx.area, prediction, last.index as usize, choice)
            });
            let bits = if state.limits.exact_rate {
                self.trellis.count(model, &residual_ctx, coded)
            } else {
                estimate
            };
            let saved = saving(&state.analyser, &ctx.area, coded, texture);
            let (area, step, plane) =
                (ctx.area, state.analyser.lambda.step, syntax.tree.planes().start + part);
            let (file, block) = (
                state.recon.frame.file,
                Block { area, prediction: *prediction, step, residuals: [residual; 2] },
            );
            let step = state.recon.step;
            if !self.strokes.is_empty()
                && self.strokes.mislead(Some(self.synthesiser.residual(file, &block, plane, step, coded)))
            {
                continue;
            }
            // A row that is no cosine mixes frequencies, and its error shows at those below its own too.
            // Judged by its own weights, such a matrix would seem better than it is.
            let rest = if vision.is_some() && choice.matrices != [0; 2] {
                let bonus = saved - saving(&state.analyser, &ctx.area, coded, 0.0);
                let rebuilt = self.synthesiser.residual(file, &block, plane, step, coded);
                f64::from(state.analyser.error(rebuilt) + bits) - bonus
            } else {
                f64::from(uncoded + bits) - saved
            };
            let cost = flag(true) + signalling + rest as f32;
            if cost < best.0 {
                best = (cost, residual);
                std::mem::swap(coded, &mut own[0]);
            }
        }
        best
    }
}
