//! From the strips or tiles of a TIFF page to interleaved samples.

use std::borrow::Cow;

use super::compression::{Compression, Shape};
use super::{field, unsupported};
use crate::error::{cut_short, damaged};
use crate::media::convert::zeroed;
use crate::media::directory::Directory;
use crate::media::loaded::checked_size;
use crate::{Error, Limits, Result, Samples};

const YCBCR: u64 = 6;

/// How a page's samples are stored.
pub(super) struct Storage<'a> {
    page: &'a Directory<'a>,
    pub width: usize,
    pub height: usize,
    pub bits: usize,
    /// Samples in a pixel.
    pub bands: usize,
    pub compression: Compression,
    /// The width and height of a strip or tile.
    chunk: (usize, usize),
    is_planar: bool,
    /// Whether each sample is stored less the one to its left.
    is_differenced: bool,
    /// The pixels, across and down, that share their chroma.
    unit: (usize, usize),
}

impl<'a> Storage<'a> {
    pub fn size(page: &Directory, limits: &Limits) -> Result<(usize, usize)> {
        let side = |name| page.number(name).and_then(|side| side.try_into().ok());
        let (width, height) =
            side(field::WIDTH).zip(side(field::HEIGHT)).ok_or_else(|| damaged("it has no size"))?;
        checked_size(width, height, limits)
    }

    pub fn of(page: &'a Directory<'a>, limits: &Limits) -> Result<Self> {
        let (width, height) = Self::size(page, limits)?;
        let number =
            |name, usual: usize| page.number(name).map_or(usual, |found| found.min(1 << 31) as usize);
        if page.numbers(field::SAMPLE_FORMAT).any(|kind| !matches!(kind, 1 | 4)) {
            return Err(Error::format(
                "floating-point and signed samples are not supported; convert it to 16 bits",
            ));
        }
        let (bits, bands) = (number(field::BITS_PER_SAMPLE, 1), number(field::SAMPLES_PER_PIXEL, 1));
        if page.numbers(field::BITS_PER_SAMPLE).take(bands).any(|other| other != bits as u64) {
            return Err(unsupported("channels of different depths"));
        }
        if !(1..=16).contains(&bits) {
            return Err(unsupported(format_args!("samples of {bits} bits")));
        }
        let compression =
            Compression::of(page).map_err(|code| unsupported(format_args!("compression {code}")))?;
        let chunk = match page.get(field::TILE_WIDTH) {
            Some(_) => (number(field::TILE_WIDTH, 0), number(field::TILE_LENGTH, 0)),
            None => (width, number(field::ROWS_PER_STRIP, height).min(height)),
        };
        if chunk.0 == 0 || chunk.1 == 0 || bands == 0 {
            return Err(damaged("its strips or tiles are empty"));
        }
        // Tiles that overhang, and bands that are not kept, must be expanded too.
        let expanded = (width.next_multiple_of(chunk.0) as u64).saturating_mul(height as u64);
        if expanded.saturating_mul(bands as u64) > limits.pixels.saturating_mul(8).saturating_add(1 << 16) {
            return Err(Error::limit("its tiles or bands are too large for the limit on pixels"));
        }
        let is_planar = bands > 1 && number(field::PLANAR_CONFIGURATION, 1) == 2;
        let is_differenced = match number(field::PREDICTOR, 1) {
            _ if !compression.takes_predictor() => false,
            1 => false,
            2 if bits % 8 == 0 => true,
            other => return Err(unsupported(format_args!("predictor {other} at {bits} bits"))),
        };
        let is_ycbcr = page.number(field::PHOTOMETRIC) == Some(YCBCR);
        let unit = match page.reals(field::YCBCR_SUBSAMPLING).unwrap_or([2.0; 2]).map(|side| side as usize) {
            // JPEG has its own subsampling.
            _ if !is_ycbcr || (compression == Compression::Jpeg && !is_planar) => (1, 1),
            [1, 1] => (1, 1),
            [across @ 1..=4, down @ 1..=4] if bands == 3 && !is_planar && !is_differenced => (across, down),
            _ => return Err(unsupported("this kind of subsampled YCbCr")),
        };
        Ok(Self { page, width, height, bits, bands, compression, chunk, is_planar, is_differenced, unit })
    }

    /// The `wanted` bands of each pixel, with their values as they are stored.
    pub fn read(&self, wanted: &[usize], limits: &Limits) -> Result<Samples> {
        let count = (self.width * self.height).saturating_mul(wanted.len());
        Ok(match self.bits {
            ..=8 => Samples::U8(self.fill(zeroed(count)?, wanted, limits, |value| value as u8)?),
            _ => Samples::U16(self.fill(zeroed(count)?, wanted, limits, |value| value)?),
        })
    }

