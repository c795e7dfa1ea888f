//! Decodes effort `fast`: prefix codes to levels, levels to coefficients, the inverse transform, and for video
//! motion compensation from the frame before.

pub(crate) mod motion;
pub(crate) mod residual;
mod slice;
mod trace;

use std::borrow::Cow;
use std::ops::Range;

use self::residual::Residual;
use self::slice::Findings;
use super::output::{Rows, Strips};
use crate::dsp::colour::{store_picture, store_rows};
use crate::error::damaged;
use crate::format::fast::grid::Grid;
use crate::format::fast::section::{KEY_SLICES, Part, Section};
use crate::format::fast::vectors::Field;
use crate::format::{Gop, Header};
use crate::matrix::FixedPoint;
use crate::picture::{BandMut, Geometry, Plane};
use crate::tasks::in_order::Prerequisites;
use crate::tasks::{self, PerThread};
use crate::{MappedBlock, Picture, Result, Statistics};

pub(crate) struct FastDecoder {
    header: Header,
    grid: Grid,
    synthesis: FixedPoint,
    /// The last frame and the one before it, for those files that need whole planes.
    frames: [Vec<Plane>; 2],
}

impl FastDecoder {
    pub fn new(header: &Header) -> Result<Self> {
        let (grid, synthesis) = (Grid::new(header), residual::synthesis(header)?);
        Ok(Self { header: header.clone(), grid, synthesis, frames: Default::default() })
    }

    pub fn decode(&mut self, gop: &Gop, statistics: Option<&mut Statistics>) -> Result<Vec<Picture>> {
        let (mut residual, sections) = (self.residual(gop), self.sections(gop)?);
        residual.is_audited = statistics.is_some();
        let (mut frames, mut vector_bits) = (Vec::new(), 0);
        if !self.header.is_video() && !self.header.halved {
            frames.push(self.decode_still(&residual, &sections)?);
        } else if gop.key {
            frames.push(self.decode_frame(&residual, None, &|slice| key_part(&sections, slice))?);
        } else {
            for first in (0..gop.frames).map(|frame| frame * (1 + self.grid.slices())).collect::<Vec<_>>() {
                let mut vectors = sections[0].part(first);
                let field = Field::read(&mut vectors, &self.grid.geometry)?;
                vector_bits += vectors.position();
                frames.push(
                    self.decode_frame(&residual, Some(&field), &|slice| sections[0].part(first + 1 + slice))?,
                );
            }
        }
        let (pictures, found): (_, Vec<_>) = frames.into_iter().unzip();
        if let Some(statistics) = statistics {
            self.record(gop, &found.into_iter().sum(), vector_bits, statistics);
        }
        Ok(pictures)
    }

    /// Gives `take` some rows of a grey or RGB picture. Unless its chroma is halved, they are slices to decode as it needs them.
    pub(super) fn show(
        &self,
        gop: &Gop,
        rows: Range<usize>,
        take: &mut dyn FnMut(Rows) -> Result<()>,
    ) -> Result<()> {
        let (residual, sections, stripes) = (self.residual(gop), self.sections(gop)?, PerThread::new());
        let Grid { geometry, slice_rows, stripe_rows, .. } = self.grid;
        if geometry.halved {
            let band = geometry.band_around(rows, slice_rows);
            let mut planes = self.grid.planes(band.len().next_multiple_of(stripe_rows));
            self.add_slices(&residual, band.clone(), &|slice| key_part(&sections, slice), &mut planes)?;
            let picture = store_picture(residual.cpu, &Geometry { height: band.len(), ..geometry }, &planes);
            drop(planes);
            return take(Rows::Part(Cow::Owned(picture), [0, band.start]));
        }
        let fill = &|target: &mut BandMut| {
            stripes.with(
                || self.grid.stripe_planes(),
                |stripe| self.fill(&residual, &sections, stripe, target).map(drop),
            )
        };
        take(Rows::Strips(Strips { height: slice_rows, prerequisites: Prerequisites::NONE, fill }))
    }

    fn residual(&self, gop: &Gop) -> Residual {
        Residual::new(&self.header, &self.synthesis, gop.key, gop.step)
    }

