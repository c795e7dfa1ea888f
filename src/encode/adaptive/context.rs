//! What is fixed while the search runs: for a file, for a band, and for one tree of a band.

use std::ops::Deref;

use super::ahead::Flow;
use super::importance::Importance;
use super::price::{Price, Prices};
use super::repeats::Repeats;
use super::weighting::Weighting;
use crate::Result;
use crate::decode::adaptive::band::Canvas;
use crate::decode::adaptive::bases::{Bases, Direction};
use crate::decode::adaptive::file::FileSetup;
use crate::encode::Setup;
use crate::encode::policy::FrameSettings;
use crate::format::adaptive::area::Area;
use crate::format::adaptive::block::Tree;
use crate::matrix::Matrix;
use crate::picture::Plane;

pub(super) struct FileContext {
    pub file: FileSetup,
    /// The forward transforms.
    pub analysis: Bases,
    pub weighting: Option<Weighting>,
}

impl FileContext {
    pub fn new(setup: &Setup) -> Result<Self> {
        let members = |side: usize| Ok(setup.transform.members(side)?.iter().map(Matrix::analysis).collect());
        let (file, analysis) =
            (FileSetup::new(&setup.header)?, Bases::new(&setup.header, Direction::Analysis, members)?);
        Ok(Self { weighting: Weighting::new(&file), file, analysis })
    }
}

pub(super) struct BandContext<'a> {
    pub file: &'a FileContext,
    pub settings: &'a FrameSettings,
    pub source: &'a [Plane],
    /// For each tree, if steps vary.
    pub importance: &'a [Importance],
    /// Found on demand, since many a predicted frame never asks.
    pub repeats: &'a (dyn Deref<Target = Repeats> + Sync),
    /// About the frame's motion to each reference.
    pub flows: &'a [Option<Flow>; 2],
}

pub(super) struct TreeContext<'a> {
    pub band: &'a BandContext<'a>,
    /// Laid out like the canvas's planes.
    pub source: [&'a [i16]; 2],
    /// In a predicted frame, the chroma planes as the luma's motion predicts them.
    pub moved: [Vec<i16>; 2],
    /// If steps vary: the map, its row at the top of the canvas, and the prices.
    varied: Option<(&'a Importance, usize, Prices)>,
    pub usual_price: Price,
}

impl<'a> TreeContext<'a> {
    /// The canvas starts at row `origin` of its tree in the band.
    pub fn new(band: &'a BandContext<'a>, canvas: &Canvas, origin: usize) -> Self {
        let tree = canvas.syntax.tree;
        let moves = tree == Tree::Chroma && canvas.frame.references.is_some();
        let source =
            |part| band.source[tree.planes()].get(part).map_or(&[][..], |plane: &Plane| plane.at(0, origin));
        let prices = || Prices::new(canvas.step, band.settings, tree);
        Self {
            band,
            source: [0, 1].map(source),
            moved: canvas.samples().map(|plane| if moves { plane.to_vec() } else { Vec::new() }),
            varied: band.importance.get(tree as usize).map(|map| (map, origin, prices())),
            usual_price: Price::new(canvas.step, 1.0),
        }
    }

    /// For an area that would like to keep `step`.
    #[inline]
    pub fn price(&self, area: &Area, step: Option<i8>) -> Price {
        self.varied.as_ref().map_or(self.usual_price, |(map, origin, prices)| {
            prices.at(map.mean(&Area { y: origin + area.y, ..*area }), step)
        })
    }
}
