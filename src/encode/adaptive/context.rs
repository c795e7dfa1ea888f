//! What is fixed while the search runs: for a file, for a slice, and for one tree of a slice.

use std::ops::Deref;

use super::block_hashes::BlockHashes;
use super::drawn::DrawnTiles;
use super::importance::Importance;
use super::lambda::{Lambda, LambdaTable};
use super::lookahead::MotionField;
use super::weighting::Weighting;
use crate::Result;
use crate::decode::adaptive::bases::{Bases, Direction};
use crate::decode::adaptive::file::FileSetup;
use crate::decode::adaptive::slice::ReconBuffer;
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

pub(super) struct SliceContext<'a> {
    pub file: &'a FileContext,
    pub settings: &'a FrameSettings,
    pub source: &'a [Plane],
    /// For each tree, if steps vary.
    pub importance: &'a [Importance],
    /// Found on demand, since many a predicted frame never asks.
    pub block_hashes: &'a (dyn Deref<Target = BlockHashes> + Sync),
    /// The look-ahead's motion field to each reference.
    pub fields: &'a [Option<MotionField>; 2],
    /// In a predicted frame whose strokes are guarded, the source of each reference, and this slice's drawn tiles.
    pub earlier: Option<(&'a [Vec<Plane>; 2], &'a DrawnTiles)>,
}

pub(super) struct TreeContext<'a> {
    pub slice: &'a SliceContext<'a>,
    /// Laid out like the reconstruction's planes.
    pub source: [&'a [i16]; 2],
    /// In a predicted frame, the chroma planes as the luma's motion predicts them.
    pub moved: [Vec<i16>; 2],
    /// The row of its tree in the slice at which the reconstruction starts.
    pub origin: usize,
    /// If steps vary.
    varied: Option<(&'a Importance, LambdaTable)>,
    pub usual_lambda: Lambda,
}

impl<'a> TreeContext<'a> {
    pub fn new(slice: &'a SliceContext<'a>, recon: &ReconBuffer, origin: usize) -> Self {
        let tree = recon.syntax.tree;
        let moves = tree == Tree::Chroma && recon.frame.references.is_some();
        let source =
            |part| slice.source[tree.planes()].get(part).map_or(&[][..], |plane: &Plane| plane.at(0, origin));
        let lambdas = || LambdaTable::new(recon.step, slice.settings, tree);
        Self {
            slice,
            source: [0, 1].map(source),
            moved: recon.samples().map(|plane| if moves { plane.to_vec() } else { Vec::new() }),
            varied: slice.importance.get(tree as usize).map(|map| (map, lambdas())),
            origin,
            usual_lambda: Lambda::new(recon.step, 1.0),
        }
    }

    /// For an area whose predicted step is `step`.
    #[inline]
    pub fn lambda(&self, area: &Area, step: Option<i8>) -> Lambda {
        self.varied.as_ref().map_or(self.usual_lambda, |(map, lambdas)| {
            lambdas.at(map.mean(&Area { y: self.origin + area.y, ..*area }), step)
        })
    }
}
