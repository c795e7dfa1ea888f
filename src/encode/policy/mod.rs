//! What effort, tuning and content mean: the only place that switches coding tools on, or sets a search's limits.
//!
//! [`tools`] settles what a file's header names, and [`FrameSettings::new`] what the adaptive coder does with each
//! frame, from the speed presets in `limits`.

mod frame;
mod limits;

pub(crate) use frame::{FrameKind, FrameSettings, Role};
pub(crate) use limits::SearchLimits;

use super::axes;
use super::range::SampleRange;
use super::vision::Vision;
use crate::format::Toolset;
use crate::format::lossless::Strength;
use crate::format::lossless::lanes::Tier;
use crate::{Description, Effort, Layout, Picture, Tune};

/// What was asked for, with every default settled.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Preset {
    pub effort: Effort,
    pub tune: Tune,
    /// For the perceptual tuning.
    pub vision: Option<Vision>,
    pub is_lossless: bool,
    /// Whether the transform is `auto`, and whether it has secondary transforms.
    pub is_auto: bool,
    pub has_secondary: bool,
    /// Whether a video's GOPs are single frames, with no look-ahead.
    pub low_delay: bool,
    /// Whether its frames are thin, and may be folded.
    pub folds: bool,
}

/// What is known of a file's frames when its header is written.
#[derive(Clone, Copy)]
pub(crate) enum FileContent<'a> {
    /// Only their description, so no tool that depends on them is used.
    Unknown,
    /// A picture, and a test for screen content that is run only if the answer matters.
    Still(&'a Picture, &'a dyn Fn() -> bool),
    /// Frames that are yet to come, any of which may be screen content.
    Video,
}

/// Block copies do not cross from one slice to another, so screen content is cut only from this many pixels on.
const SCREEN_SLICE_PIXELS: usize = 4_500_000;

/// Whether padding to whole CTUs would take most of the time, and enough for anyone to notice. Folding a
/// ribbon of 9 pixels would halve its time at effort `fast`, for half as many bytes again.
pub(super) fn is_thin(&Description { width, height, format, .. }: &Description) -> bool {
    width.min(height) <= 8 && width.max(height) >= 2048 && !format.layout().is_yuv()
}

/// The coding tools of a file. Quantisation curves follow once its step is known, and the form of its matrices
/// once they are made.
pub(super) fn tools(
    preset: &Preset,
    description: &Description,
    content: FileContent,
    range: &SampleRange,
) -> Toolset {
    let (Preset { effort, tune, vision, low_delay, .. }, mut tools) = (*preset, Toolset::VERSION_1);
    tools.lanes = effort != Effort::Best && (preset.is_lossless || description.format.has_alpha());
    if preset.is_lossless {
        tools.mixing = match effort {
            Effort::Normal => Some(Strength::Normal),
            Effort::Best => Some(Strength::Best { has_long_spans: true }),
            _ => None,
        };
        // Mixing pads nothing.
        tools.folded = preset.folds && tools.mixing.is_none();
        return tools;
    }
    (tools.reshaping, tools.outliers, tools.folded) = (range.reshaping, range.has_outliers, preset.folds);
    if description.format.layout() == Layout::Rgb {
        tools.axes = vision.map(|vision| vision.axes());
    }
    if effort == Effort::Fast {
        // The frames after a key frame would even its steps out again, in a pulse.
        tools.block_steps = vision.is_some() && description.frame_rate.is_none();
        return tools;
    }
    let is_best = effort == Effort::Best;
    tools.perceptual_priors = vision.is_some();
    tools.secondary = preset.has_secondary;
    tools.learned_filter = is_best;
    // Mixing alpha can take longer than decoding the colours does.
    tools.mixing = (is_best && description.format.has_alpha()).then_some(Strength::Normal);
    // A named matrix is to be used whatever the picture shows, so only `auto` gets the screen content tools.
    match content {
        FileContent::Unknown => {}
        FileContent::Still(picture, is_screen_content) => {
            if tune == Tune::Psnr {
                tools.axes = axes::fit(picture);
            }
            tools.screens = preset.is_auto && is_screen_content();
            let slices = picture.geometry().pixels() / SCREEN_SLICE_PIXELS + 1;
            tools.slices = (tools.screens && slices > 1).then_some(slices.min(64));
        }
        FileContent::Video => {
            tools.screens = preset.is_auto;
            tools.video_priors = true;
            tools.leading_frames = !low_delay;
            tools.bdof = is_best && !low_delay;
            tools.warps = is_best;
        }
    }
    // Levels are too small a part of the time of a video or a screenshot to give up a hundredth of the bytes for.
    tools.level_symbols = !is_best && !tools.screens && description.frame_rate.is_none();
    tools
}

/// For a lossless photograph, and for alpha that is like one.
pub(super) fn tier(preset: &Preset) -> Tier {
    match (preset.effort, preset.is_lossless) {
        (Effort::Fast, _) | (Effort::Quick, false) => Tier::Fast,
        (Effort::Quick, _) | (_, false) => Tier::Quick,
        _ => Tier::Normal,
    }
}

/// The least boost of a file's first frame, which thumbnails show, in eighths of an octave. On the training clips, 10 makes it as
/// good as a key frame, for about 1.2% of the bytes of 60 frames. A tuning for a mean measure takes half, which is nearly free.
pub(super) fn poster_boost(preset: &Preset) -> i8 {
    if preset.tune == Tune::Perceptual { 10 } else { 5 }
}

/// So many take no time that anyone would notice, with any lossless coder.
const FEW_PIXELS: usize = 4000;

/// When a picture is also coded without loss, in case that is smaller, and at which effort. Such a trial must not take
/// much longer than a photograph of that size does.
pub(super) struct LosslessTrial {
    /// The most pixels of screen content that may be unlike their neighbours.
    rough_share: f64,
    pub for_drawings: Effort,
    /// For any other picture whose lossy file is nearly as large as a lossless one would be, as a dithered one's is.
    pub for_others: Option<Effort>,
}

impl LosslessTrial {
    pub fn of(effort: Effort, pixels: usize) -> Option<Self> {
        let (rough_share, for_drawings, for_others) = match effort {
            Effort::Fast => return None,
            Effort::Quick => (0.01, Effort::Normal, None),
            Effort::Normal => (0.06, Effort::Normal, Some(Effort::Fast)),
            Effort::Best => (1.0, Effort::Best, Some(Effort::Fast)),
        };
        let for_others = for_others.map(|quick| if pixels <= FEW_PIXELS { for_drawings } else { quick });
        Some(Self { rough_share, for_drawings, for_others })
    }

    pub fn suits_drawing(&self, rough_pixels: usize, pixels: usize) -> bool {
        rough_pixels as f64 <= FEW_PIXELS as f64 + self.rough_share * pixels as f64
    }
}
