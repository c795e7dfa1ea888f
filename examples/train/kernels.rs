//! Training the secondary kernels. Their loss is the search's estimate of the bits, with the best kernel for
//! each residual.
//!
//! Pairs come from rounds of sorting the residuals by their best kernel, and then turning whichever pair is most
//! correlated in all of them together (Jacobi's method). Gradient descent then settles the angles.

use std::array::from_fn;
use std::f32::consts::TAU;

use orthocodec::lab::random::Random;
use orthocodec::lessons::{self, CLASSES, Corner, KERNELS, NEIGHBOURS, OWN_BITS, SCALE, SEEN, SPREAD, TURN};
use orthocodec::{Encoder, Picture, Step, Tune};
use rayon::prelude::*;

use crate::tiles::Tile;

/// One number for each kernel.
type Each = [f32; KERNELS];
type Values = [Each; 64];

/// How many bits more it takes to name a kernel than to name none.
const NAMING: f32 = 3.8;
const ROUNDS: usize = 16;
const ROUND_CASES: usize = 20_000;
const STEPS: usize = 5000;
const BATCH: usize = 256;
const RATE: f32 = 0.02;

#[derive(Clone)]
struct Rotation {
    pair: [usize; 2],
    angles: Each,
    cosines: Each,
    sines: Each,
}

impl Rotation {
    fn new(pair: [usize; 2], angles: Each) -> Self {
        Self { pair, angles, cosines: angles.map(libm::cosf), sines: angles.map(libm::sinf) }
    }

    /// Swapping the places undoes it.
    #[inline(always)]
    fn turn(&self, values: &mut [Each], [first, second]: [usize; 2]) {
        let (a, b) = (values[first], values[second]);
        values[first] = from_fn(|k| self.cosines[k] * a[k] + self.sines[k] * b[k]);
        values[second] = from_fn(|k| self.cosines[k] * b[k] - self.sines[k] * a[k]);
    }
}

/// Those of the tiles, and of each clip at two steps.
pub fn corners(tiles: &[Tile], clips: &[Vec<Picture>]) -> orthocodec::Result<Vec<Corner>> {
    let still = tiles.par_iter().map(|tile| lessons::corners(&tile.encoder, &tile.frames, tile.step));
    let moving = (0..2 * clips.len()).into_par_iter().map(|index| {
        let encoder = Encoder::new().tune(if index % 3 == 2 { Tune::Perceptual } else { Tune::Psnr });
        lessons::corners(&encoder, &clips[index / 2], Step::new((1.8 + (index * 3 % 7) as f64 / 3.5).exp2())?)
    });
    Ok(still.chain(moving).collect::<Result<Vec<_>, _>>()?.into_iter().flatten().collect())
}

/// The contents of the file of kernels.
pub fn train(corners: &[Corner]) -> Result<Vec<u8>, &'static str> {
    if !(0..CLASSES.len()).all(|class| corners.iter().any(|corner| corner.class == class)) {
        return Err("some classes have no residuals to learn from: give more pictures, and some clips");
    }
    let one = |class: usize| {
        let (count, random) = (CLASSES[class].1, &mut Random(class as u64));
        let mut places: Vec<usize> = lessons::places(class).map(usize::from).collect();
        places.sort_by_key(|i| (i % 8 + i / 8, i % 8));
        let cases =
            corners.iter().filter(|corner| corner.class == class).map(|corner| &corner.values).collect();
        let mut course = Course { places, cases, random };
        let mut rotations = course.scramble(count);
        for _ in 0..ROUNDS {
            rotations = course.pair(&rotations);
        }
        let saving = course.descend(&mut rotations);
        println!("class {class}: {} residuals, {saving:.2} bits saved on each", course.cases.len());
        let byte = |angle: f32| ((angle / TAU * TURN as f32).round() as i32).rem_euclid(TURN as i32) as u8;
        let stored =
            |Rotation { pair, angles, .. }| pair.map(|place| place as u8).into_iter().chain(angles.map(byte));
        rotations.into_iter().flat_map(stored).collect::<Vec<_>>()
    };
    Ok((0..CLASSES.len()).into_par_iter().with_max_len(1).flat_map_iter(one).collect())
}

