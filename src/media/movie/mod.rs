//! Movies, by way of the `ffmpeg` on the PATH.
//!
//! A movie is decoded twice. The `survey` learns the time, size and layout of every frame, so that all is
//! known before a header is written; then the frames are read raw, in the layout that `layouts` picks.
//! The `writer` hands frames to ffmpeg as plain `matroska`, which carries their times and tags.

mod audio;
mod crop;
mod ffmpeg;
mod layouts;
mod log;
mod matroska;
mod survey;
mod writer;

use std::io::BufReader;
use std::path::Path;
use std::process::ChildStdout;

pub(crate) use self::ffmpeg::every_frame_once;
use self::ffmpeg::{Input, Running};
pub use self::matroska::sound_file;
use self::survey::Survey;
pub use self::writer::MovieWriter;
use super::raw::{RawFormat, RawReader};
use crate::{Description, Error, Limits, Metadata, Picture, Result, Sound, Tag};

const AUDIO_LEFT: &str = "only the video is coded, not its audio";

/// The first video stream of a file that ffmpeg reads. Every frame is given once, cropped and upright.
///
/// ```no_run
/// use orthocodec::media::Movie;
/// use orthocodec::{Encoder, Limits};
///
/// let movie = Movie::survey("clip.mp4".as_ref(), &Limits::default(), |_| true)?;
/// let file = Encoder::new().encode_video(&movie.description, || movie.frames(), Vec::new())?;
/// # Ok::<(), orthocodec::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Movie {
    /// The size and format, with the colour tags and any uneven frame times in its metadata.
    pub description: Description,
    /// The number of frames that were surveyed.
    pub frame_count: u64,
    /// One sentence for each way in which the frames' samples differ from the file's.
    pub changes: Vec<String>,
    /// One sentence for each other thing that is left behind, such as subtitles, and audio until its [`sound`](Self::sound) is taken.
    pub warnings: Vec<String>,
    /// The metadata that the file has and the description does not, such as "title".
    pub dropped_metadata: Vec<String>,
    has_audio: bool,
    has_pcm: bool,
    input: Input,
    raw: RawFormat,
    /// The options that make ffmpeg give frames of that format.
    conversion: String,
    is_whole: bool,
}

impl Movie {
    /// Decodes the file once, to learn what it holds. After each frame, `go_on` gets their number so far;
    /// if it says no, the movie ends there.
    pub fn survey(path: &Path, limits: &Limits, mut go_on: impl FnMut(u64) -> bool) -> Result<Self> {
        let aperture = path.is_file().then(|| crop::of(path)).flatten();
        let input = Input { path: path.to_owned(), decoder: None, aperture };
        let survey = Survey::of(&input, limits, &mut go_on)?;
        // Only libvpx decodes the alpha of WebM.
        let with_alpha = Input { decoder: survey.alpha_decoder(), ..input.clone() };
        match with_alpha.decoder.map(|_| Survey::of(&with_alpha, limits, &mut go_on)) {
            Some(Ok(survey)) => survey.into_movie(with_alpha, limits),
            Some(Err(_)) => {
                let mut movie = survey.into_movie(input, limits)?;
                movie.changes.push("its alpha is lost, because this ffmpeg lacks libvpx".to_owned());
                Ok(movie)
            }
            None => survey.into_movie(input, limits),
        }
    }

    /// Takes its audio tracks as they are, if it has any. It fails for a codec that Matroska cannot hold.
    pub fn sound(&mut self) -> Result<Option<Sound>> {
        if !self.has_audio {
            return Ok(None);
        }
        let sound = match audio::extract(&self.input, "copy") {
            Err(_) if self.has_pcm => audio::extract(&self.input, "flac").inspect(|_| {
                self.warnings
                    .push("its audio becomes FLAC, because Matroska cannot hold its kind of PCM".to_owned());
            }),
            copied => copied,
        }?;
        self.mute();
        Ok(Some(sound))
    }

    /// Gives up its audio, and the warning of that.
    pub fn mute(&mut self) {
        self.warnings.retain(|warning| warning != AUDIO_LEFT);
        self.has_audio = false;
    }

    /// Starts reading from the first frame.
    pub fn frames(&self) -> Result<MovieFrames> {
        let mut command = ffmpeg::reading(&self.input, "error")?;
        command.args(self.conversion.split(' ')).args(["-c:v", "rawvideo", "-f", "rawvideo", "pipe:1"]);
        let mut ffmpeg = Running::start(command)?;
        let stream = ffmpeg.child.stdout.take().ok_or_else(|| Error::format("ffmpeg has no output"))?;
        let limits = Limits { pixels: u64::MAX, ..Limits::default() };
        let mut metadata = self.description.metadata.clone();
        metadata.remove(Tag::TIMES);
        let frames = RawReader::new(BufReader::new(stream), self.raw, &limits)?;
        Ok(MovieFrames {
            frames,
            ffmpeg: Some(ffmpeg),
            metadata,
            left: self.frame_count,
            is_whole: self.is_whole,
            remark: None,
        })
    }
}

/// The frames of a [`Movie`]. They end with an error if ffmpeg found the file damaged.
#[derive(Debug)]
pub struct MovieFrames {
    frames: RawReader<BufReader<ChildStdout>>,
    /// `None` after the end.
    ffmpeg: Option<Running>,
    metadata: Metadata,
    left: u64,
    is_whole: bool,
    remark: Option<String>,
}

impl MovieFrames {
    /// After the last frame, what ffmpeg said that is short of damage.
    pub fn remark(&self) -> Option<&str> {
        self.remark.as_deref()
    }
}

impl Iterator for MovieFrames {
    type Item = Result<Picture>;

    fn next(&mut self) -> Option<Result<Picture>> {
        let ffmpeg = self.ffmpeg.take().filter(|_| self.left > 0 || self.is_whole)?;
        let ended = match self.frames.next() {
            Some(Ok(frame)) if self.left > 0 => {
                (self.ffmpeg, self.left) = (Some(ffmpeg), self.left - 1);
                return Some(Ok(frame.with_metadata(self.metadata.clone())));
            }
            Some(Err(error)) => return Some(Err(ffmpeg.stop().unwrap_or(error))),
            Some(Ok(_)) => None,
            None => Some(ffmpeg.verdict()),
        };
        match ended {
            Some(Err(error)) => Some(Err(error)),
            Some(Ok(remark)) if self.left == 0 => {
                self.remark = remark;
                None
            }
            _ => Some(Err(Error::format("the number of its frames changed while it was read"))),
        }
    }
}

/// Everything that is done with what ffmpeg says, for the fuzzer.
#[cfg(feature = "internals")]
#[doc(hidden)]
pub fn movie_from_log(log: &str, limits: &Limits) -> Result<(Movie, Vec<u8>)> {
    let mut survey = Survey::default();
    log.lines().try_for_each(|line| survey.add(line, limits))?;
    let movie = survey.into_movie(Input::default(), limits)?;
    let header = matroska::header(&super::VideoFormat::Matroska.nearest(&movie.description)?);
    Ok((movie, header))
}
