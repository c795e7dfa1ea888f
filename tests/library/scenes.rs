//! Pictures and clips for the tests to code, and measures that owe nothing to the library.

use orthocodec::{
    Decoder, Description, Effort, Encoder, Layout, Picture, PixelFormat, Samples, Step, Target,
};

pub const EFFORTS: [Effort; 3] = [Effort::Fast, Effort::Normal, Effort::Best];

pub const LAYOUTS: [Layout; 5] = [Layout::Grey, Layout::Rgb, Layout::Yuv420, Layout::Yuv422, Layout::Yuv444];

/// A seeded source of numbers (SplitMix64).
pub struct Chance(pub u64);

impl Chance {
    pub fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ mixed >> 31) % bound as u64) as usize
    }
}

/// A 16-bit sample of an endless scene of ramps, tiles and grain.
fn shade(scene: usize, channel: usize, x: usize, y: usize) -> usize {
    let ramp = |at: usize| (at % 512).abs_diff(256);
    let tile = Chance((scene << 40 | (x / 23) << 20 | (y / 17)) as u64).below(24_000);
    let grain = Chance((x << 24 | y << 2 | channel) as u64).below(2_000);
    70 * ramp(3 * x + channel * 90) + 70 * ramp(2 * y + x * channel + scene * 200) + tile + grain
}

/// The view of a scene from `shift` pixels to the right and half as many down.
pub fn view(width: usize, height: usize, format: PixelFormat, scene: usize, shift: usize) -> Picture {
    sampled(width, height, format, |channel, x, y| shade(scene, channel, x + shift, y + shift / 2))
}

/// A page that is scrolled down by so many pixels: lines of eight smooth letters in three inks, with a
/// scene to their left.
pub fn page(width: usize, height: usize, format: PixelFormat, scroll: usize) -> Picture {
    const PAPER: [usize; 4] = [60_000, 58_000, 50_000, 65_535];
    const INKS: [[usize; 4]; 3] = [[0; 4], [50_000, 9_000, 4_000, 65_535], [3_000, 20_000, 61_000, 30_000]];
    sampled(width, height, format, |channel, x, y| {
        let y = y + scroll;
        if x < width / 5 {
            return shade(0, channel, x, y);
        }
        let (letter, ink) = (Chance((x / 9 * 999 + y / 15) as u64).below(8), INKS[(x / 45 + y / 15) % 3]);
        let is_inked = |x: usize, y: usize| {
            x < 6 && y < 10 && Chance((letter << 8 | (y / 2) << 4 | (x / 2)) as u64).below(2) == 0
        };
        let cover = 2 * usize::from(is_inked(x % 9, y % 15)) + usize::from(is_inked((x + 8) % 9, y % 15));
        (cover * ink[channel] + (3 - cover) * PAPER[channel]) / 3
    })
}

/// From a 16-bit sample for each channel, column and row.
fn sampled(
    width: usize,
    height: usize,
    format: PixelFormat,
    at: impl Fn(usize, usize, usize) -> usize,
) -> Picture {
    let sample = |channel, x, y| at(channel, x, y) >> (16 - format.depth());
    let pixels = |across: usize, down: usize| {
        (0..height).step_by(down).flat_map(move |y| (0..width).step_by(across).map(move |x| (x, y)))
    };
    let planar = |across, down| {
        let chroma = (1..3).flat_map(|channel| pixels(across, down).map(move |(x, y)| (channel, x, y)));
        pixels(1, 1).map(|(x, y)| (0, x, y)).chain(chroma).collect()
    };
    let places: Vec<_> = match format.layout() {
        Layout::Yuv420 => planar(2, 2),
        Layout::Yuv422 => planar(2, 1),
        Layout::Yuv444 => planar(1, 1),
        _ => pixels(1, 1).flat_map(|(x, y)| (0..format.channels()).map(move |c| (c, x, y))).collect(),
    };
    let values = places.into_iter().map(|(channel, x, y)| sample(channel, x, y));
    let samples = match format.depth() {
        8 => Samples::U8(values.map(|value| value as u8).collect()),
        _ => Samples::U16(values.map(|value| value as u16).collect()),
    };
    Picture::new(width, height, format, samples).unwrap()
}

