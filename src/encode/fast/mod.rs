//! Encodes effort `fast`: colour transform, block transform, dead-zone quantiser, prefix codes.
//! A video's frames are each predicted from the one before, and their difference coded likewise.

mod masking;
mod quantise;
mod search;
mod slice;

pub(super) use self::slice::FrameInput;
use self::slice::SliceCoder;
use super::rows::NextRows;
use super::vision::Vision;
use super::{GopEncoder, Setup, SourceGop};
use crate::decode::fast::residual::{self, Residual};
use crate::decode::fast::{FastDecoder, motion};
use crate::dsp::colour::store_picture;
use crate::dsp::cpu::Cpu;
use crate::format::fast::grid::Grid;
use crate::format::fast::section::{self, KEY_SLICES};
use crate::format::fast::tokens::Tokens;
use crate::format::fast::vectors::Field;
use crate::format::{Gop, Header, Step};
use crate::matrix::FixedPoint;
use crate::picture::Plane;
use crate::tasks::{self, cancel};
use crate::{Picture, Result, Rounding};

/// The frames of a GOP share their codes, so their symbols are all held at once.
const GOP_FRAMES: usize = 8;
const GOP_PIXELS: usize = 1 << 23;

#[derive(Clone)]
pub(super) struct FastEncoder {
    cpu: Cpu,
    header: Header,
    vision: Option<Vision>,
    rounding: Option<Rounding>,
    grid: Grid,
    analysis: FixedPoint,
    synthesis: FixedPoint,
    /// For video: the last frame as the decoder has it, and the one before.
    frames: [Vec<Plane>; 2],
    field: Field,
}

impl FastEncoder {
    pub fn new(setup: &Setup) -> Result<Self> {
        let (header, grid) = (setup.header.clone(), Grid::new(&setup.header));
        let matrix = match setup.transform.is_auto() {
            true => residual::default_matrix(grid.size)?,
            false => setup.transform.members(grid.size)?.swap_remove(0),
        };
        let frames = [(); 2].map(|()| if header.is_video() { grid.frame_planes() } else { Vec::new() });
        let (analysis, synthesis, field) =
            (matrix.analysis(), residual::synthesis(&header)?, Field::still(&grid.geometry));
        Ok(Self {
            cpu: Cpu::current(),
            header,
            vision: setup.preset.vision,
            rounding: setup.rounding,
            grid,
            analysis,
            synthesis,
            frames,
            field,
        })
    }

    /// The payload of a key frame, in pieces. Each section's symbols are let go as soon as it is written.
    pub fn encode_key(&mut self, source: FrameInput, step: Step) -> Result<Vec<Vec<u8>>> {
        let (coder, grid) = (self.slice_coder(true, step), &self.grid);
        let mut slices = grid.split(&mut self.frames[0], grid.slice_rows);
        let sections = tasks::map(slices.chunks_mut(KEY_SLICES).enumerate(), |(index, slices)| {
            key_section(self.cpu, &coder, source, index, slices)
        });
        Ok(sections.into_iter().collect::<Result<Vec<_>>>()?.into_iter().flatten().collect())
    }

    /// The same for an 8-bit picture whose rows come in order. Each section is coded while the next is read.
    pub fn encode_in_order(&self, read: NextRows, step: Step) -> Option<Vec<Vec<u8>>> {
        let (coder, Grid { geometry, slice_rows, .. }) = (self.slice_coder(true, step), self.grid);
        let (row, rows) = (geometry.width * geometry.format.channels(), KEY_SLICES * slice_rows);
        let mut fill = |index: usize, buffer: &mut Vec<u8>| {
            buffer.resize(geometry.height.saturating_sub(index * rows).min(rows) * row, 0);
            if buffer.is_empty() { Some(()) } else { read(buffer) }
        };
        let (mut ready, mut coming, mut pieces) = (Vec::new(), Vec::new(), Vec::new());
        fill(0, &mut ready)?;
        for (index, slices) in self.grid.split(&mut [], slice_rows).chunks_mut(KEY_SLICES).enumerate() {
            let copy = |top: usize, to: &mut [u8]| {
                to.copy_from_slice(&ready[top % rows * row..][..to.len()]);
                Ok(())
            };
            let (mut filled, mut section) = (None, None);
            tasks::join(&mut || filled = fill(index + 1, &mut coming), &mut || {
                section = key_section(self.cpu, &coder, FrameInput::Rows(&copy), index, slices).ok();
            });
            pieces.extend(filled.and(section)?);
            std::mem::swap(&mut ready, &mut coming);
        }
        Some(pieces)
    }

