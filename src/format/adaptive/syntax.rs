//! What the syntax of a tree depends on. `unit` and `block_residuals` code its elements.

use super::area::{Area, SIDES};
use super::block::Tree;
use super::grid::{Cell, Grid};
use super::motion::Timing;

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
}
