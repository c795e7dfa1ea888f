//! Which predictions from the block's own frame are worth estimating.

use super::leaf::{Offer, Shortlist};
use super::search::Search;
use crate::dsp::intra::Mode;
use crate::dsp::moments::covariances;
use crate::entropy::coder::Counter;
use crate::format::adaptive::block::{Prediction, Tree};
use crate::format::adaptive::modes::{self, LumaModes, STEEPEST};
use crate::format::adaptive::syntax::Site;

/// Chroma that costs less than this as it is moved tries nothing else.
const GOOD_ENOUGH: f32 = 20.0;

impl Search<'_, '_> {
    /// Planar, flat, the survey's and the neighbours' directions, and then downhill from the best direction.
    pub fn offer_intra(&mut self, site: &Site, offers: &mut Shortlist<Offer>) {
        self.painter.gather(self.canvas, &site.area);
        let (budget, modes) = (self.budget, LumaModes::new(&site.area, site.neighbours));
        let surveyed =
            if self.has_motion() { modes.likely()[0] } else { self.survey.dominant_direction(&site.area) };
        let flag = Counter::measure(&self.writer.model, |counter| {
            self.canvas.syntax.code_is_inter(counter, site, false)
        });
        let mut costs = [None; Mode::COUNT];
        let mut cost = |mode: Mode| {
            *costs[usize::from(mode.number())].get_or_insert_with(|| {
                let bits = flag + Counter::measure(&self.writer.model, |counter| modes.code(counter, mode));
                self.offer(site, (Prediction::Intra(mode), bits), offers)
            })
        };
        let smooth = cost(Mode::PLANAR).min(cost(Mode::FLAT));
        if !budget.directions {
            return;
        }
        let spread = budget
            .direction_stride
            .into_iter()
            .flat_map(|stride| (stride - 1..64).step_by(stride).map(Mode::from_direction));
        let mut best = (cost(surveyed), surveyed);
        for mode in modes.likely()[..budget.likely].iter().copied().chain(spread) {
            best = if cost(mode) < best.0 { (cost(mode), mode) } else { best };
        }
        if best.0 > smooth + 1.5 * smooth.sqrt() {
            return;
        }
        for places in [2, 1] {
            loop {
                let centre = best.1;
                for mode in [centre.turned(-places), centre.turned(places)] {
                    best = if cost(mode) < best.0 { (cost(mode), mode) } else { best };
                }
                if best.1 == centre {
                    break;
                }
            }
        }
    }

    /// What was chosen for this area before, and what its present neighbours make cheapest.
    pub fn offer_again(&mut self, site: &Site, chosen: Prediction, offers: &mut Shortlist<Offer>) {
        self.painter.gather(self.canvas, &site.area);
        self.offer_named(site, chosen, offers);
        if self.canvas.syntax.tree == Tree::Luma && self.budget.directions {
            let [first, second, ..] = LumaModes::new(&site.area, site.neighbours).likely();
            for other in [first, second].map(Prediction::Intra).into_iter().filter(|&other| other != chosen) {
                self.offer_named(site, other, offers);
            }
        }
    }

    pub fn offer_chroma(&mut self, site: &Site, offers: &mut Shortlist<Offer>) {
        let moves = !self.moved[0].is_empty();
        if moves && self.offer_named(site, Prediction::Moved, offers) < GOOD_ENOUGH {
            return;
        }
        self.painter.gather(self.canvas, &site.area);
        let count = match self.budget.thorough_chroma {
            true => 7,
            false if moves && site.luma.is_inter() => 1,
            false => 3,
        };
        for prediction in modes::chroma_choices(site.luma)
            .into_iter()
            .take(count)
            .skip(if self.budget.from_luma { 0 } else { 2 })
        {
            let scaled = matches!(prediction, Prediction::ScaledLuma(_));
            let prediction = if scaled {
                Prediction::ScaledLuma([0, 1].map(|part| self.best_scale(site, part)))
            } else {
                prediction
            };
            self.offer_named(site, prediction, offers);
        }
    }

    fn offer_named(&mut self, site: &Site, prediction: Prediction, offers: &mut Shortlist<Offer>) -> f32 {
        let bits = Counter::measure(&self.writer.model, |counter| {
            self.canvas.syntax.code_prediction(counter, site, prediction)
        });
        self.offer(site, (prediction, bits), offers)
    }

    /// The least-squares scale of luma for a chroma plane, in sixteenths. The residual's first
    /// coefficient can move the whole block, so both are taken about their own means.
    fn best_scale(&self, site: &Site, part: usize) -> i8 {
        let (area, stride) = (&site.area, self.canvas.stride);
        let luma = (&self.canvas.luma[area.y * stride + area.x..], stride);
        let [covariance, variance] =
            covariances(self.canvas.frame.tools.cpu, area.width, self.analyser.source(part), luma);
        // Scales cost bits, so a doubtful one is drawn towards zero.
        let doubt = 16.0 / self.analyser.price.distortion;
        let steepest = STEEPEST as f32;
        libm::roundf(16.0 * covariance / (variance + doubt)).clamp(-steepest, steepest) as i8
    }
}
