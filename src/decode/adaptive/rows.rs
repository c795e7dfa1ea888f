//! Writing a still picture's rows while later bands are still being read.
//!
//! Bands take turns in a few slots, so memory does not grow with the picture's height. A strip next
//! to a border between bands takes a copy of the rows around it, and deblocks the border there.

use std::io::Write;
use std::ops::Range;
use std::sync::{OnceLock, PoisonError, RwLock, RwLockReadGuard};

use super::band::Band;
use super::deblock::{self, REACH};
use super::frame::FrameSetup;
use super::read::read_band;
use super::restore::{Restorer, Room, STRIP};
use crate::Result;
use crate::decode::in_order::{Groundwork, write_in_order};
use crate::dsp::pages::prefer_huge;
use crate::dsp::restore::Weights;
use crate::format::adaptive::filters::Restoration;
use crate::format::adaptive::grid::Grid;
use crate::picture::{BandMut, BandSamples};

/// A strip's own rows, and those that deblocking and restoration read above and below it.
const SEAM_ROWS: usize = STRIP + 2 * REACH;

/// In bytes.
const CACHE_LINE: usize = 64;

/// Holds one band.
struct Slot<'a> {
    /// Its planes, one after the other, each with room for the highest band.
    samples: &'a mut [i16],
    grids: Vec<Grid>,
}

struct Bands<'a> {
    frame: &'a FrameSetup<'a>,
    streams: &'a [&'a [u8]],
    borders: Vec<usize>,
    /// The samples of one plane in a slot.
    plane_length: usize,
    slots: Vec<RwLock<Slot<'a>>>,
    /// Known once the first band is read.
    weights: OnceLock<Vec<Option<Weights>>>,
}

/// Writes an 8-bit grey or RGB key frame whose chroma is not halved.
pub(super) fn write(frame: &FrameSetup, streams: &[&[u8]], output: &mut (dyn Write + Send)) -> Result<()> {
    let (tools, geometry) = (frame.tools, &frame.tools.geometry);
    let borders = frame.header.borders(geometry);
    let highest = borders.array_windows().map(|[top, bottom]| bottom - top).max().unwrap_or(0);
    let plane_length = tools.padded_rows(0, highest) * tools.stride(0);
    let slot_count = if streams.len() > 1 { streams.len().min(2 * rayon::current_num_threads()) } else { 1 };
    let mut samples = vec![0; slot_count * geometry.planes() * plane_length + CACHE_LINE];
    prefer_huge(&mut samples);
    let misaligned = samples.as_ptr().align_offset(CACHE_LINE).min(CACHE_LINE);
    let slots = samples[misaligned..].chunks_exact_mut(geometry.planes() * plane_length);
    let slots = slots.map(|samples| RwLock::new(Slot { samples, grids: Vec::new() })).collect();
    let bands = &Bands { frame, streams, borders, plane_length, slots, weights: OnceLock::new() };

    let groundwork = Groundwork {
        jobs: streams.len(),
        slots: slot_count,
        run: &|band| bands.read(band),
        needs: &|strip| bands.around(strip * STRIP),
    };
    write_in_order(geometry.height.div_ceil(STRIP), groundwork, output, &|| {
        let (mut room, mut seam) = (Room::new(frame), Vec::new());
        Box::new(move |strip, bytes| {
            let (top, rows) = (strip * STRIP, STRIP.min(geometry.height - strip * STRIP));
            bytes.resize(rows * geometry.width * geometry.planes(), 0);
            bands.show(BandMut { top, rows, samples: BandSamples::U8(vec![bytes]) }, &mut room, &mut seam);
            Ok(())
        })
    })
}

impl<'a> Bands<'a> {
    fn read(&self, number: usize) {
        let mut slot = self.slots[number % self.slots.len()].write().unwrap_or_else(PoisonError::into_inner);
        let (top, rows) = (self.borders[number], self.borders[number + 1] - self.borders[number]);
        let length = self.frame.tools.padded_rows(0, rows) * self.frame.tools.stride(0);
        let mut planes = slot.samples.chunks_mut(self.plane_length).map(|plane| &mut plane[..length]);
        let planes = std::array::from_fn(|_| planes.next().unwrap_or_default());
        let (grids, read) = read_band(self.frame, Band { number, top, rows, planes }, self.streams, None);
        slot.grids = grids;
        if number == 0 {
            self.weights.get_or_init(|| read.filters.iter().map(Restoration::weights).collect());
        }
    }

    /// The one or two bands that the strip from row `top` is made from.
    fn around(&self, top: usize) -> Range<usize> {
        let inner = &self.borders[1..self.borders.len() - 1];
        let band_of = |row: usize| inner.partition_point(|&border| border <= row);
        band_of(top.saturating_sub(1))..band_of(top + STRIP) + 1
    }

    fn show(&self, target: BandMut, room: &mut Room, seam: &mut Vec<i16>) {
        let (bands, weights) = (self.around(target.top), self.weights.get().map_or(&[][..], Vec::as_slice));
        if bands.len() == 1 {
            let slot = self.slot(bands.start);
            let planes = split(slot.samples, self.plane_length);
            return Restorer::of_rows(self.frame, planes, self.borders[bands.start])
                .show(weights, room, target);
        }
        let first_row = target.top - REACH;
        self.join(bands.start, first_row, seam);
        let planes = split(seam, SEAM_ROWS * self.frame.tools.stride(0));
        Restorer::of_rows(self.frame, planes, first_row).show(weights, room, target);
    }

    /// Fills `seam` with each plane's rows from `first_row` of a band on, into the next band.
    fn join(&self, band: usize, first_row: usize, seam: &mut Vec<i16>) {
        let (upper, lower, stride) = (self.slot(band), self.slot(band + 1), self.frame.tools.stride(0));
        let (start, above) = (first_row - self.borders[band], self.borders[band + 1] - first_row);
        seam.clear();
        for (upper, lower) in
            upper.samples.chunks(self.plane_length).zip(lower.samples.chunks(self.plane_length))
        {
            seam.extend_from_slice(&upper[start * stride..][..above * stride]);
            seam.extend_from_slice(&lower[..(SEAM_ROWS - above) * stride]);
        }
        let mut planes: Vec<&mut [i16]> = seam.chunks_mut(SEAM_ROWS * stride).collect();
        deblock::between_bands(self.frame, [&upper.grids, &lower.grids], &mut planes, [above; 2]);
    }

    fn slot(&self, band: usize) -> RwLockReadGuard<'_, Slot<'a>> {
        self.slots[band % self.slots.len()].read().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Three planes of a length, of which the last two are empty for grey.
fn split(samples: &[i16], length: usize) -> [&[i16]; 3] {
    std::array::from_fn(|plane| samples.chunks(length).nth(plane).unwrap_or_default())
}
