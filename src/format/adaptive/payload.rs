//! A GOP's payload: a byte of settings, then its frames in display order, each a byte of
//! settings and a stream for each slice. The frame's byte is full: a tool that has settings for each
//! frame puts them after it, in the files that name that tool.

use std::ops::RangeInclusive;

use super::area::CTU_SIZE;
use crate::Result;
use crate::error::damaged;
use crate::format::Toolset;
use crate::format::chunk::{read_varint, write_varint};
use crate::picture::Geometry;

/// The steps that a frame can have, in eighths of an octave from its GOP's.
pub(crate) const STEP_OFFSETS: RangeInclusive<i8> = -16..=47;

/// About how many pixels a slice has in a large frame. Each border costs some 0.3% at this size.
const SLICE_PIXELS: usize = 600_000;

/// How one frame is coded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct FrameHeader {
    /// One of [`STEP_OFFSETS`].
    pub step_offset: i8,
    /// Whether it is cut into slices that are coded apart, and so in parallel.
    pub sliced: bool,
    /// Whether blocks have steps of their own.
    pub varied_steps: bool,
    /// The most binary splits. The same throughout a GOP, but for a key frame after others.
    pub bt_depth: u8,
    /// Whether it is deblocked. The same throughout a GOP.
    pub deblocked: bool,
    /// Whether blocks may use IBC and palettes. Also the same throughout a GOP.
    pub screen: bool,
}

impl FrameHeader {
    /// The first luma row of each slice, and the frame's height. Slices are whole CTUs of every plane.
    pub fn borders(&self, geometry: &Geometry, tools: Toolset) -> Vec<usize> {
        let ctu = CTU_SIZE << geometry.shift(geometry.planes() - 1).1;
        let usual = 2 * geometry.pixels().div_ceil(2 * SLICE_PIXELS);
        let wanted = if self.sliced { tools.slices.unwrap_or(usual) } else { 1 };
        let slices = wanted.min(geometry.height.div_ceil(ctu));
        let mut borders: Vec<usize> =
            (0..slices).map(|slice| (slice * geometry.height / slices + ctu / 2) / ctu * ctu).collect();
        borders.retain(|&border| border < geometry.height);
        borders.push(geometry.height);
        borders.dedup();
        borders
    }
}

/// A frame's header and its slices' streams. The first stream ends with the frame's filters.
pub(crate) struct CodedFrame<T> {
    pub header: FrameHeader,
    pub streams: Vec<T>,
}

/// The GOP's last stream has no length: it takes what is left.
pub(crate) fn write(frames: &[CodedFrame<Vec<u8>>]) -> Vec<u8> {
    let shared = |(first, last): (&CodedFrame<_>, &CodedFrame<_>)| {
        let FrameHeader { bt_depth, deblocked, screen, .. } = first.header;
        bt_depth | u8::from(deblocked) << 2 | u8::from(screen) << 3 | (bt_depth ^ last.header.bt_depth) << 4
    };
    let mut bytes = vec![frames.first().zip(frames.last()).map_or(0, shared)];
    let mut streams_left: usize = frames.iter().map(|frame| frame.streams.len()).sum();
    for CodedFrame { header, streams } in frames {
        let offset = (header.step_offset - STEP_OFFSETS.start()) as u8;
        bytes.push(offset | u8::from(header.sliced) << 6 | u8::from(header.varied_steps) << 7);
        for stream in streams {
            streams_left -= 1;
            if streams_left > 0 {
                write_varint(&mut bytes, stream.len() as u64);
            }
            bytes.extend(stream);
        }
    }
    bytes
}

pub(crate) fn read<'a>(
    mut bytes: &'a [u8],
    frames: usize,
    geometry: &Geometry,
    tools: Toolset,
) -> Result<Vec<CodedFrame<&'a [u8]>>> {
    let short = || damaged("a group of pictures is shorter than its frames");
    let next = |bytes: &mut &[u8]| bytes.split_off_first().copied().ok_or_else(short);
    let shared = next(&mut bytes)?;
    let (bt_depth, deblocked, screen) = (shared % 4, shared & 4 != 0, shared & 8 != 0);
    if shared >= if tools.leading_frames { 64 } else { 16 } || (screen && !tools.screens) {
        return Err(damaged("a group of pictures has unknown settings"));
    }
    let frame = |frame: usize| {
        let settings = next(&mut bytes)?;
        let step_offset = (settings % 64) as i8 + STEP_OFFSETS.start();
        let header = FrameHeader {
            step_offset,
            sliced: settings & 64 != 0,
            varied_steps: settings >= 128,
            bt_depth: if frame + 1 == frames { bt_depth ^ shared >> 4 } else { bt_depth },
            deblocked,
            screen,
        };
        let slices = header.borders(geometry, tools).len() - 1;
        let stream = |slice: usize| {
            let last = frame + 1 == frames && slice + 1 == slices;
            let length = if last {
                bytes.len()
            } else {
                read_varint(|| next(&mut bytes))?.try_into().map_err(|_| short())?
            };
            bytes.split_off(..length).ok_or_else(short)
        };
        Ok(CodedFrame { header, streams: (0..slices).map(stream).collect::<Result<_>>()? })
    };
    (0..frames).map(frame).collect()
}
