//! A JPEG file that was kept: its bytes, or its picture. The format defines the picture to the bit, as JPEG does not.

use std::ops::Range;

use crate::dsp::cpu::{Cpu, on_cpu};
use crate::error::damaged;
use crate::format::Header;
use crate::format::jpeg::payload::{self, Wanted};
use crate::format::jpeg::{Block, Frame, Image, PackedRow, ZIGZAG};
use crate::picture::{Geometry, Region};
use crate::tasks::{self, cancel};
use crate::{Error, Picture, PixelFormat, Remedy, Result, Statistics};

/// Gives a region of a file's picture. It is passed around, so that a program can be linked without it.
pub(super) type ShowJpeg = fn(&Header, &[u8], &Region, Option<&mut Statistics>) -> Result<Picture>;

/// The rows of pixels in a task.
const ROWS: usize = 64;

/// The most rows of pixels from one to the far side of a sample that it is made of.
const REACH: usize = 8;

/// `2^12 cos(i pi / 16)`.
const COSINES: [i32; 9] = [4096, 4017, 3784, 3406, 2896, 2276, 1567, 799, 0];

/// For each frequency, the inverse DCT's samples, with 13 fraction bits.
const BASIS: [[i32; 8]; 8] = {
    let (mut basis, mut at) = ([[COSINES[4]; 8]; 8], 8);
    while at < 64 {
        let turn = (2 * (at % 8) + 1) * (at / 8) % 32;
        let angle = if turn > 16 { 32 - turn } else { turn };
        basis[at / 8][at % 8] = if angle > 8 { -COSINES[16 - angle] } else { COSINES[angle] };
        at += 1;
    }
    basis
};

pub(super) fn file(header: &Header, payload: &[u8]) -> Result<Vec<u8>> {
    match header.tools.jpeg.and_then(|kept| kept.strength) {
        Some(strength) => payload::read(header, strength, payload, Wanted::ALL)?.0.file(),
        None => Ok(payload.to_vec()),
    }
}

pub(super) fn picture(
    header: &Header,
    payload: &[u8],
    region: &Region,
    statistics: Option<&mut Statistics>,
) -> Result<Picture> {
    let Some((kept, strength)) = header.tools.jpeg.and_then(|kept| Some((kept, kept.strength?))) else {
        let no_picture = || {
            Error::format("it holds a rare or damaged JPEG file as it is, and no picture")
                .with_remedy(Remedy::JpegFile)
        };
        statistics.ok_or_else(no_picture)?.add_bits("stored", 8.0 * payload.len() as f64);
        return Ok(Picture::blank(&header.geometry()));
    };
    let size = [header.description.width, header.description.height];
    let region = region.before_turn(kept.orientation, size);
    let near = region.rows.start.saturating_sub(REACH)..region.rows.end + REACH;
    let (image, coded_bytes) = payload::read(header, strength, payload, Wanted::Rows(near.clone()))?;
    if !image.suits(header) {
        return Err(damaged("its JPEG file is not the picture of its header"));
    }
    if let Some(statistics) = statistics {
        statistics.add_bits("levels", 8.0 * coded_bytes as f64);
        statistics.add_bits("segments", 8.0 * (payload.len() - coded_bytes) as f64);
    }
    let Image { outline, blocks, .. } = image;
    let frame = &outline.frame;
    let planes =
        blocks.into_iter().enumerate().map(|(number, blocks)| samples(frame, number, &blocks, &near));
    let picture = to_picture(frame, outline.is_ycbcr, planes.collect(), &region);
    cancel::check()?;
    picture.turned(kept.orientation)
}

/// The picture at an eighth of its size, from the DC coefficients, before any turn.
pub(crate) fn eighth(Image { outline, blocks, .. }: &Image) -> Picture {
    let whole = &outline.frame;
    let means = |(number, rows): (usize, &Vec<PackedRow>)| {
        let (stride, step) = (whole.stride(number), i32::from(whole.components[number].steps[0]));
        let mut samples = vec![128; stride * rows.len()];
        for (samples, row) in samples.chunks_mut(stride).zip(rows) {
            samples
                .iter_mut()
                .zip(&row.dc)
                .for_each(|(sample, &dc)| *sample = ((i32::from(dc) * step + 1028) >> 3).clamp(0, 255) as u8);
        }
        Samples { samples, stride, top: 0 }
    };
    let frame = Frame { width: whole.width.div_ceil(8), height: whole.height.div_ceil(8), ..whole.clone() };
    let region = Region { columns: 0..frame.width, rows: 0..frame.height };
    to_picture(&frame, outline.is_ycbcr, blocks.iter().enumerate().map(means).collect(), &region)
}

/// Some rows of a component, from the one of this number on.
struct Samples {
    samples: Vec<u8>,
    stride: usize,
    top: usize,
}

fn to_picture(
    frame: &Frame,
    is_ycbcr: bool,
    planes: Vec<Samples>,
    Region { columns, rows }: &Region,
) -> Picture {
    let format = if planes.len() == 1 { PixelFormat::GREY8 } else { PixelFormat::RGB8 };
    let mut picture = Picture::blank(&Geometry::new(columns.len(), rows.len(), format));
    let row_bytes = columns.len() * format.channels();
    tasks::map(picture.bytes_mut().chunks_mut(ROWS * row_bytes).enumerate(), |(band, pixels)| {
        let mut scalers: Vec<_> =
            (0..planes.len()).map(|number| Upsampler::new(frame, number, &planes[number])).collect();
        let places = rows.start + band * ROWS..;
        for (pixels, y) in pixels.chunks_exact_mut(row_bytes).zip(places).take_while(|_| cancel::is_wanted())
        {
            let rows: Vec<&[u8]> = scalers.iter_mut().map(|scaler| &scaler.row(y)[columns.clone()]).collect();
            to_pixels(&rows, is_ycbcr, pixels);
        }
    });
    picture
}

