//! Whole encodes and decodes of the sample picture and clip, in memory, in pixels per second.
//!
//!     cargo bench --bench pipelines
//!
//! `RAYON_NUM_THREADS` sets the threads, and `CODEC_SIMD` the CPU path.

use std::path::{Path, PathBuf};

use divan::Bencher;
use divan::counter::ItemsCount;
use orthocodec::media::{self, Y4mReader};
use orthocodec::{Decoder, Description, Encoder, Limits, Picture, Result, Target};

/// An effort and a transform, or `lossless`.
const SETTINGS: [&str; 7] = [
    "fast dct",
    "fast dtt",
    "fast custom:1,3,6,10",
    "fast custom:1,3,6",
    "normal auto",
    "best auto",
    "lossless",
];

fn main() {
    divan::main();
}

fn encoder(settings: &str) -> Result<Encoder> {
    Ok(match settings.split_once(' ') {
        Some((effort, transform)) => Encoder::new().effort(effort.parse()?).transform(transform.parse()?),
        None => Encoder::new().target(Target::Lossless),
    })
}

fn asset(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("assets").join(name)
}

/// The frames of a picture or a clip, ready to be coded again and again.
struct Sample {
    description: Description,
    frames: Vec<Picture>,
}

impl Sample {
    fn picture() -> Result<Self> {
        let picture = media::open(asset("sample.png"))?;
        Ok(Self { description: Description::of(&picture), frames: vec![picture] })
    }

    fn clip() -> Result<Self> {
        let bytes = std::fs::read(asset("sample.y4m"))?;
        let reader = Y4mReader::new(bytes.as_slice(), &Limits::default())?;
        Ok(Self { description: reader.description().clone(), frames: reader.collect::<Result<_>>()? })
    }

    fn encode(&self, encoder: &Encoder) -> Result<Vec<u8>> {
        match self.description.frame_rate {
            Some(_) => encoder.encode_video(
                &self.description,
                || Ok(self.frames.iter().cloned().map(Ok)),
                Vec::new(),
            ),
            None => encoder.encode(&self.frames[0]),
        }
    }

    fn pixels(&self) -> ItemsCount {
        ItemsCount::new(self.description.width * self.description.height * self.frames.len())
    }
}

fn time_encoding(bencher: Bencher, sample: Result<Sample>, settings: &str) {
    let (sample, encoder) = (sample.unwrap(), encoder(settings).unwrap());
    bencher.counter(sample.pixels()).bench(|| sample.encode(&encoder).unwrap());
}

fn time_decoding(bencher: Bencher, sample: Result<Sample>, settings: &str) {
    let sample = sample.unwrap();
    let file = sample.encode(&encoder(settings).unwrap()).unwrap();
    bencher.counter(sample.pixels()).bench(|| {
        let mut decoder = Decoder::new(file.as_slice()).unwrap();
        std::iter::from_fn(|| decoder.next_frame().unwrap()).count()
    });
}

#[divan::bench(args = SETTINGS, max_time = 1)]
fn encode_picture(bencher: Bencher, settings: &str) {
    time_encoding(bencher, Sample::picture(), settings);
}

#[divan::bench(args = SETTINGS, max_time = 1)]
fn decode_picture(bencher: Bencher, settings: &str) {
    time_decoding(bencher, Sample::picture(), settings);
}

#[divan::bench(args = SETTINGS, max_time = 1)]
fn encode_clip(bencher: Bencher, settings: &str) {
    time_encoding(bencher, Sample::clip(), settings);
}

#[divan::bench(args = SETTINGS, max_time = 1)]
fn decode_clip(bencher: Bencher, settings: &str) {
    time_decoding(bencher, Sample::clip(), settings);
}
