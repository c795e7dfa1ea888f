//! Reading one slice: each CTU's plan from the slice's stream, which is then reconstructed.

use super::frame::FrameSetup;
use super::learned;
use super::reconstruct::Reconstructor;
use super::slice::{ReconBuffer, Slice};
use super::statistics::Findings;
use crate::dsp::prefetch;
use crate::entropy::audit::Auditor;
use crate::entropy::coder::{BinCoder, Reader};
use crate::entropy::logistic::Model;
use crate::format::adaptive::area::{Area, CTU_SIZE, Partition};
use crate::format::adaptive::block::{Block, Coefficient, Tree};
use crate::format::adaptive::ctu::Walk;
use crate::format::adaptive::filters::{Alf, Gains};
use crate::format::adaptive::grid::Grid;
use crate::format::adaptive::syntax::{ReconSamples, Syntax};
use crate::tasks::cancel;

/// What a slice's stream gives beside its samples and grids.
pub(super) struct ReadSlice {
    /// From the first slice only: the frame's filters, by plane, and the weights at the end of the stream.
    pub trailer: Option<(Vec<Alf>, Model)>,
    pub findings: Option<Findings>,
}

/// Reconstructs a slice from its own one of the frame's streams.
pub(super) fn read_slice(frame: &FrameSetup, mut slice: Slice, streams: &[&[u8]]) -> (Vec<Grid>, ReadSlice) {
    let mut model = frame.model();
    let reader = &mut Reader::new(&mut model, streams[slice.number]);
    let grids = reconstruct_slice(frame, &mut slice, &mut |syntax, walk, reconstructed| {
        syntax.code_blocks(reader, walk, reconstructed)
    });
    let filters = read_filters(reader, frame, slice, &grids);
    (grids, ReadSlice { trailer: filters.map(|filters| (filters, model)), findings: None })
}

/// The same, and adds to `findings`.
pub(super) fn audit_slice(
    frame: &FrameSetup,
    mut slice: Slice,
    streams: &[&[u8]],
    mut findings: Findings,
) -> (Vec<Grid>, ReadSlice) {
    let (mut model, top, Findings { accounts, blocks }) = (frame.model(), slice.top, &mut findings);
    let reader = &mut Reader::new(&mut model, streams[slice.number]);
    let auditor = &mut Auditor { reader, accounts, element: "" };
    let mut found =
        |block: &Block| blocks.push(Block { area: Area { y: top + block.area.y, ..block.area }, ..*block });
    let grids = reconstruct_slice(frame, &mut slice, &mut |syntax, walk, reconstructed| {
        syntax.code_blocks(auditor, walk, reconstructed);
        walk.plan.blocks.iter().filter(|_| walk.is_done() && syntax.tree == Tree::Luma).for_each(&mut found);
    });
    let filters = read_filters(auditor, frame, slice, &grids);
    (grids, ReadSlice { trailer: filters.map(|filters| (filters, model)), findings: Some(findings) })
}

/// What follows a slice's trees: the gains of its learned filter, which is then run, and the frame's filters.
fn read_filters(
    coder: &mut impl BinCoder,
    frame: &FrameSetup,
    mut slice: Slice,
    grids: &[Grid],
) -> Option<Vec<Alf>> {
    let planes = frame.file.geometry.planes();
    if frame.has_learned_filter() {
        learned::filter(frame, grids, &mut slice.planes, Gains::default().code(coder, planes));
    }
    (slice.number == 0).then(|| (0..planes).map(|plane| Alf::default().code(coder, plane)).collect())
}

/// Adds one block or more to the plan of a walk.
type ReadBlocks<'a> = &'a mut dyn FnMut(&mut Syntax, &mut Walk, &ReconSamples);

/// Reconstructs a slice from the plans that `read` gives.
pub(crate) fn reconstruct_slice(frame: &FrameSetup, slice: &mut Slice, read: ReadBlocks) -> Vec<Grid> {
    slice.reconstruct(frame, |recon| reconstruct_tree(recon, read, None))
}

/// Sees each block just before it is reconstructed.
type Watch<'a> = &'a mut dyn FnMut(&ReconBuffer, &Block, [&[Coefficient]; 2]);

pub(super) fn reconstruct_tree(recon: &mut ReconBuffer, read: ReadBlocks, mut watch: Option<Watch>) {
    let (mut walk, mut reconstructor) = (Walk::default(), Reconstructor::new(recon));
    let Partition { width, height, .. } = recon.syntax.grid.partition;
    for ctu in Area::ctus(width, height).take_while(|_| cancel::is_wanted()) {
        walk.plan.clear();
        walk.start(&ctu);
        recon.syntax.palettes.clear();
        for plane in &recon.planes[..recon.syntax.tree.planes().len()] {
            let samples = &plane[ctu.y * recon.stride + ctu.x..];
            prefetch::square(recon.frame.file.cpu, (samples, recon.stride), CTU_SIZE);
        }
        while !walk.is_done() {
            let (start, (syntax, reconstructed)) = (walk.plan.end(), recon.split());
            read(syntax, &mut walk, &reconstructed);
            for (block, coefficients) in walk.plan.iter_from(start) {
                if let Some(watch) = &mut watch {
                    watch(recon, block, coefficients);
                }
                reconstructor.reconstruct(recon, block, coefficients, None);
            }
        }
    }
}