/// Those of a component's blocks that have any of these rows of pixels.
fn samples(frame: &Frame, component: usize, blocks: &[PackedRow], rows: &Range<usize>) -> Samples {
    let (stride, own, height) =
        (frame.stride(component), &frame.components[component], 8 * frame.densest().1);
    let rows = rows.start / height * own.down..blocks.len().min(rows.end.div_ceil(height) * own.down);
    let mut samples = vec![0; 64 * stride * rows.len()];
    tasks::map_with(
        blocks[rows.clone()].iter().zip(samples.chunks_mut(64 * stride)),
        Vec::new,
        |blocks, (row, samples)| {
            on_cpu!(Cpu::current(), {
                row.unpack(Cpu::current(), stride, blocks);
                for (x, block) in blocks.iter().enumerate() {
                    inverse_dct(block, &own.steps, &mut samples[8 * x..], 8 * stride);
                }
            });
        },
    );
    Samples { samples, stride: 8 * stride, top: 8 * rows.start }
}

#[inline(always)]
fn inverse_dct(block: &Block, steps: &Block, plane: &mut [u8], stride: usize) {
    let mut rows = [[1 << 10; 8]; 8];
    for (row, places) in rows.iter_mut().zip(ZIGZAG) {
        for (place, basis) in places.into_iter().map(usize::from).zip(BASIS) {
            let value = (i32::from(block[place]) * i32::from(steps[place])).clamp(-4095, 4095);
            row.iter_mut().zip(basis).for_each(|(sum, entry)| *sum += value * entry);
        }
    }
    for y in 0..8 {
        let mut sums = [257 << 14; 8];
        for (row, basis) in rows.iter().zip(BASIS) {
            sums.iter_mut().zip(row).for_each(|(sum, value)| *sum += (value >> 11) * basis[y]);
        }
        plane[y * stride..][..8]
            .iter_mut()
            .zip(sums)
            .for_each(|(sample, sum)| *sample = (sum >> 15).clamp(0, 255) as u8);
    }
}

/// Brings a component to the picture's size, between its two nearest samples each way.
struct Upsampler<'a> {
    frame: &'a Frame,
    component: usize,
    plane: &'a Samples,
    /// For each pixel of a row; or none, if the component is as large as the picture.
    taps: Vec<Tap>,
    blended: Vec<u16>,
    row: Vec<u8>,
}

/// Two places, and the second's weight in 64ths.
type Tap = (usize, usize, u16);

fn tap(at: usize, (own, most): (usize, usize), length: usize) -> Tap {
    let position = (64 * (2 * at + 1) * own / (2 * most)).saturating_sub(32);
    (position / 64, (position / 64 + 1).min(length - 1), position as u16 % 64)
}

impl<'a> Upsampler<'a> {
    fn new(frame: &'a Frame, component: usize, plane: &'a Samples) -> Self {
        let (own, densest) = (&frame.components[component], frame.densest());
        let count = if (own.across, own.down) == densest { 0 } else { frame.width };
        let taps = (0..count).map(|x| tap(x, (own.across, densest.0), frame.size(component).0)).collect();
        Self { frame, component, plane, taps, blended: Vec::new(), row: Vec::new() }
    }

    fn row(&mut self, y: usize) -> &[u8] {
        let Self { frame, component, plane, .. } = *self;
        let (width, height) = frame.size(component);
        let stored = |y: usize| &plane.samples[(y - plane.top) * plane.stride..][..width];
        if self.taps.is_empty() {
            return stored(y);
        }
        let (upper, lower, weight) = tap(y, (frame.components[component].down, frame.densest().1), height);
        self.blended.clear();
        self.blended.extend(
            stored(upper)
                .iter()
                .zip(stored(lower))
                .map(|(&a, &b)| u16::from(a) * (64 - weight) + u16::from(b) * weight),
        );
        let part = |at: usize, weight: u16| u32::from(self.blended[at]) * u32::from(weight);
        self.row.clear();
        self.row.extend(
            self.taps
                .iter()
                .map(|&(a, b, weight)| ((part(a, 64 - weight) + part(b, weight) + 2048) >> 12) as u8),
        );
        &self.row
    }
}

/// Adobe's CMYK has what each ink lets through, and its YCCK the first three inks as if they were RGB.
fn to_pixels(rows: &[&[u8]], is_ycbcr: bool, pixels: &mut [u8]) {
    let [first, second, third, black @ ..] = rows else { return pixels.copy_from_slice(rows[0]) };
    let pixels = pixels.as_chunks_mut::<3>().0;
    on_cpu!(
        Cpu::current(),
        for (pixel, ((&a, &b), &c)) in pixels.iter_mut().zip(first.iter().zip(*second).zip(*third)) {
            let (blue, red) = (i32::from(b) - 128, i32::from(c) - 128);
            let channel = |offset: i32| (i32::from(a) + ((offset + 32768) >> 16)).clamp(0, 255) as u8;
            *pixel = if is_ycbcr {
                [channel(91881 * red), channel(-22554 * blue - 46802 * red), channel(116_130 * blue)]
            } else {
                [a, b, c]
            };
        }
    );
    for (pixel, &black) in pixels.iter_mut().zip(black.iter().copied().flatten()) {
        *pixel = pixel.map(|value| {
            ((u32::from(if is_ycbcr { !value } else { value }) * u32::from(black) + 127) / 255) as u8
        });
    }
}
