//! Decoding GOPs, frame by frame.

use std::ops::Range;

use super::file::FileSetup;
use super::frame::{FrameSetup, Reference};
use super::pipeline;
use super::pyramid::{self, Position};
use super::read::{ReadSlice, audit_slice, read_slice};
use super::slice::Slice;
use super::slices::Slices;
use super::statistics::{Findings, add_frame};
use super::trace::trace_slice;
use crate::decode::output::Rows;
use crate::decode::trace::CodedBlock;
use crate::format::adaptive::grid::Grid;
use crate::format::adaptive::payload::{self, CodedFrame, FrameHeader};
use crate::format::{Gop, Header};
use crate::picture::Region;
use crate::{Picture, Result, Statistics};

pub(crate) struct AdaptiveDecoder {
    header: Header,
    file: FileSetup,
    /// The last frame of the GOP before.
    previous: Option<Reference>,
}

/// A frame on its way from streams to a picture.
struct FrameJob<'a> {
    coded: CodedFrame<&'a [u8]>,
    picture: Option<Picture>,
    findings: Vec<Findings>,
}

/// It is passed in so that a program that only decodes is built without the code for auditing.
type SliceReader<'a> = &'a (dyn Fn(&FrameSetup, Slice, &[&[u8]]) -> (Vec<Grid>, ReadSlice) + Sync);

impl AdaptiveDecoder {
    pub fn new(header: &Header) -> Result<Self> {
        Ok(Self { header: header.clone(), file: FileSetup::new(header)?, previous: None })
    }

    /// Gives `take` some rows of a grey or RGB picture.
    pub(in crate::decode) fn show(
        &self,
        gop: &Gop,
        rows: Range<usize>,
        take: &mut dyn FnMut(Rows) -> Result<()>,
    ) -> Result<()> {
        for coded in payload::read(gop.payload, 1, &self.file.geometry, self.file.tools)? {
            let frame = self.still(gop, coded.header);
            let reconstruct = |slice: Slice| {
                let (grids, read) = read_slice(&frame, slice, &coded.streams);
                (grids, read.trailer.map(|(filters, _)| filters))
            };
            pipeline::show(&frame, rows.clone(), &reconstruct, take)?;
        }
        Ok(())
    }

    /// The blocks of a still picture that touch a region.
    pub(in crate::decode) fn trace(&self, gop: &Gop, region: &Region) -> Result<Vec<CodedBlock>> {
        let mut found = Vec::new();
        for coded in payload::read(gop.payload, 1, &self.file.geometry, self.file.tools)? {
            let (frame, mut memory) = (self.still(gop, coded.header), Vec::new());
            let slices = Slices::new(&frame, &mut memory);
            for number in slices.holding(region.rows.clone()) {
                found.extend(
                    slices.reconstruct(number, |slice| {
                        trace_slice(&frame, slice, coded.streams[number], region)
                    }),
                );
            }
        }
        Ok(found)
    }

    fn still(&self, gop: &Gop, header: FrameHeader) -> FrameSetup<'_> {
        FrameSetup {
            file: &self.file,
            header,
            gop_step: gop.step.fixed(),
            references: None,
            distances: [-1; 2],
        }
    }

    /// The GOP's frames, in display order. After an error, the next GOP is a key GOP.
    pub fn decode(&mut self, gop: &Gop) -> Result<Vec<Picture>> {
        Ok(self.read(gop, &read_slice)?.into_iter().map(|(picture, _)| picture).collect())
    }

    /// The same, and adds bits to `statistics` that come to the size of the payload.
    pub fn inspect(&mut self, gop: &Gop, statistics: &mut Statistics) -> Result<Vec<Picture>> {
        let (pictures, findings): (Vec<_>, Vec<_>) = self.audit(gop, Findings::default)?.into_iter().unzip();
        let names = self.header.matrices.names();
        // The map is of the first frame that is added, which is to be a key frame.
        findings.iter().rev().for_each(|frame| add_frame(statistics, &names, frame));
        Ok(pictures)
    }

    /// The frames with the findings in each slice, which `start` gives a blank for.
    pub fn audit(&mut self, gop: &Gop, start: fn() -> Findings) -> Result<Vec<(Picture, Vec<Findings>)>> {
        self.read(gop, &|frame, slice, streams| audit_slice(frame, slice, streams, start()))
    }

    fn read(&mut self, gop: &Gop, read_slice: SliceReader) -> Result<Vec<(Picture, Vec<Findings>)>> {
        let file = &self.file;
        let coded = payload::read(gop.payload, gop.frames, &file.geometry, file.tools)?;
        let mut jobs: Vec<FrameJob> =
            coded.into_iter().map(|coded| FrameJob { coded, picture: None, findings: Vec::new() }).collect();
        let previous = self.previous.take().filter(|_| !gop.key);
        if previous.is_none() && !gop.key {
            return Err(crate::Error::format("the frame that it is predicted from is missing"));
        }
        self.previous = pyramid::code_gop(
            previous.as_ref(),
            &mut jobs,
            &|job: &mut FrameJob, Position { references, distances }: Position<Reference>| {
                let frame = FrameSetup {
                    file,
                    header: job.coded.header,
                    gop_step: gop.step.fixed(),
                    references,
                    distances,
                };
                let mut memory = Vec::new();
                let slices = Slices::new(&frame, &mut memory);
                let mut read = slices.reconstruct_all(|slice| read_slice(&frame, slice, &job.coded.streams));
                job.findings = read.iter_mut().filter_map(|slice| slice.findings.take()).collect();
                let (filters, model) =
                    read.swap_remove(0).trailer.unwrap_or_else(|| (Vec::new(), frame.model()));
                let reference;
                (reference, job.picture) = pipeline::finish(&slices, (&filters, model), true);
                reference
            },
        );
        Ok(jobs.into_iter().filter_map(|job| Some((job.picture?, job.findings))).collect())
    }
}
