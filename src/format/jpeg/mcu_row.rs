//! A scan's way through the blocks of a picture.

use std::ops::Range;

use super::blocks::{Block, PackedRow};
use super::outline::{Component, Scan};
use crate::Result;
use crate::dsp::cpu::Cpu;

/// The blocks of one row of a scan's MCUs, unpacked.
pub(super) struct McuRow {
    columns: usize,
    /// In the order that an MCU has them.
    rows: Vec<BlockRow>,
}

struct BlockRow {
    /// Its component's place in [`Scan::components`], and in the frame.
    slot: usize,
    component: usize,
    /// That one's blocks in an MCU, and which of their rows this is.
    across: usize,
    down: usize,
    y: usize,
    blocks: Vec<Block>,
}

impl McuRow {
    pub fn new(scan: &Scan) -> Self {
        let mut rows = Vec::new();
        for (slot, &(component, _)) in scan.components.iter().enumerate() {
            let Component { across, down, .. } = scan.frame.components[component];
            let (across, down) = if scan.components.len() == 1 { (1, 1) } else { (across, down) };
            let blocks = vec![[0; 64]; scan.frame.stride(component)];
            rows.extend((0..down).map(|y| BlockRow {
                slot,
                component,
                across,
                down,
                y,
                blocks: blocks.clone(),
            }));
        }
        Self { columns: scan.grid().0, rows }
    }

    /// Some MCUs by row: each row's number, and its columns among them.
    pub fn split(&self, mcus: Range<usize>) -> impl Iterator<Item = (usize, Range<usize>)> + use<> {
        let all = self.columns;
        (mcus.start / all..mcus.end.div_ceil(all))
            .map(move |row| (row, mcus.start.saturating_sub(row * all)..all.min(mcus.end - row * all)))
    }

    /// Gives `visit` each block of some `columns` of a row, with its place in [`Scan::components`]. A row's columns come in
    /// order, and the first brings it in from `packed`.
    #[inline(always)]
    pub fn each_block(
        &mut self,
        packed: &[Vec<PackedRow>],
        (row, columns): (usize, Range<usize>),
        mut visit: impl FnMut(usize, &mut Block) -> Result<()>,
    ) -> Result<()> {
        for own in self.rows.iter_mut().filter(|_| columns.start == 0) {
            packed[own.component][row * own.down + own.y].unpack(
                Cpu::current(),
                own.blocks.len(),
                &mut own.blocks,
            );
        }
        for column in columns {
            for BlockRow { slot, across, blocks, .. } in &mut self.rows {
                for block in &mut blocks[column * *across..][..*across] {
                    visit(*slot, block)?;
                }
            }
        }
        Ok(())
    }

    /// Puts the row back, if these `columns` end it.
    pub fn store(&self, packed: &mut [Vec<PackedRow>], (row, columns): (usize, Range<usize>)) {
        for own in self.rows.iter().filter(|_| columns.end == self.columns) {
            packed[own.component][row * own.down + own.y].pack(Cpu::current(), &own.blocks);
        }
    }
}