pub fn picture(width: usize, height: usize, format: PixelFormat) -> Picture {
    view(width, height, format, 0, 0)
}

pub fn format(layout: Layout, depth: u8) -> PixelFormat {
    PixelFormat::new(layout, depth).unwrap()
}

/// A pan over one scene, in 8-bit 4:2:0.
pub fn pan(width: usize, height: usize, frames: usize) -> Vec<Picture> {
    (0..frames).map(|frame| view(width, height, format(Layout::Yuv420, 8), 0, frame)).collect()
}

pub fn encoder(effort: Effort, step: f64) -> Encoder {
    Encoder::new().effort(effort).target(Target::Step(Step::new(step).unwrap()))
}

/// At 25 frames per second.
pub fn encode_clip(encoder: &Encoder, frames: &[Picture]) -> Vec<u8> {
    let description = Description::of(&frames[0]).with_frame_rate(25, 1);
    encoder.encode_video(&description, || Ok(frames.iter().cloned().map(Ok)), Vec::new()).unwrap()
}

pub fn remaining_frames(decoder: &mut Decoder<&[u8]>) -> orthocodec::Result<Vec<Picture>> {
    std::iter::from_fn(|| decoder.next_frame().transpose()).collect()
}

pub fn decode_clip(file: &[u8]) -> orthocodec::Result<Vec<Picture>> {
    remaining_frames(&mut Decoder::new(file)?)
}

pub fn values(picture: &Picture) -> Vec<u16> {
    match picture.samples() {
        Samples::U8(bytes) => bytes.iter().copied().map(u16::from).collect(),
        Samples::U16(words) => words.clone(),
        _ => unreachable!(),
    }
}

/// With the error pooled over every sample.
pub fn psnr(a: &Picture, b: &Picture) -> f64 {
    assert_eq!((a.width(), a.height(), a.format()), (b.width(), b.height(), b.format()));
    let (peak, a, b) = (f64::from((1u32 << a.format().depth()) - 1), values(a), values(b));
    let error: f64 = a.iter().zip(&b).map(|(&a, &b)| f64::from(a.abs_diff(b)).powi(2)).sum();
    10.0 * (peak * peak * a.len() as f64 / error).log10()
}

/// The PSNR of errors spread evenly over one step.
pub fn psnr_of_step(step: f64) -> f64 {
    10.0 * (255.0 * 255.0 * 12.0 / (step * step)).log10()
}

/// The CRC-32 of every frame's samples, as one byte each or, above 8 bits, as two, lowest first.
pub fn checksum(file: &[u8]) -> String {
    let mut hasher = crc32fast::Hasher::new();
    for frame in decode_clip(file).unwrap() {
        let bytes = frame.format().depth().div_ceil(8).into();
        values(&frame).iter().for_each(|value| hasher.update(&value.to_le_bytes()[..bytes]));
    }
    format!("{:08x}", hasher.finalize())
}

/// Lines of shaded letters from a small alphabet, in two colours, scrolled by `top` rows.
pub fn text(width: usize, height: usize, top: usize) -> Picture {
    let pixel = |at: usize| {
        let (x, y) = (at % width, at / width + top);
        let letter = Chance((y / 12 * 1000 + x / 7) as u64).below(14);
        let is_blank = letter > 11 || x % 7 > 4 || y % 12 > 7;
        let ink = if is_blank {
            0
        } else {
            Chance((letter * 100 + y % 12 * 7 + x % 7) as u64).below(9).saturating_sub(3)
        };
        [[45, 45, 45], [48, 30, 5]][y / 36 % 2].map(|step| (250 - ink * step) as u8)
    };
    let samples = Samples::U8((0..width * height).flat_map(pixel).collect());
    Picture::new(width, height, PixelFormat::RGB8, samples).unwrap()
}

