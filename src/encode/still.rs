//! Still pictures: one key run, at a step that is given or searched for.

use std::io::{self, Write};

use super::Setup;
use super::aim::{Goal, aim};
use super::channels::ChannelEncoders;
use super::distortion::Distortion;
use super::fast::{FastEncoder, Source};
use super::quality::{evened, step_for_quality};
use super::range;
use super::rows::read_whole;
use crate::dsp::ssimulacra2::{self, LEAST_SIDE};
use crate::format::{Coder, ContainerWriter, Run};
use crate::{Description, Effort, Encoder, Error, Picture, Remedy, Result, Step, Target};

impl Encoder {
    /// Compresses a picture, with its metadata. Alpha is always kept exactly.
    pub fn encode(&self, picture: &Picture) -> Result<Vec<u8>> {
        let setup = self.setup(Description::of(picture))?;
        let goal = match self.target {
            Target::Psnr(db) => Goal::Psnr(db),
            Target::Ssimulacra2(_)
                if picture.format().layout().is_yuv()
                    || picture.width().min(picture.height()) < LEAST_SIDE =>
            {
                let cause = format!(
                    "SSIMULACRA 2 scores only grey and RGB pictures of at least {LEAST_SIDE} x {LEAST_SIDE}"
                );
                return Err(Error::format(cause));
            }
            Target::Ssimulacra2(score) => Goal::Ssimulacra2(score),
            Target::Size(bytes) => Goal::Bytes(bytes as f64),
            Target::Bitrate(_) => {
                return Err(Error::parameter("a bitrate is for video, not for a picture")
                    .with_remedy(Remedy::SizeOrQuality));
            }
            Target::Quality(_) if let unused @ 1.. = range::unused_bits(picture) => {
                if unused > range::MOST_UNUSED && setup.transform.is_auto() {
                    return self.clone().target(Target::Lossless).encode(picture);
                }
                let step = range::narrowed(self.fixed_step(&setup).unwrap_or(Step::MIN), unused);
                return write_picture(&setup, picture, step, None);
            }
            Target::Quality(quality) if setup.vision.is_some() && setup.effort != Effort::Fast => {
                let step = evened(step_for_quality(quality, &setup), picture, &setup.header)?;
                return write_picture(&setup, picture, step, None);
            }
            _ => return write_picture(&setup, picture, self.fixed_step(&setup).unwrap_or(Step::MIN), None),
        };
        let geometry = setup.header.geometry();
        let first = goal.guess((geometry.pixels() * geometry.planes()) as f64);
        let trial = |step| {
            let mut rebuilt = Vec::new();
            let file = write_picture(
                &setup,
                picture,
                step,
                (!matches!(goal, Goal::Bytes(_))).then_some(&mut rebuilt),
            )?;
            let Some(rebuilt) = rebuilt.first() else { return Ok((file.len() as f64, file)) };
            if let Goal::Ssimulacra2(_) = goal {
                return Ok((ssimulacra2::score(picture, rebuilt).unwrap_or(f64::MIN), file));
            }
            let mut distortion = Distortion::default();
            distortion.add(picture, rebuilt);
            Ok((distortion.psnr(), file))
        };
        aim(goal, first, trial).map(|(_, file)| file)
    }

    /// As [`encode`](Self::encode), for an 8-bit grey or RGB picture that is not in memory.
    /// It gives back the flushed output.
    ///
    /// `read` fills its buffer with whole rows, from the row of the given number on, and is called
    /// from any thread in any order. At effort `fast`, with a quality or a step and without alpha,
    /// this is quicker than loading the picture, and never holds it all.
    ///
    /// ```
    /// # use orthocodec::{Description, Effort, Encoder, PixelFormat};
    /// let ramp = |top: usize, rows: &mut [u8]| {
    ///     rows.chunks_mut(300).zip(top..).for_each(|(row, y)| row.fill(y as u8));
    ///     Ok(())
    /// };
    /// let description = Description::new(300, 200, PixelFormat::GREY8);
    /// let file = Encoder::new().effort(Effort::Fast).encode_rows(&description, ramp, Vec::new())?;
    /// assert_eq!(orthocodec::decode(&file)?.height(), 200);
    /// # Ok::<(), orthocodec::Error>(())
    /// ```
    pub fn encode_rows<W: Write>(
        &self,
        description: &Description,
        read: impl Fn(usize, &mut [u8]) -> io::Result<()> + Sync,
        mut output: W,
    ) -> Result<W> {
        let format = description.format;
        if format.depth() != 8 || format.layout().is_yuv() || description.frame_rate.is_some() {
            return Err(Error::parameter("only a still 8-bit grey or RGB picture can be read as rows"));
        }
        let setup = self.setup(description.clone())?;
        let streams = setup.header.coder == Coder::Fast && !format.has_alpha();
        let Some(step) = self.fixed_step(&setup).filter(|_| streams) else {
            let picture = read_whole(&read, &setup.header.geometry())?;
            output.write_all(&self.encode(&picture.with_metadata(description.metadata.clone()))?)?;
            output.flush()?;
            return Ok(output);
        };
        let setup = setup.at(step);
        let pieces = FastEncoder::new(&setup)?.encode_key(Source::Rows(&read), step)?;
        let mut container = ContainerWriter::new(output, &setup.header)?;
        container.write_continued(&Run { key: true, frames: 1, step, payload: &[] }, None, &pieces)?;
        container.finish()
    }
}

fn write_picture(
    setup: &Setup,
    picture: &Picture,
    step: Step,
    rebuilt: Option<&mut Vec<Picture>>,
) -> Result<Vec<u8>> {
    let mut coders = ChannelEncoders::new(&setup.at(step), Vec::new())?;
    coders.write(std::slice::from_ref(picture), true, step, rebuilt)?;
    coders.container.finish()
}
