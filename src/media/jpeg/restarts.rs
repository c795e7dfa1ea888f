//! Restart markers, at which a baseline JPEG's scan begins afresh. Where they fall on whole rows, the strips
//! between them are files of their own, and can be written or read side by side.

use std::ops::Range;

use super::segments::{self, Frame, START_OF_SCAN, Segment};
use crate::Result;
use crate::error::damaged;

const BASELINE_FRAME: u8 = 0xc0;
const RESTART_INTERVAL: u8 = 0xdd;
const FIRST_RESTART: u8 = 0xd0;

/// A baseline file of one scan, taken apart.
pub(super) struct Scan<'a> {
    /// All that comes before the scan's data, and where the picture's height is in that.
    head: &'a [u8],
    height_at: usize,
    /// The data from one restart to the next.
    pub intervals: Vec<&'a [u8]>,
}

impl<'a> Scan<'a> {
    /// `None` for any other kind of file, or if the restarts are not numbered in turn.
    pub fn of(file: &'a [u8], segments: &[Segment]) -> Option<Self> {
        let scan = segments.iter().position(|segment| segment.marker == START_OF_SCAN)?;
        let frame = segments[..scan].iter().find(|segment| segment.marker == BASELINE_FRAME)?;
        let ([scan, end], true) = (&segments[scan..], frame.body.len() > 3) else { return None };
        let (mut data, mut intervals) = (&file[scan.end..end.start], Vec::new());
        while let Some(at) = data.array_windows().position(|&[first, second]| first == 0xff && second != 0) {
            if data[at + 1] != FIRST_RESTART + (intervals.len() % 8) as u8 {
                return None;
            }
            intervals.push(&data[..at]);
            data = &data[at + 2..];
        }
        intervals.push(data);
        Some(Self { head: &file[..scan.end], height_at: frame.end - frame.body.len() + 1, intervals })
    }

    /// A file with the same head, but of this height and with these intervals.
    pub fn file(&self, height: usize, intervals: &[&[u8]]) -> Vec<u8> {
        let mut file = self.head.to_vec();
        file[self.height_at..][..2].copy_from_slice(&(height as u16).to_be_bytes());
        for (number, interval) in intervals.iter().enumerate() {
            let is_last = number + 1 == intervals.len();
            file.extend_from_slice(interval);
            file.extend([
                0xff,
                if is_last { segments::END_OF_IMAGE } else { FIRST_RESTART + (number % 8) as u8 },
            ]);
        }
        file
    }
}

/// One file from those of a picture's strips, which have the same tables and end where an interval does.
pub(super) fn join(strips: &[Vec<u8>], height: usize) -> Result<Vec<u8>> {
    let scan = |strip| Scan::of(strip, &segments::split(strip).ok()?.0);
    let scans: Option<Vec<Scan>> = strips.iter().map(|strip| scan(strip.as_slice())).collect();
    let scans = scans.ok_or_else(|| damaged("a strip is no baseline JPEG"))?;
    Ok(scans[0].file(height, &scans.iter().flat_map(|scan| scan.intervals.clone()).collect::<Vec<_>>()))
}

/// How a file is cut into strips for reading.
pub(super) struct Cut<'a> {
    scan: Scan<'a>,
    height: usize,
    /// The fewest rows that end where an interval does, and how many intervals they have.
    pub rows: usize,
    intervals: usize,
}

impl<'a> Cut<'a> {
    pub fn of(file: &'a [u8], segments: &[Segment], frame: &Frame) -> Option<Self> {
        let interval = segments.iter().rfind(|segment| segment.marker == RESTART_INTERVAL)?;
        let interval = usize::from(u16::from_be_bytes(*interval.body.first_chunk()?));
        let (across, down) =
            *frame.blocks.first().filter(|&&luma| frame.blocks.len() > 1 || luma == (1, 1))?;
        let (width, height, side) =
            (usize::from(frame.width), usize::from(frame.height), 8 * usize::from(down));
        let columns = width.div_ceil(8 * usize::from(across));
        let whole = interval.max(columns);
        if !whole.is_multiple_of(interval) || !whole.is_multiple_of(columns) {
            return None;
        }
        // Every strip has a copy of the head.
        let scan = Scan::of(file, segments).filter(|scan| scan.head.len() <= 1 << 20)?;
        let is_complete = scan.intervals.len() == (columns * height.div_ceil(side)).div_ceil(interval);
        is_complete.then_some(Self {
            scan,
            height,
            rows: whole / columns * side,
            intervals: whole / interval,
        })
    }

    /// A file with these rows, which start at a multiple of [`rows`](Self::rows), and its first row. It has
    /// more on both sides, since chroma is interpolated across.
    pub fn strip(&self, rows: Range<usize>) -> (Vec<u8>, usize) {
        let (first, end) = ((rows.start / self.rows).saturating_sub(1), rows.end.div_ceil(self.rows) + 1);
        let intervals =
            &self.scan.intervals[first * self.intervals..self.scan.intervals.len().min(end * self.intervals)];
        (self.scan.file(self.height.min(end * self.rows) - first * self.rows, intervals), first * self.rows)
    }
}
