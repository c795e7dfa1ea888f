//! What each coder's encoder is told, and what it offers.

use super::adaptive::SCREEN_BAND_PIXELS;
use super::vision::Vision;
use crate::format::{Coder, Header};
use crate::matrix::Transform;
use crate::{Effort, Picture, Result, Rounding, Step, Tune};

/// Everything that a coder is told, with every default settled.
#[derive(Clone, Debug)]
pub(crate) struct Setup {
    pub header: Header,
    pub transform: Transform,
    pub effort: Effort,
    pub tune: Tune,
    /// For the perceptual tuning.
    pub vision: Option<Vision>,
    /// For a plain quantiser at effort `fast`.
    pub rounding: Option<Rounding>,
    /// Whether a video's runs are single frames, with none in sight after them.
    pub low_delay: bool,
}

impl Setup {
    /// For a file that may show something drawn. Copies and palettes belong to the adaptive coder with `auto`.
    pub fn for_screens(mut self) -> Self {
        if self.header.coder == Coder::Adaptive && self.transform.is_auto() {
            let (pixels, tools) = (self.header.geometry().pixels(), &mut self.header.tools);
            tools.screens = true;
            if pixels >= SCREEN_BAND_PIXELS && self.header.description.frame_rate.is_none() {
                tools.bands = Some((pixels / SCREEN_BAND_PIXELS + 1).min(64));
            }
        }
        self
    }

    /// For a still picture. With PSNR as the measure, the adaptive coder turns the chroma axes to suit it.
    pub fn for_picture(mut self, picture: &Picture) -> Self {
        if self.header.coder == Coder::Adaptive && self.tune == Tune::Psnr {
            self.header.tools.axes = super::axes::fit(picture);
        }
        self
    }

    /// For a file whose steps are about this one. The weights that suit the eye depend on that.
    pub fn at(&self, step: Step) -> Self {
        let (mut setup, geometry) = (self.clone(), self.header.geometry());
        setup.vision = self.vision.map(|vision| vision.at(step, geometry.format.layout()));
        if let Some(vision) = setup.vision.filter(|_| self.header.quant.is_flat()) {
            setup.header.tools.curves = Some(vision.curves(&geometry));
        }
        setup
    }
}

/// Turns frames into the runs of one file, keeping whatever the next run is predicted from.
pub(crate) trait RunEncoder: Send {
    /// How many frames it would like in a predicted run. It may be given fewer.
    fn run_length(&self) -> usize;

    /// How many frames after a run it would like to see.
    fn reach(&self) -> usize {
        0
    }

    /// In a video, shows it the frames that it is given next, and up to [`reach`](Self::reach) of those that
    /// will be predicted `after` them.
    fn foresee(&mut self, _frames: &[Picture], _after: &[Picture], _key: bool, _step: Step) {}

    /// The payload for `frames`, in display order. The frames that the decoder
    /// will make are added to `reconstruction`. Alpha is ignored.
    fn encode(
        &mut self,
        frames: &[Picture],
        key: bool,
        step: Step,
        reconstruction: Option<&mut Vec<Picture>>,
    ) -> Result<Vec<u8>>;
}
