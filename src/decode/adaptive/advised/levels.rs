//! The levels and signs of one residual, with a consultation for every place of its scan.

use super::guides::{Guides, SPECTRA};
use super::inputs::{ONE, count, flag, side, signed};
use super::network::{Adviser, INPUTS, Inputs, Subject};
use super::surroundings::{coarseness, heading};
use crate::decode::adaptive::band::Canvas;
use crate::decode::adaptive::residual::half_step;
use crate::dsp::cpu::on_cpu;
use crate::entropy::coder::BinCoder;
use crate::format::UNIT_WEIGHT;
use crate::format::adaptive::area::{Area, UNIT};
use crate::format::adaptive::block::{Block, Coefficient, Prediction};
use crate::format::adaptive::contexts as context;
use crate::format::adaptive::residual::{Neighbourhood, ResidualSite, next_state};
use crate::format::adaptive::scan::{Place, Scan};
use crate::format::adaptive::syntax::Site;

/// A map of values has a column and a row before the block's, and four after.
const STRIDE: usize = UNIT + 5;
/// The part of a map from one above and to the left of a place to four below it.
const WINDOW: usize = 5 * STRIDE + 2;
/// Columns to the right and rows down. The first five also tell their signs.
const NEAR: [(isize, isize); 8] = [(1, 0), (0, 1), (1, 1), (2, 0), (0, 2), (1, -1), (2, -1), (-1, 2)];
const FAR: [(isize, isize); 9] = [(2, 1), (1, 2), (2, 2), (3, 0), (0, 3), (3, 1), (1, 3), (4, 0), (0, 4)];
const SIDES: [(isize, isize); 4] = [(-1, 0), (1, 0), (0, -1), (0, 1)];
/// Values count as at most this many half steps.
const LARGEST: i32 = 4095;
/// The most that [`signed`] takes.
const MOST: i32 = 1 << 20;
/// The inputs that are the same for every place.
const SHARED: usize = 16;

/// A residual's values so far, in half steps.
type Map = [i16; STRIDE * STRIDE];

/// One plane of a block, whose step and matrices are known.
pub(super) struct Coded<'a> {
    pub canvas: &'a Canvas<'a>,
    pub site: &'a Site,
    pub block: &'a Block,
    pub part: usize,
    pub predicted: &'a [i16],
    pub end: usize,
}

pub(super) struct LevelCoder {
    guides: Guides,
    neighbourhood: Neighbourhood,
    /// By plane of the tree.
    maps: Box<[Map; 2]>,
    /// By plane: how well signs have lately agreed with the prediction's, the luma's and the first chroma's.
    agreements: [[i32; 3]; 2],
}

/// What is known part of the way through a scan.
struct Progress<'a> {
    area: Area,
    end: usize,
    frequencies: [&'a [u8]; 2],
    guides: &'a mut Guides,
    is_luma: bool,
    map: &'a mut Map,
    partner: Option<&'a Map>,
    agreements: &'a mut [i32; 3],
    /// The quantiser's.
    state: usize,
    /// A fading sum of magnitudes, and their sums in each column and each row.
    lately: i32,
    lines: [[i32; UNIT]; 2],
    /// The place's weight, its half step in 64ths, and `2^26` over that.
    weight: u16,
    unit: u32,
    inverse: i64,
    /// The sign that the seams suggest, and the guides that `agreements` are with.
    turn: i32,
    followed: [i32; 3],
}

impl LevelCoder {
    pub fn new() -> Self {
        let (guides, neighbourhood) = (Guides::new(), Neighbourhood::default());
        Self { guides, neighbourhood, maps: bytemuck::zeroed_box(), agreements: [[0; 3]; 2] }
    }