    /// The parts of a predicted frame: its vectors, then its slices.
    fn encode_predicted(&mut self, coder: &SliceCoder, picture: &Picture, step: Step) -> Result<Vec<Tokens>> {
        let (cpu, grid) = (self.cpu, &self.grid);
        self.frames.swap(0, 1);
        let [frame, before] = &mut self.frames;
        self.field = search::search(cpu, grid, picture, before, &self.field, step);
        motion::predict(cpu, grid, before, &self.field, frame);
        let mut parts =
            code_slices(coder, FrameInput::Picture(picture), 0, &mut grid.split(frame, grid.slice_rows))?;
        parts.insert(0, self.field.write());
        Ok(parts)
    }

    fn slice_coder(&self, key: bool, step: Step) -> SliceCoder {
        let residual = Residual::new(&self.header, &self.synthesis, key, step);
        SliceCoder::new(residual, &self.analysis, self.vision, self.rounding)
    }
}

fn key_section(
    cpu: Cpu,
    coder: &SliceCoder,
    source: FrameInput,
    index: usize,
    slices: &mut [Vec<&mut [i16]>],
) -> Result<Vec<Vec<u8>>> {
    let parts = code_slices(coder, source, index * KEY_SLICES, slices)?;
    let section = section::write(cpu, &parts);
    coder.recycle(parts);
    Ok(section)
}

fn code_slices(
    coder: &SliceCoder,
    source: FrameInput,
    first: usize,
    slices: &mut [Vec<&mut [i16]>],
) -> Result<Vec<Tokens>> {
    tasks::map(slices.iter_mut().zip(first..), |(frame, slice)| {
        cancel::check().and_then(|()| coder.code(source, slice, frame))
    })
    .into_iter()
    .collect()
}

impl GopEncoder for FastEncoder {
    fn gop_length(&self) -> usize {
        (GOP_PIXELS / self.grid.geometry.pixels()).clamp(1, GOP_FRAMES)
    }

    fn fork(&self) -> Box<dyn GopEncoder> {
        Box::new(self.clone())
    }

    fn encode(&mut self, gop: SourceGop, mut reconstruction: Option<&mut Vec<Picture>>) -> Result<Vec<u8>> {
        let SourceGop { frames, key, step, .. } = gop;
        if key {
            let payload = self.encode_key(FrameInput::Picture(&frames[0]), step)?.concat();
            match reconstruction {
                Some(rebuilt) if self.header.is_video() => {
                    rebuilt.push(store_picture(self.cpu, &self.grid.geometry, &self.frames[0]));
                }
                Some(rebuilt) => {
                    let gop = Gop { key, frames: 1, step, payload: &payload };
                    rebuilt.extend(FastDecoder::new(&self.header)?.decode(&gop, None)?);
                }
                None => {}
            }
            return Ok(payload);
        }
        let (coder, mut parts) = (self.slice_coder(false, step), Vec::new());
        for picture in frames {
            parts.extend(self.encode_predicted(&coder, picture, step)?);
            if let Some(rebuilt) = &mut reconstruction {
                rebuilt.push(store_picture(self.cpu, &self.grid.geometry, &self.frames[0]));
            }
        }
        Ok(section::write(self.cpu, &parts).concat())
    }
}
