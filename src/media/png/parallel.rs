//! Reading the commonest kind of large PNG on two threads: one inflates a piece while the other undoes the
//! filters of the piece before. The `png` crate does both in turn, and each takes about half of its time.
//!
//! Anything amiss gives `None`, and is left to that crate to read or to name.

use fdeflate::Decompressor;

use super::chunks::Checked;
use crate::tasks;

/// About how many bytes a piece has.
const PIECE: usize = 1 << 18;
/// How far back deflate may copy from.
const HISTORY: usize = 1 << 15;

/// The rows in the `IDAT` chunks, from the top.
pub(super) struct Rows<'a> {
    stream: Stream<'a>,
    /// The bytes of a pixel, and how many rows are still to come.
    pixel: usize,
    left: usize,
    above: Vec<u8>,
    /// The piece that was inflated last, and room for the next.
    pieces: [Vec<u8>; 2],
}

impl<'a> Rows<'a> {
    pub fn new(chunks: &'a [Checked<'a>], pixel: usize, (width, height): (usize, usize)) -> Self {
        let mut stream =
            Stream { decompressor: Box::new(Decompressor::new()), chunks: chunks.iter(), input: &[] };
        stream.decompressor.ignore_adler32();
        Self { stream, pixel, left: height, above: vec![0; width * pixel], pieces: Default::default() }
    }

    /// Fills `samples` with the next rows. After the last, the stream must end.
    pub fn read(&mut self, samples: &mut [u8]) -> Option<()> {
        let Self { stream, pixel, left, above, pieces: [ready, coming] } = self;
        let (row, mut target) = (above.len(), None::<&mut [u8]>);
        *left = left.checked_sub(samples.len() / row)?;
        let filtered = |samples: &[u8]| samples.len() / row * (row + 1);
        for next in samples.chunks_mut(PIECE.div_ceil(row) * row).map(Some).chain([None]) {
            let length = next.as_deref().map(filtered).or((*left == 0).then_some(0));
            let (mut inflated, mut unfiltered) = (None, None);
            tasks::join(
                &mut || inflated = length.map_or(Some(()), |length| stream.inflate(ready, length, coming)),
                &mut || {
                    unfiltered = target.as_mut().map_or(Some(()), |target| {
                        unfilter(&ready[ready.len() - filtered(target)..], *pixel, above, target)
                    });
                },
            );
            inflated.and(unfiltered)?;
            if next.is_some() {
                std::mem::swap(ready, coming);
            }
            target = next;
        }
        (*left > 0 || stream.decompressor.is_done() && stream.input.is_empty() && stream.chunks.len() == 0)
            .then_some(())
    }
}

struct Stream<'a> {
    decompressor: Box<Decompressor>,
    chunks: std::slice::Iter<'a, Checked<'a>>,
    input: &'a [u8],
}

impl Stream<'_> {
    /// Makes `output` the end of the piece `before`, and then `length` new bytes. With a length of 0, it goes
    /// on to the end of the stream, and there must be no more.
    fn inflate(&mut self, before: &[u8], length: usize, output: &mut Vec<u8>) -> Option<()> {
        let history = &before[before.len().saturating_sub(HISTORY)..];
        let mut filled = history.len();
        output.resize(filled + length.max(1), 0);
        output[..filled].copy_from_slice(history);
        while filled < output.len() && !self.decompressor.is_done() {
            let (taken, made) = self.decompressor.read(self.input, output, filled, false).ok()?;
            (self.input, filled) = (&self.input[taken..], filled + made);
            if taken + made == 0 && !self.decompressor.is_done() {
                self.input =
                    self.chunks.next().filter(|chunk| self.input.is_empty() && chunk.is_sound())?.body();
            }
        }
        (filled == history.len() + length).then_some(())
    }
}

/// Each filtered row starts with the number of its filter. `above` holds the row before, and gets the last.
fn unfilter(filtered: &[u8], pixel: usize, above: &mut [u8], samples: &mut [u8]) -> Option<()> {
    let unfilter_row = match pixel {
        1 => unfilter_row::<1>,
        2 => unfilter_row::<2>,
        3 => unfilter_row::<3>,
        4 => unfilter_row::<4>,
        6 => unfilter_row::<6>,
        _ => unfilter_row::<8>,
    };
    for (filtered, row) in filtered.chunks_exact(above.len() + 1).zip(samples.chunks_exact_mut(above.len())) {
        unfilter_row(filtered[0], &filtered[1..], above, row)?;
        above.copy_from_slice(row);
    }
    Some(())
}

