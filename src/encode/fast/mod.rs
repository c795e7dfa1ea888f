//! Encodes effort `fast`: colour transform, block transform, dead-zone quantiser, prefix codes.
//! A video's frames are each predicted from the one before, and their difference coded likewise.

mod band;
mod masking;
mod quantise;
mod search;
mod spares;

use self::band::BandCoder;
pub(super) use self::band::FrameInput;
use super::vision::Vision;
use super::{RunEncoder, Setup};
use crate::decode::RunDecoder;
use crate::decode::fast::residual::{self, Residual};
use crate::decode::fast::{FastDecoder, motion};
use crate::dsp::colour::store_picture;
use crate::dsp::cpu::Cpu;
use crate::format::fast::grid::Grid;
use crate::format::fast::section::{self, KEY_BANDS};
use crate::format::fast::tokens::Tokens;
use crate::format::fast::vectors::Field;
use crate::format::{Header, Run, Step};
use crate::matrix::FixedPoint;
use crate::picture::Plane;
use crate::tasks;
use crate::{Picture, Result, Rounding};

/// The frames of a run share their codes, so their symbols are all held at once.
const RUN_FRAMES: usize = 8;
const RUN_PIXELS: usize = 1 << 23;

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
        let (coder, grid, cpu) = (self.band_coder(true, step), &self.grid, self.cpu);
        let mut bands = grid.split(&mut self.frames[0], grid.band_rows);
        let sections = tasks::map(bands.chunks_mut(KEY_BANDS).enumerate(), |(index, bands)| {
            let parts = code_bands(&coder, source, index * KEY_BANDS, bands)?;
            let section = section::write(cpu, &parts);
            coder.recycle(parts);
            Ok(section)
        });
        Ok(sections.into_iter().collect::<Result<Vec<_>>>()?.into_iter().flatten().collect())
    }

    /// The parts of a predicted frame: its vectors, then its bands.
    fn encode_predicted(&mut self, coder: &BandCoder, picture: &Picture, step: Step) -> Result<Vec<Tokens>> {
        let (cpu, grid) = (self.cpu, &self.grid);
        self.frames.swap(0, 1);
        let [frame, before] = &mut self.frames;
        self.field = search::search(cpu, grid, picture, before, &self.field, step);
        motion::predict(cpu, grid, before, &self.field, frame);
        let mut parts =
            code_bands(coder, FrameInput::Picture(picture), 0, &mut grid.split(frame, grid.band_rows))?;
        parts.insert(0, self.field.write());
        Ok(parts)
    }

    fn band_coder(&self, key: bool, step: Step) -> BandCoder {
        let residual = Residual::new(&self.header, &self.synthesis, key, step);
        BandCoder::new(residual, &self.analysis, self.vision, self.rounding)
    }
}

fn code_bands(
    coder: &BandCoder,
    source: FrameInput,
    first: usize,
    bands: &mut [Vec<&mut [i16]>],
) -> Result<Vec<Tokens>> {
    tasks::map(bands.iter_mut().zip(first..), |(frame, band)| coder.code(source, band, frame))
        .into_iter()
        .collect()
}

impl RunEncoder for FastEncoder {
    fn run_length(&self) -> usize {
        (RUN_PIXELS / self.grid.geometry.pixels()).clamp(1, RUN_FRAMES)
    }

    fn encode(
        &mut self,
        frames: &[Picture],
        key: bool,
        step: Step,
        mut reconstruction: Option<&mut Vec<Picture>>,
    ) -> Result<Vec<u8>> {
        if key {
            let payload = self.encode_key(FrameInput::Picture(&frames[0]), step)?.concat();
            match reconstruction {
                Some(rebuilt) if self.header.is_video() => {
                    rebuilt.push(store_picture(self.cpu, &self.grid.geometry, &self.frames[0]));
                }
                Some(rebuilt) => {
                    let run = Run { key, frames: 1, step, payload: &payload };
                    rebuilt.extend(FastDecoder::new(&self.header)?.decode(&run, None)?);
                }
                None => {}
            }
            return Ok(payload);
        }
        let (coder, mut parts) = (self.band_coder(false, step), Vec::new());
        for picture in frames {
            parts.extend(self.encode_predicted(&coder, picture, step)?);
            if let Some(rebuilt) = &mut reconstruction {
                rebuilt.push(store_picture(self.cpu, &self.grid.geometry, &self.frames[0]));
            }
        }
        Ok(section::write(self.cpu, &parts).concat())
    }
}
