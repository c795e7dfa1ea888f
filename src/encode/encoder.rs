//! The public encoder: its settings, their defaults, and which go together.

use super::Setup;
use super::policy::{self, FileContent, Preset};
use super::preview::small_size;
use super::quality::step_for_quality;
use super::range::SampleRange;
use super::vision::Vision;
use crate::entropy::arithmetic::ByteBudget;
use crate::format::{Coder, Header, Matrices, Toolset};
use crate::matrix::Transform;
use crate::{
    BlockSize, Chroma, Description, Effort, Error, Layout, Overhead, PixelFormat, Quant, Remedy, Result,
    Rounding, Sound, SoundTrack, Step, Target, Tune,
};

/// The effort where nothing rules it out.
const DEFAULT_EFFORT: Effort = Effort::Normal;

/// The block sizes of the efforts above `fast`, for messages.
const SIDES: &str = "4, 8, 16, 32 or 64";

/// Compresses pictures and video. The same settings and samples give the same bytes on every
/// machine and with any number of threads; work runs in the current rayon pool.
///
/// ```
/// use orthocodec::{Effort, Encoder, Picture, PixelFormat, Samples, Target};
///
/// let ramp = (0..64 * 64).map(|index| (index % 64 * 4) as u8).collect();
/// let picture = Picture::new(64, 64, PixelFormat::GREY8, Samples::U8(ramp))?;
/// let encoder = Encoder::new().transform("dtt".parse()?).effort(Effort::Fast).target(Target::Psnr(45.0));
/// assert!(encoder.encode(&picture)?.len() < 400);
/// # Ok::<(), orthocodec::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Encoder {
    transform: Transform,
    block: Option<BlockSize>,
    effort: Option<Effort>,
    pub(super) target: Target,
    quant: Quant,
    rounding: Option<Rounding>,
    chroma: Chroma,
    tune: Option<Tune>,
    pub(super) keyint: usize,
    low_delay: bool,
    alpha_quality: Option<u8>,
    preview: bool,
    pub(super) sound: Option<Sound>,
    /// Whether the transform is used even where a lossless file would be smaller.
    always_lossy: bool,
}

impl Default for Encoder {
    fn default() -> Self {
        let (transform, target, quant, chroma, tune) = Default::default();
        Self {
            transform,
            block: None,
            effort: None,
            target,
            quant,
            rounding: None,
            chroma,
            tune,
            keyint: 250,
            low_delay: false,
            alpha_quality: None,
            preview: true,
            sound: None,
            always_lossy: false,
        }
    }
}

impl Encoder {
    /// An encoder with every default.
    pub fn new() -> Self {
        Self::default()
    }

    /// The matrix for every block, or the set to choose from. The default is `auto`.
    #[must_use]
    pub fn transform(self, transform: Transform) -> Self {
        Self { transform, ..self }
    }

    /// The default is `auto` for the transform `auto`, a custom matrix's own size, and otherwise 8.
    /// At effort `fast`, `auto` means 8.
    #[must_use]
    pub fn block(self, block: BlockSize) -> Self {
        Self { block: Some(block), ..self }
    }

    /// The default is `Normal`, or `Fast` for a block size or a [`rounding`](Self::rounding) that only it has.
    #[must_use]
    pub fn effort(self, effort: Effort) -> Self {
        Self { effort: Some(effort), ..self }
    }

    /// How much may be lost. [`Target::Lossless`] leaves a part only for the effort and key frames.
    #[must_use]
    pub fn target(self, target: Target) -> Self {
        Self { target, ..self }
    }

    /// The weights on the step. The default is flat, which leaves them to the tuning.
    #[must_use]
    pub fn quant(self, quant: Quant) -> Self {
        Self { quant, ..self }
    }

    /// A plain quantiser, for effort `fast`. The default has dead zones that were fitted to photographs and video.
    #[must_use]
    pub fn rounding(self, rounding: Rounding) -> Self {
        Self { rounding: Some(rounding), ..self }
    }

    /// The resolution of an RGB picture's colour. The default is full.
    #[must_use]
    pub fn chroma(self, chroma: Chroma) -> Self {
        Self { chroma, ..self }
    }

    /// The measure to spend bits on. The default is `Psnr` for a step or a PSNR as the target, and
    /// otherwise `Perceptual`.
    #[must_use]
    pub fn tune(self, tune: Tune) -> Self {
        Self { tune: Some(tune), ..self }
    }

