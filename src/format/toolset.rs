//! The coding tools that a file uses beyond those of version 1.
//!
//! To add one, give it a field here and the next bit of the mask. Whatever it adds to a header, a frame
//! or a block is there only if the file names it, so nothing that older files hold ever moves.

use super::curves::Curves;
use super::jpeg::KeptJpeg;
use super::lossless::Strength;
use super::reshaping::Reshaping;
use crate::entropy::fields::{FieldReader, FieldWriter};
use crate::error::made_by_newer;
use crate::matrix::AutoSet;
use crate::picture::ColourAxes;
use crate::{Error, Result};

/// The latest version of the format that is read.
pub(super) const LATEST_VERSION: u8 = 3;

/// How many tools each version has, from version 1 on.
const TOOLS_BY_VERSION: [usize; LATEST_VERSION as usize] = [0, 14, 23];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Toolset {
    /// How many slices a lossy frame is cut into, as far as its height allows. Without it, that
    /// follows from the number of pixels.
    pub slices: Option<usize>,
    /// The colours of the planes of RGB.
    pub axes: Option<ColourAxes>,
    /// Weights by frequency, in place of the header's table.
    pub curves: Option<Curves>,
    /// The blocks of the fast coder's key frames have steps of their own.
    pub block_steps: bool,
    /// The adaptive coder starts from probabilities that suit weighted and varied steps.
    pub perceptual_priors: bool,
    /// The adaptive coder's GOPs may use copies and palettes.
    pub screens: bool,
    /// Lossless frames and alpha are coded by mixing, with one bit for each strength.
    pub mixing: Option<Strength>,
    /// The adaptive coder starts from probabilities that suit video.
    pub video_priors: bool,
    /// The slices of the adaptive coder's key frames may pass the learned filter.
    pub learned_filter: bool,
    /// The adaptive coder's residuals may have a secondary transform.
    pub secondary: bool,
    /// The adaptive coder's key GOPs may have frames before their key frame.
    pub leading_frames: bool,
    /// The adaptive coder refines bi-prediction by bi-directional optical flow.
    pub bdof: bool,
    /// The adaptive coder's motion may zoom and turn.
    pub warps: bool,
    /// Matrices may travel as their values or nodes, and their tables use their symmetries.
    pub compact_matrices: bool,
    /// The curve from the samples that are coded to those that are shown.
    pub reshaping: Option<Reshaping>,
    /// A picture lists the samples that lie beyond that curve.
    pub outliers: bool,
    /// Thin frames are coded in pieces that lie side by side.
    pub folded: bool,
    /// Each key GOP of lossless frames or of alpha says whether it is coded in lanes instead.
    pub lanes: bool,
    /// The adaptive coder's levels are symbols rather than decisions.
    pub level_symbols: bool,
    /// The picture is a JPEG file, which comes back byte for byte. It goes with no other tool.
    pub jpeg: Option<KeptJpeg>,
    /// Alpha comes from a lossy layer and a mask.
    pub lossy_alpha: bool,
}

impl Toolset {
    pub const VERSION_1: Self = Self {
        slices: None,
        axes: None,
        curves: None,
        block_steps: false,
        perceptual_priors: false,
        screens: false,
        mixing: None,
        video_priors: false,
        learned_filter: false,
        secondary: false,
        leading_frames: false,
        bdof: false,
        warps: false,
        compact_matrices: false,
        reshaping: None,
        outliers: false,
        folded: false,
        lanes: false,
        level_symbols: false,
        jpeg: None,
        lossy_alpha: false,
    };

    /// The earliest version that can name this set, so that as many decoders as possible read the file.
    pub fn version(self) -> u8 {
        let needed = self.used().iter().rposition(|&used| used).map_or(0, |last| last + 1);
        1 + TOOLS_BY_VERSION.partition_point(|&tools| tools < needed) as u8
    }

