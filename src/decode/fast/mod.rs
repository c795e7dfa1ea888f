//! Decodes effort `fast`: prefix codes to levels, levels to coefficients, the inverse transform,
//! and for video the frame before, moved, underneath.

mod band;
pub(crate) mod motion;
pub(crate) mod residual;

use std::io::Write;

use self::band::Findings;
use self::residual::Residual;
use super::RunDecoder;
use crate::dsp::colour::{store_picture, store_rows};
use crate::error::damaged;
use crate::format::fast::grid::Grid;
use crate::format::fast::section::{KEY_BANDS, Part, Section};
use crate::format::fast::vectors::Field;
use crate::format::{Header, Run};
use crate::matrix::FixedPoint;
use crate::picture::{Geometry, Plane};
use crate::tasks;
use crate::tasks::in_order::{Prerequisites, write_in_order};
use crate::{MappedBlock, Picture, Result, Samples, Statistics};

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

    /// Whether each stripe can go straight to the picture.
    fn needs_no_planes(header: &Header) -> bool {
        !header.is_video() && !header.halved
    }

    /// Writes the samples of an 8-bit grey or RGB picture that [needs no planes](Self::needs_no_planes),
    /// without ever holding them all.
    pub fn write_rows(&self, run: &Run, output: &mut (dyn Write + Send)) -> Result<()> {
        let (residual, sections) = (self.residual(run), self.sections(run)?);
        let Grid { geometry, band_rows, .. } = self.grid;
        let make = |stripe: &mut Vec<Plane>, band: usize, bytes: &mut Vec<u8>| {
            let top = band * band_rows;
            let geometry = Geometry { height: band_rows.min(geometry.height - top), ..geometry };
            let mut picture = Picture::reusing(&geometry, std::mem::take(bytes));
            let target = &mut picture.bands_mut(band_rows)[0];
            band::decode(&residual, band, key_part(&sections, band), stripe, &mut |row, planes| {
                store_rows(residual.cpu, &geometry, planes, row - top, target);
            })?;
            if let Samples::U8(samples) = picture.into_samples() {
                *bytes = samples;
            }
            Ok(())
        };
        write_in_order(self.grid.bands(), Prerequisites::NONE, output, || self.grid.stripe_planes(), make)
    }

    fn residual(&self, run: &Run) -> Residual {
        Residual::new(&self.header, &self.synthesis, run.key, run.step)
    }

    fn sections<'a>(&self, run: &Run<'a>) -> Result<Vec<Section<'a>>> {
        let (bands, mut bytes) = (self.grid.bands(), run.payload);
        let (parts, most) = if run.key { (bands, KEY_BANDS) } else { (run.frames * (1 + bands), usize::MAX) };
        let sections =
            (0..parts).step_by(most).map(|first| Section::read(&mut bytes, most.min(parts - first)));
        let sections = sections.collect::<Result<_>>()?;
        if bytes.is_empty() { Ok(sections) } else { Err(damaged("a run is too long")) }
    }

    fn decode_still(&self, residual: &Residual, sections: &[Section]) -> Result<(Picture, Findings)> {
        let geometry = &self.grid.geometry;
        let mut picture = Picture::blank(geometry);
        let bands = picture.bands_mut(self.grid.band_rows).into_iter().enumerate();
        let found = tasks::map_with(
            bands,
            || self.grid.stripe_planes(),
            |stripe, (band, mut target)| {
                band::decode(residual, band, key_part(sections, band), stripe, &mut |top, planes| {
                    store_rows(residual.cpu, geometry, planes, top, &mut target);
                })
            },
        );
        let found = found.into_iter().sum::<Result<Findings>>()?;
        Ok((picture, found))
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
        let found = tasks::map_with(
            grid.split(frame, grid.band_rows).into_iter().enumerate(),
            || grid.stripe_planes(),
            |stripe, (band, mut target)| {
                band::decode(residual, band, part(band), stripe, &mut |top, planes| {
                    for (index, (plane, target)) in planes.iter().zip(&mut target).enumerate() {
                        residual
                            .add(&plane.samples, &mut target[grid.samples(index, top % grid.band_rows)..]);
                    }
                })
            },
        );
        let found = found.into_iter().sum::<Result<Findings>>()?;
        Ok((store_picture(residual.cpu, &grid.geometry, frame), found))
    }

    fn record(&self, run: &Run, found: &Findings, vector_bits: usize, statistics: &mut Statistics) {
        let Findings { head_bits, level_bits, ref has_residual } = *found;
        statistics.add_bits("block heads", head_bits as f64);
        statistics.add_bits("coefficients", level_bits as f64);
        statistics.add_bits("motion vectors", vector_bits as f64);
        statistics
            .add_bits("code tables", (8 * run.payload.len() - head_bits - level_bits - vector_bits) as f64);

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
            statistics.map = has_residual[..blocks / run.frames].iter().enumerate().map(block).collect();
            statistics.matrix_names = vec![name];
        }
    }
}

fn key_part<'a>(sections: &'a [Section], band: usize) -> Part<'a> {
    sections[band / KEY_BANDS].part(band % KEY_BANDS)
}

impl RunDecoder for FastDecoder {
    fn decode(&mut self, run: &Run, statistics: Option<&mut Statistics>) -> Result<Vec<Picture>> {
        let (mut residual, sections) = (self.residual(run), self.sections(run)?);
        residual.is_audited = statistics.is_some();
        let (mut frames, mut vector_bits) = (Vec::new(), 0);
        if Self::needs_no_planes(&self.header) {
            frames.push(self.decode_still(&residual, &sections)?);
        } else if run.key {
            frames.push(self.decode_frame(&residual, None, &|band| key_part(&sections, band))?);
        } else {
            for first in (0..run.frames).map(|frame| frame * (1 + self.grid.bands())).collect::<Vec<_>>() {
                let mut vectors = sections[0].part(first);
                let field = Field::read(&mut vectors, &self.grid.geometry)?;
                vector_bits += vectors.position();
                frames.push(
                    self.decode_frame(&residual, Some(&field), &|band| sections[0].part(first + 1 + band))?,
                );
            }
        }
        let (pictures, found): (_, Vec<_>) = frames.into_iter().unzip();
        if let Some(statistics) = statistics {
            self.record(run, &found.into_iter().sum(), vector_bits, statistics);
        }
        Ok(pictures)
    }
}