    fn sections<'a>(&self, gop: &Gop<'a>) -> Result<Vec<Section<'a>>> {
        let (slices, mut bytes) = (self.grid.slices(), gop.payload);
        let (parts, most) =
            if gop.key { (slices, KEY_SLICES) } else { (gop.frames * (1 + slices), usize::MAX) };
        let sections =
            (0..parts).step_by(most).map(|first| Section::read(&mut bytes, most.min(parts - first)));
        let sections = sections.collect::<Result<_>>()?;
        if bytes.is_empty() { Ok(sections) } else { Err(damaged("a group of pictures is too long")) }
    }

    fn decode_still(&self, residual: &Residual, sections: &[Section]) -> Result<(Picture, Findings)> {
        let mut picture = Picture::blank(&self.grid.geometry);
        let found = tasks::map_with(
            picture.bands_mut(self.grid.slice_rows),
            || self.grid.stripe_planes(),
            |stripe, mut target| self.fill(residual, sections, stripe, &mut target),
        );
        let found = found.into_iter().sum::<Result<Findings>>()?;
        Ok((picture, found))
    }

    /// Decodes a slice of a still picture straight to its rows.
    fn fill(
        &self,
        residual: &Residual,
        sections: &[Section],
        stripe: &mut [Plane],
        target: &mut BandMut,
    ) -> Result<Findings> {
        let slice = target.top / self.grid.slice_rows;
        slice::decode(residual, slice, key_part(sections, slice), stripe, &mut |top, planes| {
            store_rows(residual.cpu, &self.grid.geometry, planes, top, target);
        })
    }

    /// Decodes the next frame into whole planes.
    fn decode_frame<'a>(
        &mut self,
        residual: &Residual,
        field: Option<&Field>,
        part: &(dyn Fn(usize) -> Part<'a> + Sync),
    ) -> Result<(Picture, Findings)> {
        let grid = &self.grid;
        self.frames.swap(0, 1);
        let [frame, before] = &mut self.frames;
        if frame.is_empty() {
            *frame = grid.frame_planes();
        }
        match field {
            Some(_) if before.is_empty() => return Err(damaged("it does not start with a key frame")),
            Some(field) => motion::predict(residual.cpu, grid, before, field, frame),
            None => {}
        }
        let mut frame = std::mem::take(frame);
        let found = self.add_slices(residual, 0..grid.geometry.height, part, &mut frame);
        self.frames[0] = frame;
        Ok((store_picture(residual.cpu, &grid.geometry, &self.frames[0]), found?))
    }

    /// Adds the residuals of whole slices to planes that have just their `rows`.
    fn add_slices<'a>(
        &self,
        residual: &Residual,
        rows: Range<usize>,
        part: &(dyn Fn(usize) -> Part<'a> + Sync),
        planes: &mut [Plane],
    ) -> Result<Findings> {
        let grid = &self.grid;
        let slices = rows.start / grid.slice_rows..rows.end.div_ceil(grid.slice_rows);
        let found = tasks::map_with(
            slices.zip(grid.split(planes, grid.slice_rows)),
            || grid.stripe_planes(),
            |stripe, (slice, mut target)| {
                slice::decode(residual, slice, part(slice), stripe, &mut |top, planes| {
                    for (index, (plane, target)) in planes.iter().zip(&mut target).enumerate() {
                        residual
                            .add(&plane.samples, &mut target[grid.samples(index, top % grid.slice_rows)..]);
                    }
                })
            },
        );
        found.into_iter().sum()
    }

    fn record(&self, gop: &Gop, found: &Findings, vector_bits: usize, statistics: &mut Statistics) {
        let Findings { head_bits, level_bits, ref has_residual } = *found;
        statistics.add_bits("block heads", head_bits as f64);
        statistics.add_bits("coefficients", level_bits as f64);
        statistics.add_bits("motion vectors", vector_bits as f64);
        statistics
            .add_bits("code tables", (8 * gop.payload.len() - head_bits - level_bits - vector_bits) as f64);

        let (size, columns) = (self.grid.size, self.grid.blocks(0));
        let name =
            if self.header.matrices.is_auto() { "dct".to_owned() } else { self.header.matrices.name() };
        let (blocks, coded) = (has_residual.len(), has_residual.iter().filter(|&&has| has).count());
        *statistics.sizes.entry((size, size)).or_default() += blocks as u64;
        *statistics.matrices.entry(name.clone()).or_default() += 2 * coded as u64;
        statistics.blocks_without_residual += (blocks - coded) as u64;
        if statistics.map.is_empty() {
            let block = |(index, &has_residual): (usize, &bool)| {
                let (x, y) = (index % columns * size, index / columns * size);
                MappedBlock { x, y, width: size, height: size, horizontal: 0, vertical: 0, has_residual }
            };
            statistics.map = has_residual[..blocks / gop.frames].iter().enumerate().map(block).collect();
            statistics.matrix_names = vec![name];
        }
    }
}

fn key_part<'a>(sections: &'a [Section], slice: usize) -> Part<'a> {
    sections[slice / KEY_SLICES].part(slice % KEY_SLICES)
}
