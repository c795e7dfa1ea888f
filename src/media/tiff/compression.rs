//! The ways in which a strip or tile of TIFF is compressed.

use std::borrow::Cow;
use std::io::Read;

use miniz_oxide::inflate::TINFLStatus;
use miniz_oxide::inflate::core::{DecompressorOxide, decompress, inflate_flags};
use weezl::decode::Configuration;
use weezl::{BitOrder, LzwStatus};

use super::fax::{self, Fax};
use super::{field, unsupported};
use crate::error::damaged;
use crate::media::convert::zeroed;
use crate::media::directory::Directory;
use crate::media::jpeg;
use crate::{Limits, Result};

/// The dictionary of xz's highest preset.
const LARGEST_DICTIONARY: usize = 65 << 20;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Compression {
    None,
    Fax(Fax),
    Lzw,
    Jpeg,
    Deflate,
    PackBits,
    Lzma,
    Zstd,
}

/// The part of a strip or tile that is needed.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub width: usize,
    pub rows: usize,
    pub row_bytes: usize,
    pub bands: usize,
    pub bits: usize,
}

/// Fills its second argument from its first, unless that is damaged.
type Expand<'a> = &'a dyn Fn(&[u8], &mut [u8]) -> Option<()>;

impl Compression {
    /// The page's compression, or the number of one that is not known here.
    pub fn of(page: &Directory) -> Result<Self, u64> {
        Ok(match page.number(field::COMPRESSION).unwrap_or(1) {
            1 => Self::None,
            2 => Self::Fax(Fax::Runs),
            3 => Self::Fax(Fax::Group3 { is_mixed: page.number(field::T4_OPTIONS).unwrap_or(0) & 1 == 1 }),
            4 => Self::Fax(Fax::Group4),
            5 => Self::Lzw,
            7 => Self::Jpeg,
            8 | 32946 => Self::Deflate,
            32773 => Self::PackBits,
            34925 => Self::Lzma,
            34926 | 50000 => Self::Zstd,
            other => return Err(other),
        })
    }

    /// As in libtiff, the others ignore that field.
    pub fn takes_predictor(self) -> bool {
        matches!(self, Self::Lzw | Self::Deflate | Self::Lzma | Self::Zstd)
    }

    /// At least the bytes of `shape`.
    pub fn expand<'a>(
        self,
        stored: Cow<'a, [u8]>,
        shape: Shape,
        page: &Directory,
        limits: &Limits,
    ) -> Result<Cow<'a, [u8]>> {
        let fill = |expand: Expand| {
            let mut bytes = zeroed(shape.rows * shape.row_bytes)?;
            expand(&stored, &mut bytes).ok_or_else(|| damaged("a strip or tile cannot be expanded"))?;
            Ok(Cow::Owned(bytes))
        };
        match self {
            Self::None => Ok(stored),
            Self::Fax(_) if shape.bands * shape.bits != 1 => {
                Err(damaged("a fax has more than one bit a pixel"))
            }
            Self::Fax(kind) => fill(&|stored, bytes| fax::expand(kind, stored, shape, bytes)),
            Self::Lzw => fill(&lzw),
            Self::Jpeg => expand_jpeg(&stored, shape, page, limits).map(Cow::Owned),
            Self::Deflate => fill(&inflate),
            Self::PackBits => fill(&unpack_bits),
            Self::Lzma => fill(&lzma),
            Self::Zstd => fill(&|stored, bytes| {
                ruzstd::decoding::StreamingDecoder::new(stored).ok()?.read_exact(bytes).ok()
            }),
        }
    }
}

fn lzw(mut stored: &[u8], mut bytes: &mut [u8]) -> Option<()> {
    // Before TIFF 6, codes were packed from the lowest bit. The first is always 256.
    let configuration = match stored {
        [0, second, ..] if second & 1 == 1 => Configuration::new(BitOrder::Lsb, 8),
        _ => Configuration::with_tiff_size_switch(BitOrder::Msb, 8),
    };
    let mut decoder = configuration.with_yield_on_full_buffer(true).build();
    loop {
        let step = decoder.decode_bytes(stored, bytes);
        (stored, bytes) = (&stored[step.consumed_in..], &mut bytes[step.consumed_out..]);
        if bytes.is_empty() || !matches!(step.status, Ok(LzwStatus::Ok)) {
            return bytes.is_empty().then_some(());
        }
    }
}

fn inflate(stored: &[u8], bytes: &mut [u8]) -> Option<()> {
    let flags =
        inflate_flags::TINFL_FLAG_PARSE_ZLIB_HEADER | inflate_flags::TINFL_FLAG_USING_NON_WRAPPING_OUTPUT_BUF;
    let (status, _, written) = decompress(&mut DecompressorOxide::new(), stored, bytes, 0, flags);
    (matches!(status, TINFLStatus::Done | TINFLStatus::HasMoreOutput) && written == bytes.len()).then_some(())
}

fn unpack_bits(mut stored: &[u8], mut bytes: &mut [u8]) -> Option<()> {
    while !bytes.is_empty() {
        let code = stored.split_off_first()?.cast_signed();
        let count = (usize::from(code.unsigned_abs()) + 1).min(bytes.len());
        match code {
            i8::MIN => {}
            -127..0 => bytes.split_off_mut(..count)?.fill(*stored.split_off_first()?),
            _ => bytes.split_off_mut(..count)?.copy_from_slice(stored.split_off(..count)?),
        }
    }
    Some(())
}

fn lzma(mut stored: &[u8], mut bytes: &mut [u8]) -> Option<()> {
    let mut decoder =
        xz4rust::XzDecoder::in_heap_with_alloc_dict_size(xz4rust::DICT_SIZE_MIN, LARGEST_DICTIONARY);
    while !bytes.is_empty() {
        let step = decoder.decode(stored, bytes).ok().filter(xz4rust::XzNextBlockResult::made_progress)?;
        (stored, bytes) = (&stored[step.input_consumed()..], &mut bytes[step.output_produced()..]);
    }
    Some(())
}

/// The tables that all chunks share are a JPEG file of their own, without a picture.
fn expand_jpeg(stored: &[u8], shape: Shape, page: &Directory, limits: &Limits) -> Result<Vec<u8>> {
    if shape.bits != 8 {
        return Err(unsupported(format_args!("JPEG of {} bits", shape.bits)));
    }
    let tables = page.get(field::JPEG_TABLES).and_then(|tables| tables.bytes.strip_suffix(b"\xff\xd9"));
    let file = tables
        .map_or_else(|| stored.to_vec(), |tables| [tables, stored.get(2..).unwrap_or_default()].concat());
    let stored = jpeg::stored_channels(&file, limits)?;
    let fits = (stored.width, stored.channels) == (shape.width, shape.bands) && stored.height >= shape.rows;
    if fits { Ok(stored.samples) } else { Err(damaged("a strip or tile has the wrong size")) }
}
