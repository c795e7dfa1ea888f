//! What a JPEG file's marker segments say (ITU-T T.81, annex B): its frame, its tables and its scans.

use std::ops::Range;

use super::blocks::Block;
use super::huffman::Table;
use crate::{Error, Result};

/// Each takes a pass over the picture, and no encoder writes nearly so many.
const MOST_SCANS: usize = 100;

/// The place in zigzag order of the frequency `u` across and `v` down, as `ZIGZAG[v][u]`.
pub(crate) const ZIGZAG: [[u8; 8]; 8] = {
    let (mut places, mut next, mut at) = ([[0; 8]; 8], 0, 0);
    while at < 15 * 8 {
        let diagonal = at / 8;
        let u = if diagonal % 2 == 0 { at % 8 } else { 7 - at % 8 };
        if u <= diagonal && diagonal - u < 8 {
            places[diagonal - u][u] = next;
            next += 1;
        }
        at += 1;
    }
    places
};

#[derive(Clone)]
pub(crate) struct Component {
    id: u8,
    /// Its blocks in one MCU (minimum coded unit).
    pub across: usize,
    pub down: usize,
    table: usize,
    /// As they are at its first scan, brought within 1 to 32767. Zeros until then.
    pub steps: Block,
    /// Those of an earlier compression, where the payload names any.
    pub earlier_steps: [u8; 64],
}

#[derive(Clone)]
pub(crate) struct Frame {
    pub width: usize,
    pub height: usize,
    pub is_progressive: bool,
    pub components: Vec<Component>,
}

impl Frame {
    pub fn pixels(&self) -> u64 {
        self.width as u64 * self.height as u64
    }

    /// The most blocks that a component has in an MCU, across and down.
    pub fn densest(&self) -> (usize, usize) {
        self.components.iter().fold((1, 1), |most, own| (most.0.max(own.across), most.1.max(own.down)))
    }

    /// The columns and rows of MCUs.
    pub fn mcus(&self) -> (usize, usize) {
        let (across, down) = self.densest();
        (self.width.div_ceil(8 * across), self.height.div_ceil(8 * down))
    }

    /// A component's width and height in samples.
    pub fn size(&self, component: usize) -> (usize, usize) {
        let (own, (across, down)) = (&self.components[component], self.densest());
        ((self.width * own.across).div_ceil(across), (self.height * own.down).div_ceil(down))
    }

    /// The blocks in one of its rows, up to a whole number of MCUs.
    pub fn stride(&self, component: usize) -> usize {
        self.mcus().0 * self.components[component].across
    }

    /// Its rows of blocks, likewise.
    pub fn rows(&self, component: usize) -> usize {
        self.mcus().1 * self.components[component].down
    }

    pub fn blocks(&self, component: usize) -> usize {
        self.stride(component) * self.rows(component)
    }

    pub fn all_blocks(&self) -> usize {
        (0..self.components.len()).map(|component| self.blocks(component)).sum()
    }

    fn parse(body: &[u8], is_progressive: bool) -> Option<Self> {
        let [8, y0, y1, x0, x1, count @ (1 | 3 | 4), ref entries @ ..] = *body else { return None };
        let component = |&[id, sampling, table]: &[u8; 3]| {
            let [across, down] =
                if count == 1 { [1, 1] } else { [sampling >> 4, sampling & 15].map(usize::from) };
            ((1..=4).contains(&across) && (1..=4).contains(&down) && table < 4).then_some(Component {
                id,
                across,
                down,
                table: table.into(),
                steps: [0; 64],
                earlier_steps: [0; 64],
            })
        };
        let components =
            entries.as_chunks().0.get(..count.into())?.iter().map(component).collect::<Option<_>>()?;
        let [width, height] = [[x0, x1], [y0, y1]].map(|bytes| u16::from_be_bytes(bytes).into());
        (width > 0 && height > 0).then_some(Self { width, height, is_progressive, components })
    }
}

/// A scan's header, with the tables that hold for it.
pub(super) struct Scan<'a> {
    pub frame: &'a Frame,
    /// Each component's number, and its tables for DC and AC.
    pub components: Vec<(usize, [&'a Table; 2])>,
    pub band: Range<usize>,
    /// The lowest bit that it carries, and whether an earlier scan had those above.
    pub shift: u32,
    pub is_refinement: bool,
    /// The MCUs between restart markers, or 0.
    restart_interval: usize,
}

impl Scan<'_> {
    /// The MCUs of each restart interval. In a scan of one component, an MCU is one block.
    pub fn intervals(&self) -> impl ExactSizeIterator<Item = Range<usize>> + use<> {
        let (columns, rows) = self.grid();
        let (total, each) = (columns * rows, self.restart_interval);
        let each = if each == 0 { total } else { each };
        (0..total).step_by(each).map(move |first| first..total.min(first + each))
    }

    /// The columns and rows of its MCUs.
    pub fn grid(&self) -> (usize, usize) {
        let [(only, _)] = self.components[..] else { return self.frame.mcus() };
        let (width, height) = self.frame.size(only);
        (width.div_ceil(8), height.div_ceil(8))
    }
}

#[derive(Clone)]
pub(crate) struct Outline {
    pub frame: Frame,
    /// Whether the first three components are luma and chroma.
    pub is_ycbcr: bool,
    /// Where the picture's last marker ends.
    pub end: usize,
}

/// Is given a scan and where its header ends, and gives the length of the entropy-coded data that lies there.
pub(super) type TakeScan<'a> = &'a mut dyn FnMut(&Scan, usize) -> Result<usize>;

