//! Decoding runs, frame by frame.

use std::io::Write;

use super::band::Band;
use super::bands::Bands;
use super::file::FileSetup;
use super::frame::{FrameSetup, Reference};
use super::pipeline;
use super::pyramid::{self, Position};
use super::read::{ReadBand, read_band};
use super::statistics::{Findings, add_frame};
use crate::decode::RunDecoder;
use crate::format::adaptive::payload::{self, CodedFrame};
use crate::format::{Header, Run};
use crate::{Picture, Result, Statistics};

pub(crate) struct AdaptiveDecoder {
    header: Header,
    file: FileSetup,
    /// The last frame of the run before.
    previous: Option<Reference>,
}

/// A frame on its way from streams to a picture.
struct FrameJob<'a> {
    coded: CodedFrame<&'a [u8]>,
    picture: Option<Picture>,
    findings: Vec<Findings>,
}

impl AdaptiveDecoder {
    pub fn new(header: &Header) -> Result<Self> {
        Ok(Self { header: header.clone(), file: FileSetup::new(header)?, previous: None })
    }

    /// Decodes a still picture of 8-bit grey or RGB, whose chroma is not halved, as rows of samples.
    pub fn write_rows(&self, run: &Run, output: &mut (dyn Write + Send)) -> Result<()> {
        for coded in payload::read(run.payload, 1, &self.file.geometry, self.file.tools)? {
            let frame = FrameSetup {
                file: &self.file,
                header: coded.header,
                run_step: run.step.fixed(),
                references: None,
                distances: [-1; 2],
            };
            let paint = |band: Band| {
                let (grids, read) = read_band(&frame, band, &coded.streams, None);
                (grids, read.filters)
            };
            pipeline::stream(&frame, coded.streams.len(), &paint, output)?;
        }
        Ok(())
    }

    /// Decodes a run and, if `start` gives a blank one for each band, audits each frame.
    pub fn audit(
        &mut self,
        run: &Run,
        start: fn() -> Option<Findings>,
    ) -> Result<Vec<(Picture, Vec<Findings>)>> {
        let file = &self.file;
        let coded = payload::read(run.payload, run.frames, &file.geometry, file.tools)?;
        let mut jobs: Vec<FrameJob> =
            coded.into_iter().map(|coded| FrameJob { coded, picture: None, findings: Vec::new() }).collect();
        let previous = self.previous.take().filter(|_| !run.key);
        if previous.is_none() && !run.key {
            return Err(crate::Error::format("the frame that it is predicted from is missing"));
        }
        self.previous = pyramid::code_run(
            previous.as_ref(),
            &mut jobs,
            &|job: &mut FrameJob, Position { references, distances }| {
                let frame = FrameSetup {
                    file,
                    header: job.coded.header,
                    run_step: run.step.fixed(),
                    references,
                    distances,
                };
                let mut memory = Vec::new();
                let bands = Bands::new(&frame, &mut memory);
                let mut read = bands.paint_all(|band| read_band(&frame, band, &job.coded.streams, start()));
                job.findings = read.iter_mut().filter_map(|band| band.findings.take()).collect();
                let ReadBand { filters, model, .. } = read.swap_remove(0);
                let reference;
                (reference, job.picture) = pipeline::finish(&bands, (&filters, model), true);
                reference
            },
        );
        Ok(jobs.into_iter().filter_map(|job| Some((job.picture?, job.findings))).collect())
    }
}

impl RunDecoder for AdaptiveDecoder {
    fn decode(&mut self, run: &Run, statistics: Option<&mut Statistics>) -> Result<Vec<Picture>> {
        let start: fn() -> _ = if statistics.is_some() { || Some(Findings::default()) } else { || None };
        let (pictures, findings): (Vec<Picture>, Vec<Vec<Findings>>) =
            self.audit(run, start)?.into_iter().unzip();
        if let Some(statistics) = statistics {
            let names = self.header.matrices.names();
            // The map is of the first frame that is added, which is to be a key frame.
            findings.iter().rev().for_each(|frame| add_frame(statistics, &names, frame));
        }
        Ok(pictures)
    }
}
