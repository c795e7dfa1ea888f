//! Still pictures: one key GOP, at a step that is given or searched for.

use std::io::{self, Write};
use std::ops::Deref;
use std::sync::LazyLock;

use super::aim::{Goal, aim};
use super::channels::ChannelEncoders;
use super::content_stats::{ContentStats, rough_pixels};
use super::distortion::Distortion;
use super::fast::{FastEncoder, FrameInput};
use super::policy::{FileContent, LosslessTrial};
use super::preview::{Preview, Reducer, small_copy};
use super::quality::step_for_picture;
use super::rows::{NextRows, read_whole};
use super::{Setup, SourceGop};
use crate::dsp::ssimulacra2::{self, LEAST_SIDE};
use crate::entropy::arithmetic::ByteBudget;
use crate::format::{Coder, Header, write_still};
use crate::{Description, Effort, Encoder, Error, OutputStage, Picture, Remedy, Result, Step, Target, tasks};

impl Encoder {
    /// Compresses a picture, with its metadata and any [`preview`](Self::preview).
    ///
    /// With the transform `auto` and a quality or a step, the file may be lossless where that is smaller, at any effort
    /// above `fast`. [`Decoder::is_lossless`](crate::Decoder::is_lossless) tells.
    pub fn encode(&self, picture: &Picture) -> Result<Vec<u8>> {
        let Some(size) = self.preview_size(&Description::of(picture)) else {
            return self.encode_alone(picture, 0);
        };
        let (small, effort) = (small_copy(picture, size)?, self.settled_effort()?);
        if let Target::Size(bytes) = self.target {
            let preview = Preview::new(small, (0.96 * bytes as f64) as usize, effort, false)?;
            let file = self.encode_alone(picture, preview.bytes())?;
            return preview.added_to(file);
        }
        let file = self.encode_alone(picture, 0)?;
        Preview::new(small, file.len(), effort, self.target == Target::Lossless)?.added_to(file)
    }

