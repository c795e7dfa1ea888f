//! Coefficients to a scan's entropy-coded data: the shortest that its tables allow, but for its quirks.

use fearless_simd::Simd;

use super::blocks::{Block, PackedRow, nonzero};
use super::huffman::{BitWriter, Table};
use super::mcu_row::McuRow;
use super::outline::Scan;
use super::quirks::{Ending, QuirkReader};
use crate::Result;
use crate::dsp::cpu::{Cpu, on_simd};
use crate::error::damaged;
use crate::tasks::cancel;

pub(super) fn write_scan(
    scan: &Scan,
    blocks: &[Vec<PackedRow>],
    quirks: &mut QuirkReader,
    file: &mut Vec<u8>,
) -> Result<()> {
    let (mut writer, intervals) =
        (Writer { scan, bits: BitWriter::default(), run: 0, held: Vec::new() }, scan.intervals().len());
    let mut row = McuRow::new(scan);
    for (number, mcus) in scan.intervals().enumerate() {
        cancel::check()?;
        let mut predictions = [0; 4];
        for part in row.split(mcus) {
            on_simd!(Cpu::current(), simd => row.each_block(blocks, part, #[inline(always)] |slot, block| {
                let tables = scan.components[slot].1;
                match scan.band.start {
                    0 => writer.block(simd, tables, &mut predictions[slot], block),
                    _ => writer.band(tables[1], block, quirks),
                }
                writer.bits.flush(1 << 14, file);
                Ok(())
            }))?;
        }
        writer.end_run(scan.components[0].1[1]);
        let Ending { padding, gap } = quirks.ending(Ending::usual(number, intervals))?;
        writer.bits.finish(padding, file);
        file.extend(gap);
    }
    if writer.bits.has_failed { Err(damaged("a scan's tables lack a code")) } else { Ok(()) }
}

struct Writer<'a> {
    scan: &'a Scan<'a>,
    bits: BitWriter,
    /// The blocks of the end-of-band run that is yet to be written, and their correction bits.
    run: u32,
    held: Vec<u8>,
}

impl Writer<'_> {
    /// The DC coefficient and, in a sequential scan, all others.
    #[inline(always)]
    fn block<S: Simd>(&mut self, simd: S, [dc, ac]: [&Table; 2], prediction: &mut i16, block: &Block) {
        let (value, bits) = (block[0] >> self.scan.shift, &mut self.bits);
        if self.scan.is_refinement {
            return bits.bits(value as u32 & 1, 1);
        }
        bits.symbol(dc, 0, value.wrapping_sub(std::mem::replace(prediction, value)).into());
        if self.scan.band.end == 1 {
            return;
        }
        let (mut rest, mut next) = (nonzero(simd, block) & !1, 1);
        while rest != 0 {
            let place = rest.trailing_zeros();
            while place - next > 15 {
                bits.symbol(ac, 15, 0);
                next += 16;
            }
            bits.symbol(ac, place - next, block[place as usize].into());
            (rest, next) = (rest & (rest - 1), place + 1);
        }
        if next < 64 {
            bits.symbol(ac, 0, 0);
        }
    }

    /// The AC coefficients of a progressive scan.
    fn band(&mut self, table: &Table, block: &Block, quirks: &mut QuirkReader) {
        let Scan { ref band, shift, is_refinement, .. } = *self.scan;
        let (band, magnitude) = (&block[band.clone()], |value: i16| value.unsigned_abs() >> shift);
        let is_new = |value: i16| if is_refinement { magnitude(value) == 1 } else { magnitude(value) > 0 };
        let end = band.iter().rposition(|&value| is_new(value)).map_or(0, |last| last + 1);
        if end > 0 || (self.run > 0 && !quirks.is_usual()) {
            self.end_run(table);
        }
        let mut zeros = 0;
        for (place, &value) in band.iter().enumerate() {
            if magnitude(value) == 0 {
                zeros += 1;
                continue;
            }
            while zeros > 15 && place < end {
                self.symbol(table, 15, 0);
                zeros -= 16;
            }
            if is_new(value) {
                self.symbol(
                    table,
                    std::mem::take(&mut zeros),
                    i32::from(magnitude(value)) * i32::from(value.signum()),
                );
            } else {
                self.held.push(magnitude(value) as u8 & 1);
            }
        }
        self.run += u32::from(end < band.len());
    }

    fn symbol(&mut self, table: &Table, zeros: u32, value: i32) {
        self.bits.symbol(table, zeros, value);
        self.release();
    }

    fn end_run(&mut self, table: &Table) {
        let Some(size) = self.run.checked_ilog2() else { return };
        self.bits.has_failed |= size > 14;
        self.bits.symbol(table, size, 0);
        self.bits.bits(std::mem::take(&mut self.run) - (1 << size), size);
        self.release();
    }

    fn release(&mut self) {
        self.held.drain(..).for_each(|bit| self.bits.bits(bit.into(), 1));
    }
}
