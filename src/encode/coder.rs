//! Hands each run to the coder that the header names, and its alpha to the lossless one.

use std::io::Write;

use super::fast::FastEncoder;
use crate::format::{Coder, ContainerWriter, Header, Run};
use crate::matrix::Transform;
use crate::picture::Geometry;
use crate::{Effort, Error, Picture, Result, Step, Tune};

/// Everything that a coder is told, with every default settled.
#[derive(Clone, Debug)]
pub(crate) struct Setup {
    pub header: Header,
    pub transform: Transform,
    pub effort: Effort,
    pub tune: Tune,
}

/// Turns frames into the runs of one file, keeping whatever the next run is predicted from.
pub(crate) trait RunEncoder: Send {
    /// How many frames it would like in a predicted run. It may be given fewer.
    fn run_length(&self) -> usize;

    /// The payload for `frames`, in display order; a key run is one frame. The frames that the
    /// decoder will make are added to `reconstruction`. A lossy coder ignores alpha.
    fn encode(
        &mut self,
        frames: &[Picture],
        key: bool,
        step: Step,
        reconstruction: Option<&mut Vec<Picture>>,
    ) -> Result<Vec<u8>>;
}

/// The encoders for every channel of a file, and the file.
pub(super) struct Coders<W> {
    colour: Box<dyn RunEncoder>,
    alpha: Option<Box<dyn RunEncoder>>,
    pub container: ContainerWriter<W>,
    pub run_length: usize,
}

impl<W: Write> Coders<W> {
    /// Writes the header.
    pub fn new(setup: &Setup, output: W) -> Result<Self> {
        let header = &setup.header;
        let colour: Box<dyn RunEncoder> = match header.coder {
            Coder::Fast => Box::new(FastEncoder::new(setup)?),
            Coder::Adaptive => return Err(Error::parameter("efforts normal and best are not available")),
            Coder::Lossless => lossless(header.geometry())?,
        };
        let alpha = header.separate_alpha().map(lossless).transpose()?;
        let run_length = colour.run_length().min(header.longest_run());
        Ok(Self { colour, alpha, container: ContainerWriter::new(output, header)?, run_length })
    }

    /// Codes a run and writes it. The reconstruction has no alpha.
    pub fn write(
        &mut self,
        frames: &[Picture],
        key: bool,
        step: Step,
        reconstruction: Option<&mut Vec<Picture>>,
    ) -> Result<()> {
        let payload = self.colour.encode(frames, key, step, reconstruction)?;
        let channels = || frames.iter().map(Picture::alpha).collect::<Vec<_>>();
        let alpha =
            self.alpha.as_mut().map(|coder| coder.encode(&channels(), key, step, None)).transpose()?;
        self.container
            .write_run(&Run { key, frames: frames.len(), step, payload: &payload }, alpha.as_deref())
    }
}

fn lossless(_geometry: Geometry) -> Result<Box<dyn RunEncoder>> {
    Err(Error::parameter("the lossless coder is not available"))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::dsp::cpu::noise;
    use crate::{BlockSize, Decoder, Description, Encoder, Layout, PixelFormat, Samples};

    const EFFORTS: [Effort; 1] = [Effort::Fast];

    /// Smoothed noise that slides by a sample and a half in each frame.
    fn clip(description: &Description, frames: usize) -> Vec<Picture> {
        let Description { width, height, format, .. } = *description;
        let count = format.sample_count(width, height).unwrap();
        let values = noise(5, 2 * count + 3 * frames + 8, 120);
        let frame = |index: usize| {
            let samples = values[3 * index..].windows(8).step_by(2).take(count);
            let samples = samples.map(|window| (128 + window.iter().sum::<i16>() / 8) as u8).collect();
            Picture::new(width, height, format, Samples::U8(samples)).unwrap()
        };
        (0..frames).map(frame).collect()
    }

    /// Codes one key frame and then only predicted ones.
    fn assert_decoder_sees_what_encoder_does(
        encoder: &Encoder,
        description: &Description,
        frames: usize,
        step: f64,
    ) {
        let (frames, step, mut rebuilt) = (clip(description, frames), Step::nearest(step), Vec::new());
        let setup = encoder.setup(description.clone().with_frame_rate(25, 1)).unwrap();
        let mut coders = Coders::new(&setup, Vec::new()).unwrap();
        coders.write(&frames[..1], true, step, Some(&mut rebuilt)).unwrap();
        for run in frames[1..].chunks(coders.run_length) {
            coders.write(run, false, step, Some(&mut rebuilt)).unwrap();
        }
        let file = coders.container.finish().unwrap();
        let mut decoder = Decoder::new(file.as_slice()).unwrap();
        assert_eq!(rebuilt.len(), frames.len());
        for (number, frame) in rebuilt.into_iter().enumerate() {
            assert!(decoder.next_frame().unwrap() == Some(frame), "frame {number} differs");
        }
    }

    #[test]
    fn a_long_group_of_frames_does_not_drift() {
        let description = Description::new(45, 34, PixelFormat::new(Layout::Yuv420, 8).unwrap());
        for effort in EFFORTS {
            assert_decoder_sees_what_encoder_does(&Encoder::new().effort(effort), &description, 100, 10.0);
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 48, rng_seed: RngSeed::Fixed(2), failure_persistence: None, ..Default::default()
        })]

        #[test]
        fn the_decoder_rebuilds_what_the_encoder_did_for_any_size_and_matrix(
            (width, height) in (1..90usize, 1..90usize),
            layout in prop::sample::select(&[Layout::Grey, Layout::Rgb, Layout::Yuv420, Layout::Yuv422][..]),
            nodes in prop::collection::btree_set(-99..99i32, 2..20),
            octave in -2.0..7.0f64,
        ) {
            let spec = nodes.iter().map(i32::to_string).collect::<Vec<_>>().join(",");
            let encoder = Encoder::new().effort(Effort::Fast).block(BlockSize::AUTO);
            let encoder = encoder.transform(format!("nodes:{spec}").parse().unwrap());
            let description = Description::new(width, height, PixelFormat::new(layout, 8).unwrap());
            assert_decoder_sees_what_encoder_does(&encoder, &description, 3, octave.exp2());
        }
    }
}
