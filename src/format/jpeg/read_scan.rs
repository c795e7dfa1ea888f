//! A scan's entropy-coded data to coefficients (T.81, annexes F and G).

use super::blocks::{Block, PackedRow};
use super::huffman::{BitReader, Table, unstuff};
use super::mcu_row::McuRow;
use super::outline::Scan;
use super::quirks::{Ending, QuirkWriter};
use crate::tasks::cancel;
use crate::{Error, Result};

/// Adds the scan at the start of `data` to each component's blocks, and gives its length.
pub(super) fn read_scan(
    scan: &Scan,
    data: &[u8],
    blocks: &mut [Vec<PackedRow>],
    quirks: &mut QuirkWriter,
) -> Result<usize> {
    let (mut at, mut plain, intervals) = (0, Vec::new(), scan.intervals().len());
    let mut row = McuRow::new(scan);
    let broken = || Error::format("a scan is damaged or cut short");
    for (number, mcus) in scan.intervals().enumerate() {
        cancel::check()?;
        unstuff(&data[at..], &mut plain);
        let mut reader = Reader { scan, bits: BitReader { plain: &plain, position: 0 }, run: None, quirks };
        let mut predictions = [0; 4];
        for part in row.split(mcus) {
            row.each_block(
                blocks,
                part.clone(),
                #[inline(always)]
                |slot, block| {
                    reader.block(scan.components[slot].1, &mut predictions[slot], block).ok_or_else(broken)
                },
            )?;
            row.store(blocks, part);
        }
        let position = reader.bits.position;
        let used = plain[..plain.len() - 8].get(..position.div_ceil(8)).ok_or_else(broken)?;
        let padding = used.last().map_or(0xff, |last| last | 0xff << (position.wrapping_neg() % 8));
        at += used.len() + used.iter().filter(|&&byte| byte == 0xff).count();
        let marker = || data[at..].array_windows().position(|&[a, b]| a == 0xff && !matches!(b, 0 | 0xff));
        let gap = match number + 1 < intervals {
            true => marker().filter(|found| data[at + found + 1] & 0xf8 == 0xd0).ok_or_else(broken)? + 2,
            false => 0,
        };
        quirks.ending(Ending { padding, gap: &data[at..at + gap] }, Ending::usual(number, intervals));
        at += gap;
    }
    Ok(at)
}

struct Reader<'a> {
    scan: &'a Scan<'a>,
    bits: BitReader<'a>,
    /// If the last block ended in an end-of-band run, how many more that has.
    run: Option<u32>,
    quirks: &'a mut QuirkWriter,
}

impl Reader<'_> {
    #[inline(always)]
    fn block(&mut self, [dc, ac]: [&Table; 2], prediction: &mut i16, block: &mut Block) -> Option<()> {
        let Scan { ref band, shift, is_refinement, .. } = *self.scan;
        if band.start > 0 {
            return self.band(ac, block);
        }
        if is_refinement {
            block[0] |= (self.bits.bits(1)? as i16) << shift;
            return Some(());
        }
        *prediction = prediction.wrapping_add(self.bits.symbol(dc)?.1 as i16);
        block[0] = *prediction << shift;
        let mut place = 1;
        while place < band.end {
            let (symbol @ 1.., value) = self.bits.symbol(ac)? else { break };
            place += usize::from(symbol >> 4);
            *block.get_mut(place)? = value as i16;
            place += 1;
        }
        Some(())
    }

    /// The AC coefficients of a progressive scan.
    fn band(&mut self, table: &Table, block: &mut Block) -> Option<()> {
        let (mut place, band) = (0, &mut block[self.scan.band.clone()]);
        if let Some(left @ 1..) = &mut self.run {
            *left -= 1;
            self.quirks.event(true);
            return self.pass(band, usize::MAX).map(drop);
        }
        let follows_run = self.run.take().is_some();
        while place < band.len() {
            let (symbol, value) = self.bits.symbol(table)?;
            let zeros = u32::from(symbol >> 4);
            if value == 0 && zeros < 15 {
                if follows_run && place == 0 {
                    self.quirks.event(false);
                }
                self.run = Some((1 << zeros) + self.bits.bits(zeros)? - 1);
                return self.pass(&mut band[place..], usize::MAX).map(drop);
            }
            place += self.pass(&mut band[place..], zeros as usize)?;
            *band.get_mut(place)? = (value << self.scan.shift) as i16;
            place += 1;
        }
        Some(())
    }

    /// The place of the zero that comes after so many others. In a refinement, each coefficient on the way gains a bit.
    fn pass(&mut self, band: &mut [i16], mut zeros: usize) -> Option<usize> {
        if !self.scan.is_refinement {
            return Some(zeros);
        }
        for (place, value) in band.iter_mut().enumerate() {
            match (*value, zeros) {
                (0, 0) => return Some(place),
                (0, _) => zeros -= 1,
                _ => {
                    *value =
                        value.wrapping_add((self.bits.bits(1)? as i16 * value.signum()) << self.scan.shift)
                }
            }
        }
        Some(band.len())
    }
}
