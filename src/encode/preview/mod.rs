//! The preview: a small copy of a large picture, as a file of its own at the start of the picture's.

mod reducer;

pub(super) use self::reducer::Reducer;
use super::aim::Goal;
use crate::format::add_preview;
use crate::{Description, Effort, Encoder, OutputStage, Picture, Result, Step, Target, Tune};

/// A smaller picture, such as one of 1920 x 1080, is quick enough to fetch and to decode.
const LEAST_PIXELS: usize = 1 << 21;

/// The longer side is an eighth of the picture's, but within these. No thumbnail of a desktop is smaller or larger.
const SIDES: [usize; 2] = [256, 1024];

/// With its chunk, it stays under a fiftieth of the file.
const SHARE: f64 = 0.0195;

/// The steps that are worth having: the finest beside a lossy picture and beside a lossless one, whose owner counts every
/// byte; and the coarsest.
const FINEST_STEPS: [f64; 2] = [16.0, 28.0];
const COARSEST_STEP: f64 = 80.0;

/// The most bytes of its chunk beside the body.
const CHUNK_FRAMING: usize = 8;

const MOST_TRIALS: usize = 5;
const ALPHA_QUALITY: u8 = 50;

/// The size of the small copy of such a picture, if it is to have one.
pub(super) fn small_size(
    &Description { width, height, format, frame_rate, .. }: &Description,
) -> Option<[usize; 2]> {
    let longer = width.max(height);
    let side = longer.div_ceil(8).clamp(SIDES[0], SIDES[1]);
    let size = [width, height].map(|own| (own * side + longer / 2) / longer);
    let is_large = width * height >= LEAST_PIXELS && size[0].min(size[1]) >= 8;
    (is_large && frame_rate.is_none() && !format.layout().is_yuv()).then_some(size)
}

pub(super) fn small_copy(picture: &Picture, size: [usize; 2]) -> Result<Picture> {
    let format = picture.format();
    if format.depth() > 8 || format.has_alpha() {
        return Ok(OutputStage::new().resize(size).apply(picture)?.into_owned());
    }
    Ok(Reducer::of(picture, size))
}

/// A small copy, compressed for a file of some size. It is empty if it would be too poor for a thumbnail.
pub(super) struct Preview(Option<Vec<u8>>);

impl Preview {
    /// For a file of so many bytes without it, which was made at this effort.
    pub fn new(small: Picture, bytes: usize, effort: Effort, is_lossless: bool) -> Result<Self> {
        encode(small, bytes, effort, is_lossless).map(Self)
    }

    /// The most that it adds to a file.
    pub fn bytes(&self) -> usize {
        self.0.as_ref().map_or(0, |preview| preview.len() + CHUNK_FRAMING)
    }

    pub fn added_to(self, mut file: Vec<u8>) -> Result<Vec<u8>> {
        self.0.map_or(Ok(()), |preview| add_preview(&mut file, &preview)).map(|()| file)
    }
}

fn encode(small: Picture, bytes: usize, effort: Effort, is_lossless: bool) -> Result<Option<Vec<u8>>> {
    let (budget, small) = (SHARE * bytes as f64, small.with_metadata(Default::default()));
    let effort = match effort {
        Effort::Normal | Effort::Best if !is_lossless => Effort::Normal,
        Effort::Fast => Effort::Fast,
        _ => Effort::Quick,
    };
    let encoder =
        Encoder::new().effort(effort).tune(Tune::Perceptual).alpha_quality(ALPHA_QUALITY).always_lossy();
    let within = |small: &Picture| -> Result<_> {
        let samples = (small.geometry().pixels() * small.geometry().planes()) as f64;
        let limited = |step: f64| step.clamp(FINEST_STEPS[usize::from(is_lossless)], COARSEST_STEP);
        let (mut step, mut fitting) = (limited(Goal::Bytes(budget).guess(samples).get()), None);
        for _ in 0..MOST_TRIALS {
            let file = encoder.clone().target(Target::Step(Step::nearest(step))).encode(small)?;
            let share = file.len() as f64 / budget;
            let next = limited(step * libm::pow(share / 0.93, 1.1));
            fitting = (share <= 1.0).then_some(file).or(fitting);
            if next == step || (fitting.is_some() && share > 0.8) {
                break;
            }
            step = next;
        }
        Ok(fitting)
    };
    match within(&small)? {
        None if small.width().max(small.height()) > SIDES[0] => {
            within(&*OutputStage::new().fit(SIDES[0], SIDES[0]).apply(&small)?)
        }
        file => Ok(file),
    }
}