    /// What the transform `auto` stands for.
    pub fn auto_set(self) -> AutoSet {
        AutoSet::VERSION_1
    }

    /// Whether each tool is used, in the order of their bits.
    fn used(self) -> [bool; 23] {
        [
            self.slices.is_some(),
            self.axes.is_some(),
            self.curves.is_some(),
            self.block_steps,
            self.perceptual_priors,
            self.screens,
            self.mixing == Some(Strength::Normal),
            matches!(self.mixing, Some(Strength::Best { .. })),
            self.video_priors,
            self.learned_filter,
            self.secondary,
            self.leading_frames,
            self.bdof,
            self.warps,
            self.compact_matrices,
            self.reshaping.is_some(),
            self.outliers,
            self.folded,
            self.lanes,
            self.level_symbols,
            self.mixing == Some(Strength::Best { has_long_spans: true }),
            self.jpeg.is_some(),
            self.lossy_alpha,
        ]
    }

    /// A mask of the tools, and then the fields of each.
    pub(super) fn write(self, fields: &mut FieldWriter) {
        if self.version() == 1 {
            return;
        }
        fields.number(self.used().into_iter().rev().fold(0, |mask, used| 2 * mask + usize::from(used)));
        if let Some(slices) = self.slices {
            fields.small(slices - 1);
        }
        for &entry in self.axes.iter().flat_map(|axes| axes.0.as_flattened()) {
            fields.bits(entry.cast_unsigned().into(), 8);
        }
        if let Some(curves) = self.curves {
            curves.write(fields);
        }
        self.reshaping.iter().for_each(|reshaping| reshaping.write(fields));
        self.jpeg.iter().for_each(|jpeg| jpeg.write(fields));
    }

    pub(super) fn read(version: u8, fields: &mut FieldReader) -> Result<Self> {
        if version == 1 {
            return Ok(Self::VERSION_1);
        }
        let mask = fields.number()?;
        if mask >> TOOLS_BY_VERSION[usize::from(version) - 1] != 0 {
            return Err(made_by_newer(format!("it uses coding tool {}", mask.ilog2())));
        }
        if mask >> TOOLS_BY_VERSION[usize::from(version) - 2] == 0 {
            return Err(Error::format(format!("the header names no tool of its version, {version}")));
        }
        let uses = |bit: usize| mask >> bit & 1 == 1;
        if uses(20) && !uses(7) {
            return Err(Error::format("the header names long spans without the mixing that has them"));
        }
        if uses(21) && mask != 1 << 21 {
            return Err(Error::format("the header names a JPEG file and other tools"));
        }
        Ok(Self {
            slices: if uses(0) { Some(fields.small()? + 1) } else { None },
            axes: uses(1).then(|| read_axes(fields)).transpose()?,
            curves: uses(2).then(|| Curves::read(fields)).transpose()?,
            block_steps: uses(3),
            perceptual_priors: uses(4),
            screens: uses(5),
            mixing: if uses(7) {
                Some(Strength::Best { has_long_spans: uses(20) })
            } else {
                uses(6).then_some(Strength::Normal)
            },
            video_priors: uses(8),
            learned_filter: uses(9),
            secondary: uses(10),
            leading_frames: uses(11),
            bdof: uses(12),
            warps: uses(13),
            compact_matrices: uses(14),
            reshaping: uses(15).then(|| Reshaping::read(fields)).transpose()?,
            outliers: uses(16),
            folded: uses(17),
            lanes: uses(18),
            level_symbols: uses(19),
            jpeg: uses(21).then(|| KeptJpeg::read(fields)).transpose()?,
            lossy_alpha: uses(22),
        })
    }
}

fn read_axes(fields: &mut FieldReader) -> Result<ColourAxes> {
    let mut axes = [[0; 3]; 2];
    for entry in axes.as_flattened_mut() {
        *entry = fields.bits(8)? as i8;
    }
    Ok(ColourAxes(axes))
}
