//! A JPEG file taken apart, and put together again.

use super::blocks::PackedRow;
use super::outline::{Frame, Outline};
use super::quirks::{QuirkReader, QuirkWriter};
use super::read_scan::read_scan;
use super::write_scan::write_scan;
use crate::format::Header;
use crate::{Error, PixelFormat, Result};

/// In all scans together. It is twice what the longest codes take without stuffing.
const MOST_BLOCK_BYTES: usize = 512;

pub(crate) struct Image {
    /// The file without the entropy-coded data of its scans.
    pub skeleton: Vec<u8>,
    pub quirks: Vec<u8>,
    pub outline: Outline,
    /// For each component, row after row.
    pub blocks: Vec<Vec<PackedRow>>,
}

impl Image {
    /// Takes apart the picture at the start of some bytes, if it has at most so many `pixels`. Its outline says where it
    /// ends. Some odd files are taken and yet would not come back, which only [`file`](Self::file) shows.
    pub fn parse(bytes: &[u8], pixels: u64) -> Result<Self> {
        let (mut skeleton, mut copied, mut quirks, mut blocks) =
            (Vec::new(), 0, QuirkWriter::default(), Vec::new());
        let outline = Outline::walk(bytes, &mut |scan, at| {
            if blocks.is_empty() {
                // A block takes a bit at least.
                if scan.frame.pixels() / 64 / 16 > 8 * bytes.len() as u64 {
                    return Err(Error::format("a scan is cut short"));
                }
                blocks = blank_blocks(scan.frame, pixels)?;
            }
            skeleton.extend(&bytes[copied..at]);
            copied = at + read_scan(scan, &bytes[at..], &mut blocks, &mut quirks)?;
            Ok(copied - at)
        })?;
        skeleton.extend(&bytes[copied..outline.end]);
        Ok(Self { skeleton, quirks: quirks.bytes, outline, blocks })
    }

    /// One whose coefficients are yet to come.
    pub fn blank(skeleton: Vec<u8>, quirks: Vec<u8>, pixels: u64) -> Result<Self> {
        let outline = Outline::walk(&skeleton, &mut |_, _| Ok(0))?;
        Ok(Self { blocks: blank_blocks(&outline.frame, pixels)?, skeleton, quirks, outline })
    }

    /// Whether its picture, once turned, is the one that a header describes.
    pub fn suits(&self, header: &Header) -> bool {
        let (&Frame { width, height, ref components, .. }, described) =
            (&self.outline.frame, &header.description);
        let is_transposed = header.tools.jpeg.is_some_and(|kept| kept.orientation > 4);
        let format = if components.len() == 1 { PixelFormat::GREY8 } else { PixelFormat::RGB8 };
        (described.width, described.height, described.format)
            == if is_transposed { (height, width, format) } else { (width, height, format) }
    }

    pub fn file(&self) -> Result<Vec<u8>> {
        let (mut file, mut copied, mut quirks) = (Vec::new(), 0, QuirkReader::new(&self.quirks));
        let most =
            self.skeleton.len() + self.quirks.len() + MOST_BLOCK_BYTES * self.outline.frame.all_blocks();
        Outline::walk(&self.skeleton, &mut |scan, at| {
            file.extend(&self.skeleton[std::mem::replace(&mut copied, at)..at]);
            write_scan(scan, &self.blocks, &mut quirks, &mut file)?;
            if file.len() > most { Err(Error::format("its scans repeat each other")) } else { Ok(0) }
        })?;
        file.extend(&self.skeleton[copied..]);
        Ok(file)
    }
}

fn blank_blocks(frame: &Frame, pixels: u64) -> Result<Vec<Vec<PackedRow>>> {
    if frame.pixels() > pixels {
        return Err(Error::format("a JPEG picture in it is too large"));
    }
    Ok((0..frame.components.len())
        .map(|component| vec![PackedRow::default(); frame.rows(component)])
        .collect())
}
