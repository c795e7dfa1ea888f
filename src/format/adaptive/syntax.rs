//! What the syntax of a tree depends on. `ctu` and `block_residuals` code its elements.

use super::area::{Area, SIDES};
use super::block::{Block, Coefficient, Prediction, Tree};
use super::grid::{Grid, ModeInfo};
use super::motion::Timing;
use super::palette::{Colour, Palette};
use super::recent::Recent;

/// What the syntax of one tree in one slice depends on.
pub(crate) struct Syntax<'a> {
    pub tree: Tree,
    pub grid: Grid,
    /// For chroma: the finished luma, and how many times chroma is halved across and down.
    pub luma: Option<(&'a Grid, (usize, usize))>,
    /// `None` in a key frame.
    pub timing: Option<Timing<'a>>,
    /// How many matrices there are for each side.
    pub members: [u8; SIDES],
    /// Whether residuals may have a secondary transform.
    pub secondary: bool,
    pub level_symbols: bool,
    pub varied_steps: bool,
    /// Whether blocks may use IBC and palettes.
    pub screen: bool,
    pub recent: Recent,
    /// Those that the CTU's blocks refer to.
    pub palettes: Vec<Palette>,
}

/// The samples of a tree so far, which are the contexts of palettes.
pub(crate) struct ReconSamples<'a> {
    /// The second is empty for luma.
    pub planes: [&'a [i16]; 2],
    /// For chroma, the finished luma at its resolution.
    pub luma: &'a [i16],
    pub stride: usize,
    /// The slice's width and height.
    pub size: (usize, usize),
}

impl ReconSamples<'_> {
    #[inline]
    pub fn tree(&self) -> Tree {
        if self.planes[1].is_empty() { Tree::Luma } else { Tree::Chroma }
    }

    #[inline]
    pub fn colour(&self, x: usize, y: usize) -> Colour {
        self.planes.map(|plane| plane.get(y * self.stride + x).copied().unwrap_or(0))
    }
}

/// An area with its neighbours' mode info, which gives its contexts.
#[derive(Clone, Copy)]
pub(crate) struct BlockContext {
    pub area: Area,
    /// To the left and above.
    pub neighbours: [ModeInfo; 2],
    /// For chroma, the luma at the area's centre.
    pub luma: ModeInfo,
    /// The step of a block that does not code one: its luma's, or that of its neighbours.
    pub step: i8,
}

impl Syntax<'_> {
    #[inline(always)]
    pub fn ctx(&self, area: &Area) -> BlockContext {
        let luma = self.luma.map_or(ModeInfo::default(), |(grid, shift)| {
            grid.cell((area.x + area.width / 2) << shift.0, (area.y + area.height / 2) << shift.1)
        });
        let neighbours = self.grid.neighbours(area);
        let step =
            if self.luma.is_some() { luma.step } else { neighbours[0].step.midpoint(neighbours[1].step) };
        BlockContext { area: *area, neighbours, luma, step }
    }

    /// Notes a block for those that follow.
    #[inline]
    pub fn record(&mut self, block: &Block, coefficients: [&[Coefficient]; 2]) {
        self.grid.record(block, coefficients);
        match block.prediction {
            Prediction::Ibc(bv) => self.recent.bvs.promote(bv),
            Prediction::Palette(place) => {
                let palette = &self.palettes[place as usize];
                palette.colours.all().iter().rev().for_each(|&colour| self.recent.colours.promote(colour));
                if palette.ramp > 0 {
                    self.recent.ramp = palette.ramp;
                }
            }
            _ => {}
        }
    }
}
