//! What the learned filter and the advisers are trained on, and the shapes of their networks.

use std::sync::Mutex;

use super::{AdaptiveEncoder, gains};
use crate::decode::adaptive::AdaptiveDecoder;
pub use crate::decode::adaptive::advised::network::{FEATURES, HIDDEN, INPUTS, row_counts};
use crate::decode::adaptive::frame::FrameSetup;
pub use crate::decode::adaptive::learned::network::{AROUND, OUTPUTS, OWN, STAGES};
use crate::decode::adaptive::learned::quads::Quads;
use crate::decode::adaptive::statistics::Findings;
pub use crate::dsp::network::{CHANNELS, GROUP, Tap};
use crate::encode::RunEncoder;
use crate::entropy::audit::Accounts;
pub use crate::entropy::audit::Consultation;
use crate::format::adaptive::grid::Grid;
use crate::format::{ContainerReader, Item};
use crate::picture::Plane;
use crate::{Description, Encoder, Limits, Picture, Result, Step};

/// A coded band, quad by quad and row after row. Values count 256ths.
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

impl Lesson {
    pub(super) fn new(
        frame: &FrameSetup,
        grids: &[Grid],
        source: &[Plane],
        planes: &[&mut [i16]; 3],
    ) -> Self {
        let quads = Quads::new(frame, grids);
        let (width, height) = quads.size;
        let mut inputs = vec![[0; CHANNELS]; width * height];
        inputs.chunks_mut(width).enumerate().for_each(|(y, row)| quads.describe(planes, y, row));
        let wanted = |i: usize| {
            gains::wanted(&quads, source, planes, (i % width, i / width)).map(|value| value.round() as i16)
        };
        Self {
            width,
            inputs,
            wanted: (0..width * height).map(wanted).collect(),
            weights: gains::weights(frame),
        }
    }
}

/// Codes a picture as one band, at effort `normal` or `best`.
pub fn lesson(encoder: &Encoder, picture: &Picture, step: Step) -> Result<Option<Lesson>> {
    let mut setup = encoder.setup(Description::of(picture))?.at(step);
    (setup.header.tools.bands, setup.header.tools.learned_filter) = (Some(1), false);
    setup.header.tools.advised = false;
    let mut coder = AdaptiveEncoder::new(&setup)?;
    coder.lesson = Some(Mutex::default());
    coder.encode(std::slice::from_ref(picture), true, step, None)?;
    Ok(coder.lesson.and_then(|lesson| lesson.into_inner().ok()?))
}

/// All that the advisers are asked as a still picture is decoded. It does not depend on what they answer.
pub fn consultations(file: &[u8]) -> Result<Vec<Consultation>> {
    let mut container = ContainerReader::new(file, &Limits::default())?;
    let mut decoder = AdaptiveDecoder::new(container.header())?;
    let Item::Run(run) = container.next()? else { return Ok(Vec::new()) };
    let start = || {
        let accounts = Accounts { consultations: Some(Vec::new()), ..Accounts::default() };
        Some(Findings { accounts, ..Findings::default() })
    };
    let bands = decoder.audit(&run.colour(), start)?.into_iter().flat_map(|(_, bands)| bands);
    Ok(bands.filter_map(|band| band.accounts.consultations).flatten().collect())
}
