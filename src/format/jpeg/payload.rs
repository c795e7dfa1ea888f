//! A JPEG file's payload: all but its coefficients, deflated, and then the slices of each picture in it.

use std::ops::Range;

use miniz_oxide::deflate::compress_to_vec;
use miniz_oxide::inflate::decompress_to_vec_with_limit;

use super::model::{Rows, read_slice, write_slice};
use super::{Frame, Image, PackedRow, Strength};
use crate::dsp::cpu::Cpu;
use crate::entropy::fields::{FieldReader, FieldWriter};
use crate::error::damaged;
use crate::format::Header;
use crate::format::chunk::{take_string, take_varint, write_string, write_varint};
use crate::{Metadata, Result, tasks};

/// The most pictures inside and after the main one.
pub(crate) const MOST_INNER: usize = 64;

/// The most pixels that those have together.
pub(crate) fn inner_pixels(header: &Header) -> u64 {
    2 * header.geometry().pixels() as u64 + (1 << 20)
}

/// What copies are taken from: the header's metadata, which is for the most part the file's own.
pub(crate) fn dictionary(metadata: &Metadata) -> Vec<u8> {
    metadata.iter().flat_map(|(_, bytes)| bytes).copied().collect()
}

/// Takes the main picture's skeleton from its start, piece by piece.
pub(crate) struct PayloadWriter {
    pub strength: Strength,
    pieces: Vec<u8>,
    slices: FieldWriter,
}

impl PayloadWriter {
    pub fn new(strength: Strength, main: &Image) -> Self {
        let mut writer = Self { strength, pieces: Vec::new(), slices: FieldWriter::default() };
        writer.bytes(&main.quirks);
        writer
    }

    /// Bytes as they are. They come first and last, and between any two other pieces.
    pub fn bytes(&mut self, bytes: &[u8]) {
        write_string(&mut self.pieces, bytes);
    }

    /// One byte at least of the [`dictionary`].
    pub fn copy(&mut self, from: usize, length: usize) {
        [length, from].into_iter().for_each(|number| write_varint(&mut self.pieces, number as u64));
    }

    pub fn inner(&mut self, image: &Image) -> Result<()> {
        self.pieces.push(0);
        self.bytes(&image.skeleton);
        self.bytes(&image.quirks);
        self.write_slices(image, 1)
    }

    pub fn finish(mut self, main: &Image, slices: usize) -> Result<Vec<u8>> {
        self.write_slices(main, slices)?;
        let mut fields = FieldWriter::default();
        fields.number(self.pieces.len());
        fields.bytes(&compress_to_vec(&self.pieces, 9));
        let mut payload = self.slices.finish();
        payload.splice(..0, fields.finish());
        Ok(payload)
    }

    fn write_slices(&mut self, image: &Image, slices: usize) -> Result<()> {
        let frame = &image.outline.frame;
        let rows = frame.mcus().1.div_ceil(slices);
        self.slices.number(rows);
        for steps in frame.components.iter().map(|component| component.earlier_steps) {
            self.slices.flag(steps != [0; 64]);
            steps.iter().filter(|_| steps != [0; 64]).for_each(|&step| self.slices.bits(step.into(), 8));
        }
        let write = |rows| write_slice(Cpu::current(), self.strength, frame, Rows::Given(rows));
        for streams in
            tasks::map(cut(frame, rows, image.blocks.iter(), |blocks, count| blocks.chunks(count)), write)
        {
            streams?.iter().for_each(|stream| self.slices.bytes(stream));
        }
        Ok(())
    }
}

/// For each slice of so many rows of MCUs, each component's part.
fn cut<T, Parts: Iterator>(
    frame: &Frame,
    rows: usize,
    components: impl Iterator<Item = T>,
    chunks: impl Fn(T, usize) -> Parts,
) -> Vec<Vec<Parts::Item>> {
    let mut slices: Vec<_> = (0..frame.mcus().1.div_ceil(rows)).map(|_| Vec::new()).collect();
    for (number, blocks) in components.enumerate() {
        let parts = chunks(blocks, frame.components[number].down * rows);
        slices.iter_mut().zip(parts).for_each(|(slice, part)| slice.push(part));
    }
    slices
}

