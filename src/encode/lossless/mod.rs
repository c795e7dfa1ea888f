//! The lossless encoder: it finds levels and motion, and gives photographs to the lanes. Without those or mixing, it also fits weights, and tries patterns
//! where they may pay.

mod fit;
mod pre_analysis;

use std::sync::atomic::{AtomicUsize, Ordering};

use super::{GopEncoder, SourceGop};
use crate::dsp::cpu::{Cpu, on_cpu, on_simd};
use crate::dsp::wide::LANES;
use crate::entropy::arithmetic::{ArithmeticEncoder, ByteBudget};
use crate::entropy::fields::FieldWriter;
use crate::entropy::rans::RansEncoder;
use crate::format::lossless::lanes::Tier;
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
    /// For photographs, if the file has lanes; and for the frames since the key frame.
    offered: Option<Tier>,
    tier: Option<Tier>,
    cut: Cut,
    models: Vec<SliceModel>,
    previous: Option<Picture>,
    is_video: bool,
    byte_budget: ByteBudget,
}

impl LosslessEncoder {
    pub fn new(
        cpu: Cpu,
        geometry: Geometry,
        (mixing, offered): (Option<Strength>, Option<Tier>),
        is_video: bool,
    ) -> Self {
        Self {
            cpu,
            mixing,
            offered,
            tier: None,
            cut: Cut::version_1(geometry),
            models: Vec::new(),
            previous: None,
            is_video,
            byte_budget: ByteBudget::default(),
        }
    }

    /// A GOP that comes to more than this may be left unfinished, though never shorter than this.
    pub fn with_byte_budget(self, byte_budget: ByteBudget) -> Self {
        Self { byte_budget, ..self }
    }