    /// The most frames from one place in a video where decoding can start to the next. The default is 250.
    #[must_use]
    pub fn keyint(self, keyint: usize) -> Self {
        Self { keyint, ..self }
    }

    /// Whether each frame of a video is coded and written as it arrives, for live use. That makes files larger.
    /// The default is to wait for up to 47 more frames.
    #[must_use]
    pub fn low_delay(self, low_delay: bool) -> Self {
        Self { low_delay, ..self }
    }

    /// Codes alpha with loss too, at a quality from 1 to 100. What is wholly clear or opaque stays so, and nothing else becomes
    /// so. By default, and in a lossless file, alpha is exact.
    #[must_use]
    pub fn alpha_quality(self, quality: u8) -> Self {
        Self { alpha_quality: Some(quality), ..self }
    }

    /// Whether a picture of more than 2.1 megapixels starts with a small copy of itself, for under 2% of its bytes. By default it
    /// does, unless the target is a step, or so few bytes would not make a fair thumbnail.
    #[must_use]
    pub fn preview(self, preview: bool) -> Self {
        Self { preview, ..self }
    }

    /// Puts sound between a video's frames. A size counts it, and a bitrate does not. Without this, a file is silent, whatever
    /// its description says.
    #[must_use]
    pub fn sound(self, sound: Sound) -> Self {
        Self { sound: Some(sound), ..self }
    }

    /// For measuring the transform, which a lossless file or a preview says nothing of.
    pub(crate) fn always_lossy(self) -> Self {
        Self { always_lossy: true, preview: false, ..self }
    }

    /// The size of the preview of such a picture, if it is to have one.
    pub(super) fn preview_size(&self, description: &Description) -> Option<[usize; 2]> {
        small_size(description).filter(|_| self.preview && !matches!(self.target, Target::Step(_)))
    }

    /// Whether a lossless file may stand in for a larger lossy one.
    pub(super) fn may_be_lossless(&self, setup: &Setup) -> bool {
        !self.always_lossy && setup.transform.is_auto()
    }

    /// Checks that the settings go together, as encoding would, without needing a picture.
    pub fn validate(&self) -> Result<()> {
        self.setup(Description::new(1, 1, PixelFormat::RGB8), FileContent::Unknown).map(drop)
    }

    /// What a file of this description would spend on its matrices and its metadata, each to within a byte or two.
    pub fn overhead(&self, description: &Description) -> Result<Overhead> {
        Ok(self.setup(description.clone(), FileContent::Unknown)?.header.overhead(None))
    }

    /// The step, if the target settles it without a search.
    pub(super) fn fixed_step(&self, setup: &Setup) -> Option<Step> {
        match self.target {
            Target::Quality(quality) => Some(step_for_quality(quality, setup)),
            Target::Step(step) => Some(step),
            Target::Lossless => Some(Step::MIN),
            Target::Psnr(_) | Target::Ssimulacra2(_) | Target::Size(_) | Target::Bitrate(_) => None,
        }
    }

