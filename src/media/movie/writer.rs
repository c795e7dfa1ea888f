//! Writing a movie: lossless FFV1 in Matroska, or H.264 in MP4.

use std::collections::VecDeque;
use std::fmt;
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::process::{ChildStdin, Stdio};
use std::thread::JoinHandle;

use super::ffmpeg::{self, Running};
use super::{log, matroska};
use crate::media::VideoFormat;
use crate::picture::{Clock, ColourTags, UNSPECIFIED, Y4mTags};
use crate::{Description, Error, Layout, Picture, Result, SoundPacket};

/// The name under which ffmpeg can seek in its standard output, to add the length and an index.
const SEEKABLE: &str = "/dev/stdout";

/// The shortest side of a frame that FFV1 is left to cut into slices, which it codes side by side.
const LEAST_SLICED: usize = 64;

/// Sound may start before the first frame, so that starts so many milliseconds on. ffmpeg counts from whichever is first.
const LEAD: u64 = 100_000_000;

/// Few people see what this loses.
const H264: &str = "-c:v libx264 -preset veryfast -crf 17 -pix_fmt yuv420p";

/// Writes a movie through the `ffmpeg` on the PATH, with the colour tags, each frame's time and any sound.
///
/// Matroska gets FFV1, which keeps samples exactly; a depth that it lacks is widened to the next that it has. MP4 gets H.264.
pub struct MovieWriter {
    /// `None` after a failure.
    ffmpeg: Option<(Running, BufWriter<ChildStdin>)>,
    file: File,
    /// The thread that fills a file in which ffmpeg cannot seek.
    copier: Option<JoinHandle<io::Result<u64>>>,
    format: VideoFormat,
    description: Description,
    clock: Clock,
    /// The first frame's time in seconds, and the earliest millisecond that is free for the next.
    position: Option<(f64, u64)>,
    tracks: usize,
    /// The sound that waits for its time.
    packets: VecDeque<SoundPacket>,
}

impl fmt::Debug for MovieWriter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("MovieWriter").field("description", &self.description).finish_non_exhaustive()
    }
}

impl MovieWriter {
    /// Starts ffmpeg, writing to an empty file or to a pipe.
    pub fn new(file: File, description: &Description) -> Result<Self> {
        Self::with_format(file, &description.clone().without_sound(), VideoFormat::Matroska)
    }

    /// The same for [`VideoFormat::Matroska`] or [`VideoFormat::Mp4`], with the tracks of [sound](Self::push_sound) that the
    /// description has. MP4 gets them as AAC, unless they are that or MP3 already.
    pub fn with_format(file: File, description: &Description, format: VideoFormat) -> Result<Self> {
        let description = format.nearest(description)?;
        let can_seek = cfg!(unix)
            && Path::new(SEEKABLE).exists()
            && file.metadata().is_ok_and(|found| found.is_file() && found.len() == 0);
        let mut command = ffmpeg::command("error");
        let coding = match (format, can_seek) {
            (VideoFormat::Matroska, _) => format!("{} -f matroska", ffv1(&description)),
            (VideoFormat::Mp4, true) => format!("{H264} -movflags +faststart -f mp4"),
            (VideoFormat::Mp4, false) => format!("{H264} -movflags +frag_keyframe+empty_moov -f mp4"),
            _ => return Err(Error::parameter("a movie is Matroska or MP4")),
        };
        command.args(["-f", "matroska", "-i", "pipe:0", "-enc_time_base:v", "1:1000"]);
        command
            .args(ffmpeg::every_frame_once())
            .args(options(&description, format).split(' '))
            .args(coding.split(' '));
        let tracks = description.sound_tracks();
        let plays_anywhere =
            tracks.iter().all(|track| ["A_AAC", "A_MPEG/L3"].contains(&track.codec.as_str()));
        command.args([
            "-map",
            "0",
            "-c:a",
            if format == VideoFormat::Mp4 && !plays_anywhere { "aac" } else { "copy" },
        ]);
        command.args(["-fflags", "+bitexact", "-y", if can_seek { SEEKABLE } else { "pipe:1" }]);
        command.stdin(Stdio::piped()).stdout(if can_seek {
            file.try_clone()?.into()
        } else {
            Stdio::piped()
        });
        let mut ffmpeg = Running::start(command)?;
        let mut sink = file.try_clone()?;
        let copy = |mut stream| std::thread::Builder::new().spawn(move || io::copy(&mut stream, &mut sink));
        let copier = ffmpeg.child.stdout.take().map(copy).transpose()?;
        let mut input =
            BufWriter::new(ffmpeg.child.stdin.take().ok_or_else(|| Error::format("ffmpeg has no input"))?);
        input.write_all(&matroska::header(&description))?;
        Ok(Self {
            ffmpeg: Some((ffmpeg, input)),
            file,
            copier,
            format,
            clock: Clock::of(&description),
            description,
            position: None,
            tracks: tracks.len(),
            packets: VecDeque::new(),
        })
    }

