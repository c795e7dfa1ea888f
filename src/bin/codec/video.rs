//! A video to read frame by frame: Y4M, raw frames, numbered pictures, an animation, a compressed file, or a movie that ffmpeg expands.

use std::fs::File;
use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};

use orthocodec::media::{self, Animation, Content, Movie, RawFormat, RawReader, VideoFormat, Y4mReader};
use orthocodec::{Decoder, Description, Limits, OutputStage, Picture, Sound};

use crate::failure::{About, Failure, Outcome};
use crate::input::{self, Input};
use crate::numbered::Pattern;
use crate::{folders, messages};

/// The flags for video that does not describe itself.
#[derive(clap::Args, Clone, Copy, Default)]
pub struct Headless {
    /// Read raw frames of this size and of ffmpeg's pixel format, such as 1920x1080:yuv420p10le
    #[arg(long, value_name = "WxH:PIXFMT", help_heading = "Video without a header")]
    raw: Option<RawFormat>,

    /// The rate of raw frames, or of numbered pictures such as frame%03d.png [default: 25]
    #[arg(long, value_name = "N[/D]", value_parser = frame_rate, help_heading = "Video without a header")]
    frame_rate: Option<(u32, u32)>,
}

/// How to read an input that is not a picture.
#[derive(Clone)]
pub enum Kind {
    Y4m,
    Compressed,
    Animation(Box<Animation>),
    Movie,
    Raw(RawFormat, (u32, u32)),
    Numbered(Vec<PathBuf>, (u32, u32)),
}

/// What becomes of a video's sound.
#[derive(Clone, Copy, PartialEq)]
pub enum Audio {
    Kept,
    Ignored,
}

impl Headless {
    /// Opens a picture or a video.
    pub fn open(self, path: &Path) -> Outcome<Input> {
        let rate = self.frame_rate.unwrap_or((25, 1));
        if let Some(pattern) = Pattern::of(path) {
            let paths = numbered_paths(&pattern, path)?;
            return Ok(Input::open(&paths[0])?.into_video(path, Kind::Numbered(paths, rate)));
        }
        let input = Input::open(path)?;
        // Raw samples can start like anything.
        let kind = match (input.content(), self.raw) {
            (Content::Y4m, _) => Kind::Y4m,
            (Content::Compressed, _) => {
                let (input, is_video) = input.holds_video();
                return Ok(if is_video { input.into_video(path, Kind::Compressed) } else { input });
            }
            (Content::Movie | Content::Unknown, _) if folders::is_named_like_a_movie(path) => Kind::Movie,
            (_, Some(format)) => Kind::Raw(format, rate),
            _ if folders::is_named_like_raw_video(path) => {
                let way =
                    "raw video does not say its size or layout; give them, as in --raw 1920x1080:yuv420p";
                return Err(Failure::failed(way)).about(&input);
            }
            (Content::Movie, _) => Kind::Movie,
            (Content::Unknown, _) if input.regular_path().is_some_and(is_rare_movie) => Kind::Movie,
            _ => return Ok(input),
        };
        Ok(input.into_video(path, kind))
    }
}

/// Whether ffmpeg finds video in a file that neither its first bytes nor its name give away.
fn is_rare_movie(path: &Path) -> bool {
    Movie::survey(path, &Limits::default(), |_| false).is_ok()
}

fn numbered_paths(pattern: &Pattern, name: &Path) -> Outcome<Vec<PathBuf>> {
    let numbers = pattern.numbers().about(name.display())?;
    if numbers.is_empty() {
        return Err(Failure::failed("no file has this name, with or without a number in it"))
            .about(name.display());
    }
    if let Some(pair) = numbers.windows(2).find(|pair| pair[1] != pair[0] + 1) {
        let missing = pattern.path(pair[0] + 1);
        messages::warning(format_args!(
            "{} is missing; the pictures that are there follow each other",
            missing.display()
        ));
    }
    Ok(numbers.into_iter().map(|number| pattern.path(number)).inspect(|path| input::protect(path)).collect())
}

fn frame_rate(text: &str) -> Result<(u32, u32), &'static str> {
    let rate = || match (text.split_once(['/', ':']), text.split_once('.')) {
        (Some((frames, seconds)), _) => Some((frames.parse().ok()?, seconds.parse().ok()?)),
        (_, Some((whole, part))) => {
            Some((format!("{whole}{part}").parse().ok()?, 10_u32.checked_pow(part.len() as u32)?))
        }
        _ => Some((text.parse().ok()?, 1)),
    };
    rate()
        .filter(|&(frames, seconds)| frames > 0 && seconds > 0)
        .ok_or("give a rate such as 25, 12.5 or 30000/1001")
}

/// Errors from frames name the frame, but not the file.
pub type Frames = Box<dyn Iterator<Item = orthocodec::Result<Picture>> + Send>;

type Again = Box<dyn Fn() -> orthocodec::Result<Frames>>;

