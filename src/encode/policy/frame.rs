//! What the adaptive coder does with one frame: which tools it tries, and how hard it searches.

use super::{Preset, SCREEN_SLICE_PIXELS, SearchLimits};
use crate::encode::vision::Vision;
use crate::{Effort, Tune};

/// A frame whose step is this many eighths of an octave finer than a non-reference frame's is, in effect, seen eight
/// times or more.
const BASE_LAYER_BOOST: i8 = 12;

/// A frame's part in its file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    Still,
    Key,
    /// A predicted frame, with the distances to its references.
    Inter([i32; 2]),
}

/// What is known of a frame before it is searched.
#[derive(Clone, Copy)]
pub(crate) struct FrameKind {
    pub role: Role,
    pub pixels: usize,
    /// Whether it looks like screen content, and whether the file has the tools for that.
    pub is_screen_content: bool,
    pub has_screen_tools: bool,
    /// Whether it is of a screen recording, or of a film with a caption that changes.
    pub has_figures: bool,
    /// By how many eighths of an octave the look-ahead makes its step finer, and whether that varies by block.
    pub boost: i8,
    pub has_importance_map: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct FrameSettings {
    pub tune: Tune,
    /// For the perceptual tuning.
    pub vision: Option<Vision>,
    pub limits: SearchLimits,
    /// For the CTUs that look like screen content, in a frame that does: while its budget allows, and then.
    pub screen_limits: [SearchLimits; 2],
    /// The work for each pixel up to which each of those is used.
    pub screen_work: [f32; 2],

    // What the frame's header says.
    pub max_bt_depth: u8,
    pub has_slices: bool,
    pub deblocking: bool,
    pub delta_qp: bool,
    pub screen_tools: bool,

    // The tools that the search tries, where the file has them.
    pub angular_intra: bool,
    pub cfl: bool,
    pub alf: bool,
    pub learned_filter: bool,
    pub ibc: bool,
    pub palettes: bool,
    /// Whether blocks that others will copy get finer steps.
    pub boosts_ibc_sources: bool,
    /// Whether a block that reuses samples must get every stroke right.
    pub guards_strokes: bool,
    /// What errors count in the drawn parts of a picture, if more than elsewhere.
    pub text_importance: Option<f32>,
    /// How many times its usual weight RDOQ gives to distortion.
    pub rdoq_distortion_weight: f32,
}

impl FrameSettings {
    pub fn new(preset: &Preset, frame: FrameKind) -> Self {
        let (Preset { effort, tune, vision, .. }, is_inter) = (*preset, matches!(frame.role, Role::Inter(_)));
        let mut limits = SearchLimits::of(effort);
        if frame.role == Role::Still && !frame.is_screen_content {
            limits = limits.for_stills(effort);
        }
        if !preset.is_auto {
            // Every matrix that the user names gets its chance.
            limits.mts_members.fill(u8::MAX);
            limits.lfnst_candidates = limits.lfnst_candidates.max(1);
        }
        if is_inter {
            // No pre-analysis prunes the splits here, so each block must be cheaper to search.
            limits.rdo_modes = limits.rdo_modes.min(2);
            limits.rdo_transforms = limits.rdo_transforms.div_ceil(2);
            limits.alf_samples /= 2;
            if effort == Effort::Normal {
                limits.eob_penalty *= 2.0;
                limits.merge_early_exit *= if frame.boost == 0 { 1.6 } else { 1.0 };
            }
        }
        if frame.role == Role::Still && vision.is_none() && effort != Effort::Best {
            // ALF on chroma would save 0.9% of the bytes for a twentieth of the decoding time. The perceptual
            // tuning has fewer chroma levels to decode, which leaves it that time.
            limits.alf_taps[1] = 0;
        }
        if frame.boost >= BASE_LAYER_BOOST && !preset.low_delay {
            // Few frames are in the base layer, and many are predicted from them.
            limits.split_tolerance = limits.split_tolerance.max(1.0);
            limits.skips_rdo = false;
            limits.exact_rate = true;
            limits.mpm_candidates = limits.mpm_candidates.max(4);
            if !is_inter || effort == Effort::Quick {
                limits.mts_members.fill(u8::MAX);
                limits.rdo_modes = limits.rdo_modes.max(2);
            }
            limits.rdo_transforms = limits.rdo_transforms.max(2);
            limits.transform_tolerance = limits.transform_tolerance.max(1.0);
            limits.lfnst_candidates = limits.lfnst_candidates.max(2);
            limits.alf_samples = limits.alf_samples.max(100_000);
        }
        let (screen_limits, screen_work) = match effort {
            Effort::Best => ([limits.for_screens(2.5, 3, 72); 2], [f32::INFINITY; 2]),
            Effort::Quick => {
                ([limits.for_screens(0.25, 2, 16), limits.for_screens(0.0, 0, 12)], [100.0, 230.0])
            }
            _ => ([limits.for_screens(1.25, 2, 32), limits.for_screens(0.25, 2, 16)], [340.0, 520.0]),
        };
        let screen_tools = frame.is_screen_content && frame.has_screen_tools;
        let is_screen_key = screen_tools && !is_inter;
        let sliced_pixels = match frame.role {
            _ if screen_tools => SCREEN_SLICE_PIXELS,
            // Low in the pyramid, other frames keep the threads busy.
            Role::Inter([past, future]) if future >= 0 && future.max(future - past) <= 16 => 1_500_000,
            _ => 40_000,
        };
        Self {
            tune,
            vision,
            limits,
            screen_limits,
            // A key frame's time is spread over the frames after it.
            screen_work: screen_work.map(|work| if frame.role == Role::Key { 4.0 * work } else { work }),
            max_bt_depth: match frame.role {
                Role::Inter(_) => limits.max_bt_depth.min(2),
                _ if is_screen_key => screen_limits[0].max_bt_depth.max(limits.max_bt_depth),
                _ => limits.max_bt_depth,
            },
            has_slices: frame.pixels >= sliced_pixels,
            deblocking: true,
            delta_qp: tune != Tune::Psnr
                || is_screen_key
                || frame.has_importance_map
                || frame.has_figures && is_inter,
            screen_tools,
            angular_intra: true,
            cfl: true,
            alf: match frame.role {
                Role::Still => effort != Effort::Quick,
                // In non-reference frames it would take a sixth of the time of effort `normal`, for 0.3%.
                Role::Inter(_) if frame.boost == 0 => effort == Effort::Best,
                _ => true,
            },
            learned_filter: true,
            ibc: true,
            palettes: true,
            boosts_ibc_sources: is_screen_key,
            guards_strokes: frame.is_screen_content || frame.has_figures,
            text_importance: vision
                .filter(|vision| vision.text > 0.0 && frame.is_screen_content && frame.role == Role::Still)
                .map(|vision| libm::exp2f(vision.text)),
            rdoq_distortion_weight: 1.0,
        }
    }
}
