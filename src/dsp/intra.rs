//! Predicting a block from its edges: planar, flat, or along one of 64 directions.
//!
//! All arithmetic is in 16 bits and on differences, so that a flat area is predicted exactly.

use super::block;
use super::cpu::Cpu;
use super::edges::{CORNER, Edges, LINE, Line};
use super::lanes::{Lanes, by_lanes};

/// How a block is predicted from its edges.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Mode(u8);

impl Mode {
    pub const PLANAR: Self = Self(0);
    pub const HORIZONTAL: Self = Self(16);
    pub const VERTICAL: Self = Self(48);
    pub const DC: Self = Self(65);
    pub const COUNT: usize = 66;

    /// Direction 0 comes from just above the bottom left, 31 from the top left and 63 from the top right.
    #[inline]
    pub fn from_direction(direction: usize) -> Self {
        Self(1 + (direction % 64) as u8)
    }

    #[inline]
    pub fn from_number(number: u8) -> Option<Self> {
        (usize::from(number) < Self::COUNT).then_some(Self(number))
    }

    #[inline]
    pub fn number(self) -> u8 {
        self.0
    }

    #[inline]
    pub fn is_directional(self) -> bool {
        self != Self::PLANAR && self != Self::DC
    }

    #[inline]
    pub fn direction(self) -> usize {
        usize::from(self.0.wrapping_sub(1)) % 64
    }

    /// A direction some places further clockwise. The two ends are one line, so they join.
    #[inline]
    pub fn turned(self, places: isize) -> Self {
        Self::from_direction(self.direction().wrapping_add_signed(places))
    }

    /// Whether it comes from the left edge rather than the top one, and its slope against that
    /// edge's normal in 32nds, positive away from the corner.
    #[inline]
    pub fn slope(self) -> (bool, i32) {
        /// Finest near the axes, where most edges in pictures lie.
        const SLOPES: [i32; 17] = [0, 1, 2, 3, 4, 6, 8, 10, 12, 14, 16, 18, 20, 23, 26, 29, 32];
        let from_left = self.0 < 32;
        let offset = if from_left { 16 - i32::from(self.0) } else { i32::from(self.0) - 48 };
        (from_left, offset.signum() * SLOPES[(offset.unsigned_abs() as usize).min(16)])
    }
}

/// For each 32nd of a sample, the weights of the samples at -1, 1 and 2 in 32768ths: a cubic, and a
/// smoothing filter. The sample at 0 has the rest.
static TAPS: [[[i16; 3]; 32]; 2] = {
    let (mut taps, mut i) = ([[[0; 3]; 32]; 2], 0);
    while i < 32 {
        let t = i as i32;
        let cubic = [-t * (32 - t) * (32 - t) / 2, t * (512 + 64 * t - 3 * t * t / 2), -t * t * (32 - t) / 2];
        taps[0][i] = [cubic[0] as i16, cubic[1] as i16, cubic[2] as i16];
        taps[1][i] = [(8192 - 256 * t) as i16, (8192 + 256 * t) as i16, (256 * t) as i16];
        i += 1;
    }
    taps
};

/// How far a sample is drawn towards the edge beside it, in 32768ths, by its distance from that
/// edge: for small, middling and large blocks.
static PULLS: [[i16; 64]; 3] = {
    let (mut pulls, mut i) = ([[0; 64]; 3], 0);
    while i < 3 * 64 {
        let halvings = (2 * (i % 64)) >> (i / 64);
        pulls[i / 64][i % 64] = if halvings < 6 { 16384 >> halvings } else { 0 };
        i += 1;
    }
    pulls
};

/// `(x + 1) / W` in 32768ths, less one.
const fn ramp<const W: usize>() -> [i16; W] {
    let (mut ramp, mut x) = ([0; W], 0);
    while x < W {
        ramp[x] = ((x + 1) * 32768 / W - 1) as i16;
        x += 1;
    }
    ramp
}

/// Fills `block`, which is `width` wide. `scratch` is at least as large.
pub(crate) fn predict(
    cpu: Cpu,
    mode: Mode,
    edges: &mut Edges,
    width: usize,
    block: &mut [i16],
    scratch: &mut [i16],
) {
    let height = block.len() >> width.trailing_zeros();
    let pulls = &PULLS[(block.len().ilog2() as usize - 2) / 4];
    if !mode.is_directional() {
        let mean = (mode == Mode::DC).then(|| edges.mean());
        return by_lanes!(cpu, width, smooth(edges, mean, pulls, block));
    }
    let (from_left, slope) = mode.slope();
    let smoothing = slope.abs() > [32, 32, 26, 26, 2, 2, 0, 0, 0][block.len().ilog2() as usize - 4];
    let taps = &TAPS[usize::from(smoothing)];
    let Edges { above, left, .. } = edges;
    let (main, side, across, target) = if from_left {
        (left, &*above, height, &mut scratch[..block.len()])
    } else {
        (above, &*left, width, &mut *block)
    };
    if slope < 0 {
        project(main, side, -slope as usize, target.len() >> across.trailing_zeros());
    } else {
        main[CORNER - 1] = main[CORNER];
    }
    by_lanes!(cpu, across, directional(main, side, slope, taps, pulls, target));
    if from_left {
        block::transpose(cpu, height, &scratch[..block.len()], block);
    }
}

