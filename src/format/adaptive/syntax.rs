//! A unit's tree, from its splits down to its residuals. The same functions read, write and count.

use super::area::{Area, SIDES, Split, side_class};
use super::block::{Block, Coefficient, Mark, Plan, Prediction, Tree};
use super::contexts as context;
use super::grid::{Cell, Grid};
use super::modes::{self, LumaModes};
use super::motion::{self, Motion, Timing};
use super::residual::{self, Neighbourhood, Setting};
use super::scan;
use crate::dsp::intra::Mode;
use crate::entropy::logistic::Coder;

/// A block's step is at most this many quarter octaves from the frame's.
pub(crate) const STEP_RANGE: i32 = 12;

/// What the syntax of one tree in one band depends on.
pub(crate) struct Syntax<'a> {
    pub tree: Tree,
    pub grid: Grid,
    /// For chroma: the finished luma, and how many times chroma is halved across and down.
    pub luma: Option<(&'a Grid, (usize, usize))>,
    /// `None` in a key frame.
    pub timing: Option<Timing<'a>>,
    /// How many matrices there are for each side.
    pub members: [u8; SIDES],
    pub varied_steps: bool,
}

/// An area with the cells around it.
#[derive(Clone, Copy)]
pub(crate) struct Site {
    pub area: Area,
    /// To the left and above.
    pub neighbours: [Cell; 2],
    /// For chroma, the luma at the area's centre.
    pub luma: Cell,
    /// The step of a block that does not code one: its luma's, or that of its neighbours.
    pub step: i8,
}