    /// Writes the next frame. Its `number` in the whole video gives its time; the movie starts with the first
    /// that is written.
    pub fn push(&mut self, frame: &Picture, number: u64) -> Result<()> {
        let frame = self.format.convert(frame)?;
        let Description { width, height, format, .. } = self.description;
        if (frame.width(), frame.height(), frame.format()) != (width, height, format) {
            return Err(Error::parameter("a frame differs in size or format from the header"));
        }
        let (origin, earliest) = self.position.unwrap_or((self.clock.seconds(number), 0));
        let milliseconds = ((1e3 * (self.clock.seconds(number) - origin)).round() as u64).max(earliest);
        self.position = Some((origin, milliseconds.saturating_add(1)));
        self.write_sound(self.clock.seconds(number))?;
        self.write(|input| matroska::write_frame(&frame, LEAD + milliseconds, input))
    }

    /// Adds sound for the description's tracks, no later than the frames that it goes with. Its times are those of the whole video.
    pub fn push_sound(&mut self, packets: impl IntoIterator<Item = SoundPacket>) {
        self.packets.extend(packets.into_iter().filter(|packet| packet.track < self.tracks));
    }

    /// Writes what starts before so many seconds.
    fn write_sound(&mut self, seconds: f64) -> Result<()> {
        let origin = self.position.map_or(0.0, |(origin, _)| (1e3 * origin).round()) as i64;
        while let Some(packet) = self.packets.pop_front_if(|packet| packet.is_within(0.0, seconds)) {
            let milliseconds = LEAD.saturating_add_signed(packet.milliseconds.saturating_sub(origin));
            self.write(|input| matroska::write_packet(&packet, milliseconds, input))?;
        }
        Ok(())
    }

    fn write(&mut self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        let (_, input) =
            self.ffmpeg.as_mut().ok_or_else(|| Error::parameter("writing has failed already"))?;
        match write(input) {
            Ok(()) => Ok(()),
            Err(_) => self.end().and(Err(Error::format("ffmpeg stopped before the last frame"))),
        }
    }

    /// Waits for ffmpeg, and gives the number of bytes that it wrote.
    pub fn finish(mut self) -> Result<u64> {
        self.write_sound(f64::INFINITY)?;
        self.end()
    }

    fn end(&mut self) -> Result<u64> {
        let (ffmpeg, input) =
            self.ffmpeg.take().ok_or_else(|| Error::parameter("writing has failed already"))?;
        drop(input);
        let verdict = ffmpeg.verdict();
        // If the output failed, that is why ffmpeg did.
        let copied = self.copier.take().and_then(|copier| copier.join().ok()).transpose()?;
        match verdict? {
            Some(complaint) => Err(Error::format(format!("ffmpeg failed: {complaint}"))),
            None => Ok(copied.map_or_else(|| self.file.metadata().map(|found| found.len()), Ok)?),
        }
    }
}

fn ffv1(description: &Description) -> String {
    let (format, mut options) = (description.format, vec!["-c:v ffv1".to_owned()]);
    // The slices of later levels fail on tiny frames, and lose the last chroma of odd ones.
    let Description { width, height, .. } = *description;
    if width.min(height) < LEAST_SLICED || (format.layout().is_yuv() && (width | height) % 2 == 1) {
        options.push("-level 1".to_owned());
    }
    if format.layout() == Layout::Rgb && format.depth() == 8 {
        options.push(format!("-pix_fmt {}", if format.has_alpha() { "bgra" } else { "bgr0" }));
    }
    options.join(" ")
}

/// The tags again, as options: before version 5, ffmpeg does not carry them over by itself.
fn options(description: &Description, output: VideoFormat) -> String {
    let (format, signal) = (description.format, ColourTags::of(&description.metadata));
    let (tags, mut options) = (Y4mTags::of(&description.metadata), Vec::new());
    let matrix = if format.layout().is_yuv() { signal.matrix } else { UNSPECIFIED };
    for (option, number) in
        [("color_primaries", signal.primaries), ("color_trc", signal.transfer), ("colorspace", matrix)]
    {
        options.extend((number != UNSPECIFIED).then(|| format!("-{option} {number}")));
    }
    options.extend(
        signal.is_full_range.map(|is_full| format!("-color_range {}", if is_full { "pc" } else { "tv" })),
    );
    options.extend(
        signal.siting.map(|siting| format!("-chroma_sample_location {}", log::SITINGS[siting as usize])),
    );
    let (width, height) = tags.pixel_aspect().unwrap_or((0, 1));
    let scan = match tags.is_top_field_first() {
        Some(true) => "tff",
        Some(false) => "bff",
        None => "prog",
    };
    let is_odd = output == VideoFormat::Mp4 && (description.width | description.height) % 2 == 1;
    let even = if is_odd { ",scale=2*ceil(iw/2):2*ceil(ih/2)" } else { "" };
    options.push(format!("-vf setsar=sar={width}/{height}:max=65535,setfield={scan}{even}"));
    options.join(" ")
}
