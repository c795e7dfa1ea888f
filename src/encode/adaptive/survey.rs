//! A quick look at every way to split a unit, before any is really coded.
//!
//! The survey predicts from the source instead of from decoded samples. A rectangle then has one
//! cost however it is reached, and the best tree follows by dynamic programming.

use super::search::Search;
use crate::dsp::intra::Mode;
use crate::dsp::moments::{Gradients, gradients};
use crate::format::adaptive::area::{Area, CELL, Split, UNIT};
use crate::format::adaptive::block::{Prediction, Tree};
use crate::tuning::tune;

const CELLS: usize = UNIT / CELL;

/// What is known of a rectangle as one block.
#[derive(Clone, Copy)]
struct Leaf {
    cost: f32,
    /// No coefficient stands out, so smaller blocks have nothing to gain.
    quiet: bool,
    direction: Mode,
}

#[derive(Clone, Copy, Default)]
struct Entry {
    /// The unit that the rest belongs to, counted from one.
    unit: u32,
    leaf: Option<Leaf>,
    /// The cost of its best tree, by its number of halvings.
    trees: [Option<f32>; 4],
}

pub(super) struct Survey {
    unit: u32,
    /// Each side and position in a unit has a number below `2 * CELLS`.
    entries: Vec<Entry>,
    gradients: Box<Gradients>,
}

impl Default for Survey {
    fn default() -> Self {
        Self { unit: 0, entries: vec![Entry::default(); 4 * CELLS * CELLS], gradients: Box::default() }
    }
}

impl Survey {
    #[inline]
    fn entry(&mut self, area: &Area) -> &mut Entry {
        let number = |start: usize, side: usize| (UNIT + start % UNIT) >> side.trailing_zeros();
        let entry = &mut self.entries[number(area.y, area.height) * 2 * CELLS + number(area.x, area.width)];
        if entry.unit != self.unit {
            *entry = Entry { unit: self.unit, ..Entry::default() };
        }
        entry
    }

    /// The direction in which an area's luma changes least: across its gradients' main axis.
    pub fn dominant_direction(&self, area: &Area) -> Mode {
        let (left, top) = (area.x % UNIT / CELL, area.y % UNIT / CELL);
        let [xx, xy, yy] = self.gradients.each_ref().map(|sums| {
            let rows =
                sums[top..][..area.height / CELL].iter().flat_map(|row| &row[left..][..area.width / CELL]);
            rows.map(|&sum| i64::from(sum)).sum::<i64>() as f32
        });
        let lead = (xx - yy).abs();
        let slope = 64.0 * xy / (lead + (lead * lead + 4.0 * xy * xy).sqrt() + 1.0);
        // Directions are 1, then 2, then 3 32nds apart.
        let size = slope.abs();
        let places = (size.min(2.0 + size / 2.0).min(5.34 + size / 3.0) + 0.5) as isize
            * if slope < 0.0 { -1 } else { 1 };
        if xx >= yy { Mode::VERTICAL.turned(places) } else { Mode::HORIZONTAL.turned(-places) }
    }

    /// The best direction that the survey found for an area.
    pub fn direction(&mut self, area: &Area) -> Mode {
        let found = self.entry(area).leaf.map(|leaf| leaf.direction);
        found.unwrap_or_else(|| self.dominant_direction(area))
    }
}

impl Search<'_, '_> {
    pub fn start_survey(&mut self, unit: &Area) {
        self.survey.unit += 1;
        if self.canvas.syntax.tree == Tree::Luma {
            let source = (&self.source[0][unit.y * self.canvas.stride + unit.x..], self.canvas.stride);
            gradients(self.canvas.frame.tools.cpu, source, &mut self.survey.gradients);
        }
    }

    /// Which splits of an area are near enough to the best to be really tried.
    pub fn surveyed_splits(&mut self, area: &Area) -> [bool; 4] {
        if self.canvas.syntax.grid.partition.choices(area).forced().is_some() {
            return [true; 4];
        }
        let costs = self.split_costs(area);
        let best = costs.into_iter().fold(f32::INFINITY, f32::min);
        costs.map(|cost| cost <= best + self.budget.doubt * best.sqrt())
    }

    fn tree_cost(&mut self, area: &Area) -> f32 {
        if let Some(cost) = self.survey.entry(area).trees[usize::from(area.halvings)] {
            return cost;
        }
        let cost = self.split_costs(area).into_iter().fold(f32::INFINITY, f32::min);
        *self.survey.entry(area).trees[usize::from(area.halvings)].insert(cost)
    }

