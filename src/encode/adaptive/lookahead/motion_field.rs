//! The motion from one source frame to another, in blocks: coarsely at a quarter of the size, then exactly.

use std::ops::Range;

use crate::Picture;
use crate::dsp::blend;
use crate::dsp::block::{self, sad};
use crate::dsp::colour::{load_picture, resample};
use crate::dsp::cpu::Cpu;
use crate::dsp::interpolate::Interpolator;
use crate::dsp::surface::Surface;
use crate::format::adaptive::area::{Area, CTU_SIZE};
use crate::format::adaptive::vector::{LONGEST, Vector};
use crate::picture::{Geometry, Plane};

/// The side of a block, which is also that of a CTU at a quarter of the size.
pub(super) const BLOCK: usize = blend::SIDE;
/// How far the coarse search looks in all directions, and along each axis, where pages scroll and cameras pan.
const NEAR: isize = 4;
const FAR: isize = 48;

/// Across and down.
type Shift = [isize; 2];

/// A source frame, padded to whole CTUs.
pub(super) struct PaddedFrame {
    pub planes: Vec<Plane>,
    /// Its luma at a quarter of the size.
    small: Plane,
}

impl PaddedFrame {
    pub fn new(cpu: Cpu, geometry: &Geometry, picture: &Picture) -> Self {
        let halved = |plane: &Plane| {
            let mut halved = Plane::new(plane.width / 2, plane.height / 2);
            for y in 0..halved.height {
                resample::halve(cpu, [plane.row(2 * y), plane.row(2 * y + 1)], halved.row_mut(y));
            }
            halved
        };
        let planes = load_picture(cpu, geometry, picture, CTU_SIZE);
        Self { small: halved(&halved(&planes[0])), planes }
    }
}

pub(super) fn surface(plane: &Plane) -> Surface<'_> {
    Surface::new(plane, (plane.width, plane.height))
}

/// Where each block of a frame, or of a strip of it, is in another, in eighths of a sample.
pub(in crate::encode::adaptive) struct MotionField {
    pub(super) columns: usize,
    pub(super) shifts: Vec<Shift>,
}

/// The search for one block.
struct Match<'a> {
    cpu: Cpu,
    block: [i16; BLOCK * BLOCK],
    corner: Shift,
    other: Surface<'a>,
    interpolator: &'a mut Interpolator,
    best: (u32, Shift),
}

