//! A JPEG file that was kept: its bytes, or its picture. The format defines the picture to the bit, as JPEG does not.

use crate::dsp::cpu::{Cpu, on_cpu};
use crate::error::damaged;
use crate::format::Header;
use crate::format::jpeg::{Block, Frame, Image, PackedRow, ZIGZAG, payload};
use crate::picture::Geometry;
use crate::tasks::{self, cancel};
use crate::{Error, Picture, Remedy, Result, Statistics};

/// Gives a file's picture. It is passed around, so that a program can be linked without it.
pub(super) type ShowJpeg = fn(&Header, &[u8], Option<&mut Statistics>) -> Result<Picture>;

/// The rows of pixels in a task.
const ROWS: usize = 64;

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
        Some(strength) => payload::read(header, strength, payload, None)?.0.file(),
        None => Ok(payload.to_vec()),
    }
}

pub(super) fn picture(
    header: &Header,
    payload: &[u8],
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
    let (image, coded_bytes) = payload::read(header, strength, payload, None)?;
    if !image.suits(header) {
        return Err(damaged("its JPEG file is not the picture of its header"));
    }
    if let Some(statistics) = statistics {
        statistics.add_bits("levels", 8.0 * coded_bytes as f64);
        statistics.add_bits("segments", 8.0 * (payload.len() - coded_bytes) as f64);
    }
    let Image { outline, blocks, .. } = image;
    let frame = &outline.frame;
    let planes: Vec<Vec<u8>> =
        blocks.into_iter().enumerate().map(|(number, blocks)| samples(frame, number, &blocks)).collect();
    let mut picture = Picture::blank(&Geometry::new(frame.width, frame.height, header.description.format));
    let row_bytes = frame.width * picture.format().channels();
    tasks::map(picture.bytes_mut().chunks_mut(ROWS * row_bytes).enumerate(), |(band, pixels)| {
        let mut scalers: Vec<_> =
            (0..planes.len()).map(|number| Upsampler::new(frame, number, &planes[number])).collect();
        for (pixels, y) in
            pixels.chunks_exact_mut(row_bytes).zip(band * ROWS..).take_while(|_| cancel::is_wanted())
        {
            let rows: Vec<&[u8]> = scalers.iter_mut().map(|scaler| scaler.row(y)).collect();
            to_pixels(&rows, outline.is_ycbcr, pixels);
        }
    });
    drop(planes);
    cancel::check()?;
    picture.turned(kept.orientation)
}

/// A component's samples, as wide as its blocks.
fn samples(frame: &Frame, component: usize, rows: &[PackedRow]) -> Vec<u8> {
    let (stride, steps) = (frame.stride(component), &frame.components[component].steps);
    let mut plane = vec![0; 64 * frame.blocks(component)];
    tasks::map_with(rows.iter().zip(plane.chunks_mut(64 * stride)), Vec::new, |blocks, (row, plane)| {
        on_cpu!(Cpu::current(), {
            row.unpack(stride, blocks);
            for (x, block) in blocks.iter().enumerate() {
                inverse_dct(block, steps, &mut plane[8 * x..], 8 * stride);
            }
        });
    });
    plane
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
    plane: &'a [u8],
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
    fn new(frame: &'a Frame, component: usize, plane: &'a [u8]) -> Self {
        let (own, densest) = (&frame.components[component], frame.densest());
        let count = if (own.across, own.down) == densest { 0 } else { frame.width };
        let taps = (0..count).map(|x| tap(x, (own.across, densest.0), frame.size(component).0)).collect();
        Self { frame, component, plane, taps, blended: Vec::new(), row: Vec::new() }
    }

    fn row(&mut self, y: usize) -> &[u8] {
        let Self { frame, component, plane, .. } = *self;
        let (width, height) = frame.size(component);
        let stored = |y: usize| &plane[y * 8 * frame.stride(component)..][..width];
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