    /// Codes the `given` coefficients, or reads some, and adds them to `coded`.
    pub fn code(
        &mut self,
        adviser: &mut Adviser,
        (residual, residual_site): (&Coded, &ResidualSite),
        mut given: &[Coefficient],
        coded: &mut Vec<Coefficient>,
    ) {
        let Coded { canvas, block, part, end, .. } = *residual;
        let (file, area, members) = (canvas.frame.file, &block.area, block.residuals[part].matrices);
        let (plane, scan) = (canvas.syntax.tree.planes().start + part, Scan::of(area));
        self.guides.load(canvas, (area, part), members, residual.predicted);
        let [first, second] = &mut *self.maps;
        let (map, partner) = if part == 0 {
            (first, None)
        } else {
            (second, (block.residuals[0].count > 0).then_some(&*first))
        };
        map[..(area.height + 5) * STRIDE].fill(0);
        let mut progress = Progress {
            area: *area,
            end,
            frequencies: file.synthesis.frequencies(area, members),
            guides: &mut self.guides,
            is_luma: plane == 0,
            map,
            partner,
            agreements: &mut self.agreements[part],
            state: 0,
            lately: 0,
            lines: [[0; UNIT]; 2],
            weight: 0,
            unit: 1,
            inverse: 1 << 26,
            turn: 1,
            followed: [0; 3],
        };
        let (half_step, weights) = (half_step(canvas.step, block.step), file.weights(plane, area, members));
        let (mut levels, mut inputs) = (self.neighbourhood.start(residual_site, scan, end), [0; INPUTS]);
        inputs[..SHARED].copy_from_slice(&shared(residual).map(|input| input as i16));
        for (index, place) in scan.places[..=end].iter().enumerate().rev() {
            progress.weigh(half_step, weights.at(place));
            on_cpu!(file.cpu, progress.describe(index, place, &mut inputs));
            adviser.consult(if plane == 0 { Subject::LumaLevels } else { Subject::ChromaLevels }, &inputs);
            let wanted = given
                .split_off(..usize::from(given.first().is_some_and(|next| next.index as usize == index)));
            let wanted = wanted.and_then(|wanted| wanted.first()).map_or(0, |wanted| wanted.value);
            let Progress { state, turn, .. } = progress;
            let level =
                levels.code_one(adviser, place, (state, index == end), wanted.unsigned_abs().div_ceil(2));
            (progress.state, progress.lately) =
                (next_state(state, level), progress.lately - progress.lately / 16);
            if level > 0 {
                adviser.element("signs");
                let is_against = adviser.decision([context::SIGN.at([plane])], turn * wanted < 0);
                let value = (2 * level as i32 - (state & 1) as i32) * if is_against { -turn } else { turn };
                coded.push(Coefficient { index: index as u32, value });
                progress.record(place, value.clamp(-LARGEST, LARGEST));
            }
        }
    }
}

