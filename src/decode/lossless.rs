//! The lossless decoder.

use super::output::Strips;
use crate::dsp::cpu::{Cpu, on_cpu};
use crate::dsp::pages::prefer_huge;
use crate::dsp::wide::LANES;
use crate::entropy::arithmetic::ArithmeticDecoder;
use crate::entropy::fields::FieldReader;
use crate::entropy::rans::RansDecoder;
use crate::error::damaged;
use crate::format::lossless::lanes::Tier;
use crate::format::lossless::{ChannelModel, Cut, Levels, Part, Plan, Preamble, SliceModel, Strength};
use crate::format::{Gop, Toolset};
use crate::picture::{BandMut, Geometry};
use crate::tasks::in_order::Prerequisites;
use crate::tasks::{self, cancel};
use crate::{Picture, Result, Statistics};

pub(crate) struct LosslessDecoder {
    cpu: Cpu,
    mixing: Option<Strength>,
    has_lanes: bool,
    /// If the frames since the key frame are coded in lanes.
    tier: Option<Tier>,
    cut: Cut,
    models: Vec<SliceModel>,
    previous: Option<Picture>,
    is_video: bool,
}

impl LosslessDecoder {
    pub fn new(cpu: Cpu, geometry: Geometry, tools: &Toolset, is_video: bool) -> Self {
        Self {
            cpu,
            mixing: tools.mixing,
            has_lanes: tools.lanes,
            tier: None,
            cut: Cut::version_1(geometry),
            models: Vec::new(),
            previous: None,
            is_video,
        }
    }

    fn decode_frame(&mut self, payload: &mut FieldReader) -> Result<Picture> {
        let mut models = std::mem::take(&mut self.models);
        let streams = models.iter().map(|_| payload.bytes()).collect::<Result<Vec<_>>>()?;
        let mut frame = Picture::blank(&self.cut.geometry);
        prefer_huge(frame.bytes_mut());
        let jobs = frame.bands_mut(self.cut.slice_rows).into_iter().zip(&mut models).zip(streams);
        let outcomes = tasks::map(jobs, |((mut slice, model), streams)| {
            self.decode_slice(streams, self.is_video.then_some(model), &mut slice)
        });
        outcomes.into_iter().collect::<Result<()>>()?;
        (self.previous, self.models) = (self.is_video.then(|| frame.clone()), models);
        Ok(frame)
    }

    /// Without a `model` from the frame before, it has one of its own.
    fn decode_slice(
        &self,
        streams: &[u8],
        model: Option<&mut SliceModel>,
        slice: &mut BandMut,
    ) -> Result<()> {
        let (mut streams, mut own) = (FieldReader::new(streams), SliceModel::default());
        let model = model.unwrap_or(&mut own);
        self.cut
            .parts(slice.top / self.cut.slice_rows)
            .try_for_each(|part| self.decode_part(part, model, &mut streams, slice))
    }

    fn start_key(&mut self, payload: &mut FieldReader) -> Result<()> {
        self.tier = if self.has_lanes { Tier::from_number(payload.bits(2)?) } else { None };
        let size = if self.tier.is_some() || self.mixing.is_some() { payload.bits(3)? } else { 0 };
        self.cut = Cut::of(self.cut.geometry, (self.tier, self.mixing), size);
        (self.models, self.previous) = (vec![SliceModel::default(); self.cut.slices()], None);
        Ok(())
    }

    /// Gives `take` the slices of a grey or RGB picture, to decode as it needs them.
    pub(super) fn strips(&mut self, gop: &Gop, take: &mut dyn FnMut(Strips) -> Result<()>) -> Result<()> {
        let mut payload = FieldReader::new(gop.payload);
        self.start_key(&mut payload)?;
        let streams = self.models.iter().map(|_| payload.bytes()).collect::<Result<Vec<_>>>()?;
        let height = self.cut.slice_rows;
        let fill = &|slice: &mut BandMut| self.decode_slice(streams[slice.top / height], None, slice);
        take(Strips { height, prerequisites: Prerequisites::NONE, fill })
    }

    pub fn decode(&mut self, gop: &Gop, statistics: Option<&mut Statistics>) -> Result<Vec<Picture>> {
        let mut payload = FieldReader::new(gop.payload);
        if gop.key {
            self.start_key(&mut payload)?;
        } else if self.previous.is_none() || self.models.is_empty() {
            return Err(damaged("a frame has none to be predicted from"));
        }
        if let Some(statistics) = statistics {
            statistics.add_bits("lossless samples", 8.0 * gop.payload.len() as f64);
        }
        (0..gop.frames).map(|_| self.decode_frame(&mut payload)).collect()
    }

    fn decode_part(
        &self,
        part: Part,
        model: &mut SliceModel,
        streams: &mut FieldReader,
        slice: &mut BandMut,
    ) -> Result<()> {
        let (cpu, previous) = (self.cpu, self.previous.as_ref());
        let mut preamble = Preamble { part, previous, levels: Levels::default(), motion: Vec::new() };
        let mut coder = ArithmeticDecoder::new(streams.bytes()?);
        preamble.code(&mut coder);
        if let Some(tier) = self.tier {
            return self.decode_lanes(&preamble, tier, streams, slice);
        }
        let sheets = if let Some(strength) = self.mixing {
            let mut sheets: Vec<_> = part.channels().map(|channel| part.blank(channel)).collect();
            preamble.code_layers(cpu, &mut coder, strength, model, &mut sheets);
            cancel::check()?;
            if coder.has_overrun() {
                return Err(damaged("a stream is shorter than its pixels"));
            }
            sheets
        } else {
            preamble.code_channels(|channel| {
                cancel::check()?;
                let mut coder = ArithmeticDecoder::new(streams.bytes()?);
                let model = model.channels[channel.index].get_or_insert_with(ChannelModel::new);
                Ok(channel.code(cpu, &mut coder, model, Plan::default(), part.blank(channel.index)))
            })?
        };
        for (channel, mut sheet) in sheets.into_iter().enumerate() {
            for y in 0..sheet.height {
                preamble.levels.restore(sheet.row_mut(y));
                part.store(sheet.row(y), channel, y, slice);
            }
        }
        Ok(())
    }

    fn decode_lanes(
        &self,
        preamble: &Preamble,
        tier: Tier,
        streams: &mut FieldReader,
        slice: &mut BandMut,
    ) -> Result<()> {
        let (part, invalid) = (&preamble.part, || damaged("a stream does not match its pixels"));
        preamble.code_bands(tier, |channels, mut band| {
            let (height, mut coder) = (part.size(channels.start).1, None);
            for top in (0..height).step_by(LANES) {
                cancel::check()?;
                if coder.is_none() && !preamble.is_flat() {
                    coder = Some(RansDecoder::new(streams.bytes()?).ok_or_else(invalid)?);
                }
                if let Some(coder) = &mut coder {
                    band.code(self.cpu, coder, top);
                }
                if coder.take_if(|_| band.ends_stream(top)).is_some_and(|coder| !coder.is_finished()) {
                    return Err(invalid());
                }
                for (lane, channel) in (0..LANES.min(height - top))
                    .flat_map(|lane| channels.clone().map(move |channel| (lane, channel)))
                {
                    let row = band.row(channel - channels.start, lane);
                    if preamble.is_flat() {
                        row.fill(0);
                    }
                    preamble.levels.restore(row);
                    on_cpu!(self.cpu, part.store(row, channel, top + lane, slice));
                }
            }
            Ok(())
        })
    }
}
