//! The lossless decoder.

use rayon::prelude::*;

use super::RunDecoder;
use crate::dsp::cpu::Cpu;
use crate::entropy::arithmetic::ArithmeticDecoder;
use crate::entropy::fields::FieldReader;
use crate::error::damaged;
use crate::format::Run;
use crate::format::lossless::{self, BandModel, ChannelModel, Levels, Part, Plan, Preamble};
use crate::picture::{BandMut, Geometry};
use crate::{Picture, Result, Statistics};

pub(crate) struct LosslessDecoder {
    cpu: Cpu,
    geometry: Geometry,
    models: Vec<BandModel>,
    previous: Option<Picture>,
    is_video: bool,
}

impl LosslessDecoder {
    pub fn new(cpu: Cpu, geometry: Geometry, is_video: bool) -> Self {
        Self { cpu, geometry, models: Vec::new(), previous: None, is_video }
    }

    fn decode_frame(&mut self, payload: &mut FieldReader) -> Result<Picture> {
        let streams = self.models.iter().map(|_| payload.bytes()).collect::<Result<Vec<_>>>()?;
        let mut frame = Picture::blank(&self.geometry);
        let bands = frame.bands_mut(lossless::band_rows(&self.geometry));
        let jobs = bands.into_par_iter().zip(&mut self.models).zip(streams).enumerate();
        let outcomes = jobs.map(|(index, ((mut band, model), streams))| {
            let mut streams = FieldReader::new(streams);
            for part in Part::of_band(self.geometry, index) {
                decode_part(self.cpu, part, self.previous.as_ref(), model, &mut streams, &mut band)?;
            }
            if !self.is_video {
                *model = BandModel::default();
            }
            Ok(())
        });
        outcomes.collect::<Result<()>>()?;
        self.previous = self.is_video.then(|| frame.clone());
        Ok(frame)
    }
}

impl RunDecoder for LosslessDecoder {
    fn decode(&mut self, run: &Run, statistics: Option<&mut Statistics>) -> Result<Vec<Picture>> {
        if run.key {
            (self.models, self.previous) =
                (vec![BandModel::default(); lossless::bands(&self.geometry)], None);
        } else if self.previous.is_none() {
            return Err(damaged("a frame has none to be predicted from"));
        }
        if let Some(statistics) = statistics {
            statistics.add_bits("lossless samples", 8.0 * run.payload.len() as f64);
        }
        let mut payload = FieldReader::new(run.payload);
        (0..run.frames).map(|_| self.decode_frame(&mut payload)).collect()
    }
}

fn decode_part(
    cpu: Cpu,
    part: Part,
    previous: Option<&Picture>,
    model: &mut BandModel,
    streams: &mut FieldReader,
    band: &mut BandMut,
) -> Result<()> {
    let mut preamble = Preamble { part, previous, levels: Levels::default(), motion: Vec::new() };
    preamble.code(&mut ArithmeticDecoder::new(streams.bytes()?));
    let sheets = preamble.code_channels(|channel| {
        let mut coder = ArithmeticDecoder::new(streams.bytes()?);
        let model = model[channel.index].get_or_insert_with(ChannelModel::new);
        Ok(channel.code(cpu, &mut coder, model, Plan::default(), part.blank(channel.index)))
    })?;
    for (channel, mut sheet) in sheets.into_iter().enumerate() {
        preamble.levels.restore(&mut sheet);
        part.store(&sheet, channel, band);
    }
    Ok(())
}