fn unfilter_row<const N: usize>(filter: u8, errors: &[u8], above: &[u8], row: &mut [u8]) -> Option<()> {
    #[inline(always)]
    fn add<const N: usize>(
        errors: &[u8],
        above: &[u8],
        row: &mut [u8],
        predict: impl Fn(i32, i32, i32) -> i32,
    ) {
        let (mut left, mut corner) = ([0; N], [0; N]);
        let pixels = row.as_chunks_mut::<N>().0.iter_mut().zip(errors.as_chunks::<N>().0);
        for ((pixel, errors), above) in pixels.zip(above.as_chunks::<N>().0) {
            for i in 0..N {
                pixel[i] = errors[i].wrapping_add(predict(left[i], above[i].into(), corner[i]) as u8);
                (left[i], corner[i]) = (pixel[i].into(), above[i].into());
            }
        }
    }
    match filter {
        0 => row.copy_from_slice(errors),
        1 => add::<N>(errors, above, row, |left, _, _| left),
        2 => add::<1>(errors, above, row, |_, above, _| above),
        3 => add::<N>(errors, above, row, |left, above, _| (left + above) >> 1),
        4 => add::<N>(errors, above, row, paeth),
        _ => return None,
    }
    Some(())
}

/// Whichever of the three is nearest to `left + above - corner`, found without taking distances.
#[inline(always)]
fn paeth(left: i32, above: i32, corner: i32) -> i32 {
    use std::hint::select_unpredictable as select;
    let (low, high, mirror) = (left.min(above), left.max(above), 3 * corner - above - left);
    select(mirror <= low, high, select(mirror >= high, low, corner))
}

#[cfg(test)]
mod tests {
    use png::{BitDepth, ColorType, Compression, Filter};

    use super::super::chunks::Chunks;
    use super::*;
    use crate::dsp::cpu::noise;

    #[test]
    fn paeth_is_as_the_specification_has_it() {
        let values = || (0..20).chain(240..256);
        for (a, b, c) in values().flat_map(|a| values().flat_map(move |b| values().map(move |c| (a, b, c)))) {
            assert_eq!(
                Some(paeth(a, b, c)),
                [a, b, c].into_iter().min_by_key(|x: &i32| (a + b - c - x).abs())
            );
        }
    }

    #[test]
    fn every_filter_and_size_of_pixel_reads_back_and_a_short_or_long_stream_does_not() {
        for (colour, depth, filter, compression) in [
            (ColorType::Grayscale, BitDepth::Eight, Filter::Up, Compression::Fast),
            (ColorType::GrayscaleAlpha, BitDepth::Eight, Filter::Avg, Compression::Fast),
            (ColorType::Rgb, BitDepth::Eight, Filter::Paeth, Compression::Balanced),
            (ColorType::Rgba, BitDepth::Eight, Filter::Sub, Compression::Fast),
            (ColorType::Rgb, BitDepth::Sixteen, Filter::NoFilter, Compression::NoCompression),
            (ColorType::Rgba, BitDepth::Sixteen, Filter::Adaptive, Compression::Fast),
        ] {
            let pixel = colour.samples() * depth as usize / 8;
            let (row, height, mut file) = (301 * pixel, 2000 / pixel, Vec::new());
            let samples: Vec<u8> =
                noise(1, 9001, 9).iter().cycle().take(row * height).map(|&v| v as u8).collect();
            let mut encoder = png::Encoder::new(&mut file, 301, height as u32);
            encoder.set_color(colour);
            encoder.set_depth(depth);
            encoder.set_compression(compression);
            encoder.set_filter(filter);
            let mut writer = encoder.write_header().unwrap();
            std::io::Write::write_all(&mut writer.stream_writer_with_size(5000).unwrap(), &samples).unwrap();
            drop(writer);
            let chunks = Chunks::checked(&file).unwrap().samples;
            let read = |height: usize| {
                let mut found = vec![0; row * height];
                let (mut rows, (upper, lower)) =
                    (Rows::new(&chunks, pixel, (301, height)), found.split_at_mut(7 * row));
                rows.read(upper).and_then(|()| rows.read(lower)).map(|()| found)
            };
            assert!(read(height) == Some(samples), "{filter:?}");
            assert!(read(height - 1).is_none() && read(height + 1).is_none());
        }
    }
}