impl<'a> Match<'a> {
    fn new(
        cpu: Cpu,
        [own, other]: [&'a Plane; 2],
        (x, y): (usize, usize),
        scratch: &'a mut Interpolator,
    ) -> Self {
        let mut block = [0; BLOCK * BLOCK];
        block::copy(BLOCK, BLOCK, (own.at(x, y), own.width), (&mut block, BLOCK));
        let corner = [8 * x as isize, 8 * y as isize];
        Self { cpu, block, corner, other: surface(other), interpolator: scratch, best: (u32::MAX, [0; 2]) }
    }

    /// The sum of absolute differences at a shift, which must beat the best by a little to replace it.
    fn probe(&mut self, shift: Shift) -> u32 {
        let (x, y) = (self.corner[0] + shift[0], self.corner[1] + shift[1]);
        let sum = match self.other.inside((x / 8, y / 8), (BLOCK, BLOCK)).filter(|_| (x | y) % 8 == 0) {
            Some(samples) => sad(self.cpu, BLOCK, &self.block, (samples, self.other.stride)),
            None => {
                let mut moved = [0; BLOCK * BLOCK];
                self.interpolator.fetch(self.cpu, &self.other, (x, y), BLOCK, &mut moved);
                sad(self.cpu, BLOCK, &self.block, (&moved, BLOCK))
            }
        };
        if sum + sum / 64 < self.best.0 {
            self.best = (sum, shift);
        }
        sum
    }

    /// Goes downhill by `stride`. The SADs on either side of where it last stood make a V, and it tries the tip of that too.
    fn descend(&mut self, stride: isize, rounds: usize) {
        let (mut sums, mut before) = ([[0; 2]; 2], self.best);
        for _ in 0..rounds {
            before = self.best;
            let [x, y] = before.1;
            let around = [[[x - stride, y], [x + stride, y]], [[x, y - stride], [x, y + stride]]];
            sums = around.map(|axis| axis.map(|shift| self.probe(shift)));
            if self.best == before {
                break;
            }
        }
        let tip = |[a, b]: [u32; 2]| {
            let doubled =
                stride * (a as isize - b as isize) / (a.max(b).saturating_sub(before.0) as isize + 1);
            ((doubled + doubled.signum()) / 2).clamp(-stride, stride)
        };
        let tip = [0, 1].map(|axis| before.1[axis] + tip(sums[axis]));
        if tip != self.best.1 {
            self.probe(tip);
        }
    }
}

fn whole(shift: Shift) -> Shift {
    shift.map(|part| (part + 4) & !7)
}

/// The shift of each CTU in these rows of CTUs, from planes of a quarter of the size and what is `expected`
/// by column and row.
fn coarse(
    cpu: Cpu,
    planes: [&Plane; 2],
    rows: Range<usize>,
    expected: &dyn Fn(usize, usize) -> Shift,
    scratch: &mut Interpolator,
) -> Vec<Shift> {
    let (columns, mut found) = (planes[0].width / BLOCK, Vec::<Shift>::new());
    for (x, y) in rows.flat_map(|y| (0..columns).map(move |x| (x, y))) {
        let mut search = Match::new(cpu, planes, (x * BLOCK, y * BLOCK), scratch);
        for start in [[0; 2], expected(x, y)].into_iter().chain(found.last().copied()) {
            search.probe(whole(start.map(|part| part / 4)));
        }
        let ([across, down], is_still) = (search.best.1, search.best.0 == 0);
        let near = (-NEAR..=NEAR).flat_map(|y| (-NEAR..=NEAR).map(move |x| [across + 8 * x, down + 8 * y]));
        let far = (-FAR..=FAR).flat_map(|way| [[8 * way, 0], [0, 8 * way]]);
        for shift in near.chain(far).filter(|_| !is_still) {
            let corner = [0, 1].map(|axis| (search.corner[axis] + shift[axis]) / 8);
            if search.other.inside(corner.into(), (BLOCK, BLOCK)).is_some() {
                search.probe(shift);
            }
        }
        search.descend(8, 4);
        found.push(search.best.1.map(|part| 4 * part));
    }
    found
}

impl MotionField {
    /// For a strip with these rows of luma. `expected` is its field to a nearer frame, with the distances to this
    /// one and to that.
    pub(super) fn new(
        cpu: Cpu,
        [own, other]: [&PaddedFrame; 2],
        strip: &Range<usize>,
        expected: Option<(&Self, [isize; 2])>,
    ) -> Self {
        let (columns, first, rows) = (own.planes[0].width / BLOCK, strip.start / BLOCK, strip.len() / BLOCK);
        let (mut scratch, within) = (Interpolator::default(), CTU_SIZE / BLOCK);
        let expected = |x: usize, y: usize| {
            expected.map_or([0; 2], |(field, [to, from])| {
                field.shifts[y * columns + x].map(|part| part * to / from)
            })
        };
        let middle = |x: usize, y: usize| expected(x * within + within / 2, y * within + within / 2 - first);
        let coarse = coarse(
            cpu,
            [&own.small, &other.small],
            strip.start / CTU_SIZE..strip.end / CTU_SIZE,
            &middle,
            &mut scratch,
        );
        let mut shifts: Vec<Shift> = Vec::with_capacity(columns * rows);
        for (x, y) in (0..rows).flat_map(|y| (0..columns).map(move |x| (x, y))) {
            let mut search = Match::new(
                cpu,
                [&own.planes[0], &other.planes[0]],
                (x * BLOCK, strip.start + y * BLOCK),
                &mut scratch,
            );
            let before =
                [1, columns].map(|back| shifts.len().checked_sub(back).map_or([0; 2], |at| shifts[at]));
            let ctu = coarse[y / within * (columns / within) + x / within];
            let starts = [[0; 2], expected(x, y), before[0], before[1], ctu].map(whole);
            for (i, &start) in starts.iter().enumerate() {
                if !starts[..i].contains(&start) {
                    search.probe(start);
                }
            }
            if search.best.0 > 0 {
                search.descend(8, 12);
                search.descend(2, 1);
            }
            shifts.push(search.best.1);
        }
        Self { columns, shifts }
    }

    /// Roughly the field from the other frame back to this one, from that of each strip.
    pub(super) fn reversed(strips: &[Self]) -> Self {
        let (back, columns) = (|shift: &Shift| shift.map(|part| -part), strips[0].columns);
        let forward = || strips.iter().flat_map(|strip| &strip.shifts);
        let (mut shifts, side): (Vec<_>, _) = (forward().map(back).collect(), 8 * BLOCK as isize);
        for (at, shift) in forward().enumerate() {
            let [across, down] = shift.map(|part| (part + side / 2).div_euclid(side));
            let (x, y) =
                ((at % columns).wrapping_add_signed(across), (at / columns).checked_add_signed(down));
            if let Some(to) = y.filter(|_| x < columns).and_then(|y| shifts.get_mut(y * columns + x)) {
                *to = back(shift);
            }
        }
        Self { columns, shifts }
    }

    /// At the middle of an area of the slice that starts at row `top`.
    pub fn at(&self, top: usize, area: &Area) -> Vector {
        let (x, y) = ((area.x + area.width / 2) / BLOCK, (top + area.y + area.height / 2) / BLOCK);
        self.shifts[y * self.columns + x]
            .map(|part| (part / 2).clamp(-LONGEST as isize, LONGEST as isize) as i16)
    }
}
