//! Reading one band: each unit's plan from the band's stream, which is then painted.

use super::band::{Band, Canvas};
use super::frame::FrameSetup;
use super::learned;
use super::paint::Painter;
use super::statistics::Findings;
use crate::dsp::prefetch;
use crate::entropy::audit::Auditor;
use crate::entropy::coder::Reader;
use crate::entropy::logistic::Model;
use crate::format::adaptive::area::{Area, Partition, UNIT};
use crate::format::adaptive::block::{Block, Tree};
use crate::format::adaptive::filters::{Gains, Restoration};
use crate::format::adaptive::grid::Grid;
use crate::format::adaptive::syntax::{Painted, Syntax};
use crate::format::adaptive::unit::Walk;

/// What a band's stream gives beside its samples and grids.
pub(super) struct ReadBand {
    /// The frame's filters, by plane. Only the first band has them.
    pub filters: Vec<Restoration>,
    /// The weights at the end of the stream.
    pub model: Model,
    pub findings: Option<Findings>,
}

/// Paints a band from its own one of the frame's streams, and audits it if there are `findings` to add to.
pub(super) fn read_band(
    frame: &FrameSetup,
    mut band: Band,
    streams: &[&[u8]],
    mut findings: Option<Findings>,
) -> (Vec<Grid>, ReadBand) {
    let (mut model, is_first) = (frame.model(), band.number == 0);
    let reader = &mut Reader::new(&mut model, streams[band.number]);
    let grids = read_trees(frame, &mut band, reader, findings.as_mut());
    if frame.has_learned_filter() {
        let planes = frame.file.geometry.planes();
        let gains = match &mut findings {
            Some(Findings { accounts, .. }) => {
                Gains::default().code(&mut Auditor { reader, accounts, element: "" }, planes)
            }
            None => Gains::default().code(reader, planes),
        };
        learned::filter(frame, &grids, &mut band.planes, gains);
    }
    let filter = |plane: usize| match &mut findings {
        Some(Findings { accounts, .. }) => {
            Restoration::default().code(&mut Auditor { reader, accounts, element: "" }, plane)
        }
        None => Restoration::default().code(reader, plane),
    };
    let filters = if is_first { (0..frame.file.geometry.planes()).map(filter).collect() } else { Vec::new() };
    (grids, ReadBand { filters, model, findings })
}

fn read_trees(
    frame: &FrameSetup,
    band: &mut Band,
    reader: &mut Reader,
    findings: Option<&mut Findings>,
) -> Vec<Grid> {
    let Some(Findings { accounts, blocks }) = findings else {
        return paint_band(frame, band, &mut |syntax, walk, painted| {
            syntax.code_blocks(reader, walk, painted)
        });
    };
    let (auditor, top) = (&mut Auditor { reader, accounts, element: "" }, band.top);
    let mut found =
        |block: &Block| blocks.push(Block { area: Area { y: top + block.area.y, ..block.area }, ..*block });
    paint_band(frame, band, &mut |syntax, walk, painted| {
        syntax.code_blocks(auditor, walk, painted);
        walk.plan.blocks.iter().filter(|_| walk.is_done() && syntax.tree == Tree::Luma).for_each(&mut found);
    })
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
