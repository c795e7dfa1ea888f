//! The codes of ITU-T T.4 and T.6 for black and white. A row is a series of runs, starting with white,
//! or is described by how its changes of colour differ from those of the row above.
//!
//! The `fax` crate has the code tables, but no decoder for rows without end marks or for mixed rows.

use ::fax::BitReader;
use ::fax::maps::{Mode, black, mode, white};

use super::compression::Shape;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Fax {
    /// Runs, with each row starting on a new byte.
    Runs,
    /// Runs after an end mark. If rows are mixed, a bit then says which kind follows.
    Group3 { is_mixed: bool },
    /// Differences only.
    Group4,
}

/// Sets the bits of black pixels.
pub(super) fn expand(kind: Fax, stored: &[u8], shape: Shape, bytes: &mut [u8]) -> Option<()> {
    let mut bits = Bits { bytes: stored, at: 0 };
    let (mut above, mut changes) = (Vec::new(), Vec::new());
    for row in bytes.chunks_exact_mut(shape.row_bytes) {
        let is_runs = match kind {
            Fax::Runs => {
                bits.at = bits.at.next_multiple_of(8);
                true
            }
            Fax::Group3 { is_mixed } => {
                bits.skip_end_marks()?;
                !is_mixed || bits.take()?
            }
            Fax::Group4 => false,
        };
        changes.clear();
        match is_runs {
            true => read_runs(&mut bits, shape.width, &mut changes)?,
            false => read_differences(&mut bits, shape.width, &above, &mut changes)?,
        }
        for black in changes.chunks(2) {
            (black[0]..*black.get(1).unwrap_or(&shape.width)).for_each(|x| row[x / 8] |= 0x80 >> (x % 8));
        }
        std::mem::swap(&mut above, &mut changes);
    }
    Some(())
}

fn read_runs(bits: &mut Bits, width: usize, changes: &mut Vec<usize>) -> Option<()> {
    let mut x = 0;
    while x < width {
        x = add_change(x + bits.run(changes.len() % 2 == 1)?, width, changes)?;
    }
    Some(())
}

fn read_differences(bits: &mut Bits, width: usize, above: &[usize], changes: &mut Vec<usize>) -> Option<()> {
    // The standard's a0, which starts to the left of the first pixel.
    let mut reached: Option<usize> = None;
    while reached < Some(width) {
        let is_black = changes.len() % 2 == 1;
        // The next change above that is to the other colour, b1, and the one after it, b2.
        let next = above.partition_point(|&x| Some(x) <= reached);
        let next = next + usize::from(next % 2 != changes.len() % 2);
        let [b1, b2] = [next, next + 1].map(|index| above.get(index).copied().unwrap_or(width));
        let x = reached.unwrap_or(0);
        reached = Some(match mode::decode(bits)? {
            Mode::Pass => b2,
            Mode::Vertical(offset) => {
                add_change(b1.checked_add_signed(offset.into()).filter(|&to| to >= x)?, width, changes)?
            }
            Mode::Horizontal => {
                let middle = add_change(x + bits.run(is_black)?, width, changes)?;
                add_change(middle + bits.run(!is_black)?, width, changes)?
            }
            // Some scanners end the page early, and leave the rest white.
            Mode::EOF if reached.is_none() => {
                bits.at -= END_MARK;
                width
            }
            Mode::EOF | Mode::Extension => return None,
        });
    }
    Some(())
}

/// Two changes in one place cancel.
fn add_change(x: usize, width: usize, changes: &mut Vec<usize>) -> Option<usize> {
    if changes.pop_if(|last| *last == x).is_none() {
        changes.push(x);
    }
    (x <= width).then_some(x)
}

/// The bits of an end mark: eleven zeros and a one.
const END_MARK: usize = 12;

/// The highest bit of each byte comes first.
struct Bits<'a> {
    bytes: &'a [u8],
    at: usize,
}

impl Bits<'_> {
    fn take(&mut self) -> Option<bool> {
        let bit = self.peek(1)?;
        self.consume(1).ok().map(|()| bit == 1)
    }

    /// Any number of zeros may pad a mark.
    fn skip_end_marks(&mut self) -> Option<()> {
        if self.peek(END_MARK as u8 - 1)? == 0 {
            while !self.take()? {}
        }
        Some(())
    }

    /// Multiples of 64 add up, until a shorter length ends the run.
    fn run(&mut self, is_black: bool) -> Option<usize> {
        let mut length = 0;
        loop {
            let part = if is_black { black::decode(self) } else { white::decode(self) }?;
            length += usize::from(part);
            if part < 64 {
                return Some(length);
            }
        }
    }
}

impl BitReader for Bits<'_> {
    type Error = ();

    /// The tables look past a short code, so zeros follow the end.
    fn peek(&self, bits: u8) -> Option<u16> {
        let byte = |offset: usize| self.bytes.get(self.at / 8 + offset).copied().unwrap_or(0);
        let window = u32::from_be_bytes([byte(0), byte(1), byte(2), 0]) << (self.at % 8);
        Some((u64::from(window) >> (32 - bits)) as u16)
    }

    fn consume(&mut self, bits: u8) -> Result<(), ()> {
        self.at += usize::from(bits);
        if self.at <= 8 * self.bytes.len() { Ok(()) } else { Err(()) }
    }

    fn bits_to_byte_boundary(&self) -> u8 {
        (self.at.next_multiple_of(8) - self.at) as u8
    }
}