    /// Settles the defaults and checks the settings.
    pub(crate) fn setup(&self, mut description: Description, content: FileContent) -> Result<Setup> {
        let sound = self.sound.as_ref().filter(|_| description.frame_rate.is_some());
        SoundTrack::store(sound.map_or(&[], |sound| &sound.tracks), &mut description.metadata);
        self.check_numbers()?;
        Header::check(&description)?;
        let is_numeric = matches!(self.target, Target::Step(_) | Target::Psnr(_));
        // Where the pieces of a folded frame meet, the perceptual model would see texture that hides errors.
        let may_fold = self.transform.is_auto() && self.tune.is_none_or(|tune| tune == Tune::Psnr);
        let folds = may_fold && policy::is_thin(&description);
        let tune = self.tune.unwrap_or(if is_numeric || folds { Tune::Psnr } else { Tune::Perceptual });
        let (transform, is_lossless) = (self.transform.clone(), self.target == Target::Lossless);
        let (effort, block) = match is_lossless {
            true => (self.lossless_effort(), BlockSize::AUTO),
            false => self.effort_and_block()?,
        };
        let mut preset = Preset {
            effort,
            tune,
            vision: (tune == Tune::Perceptual && !is_lossless).then(|| Vision::new(effort, &description)),
            is_lossless,
            is_auto: transform.is_auto(),
            has_secondary: transform.has_secondary(),
            low_delay: self.low_delay,
            folds,
        };
        // A step is a number of the samples' own units.
        let is_literal = is_lossless || matches!(self.target, Target::Step(_));
        let range =
            if is_literal { SampleRange::WHOLE } else { SampleRange::of(&preset, &description, content) };
        preset.vision = preset.vision.map(|vision| vision.for_signal(&description, &range));
        let tools = policy::tools(&preset, &description, content, &range);
        if is_lossless {
            let header = Header { tools, ..Header::lossless(description) };
            return Ok(Setup {
                header,
                transform,
                preset,
                range,
                rounding: None,
                alpha_quality: None,
                byte_budget: ByteBudget::default(),
            });
        }
        let alpha_quality = self.alpha_quality.filter(|_| description.format.has_alpha());
        let matrices = Matrices::new(&transform, block, tools.auto_set())?;
        let header = Header {
            tools: Toolset {
                compact_matrices: matrices.wants_compact(),
                lossy_alpha: alpha_quality.is_some(),
                ..tools
            },
            coder: if effort == Effort::Fast { Coder::Fast } else { Coder::Adaptive },
            halved: self.chroma == Chroma::Half && description.format.layout() == Layout::Rgb,
            description,
            block,
            matrices,
            quant: self.quant.clone(),
        };
        let needs_adaptive = if header.matrices.most_members() > 1 {
            Some("a set of matrices")
        } else if transform.has_secondary() && !transform.is_auto() {
            Some("a secondary transform")
        } else {
            (tune == Tune::Ssim).then_some("the tuning ssim")
        };
        if let (Some(what), Effort::Fast) = (needs_adaptive, effort) {
            return Err(Error::parameter(format!(
                "{what} needs an effort above fast, with blocks of {SIDES}"
            ))
            .with_remedy(Remedy::HigherEffort));
        }
        Ok(Setup {
            header,
            transform,
            preset,
            range,
            rounding: self.rounding,
            alpha_quality,
            byte_budget: ByteBudget::default(),
        })
    }

    pub(super) fn settled_effort(&self) -> Result<Effort> {
        if self.target == Target::Lossless {
            Ok(self.lossless_effort())
        } else {
            Ok(self.effort_and_block()?.0)
        }
    }

    pub(super) fn lossless_effort(&self) -> Effort {
        self.effort.unwrap_or(DEFAULT_EFFORT)
    }

    fn effort_and_block(&self) -> Result<(Effort, BlockSize)> {
        let eight = BlockSize::new(8)?;
        let own = self
            .transform
            .own_size()
            .map(BlockSize::new)
            .transpose()
            .map_err(|error| error.about(&self.transform))?;
        let block = match self.block {
            None if !self.transform.spans_sizes() => own.unwrap_or(eight),
            None | Some(BlockSize::AUTO) => own.unwrap_or(BlockSize::AUTO),
            Some(block) => block,
        };
        let needs_fast = !block.suits_adaptive() || self.rounding.is_some();
        match self.effort.unwrap_or(if needs_fast { Effort::Fast } else { DEFAULT_EFFORT }) {
            Effort::Fast => Ok((Effort::Fast, if block == BlockSize::AUTO { eight } else { block })),
            effort if self.rounding.is_some() => {
                Err(Error::parameter(format!("effort {effort} chooses its levels, and takes no rounding"))
                    .with_remedy(Remedy::FastEffort))
            }
            effort if block.suits_adaptive() => Ok((effort, block)),
            effort => Err(Error::parameter(format!("effort {effort} codes blocks of {SIDES}, not {block}"))
                .with_remedy(Remedy::FastEffort)),
        }
    }

    fn check_numbers(&self) -> Result<()> {
        Err(Error::parameter(match self.target {
            Target::Quality(quality @ (0 | 101..)) => {
                format!("the quality must be from 1 to 100, not {quality}")
            }
            Target::Psnr(db) if !(db > 0.0 && db.is_finite()) => {
                format!("the PSNR must be positive, not {db}")
            }
            Target::Ssimulacra2(score) if !(score > 0.0 && score <= 100.0) => {
                format!("the SSIMULACRA 2 score must be above 0 and at most 100, not {score}")
            }
            Target::Size(0) => "the size must be positive".to_owned(),
            Target::Bitrate(0) => "the bitrate must be positive".to_owned(),
            _ if let Some(quality @ (0 | 101..)) = self.alpha_quality => {
                format!("the quality of alpha must be from 1 to 100, not {quality}")
            }
            _ if self.keyint == 0 => "the distance between key frames must be positive".to_owned(),
            _ => return Ok(()),
        }))
    }
}
