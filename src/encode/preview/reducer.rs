//! Shrinks an opaque 8-bit picture whose rows come in any order, by the root of the mean square of each box of pixels.
//!
//! That is close to a mean in linear light. The output stage's filter is better, but takes longer than effort `fast` takes for all else.

use std::sync::Mutex;

use crate::Picture;
use crate::dsp::cpu::{Cpu, on_cpu};
use crate::picture::Geometry;
use crate::tasks::{self, lock};

pub(in crate::encode) struct Reducer {
    input: Geometry,
    output: Geometry,
    /// The first column of each box, and the width. Likewise for rows.
    borders: [Vec<usize>; 2],
    /// For each row of the output. They are integers, so their order does not matter.
    sums: Vec<Mutex<Vec<u64>>>,
}

impl Reducer {
    /// Each side shrinks by less than 2^16.
    pub fn new(input: Geometry, [width, height]: [usize; 2]) -> Self {
        let borders = [(input.width, width), (input.height, height)]
            .map(|(from, to)| (0..=to).map(|border| (border * from + to / 2) / to).collect());
        let sums = (0..height).map(|_| Mutex::new(vec![0; width * input.format.channels()])).collect();
        Self { input, output: Geometry::new(width, height, input.format), borders, sums }
    }

    pub fn of(picture: &Picture, size: [usize; 2]) -> Picture {
        let reducer = Self::new(picture.geometry(), size);
        let (samples, row) = (picture.samples().bytes(), reducer.row_bytes());
        tasks::map(reducer.borders[1].array_windows(), |&[top, bottom]| {
            reducer.add(top, &samples[top * row..bottom * row])
        });
        reducer.finish()
    }

    /// Takes whole rows, from the one of this number on. Each is to come once.
    pub fn add(&self, mut top: usize, mut rows: &[u8]) {
        let (length, mut columns) = (self.row_bytes(), Vec::new());
        while !rows.is_empty() {
            let y = self.borders[1].partition_point(|&border| border <= top) - 1;
            let own;
            (own, rows) = rows.split_at(rows.len().min((self.borders[1][y + 1] - top) * length));
            top += own.len() / length;
            columns.clear();
            columns.resize(length, 0_u32);
            on_cpu!(Cpu::current(), {
                for row in own.chunks_exact(length) {
                    for (sum, &sample) in columns.iter_mut().zip(row) {
                        *sum += u32::from(u16::from(sample) * u16::from(sample));
                    }
                }
            });
            let add_boxes = if self.input.format.channels() == 1 { add_boxes::<1> } else { add_boxes::<3> };
            add_boxes(&columns, &self.borders[0], &mut lock(&self.sums[y]));
        }
    }

    pub fn finish(self) -> Picture {
        let (mut picture, channels) = (Picture::blank(&self.output), self.input.format.channels());
        let sides = |side: usize| self.borders[side].array_windows().map(|[first, end]| (end - first) as f32);
        let widths: Vec<f32> = sides(0).flat_map(|width| std::iter::repeat_n(width, channels)).collect();
        for ((row, sums), height) in
            picture.bytes_mut().chunks_mut(widths.len()).zip(&self.sums).zip(sides(1))
        {
            for ((sample, &sum), width) in row.iter_mut().zip(&*lock(sums)).zip(&widths) {
                *sample = ((sum as i64 as f32 / (width * height)).sqrt() + 0.5) as u8;
            }
        }
        picture
    }

    fn row_bytes(&self) -> usize {
        self.input.width * self.input.format.channels()
    }
}

fn add_boxes<const CHANNELS: usize>(columns: &[u32], borders: &[usize], sums: &mut [u64]) {
    let pixels = columns.as_chunks::<CHANNELS>().0;
    for (sums, &[left, right]) in sums.as_chunks_mut::<CHANNELS>().0.iter_mut().zip(borders.array_windows()) {
        *sums = pixels[left..right]
            .iter()
            .fold(*sums, |sums, pixel| std::array::from_fn(|c| sums[c] + u64::from(pixel[c])));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::cpu::noise;
    use crate::{PixelFormat, Samples};

    #[test]
    fn lines_of_black_and_white_become_the_root_of_a_half() {
        let lines = (0..64 * 32).map(|at| (at % 2 * 255) as u8).collect();
        let picture = Picture::new(64, 32, PixelFormat::GREY8, Samples::U8(lines)).unwrap();
        assert_eq!(Reducer::of(&picture, [8, 4]).samples().bytes(), [180; 32]);
    }

    #[test]
    fn rows_may_come_in_any_pieces() {
        let samples: Vec<u8> = noise(1, 3 * 53 * 47, 127).iter().map(|&sample| sample as u8).collect();
        let picture = Picture::new(53, 47, PixelFormat::RGB8, Samples::U8(samples.clone())).unwrap();
        let reducer = Reducer::new(picture.geometry(), [7, 6]);
        samples.chunks(3 * 53 * 5).enumerate().rev().for_each(|(piece, rows)| reducer.add(5 * piece, rows));
        assert_eq!(reducer.finish(), Reducer::of(&picture, [7, 6]));
    }
}