/// Which of a picture's coefficients are read.
pub(crate) enum Wanted {
    /// Those of these rows of pixels, and those above them in their slice. The others are left at zero.
    Rows(Range<usize>),
    /// All, but only to compare them with these, which spares memory.
    Known(Vec<Vec<PackedRow>>),
}

impl Wanted {
    pub const ALL: Self = Self::Rows(0..usize::MAX);
}

/// The main picture, and how many bytes hold coefficients.
pub(crate) fn read(
    header: &Header,
    strength: Strength,
    payload: &[u8],
    wanted: Wanted,
) -> Result<(Image, usize)> {
    let invalid = || damaged("its JPEG file cannot be put together");
    let fields = &mut FieldReader::new(payload);
    let length = fields.number()?;
    let pieces = decompress_to_vec_with_limit(fields.bytes()?, length).map_err(|_| invalid())?;
    let (coded_bytes, rest) = (fields.rest().len(), &mut pieces.as_slice());
    let number = |rest: &mut &[u8]| usize::try_from(take_varint(rest)?).map_err(|_| invalid());
    let bytes = |rest: &mut &[u8]| take_string(rest).map(<[u8]>::to_vec);
    let (quirks, mut skeleton, dictionary) =
        (bytes(rest)?, bytes(rest)?, dictionary(&header.description.metadata));
    let (mut copies_left, mut pixels_left, mut inner_left) =
        (dictionary.len(), inner_pixels(header), MOST_INNER);
    while !rest.is_empty() {
        if let length @ 1.. = number(rest)? {
            copies_left = copies_left.checked_sub(length).ok_or_else(invalid)?;
            skeleton.extend(
                dictionary.get(number(rest)?..).and_then(|from| from.get(..length)).ok_or_else(invalid)?,
            );
        } else {
            inner_left = inner_left.checked_sub(1).ok_or_else(invalid)?;
            let mut inner = Image::blank(bytes(rest)?, bytes(rest)?, pixels_left)?;
            pixels_left -= inner.outline.frame.pixels();
            read_slices(&mut inner, strength, fields, Wanted::ALL)?;
            skeleton.extend(inner.file()?);
        }
        skeleton.extend(bytes(rest)?);
    }
    let mut main = Image::blank(skeleton, quirks, header.geometry().pixels() as u64)?;
    read_slices(&mut main, strength, fields, wanted)?;
    Ok((main, coded_bytes))
}

fn read_slices(
    Image { outline, blocks, .. }: &mut Image,
    strength: Strength,
    fields: &mut FieldReader,
    wanted: Wanted,
) -> Result<()> {
    let (wanted, is_known) = match wanted {
        Wanted::Rows(rows) => (rows, false),
        Wanted::Known(known) if known.iter().map(Vec::len).eq(blocks.iter().map(Vec::len)) => {
            *blocks = known;
            (0..usize::MAX, true)
        }
        Wanted::Known(_) => return Err(damaged("its coefficients do not come back")),
    };
    let (frame, rows) = (&mut outline.frame, fields.number()?);
    for component in &mut frame.components {
        if fields.flag()? {
            for step in &mut component.earlier_steps {
                *step = fields.bits(8)? as u8;
            }
        }
    }
    let frame = &*frame;
    if !(1..=frame.mcus().1).contains(&rows) {
        return Err(damaged("its slices have no valid height"));
    }
    let streams = (0..frame.mcus().1.div_ceil(rows)).map(|_| Ok([fields.bytes()?, fields.bytes()?]));
    let (streams, mcu_height) = (streams.collect::<Result<Vec<_>>>()?, 8 * frame.densest().1);
    let end = frame.mcus().1.min(wanted.end.div_ceil(mcu_height));
    let needed = blocks.iter_mut().zip(&frame.components).map(|(blocks, own)| &mut blocks[..end * own.down]);
    let slices = cut(frame, rows, needed, |blocks, count| blocks.chunks_mut(count));
    let read = |(blocks, streams): (Vec<&mut [PackedRow]>, _)| {
        let rows = if is_known {
            Rows::Given(blocks.into_iter().map(|blocks| &*blocks).collect())
        } else {
            Rows::Blank(blocks)
        };
        read_slice(Cpu::current(), strength, frame, streams, rows)
    };
    let slices =
        slices.into_iter().zip(streams).take(end.div_ceil(rows)).skip(wanted.start / (mcu_height * rows));
    tasks::map(slices, read).into_iter().collect()
}
