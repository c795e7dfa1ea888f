//! What the learned filter and the secondary kernels are trained on, and their shapes.

use std::sync::Mutex;

use super::gains;
use super::gop::AdaptiveEncoder;
use super::observer::Observer;
use super::state::State;
use crate::decode::adaptive::frame::FrameSetup;
pub use crate::decode::adaptive::learned::network::{AROUND, OUTPUTS, OWN, STAGES};
use crate::decode::adaptive::learned::quads::Quads;
pub use crate::dsp::network::{CHANNELS, GROUP, Tap};
use crate::dsp::rotate::CORNER;
pub use crate::dsp::template::{NEIGHBOURS, OWN as OWN_BITS, SCALE, SEEN, SPREAD};
use crate::encode::{FileContent, Setup};
use crate::format::adaptive::block::Plan;
use crate::format::adaptive::grid::Grid;
pub use crate::matrix::secondary::{CLASSES, KERNELS, TURN, places};
use crate::picture::Plane;
use crate::tasks::lock;
use crate::{Description, Encoder, Picture, Result, Step};

/// A coded slice, quad by quad and row after row. Values count 256ths.
pub struct Lesson {
    /// Quads to a row.
    pub width: usize,
    /// What the network is given.
    pub inputs: Vec<[i16; CHANNELS]>,
    /// What it should give.
    pub wanted: Vec<[i16; OUTPUTS]>,
    /// What a squared error in each output weighs.
    pub weights: [f32; OUTPUTS],
}

/// It takes the lesson of a key frame's only slice.
impl Observer for Mutex<Option<Lesson>> {
    fn slice(&self, frame: &FrameSetup, grids: &[Grid], source: &[Plane], planes: &[&mut [i16]; 3]) {
        if frame.references.is_some() {
            return;
        }
        let quads = Quads::new(frame, grids);
        let (width, height) = quads.size;
        let mut inputs = vec![[0; CHANNELS]; width * height];
        inputs.chunks_mut(width).enumerate().for_each(|(y, row)| quads.describe(planes, y, row));
        let wanted = |i: usize| {
            gains::wanted(&quads, source, planes, (i % width, i / width)).map(|value| value.round() as i16)
        };
        let wanted = (0..width * height).map(wanted).collect();
        *lock(self) = Some(Lesson { width, inputs, wanted, weights: gains::weights(frame) });
    }
}

/// Codes a picture, or a key frame and the frames after it, and returns the lesson of that first one.
pub fn lesson(encoder: &Encoder, frames: &[Picture], step: Step) -> Result<Option<Lesson>> {
    let mut setup = setup(encoder, frames, step)?;
    setup.header.tools.slices = Some(1);
    let lesson = Mutex::new(None::<Lesson>);
    AdaptiveEncoder::observe(&setup, frames, step, &lesson)?;
    Ok(lock(&lesson).take())
}

fn setup(encoder: &Encoder, frames: &[Picture], step: Step) -> Result<Setup> {
    let description = Description::of(&frames[0]);
    let mut setup = match frames {
        [picture] => encoder.setup(description, FileContent::Still(picture, &|| false))?,
        _ => encoder.video_setup(description.with_frame_rate(25, 1))?,
    };
    setup.header.tools.learned_filter = false;
    Ok(setup.at(step))
}

/// The lowest coefficients of one residual, as its kernels would be given them.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Corner {
    /// The number of its class.
    pub class: usize,
    /// In 64ths. The search takes a value `v` to cost about `log2(1 + v^2)`.
    pub values: [i16; CORNER],
}

/// It takes those of the residuals that have coefficients.
impl Observer for Mutex<Vec<Corner>> {
    fn ctu(&self, state: &mut State, plan: &Plan) {
        for block in &plan.blocks {
            let Some(class) = state.recon.syntax.class(&block.area, &block.prediction) else { continue };
            let ((columns, rows), area) = (class.extent(), &block.area);
            for part in (0..2).filter(|&part| block.residuals[part].count > 0) {
                state.load(area, Some(block.step));
                state.reconstructor.gather(state.recon, area);
                state.subtract(area, block.prediction, part);
                state.analyser.transform([0; 2]);
                let (mut values, scale) = ([0; CORNER], 64.0 * state.analyser.lambda.scale);
                for (x, y) in (0..columns * rows).map(|i| (i % columns, i / columns)) {
                    let value = state.analyser.coefficients()[y * area.width + x];
                    values[class.place(x, y)] = (value as f32 * scale).round() as i16;
                }
                lock(self).push(Corner { class: class.number, values });
            }
        }
    }
}

/// The corners of a picture, or of a key frame and the frames after it, in an order that does not depend on threads.
pub fn corners(encoder: &Encoder, frames: &[Picture], step: Step) -> Result<Vec<Corner>> {
    let setup = setup(encoder, frames, step)?;
    let corners = Mutex::new(Vec::<Corner>::new());
    AdaptiveEncoder::observe(&setup, frames, step, &corners)?;
    let mut corners = std::mem::take(&mut *lock(&corners));
    corners.sort_unstable();
    Ok(corners)
}
