//! The file that is decoded, and the frames that were asked of it.

use std::fs::File;
use std::io::Seek;
use std::ops::Range;
use std::path::Path;

use orthocodec::{Decoder, Description, Frame, Limits, Picture, media};

use super::Arguments;
use crate::cleaning::Cleaning;
use crate::failure::{About, Failure, Outcome};
use crate::framing::Framing;
use crate::input::Input;
use crate::messages;

/// A compressed file, wound forward to `--start` or `--from`.
pub struct CompressedFile {
    pub name: String,
    pub decoder: Decoder<Input>,
    /// What comes out of it.
    pub description: Description,
    pub start: u64,
    /// The number of the frame to stop before, and whether the user counts on getting there.
    end: Option<(u64, bool)>,
    framing: Framing,
    cleaning: Cleaning,
    limits: Limits,
    /// A second handle that shares the decoder's position, and the file's length.
    gauge: Option<(File, u64)>,
}

impl CompressedFile {
    pub fn open(path: &Path, arguments: &Arguments) -> Outcome<Self> {
        let input = Input::open(path)?;
        let name = input.to_string();
        let gauge = input.file().try_clone().ok().zip(input.length());
        let mut decoder = Decoder::with_limits(input, &arguments.limit.limits()).about(&name)?;
        decoder.salvage(arguments.salvage);
        decoder.preview(arguments.preview);
        let span = arguments.span.frames(decoder.description()).about(&name)?;
        let start = arguments.start.unwrap_or(span.start);
        let counted = arguments.frames.map(|frames| (start.saturating_add(frames.get()), true));
        let end = counted.or(arguments.span.has_end().then_some((span.end, false)));
        if end.is_some_and(|(end, _)| end <= start) {
            return Err(Failure::misuse("no frame starts between --start and --to"));
        }
        if start > 0 {
            decoder.skip_to(start).map_err(Failure::failed).about(&name)?;
        }
        Ok(Self {
            name,
            description: decoder.description().clone(),
            framing: arguments.framing,
            decoder,
            start,
            end,
            cleaning: arguments.cleaning,
            limits: arguments.limit.limits(),
            gauge,
        })
    }

    pub fn is_video(&self) -> bool {
        self.decoder.description().frame_rate.is_some()
    }

    /// Settles what comes out: grey or RGB, or a video's frames in their own layout.
    pub fn set_output(&mut self, is_for_pictures: bool) -> Outcome {
        if self.framing.changes_nothing() || self.decoder.lacks_jpeg_picture() {
            return Ok(());
        }
        let stage = if is_for_pictures { self.framing.stage().rgb() } else { self.framing.stage() };
        self.description = media::reframed(self.decoder.description(), stage).about(&self.name)?;
        self.decoder.set_output(stage).about(&self.name)
    }

    pub fn next_frame(&mut self) -> Outcome<Option<Frame>> {
        let frame = self.decoder.read_frame().about(&self.name)?;
        Ok(frame.map(|mut frame| {
            frame.picture =
                frame.picture.with_metadata(self.cleaning.metadata(self.description.metadata.clone()));
            frame
        }))
    }

    /// A still picture, or the frame at `--start`.
    pub fn next_picture(&mut self) -> Outcome<Picture> {
        let picture = if self.decoder.lacks_jpeg_picture() {
            let file = self.decoder.read_jpeg().about(&self.name)?;
            let way_out = |cause| {
                Failure::failed(format!(
                    "{}: the JPEG file in it has no picture: {cause}; decode to jpg for its bytes",
                    self.name
                ))
            };
            let picture = media::read_with_programs(&file[..], &self.limits).map_err(way_out)?.picture;
            media::reframe(picture, self.framing.stage()).about(&self.name)?
        } else {
            let picture =
                self.decoder.read_frame().about(&self.name)?.ok_or_else(|| self.nothing_there())?.picture;
            let (mut stored, size) =
                (self.decoder.description().clone(), (picture.width(), picture.height()));
            stored.metadata = picture.metadata().clone();
            picture.with_metadata(media::resized_metadata(&stored, size))
        };
        self.cleaning.picture(picture, &self.name)
    }

    /// About how many frames there are from `--start` on, by the share of the file that `done` took.
    fn expected_frames(&self, done: u64) -> Option<u64> {
        let (file, length) = self.gauge.as_ref()?;
        let share = (&mut &*file).stream_position().ok()? as f64 / *length as f64;
        Some((((self.start + done) as f64 / share) as u64).saturating_sub(self.start))
    }

    /// Gives `write` each frame that was asked for, with its sound. Returns their count.
    /// Each GOP is written while the next is decoded.
    pub fn each_frame(&mut self, mut write: impl FnMut(Frame) -> Outcome) -> Outcome<u64> {
        let wanted = self.end.map(|(end, _)| end - self.start);
        let [from, to] = [self.start, self.end.map_or(u64::MAX, |(end, _)| end)]
            .map(|frame| self.description.time_of(frame));
        let mut write = |mut frame: Frame| {
            frame.sound.retain(|packet| packet.is_within(from, to));
            write(frame)
        };
        let bar = messages::progress(wanted.or(self.expected_frames(1)), "frames");
        let mut left = wanted.unwrap_or(u64::MAX);
        let mut gop = self.next_gop(&mut left)?;
        while !gop.is_empty() {
            if let Some(frames) =
                self.expected_frames(bar.position() + gop.len() as u64).filter(|_| wanted.is_none())
            {
                bar.set_length(frames);
            }
            let mut next = Ok(Vec::new());
            rayon::in_place_scope(|scope| {
                scope.spawn(|_| next = self.next_gop(&mut left));
                gop.into_iter().try_for_each(|frame| write(frame).inspect(|()| bar.inc(1)))
            })?;
            gop = next?;
        }
        let frames = bar.position();
        if frames == 0 && (self.start > 0 || !self.decoder.lost().is_empty()) {
            return Err(self.nothing_there());
        }
        if self.end.is_some_and(|(end, is_counted)| is_counted && frames < end - self.start) {
            messages::warning(format_args!(
                "{}: it ends after {}",
                self.name,
                messages::count(frames, "frame")
            ));
        }
        Ok(frames)
    }

    /// The frames that are decoded together, up to as many as are `left`.
    fn next_gop(&mut self, left: &mut u64) -> Outcome<Vec<Frame>> {
        let mut gop = Vec::new();
        while *left > 0
            && (gop.is_empty() || self.decoder.frames_ready() > 0)
            && let Some(frame) = self.next_frame()?
        {
            gop.push(frame);
            *left -= 1;
        }
        Ok(gop)
    }

    pub fn warn_of_lost_frames(&self) {
        if !self.is_video() && !self.decoder.lost().is_empty() {
            return messages::warning(format_args!(
                "{}: it is damaged or cut short; this is only its preview, enlarged",
                self.name
            ));
        }
        for lost in self.decoder.lost() {
            messages::warning(format_args!("{}: {} lost", self.name, describe(lost)));
        }
    }

    pub fn nothing_there(&self) -> Failure {
        let cause = match self.decoder.lost() {
            [] => format!("it ends before frame {}, counted from 0", self.start),
            _ => "no frame could be recovered".to_owned(),
        };
        Failure::failed(format!("{}: {cause}", self.name))
    }
}

fn describe(frames: &Range<u64>) -> String {
    match frames.end {
        u64::MAX => format!("everything from frame {} on is", frames.start),
        end if end == frames.start + 1 => format!("frame {} is", frames.start),
        end => format!("frames {} to {} are", frames.start, end - 1),
    }
}