/// An open video.
pub struct Video {
    pub description: Description,
    pub frames: Frames,
    /// About how many frames there are, for a progress bar.
    pub expected_frames: Option<u64>,
    /// The ways in which the frames' samples differ from the file's.
    pub changes: Vec<String>,
    pub dropped_metadata: Vec<String>,
    /// Gives the frames from the first again, unless they come from a pipe.
    pub again: Option<Again>,
    pub sound: Option<Sound>,
}

impl Video {
    /// Of a movie, only the first `most` frames are looked at.
    pub fn open(input: Input, kind: Kind, limits: &Limits, (most, audio): (u64, Audio)) -> Outcome<Self> {
        match kind {
            Kind::Movie => Self::movie(&input, limits, (most, audio)),
            Kind::Animation(animation) => Ok(Self::animation(*animation)),
            Kind::Numbered(paths, rate) => Self::numbered(input, paths, rate, *limits),
            Kind::Compressed => Self::compressed(input, *limits, audio),
            Kind::Y4m => Self::stream(input, None, *limits),
            Kind::Raw(format, rate) => {
                let video = Self::stream(input, Some(format), *limits)?;
                Ok(Self { description: video.description.with_frame_rate(rate.0, rate.1), ..video })
            }
        }
    }

    /// The video as Y4M would hold it.
    pub fn into_yuv(mut self) -> Outcome<Self> {
        let description = VideoFormat::Y4m.nearest(&self.description)?;
        if description.format == self.description.format {
            return Ok(self);
        }
        self.changes.push(format!("its {} is converted to {}", self.description.format, description.format));
        let frames = Box::new(self.frames.map(|frame| Ok(VideoFormat::Y4m.convert(&frame?)?.into_owned())));
        Ok(Self { description, frames, again: None, ..self })
    }

    /// The video with each frame through a stage.
    pub fn reframed(self, stage: OutputStage) -> Outcome<Self> {
        let (description, metadata) =
            (media::reframed(&self.description, stage)?, self.description.metadata.clone());
        Ok(Self { description, ..self }.through(move |frames| {
            let metadata = metadata.clone();
            Box::new(frames.map(move |frame| media::reframe(frame?.with_metadata(metadata.clone()), stage)))
        }))
    }

    /// Some of its frames, and their sound.
    pub fn clipped(self, frames: Range<u64>) -> Self {
        let [from, to] = [frames.start, frames.end].map(|frame| self.description.time_of(frame));
        let expected_frames =
            self.expected_frames.map(|all| all.min(frames.end).saturating_sub(frames.start));
        let (description, sound) =
            (media::clipped(self.description, frames.clone()), self.sound.map(|sound| sound.cut(from, to)));
        Self { description, sound, expected_frames, ..self }.through(move |all| {
            let (start, count) = (frames.start, usize::try_from(frames.end).unwrap_or(usize::MAX));
            Box::new(
                (0..)
                    .zip(all.take(count))
                    .filter(move |(number, frame)| *number >= start || frame.is_err())
                    .map(|(_, frame)| frame),
            )
        })
    }

    fn through(self, change: impl Fn(Frames) -> Frames + 'static) -> Self {
        let frames = change(self.frames);
        Self { frames, again: self.again.map(|again| Box::new(move || again().map(&change)) as _), ..self }
    }

    pub fn warn_of_changes(&self, name: &str) {
        self.changes.iter().for_each(|change| messages::warning(format_args!("{name}: {change}")));
    }

    fn new(description: Description, frames: Frames, expected_frames: Option<u64>) -> Self {
        Self {
            description,
            frames,
            expected_frames,
            changes: Vec::new(),
            dropped_metadata: Vec::new(),
            again: None,
            sound: None,
        }
    }

    fn stream(input: Input, raw: Option<RawFormat>, limits: Limits) -> Outcome<Self> {
        let (path, length) = (input.regular_path().map(Path::to_owned), input.length());
        let read = move |input: Input| -> orthocodec::Result<(Description, Frames)> {
            Ok(match raw {
                Some(format) => RawReader::new(input, format, &limits)
                    .map(|reader| (reader.description().clone(), Box::new(reader) as _))?,
                None => Y4mReader::new(input, &limits)
                    .map(|reader| (reader.description().clone(), Box::new(reader) as _))?,
            })
        };
        let (description, frames) = read(input)?;
        let Description { width, height, format, .. } = description;
        let samples = format.sample_count(width, height).map_or(u64::MAX, |count| count as u64);
        let marker = if raw.is_some() { 0 } else { "FRAME\n".len() as u64 };
        let frame_bytes = samples.saturating_mul(format.depth().div_ceil(8).into()).saturating_add(marker);
        if let Some(length) = length.filter(|length| raw.is_some() && length % frame_bytes != 0) {
            return Err(Failure::failed(format!(
                "{length} bytes are not a whole number of frames of {frame_bytes}; it is cut short, or --raw is wrong"
            )));
        }
        let again = path.map(|path| reopening(path, read));
        Ok(Self { again, ..Self::new(description, frames, length.map(|length| length / frame_bytes)) })
    }