/// Continues the main edge past the corner with the samples of the other that lie on the same lines.
#[inline]
fn project(main: &mut Line, side: &Line, slope: usize, rows: usize) {
    let stride = (512 * 32 + slope as u32 / 2) / slope as u32;
    for back in 1..=(rows * slope).div_ceil(32) {
        main[(CORNER - back) % LINE] =
            side[(CORNER + ((back * stride as usize + 256) >> 9).min(rows)) % LINE];
    }
}

/// A plane through both edges or, given their mean, that; then drawn towards the edges.
#[inline(always)]
fn smooth<L: Lanes, const W: usize>(
    token: L::Token,
    edges: &Edges,
    mean: Option<i16>,
    pulls: &[i16; 64],
    block: &mut [i16],
) {
    let rows = block.as_chunks_mut::<W>().0;
    let top_right = L::all(token, edges.above[CORNER + 1 + W]);
    let bottom_left = L::all(token, edges.left[CORNER + 1 + rows.len()]);
    let down = 32768 >> rows.len().trailing_zeros();
    for x in (0..W).step_by(L::COUNT) {
        let above = L::take(token, &edges.above[CORNER + 1 + x..], W);
        let (across, pull) = (L::take(token, &const { ramp::<W>() }[x..], W), L::take(token, &pulls[x..], W));
        for (y, row) in rows.iter_mut().take(64).enumerate() {
            let left = L::all(token, edges.left[CORNER + 1 + y]);
            let value = match mean {
                Some(mean) => L::all(token, mean),
                None => {
                    let down = L::all(token, ((y + 1) * down - 1) as i16);
                    (above + (bottom_left - above).scaled(down) + left + (top_right - left).scaled(across))
                        >> 1
                }
            };
            (value + (left - value).scaled(pull) + (above - value).scaled(L::all(token, pulls[y])))
                .put(&mut row[x..], W);
        }
    }
}

/// Each row is the main edge, shifted by one more `slope` than the row before.
#[inline(always)]
fn directional<L: Lanes, const W: usize>(
    token: L::Token,
    main: &Line,
    side: &Line,
    slope: i32,
    taps: &[[i16; 3]; 32],
    pulls: &[i16; 64],
    block: &mut [i16],
) {
    for (y, row) in block.as_chunks_mut::<W>().0.iter_mut().take(64).enumerate() {
        let position = (y as i32 + 1) * slope;
        let line = &main[(CORNER as i32 + (position >> 5)) as usize % LINE..][..W + 3];
        for x in (0..W).step_by(L::COUNT) {
            let base = L::take(token, &line[x + 1..], W);
            let mut value = base;
            if slope == 0 {
                value = value
                    + L::all(token, side[CORNER + 1 + y] - side[CORNER]).scaled(L::take(
                        token,
                        &pulls[x..],
                        W,
                    ));
            } else {
                for (offset, weight) in [0, 2, 3].into_iter().zip(taps[position as usize % 32]) {
                    value =
                        value + (L::take(token, &line[x + offset..], W) - base).scaled(L::all(token, weight));
                }
            }
            value.put(&mut row[x..], W);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::cpu::{assert_paths_agree, noise};
    use crate::picture::SAMPLE_LIMIT;

    fn predicted(cpu: Cpu, mode: Mode, plane: &[i16], size: (usize, usize)) -> Vec<i16> {
        let (mut edges, mut block) = (Edges::default(), vec![0; size.0 * size.1]);
        edges.gather((plane, 130), (1, 1), size, (128, 128));
        predict(cpu, mode, &mut edges, size.0, &mut block, &mut [0; 4096]);
        block
    }

    #[test]
    fn every_path_agrees_on_extreme_edges() {
        let plane: Vec<i16> = noise(1, 130 * 130, 3 * SAMPLE_LIMIT)
            .iter()
            .map(|&v| v.clamp(-SAMPLE_LIMIT, SAMPLE_LIMIT))
            .collect();
        for size in block::shapes() {
            for mode in (0..=u8::MAX).filter_map(Mode::from_number) {
                assert_paths_agree(|cpu| predicted(cpu, mode, &plane, size));
            }
        }
    }

    #[test]
    fn a_ramp_is_continued_along_its_level_lines() {
        for mode in (0..64).map(Mode::from_direction) {
            let (from_left, slope) = mode.slope();
            let ramp = |x: usize, y: usize| {
                let (along, away) = if from_left { (y, x) } else { (x, y) };
                ((32 * along as i32 + slope * away as i32) / 4) as i16
            };
            let plane: Vec<i16> = (0..130 * 130).map(|i| ramp(i % 130, i / 130)).collect();
            for (i, value) in predicted(Cpu::current(), mode, &plane, (16, 8)).into_iter().enumerate() {
                assert!((value - ramp(1 + i % 16, 1 + i / 16)).abs() <= 8, "{mode:?} at {i}");
            }
        }
    }
}