    /// Without a preview, for which so many bytes of a size are `reserved`.
    fn encode_alone(&self, picture: &Picture, reserved: usize) -> Result<Vec<u8>> {
        let content_stats = LazyLock::new(|| ContentStats::at(picture));
        let setup = self.setup(
            Description::of(picture),
            FileContent::Still(picture, &|| content_stats.is_screen_content()),
        )?;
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
            Target::Lossless => return write_picture(&setup, picture, Step::MIN, None),
            // The lossless coder of `fast` is quick both ways.
            Target::Quality(_)
                if setup.range.is_coarse && setup.transform.is_auto() && setup.alpha_quality.is_none() =>
            {
                return self.exactly(picture, Effort::Fast, ByteBudget::default());
            }
            Target::Quality(quality) => {
                return self.at_step(
                    &setup,
                    picture,
                    step_for_picture(quality, &setup, picture)?,
                    &content_stats,
                );
            }
            Target::Step(step) => return self.at_step(&setup, picture, step, &content_stats),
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
            let Some(rebuilt) = rebuilt.first() else { return Ok(((file.len() + reserved) as f64, file)) };
            if let Goal::Ssimulacra2(_) = goal {
                return Ok((ssimulacra2::score(picture, rebuilt).unwrap_or(f64::MIN), file));
            }
            let mut distortion = Distortion::default();
            distortion.add(picture, rebuilt);
            Ok((distortion.psnr(), file))
        };
        aim(goal, first, trial).map(|(_, file)| file).or_else(|error| {
            let setup = self.near_lossless(&setup, error, &mut |take| {
                take(picture);
                Ok(())
            })?;
            write_picture(&setup, picture, Step::MIN, None)
        })
    }

    /// The lossy file or, where that may be and is smaller, the lossless one.
    fn at_step(
        &self,
        setup: &Setup,
        picture: &Picture,
        step: Step,
        content_stats: &dyn Deref<Target = ContentStats>,
    ) -> Result<Vec<u8>> {
        let lossy = || write_picture(setup, picture, step, None);
        let (effort, pixels) = (setup.preset.effort, setup.header.geometry().pixels());
        let Some(trial) = LosslessTrial::of(effort, pixels).filter(|_| self.may_be_lossless(setup)) else {
            return lossy();
        };
        let is_drawing =
            content_stats.is_screen_content() && trial.suits_drawing(rough_pixels(picture), pixels);
        if let Some(effort) = trial.for_others.filter(|_| {
            !is_drawing
                && picture.width().min(picture.height()) >= 512
                && !picture.format().layout().is_yuv()
                && content_stats.is_dithered()
        }) {
            // Both coders are slow on it, so a band decides between them.
            let (width, height) = (picture.width(), picture.height());
            let band =
                OutputStage::new().crop(0, height / 2 - height / 16, width, height / 8).apply(picture)?;
            let mut part = setup.clone();
            part.header.description.height = band.height();
            let is_smaller = self.exactly(&band, effort, ByteBudget::default())?.len()
                < write_picture(&part, &band, step, None)?.len();
            return if is_smaller { self.exactly(picture, effort, ByteBudget::default()) } else { lossy() };
        }
        let (budget, mut file, mut exact) = (ByteBudget::open(), Ok(Vec::new()), None);
        // A drawing's lossy search keeps only one core busy, so its trial starts beside it.
        tasks::join(
            &mut || {
                file = lossy();
                budget.set(file.as_ref().map_or(0, Vec::len));
            },
            &mut || exact = is_drawing.then(|| self.exactly(picture, trial.for_drawings, budget.clone())),
        );
        let (file, geometry) = (file?, setup.header.geometry());
        let exact = exact.or_else(|| {
            let effort = trial.for_others.filter(|_| content_stats.may_be_within(file.len(), &geometry))?;
            Some(self.exactly(picture, effort, budget))
        });
        Ok(exact.transpose()?.filter(|exact| exact.len() <= file.len()).unwrap_or(file))
    }

    /// The lossless file. One that is longer than `byte_budget` may be unfinished.
    fn exactly(&self, picture: &Picture, effort: Effort, byte_budget: ByteBudget) -> Result<Vec<u8>> {
        let encoder = self.clone().effort(effort).target(Target::Lossless);
        let setup = encoder.setup(Description::of(picture), FileContent::Unknown)?;
        write_picture(&Setup { byte_budget, ..setup }, picture, Step::MIN, None)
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
        let setup = self.setup(description.clone(), FileContent::Unknown)?;
        if let Some(step) = self.streaming_step(&setup) {
            let setup = setup.at(step);
            let reducer = self.reducer(&setup);
            let read = |top: usize, rows: &mut [u8]| {
                read(top, rows).inspect(|()| reducer.iter().for_each(|reducer| reducer.add(top, rows)))
            };
            let pieces = FastEncoder::new(&setup)?.encode_key(FrameInput::Rows(&read), step)?;
            return write_streamed(output, (&setup.header, step), &pieces, reducer);
        }
        let picture = read_whole(&read, &setup.header.geometry())?;
        output.write_all(&self.encode(&picture.with_metadata(description.metadata.clone()))?)?;
        output.flush()?;
        Ok(output)
    }

    /// The same for rows that can only be read in order. `None` if it would have to hold them all, or if anything fails.
    pub(crate) fn encode_in_order(&self, description: &Description, read: NextRows) -> Option<Vec<u8>> {
        let setup = self.setup(description.clone(), FileContent::Unknown).ok()?;
        let step = self.streaming_step(&setup)?;
        let setup = setup.at(step);
        let (reducer, mut top) = (self.reducer(&setup), 0);
        let read = &mut |rows: &mut [u8]| {
            read(rows)?;
            reducer.iter().for_each(|reducer| reducer.add(top, rows));
            top += rows.len() / (description.width * description.format.channels());
            Some(())
        };
        let pieces = FastEncoder::new(&setup).ok()?.encode_in_order(read, step)?;
        write_streamed(Vec::new(), (&setup.header, step), &pieces, reducer).ok()
    }

    fn reducer(&self, Setup { header, .. }: &Setup) -> Option<Reducer> {
        self.preview_size(&header.description).map(|size| Reducer::new(header.geometry(), size))
    }

    /// The step, if a picture can be coded as its rows come.
    fn streaming_step(&self, setup: &Setup) -> Option<Step> {
        let Header { coder, tools, description, .. } = &setup.header;
        self.fixed_step(setup)
            .filter(|_| *coder == Coder::Fast && !description.format.has_alpha() && !tools.folded)
    }
}

fn write_streamed<W: Write>(
    mut output: W,
    (header, step): (&Header, Step),
    pieces: &[Vec<u8>],
    reducer: Option<Reducer>,
) -> Result<W> {
    let Some(reducer) = reducer else { return write_still(output, header, step, pieces) };
    let file = write_still(Vec::new(), header, step, pieces)?;
    output.write_all(&Preview::new(reducer.finish(), file.len(), Effort::Fast, false)?.added_to(file)?)?;
    output.flush()?;
    Ok(output)
}

fn write_picture(
    setup: &Setup,
    picture: &Picture,
    step: Step,
    rebuilt: Option<&mut Vec<Picture>>,
) -> Result<Vec<u8>> {
    let mut coders = ChannelEncoders::new(&setup.at(step), Vec::new())?;
    coders.write(SourceGop::still(&coders.prepared(picture), step), rebuilt)?;
    coders.container.finish()
}