    fn fill<T>(
        &self,
        mut all: Vec<T>,
        wanted: &[usize],
        limits: &Limits,
        narrow: impl Fn(u16) -> T,
    ) -> Result<Vec<T>> {
        let (planes, bands) = if self.is_planar { (self.bands, 1) } else { (1, self.bands) };
        let (across, down) = self.unit;
        let unit_samples = if self.unit == (1, 1) { bands } else { across * down + 2 };
        let row_samples = self.chunk.0.div_ceil(across) * unit_samples;
        let (mut stored, mut row) = (self.stored_chunks(), Vec::new());
        let corners = (0..self.height)
            .step_by(self.chunk.1)
            .flat_map(|top| (0..self.width).step_by(self.chunk.0).map(move |left| (left, top)));
        for (plane, (left, top)) in
            (0..planes).flat_map(|plane| corners.clone().map(move |corner| (plane, corner)))
        {
            let stored = stored.next().ok_or_else(|| damaged("some strips or tiles are missing"))??;
            // Maps leave out the tiles that are all zero.
            let Some(stored) = stored.filter(|_| !self.is_planar || wanted.contains(&plane)) else {
                continue;
            };
            let (columns, rows) = (self.chunk.0.min(self.width - left), self.chunk.1.min(self.height - top));
            let row_bytes = (row_samples * self.bits).div_ceil(8);
            let shape =
                Shape { width: self.chunk.0, rows: rows.div_ceil(down), row_bytes, bands, bits: self.bits };
            let bytes = self.expand(stored, shape, limits)?;
            for y in 0..rows {
                if y % down == 0 {
                    self.unpack(&bytes[y / down * row_bytes..][..row_bytes], bands, &mut row);
                }
                let pixels =
                    &mut all[((top + y) * self.width + left) * wanted.len()..][..columns * wanted.len()];
                for (channel, &band) in wanted.iter().enumerate().filter(|&(_, &band)| band / bands == plane)
                {
                    let targets = pixels[channel..].iter_mut().step_by(wanted.len());
                    if self.unit == (1, 1) {
                        targets
                            .zip(row[band % bands..].iter().step_by(bands))
                            .for_each(|(to, &from)| *to = narrow(from));
                        continue;
                    }
                    // A unit has the luma of all its pixels, and then their one Cb and Cr.
                    for (x, target) in targets.enumerate() {
                        let inside =
                            if band == 0 { y % down * across + x % across } else { across * down + band - 1 };
                        *target = narrow(row[x / across * unit_samples + inside]);
                    }
                }
            }
        }
        Ok(all)
    }

    /// The bytes of each strip or tile, or `None` for one that is left out.
    fn stored_chunks(&self) -> impl Iterator<Item = Result<Option<&'a [u8]>>> {
        let (offsets, lengths) = match self.page.get(field::TILE_OFFSETS) {
            Some(_) => (field::TILE_OFFSETS, field::TILE_BYTE_COUNTS),
            None => (field::STRIP_OFFSETS, field::STRIP_BYTE_COUNTS),
        };
        let mut lengths = self.page.numbers(lengths);
        self.page.numbers(offsets).map(move |offset| {
            let rest = usize::try_from(offset).ok().and_then(|offset| self.page.file.get(offset..));
            match (offset, lengths.next()) {
                (0, Some(0)) => Ok(None),
                // A wrong length is common in plain strips, whose real one is known.
                (_, Some(length)) if self.compression != Compression::None => {
                    rest.and_then(|rest| rest.get(..length.try_into().ok()?)).map(Some).ok_or_else(cut_short)
                }
                _ => rest.map(Some).ok_or_else(cut_short),
            }
        })
    }

    fn expand(&self, mut stored: &'a [u8], shape: Shape, limits: &Limits) -> Result<Cow<'a, [u8]>> {
        if self.compression == Compression::None {
            stored = stored.get(..shape.rows * shape.row_bytes).ok_or_else(cut_short)?;
        }
        let is_reversed =
            self.page.number(field::FILL_ORDER) == Some(2) && self.compression != Compression::Jpeg;
        let stored = if is_reversed {
            stored.iter().map(|byte| byte.reverse_bits()).collect()
        } else {
            Cow::Borrowed(stored)
        };
        self.compression.expand(stored, shape, self.page, limits)
    }

    /// Samples of 16 bits are in the file's byte order. Any others are packed from the highest bit down.
    fn unpack(&self, bytes: &[u8], bands: usize, row: &mut Vec<u16>) {
        let peak = u16::MAX >> (16 - self.bits);
        row.clear();
        match self.bits {
            8 => row.extend(bytes.iter().map(|&byte| u16::from(byte))),
            16 if !self.page.is_big_endian() => {
                row.extend(bytes.as_chunks().0.iter().map(|&pair| u16::from_le_bytes(pair)))
            }
            bits => row.extend((0..bytes.len() * 8 / bits).map(|index| {
                let byte = |offset: usize| bytes.get(index * bits / 8 + offset).copied().unwrap_or(0);
                (u32::from_be_bytes([0, byte(0), byte(1), byte(2)]) >> (24 - bits - index * bits % 8)) as u16
                    & peak
            })),
        }
        if self.is_differenced {
            (bands..row.len()).for_each(|at| row[at] = row[at].wrapping_add(row[at - bands]) & peak);
        }
    }
}
