//! Decoding runs, frame by frame.

use std::io::Write;

use super::band::Band;
use super::bands::Bands;
use super::file::FileSetup;
use super::frame::{FrameSetup, Reference};
use super::pipeline;
use super::pyramid::{self, Position};
use super::read::{ReadBand, audit_band, read_band};
use super::statistics::{Findings, add_frame};
use crate::format::adaptive::grid::Grid;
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

/// It is passed in so that a program that only decodes is built without the code for auditing.
type BandReader<'a> = &'a (dyn Fn(&FrameSetup, Band, &[&[u8]]) -> (Vec<Grid>, ReadBand) + Sync);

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
                let (grids, read) = read_band(&frame, band, &coded.streams);
                (grids, read.trailer.map(|(filters, _)| filters))
            };
            pipeline::stream(&frame, coded.streams.len(), &paint, output)?;
        }
        Ok(())
    }

    /// The run's frames, in display order. After an error, the next run is a key run.
    pub fn decode(&mut self, run: &Run) -> Result<Vec<Picture>> {
        Ok(self.read(run, &read_band)?.into_iter().map(|(picture, _)| picture).collect())
    }

    /// The same, and adds bits to `statistics` that come to the size of the payload.
    pub fn inspect(&mut self, run: &Run, statistics: &mut Statistics) -> Result<Vec<Picture>> {
        let (pictures, findings): (Vec<_>, Vec<_>) = self.audit(run, Findings::default)?.into_iter().unzip();
        let names = self.header.matrices.names();
        // The map is of the first frame that is added, which is to be a key frame.
        findings.iter().rev().for_each(|frame| add_frame(statistics, &names, frame));
        Ok(pictures)
    }

    /// The frames with the findings in each band, which `start` gives a blank for.
    pub fn audit(&mut self, run: &Run, start: fn() -> Findings) -> Result<Vec<(Picture, Vec<Findings>)>> {
        self.read(run, &|frame, band, streams| audit_band(frame, band, streams, start()))
    }

    fn read(&mut self, run: &Run, read_band: BandReader) -> Result<Vec<(Picture, Vec<Findings>)>> {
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
            &|job: &mut FrameJob, Position { references, distances }: Position<Reference>| {
                let frame = FrameSetup {
                    file,
                    header: job.coded.header,
                    run_step: run.step.fixed(),
                    references,
                    distances,
                };
                let mut memory = Vec::new();
                let bands = Bands::new(&frame, &mut memory);
                let mut read = bands.paint_all(|band| read_band(&frame, band, &job.coded.streams));
                job.findings = read.iter_mut().filter_map(|band| band.findings.take()).collect();
                let (filters, model) =
                    read.swap_remove(0).trailer.unwrap_or_else(|| (Vec::new(), frame.model()));
                let reference;
                (reference, job.picture) = pipeline::finish(&bands, (&filters, model), true);
                reference
            },
        );
        Ok(jobs.into_iter().filter_map(|job| Some((job.picture?, job.findings))).collect())
    }
}