    /// Infinite for a split that is not allowed or not worth a look.
    fn split_costs(&mut self, area: &Area) -> [f32; 4] {
        let partition = self.canvas.syntax.grid.partition;
        let (choices, mut costs) = (partition.choices(area), [f32::INFINITY; 4]);
        if choices.allow(Split::None) {
            let leaf = self.leaf(area);
            costs[0] = leaf.cost;
            if leaf.quiet {
                return costs;
            }
        }
        for split in Split::ALL.into_iter().skip(1).filter(|&split| choices.allow(split)) {
            let (whole, quarters) = (costs[0], costs[1]);
            if quarters.is_finite() && (whole - quarters).abs() > self.budget.halving_doubt * whole.sqrt() {
                break;
            }
            costs[split as usize] = tune!(SPLITB, 1.5)
                + partition.parts(area, split).map(|part| self.tree_cost(&part)).sum::<f32>();
        }
        costs
    }

    fn leaf(&mut self, area: &Area) -> Leaf {
        if let Some(leaf) = self.survey.entry(area).leaf {
            return leaf;
        }
        self.load(area);
        self.painter.predictor.gather(
            self.source,
            self.canvas.stride,
            &self.canvas.syntax.grid.partition,
            area,
        );
        let leaf =
            if self.canvas.syntax.tree == Tree::Luma { self.luma_leaf(area) } else { self.chroma_leaf(area) };
        *self.survey.entry(area).leaf.insert(leaf)
    }

    fn luma_leaf(&mut self, area: &Area) -> Leaf {
        let direction = self.survey.dominant_direction(area);
        let (planar, quiet) = self.survey_prediction(area, Prediction::Intra(Mode::PLANAR));
        let cost = planar + tune!(PLANARB, 5.5);
        if quiet {
            return Leaf { cost, quiet, direction };
        }
        let (mut directional, quiet) = self.survey_prediction(area, Prediction::Intra(direction));
        let mut direction = direction;
        if tune!(SREF, 0.0) > 0.0 && directional < planar {
            let centre = direction;
            for turn in [-1, 1] {
                let cost = self.survey_prediction(area, Prediction::Intra(centre.turned(turn))).0;
                if cost < directional {
                    directional = cost;
                    direction = centre.turned(turn);
                }
            }
        }
        Leaf { cost: cost.min(directional + tune!(DIRB, 12.0)), quiet, direction }
    }

    fn chroma_leaf(&mut self, area: &Area) -> Leaf {
        let luma = self.canvas.syntax.site(area).luma;
        let own = Prediction::Intra(luma.mode().unwrap_or(Mode::PLANAR));
        let predictions: &[Prediction] = match (self.moved[0].is_empty(), luma.is_inter()) {
            (true, _) => &[Prediction::FittedLuma, own],
            (false, true) => &[Prediction::Moved],
            (false, false) => &[Prediction::Moved, Prediction::FittedLuma],
        };
        let mut leaf = Leaf { cost: f32::INFINITY, quiet: false, direction: Mode::PLANAR };
        for &prediction in predictions {
            let (cost, quiet) = self.survey_prediction(area, prediction);
            let bits = if prediction == Prediction::Moved { tune!(MOVEDB, 1.0) } else { tune!(CHROMAB, 5.7) };
            (leaf.cost, leaf.quiet) = (leaf.cost.min(cost + bits), quiet);
            if quiet {
                break;
            }
        }
        leaf
    }

    /// The estimated cost of a prediction's residuals, and whether they are quiet.
    #[inline]
    fn survey_prediction(&mut self, area: &Area, prediction: Prediction) -> (f32, bool) {
        let (mut cost, mut quiet) = (0.0, true);
        for part in 0..self.parts() {
            self.predict(area, prediction, part);
            let uncoded = self.analyser.subtract(part, &self.painter.block);
            if uncoded < tune!(QUIETE, 10.0) {
                cost += uncoded * tune!(QG, 0.8);
            } else {
                cost += self.analyser.estimate([0; 2]);
                quiet = quiet && self.analyser.reach(tune!(QUIET, 1.2)) <= tune!(QUIETN, 1.0) as usize;
            }
        }
        (cost, quiet)
    }
}