    fn encode_part(
        &self,
        part: Part,
        (frame, previous): (&Picture, Option<&Picture>),
        model: &mut SliceModel,
        (streams, spent): (&mut FieldWriter, &AtomicUsize),
    ) -> Result<()> {
        let Self { cpu, mixing, is_video, .. } = *self;
        cancel::check()?;
        let budget = self.byte_budget.less(spent.load(Ordering::Relaxed));
        if !budget.allows(0) {
            return Ok(());
        }
        let motion = previous
            .map(|previous| pre_analysis::motion(&part, &part.load(frame, 0), previous))
            .unwrap_or_default();
        let mut preamble = Preamble { part, previous, levels: pre_analysis::levels(&part, frame), motion };
        // Ranks change from frame to frame, which would spoil what mixing remembers. It learns small gaps itself.
        if mixing.is_some()
            && self.tier.is_none()
            && is_video
            && part.peak() == 255
            && preamble.levels.0.len() > 1
        {
            preamble.levels.0.clear();
        }
        let mut coder = ArithmeticEncoder::with_budget(budget);
        preamble.code(&mut coder);
        if let Some(tier) = self.tier {
            streams.bytes(&coder.finish());
            return if preamble.is_flat() {
                Ok(())
            } else {
                encode_lanes(cpu, &preamble, tier, frame, streams)
            };
        }
        let mut sheets: Vec<Sheet> = part.channels().map(|channel| part.load(frame, channel)).collect();
        sheets.iter_mut().for_each(|sheet| preamble.levels.rank(sheet));
        if let Some(strength) = mixing {
            preamble.code_layers(cpu, &mut coder, strength, model, &mut sheets);
            let stream = coder.finish();
            spent.fetch_add(stream.len(), Ordering::Relaxed);
            streams.bytes(&stream);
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
            let (geometry, frame) = (self.cut.geometry, &frames[0]);
            self.tier = self.offered.filter(|_| pre_analysis::suits_lanes(geometry, frame));
            if self.offered.is_some() {
                payload.bits(self.tier.map_or(0, |tier| tier as usize), 2);
            }
            let size = match (self.tier, self.mixing) {
                // From two to four slices, and more of half a megapixel each.
                (Some(_), _) => Some((geometry.pixels().ilog2() as usize).clamp(17, 20) - 17),
                (_, mixing) => mixing.map(|strength| pre_analysis::slice_size(geometry, frame, strength)),
            };
            size.into_iter().for_each(|size| payload.bits(size, 3));
            self.cut = Cut::of(geometry, (self.tier, self.mixing), size.unwrap_or(0));
            (self.models, self.previous) = (vec![SliceModel::default(); self.cut.slices()], None);
        }
        let (mut previous, mut models) = (self.previous.as_ref(), std::mem::take(&mut self.models));
        let spent = AtomicUsize::new(0);
        for frame in frames {
            let slices = tasks::map(models.iter_mut().enumerate(), |(slice, model)| {
                let mut streams = FieldWriter::default();
                for part in self.cut.parts(slice) {
                    self.encode_part(part, (frame, previous), model, (&mut streams, &spent))?;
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

fn encode_lanes(
    cpu: Cpu,
    preamble: &Preamble,
    tier: Tier,
    frame: &Picture,
    streams: &mut FieldWriter,
) -> Result<()> {
    let (part, rank, mut coder) = (&preamble.part, preamble.levels.ranker(), RansEncoder::default());
    preamble.code_bands(tier, |channels, mut band| {
        let height = part.size(channels.start).1;
        for top in (0..height).step_by(LANES) {
            cancel::check()?;
            for (lane, channel) in (0..LANES.min(height - top))
                .flat_map(|lane| channels.clone().map(move |channel| (lane, channel)))
            {
                let row = band.row(channel - channels.start, lane);
                on_cpu!(cpu, part.fetch(frame, channel, (0, top + lane), (0, 0), row));
                rank(row);
            }
            band.code(cpu, &mut coder, top);
            if band.ends_stream(top) {
                streams.bytes(&on_simd!(cpu, simd => coder.finish(simd)));
            }
        }
        Ok(())
    })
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
    fn a_trial_ends_soon_after_its_budget_and_is_whole_within_it() {
        let samples = noise(1, 200 * 200, 127).iter().map(|&sample| sample as u8).collect();
        let picture = Picture::new(200, 200, PixelFormat::GREY8, Samples::U8(samples)).unwrap();
        let encode = |bytes| {
            let budget = ByteBudget::open();
            budget.set(bytes);
            LosslessEncoder::new(Cpu::current(), picture.geometry(), (Some(Strength::Normal), None), false)
                .with_byte_budget(budget)
                .encode(SourceGop::still(&picture, Step::MIN), None)
                .unwrap()
        };
        let whole = encode(usize::MAX);
        assert_eq!(encode(whole.len()), whole);
        assert!((5001..5500).contains(&encode(5000).len()));
    }

    #[test]
    fn every_cpu_path_writes_the_same_bytes() {
        let format = PixelFormat::new(Layout::Rgb, 16).unwrap();
        let frames = [1, 2].map(|seed| {
            let wander = noise(seed, 120 * 36 * 3, 90).into_iter().scan(30_000u16, |level, step| {
                *level = level.saturating_add_signed(step);
                Some(*level)
            });
            Picture::new(120, 36, format, Samples::U16(wander.collect())).unwrap()
        });
        let mixed = [None, Some(Strength::Normal), Some(Strength::Best { has_long_spans: true })]
            .map(|mixing| (mixing, None));
        for method in
            mixed.into_iter().chain([Tier::Fast, Tier::Quick, Tier::Normal].map(|tier| (None, Some(tier))))
        {
            assert_paths_agree(|cpu| {
                let (mut encoder, step) =
                    (LosslessEncoder::new(cpu, frames[0].geometry(), method, true), Step::nearest(1.0));
                [0, 1].map(|frame| {
                    encoder
                        .encode(SourceGop { key: frame == 0, ..SourceGop::still(&frames[frame], step) }, None)
                        .unwrap()
                })
            });
        }
    }
}
