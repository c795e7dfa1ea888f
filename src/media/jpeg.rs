//! Reading JPEG, straight from `zune-jpeg`: through `image`, a cut or damaged file would be filled
//! with grey and pass for whole.
//!
//! Even when strict, that decoder makes up the samples of a scan that ends early, and garbles some
//! rare layouts. So the file's segments are looked at first.

use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use super::loaded::{Loaded, assemble, checked_size, profile_and_exif};
use crate::error::cut_short;
use crate::{Error, Limits, PixelFormat, Result, Samples};

const BASELINE_FRAME: u8 = 0xc0;
const PROGRESSIVE_FRAME: u8 = 0xc2;
const END_OF_IMAGE: u8 = 0xd9;
const START_OF_SCAN: u8 = 0xda;
const APP1: u8 = 0xe1;
const APP2: u8 = 0xe2;
const APP13: u8 = 0xed;
const COMMENT: u8 = 0xfe;

/// 64 bits of ones, as a scan stores them. No Huffman code is all ones.
const FENCE: &[u8] = b"\xff\0\xff\0\xff\0\xff\0\xff\0\xff\0\xff\0\xff\0";

const MORE_PICTURES: &str =
    "only the main picture of this JPEG is kept, not its previews, gain maps or other frames";

struct Segment<'a> {
    /// Where it starts in the file, with any padding before its marker.
    start: usize,
    marker: u8,
    body: &'a [u8],
}

pub(super) fn read(bytes: &[u8], limits: &Limits) -> Result<Loaded> {
    let segments = segments(bytes)?;
    if is_garbled_by_decoder(&segments) {
        return Err(Error::format("this JPEG lays out its colour in a rare way; convert it to PNG first"));
    }
    let unreadable =
        |cause| Error::format(format!("this JPEG is damaged or of a rare kind: {cause}").trim_end());
    // Cameras leave stray bytes between headers, which harm nothing, so only the samples are read strictly.
    let options = DecoderOptions::default().set_max_width(usize::MAX).set_max_height(usize::MAX);
    let file = ZCursor::new(fence_scans(bytes, &segments));
    let mut decoder = JpegDecoder::new_with_options(file, options.set_strict_mode(false));
    decoder.decode_headers().map_err(unreadable)?;
    let info = decoder.info().ok_or_else(cut_short)?;
    let (width, height) = checked_size(info.width.into(), info.height.into(), limits)?;
    let (format, colours) = if info.components == 1 {
        (PixelFormat::GREY8, ColorSpace::Luma)
    } else {
        (PixelFormat::RGB8, ColorSpace::RGB)
    };
    decoder.set_options(options.set_strict_mode(true).jpeg_set_out_colorspace(colours));
    let samples = Samples::U8(decoder.decode().map_err(unreadable)?);
    let metadata = profile_and_exif(decoder.icc_profile(), decoder.exif().cloned());
    let has = |marker: u8, label: &[u8]| {
        segments.iter().any(|segment| segment.marker == marker && segment.body.starts_with(label))
    };
    Ok(Loaded::new(assemble(width, height, format, samples)?.with_metadata(metadata))
        .warn_if(has(APP2, b"MPF\0"), MORE_PICTURES)
        .dropped_if(has(APP1, b"http://ns.adobe.com/xap/"), "XMP")
        .dropped_if(has(APP13, b"Photoshop"), "IPTC")
        .dropped_if(has(COMMENT, b""), "text"))
}

/// The segments up to the end of the image, which is the last. They are skipped by their length,
/// because a thumbnail inside one has an end marker of its own.
fn segments(file: &[u8]) -> Result<Vec<Segment<'_>>> {
    let (mut segments, mut at) = (Vec::new(), 0);
    loop {
        let start = at + file[at..].iter().position(|&byte| byte == 0xff).ok_or_else(cut_short)?;
        at = start + file[start..].iter().take_while(|&&byte| byte == 0xff).count();
        match file[at..] {
            [END_OF_IMAGE, ..] => {
                segments.push(Segment { start, marker: END_OF_IMAGE, body: &[] });
                return Ok(segments);
            }
            // A stuffed zero, a restart or the start of the image: none has a length.
            [0x00 | 0x01 | 0xd0..=0xd8, ..] => {}
            [marker, high, low, ..] => {
                // The length counts itself.
                let end = at + 1 + usize::from(u16::from_be_bytes([high, low]).max(2));
                segments.push(Segment { start, marker, body: file.get(at + 3..end).ok_or_else(cut_short)? });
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
fn fence_scans(file: &[u8], segments: &[Segment]) -> Vec<u8> {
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

/// Whether the decoder would give wrong samples without an error. It does if chroma is wider than
/// luma, or if a file that is not progressive has several scans and is subsampled other than across.
/// To find such layouts, compare it with `djpeg` on the output of `cjpeg -sample` and `-scans`.
fn is_garbled_by_decoder(segments: &[Segment]) -> bool {
    let frame =
        segments.iter().find(|segment| (BASELINE_FRAME..=PROGRESSIVE_FRAME).contains(&segment.marker));
    // Six bytes of depth, size and count come first. A channel's second byte has its blocks across
    // and down in one unit of the scan.
    let channels = frame.and_then(|frame| frame.body.get(6..)).unwrap_or_default();
    let blocks: Vec<u8> = channels.as_chunks().0.iter().map(|&[_, blocks, _]| blocks).collect();
    let [luma, chroma @ ..] = blocks.as_slice() else { return false };
    let (across, down) = (|blocks: &u8| blocks >> 4, |blocks: &u8| blocks & 15);
    let scans = segments.iter().filter(|segment| segment.marker == START_OF_SCAN).count();
    let has_separate_scans = scans > 1 && !is_progressive(segments);
    chroma.iter().any(|chroma| {
        across(chroma) > across(luma) || (has_separate_scans && (down(luma) > 1 || *chroma != 0x11))
    })
}
