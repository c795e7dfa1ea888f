//! Decoding runs, frame by frame.

use std::io::Write;

use super::frame::{FrameSetup, Reference};
use super::pyramid::{self, Place};
use super::read::{ReadBand, read_band};
use super::restore::Restorer;
use super::rows;
use super::statistics::{Findings, add_frame};
use super::tools::Tools;
use crate::decode::RunDecoder;
use crate::format::adaptive::payload::{self, CodedFrame};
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
            rows::write(&frame, &coded.streams, output)?;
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
                let (deblocked, mut bands) =
                    frame.build(|band| read_band(&frame, band, &slot.coded.streams, start()));
                slot.findings = bands.iter_mut().filter_map(|band| band.findings.take()).collect();
                let ReadBand { filters, model, .. } = bands.swap_remove(0);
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