impl Progress<'_> {
    #[inline]
    fn weigh(&mut self, half_step: u32, weight: u16) {
        if weight != self.weight {
            self.unit =
                (u64::from(half_step) * u64::from(weight) / u64::from(UNIT_WEIGHT)).clamp(1, 1 << 26) as u32;
            (self.weight, self.inverse) = (weight, ((1 << 26) / self.unit).into());
        }
    }

    /// Fills in the inputs after the shared ones. Each loop over an array is one step for all its lanes.
    #[inline(always)]
    fn describe(&mut self, index: usize, place: &Place, inputs: &mut Inputs) {
        let (x, y, raster) =
            (usize::from(place.x) % UNIT, usize::from(place.y) % UNIT, usize::from(place.raster));
        let ([above, left], Area { width, height, .. }) = (&self.guides.seams, self.area);
        let sides = [
            raster - usize::from(x > 0),
            raster + usize::from(x + 1 < width),
            raster - width * usize::from(y > 0),
            raster + width * usize::from(y + 1 < height),
        ];
        // Pulls, spectra, the spectra's surroundings and gaps: in working samples, then in 16ths of the half step.
        let mut fine = [0; 14];
        for (seam, (along, other), at) in [(above, (x, y), 0), (left, (y, x), 1)] {
            let [first, second] = seam.pulls(along, other);
            (fine[2 * at], fine[2 * at + 1], fine[12 + at]) = (4 * first, 4 * second, seam.gaps[along][0]);
        }
        for (number, spectrum) in
            self.guides.spectra[..SPECTRA - usize::from(self.is_luma)].iter().enumerate()
        {
            fine[4 + number] = spectrum.0[raster % 4096];
            for side in sides {
                fine[8 + number] += spectrum.0[side % 4096].unsigned_abs().min(MOST as u32) as i32;
            }
        }
        for value in &mut fine {
            *value = ((i64::from(*value) * self.inverse) >> 16).clamp((-MOST).into(), MOST.into()) as i32;
        }
        let turn = if fine[0] + fine[2] < 0 { -1 } else { 1 };
        let (own, mut near, mut far) = (Window::of(self.map, x, y), [0; NEAR.len()], 0);
        near.iter_mut().zip(NEAR).for_each(|(value, offset)| *value = 16 * own.at(offset));
        FAR.into_iter().for_each(|offset| far += own.at(offset).abs());
        let (mut partner, mut beside_partner) = (0, 0);
        if let Some(window) = self.partner.map(|map| Window::of(map, x, y)) {
            partner = 16 * window.at((0, 0));
            SIDES.into_iter().for_each(|offset| beside_partner += 8 * window.at(offset).abs());
        }

        #[rustfmt::skip]
        let mut values = [
            fine[0], fine[1], fine[2], fine[3], fine[4], fine[5], fine[6], fine[7],
            near[0], near[1], near[2], near[3], near[4], near[5], near[6], near[7],
            4 * far, 8 * self.lines[0][x], 8 * self.lines[1][y], self.lately / 8,
            fine[8] / 2, fine[9] / 2, fine[10] / 2, fine[11] / 2, beside_partner, fine[12].abs(), fine[13].abs(),
            16 * x as i32, 16 * y as i32, 16 * index as i32, 16 * (self.end - index) as i32, partner,
        ];
        values.iter_mut().for_each(|value| *value = signed((*value).min(MOST)));
        (self.turn, self.followed) = (turn, [values[4], values[7], values[31]]);
        let follow = |i: usize| (self.followed[i] * self.agreements[i]) >> 8;
        let (v, foot) = (values, |foot: [i32; 2]| foot[0].abs().min(1024) / 2);
        #[rustfmt::skip]
        let mut all: [i32; INPUTS - SHARED] = [
            v[0], v[1], v[2], v[3], v[4], v[5], v[6], v[7], v[31], follow(0), follow(1), follow(2),
            v[8], v[9], v[10], v[11], v[12],
            v[8], v[9], v[10], v[11], v[12], v[13], v[14], v[15], v[16], v[17], v[18], v[19],
            v[4], v[5], v[6], v[7], v[31], v[20], v[21], v[22], v[23], v[24], v[25], v[26],
            foot(above.feet[y]), foot(left.feet[x]), v[27], v[28], v[29], v[30],
            8 * i32::from(self.frequencies[0][x]), 8 * i32::from(self.frequencies[1][y]),
            flag(x == 0), flag(y == 0), flag(index == self.end),
            flag(self.state == 0), flag(self.state & 1 > 0), flag(self.state & 2 > 0),
            signed(self.weight.into()) - ONE,
        ];
        all[..17].iter_mut().for_each(|value| *value *= turn);
        all[17..34].iter_mut().for_each(|value| *value = value.abs());
        inputs[SHARED..].iter_mut().zip(all).for_each(|(input, value)| *input = value as i16);
    }

    /// Notes a value that is not zero, at the place that was last described.
    #[inline]
    fn record(&mut self, place: &Place, value: i32) {
        let (x, y) = (usize::from(place.x) % UNIT, usize::from(place.y) % UNIT);
        let samples = ((i64::from(value) * i64::from(self.unit)) >> 6).clamp(-(1 << 19), 1 << 19) as i32;
        self.map[(y + 1) * STRIDE + x + 1] = value as i16;
        self.guides.seams[0].fill(x, y, samples);
        self.guides.seams[1].fill(y, x, samples);
        self.lines[0][x] += value.abs();
        self.lines[1][y] += value.abs();
        self.lately += 32 * value.abs();
        for (agreement, guide) in self.agreements.iter_mut().zip(self.followed) {
            *agreement += i32::from(guide.abs() >= 64) * ((ONE * (guide * value).signum() - *agreement) >> 3);
        }
    }
}

/// The values around one place of a map.
#[derive(Clone, Copy)]
struct Window<'a>(&'a [i16]);

impl<'a> Window<'a> {
    #[inline(always)]
    fn of(map: &'a Map, x: usize, y: usize) -> Self {
        Self(&map[y * STRIDE + x..][..WINDOW])
    }

    #[inline(always)]
    fn at(self, (right, down): (isize, isize)) -> i32 {
        self.0[(down + 1) as usize * STRIDE + (right + 1) as usize].into()
    }
}

fn shared(&Coded { canvas, site, block, part, end, .. }: &Coded) -> [i32; SHARED] {
    let (members, [cosine, sine]) = (block.residuals[part].matrices, heading(block.prediction));
    [
        side(block.area.width),
        side(block.area.height),
        count(end) - 2 * ONE,
        coarseness(half_step(canvas.step, block.step)),
        cosine,
        sine,
        ONE / 8 * i32::from(site.neighbours[0].density),
        ONE / 8 * i32::from(site.neighbours[1].density),
        flag(members[0] > 0),
        flag(members[1] > 0),
        flag(block.prediction.is_directional()),
        flag(!matches!(block.prediction, Prediction::Intra(_))),
        flag(canvas.frame.file.tools.curves.is_some()),
        flag(part == 1),
        flag(part == 1 && block.residuals[0].count > 0 && block.residuals[0].matrices == members),
        ONE / 8 * i32::from(site.luma.density),
    ]
}