    fn animation(animation: Animation) -> Self {
        let video = Self::new(
            animation.description.clone(),
            Box::new(animation.frames()),
            Some(animation.frame_count),
        );
        let dropped_metadata = animation.dropped_metadata.clone();
        Self { dropped_metadata, again: Some(Box::new(move || Ok(Box::new(animation.frames())))), ..video }
    }

    fn compressed(input: Input, limits: Limits, audio: Audio) -> Outcome<Self> {
        let (name, path) = (input.to_string(), input.regular_path().map(Path::to_owned));
        let read = move |input: Input| -> orthocodec::Result<(Description, Frames)> {
            let mut decoder = Decoder::with_limits(input, &limits)?;
            Ok((
                decoder.description().clone(),
                Box::new(std::iter::from_fn(move || decoder.next_frame().transpose())),
            ))
        };
        let (description, frames) = read(input)?;
        let tracks =
            Some(description.sound_tracks()).filter(|tracks| !tracks.is_empty() && audio == Audio::Kept);
        if tracks.is_some() && path.is_none() {
            messages::warning(format_args!(
                "{name}: its sound is kept only from a file, and not from a pipe"
            ));
        }
        let sound = tracks.zip(path.clone()).map(|(tracks, path)| {
            Sound::new(tracks, move || Ok(Decoder::with_limits(File::open(&path)?, &limits)?.into_sound()))
        });
        Ok(Self {
            sound,
            again: path.map(|path| reopening(path, read)),
            ..Self::new(description, frames, None)
        })
    }

    fn movie(input: &Input, limits: &Limits, (most, audio): (u64, Audio)) -> Outcome<Self> {
        let piped = "a movie cannot come from a pipe; name its file, or run `ffmpeg -i FILE -f yuv4mpegpipe - | codec encode - OUT`";
        let (path, name) = (input.regular_path().ok_or_else(|| Failure::failed(piped))?, input.to_string());
        let bar = messages::progress(None, "frames found");
        let mut movie = Movie::survey(path, limits, |frames| {
            bar.set_position(frames);
            frames < most
        })?;
        if audio == Audio::Ignored {
            movie.mute();
        }
        let sound = movie.sound().unwrap_or_else(|cause| {
            messages::warning(format_args!("{name}: its audio cannot be copied: {cause}"));
            None
        });
        movie.warnings.iter().for_each(|warning| messages::warning(format_args!("{name}: {warning}")));
        let mut first = movie.frames()?;
        let remarking = std::iter::from_fn(move || {
            let frame = first.next();
            if let Some(remark) = first.remark() {
                messages::warning(format_args!("{name}: ffmpeg remarks: {remark}"));
            }
            frame
        });
        Ok(Self {
            sound,
            description: movie.description.clone(),
            frames: Box::new(remarking.fuse()),
            expected_frames: Some(movie.frame_count),
            changes: movie.changes.clone(),
            dropped_metadata: movie.dropped_metadata.clone(),
            again: Some(Box::new(move || Ok(Box::new(movie.frames()?)))),
        })
    }

    /// The first picture gives the size, the format and the metadata.
    fn numbered(
        first: Input,
        paths: Vec<PathBuf>,
        (frames, seconds): (u32, u32),
        limits: Limits,
    ) -> Outcome<Self> {
        let first = media::read_with_programs(first, &limits).about(paths[0].display())?;
        let (description, count) = (Description::of(&first.picture), paths.len() as u64);
        let model = description.clone();
        let series = move |is_first_time: bool| -> Frames {
            let (model, mut has_warned) = (model.clone(), !is_first_time);
            let mut read = move |path: PathBuf| {
                let input = Input::open(&path)?;
                let picture = if is_first_time {
                    input.picture(&limits)?
                } else {
                    media::read_with_programs(input, &limits)?.picture
                };
                let Description { width, height, format, metadata, .. } = Description::of(&picture);
                if (width, height, format) != (model.width, model.height, model.format) {
                    let first = format!("{} x {} in {}", model.width, model.height, model.format);
                    return Err(Failure::failed(format!(
                        "it is {width} x {height} in {format}, but the first is {first}"
                    )))
                    .about(path.display());
                }
                if metadata != model.metadata && !std::mem::replace(&mut has_warned, true) {
                    messages::warning(format_args!(
                        "{}: its metadata differs from the first picture's, which alone is kept",
                        path.display()
                    ));
                }
                Ok(picture)
            };
            Box::new(paths.clone().into_iter().map(move |path| read(path).map_err(in_library)))
        };
        let video = Self::new(description.with_frame_rate(frames, seconds), series(true), Some(count));
        Ok(Self {
            dropped_metadata: first.dropped_metadata,
            again: Some(Box::new(move || Ok(series(false)))),
            ..video
        })
    }
}

fn reopening(
    path: PathBuf,
    read: impl Fn(Input) -> orthocodec::Result<(Description, Frames)> + 'static,
) -> Again {
    Box::new(move || Ok(read(Input::open(&path).map_err(in_library)?)?.1))
}

/// A failure on its way through the library, which asks for frames.
fn in_library(failure: Failure) -> orthocodec::Error {
    io::Error::other(failure.to_string()).into()
}
