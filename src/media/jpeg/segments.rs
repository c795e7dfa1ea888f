//! The segments of a JPEG file, and what they say about whether `zune-jpeg` can be trusted with it.

use crate::Result;
use crate::error::cut_short;

const PROGRESSIVE_FRAME: u8 = 0xc2;
pub(super) const END_OF_IMAGE: u8 = 0xd9;
pub(super) const START_OF_SCAN: u8 = 0xda;

/// 64 bits of ones, as a scan stores them. No Huffman code is all ones.
const FENCE: &[u8] = b"\xff\0\xff\0\xff\0\xff\0\xff\0\xff\0\xff\0\xff\0";

pub(super) struct Segment<'a> {
    /// Where it starts in the file, with any padding before its marker, and where it ends.
    pub start: usize,
    pub end: usize,
    pub marker: u8,
    pub body: &'a [u8],
}

/// The segments up to the end of the image, which is the last, and what follows it. They are skipped by their length,
/// because a thumbnail inside one has an end marker of its own.
pub(super) fn split(file: &[u8]) -> Result<(Vec<Segment<'_>>, &[u8])> {
    let (mut segments, mut at) = (Vec::new(), 0);
    loop {
        let start = at + file[at..].iter().position(|&byte| byte == 0xff).ok_or_else(cut_short)?;
        at = start + file[start..].iter().take_while(|&&byte| byte == 0xff).count();
        match file[at..] {
            [END_OF_IMAGE, ..] => {
                segments.push(Segment { start, end: at + 1, marker: END_OF_IMAGE, body: &[] });
                return Ok((segments, &file[at + 1..]));
            }
            // A stuffed zero, a restart or the start of the image: none has a length.
            [0x00 | 0x01 | 0xd0..=0xd8, ..] => {}
            [marker, high, low, ..] => {
                // The length counts itself.
                let end = at + 1 + usize::from(u16::from_be_bytes([high, low]).max(2));
                segments.push(Segment {
                    start,
                    end,
                    marker,
                    body: file.get(at + 3..end).ok_or_else(cut_short)?,
                });
                at = end;
            }
            _ => return Err(cut_short()),
        }
    }
}

fn is_progressive(segments: &[Segment]) -> bool {
    segments.iter().any(|segment| segment.marker == PROGRESSIVE_FRAME)
}

/// The file with a [`FENCE`] after its scans. A whole scan never reaches it; one with a piece
/// missing runs into it and fails.
pub(super) fn fence_scans(file: &[u8], segments: &[Segment]) -> Vec<u8> {
    let scan_ends = segments.windows(2).filter(|pair| pair[0].marker == START_OF_SCAN);
    let scan_ends: Vec<usize> = scan_ends.map(|pair| pair[1].start).collect();
    // After the first scan of a progressive file, and between those of any other, the decoder needs
    // the next marker to follow at once.
    let unfenced = if is_progressive(segments) { 1 } else { scan_ends.len().saturating_sub(1) };
    let (mut fenced, mut copied) = (Vec::new(), 0);
    for end in scan_ends.into_iter().skip(unfenced) {
        fenced.extend_from_slice(&file[copied..end]);
        fenced.extend_from_slice(FENCE);
        copied = end;
    }
    fenced.extend_from_slice(&file[copied..]);
    fenced
}

/// The segment with the size and the channels.
pub(super) struct Frame {
    marker: u8,
    depth: u8,
    pub width: u16,
    pub height: u16,
    /// For each channel, its blocks across and down in one unit of the scan.
    pub blocks: Vec<(u8, u8)>,
}

impl Frame {
    pub fn find(segments: &[Segment]) -> Option<Self> {
        let is_frame = |segment: &&Segment| matches!(segment.marker, 0xc0..=0xc3 | 0xc5..=0xc7 | 0xc9..=0xcb | 0xcd..=0xcf);
        let &Segment { marker, body, .. } = segments.iter().find(is_frame)?;
        let (&[depth, y0, y1, x0, x1, _], channels) = body.split_first_chunk()?;
        let blocks =
            channels.as_chunks().0.iter().map(|&[_, blocks, _]| (blocks >> 4, blocks & 15)).collect();
        Some(Self {
            marker,
            depth,
            width: u16::from_be_bytes([x0, x1]),
            height: u16::from_be_bytes([y0, y1]),
            blocks,
        })
    }

    /// What the decoder would refuse, or garble without an error. To find such layouts, compare it with
    /// `djpeg` on the output of `cjpeg -sample` and `-scans`.
    pub fn rarity(&self, segments: &[Segment]) -> Option<&'static str> {
        let [luma, chroma @ ..] = self.blocks.as_slice() else { return None };
        let scans = segments.iter().filter(|segment| segment.marker == START_OF_SCAN).count();
        let has_separate_scans = scans > 1 && !is_progressive(segments);
        let is_garbled = |chroma: &(u8, u8)| {
            let is_delicate = has_separate_scans || luma.1 > 2;
            chroma.0 > luma.0
                || chroma.1 > luma.1
                || (has_separate_scans && luma.1 > 1)
                || (is_delicate && *chroma != (1, 1))
        };
        let is_odd = |&(across, down): &(u8, u8)| !across.is_power_of_two() || !down.is_power_of_two();
        match self.marker {
            0xc9.. => Some("JPEG with arithmetic coding"),
            0xc3.. => Some("lossless or hierarchical JPEG"),
            _ if self.depth != 8 => Some("JPEG of more than 8 bits"),
            _ if chroma.iter().any(is_garbled) || self.blocks.iter().any(is_odd) => {
                Some("JPEG with a rare layout of colour")
            }
            _ => None,
        }
    }
}
