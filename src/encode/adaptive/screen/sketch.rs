//! A count of a CTU's edges and shades, from which the cost of any area as a palette follows quickly.

use crate::dsp::cpu::Cpu;
use crate::dsp::estimate::rough_log2;
use crate::dsp::screen::{EdgeCounts, count_edges};
use crate::encode::adaptive::lambda::Lambda;
use crate::format::adaptive::area::{Area, CELL, CTU_SIZE};

const CELLS: usize = CTU_SIZE / CELL;

#[derive(Clone, Copy, Default)]
struct Counts {
    /// Samples that are clearly unlike one of those to their left and above, and unlike both.
    unlike: [u16; 2],
    /// Samples that are the same as neither, however slightly.
    rough: u16,
    /// Which 64ths of the range are used.
    shades: u64,
}

#[derive(Default)]
pub(in crate::encode::adaptive) struct Sketch(Box<[[Counts; CELLS]; CELLS]>);

impl Sketch {
    /// Moves to a CTU of a tree's source planes.
    pub fn draw(&mut self, cpu: Cpu, planes: [&[i16]; 2], stride: usize, ctu: &Area, lambda: Lambda) {
        let planes = planes.map(|plane| if plane.is_empty() { planes[0] } else { plane });
        let clearly = (0.7 * lambda.half_step) as u16;
        for (y, cells) in (ctu.y..).step_by(CELL).zip(self.0.iter_mut()) {
            let EdgeCounts { counts, shades } =
                count_edges(cpu, planes, (y * stride + ctu.x, stride), clearly);
            for (x, cell) in (0..).step_by(CELL).zip(cells) {
                let sum = |kind: usize| counts[kind][x..x + CELL].iter().sum();
                let shades = shades[x..x + CELL].iter().fold(0, |all, shades| all | shades);
                *cell = Counts { unlike: [sum(0), sum(1)], rough: sum(2), shades };
            }
        }
    }

    /// Whether a good part of the CTU is quite flat, as that of a photograph seldom is.
    pub fn has_flat_parts(&self) -> bool {
        self.0.as_flattened().iter().filter(|cell| cell.rough <= 2).count() >= CELLS * CELLS / 8
    }

    /// About what an area would cost as a palette: its colours, its edges, the samples that must name a level,
    /// and the error in those that are not flat.
    pub fn estimate(&self, area: &Area, lambda: Lambda) -> f32 {
        let mut sum = Counts::default();
        for row in &self.0[area.y % CTU_SIZE / CELL..][..area.height / CELL] {
            for cell in &row[area.x % CTU_SIZE / CELL..][..area.width / CELL] {
                sum.unlike = [sum.unlike[0] + cell.unlike[0], sum.unlike[1] + cell.unlike[1]];
                (sum.rough, sum.shades) = (sum.rough + cell.rough, sum.shades | cell.shades);
            }
        }
        let shades = sum.shades.count_ones() as f32;
        let levels = if shades > 2.0 { 1.0 + shades * 128.0 * lambda.inverse.sqrt() / 3.0 } else { 1.0 };
        let [one, both] = sum.unlike.map(f32::from);
        let new = 1.5 + rough_log2(levels);
        3.0 + shades.min(6.0) + 0.6 * one + new * both + 0.4 * f32::from(sum.rough)
    }
}
