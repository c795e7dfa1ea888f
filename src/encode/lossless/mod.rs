//! The lossless encoder: it finds levels and motion. Without mixing, it also fits weights, and tries patterns
//! where they may pay.

mod fit;
mod pre_analysis;

use super::{GopEncoder, SourceGop};
use crate::dsp::cpu::Cpu;
use crate::entropy::arithmetic::ArithmeticEncoder;
use crate::entropy::fields::FieldWriter;
use crate::format::lossless::{
    Channel, ChannelModel, Coded, Cut, Part, Plan, Preamble, Sheet, SliceModel, Strength,
};
use crate::picture::Geometry;
use crate::tasks::{self, cancel};
use crate::{Picture, Result};

#[derive(Clone)]
pub(crate) struct LosslessEncoder {
    cpu: Cpu,
    mixing: Option<Strength>,
    cut: Cut,
    models: Vec<SliceModel>,
    previous: Option<Picture>,
    is_video: bool,
}

impl LosslessEncoder {
    pub fn new(cpu: Cpu, geometry: Geometry, mixing: Option<Strength>, is_video: bool) -> Self {
        Self { cpu, mixing, cut: Cut::version_1(geometry), models: Vec::new(), previous: None, is_video }
    }

    fn encode_part(
        &self,
        part: Part,
        (frame, previous): (&Picture, Option<&Picture>),
        model: &mut SliceModel,
        streams: &mut FieldWriter,
    ) -> Result<()> {
        let Self { cpu, mixing, is_video, .. } = *self;
        cancel::check()?;
        let mut sheets: Vec<Sheet> = part.channels().map(|channel| part.load(frame, channel)).collect();
        let motion =
            previous.map(|previous| pre_analysis::motion(&part, &sheets[0], previous)).unwrap_or_default();
        let mut preamble =
            Preamble { part, previous, levels: pre_analysis::levels(&sheets, part.peak()), motion };
        // Ranks change from frame to frame, which would spoil what mixing remembers. It learns small gaps itself.
        if mixing.is_some() && is_video && part.peak() == 255 && preamble.levels.0.len() > 1 {
            preamble.levels.0.clear();
        }
        sheets.iter_mut().for_each(|sheet| preamble.levels.rank(sheet));
        let mut coder = ArithmeticEncoder::new();
        preamble.code(&mut coder);
        if let Some(strength) = mixing {
            preamble.code_layers(cpu, &mut coder, strength, model, &mut sheets);
            streams.bytes(&coder.finish());
            return Ok(());
        }
        streams.bytes(&coder.finish());
        preamble.code_channels(|channel| {
            cancel::check()?;
            let mut sheet = sheets.remove(0);
            sheet.close();
            let model = model.channels[channel.index].get_or_insert_with(ChannelModel::new);
            let (stream, coded) = encode_channel(cpu, channel, model, sheet);
            streams.bytes(&stream);
            Ok(coded)
        })?;
        Ok(())
    }
}

impl GopEncoder for LosslessEncoder {
    fn gop_length(&self) -> usize {
        1
    }

    fn fork(&self) -> Box<dyn GopEncoder> {
        Box::new(self.clone())
    }

    fn encode(&mut self, gop: SourceGop, reconstruction: Option<&mut Vec<Picture>>) -> Result<Vec<u8>> {
        let (SourceGop { frames, key, .. }, mut payload) = (gop, FieldWriter::default());
        if key {
            if let (Some(strength), Some(frame)) = (self.mixing, frames.first()) {
                let size = pre_analysis::slice_size(self.cut.geometry, frame, strength);
                payload.bits(size, 3);
                self.cut = Cut::mixed(self.cut.geometry, size);
            }
            (self.models, self.previous) = (vec![SliceModel::default(); self.cut.slices()], None);
        }
        let (mut previous, mut models) = (self.previous.as_ref(), std::mem::take(&mut self.models));
        for frame in frames {
            let slices = tasks::map(models.iter_mut().enumerate(), |(slice, model)| {
                let mut streams = FieldWriter::default();
                for part in self.cut.parts(slice) {
                    self.encode_part(part, (frame, previous), model, &mut streams)?;
                }
                if !self.is_video {
                    *model = SliceModel::default();
                }
                Ok(streams.finish())
            });
            slices.into_iter().collect::<Result<Vec<_>>>()?.iter().for_each(|slice| payload.bytes(slice));
            previous = Some(frame);
        }
        (self.previous, self.models) = (frames.last().filter(|_| self.is_video).cloned(), models);
        if let Some(reconstruction) = reconstruction {
            reconstruction.extend_from_slice(frames);
        }
        Ok(payload.finish())
    }
}

/// Codes a channel without patterns and, if it may be a drawing, with them, and keeps the shorter.
fn encode_channel(cpu: Cpu, channel: &Channel, model: &mut ChannelModel, sheet: Sheet) -> (Vec<u8>, Coded) {
    let tiles = fit::fit_tiles(cpu, &sheet, channel.guides);
    let code = |model: &mut ChannelModel, uses_patterns, sheet| {
        let mut coder = ArithmeticEncoder::new();
        let coded = channel.code(cpu, &mut coder, model, Plan { uses_patterns, tiles: tiles.clone() }, sheet);
        (coder.finish(), coded)
    };
    let trial_model = pre_analysis::may_be_screen_content(&sheet, channel.guides).then(|| model.clone());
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
    use crate::{Layout, PixelFormat, Samples, Step};

    #[test]
    fn every_cpu_path_writes_the_same_bytes() {
        let format = PixelFormat::new(Layout::Rgb, 16).unwrap();
        let frames = [1, 2].map(|seed| {
            let wander = noise(seed, 90 * 36 * 3, 90).into_iter().scan(30_000u16, |level, step| {
                *level = level.saturating_add_signed(step);
                Some(*level)
            });
            Picture::new(90, 36, format, Samples::U16(wander.collect())).unwrap()
        });
        for mixing in [None, Some(Strength::Normal), Some(Strength::Best)] {
            assert_paths_agree(|cpu| {
                let (mut encoder, step) =
                    (LosslessEncoder::new(cpu, frames[0].geometry(), mixing, true), Step::nearest(1.0));
                [0, 1].map(|frame| {
                    encoder
                        .encode(SourceGop { key: frame == 0, ..SourceGop::still(&frames[frame], step) }, None)
                        .unwrap()
                })
            });
        }
    }
}
