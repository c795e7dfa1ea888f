//! Fitting the gains of a slice's learned filter, by least squares.

use crate::decode::adaptive::frame::FrameSetup;
use crate::decode::adaptive::learned::network::OUTPUTS;
use crate::decode::adaptive::learned::quads::{Quads, USUAL_DISTANCE};
use crate::decode::adaptive::learned::{correct, propose};
use crate::format::adaptive::filters::Gains;
use crate::format::adaptive::grid::Grid;
use crate::picture::Plane;

/// The outputs that would add up to a whole step.
const STEP: f32 = 2048.0;
/// The gains' 25 bits are worth about this many squared steps of error.
const LEAST_SAVING: f64 = 3.0;
/// The filter is not worth its time for less than this share of the error.
const LEAST_SHARE: f64 = 0.003;
/// The frequencies that stand for the four parts of a quad.
const DISTANCES: [usize; 4] = [16, 48, 48, 76];

/// The outputs that would make a quad equal to its source. Zero where none is used.
pub(super) fn wanted(
    quads: &Quads,
    source: &[Plane],
    planes: &[&mut [i16]; 3],
    (x, y): (usize, usize),
) -> [f32; OUTPUTS] {
    let mut wanted = [0.0; OUTPUTS];
    for (number, plane) in quads.planes.iter().enumerate() {
        let Some(scale) = plane.filtered_scale(x, y) else { continue };
        let [right, coded] =
            [&source[number].samples[..], planes[number]].map(|samples| plane.haar(samples, x, y));
        let ctu = 32.0 * STEP / scale.step as f32;
        (0..4).for_each(|part| wanted[4 * number + part] = (right[part] - coded[part]) as f32 * ctu);
    }
    wanted
}

/// What a squared error in each output weighs.
pub(super) fn weights(frame: &FrameSetup) -> [f32; OUTPUTS] {
    std::array::from_fn(|output| {
        let (plane, part) = (output / 4, output % 4);
        let (across, down) = frame.file.geometry.shift(plane);
        let is_used = plane < frame.file.geometry.planes() && part & (across | down << 1) == 0;
        let distance = if across > 0 { 2 * DISTANCES[0] } else { DISTANCES[part] };
        let [usual, own] = [USUAL_DISTANCE, distance].map(|at| f32::from(frame.file.weight_at(plane, at)));
        if is_used { (usual / own).powi(2) / (1 << (across + down)) as f32 } else { 0.0 }
    })
}

/// Filters a slice as well as gains can, and returns them.
pub(super) fn fit(
    frame: &FrameSetup,
    grids: &[Grid],
    source: &[Plane],
    planes: &mut [&mut [i16]; 3],
) -> Gains {
    let (quads, weights) = (Quads::new(frame, grids), weights(frame));
    let mut proposed: Vec<[i16; OUTPUTS]> = Vec::with_capacity(quads.size.0 * quads.size.1);
    // For each gain, the sums of proposed times proposed and times wanted.
    let (mut sums, mut error) = ([[[0.0_f64; 2]; 2]; 3], 0.0);
    propose(frame.file.cpu, &quads, planes, &mut |planes, y, row| {
        for (x, outputs) in row.iter().enumerate() {
            let wanted = wanted(&quads, source, planes, (x, y));
            proposed.push(std::array::from_fn(|output| outputs[output]));
            let filtered =
                (0..quads.planes.len()).filter(|&plane| quads.planes[plane].filtered_scale(x, y).is_some());
            for output in filtered.flat_map(|plane| 4 * plane..4 * plane + 4) {
                let (given, wanted) = (f32::from(outputs[output]) / STEP, wanted[output] / STEP);
                let [square, product] = &mut sums[output / 4][(output % 4).min(1)];
                *square += f64::from(weights[output] * given * given);
                *product += f64::from(weights[output] * given * wanted);
                error += f64::from(weights[output] * wanted * wanted);
            }
        }
    });
    let mut saving = 0.0;
    let gains = Gains(sums.map(|plane| {
        plane.map(|[square, product]| {
            let eighths = (8.0 * product / square.max(1e-9)).round().clamp(0.0, Gains::MOST.into());
            saving += eighths / 8.0 * (2.0 * product - eighths / 8.0 * square);
            eighths as u8
        })
    }));
    if saving < LEAST_SAVING.max(LEAST_SHARE * error) {
        return Gains::default();
    }
    for (y, row) in proposed.chunks(quads.size.0).enumerate() {
        correct(&quads, planes, y, row.iter().map(|outputs| &outputs[..]), gains);
    }
    gains
}
