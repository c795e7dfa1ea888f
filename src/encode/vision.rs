//! A model of how visible an error is, for the perceptual tuning: by its colour, by its frequency, and by
//! what surrounds it.
//!
//! The numbers come from `examples/fit_vision.py`, on crops of 206 pictures of CID22 and 12 of CLIC 2025.
//! Measures forgive a smear that the eye does not, so masking, `dark` and `texture` are set above what it
//! finds, at a cost of about 3% in Butteraugli. Those for video were picked with `fit_vision_video.py`.
//!
//! They only steer the encoder, and may change at any
//! time. Weights and importances are in octaves, and samples in 8-bit units.

use super::range::SampleRange;
use crate::format::curves::Curves;
use crate::picture::{ColourAxes, Geometry};
use crate::{ColourTags, Description, Effort, Layout, Step};

/// The step of RGB that the numbers are centred on.
const USUAL_STEP: f32 = 16.0;

/// The default quality's step is about so much coarser.
const DEFAULT_OCTAVES: f32 = 0.4;

/// In place of a number that one coder has no use for.
const UNUSED: f32 = 0.0;

/// By their number in H.273.
const BT_2020: u8 = 9;

/// Declares the model, with a value for each effort's coder: `[fast, adaptive]`.
macro_rules! vision {
    ($($(#[$doc:meta])* $name:ident: [$fast:expr, $adaptive:expr],)*) => {
        #[derive(Clone, Copy, Debug)]
        pub(crate) struct Vision {
            $($(#[$doc])* pub $name: f32,)*
        }

        const FAST: Vision = Vision { $($name: $fast,)* };
        const ADAPTIVE: Vision = Vision { $($name: $adaptive,)* };

        #[cfg(feature = "internals")]
        impl Vision {
            /// With the changes in `CODEC_VISION`, such as `red_share=0.3 blue_share=0.1`.
            fn overridden(mut self) -> Self {
                let changes = std::env::var("CODEC_VISION").unwrap_or_default();
                for (name, value) in changes.split_whitespace().filter_map(|change| change.split_once('=')) {
                    $(if let (stringify!($name), Ok(value)) = (name, value.parse()) {
                        self.$name = value;
                    })*
                }
                self
            }
        }
    };
}

vision! {
    /// The shares of red and blue in luma.
    red_share: [0.28, 0.3],
    blue_share: [0.1, 0.1],
    /// How much of `B - G` is taken out of `R - G` for the red plane, and the other way round.
    red_skew: [0.12, 0.19],
    blue_skew: [-0.07, -0.13],

    /// A plane's weight is its level at a quarter of the highest frequency, and from there follows a
    /// logarithm, a line and a parabola.
    luma_level: [0.0, 0.0],
    luma_knee: [0.15, 0.19],
    luma_slope: [0.01, 0.24],
    luma_bend: [0.42, 0.45],
    blue_level: [1.3, 0.98],
    blue_knee: [0.71, 0.63],
    blue_slope: [0.74, 0.46],
    red_level: [0.91, 0.76],
    red_knee: [0.44, 0.3],
    red_slope: [0.91, 0.2],
    /// What each octave of the step adds to every slope, and to the levels of chroma.
    slope_trend: [0.68, -0.23],
    chroma_trend: [0.25, -0.11],

    /// An error is masked by the variance over 4, 12, 20 and 40 pixels. Each has a floor, in octaves,
    /// below which all areas count alike, and all but the first have a share, in octaves too.
    /// Effort `fast` has only a block's own magnitudes, with `floor_4`, and its neighbours': their mean with
    /// `share_12`, and their least with `pooling`.
    floor_4: [1.0, 4.4],
    floor_12: [UNUSED, 3.9],
    floor_20: [UNUSED, 2.8],
    floor_40: [UNUSED, 2.8],
    share_12: [0.09, -0.42],
    share_20: [UNUSED, -1.75],
    share_40: [UNUSED, -1.13],
    /// The power of masking in each cell, what each octave of the step adds to it, and the power of a
    /// block's mean.
    masking: [0.22, 0.66],
    masking_trend: [0.0, -0.09],
    pooling: [0.44, 0.8],
    /// The importance of black and of white, against mid-grey.
    dark: [0.15, 0.4],
    bright: [0.0, 0.01],
    /// The importance that text gains with each octave of the step beyond the default quality's, and the most. Blur that
    /// a texture would bear makes one small digit like another.
    text_trend: [UNUSED, 1.5],
    text: [UNUSED, 1.1],
    /// The importance of luma in a saturated colour.
    luma_in_colour: [UNUSED, 0.1],

    /// The powers in chroma's importance: of luma's masking, and of chroma's own, with its floor.
    chroma_masking: [UNUSED, 0.26],
    chroma_self_masking: [UNUSED, 0.01],
    chroma_floor: [UNUSED, 4.04],
    /// The importance of chroma in black and white, and in saturated colours.
    chroma_dark: [UNUSED, -0.08],
    chroma_bright: [UNUSED, -0.58],
    chroma_in_red: [UNUSED, 0.22],
    chroma_in_green: [UNUSED, 0.49],
    chroma_in_blue: [UNUSED, 0.05],
    chroma_in_yellow: [UNUSED, -0.47],

    /// How much more an error costs than it would at the same step for PSNR.
    luma_fidelity: [UNUSED, 0.43],
    chroma_fidelity: [UNUSED, 0.26],
    /// How much small coefficients are enlarged before they are quantised, to keep texture's energy.
    texture: [0.12, 0.07],
    /// A block keeps the expected step within this many quarter octaves of its ideal one.
    luma_stickiness: [1.2, 1.6],
    chroma_stickiness: [UNUSED, 2.42],
    /// What an error costs ALF, beside its importance.
    alf: [UNUSED, -0.83],
    /// At effort `fast`, the activity in octaves up to which a block has the finest step.
    usual_activity: [2.0, UNUSED],

    /// What chroma's levels lose with the primaries of BT.2020, in which a colour lies nearer to grey.
    wide_chroma: [0.5, 0.5],

    /// For video, what the slopes and masking are multiplied by, and what chroma's levels gain.
    video_slope: [0.75, 0.75],
    video_masking: [1.0, 0.25],
    video_chroma: [0.4, 1.1],
}

impl Vision {
    pub fn new(effort: Effort, description: &Description) -> Self {
        let mut vision = if effort == Effort::Fast { FAST } else { ADAPTIVE };
        #[cfg(feature = "internals")]
        {
            vision = vision.overridden();
        }
        if description.frame_rate.is_some() {
            vision = vision.for_video();
        }
        vision
    }

    /// The model's brightness is that of sRGB from black to white, and its colours are no purer than sRGB's.
    pub fn for_signal(mut self, description: &Description, range: &SampleRange) -> Self {
        let tags = ColourTags::of(&description.metadata);
        let is_hdr = matches!(tags.transfer, 16 | 18) && range.reshaping.is_none();
        if range.is_stretched {
            // An instrument's values are measured as well as looked at, and through any window, so nothing masks an error.
            (self.masking, self.chroma_masking) = (0.0, 0.0);
        }
        if is_hdr || range.is_stretched || range.step_factor < 0.8 {
            (self.dark, self.bright, self.chroma_dark, self.chroma_bright) = (0.0, 0.0, 0.0, 0.0);
        }
        if tags.primaries == BT_2020 {
            self.blue_level -= self.wide_chroma;
            self.red_level -= self.wide_chroma;
        }
        self
    }

    fn for_video(mut self) -> Self {
        for slope in [&mut self.luma_knee, &mut self.luma_slope, &mut self.luma_bend] {
            *slope *= self.video_slope;
        }
        for power in [&mut self.masking, &mut self.chroma_masking, &mut self.dark, &mut self.bright] {
            *power *= self.video_masking;
        }
        self.blue_level += self.video_chroma;
        self.red_level += self.video_chroma;
        self
    }

    /// The model for one step.
    pub fn at(mut self, step: Step, layout: Layout) -> Self {
        // The trends were fitted within this range.
        let octaves = libm::log2f(step.get() as f32 * step_ratio(layout) / USUAL_STEP).clamp(-1.2, 1.5);
        for slope in [&mut self.luma_slope, &mut self.blue_slope, &mut self.red_slope] {
            *slope += self.slope_trend * octaves;
        }
        self.blue_level += self.chroma_trend * octaves;
        self.red_level += self.chroma_trend * octaves;
        self.text = self.text.min(self.text_trend * (octaves - DEFAULT_OCTAVES)).max(0.0);
        self.masking *= (1.0 + self.masking_trend * octaves).max(0.0);
        self
    }

    /// Luma, blue against green, and red against green: near what the eye's three channels see.
    pub fn axes(&self) -> ColourAxes {
        let axis = |red: f32, blue: f32| {
            let green = -(self.red_share * red + self.blue_share * blue);
            [green + red, green, green + blue]
        };
        // A little more than 128 would fit a plane's range exactly.
        let scale = 136.0 * (1.0 + self.red_skew.abs().max(self.blue_skew.abs()));
        let axes = [axis(self.red_skew, 1.0), axis(1.0, self.blue_skew)];
        ColourAxes(axes.map(|axis| {
            let scale = scale.min(127.0 / axis.iter().fold(0.0, |most: f32, entry| most.max(entry.abs())));
            axis.map(|entry| libm::roundf(scale * entry) as i8)
        }))
    }

    pub fn curves(&self, geometry: &Geometry) -> Curves {
        let shapes = [
            [self.luma_level, self.luma_knee, self.luma_slope, self.luma_bend],
            [self.blue_level, self.blue_knee, self.blue_slope, 0.0],
            [self.red_level, self.red_knee, self.red_slope, 0.0],
        ];
        Curves::new(geometry.planes(), |plane, distance| {
            // In a halved plane, frequencies are lower than they look, and an error covers more pixels.
            let (across, down) = geometry.shift(plane);
            let spread = libm::exp2f(-0.5 * (across + down) as f32);
            let (frequency, [level, knee, slope, bend]) = (spread * distance as f32 / 64.0, shapes[plane]);
            let octaves = level
                + knee * libm::log2f(0.25 + 3.0 * frequency)
                + slope * (frequency - 0.25)
                + bend * (frequency * frequency - 0.0625);
            spread * libm::exp2f(octaves) * 64.0 / geometry.plane_step(64, plane) as f32
        })
    }
}

/// The luma of RGB is the root of three times that of grey or YUV.
pub(crate) fn luma_gain(layout: Layout) -> f32 {
    if layout == Layout::Rgb { 3f32.sqrt() } else { 1.0 }
}

/// How many times larger a step must be for RGB than for this layout, to treat the luma alike.
pub(crate) fn step_ratio(layout: Layout) -> f32 {
    luma_gain(Layout::Rgb) / luma_gain(layout)
}