impl Syntax<'_> {
    #[inline(always)]
    pub fn site(&self, area: &Area) -> Site {
        let luma = self.luma.map_or(Cell::default(), |(grid, shift)| {
            grid.cell((area.x + area.width / 2) << shift.0, (area.y + area.height / 2) << shift.1)
        });
        let neighbours = self.grid.neighbours(area);
        let step =
            if self.luma.is_some() { luma.step } else { neighbours[0].step.midpoint(neighbours[1].step) };
        Site { area: *area, neighbours, luma, step }
    }

    /// A whole unit. A reader fills the empty `plan`; a writer codes it.
    pub fn code_unit<C: Coder>(
        &mut self,
        coder: &mut C,
        unit: &Area,
        plan: &mut Plan,
        sums: &mut Neighbourhood,
    ) {
        self.code_area(coder, unit, plan, &mut Mark::default(), sums);
    }

    fn code_area<C: Coder>(
        &mut self,
        coder: &mut C,
        area: &Area,
        plan: &mut Plan,
        at: &mut Mark,
        sums: &mut Neighbourhood,
    ) {
        let site = self.site(area);
        let split = self.code_split(coder, &site, plan.splits.get(at.splits).copied().unwrap_or_default());
        at.splits += 1;
        if split != Split::None {
            return self
                .grid
                .partition
                .parts(area, split)
                .for_each(|part| self.code_area(coder, &part, plan, at, sums));
        }
        let mut block =
            plan.blocks.get(at.blocks).copied().unwrap_or(Block { area: *area, ..Block::default() });
        block.prediction = self.code_prediction(coder, &site, block.prediction);
        self.code_residuals(coder, &site, &mut block, &mut plan.coefficients, at.coefficients, sums);
        let lists =
            plan.coefficients[at.coefficients..][..block.count()].split_at(block.residuals[0].count.into());
        self.grid.record(&block, lists.into());
        if C::READS {
            plan.blocks.push(block);
        }
        at.blocks += 1;
        at.coefficients += block.count();
    }

    /// Split or not; then quarters or halves; then which halves.
    #[inline]
    pub fn code_split<C: Coder>(&self, coder: &mut C, site: &Site, split: Split) -> Split {
        let Site { area, neighbours: [left, above], luma, .. } = site;
        let choices = self.grid.partition.choices(area);
        if let Some(split) = choices.forced() {
            return split;
        }
        coder.element("partitions");
        let kind = 2 * usize::from(self.timing.is_some()) + self.tree as usize;
        let relative =
            |theirs: usize, ours: usize| (side_class(theirs) + 2).saturating_sub(side_class(ours)).min(4);
        let guide = match self.luma {
            Some((_, shift)) => [
                relative(luma.width(), area.width << shift.0),
                relative(luma.height(), area.height << shift.1),
            ],
            None => [left, above].map(|cell| usize::from(cell.density).div_ceil(6)),
        };
        let contexts = |question: usize| {
            let sides = [relative(left.height(), area.height), relative(above.width(), area.width)];
            [
                context::SPLIT_BY_SHAPE.at([kind, area.shape(), question]),
                context::SPLIT_BY_NEIGHBOURS.at([kind, sides[0], sides[1], question]),
                context::SPLIT_BY_DEPTH.at([
                    kind,
                    self.grid.partition.halvings.into(),
                    area.halvings.into(),
                    question,
                ]),
                context::SPLIT_BY_GUIDE.at([kind, guide[0], guide[1], question]),
            ]
        };
        if !coder.decision(contexts(0), split != Split::None) {
            return Split::None;
        }
        let (columns, rows) = (choices.allow(Split::Columns), choices.allow(Split::Rows));
        if choices.allow(Split::Quarters)
            && (!(columns || rows) || coder.decision(contexts(1), split == Split::Quarters))
        {
            return Split::Quarters;
        }
        if columns && (!rows || coder.decision(contexts(2), split == Split::Columns)) {
            Split::Columns
        } else {
            Split::Rows
        }
    }

    /// Whether a block of a predicted frame comes from other frames.
    #[inline]
    pub fn code_is_inter<C: Coder>(&self, coder: &mut C, site: &Site, inter: bool) -> bool {
        if self.timing.is_none() {
            return false;
        }
        coder.element("inter flags");
        let around = site.neighbours.iter().filter(|cell| cell.is_inter()).count();
        let contexts = match self.tree {
            Tree::Luma => [0, around, site.area.size_class()],
            Tree::Chroma => [1, around, site.area.size_class() / 3 + 3 * usize::from(site.luma.is_inter())],
        };
        coder.decision([context::INTER.at(contexts)], inter)
    }

    #[inline]
    pub fn code_prediction<C: Coder>(
        &self,
        coder: &mut C,
        site: &Site,
        prediction: Prediction,
    ) -> Prediction {
        let inter = self.code_is_inter(coder, site, prediction.is_inter());
        match (self.tree, self.timing.as_ref().filter(|_| inter)) {
            (Tree::Luma, None) => {
                let mode = if let Prediction::Intra(mode) = prediction { mode } else { Mode::PLANAR };
                Prediction::Intra(LumaModes::new(&site.area, site.neighbours).code(coder, mode))
            }
            (Tree::Luma, Some(timing)) => {
                let given = match prediction {
                    Prediction::Inter { candidate, motion } => (candidate, motion),
                    _ => (0, Motion::STILL),
                };
                let candidates = motion::candidates(&self.grid, timing, &site.area);
                let (candidate, motion) =
                    motion::code(coder, &candidates, timing.distances, &site.area, given);
                Prediction::Inter { candidate, motion }
            }
            (Tree::Chroma, None) => {
                modes::code_chroma(coder, &site.area, site.neighbours, site.luma, prediction)
            }
            (Tree::Chroma, Some(_)) => Prediction::Moved,
        }
    }

    /// For each plane: whether it has coefficients, those, and its matrices. Then the step.
    #[inline]
    fn code_residuals<C: Coder>(
        &self,
        coder: &mut C,
        site: &Site,
        block: &mut Block,
        coefficients: &mut Vec<Coefficient>,
        start: usize,
        sums: &mut Neighbourhood,
    ) {
        let mut partner = start..start;
        for part in 0..self.tree.planes().len() {
            let residual = &mut block.residuals[part];
            let setting = self.setting(site, &block.prediction, part, &coefficients[partner.clone()]);
            if !self.code_is_coded(coder, site, &block.prediction, &setting, residual.count > 0) {
                continue;
            }
            let own = partner.end..partner.end + usize::from(residual.count);
            let found = residual::code(coder, &setting, sums, &coefficients[own]);
            if C::READS {
                residual.count = found.len() as u16;
                coefficients.extend_from_slice(found);
            }
            partner = partner.end..partner.end + usize::from(residual.count);
            let end = coefficients[partner.start].index as usize;
            residual.matrices =
                self.code_matrices(coder, &block.area, &block.prediction, end, residual.matrices);
        }
        block.step = self.code_step(coder, site, block.count() > 0, block.step);
    }

    /// What the neighbours and the other planes say of the residual of a tree's `part`th plane.
    #[inline]
    pub fn setting<'b>(
        &self,
        site: &'b Site,
        prediction: &Prediction,
        part: usize,
        partner: &'b [Coefficient],
    ) -> Setting<'b> {
        let area = &site.area;
        let channel = match self.tree {
            Tree::Luma => usize::from(prediction.is_inter()),
            Tree::Chroma => 2 + part,
        };
        let as_rank = |density: u8| match density {
            0 => 0,
            _ => usize::from(density).saturating_sub(scan::missing_ranks(area)).max(1),
        };
        let [left, above] = site.neighbours.map(|cell| cell.density);
        let around = if left.min(above) == 0 { (left + above) * 3 / 4 } else { (left + above).div_ceil(2) };
        let guide = match (self.tree, partner.first()) {
            (Tree::Chroma, Some(last)) => 3 + scan::rank(last.index as usize),
            (Tree::Chroma, None) => 2,
            (Tree::Luma, _) => {
                usize::from(matches!(prediction, Prediction::Intra(mode) if mode.is_directional()))
            }
        };
        let end_contexts = [
            context::END_BY_SIZE.at([channel, area.size_class(), 0]),
            context::END_BY_NEIGHBOURS.at([self.tree as usize, as_rank(around), 0]),
            context::END_BY_GUIDE.at([guide, 0]),
        ];
        Setting { area, channel, end_contexts, partner }
    }

    /// Whether a plane has coefficients.
    #[inline]
    pub fn code_is_coded<C: Coder>(
        &self,
        coder: &mut C,
        site: &Site,
        prediction: &Prediction,
        setting: &Setting,
        coded: bool,
    ) -> bool {
        coder.element("residual flags");
        let [left, above] = site.neighbours.map(|cell| usize::from(cell.density).div_ceil(4));
        let kind = match *prediction {
            Prediction::Intra(mode) => usize::from(mode.is_directional()),
            Prediction::Inter { candidate, .. } => usize::from(candidate).min(2),
            Prediction::Moved => 2,
            Prediction::FittedLuma => 3,
            Prediction::ScaledLuma(_) => 4,
        };
        let guide = match (setting.channel, setting.partner.first()) {
            (3, Some(last)) => 1 + scan::rank(last.index as usize),
            (3, None) => 0,
            _ => site.luma.density.into(),
        };
        let contexts = [
            context::CODED_BY_SIZE.at([setting.channel, site.area.size_class(), kind]),
            context::CODED_BY_DENSITY.at([setting.channel, left, above]),
            context::CODED_BY_GUIDE.at([setting.channel, guide]),
        ];
        coder.decision(contexts, coded)
    }

    /// The member of the set for each direction, given where the scan ends.
    #[inline]
    pub fn code_matrices<C: Coder>(
        &self,
        coder: &mut C,
        area: &Area,
        prediction: &Prediction,
        end: usize,
        matrices: [u8; 2],
    ) -> [u8; 2] {
        coder.element("matrices");
        let kind = if self.tree == Tree::Chroma { 2 } else { usize::from(prediction.is_inter()) };
        let mode = match *prediction {
            Prediction::Intra(mode) if mode.is_directional() => (mode.direction() + 5) / 8,
            Prediction::Intra(mode) => 9 + usize::from(mode == Mode::FLAT),
            Prediction::Inter { .. } | Prediction::Moved => 11,
            Prediction::FittedLuma | Prediction::ScaledLuma(_) => 12,
        };
        let reach = usize::from(end > 0) + usize::from(end > 9);
        let mut code = |axis: usize, side: usize, other: usize| {
            let contexts = [
                context::MATRIX_BY_SIDE.at([kind, side_class(side), reach, 0]),
                context::MATRIX_BY_MODE.at([axis, mode, 0]),
                context::MATRIX_BY_OTHER.at([kind, other, 0]),
            ];
            coder.unary(contexts, usize::from(self.members[side_class(side)]) - 1, matrices[axis].into())
        };
        let across = code(0, area.width, 8);
        [across as u8, code(1, area.height, across) as u8]
    }

    /// A block with coefficients may change the step that its neighbours suggest.
    #[inline]
    pub fn code_step<C: Coder>(&self, coder: &mut C, site: &Site, coded: bool, step: i8) -> i8 {
        let expected = site.step;
        if !(self.varied_steps && coded) {
            return expected;
        }
        coder.element("steps");
        let contexts = [context::STEP.at([
            if self.luma.is_some() {
                2
            } else {
                usize::from(site.neighbours[0].step == site.neighbours[1].step)
            },
            0,
        ])];
        let change = coder.signed(contexts, 5, (step - expected).into());
        (i32::from(expected) + change).clamp(-STEP_RANGE, STEP_RANGE) as i8
    }
}
