//! The lossless encoder: it fits weights, finds motion, and tries patterns where they may pay.

mod fit;
mod survey;

use rayon::prelude::*;

use super::RunEncoder;
use crate::dsp::cpu::Cpu;
use crate::entropy::arithmetic::ArithmeticEncoder;
use crate::entropy::fields::FieldWriter;
use crate::format::lossless::{self, BandModel, Channel, ChannelModel, Coded, Part, Plan, Preamble, Sheet};
use crate::picture::Geometry;
use crate::{Picture, Result, Step};

pub(crate) struct LosslessEncoder {
    cpu: Cpu,
    geometry: Geometry,
    models: Vec<BandModel>,
    previous: Option<Picture>,
    is_video: bool,
}

impl LosslessEncoder {
    pub fn new(cpu: Cpu, geometry: Geometry, is_video: bool) -> Self {
        Self { cpu, geometry, models: Vec::new(), previous: None, is_video }
    }
}

impl RunEncoder for LosslessEncoder {
    fn run_length(&self) -> usize {
        1
    }

    fn encode(
        &mut self,
        frames: &[Picture],
        key: bool,
        _: Step,
        reconstruction: Option<&mut Vec<Picture>>,
    ) -> Result<Vec<u8>> {
        if key {
            (self.models, self.previous) =
                (vec![BandModel::default(); lossless::bands(&self.geometry)], None);
        }
        let mut payload = FieldWriter::default();
        let mut previous = self.previous.as_ref();
        for frame in frames {
            let bands = self.models.par_iter_mut().enumerate().map(|(band, model)| {
                let mut streams = FieldWriter::default();
                for part in Part::of_band(self.geometry, band) {
                    encode_part(self.cpu, part, frame, previous, model, &mut streams)?;
                }
                if !self.is_video {
                    *model = BandModel::default();
                }
                Ok(streams.finish())
            });
            bands.collect::<Result<Vec<_>>>()?.iter().for_each(|band| payload.bytes(band));
            previous = Some(frame);
        }
        self.previous = frames.last().filter(|_| self.is_video).cloned();
        if let Some(reconstruction) = reconstruction {
            reconstruction.extend_from_slice(frames);
        }
        Ok(payload.finish())
    }
}

fn encode_part(
    cpu: Cpu,
    part: Part,
    frame: &Picture,
    previous: Option<&Picture>,
    model: &mut BandModel,
    streams: &mut FieldWriter,
) -> Result<()> {
    let mut sheets: Vec<Sheet> = part.channels().map(|channel| part.load(frame, channel)).collect();
    let motion = previous.map(|previous| survey::motion(&part, &sheets[0], previous)).unwrap_or_default();
    let mut preamble = Preamble { part, previous, levels: survey::levels(&sheets, part.peak()), motion };
    let mut coder = ArithmeticEncoder::new();
    preamble.code(&mut coder);
    streams.bytes(&coder.finish());
    preamble.code_channels(|channel| {
        let mut sheet = sheets.remove(0);
        preamble.levels.rank(&mut sheet);
        sheet.close();
        let (stream, coded) =
            encode_channel(cpu, channel, model[channel.index].get_or_insert_with(ChannelModel::new), sheet);
        streams.bytes(&stream);
        Ok(coded)
    })?;
    Ok(())
}

/// Codes a channel without patterns and, if it may be a drawing, with them, and keeps the shorter.
fn encode_channel(cpu: Cpu, channel: &Channel, model: &mut ChannelModel, sheet: Sheet) -> (Vec<u8>, Coded) {
    let tiles = fit::fit_tiles(cpu, &sheet, channel.guides);
    let code = |model: &mut ChannelModel, uses_patterns, sheet| {
        let mut coder = ArithmeticEncoder::new();
        let coded = channel.code(cpu, &mut coder, model, Plan { uses_patterns, tiles: tiles.clone() }, sheet);
        (coder.finish(), coded)
    };
    let trial_model = survey::may_be_drawn(&sheet, channel.guides).then(|| model.clone());
    let (plain, coded) = code(model, false, sheet);
    let Some(mut trial_model) = trial_model else { return (plain, coded) };
    let (patterned, coded) = code(&mut trial_model, true, coded.samples);
    if patterned.len() >= plain.len() {
        return (plain, coded);
    }
    *model = trial_model;
    (patterned, coded)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::cpu::{assert_paths_agree, noise};
    use crate::{Layout, PixelFormat, Samples};

    #[test]
    fn every_cpu_path_fits_the_same_weights() {
        let format = PixelFormat::new(Layout::Rgb, 16).unwrap();
        let frames = [1, 2].map(|seed| {
            let wander = noise(seed, 150 * 70 * 3, 90).into_iter().scan(30_000u16, |level, step| {
                *level = level.saturating_add_signed(step);
                Some(*level)
            });
            Picture::new(150, 70, format, Samples::U16(wander.collect())).unwrap()
        });
        assert_paths_agree(|cpu| {
            let (mut encoder, step) =
                (LosslessEncoder::new(cpu, frames[0].geometry(), true), Step::nearest(1.0));
            [0, 1].map(|frame| encoder.encode(&frames[frame..=frame], frame == 0, step, None).unwrap())
        });
    }
}
