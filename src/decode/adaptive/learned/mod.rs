//! The learned filter, a neural loop filter: a small network that corrects a key frame's slice once it is
//! deblocked.

pub(crate) mod network;
pub(crate) mod quads;

use self::network::{Passage, STAGES};
use self::quads::Quads;
use super::frame::FrameSetup;
use crate::dsp::cpu::Cpu;
use crate::dsp::network::Channels;
use crate::format::adaptive::filters::Gains;
use crate::format::adaptive::grid::Grid;
use crate::tasks::cancel;

type Planes<'a> = [&'a mut [i16]; 3];

/// Filters a slice in place.
pub(crate) fn filter(frame: &FrameSetup, grids: &[Grid], planes: &mut Planes, gains: Gains) {
    if gains != Gains::default() && cancel::is_wanted() {
        let quads = Quads::new(frame, grids);
        propose(frame.file.cpu, &quads, planes, &mut |planes, y, row| {
            correct(&quads, planes, y, row.iter().map(|outputs| &outputs[..]), gains);
        });
    }
}

/// Gives `take` the network's outputs for each row of quads, once it has no more use for that row's samples.
pub(crate) fn propose(
    cpu: Cpu,
    quads: &Quads,
    planes: &mut Planes,
    take: &mut dyn FnMut(&mut Planes, usize, &[Channels]),
) {
    let mut passage = Passage::new(cpu, quads.size);
    for y in (0..quads.size.1 + STAGES).take_while(|_| cancel::is_wanted()) {
        if y < quads.size.1 {
            quads.describe(planes, y, passage.inputs());
        }
        if let Some(row) = passage.advance(y) {
            take(planes, y - STAGES, row);
        }
    }
}

/// Adds the outputs for a row of quads, times their gains.
pub(crate) fn correct<'a>(
    quads: &Quads,
    planes: &mut Planes,
    y: usize,
    row: impl Iterator<Item = &'a [i16]>,
    gains: Gains,
) {
    for (x, outputs) in row.enumerate() {
        for (number, (plane, samples)) in quads.planes.iter().zip(planes.iter_mut()).enumerate() {
            let part =
                |part: usize| i32::from(outputs[4 * number + part]) * i32::from(gains.0[number][part.min(1)]);
            plane.correct(samples, (x, y), std::array::from_fn(part));
        }
    }
}
