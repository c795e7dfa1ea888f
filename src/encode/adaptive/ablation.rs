//! Coding a picture or a video without one of the tools, to measure what it is worth.

use super::gop::AdaptiveEncoder;
use crate::encode::content_stats::ContentStats;
use crate::encode::policy::FrameSettings;
use crate::encode::{FileContent, GopEncoder, SourceGop, VideoEncoder};
use crate::format::Toolset;
use crate::{Description, Encoder, Picture, Result, Step};

/// Takes a tool out of the settings.
type Removal = fn(&mut FrameSettings);

const TOOLS: [(&str, Removal); 12] = [
    ("Rectangular blocks", |settings| settings.max_bt_depth = 0),
    ("Directional prediction", |settings| settings.angular_intra = false),
    ("Chroma from luma", |settings| settings.cfl = false),
    ("A matrix per block and direction", |settings| {
        settings
            .screen_limits
            .iter_mut()
            .chain([&mut settings.limits])
            .for_each(|limits| limits.mts_members = [1; _]);
    }),
    ("Secondary transforms", |settings| {
        settings
            .screen_limits
            .iter_mut()
            .chain([&mut settings.limits])
            .for_each(|limits| limits.lfnst_candidates = 0);
    }),
    ("Weighing rate in the quantiser", |settings| settings.rdoq_distortion_weight = 8.0),
    ("Deblocking", |settings| settings.deblocking = false),
    ("Learned filter", |settings| settings.learned_filter = false),
    ("Adaptive loop filter (ALF)", |settings| settings.alf = false),
    ("Copies", |settings| (settings.ibc, settings.boosts_ibc_sources) = (false, false)),
    ("Palettes", |settings| settings.palettes = false),
    ("Finer steps for what is copied", |settings| settings.boosts_ibc_sources = false),
];

/// Takes a tool out of a video's header.
type VideoRemoval = fn(&mut Toolset);

const VIDEO_TOOLS: [(&str, VideoRemoval); 4] = [
    ("Leading frames", |tools| tools.leading_frames = false),
    ("Optical flow", |tools| tools.bdof = false),
    ("Warps", |tools| tools.warps = false),
    ("Learned filter", |tools| tools.learned_filter = false),
];

/// The names of the tools that a picture, or else a video, can do without.
pub fn tools(is_video: bool) -> Vec<&'static str> {
    if is_video { VIDEO_TOOLS.map(|(name, _)| name).into() } else { TOOLS.map(|(name, _)| name).into() }
}

/// The size of a video's file and its PSNR, without the tool of that name if there is one.
pub fn code_video_without(
    tool: &str,
    encoder: &Encoder,
    frames: &[Picture],
    step: Step,
) -> Result<(usize, f64)> {
    let mut setup = encoder.video_setup(Description::of(&frames[0]).with_frame_rate(25, 1))?;
    VIDEO_TOOLS
        .iter()
        .filter(|(name, _)| *name == tool)
        .for_each(|(_, remove)| remove(&mut setup.header.tools));
    let mut video = VideoEncoder::measured(&setup, encoder.keyint, step, Vec::new())?;
    frames.iter().try_for_each(|frame| video.push(frame.clone()))?;
    let psnr = video.psnr()?.unwrap_or_default();
    Ok((video.finish()?.len(), psnr))
}

/// The size of the payload and the decoded picture, at effort `normal` or `best`, without the tool
/// of that name if there is one.
pub fn code_without(
    tool: &str,
    encoder: &Encoder,
    picture: &Picture,
    step: Step,
) -> Result<(usize, Option<Picture>)> {
    let content = FileContent::Still(picture, &|| ContentStats::at(picture).is_screen_content());
    let setup = encoder.setup(Description::of(picture), content)?.at(step);
    let (mut coder, mut decoded) = (AdaptiveEncoder::new(&setup)?, Vec::new());
    TOOLS.iter().filter(|(name, _)| *name == tool).for_each(|&(_, remove)| coder.adjust = remove);
    let payload = coder.encode(SourceGop::still(picture, step), Some(&mut decoded))?;
    Ok((payload.len(), decoded.pop()))
}