/// Grey frames of a pattern that grows and turns about their centre.
pub fn spiral(width: usize, height: usize, frames: usize) -> Vec<Picture> {
    let frame = |frame: usize| {
        let (zoom, turn) = (1.0 - 0.012 * frame as f64, 0.015 * frame as f64);
        let sample = |at: usize| {
            let (x, y) =
                ((at % width) as f64 - width as f64 / 2.0, (at / width) as f64 - height as f64 / 2.0);
            let (x, y) = (zoom * x + turn * y, zoom * y - turn * x);
            (128.0
                + 50.0 * libm::sin(0.5 * x + libm::sin(0.2 * y))
                + 50.0 * libm::sin(0.6 * y + 0.004 * x * x)) as u8
        };
        Picture::new(
            width,
            height,
            PixelFormat::GREY8,
            Samples::U8((0..width * height).map(sample).collect()),
        )
        .unwrap()
    };
    (0..frames).map(frame).collect()
}

/// Ten bits of a scene above an offset, in 16. It has a hot sample, and a row that starts with dead pixels.
pub fn sensor(width: usize, height: usize, format: PixelFormat) -> Picture {
    sampled(width, height, format, |channel, x, y| match (channel, x, y) {
        (0, 7, 5) => 61_000,
        (..3, ..9, 17) => 0,
        _ => 20_000 + shade(0, channel, x, y) / 64,
    })
}

/// A [`view`] with a camera's noise, and a few dead and hot samples.
pub fn grainy(width: usize, height: usize, format: PixelFormat, shift: usize) -> Picture {
    let (mut chance, peak) = (Chance(shift as u64), (1_usize << format.depth()) - 1);
    let noisy =
        values(&view(width, height, format, 0, shift)).into_iter().map(|value| match chance.below(2000) {
            dead @ 0..2 => dead * peak,
            _ => peak.min(usize::from(value) + chance.below(peak / 32)),
        });
    let samples = match format.depth() {
        8 => Samples::U8(noisy.map(|value| value as u8).collect()),
        _ => Samples::U16(noisy.map(|value| value as u16).collect()),
    };
    Picture::new(width, height, format, samples).unwrap()
}

/// A grey disc with a soft shadow, `shift` pixels to the right. Alpha is added to the format.
pub fn shadow(width: usize, height: usize, format: PixelFormat, shift: usize) -> Picture {
    let (format, peak) = (format.with_alpha().unwrap(), f64::from((1_u32 << format.depth()) - 1));
    let pixel = |at: usize| {
        let [x, y] =
            [(at % width) as f64 - shift as f64, (at / width) as f64].map(|place| place / height as f64);
        let distance = |centre: f64| ((x - centre).powi(2) + (y - centre).powi(2)).sqrt();
        let fade = (1.0 - distance(0.5) / 0.5).max(0.0);
        let alpha = if distance(0.42) < 0.12 { 1.0 } else { 0.9 * fade * fade * (3.0 - 2.0 * fade) };
        (0..format.channels())
            .map(move |c| (peak * if c + 1 == format.channels() { alpha } else { 0.2 }).round() as u16)
    };
    let all = (0..width * height).flat_map(pixel);
    let samples = if format.depth() == 8 {
        Samples::U8(all.map(|sample| sample as u8).collect())
    } else {
        Samples::U16(all.collect())
    };
    Picture::new(width, height, format, samples).unwrap()
}

/// A picture's file, whose header is short, with any bytes as its preview.
pub fn with_preview(file: &[u8], preview: &[u8]) -> Vec<u8> {
    assert!(file[6] < 128 && preview.len() < 1 << 14);
    let chunk = [&[b'p', preview.len() as u8 | 128, (preview.len() >> 7) as u8], preview].concat();
    let (header, rest) = file.split_at(7 + usize::from(file[6]) + 4);
    [header, &chunk, &crc32fast::hash(&chunk).to_le_bytes(), rest].concat()
}
