//! Decoding runs: reading each unit's plan from its band's stream, and painting it.

use std::io::Write;

use super::band::Canvas;
use super::frame::{Deblocked, FrameSetup, Reference};
use super::paint::Painter;
use super::pyramid::{self, Place};
use super::restore::Restorer;
use super::statistics::{Findings, add_frame};
use super::tools::Tools;
use crate::decode::RunDecoder;
use crate::entropy::audit::Auditor;
use crate::entropy::logistic::{Model, Reader};
use crate::format::adaptive::area::{Area, Partition};
use crate::format::adaptive::block::{Block, Mark, Plan, Tree};
use crate::format::adaptive::filters::Restoration;
use crate::format::adaptive::payload::{self, CodedFrame};
use crate::format::adaptive::residual::Neighbourhood;
use crate::format::{Header, Run};
use crate::{Picture, Result, Statistics};

pub(crate) struct AdaptiveDecoder {
    header: Header,
    tools: Tools,
    /// The last frame of the run before.
    previous: Option<Reference>,
}

/// A frame on its way from streams to a picture.
struct Slot<'a> {
    coded: CodedFrame<&'a [u8]>,
    picture: Option<Picture>,
    findings: Vec<Findings>,
}

/// A frame as its streams give it.
struct ReadFrame {
    deblocked: Deblocked,
    filters: Vec<Restoration>,
    model: Model,
}

impl AdaptiveDecoder {
    pub fn new(header: &Header) -> Result<Self> {
        Ok(Self { header: header.clone(), tools: Tools::new(header)?, previous: None })
    }

    /// Decodes a still picture of 8-bit grey or RGB, whose chroma is not halved, as rows of samples.
    pub fn write_rows(&self, run: &Run, output: &mut (dyn Write + Send)) -> Result<()> {
        for coded in payload::read(run.payload, 1, &self.tools.geometry)? {
            let frame = FrameSetup {
                tools: &self.tools,
                header: coded.header,
                run_step: run.step.fixed(),
                references: None,
                distances: [-1; 2],
            };
            let read = read_frame(&frame, &mut Slot { coded, picture: None, findings: Vec::new() }, || None);
            Restorer::new(&frame, &read.deblocked.planes).write_rows(&read.filters, output)?;
        }
        Ok(())
    }

    /// Decodes a run and, if `start` gives a blank one for each band, audits each frame.
    pub fn audit(
        &mut self,
        run: &Run,
        start: fn() -> Option<Findings>,
    ) -> Result<Vec<(Picture, Vec<Findings>)>> {
        let tools = &self.tools;
        let coded = payload::read(run.payload, run.frames, &tools.geometry)?;
        let mut slots: Vec<Slot> =
            coded.into_iter().map(|coded| Slot { coded, picture: None, findings: Vec::new() }).collect();
        let previous = self.previous.take().filter(|_| !run.key);
        if previous.is_none() && !(run.key && run.frames == 1) {
            return Err(crate::Error::format("the frame that it is predicted from is missing"));
        }
        let is_video = self.header.is_video();
        self.previous = pyramid::code_run(
            previous.as_ref(),
            &mut slots,
            &|slot: &mut Slot, Place { references, distances }| {
                let frame = FrameSetup {
                    tools,
                    header: slot.coded.header,
                    run_step: run.step.fixed(),
                    references,
                    distances,
                };
                let ReadFrame { deblocked, filters, model } = read_frame(&frame, slot, start);
                let (planes, picture) =
                    Restorer::new(&frame, &deblocked.planes).finish(&filters, is_video, true);
                slot.picture = picture;
                Reference { planes, motion: deblocked.motion, distances, model }
            },
        );
        Ok(slots.into_iter().filter_map(|slot| Some((slot.picture?, slot.findings))).collect())
    }
}

impl RunDecoder for AdaptiveDecoder {
    fn decode(&mut self, run: &Run, statistics: Option<&mut Statistics>) -> Result<Vec<Picture>> {
        let start: fn() -> _ = if statistics.is_some() { || Some(Findings::default()) } else { || None };
        let (pictures, findings): (Vec<Picture>, Vec<Vec<Findings>>) =
            self.audit(run, start)?.into_iter().unzip();
        if let Some(statistics) = statistics {
            let names = self.header.matrices.names();
            findings.iter().for_each(|frame| add_frame(statistics, &names, frame));
        }
        Ok(pictures)
    }
}

fn read_frame(frame: &FrameSetup, slot: &mut Slot, start: fn() -> Option<Findings>) -> ReadFrame {
    let (deblocked, mut bands) = frame.build(|index, band| {
        let (mut model, mut findings) = (frame.model(), start());
        let mut reader = Reader::new(&mut model, slot.coded.streams[index]);
        let grids = band.paint(frame, |canvas| read_tree(canvas, &mut reader, findings.as_mut()));
        let reader = &mut reader;
        let filter = |plane: usize| match &mut findings {
            Some(Findings { accounts, .. }) => {
                Restoration::default().code(&mut Auditor { reader, accounts, element: "" }, plane)
            }
            None => Restoration::default().code(reader, plane),
        };
        let filters: Vec<_> =
            (0..if index == 0 { frame.tools.geometry.planes() } else { 0 }).map(filter).collect();
        (grids, ((model, filters), findings))
    });
    slot.findings = bands.iter_mut().filter_map(|(_, findings)| findings.take()).collect();
    let (model, filters) = bands.swap_remove(0).0;
    ReadFrame { deblocked, filters, model }
}

fn read_tree(canvas: &mut Canvas, reader: &mut Reader, mut findings: Option<&mut Findings>) {
    let (mut plan, mut sums, mut painter) = (Plan::default(), Neighbourhood::default(), Painter::new(canvas));
    let Partition { width, height, .. } = canvas.syntax.grid.partition;
    for unit in Area::units(width, height) {
        plan.clear();
        if let Some(Findings { accounts, blocks }) = &mut findings {
            canvas.syntax.code_unit(
                &mut Auditor { reader, accounts, element: "" },
                &unit,
                &mut plan,
                &mut sums,
            );
            let placed =
                |block: &Block| Block { area: Area { y: canvas.top + block.area.y, ..block.area }, ..*block };
            blocks.extend(plan.blocks.iter().filter(|_| canvas.syntax.tree == Tree::Luma).map(placed));
        } else {
            canvas.syntax.code_unit(reader, &unit, &mut plan, &mut sums);
        }
        plan.iter_from(Mark::default())
            .for_each(|(block, coefficients)| painter.paint(canvas, block, coefficients));
    }
}
