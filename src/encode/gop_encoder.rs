//! What each coder's encoder is told, and what it offers.

use super::policy::Preset;
use super::range::SampleRange;
use crate::entropy::arithmetic::ByteBudget;
use crate::format::Header;
use crate::matrix::Transform;
use crate::{Picture, Result, Rounding, Step};

/// Everything that a coder is told, with every default settled.
#[derive(Clone, Debug)]
pub(crate) struct Setup {
    pub header: Header,
    pub transform: Transform,
    pub preset: Preset,
    pub range: SampleRange,
    /// For a plain quantiser at effort `fast`.
    pub rounding: Option<Rounding>,
    /// With the tool `lossy_alpha`.
    pub alpha_quality: Option<u8>,
    /// For a trial: the lossless coder may give up once it has written more, and leave a file that is of no use.
    pub byte_budget: ByteBudget,
}

impl Setup {
    /// For a file whose steps are about this one. The weights that suit the eye depend on that.
    pub fn at(&self, step: Step) -> Self {
        let (mut setup, geometry) = (self.clone(), self.header.geometry());
        setup.preset.vision = self.preset.vision.map(|vision| vision.at(step, geometry.format.layout()));
        if let Some(vision) = setup.preset.vision.filter(|_| self.header.quant.is_flat()) {
            setup.header.tools.curves = Some(vision.curves(&geometry));
        }
        setup
    }
}

/// A GOP that is to be coded.
#[derive(Clone, Copy)]
pub(crate) struct SourceGop<'a> {
    /// In display order.
    pub frames: &'a [Picture],
    /// In a video, the frames for the look-ahead: some of those that will be predicted from these.
    pub after: Option<&'a [Picture]>,
    pub key: bool,
    pub step: Step,
}

impl<'a> SourceGop<'a> {
    pub fn still(picture: &'a Picture, step: Step) -> Self {
        Self { frames: std::slice::from_ref(picture), after: None, key: true, step }
    }
}

/// Turns frames into the GOPs of one file, keeping whatever the next GOP is predicted from.
pub(crate) trait GopEncoder: Send {
    /// How many frames it would like in a predicted GOP. It may be given fewer.
    fn gop_length(&self) -> usize;

    /// How many frames after a GOP it would like to see.
    fn lookahead_frames(&self) -> usize {
        0
    }

    /// A copy, to go back to if a GOP has to be coded again.
    fn fork(&self) -> Box<dyn GopEncoder>;

    /// The GOP's payload. The frames that the decoder will make are added to `reconstruction`. Alpha is ignored.
    fn encode(&mut self, gop: SourceGop, reconstruction: Option<&mut Vec<Picture>>) -> Result<Vec<u8>>;
}