/// The search's estimate for some corners side by side, and its slopes up to a common factor.
#[inline(always)]
fn bits<const N: usize>(places: &[usize], values: &[[f32; N]; 64], slopes: &mut [[f32; N]; 64]) -> [f32; N] {
    let logarithm = |value: f32| value.to_bits() as i32 as f32 / (1 << 23) as f32 - 127.0;
    // These have two more columns and rows.
    let (mut seen, mut pulls, mut sums) = ([[0.0; N]; 100], [[0.0; N]; 100], [0.0; N]);
    let padded = |place: usize| place / 8 * 10 + place % 8;
    for &place in places.iter().rev() {
        let (own, value, mut around) = (padded(place), values[place], [0.0; N]);
        seen[own] = value.map(|value| (value.abs() - SEEN).max(0.0));
        for (right, down, weight) in NEIGHBOURS {
            around = from_fn(|k| around[k] + weight * seen[own + 10 * down + right][k]);
        }
        let spread = around.map(|around| 1.0 + around * around);
        let total: [f32; N] = from_fn(|k| spread[k] + (SCALE * value[k]).powi(2));
        sums = from_fn(|k| sums[k] + OWN_BITS * logarithm(total[k]) - SPREAD * logarithm(spread[k]));
        slopes[place] = from_fn(|k| OWN_BITS * SCALE * SCALE * value[k] / total[k]);
        let pull: [f32; N] = from_fn(|k| around[k] * (OWN_BITS / total[k] - SPREAD / spread[k]));
        for (right, down, weight) in NEIGHBOURS {
            let other = &mut pulls[own + 10 * down + right];
            *other = from_fn(|k| other[k] + weight * pull[k]);
        }
    }
    for &place in places {
        let (value, pull) = (values[place], pulls[padded(place)]);
        let is_seen = value.map(|value| if value.abs() > SEEN { 1_f32.copysign(value) } else { 0.0 });
        slopes[place] = from_fn(|k| slopes[place][k] + is_seen[k] * pull[k]);
    }
    sums
}

/// One class's places, from low to high frequency, and its residuals.
struct Course<'a> {
    places: Vec<usize>,
    cases: Vec<&'a [i16; 64]>,
    random: &'a mut Random,
}

