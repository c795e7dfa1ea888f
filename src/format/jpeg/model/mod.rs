//! The model of a JPEG picture's coefficients.
//!
//! A block is coded by diagonals, from its highest frequencies down, so that the lowest can be predicted from the edges of the
//! blocks around. The coefficients of a diagonal do not depend on each other, and share a vector. Each gets a mean and a scale from
//! `linear`, which a `network` may correct, and those pick the `histogram` that codes it.
//!
//! Constants were picked by trying neighbouring values on the files of `examples/make_jpegs.py`.

mod block;
mod histogram;
mod lanes;
mod levels;
mod linear;
mod network;
mod priors;
mod requantised;
mod surroundings;
#[cfg(feature = "internals")]
pub mod training;

use fearless_simd::Simd;

use self::block::{Model, Steps};
use self::histogram::Streams;
pub(crate) use self::requantised::requantised;
use self::requantised::{RemainderCoder, to_earlier_levels};
use self::surroundings::{Cell, Neighbours};
use super::blocks::{Block, PackedRow};
use super::outline::Frame;
use crate::Result;
use crate::dsp::cpu::{Cpu, on_simd};
use crate::entropy::arithmetic::{ArithmeticDecoder, ArithmeticEncoder};
use crate::error::{cut_short, damaged};
use crate::tasks::cancel;

const DIAGONALS: usize = 15;
/// The first component, the second, and any other.
const KINDS: usize = 3;

/// How much modelling a file asks of its decoder.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Strength {
    Fast,
    Normal,
    Best,
}

