//! Reading one band: each unit's plan from the band's stream, which is then painted.

use super::band::{Band, Canvas};
use super::frame::FrameSetup;
use super::learned;
use super::paint::Painter;
use super::statistics::Findings;
use crate::dsp::prefetch;
use crate::entropy::audit::Auditor;
use crate::entropy::coder::{BinCoder, Reader};
use crate::entropy::logistic::Model;
use crate::format::adaptive::area::{Area, Partition, UNIT};
use crate::format::adaptive::block::{Block, Tree};
use crate::format::adaptive::filters::{Gains, Restoration};
use crate::format::adaptive::grid::Grid;
use crate::format::adaptive::syntax::{Painted, Syntax};
use crate::format::adaptive::unit::Walk;

/// What a band's stream gives beside its samples and grids.
pub(super) struct ReadBand {
    /// From the first band only: the frame's filters, by plane, and the weights at the end of the stream.
    pub trailer: Option<(Vec<Restoration>, Model)>,
    pub findings: Option<Findings>,
}

/// Paints a band from its own one of the frame's streams.
pub(super) fn read_band(frame: &FrameSetup, mut band: Band, streams: &[&[u8]]) -> (Vec<Grid>, ReadBand) {
    let mut model = frame.model();
    let reader = &mut Reader::new(&mut model, streams[band.number]);
    let grids =
        paint_band(frame, &mut band, &mut |syntax, walk, painted| syntax.code_blocks(reader, walk, painted));
    let filters = read_filters(reader, frame, band, &grids);
    (grids, ReadBand { trailer: filters.map(|filters| (filters, model)), findings: None })
}

/// The same, and adds to `findings`.
pub(super) fn audit_band(
    frame: &FrameSetup,
    mut band: Band,
    streams: &[&[u8]],
    mut findings: Findings,
) -> (Vec<Grid>, ReadBand) {
    let (mut model, top, Findings { accounts, blocks }) = (frame.model(), band.top, &mut findings);
    let reader = &mut Reader::new(&mut model, streams[band.number]);
    let auditor = &mut Auditor { reader, accounts, element: "" };
    let mut found =
        |block: &Block| blocks.push(Block { area: Area { y: top + block.area.y, ..block.area }, ..*block });
    let grids = paint_band(frame, &mut band, &mut |syntax, walk, painted| {
        syntax.code_blocks(auditor, walk, painted);
        walk.plan.blocks.iter().filter(|_| walk.is_done() && syntax.tree == Tree::Luma).for_each(&mut found);
    });
    let filters = read_filters(auditor, frame, band, &grids);
    (grids, ReadBand { trailer: filters.map(|filters| (filters, model)), findings: Some(findings) })
}

/// What follows a band's trees: the gains of its learned filter, which is then run, and the frame's filters.
fn read_filters(
    coder: &mut impl BinCoder,
    frame: &FrameSetup,
    mut band: Band,
    grids: &[Grid],
) -> Option<Vec<Restoration>> {
    let planes = frame.file.geometry.planes();
    if frame.has_learned_filter() {
        learned::filter(frame, grids, &mut band.planes, Gains::default().code(coder, planes));
    }
    (band.number == 0).then(|| (0..planes).map(|plane| Restoration::default().code(coder, plane)).collect())
}

/// Adds one block or more to the plan of a walk.
type ReadBlocks<'a> = &'a mut dyn FnMut(&mut Syntax, &mut Walk, &Painted);

/// Paints a band from the plans that `read` gives.
pub(crate) fn paint_band(frame: &FrameSetup, band: &mut Band, read: ReadBlocks) -> Vec<Grid> {
    band.paint(frame, |canvas| paint_tree(canvas, read))
}

fn paint_tree(canvas: &mut Canvas, read: ReadBlocks) {
    let (mut walk, mut painter) = (Walk::default(), Painter::new(canvas));
    let Partition { width, height, .. } = canvas.syntax.grid.partition;
    for unit in Area::units(width, height) {
        walk.plan.clear();
        walk.start(&unit);
        canvas.syntax.palettes.clear();
        for plane in &canvas.planes[..canvas.syntax.tree.planes().len()] {
            let samples = &plane[unit.y * canvas.stride + unit.x..];
            prefetch::square(canvas.frame.file.cpu, (samples, canvas.stride), UNIT);
        }
        while !walk.is_done() {
            let (start, (syntax, painted)) = (walk.plan.end(), canvas.parted());
            read(syntax, &mut walk, &painted);
            for (block, coefficients) in walk.plan.iter_from(start) {
                painter.paint(canvas, block, coefficients, None);
            }
        }
    }
}