impl Course<'_> {
    /// Small turns of nearby places, to tell the kernels apart.
    fn scramble(&mut self, count: usize) -> Vec<Rotation> {
        let (random, last) = (&mut *self.random, self.places.len() - 1);
        let rotation = |_| {
            let first = (random.uniform() * random.uniform() * last as f64) as usize;
            let pair = [first, last.min(first + 1 + random.below(5))].map(|index| self.places[index]);
            Rotation::new(pair, from_fn(|_| 0.6 * (random.uniform() as f32 - 0.5)))
        };
        (0..count).map(rotation).collect()
    }

    /// Draws a residual, and puts it through every kernel. Returns it, and the bits that each saves. `slopes`
    /// become those of the bits.
    fn draw(
        &mut self,
        rotations: &[Rotation],
        values: &mut Values,
        slopes: &mut Values,
    ) -> ([f32; 64], Each) {
        let case = self.cases[self.random.below(self.cases.len())].map(|value| f32::from(value) / 64.0);
        let [plain] = bits(&self.places, &case.map(|value| [value]), &mut [[0.0]; 64]);
        self.places.iter().for_each(|&place| values[place] = [case[place]; _]);
        rotations.iter().for_each(|rotation| rotation.turn(values, rotation.pair));
        (case, bits(&self.places, values, slopes).map(|bits| plain - bits - NAMING))
    }

    /// New rotations, for the residuals that each kernel of these serves best.
    fn pair(&mut self, rotations: &[Rotation]) -> Vec<Rotation> {
        let (mut sums, mut counts) = (vec![[[0.0; 64]; 64]; KERNELS], [1.0; KERNELS]);
        let [values, slopes] = &mut [[[0.0; KERNELS]; 64]; 2];
        for _ in 0..ROUND_CASES {
            let (case, savings) = self.draw(rotations, values, slopes);
            let best = (0..KERNELS).max_by(|&a, &b| savings[a].total_cmp(&savings[b])).unwrap_or(0);
            if savings[best] > 0.0 {
                // Without this, the few loudest residuals would decide.
                let weight = 1.0 / (1.0 + 0.02 * case.iter().map(|value| value * value).sum::<f32>());
                for &row in &self.places {
                    sums[best][row]
                        .iter_mut()
                        .zip(case)
                        .for_each(|(sum, value)| *sum += weight * case[row] * value);
                }
                counts[best] += 1.0;
            }
        }
        let floor = |i: usize| if i / 64 == i % 64 { 0.1 } else { 0.0 };
        let mut moments: Vec<Each> =
            (0..64 * 64).map(|i| from_fn(|k| sums[k][i / 64][i % 64] / counts[k] + floor(i))).collect();
        let pairs: Vec<[usize; 2]> = (self.places.iter().enumerate())
            .flat_map(|(index, &first)| self.places[index + 1..].iter().map(move |&second| [first, second]))
            .collect();
        let next = |_| {
            let of = |[a, b]: [usize; 2]| (moments[65 * a], moments[65 * b], moments[64 * a + b]);
            let gain = |pair: [usize; 2]| {
                let (first, second, both) = of(pair);
                let shares: Each = from_fn(|k| both[k] * both[k] / (first[k] * second[k]));
                shares
                    .iter()
                    .zip(counts)
                    .map(|(share, count)| count * share * (1.0 + share / 2.0))
                    .sum::<f32>()
            };
            let best = pairs.iter().map(|&pair| (gain(pair), pair)).max_by(|a, b| a.0.total_cmp(&b.0));
            let pair = best.map_or([0, 1], |(_, pair)| pair);
            let (first, second, both) = of(pair);
            let rotation =
                Rotation::new(pair, from_fn(|k| libm::atan2f(2.0 * both[k], first[k] - second[k]) / 2.0));
            (0..64).for_each(|row| rotation.turn(&mut moments, pair.map(|place| 64 * row + place)));
            (0..64).for_each(|column| rotation.turn(&mut moments, pair.map(|place| 64 * place + column)));
            rotation
        };
        (0..rotations.len()).map(next).collect()
    }

    /// Adam's method, with each residual shared among the kernels that serve it about best. Returns the mean
    /// saving of the last steps.
    fn descend(&mut self, rotations: &mut [Rotation]) -> f32 {
        let zeros = vec![[0.0; KERNELS]; rotations.len()];
        let (mut means, mut squares, mut saving) = (zeros.clone(), zeros.clone(), 0.0);
        let [mut values, mut slopes] = [[[0.0; KERNELS]; 64]; 2];
        for step in 0..STEPS {
            let mut gradient = zeros.clone();
            for _ in 0..BATCH {
                let savings = self.draw(rotations, &mut values, &mut slopes).1;
                let best = savings.into_iter().fold(0.0, f32::max);
                saving += (best - saving) / 50_000.0;
                let odds = savings.map(|saving| libm::exp2f((saving - best).max(-30.0)));
                let total = odds.iter().sum::<f32>() + libm::exp2f(-best);
                let shares = odds.map(|odds| odds / total);
                self.places
                    .iter()
                    .for_each(|&place| slopes[place] = from_fn(|k| shares[k] * slopes[place][k]));
                for (rotation, sum) in rotations.iter().zip(&mut gradient).rev() {
                    let [a, b] = rotation.pair;
                    *sum = from_fn(|k| sum[k] + slopes[a][k] * values[b][k] - slopes[b][k] * values[a][k]);
                    rotation.turn(&mut values, [b, a]);
                    rotation.turn(&mut slopes, [b, a]);
                }
            }
            let rate = RATE * (step as f32 / 100.0).min(1.0 - step as f32 / STEPS as f32);
            for (((rotation, slope), mean), square) in
                rotations.iter_mut().zip(gradient).zip(&mut means).zip(&mut squares)
            {
                *mean = from_fn(|k| 0.8 * mean[k] + 0.2 * slope[k]);
                *square = from_fn(|k| 0.98 * square[k] + 0.02 * slope[k] * slope[k]);
                let angles = from_fn(|k| rotation.angles[k] - rate * mean[k] / (square[k].sqrt() + 1e-6));
                *rotation = Rotation::new(rotation.pair, angles);
            }
        }
        saving
    }
}