/// A slice's blocks for each component. They are some rows of MCUs, which depend on no others.
pub(crate) enum Rows<'a> {
    /// To be written; or, by a reader, to be found.
    Given(Vec<&'a [PackedRow]>),
    Blank(Vec<&'a mut [PackedRow]>),
}

pub(crate) fn write_slice(cpu: Cpu, strength: Strength, frame: &Frame, rows: Rows) -> Result<[Vec<u8>; 2]> {
    let mut streams = Streams::writers();
    code_rows(cpu, &mut Model::new(strength), frame, &mut streams, rows)?;
    Ok(if let Streams::Writers(writers) = streams {
        writers.map(ArithmeticEncoder::finish)
    } else {
        Default::default()
    })
}

pub(super) fn read_slice(
    cpu: Cpu,
    strength: Strength,
    frame: &Frame,
    streams: [&[u8]; 2],
    rows: Rows,
) -> Result<()> {
    code_rows(
        cpu,
        &mut Model::new(strength),
        frame,
        &mut Streams::Readers(streams.map(ArithmeticDecoder::new)),
        rows,
    )
}

fn code_rows(
    cpu: Cpu,
    model: &mut Model,
    frame: &Frame,
    streams: &mut Streams,
    mut rows: Rows,
) -> Result<()> {
    // For each component, a ring of its rows in an MCU and one more.
    let ring =
        |number: usize| vec![vec![Cell::EMPTY; frame.stride(number)]; frame.components[number].down + 1];
    let mut rings: Vec<_> = (0..frame.components.len()).map(ring).collect();
    let steps: Vec<Steps> = frame.components.iter().map(Steps::new).collect();
    let mut remainders = RemainderCoder::default();
    let first_rows = match &rows {
        Rows::Given(blocks) => blocks[0].len(),
        Rows::Blank(blocks) => blocks[0].len(),
    };
    let (mut given, mut blocks, is_reading) =
        (Vec::new(), Vec::new(), matches!(streams, Streams::Readers(_)));
    for mcu_row in 0..first_rows / frame.components[0].down {
        for (number, component) in frame.components.iter().enumerate() {
            for y in mcu_row * component.down..(mcu_row + 1) * component.down {
                let (mut cells, stride) =
                    (std::mem::take(&mut rings[number][y % (component.down + 1)]), frame.stride(number));
                // The blocks of another component at the top left or the bottom right of this one's.
                let covered = |(other, end): (usize, usize)| {
                    let (theirs, place) = (&frame.components[other], |at: usize, own, theirs| {
                        ((at + end) * theirs - end) / own
                    });
                    let cells = &rings[other][place(y, component.down, theirs.down) % (theirs.down + 1)];
                    (0..stride).map(|x| &cells[place(x, component.across, theirs.across)]).collect()
                };
                let row = Row {
                    above: y.checked_sub(1).map(|y| &rings[number][y % (component.down + 1)][..]),
                    guides: if number > 0 && (number > 1 || model.strength != Strength::Fast) {
                        [(number - 1, 0), (0, 0), (0, 1)].map(covered)
                    } else {
                        Default::default()
                    },
                    kind: number.min(KINDS - 1),
                    steps: &steps[number],
                };
                if let Rows::Given(rows) = &rows {
                    rows[number][y].unpack(cpu, stride, &mut given);
                }
                blocks.clear();
                blocks.extend(given.iter().take(if is_reading { 0 } else { stride }));
                to_earlier_levels(component, &mut blocks);
                blocks.resize(stride, [0; 64]);
                let blocks = &mut blocks[..];
                match model.strength {
                    Strength::Fast => {
                        on_simd!(cpu, simd => row.code::<_, false>(simd, model, streams, blocks, &mut cells))
                    }
                    _ => on_simd!(cpu, simd => row.code::<_, true>(simd, model, streams, blocks, &mut cells)),
                }
                if component.earlier_steps != [0; 64] {
                    let given = (!is_reading).then_some(&given[..]);
                    on_simd!(cpu, simd => remainders.code(simd, streams, (row.kind, component), blocks, given));
                }
                cancel::check()?;
                if streams.has_overrun() {
                    return Err(cut_short());
                }
                match &mut rows {
                    Rows::Blank(rows) => rows[number][y].pack(cpu, blocks),
                    Rows::Given(_) if is_reading && given != blocks => {
                        return Err(damaged("its coefficients do not come back"));
                    }
                    Rows::Given(_) => {}
                }
                rings[number][y % (component.down + 1)] = cells;
            }
        }
    }
    Ok(())
}

/// What a row of one component's blocks is coded with.
struct Row<'a> {
    above: Option<&'a [Cell]>,
    /// For each block, its `guide` and its `luma`; or nothing, if they are not used.
    guides: [Vec<&'a Cell>; 3],
    kind: usize,
    steps: &'a Steps,
}

impl Row<'_> {
    #[inline(always)]
    fn code<S: Simd, const FULL: bool>(
        &self,
        simd: S,
        model: &mut Model,
        streams: &mut Streams,
        blocks: &mut [Block],
        cells: &mut [Cell],
    ) {
        for (x, block) in blocks.iter_mut().enumerate() {
            let (before, rest) = cells.split_at_mut(x);
            rest[0] = Cell::EMPTY;
            model.code::<S, FULL>(
                simd,
                streams,
                (self.kind, self.steps),
                self.neighbours(before.last(), x),
                block,
                &mut rest[0],
            );
        }
    }

    #[inline(always)]
    fn neighbours<'a>(&'a self, left: Option<&'a Cell>, x: usize) -> Neighbours<'a> {
        let above = self.above.map(|row| &row[x]).or(left).unwrap_or(&Cell::EMPTY);
        let corner = |x: usize| self.above.and_then(|row| row.get(x)).unwrap_or(above);
        let guide = |which: usize| self.guides[which].get(x).copied().unwrap_or(&Cell::EMPTY);
        Neighbours {
            above,
            left: left.unwrap_or(above),
            corners: [corner(x.wrapping_sub(1)), corner(x + 1)],
            has_above: self.above.is_some(),
            has_left: left.is_some(),
            guide: guide(0),
            luma: [guide(1), guide(2)],
        }
    }
}
