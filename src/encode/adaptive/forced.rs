//! Streams whose decisions are drawn at random, to reach syntax that no search would choose.
//!
//! The decoder's own code is run with a coder that invents what it reads, and writes that down.

use crate::decode::adaptive::file::FileSetup;
use crate::decode::adaptive::frame::{FrameSetup, Reference};
use crate::decode::adaptive::read::reconstruct_slice;
use crate::decode::adaptive::slices::Slices;
use crate::decode::adaptive::{learned, pipeline, pyramid};
use crate::encode::FileContent;
use crate::entropy::arithmetic::ArithmeticEncoder;
use crate::entropy::coder::{BinCoder, Counter, Writer};
use crate::format::adaptive::filters::{Alf, Gains};
use crate::format::adaptive::payload::{self, CodedFrame, FrameHeader, STEP_OFFSETS};
use crate::format::curves::Curves;
use crate::format::{ContainerWriter, Gop};
use crate::picture::ColourAxes;
use crate::{Description, Encoder, Result, Step};

/// A seeded source of numbers (SplitMix64).
#[derive(Clone, Copy)]
struct Dice(u64);

impl Dice {
    fn below(&mut self, bound: u64) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        (mixed ^ mixed >> 31) % bound
    }

    fn flip(&mut self) -> bool {
        self.below(2) == 1
    }
}

struct Inventor {
    writer: Writer,
    dice: Dice,
    /// One decision in this many is a toss of a coin. The others follow their probabilities.
    tossed: u64,
}

impl BinCoder for Inventor {
    const READS: bool = true;

    fn decision<const N: usize>(&mut self, contexts: [usize; N], _: bool) -> bool {
        let bits = Counter::measure(&self.writer.model, |counter| counter.decision(contexts, true));
        let chance = if self.dice.below(self.tossed) == 0 { 0.5 } else { libm::exp2f(-bits) };
        self.writer.decision(contexts, (self.dice.below(1 << 16) as f32) < chance * 65536.0)
    }

    fn symbol(&mut self, cdf: usize, _: usize) -> usize {
        let point = self.dice.below(1 << 16);
        let likely = self.writer.model.cdfs[cdf].starts().iter().filter(|&&start| point >= start).count();
        let is_tossed = self.dice.below(self.tossed) == 0;
        self.writer.symbol(cdf, if is_tossed { self.dice.below(5) as usize } else { likely })
    }

    fn bits(&mut self, count: u32, _: u32) -> u32 {
        self.writer.bits(count, self.dice.below(1 << count) as u32)
    }
}

/// What a file's header says, whatever the encoder's would.
pub struct Tools {
    /// How many slices there are, if that is stated.
    pub slices: Option<usize>,
    /// Whether there are copies and palettes.
    pub screens: bool,
    /// Whether secondary transforms are kept.
    pub secondary: bool,
    /// Whether levels are symbols.
    pub level_symbols: bool,
    /// With any frames before the key frame, motion also has BDOF and warps.
    pub leading: usize,
}

/// A file with the header that `encoder` would write, but for some `tools`. After the key GOP comes a
/// predicted GOP of each length in `gops`.
pub fn invent(
    encoder: &Encoder,
    description: Description,
    (tools, gops): (Tools, &[usize]),
    seed: u64,
) -> Result<Vec<u8>> {
    let (mut header, mut dice) = (encoder.setup(description, FileContent::Unknown)?.header, Dice(seed));
    (header.tools.slices, header.tools.screens) = (tools.slices, tools.screens);
    header.tools.level_symbols = tools.level_symbols;
    header.tools.secondary &= tools.secondary;
    (header.tools.leading_frames, header.tools.bdof, header.tools.warps) = [tools.leading > 0; 3].into();
    // These would otherwise change whenever the encoder's model is fitted again.
    if header.tools.perceptual_priors {
        let weights = [0; 3].map(|_| [0; 92].map(|_| libm::exp2f(dice.below(48) as f32 / 8.0 - 2.0)));
        header.tools.curves =
            Some(Curves::new(header.geometry().planes(), |plane, distance| weights[plane][distance]));
        header.tools.axes = header
            .tools
            .axes
            .map(|_| ColourAxes([[0; 3]; 2].map(|axis| axis.map(|_| dice.below(256) as i8))));
    }
    let (file, mut container) = (FileSetup::new(&header)?, ContainerWriter::new(Vec::new(), &header)?);
    let mut previous = None;
    for &frames in [1 + tools.leading].iter().chain(gops) {
        let step = Step::nearest(libm::exp2(dice.below(64) as f64 / 8.0 - 1.0));
        let (bt_depth, deblocked, key) = (dice.below(4) as u8, dice.below(4) > 0, previous.is_none());
        let screen = file.tools.screens && (key || dice.below(4) > 0);
        let mut jobs: Vec<_> = (0..frames).map(|_| (Dice(dice.below(u64::MAX)), None)).collect();
        previous = pyramid::code_gop(previous.as_ref(), &mut jobs, &|(dice, coded), position| {
            let step_offset = STEP_OFFSETS.start() + dice.below(32) as i8;
            let bt_depth =
                if tools.leading > 0 && position.references.is_none() { 3 - bt_depth } else { bt_depth };
            let (sliced, varied_steps) = (dice.below(4) > 0, dice.flip());
            let frame = FrameSetup {
                file: &file,
                header: FrameHeader { step_offset, sliced, varied_steps, bt_depth, deblocked, screen },
                gop_step: step.fixed(),
                references: position.references,
                distances: position.distances,
            };
            let (reference, streams) = invent_frame(&frame, *dice);
            *coded = Some(CodedFrame { header: frame.header, streams });
            reference
        });
        let payload = payload::write(&jobs.into_iter().filter_map(|(_, coded)| coded).collect::<Vec<_>>());
        container.write_gop(&Gop { key, frames, step, payload: &payload }, [None; 2], &[])?;
    }
    container.finish()
}

fn invent_frame(frame: &FrameSetup, dice: Dice) -> (Reference, Vec<Vec<u8>>) {
    let mut memory = Vec::new();
    let slices = Slices::new(frame, &mut memory);
    let mut inventors = slices.reconstruct_all(|mut slice| {
        let mut dice = Dice(dice.0 ^ slice.number as u64);
        let writer = Writer { model: frame.model(), stream: ArithmeticEncoder::new() };
        let mut inventor = Inventor { writer, tossed: 4 << dice.below(4), dice };
        let grids = reconstruct_slice(frame, &mut slice, &mut |syntax, walk, reconstructed| {
            syntax.code_blocks(&mut inventor, walk, reconstructed);
        });
        if frame.has_learned_filter() {
            let planes = frame.file.geometry.planes();
            let drawn =
                Gains([[0; 2]; 3].map(|gains| gains.map(|_| dice.below(u64::from(Gains::MOST) + 1) as u8)));
            let gains =
                if slice.number == 1 { Gains::default() } else { drawn }.code(&mut inventor.writer, planes);
            learned::filter(frame, &grids, &mut slice.planes, gains);
        }
        (grids, inventor)
    });
    inventors[0].tossed = 1;
    let planes = 0..frame.file.geometry.planes();
    let filters: Vec<_> = planes.map(|plane| Alf::default().code(&mut inventors[0], plane)).collect();
    let (reference, _) = pipeline::finish(&slices, (&filters, inventors[0].writer.model.clone()), false);
    (reference, inventors.into_iter().map(|inventor| inventor.writer.stream.finish()).collect())
}