impl Outline {
    /// Reads the segments up to the end of the image, or of the bytes. Stray bytes between them are passed over.
    pub(super) fn walk(bytes: &[u8], take: TakeScan) -> Result<Self> {
        let (mut tables, mut frame, mut at, mut scans) = (Tables::new(), None::<Frame>, 0, 0);
        let (mut has_jfif, mut adobe) = (false, None);
        while let Some(found) = bytes[at..].array_windows().position(|&[a, b]| a == 0xff && b != 0xff) {
            let marker = bytes[at + found + 1];
            at += found + 2;
            match marker {
                0xd9 => break,
                0x00 | 0x01 | 0xd0..=0xd8 => continue,
                _ => {}
            }
            let length = bytes[at..].first_chunk().map_or(0, |&length| u16::from_be_bytes(length).into());
            let body =
                bytes.get(at + 2..at + length).ok_or_else(|| Error::format("a segment is cut short"))?;
            at += length;
            match (marker, &mut frame) {
                (0xc0..=0xc2, None) => {
                    let parsed = Frame::parse(body, marker == 0xc2);
                    frame = Some(parsed.ok_or_else(|| {
                        Error::format("its frame is not one of 1, 3 or 4 components of 8 bits")
                    })?);
                }
                (0xc4 | 0xdb | 0xdd, _) => {
                    tables.define(marker, body).ok_or_else(|| Error::format("a table is invalid"))?
                }
                (0xc9..=0xcf, _) => return Err(Error::format("it has arithmetic coding")),
                (0xc0..=0xc8, _) => return Err(Error::format("it is lossless or hierarchical")),
                (0xda, Some(frame)) if scans < MOST_SCANS => {
                    at += take(
                        &tables
                            .scan(frame, body)
                            .ok_or_else(|| Error::format("a scan's header is invalid"))?,
                        at,
                    )?;
                    scans += 1;
                }
                (0xda, _) => return Err(Error::format("it has too many scans, or no frame")),
                (0xe0, _) => has_jfif |= body.starts_with(b"JFIF\0"),
                (0xee, _) if body.starts_with(b"Adobe") => adobe = body.get(11).copied(),
                _ => {}
            }
        }
        let frame = frame.filter(|frame| frame.components.iter().all(|component| component.steps[0] > 0));
        let frame = frame.ok_or_else(|| Error::format("a component has no scan"))?;
        let is_ycbcr = match (frame.components.len(), adobe) {
            (3, _) if has_jfif => true,
            (3, None) => !frame.components.iter().map(|component| component.id).eq(*b"RGB"),
            (count, transform) => count > 1 && transform.is_some_and(|transform| transform != 0),
        };
        Ok(Self { frame, is_ycbcr, end: at })
    }
}

/// Those that the segments so far have defined.
struct Tables {
    steps: [Block; 4],
    /// Four for DC, and four for AC.
    huffman: Vec<Table>,
    restart_interval: usize,
}

impl Tables {
    fn new() -> Self {
        Self { steps: [[0; 64]; 4], huffman: vec![Table::EMPTY; 8], restart_interval: 0 }
    }

    fn define(&mut self, marker: u8, mut body: &[u8]) -> Option<()> {
        if marker == 0xdd {
            self.restart_interval = u16::from_be_bytes(*body.first_chunk()?).into();
            return Some(());
        }
        while let Some(&name) = body.split_off_first() {
            let (kind @ 0..=1, number @ 0..=3) = (usize::from(name >> 4), usize::from(name & 15)) else {
                return None;
            };
            if marker == 0xc4 {
                self.huffman[4 * kind + number] = Table::parse(&mut body)?;
                continue;
            }
            for (step, bytes) in
                self.steps[number].iter_mut().zip(body.split_off(..64 << kind)?.chunks(1 + kind))
            {
                *step =
                    bytes.iter().fold(0, |step, &byte| step << 8 | i32::from(byte)).clamp(1, i16::MAX.into())
                        as i16;
            }
        }
        Some(())
    }

    fn scan<'a>(&'a self, frame: &'a mut Frame, body: &[u8]) -> Option<Scan<'a>> {
        let [count @ 1..=4, ref entries @ .., first, last, bits] = *body else { return None };
        let mut components: Vec<(usize, [&Table; 2])> = Vec::new();
        for &[id, tables] in entries.as_chunks().0.get(..count.into())? {
            let is_new = |number: &usize| components.iter().all(|(other, _)| other != number);
            let number =
                (0..frame.components.len()).filter(is_new).find(|&at| frame.components[at].id == id)?;
            let component = &mut frame.components[number];
            if component.steps[0] == 0 {
                component.steps = self.steps[component.table];
            }
            let table = |kind: usize, name: u8| &self.huffman[4 * kind + usize::from(name & 3)];
            components.push((number, [table(0, tables >> 4), table(1, tables)]));
        }
        let (band, bits) = match (frame.is_progressive, first, last) {
            (false, ..) => (0..64, 0),
            (true, 0, 0) => (0..1, bits),
            (true, 1.., ..64) if first <= last && count == 1 => (first.into()..usize::from(last) + 1, bits),
            _ => return None,
        };
        let (shift, restart_interval) = (u32::from(bits & 15), self.restart_interval);
        (shift < 14).then_some(Scan {
            frame,
            components,
            band,
            shift,
            is_refinement: bits > 15,
            restart_interval,
        })
    }
}
