//! Other codecs, run as the programs on the PATH, each on one thread.

use std::fs::{self, File};
use std::io::{self, BufReader};
use std::path::Path;
use std::process::Output;
use std::sync::Arc;
use std::time::Instant;

use super::candidate::Trip;
use super::metric::Metric;
use super::peer_tools::{TOOLS, Tool};
use super::quality::Quality;
use super::source::{Content, Source, no_limits};
use crate::media::{self, Program, Scratch, Y4mReader};
use crate::{Chroma, Error, ErrorKind, Layout, Metadata, Overhead, Picture, PixelFormat, Result, Samples};

#[derive(Clone, Debug)]
pub(super) struct Peer {
    pub tool: &'static Tool,
    /// What it does to an RGB picture: what was asked for, if it can.
    pub chroma: Chroma,
    /// Its place in the tool's `tunes`.
    tune: usize,
    scratch: Arc<Scratch>,
}

impl Peer {
    pub fn named(name: &str) -> Result<Self> {
        let Some(tool) = TOOLS.iter().find(|tool| tool.name.eq_ignore_ascii_case(name)) else {
            let names = TOOLS.each_ref().map(|tool| tool.name).join(", ");
            return Err(Error::parameter(format!("no such codec; use {names}")));
        };
        let scratch = Scratch::new().map_err(|error| Error::from(error).about("the temporary folder"))?;
        Ok(Self { tool, chroma: Chroma::Full, tune: 0, scratch: Arc::new(scratch) }.with_chroma(Chroma::Full))
    }

    pub fn with_chroma(self, wanted: Chroma) -> Self {
        let chroma = match self.tool.chroma {
            [None, ..] => Chroma::Half,
            [_, None, _] => Chroma::Full,
            _ => wanted,
        };
        Self { chroma, ..self }
    }

    /// The peer in its best mode for the eye, or `None` if it has only one mode.
    pub fn perceptual(&self) -> Result<Option<Self>> {
        let modes = self.tool.tunes.len();
        let trial = Picture::new(16, 16, PixelFormat::RGB8, Samples::U8(vec![0; 16 * 16 * 3]))?.into();
        // A newer mode is known by whether it works. Every version has the last.
        let works = |peer: &Self| {
            peer.tune + 1 == modes || peer.round_trip(&trial, self.tool.settings[0], Metric::Psnr).is_ok()
        };
        Ok((1..modes).map(|tune| Self { tune, ..self.clone() }).find(works))
    }

    pub fn is_perceptual(&self) -> bool {
        self.tune > 0
    }

    /// The encoder's flags and version. Fails if it is not installed.
    pub fn describe(&self) -> Result<String> {
        let said = self.run(self.tool.version, self.scratch.path())?;
        let said = String::from_utf8_lossy(if said.stdout.is_empty() { &said.stderr } else { &said.stdout });
        let version = said.lines().next().unwrap_or_default();
        Ok(format!(
            "{}; {}",
            self.encode_command(false),
            version.split(" Copyright").next().unwrap_or(version).trim()
        ))
    }

    /// Times include starting the programs, and their reading and writing of files.
    pub fn round_trip(&self, source: &Source, setting: f64, metric: Metric) -> Result<Trip> {
        let folder = tempfile::tempdir_in(self.scratch.path())?;
        let extension = self.tool.format.map_or("y4m".to_owned(), |format| format.to_string());
        self.write_input(source, &folder.path().join(format!("in.{extension}")))?;
        let (name, format) = (self.tool.name, source.description.format);
        let decode = match self.tool.decode.split_once("ONCE") {
            Some((before, after)) => [before, &media::every_frame_once().join(" "), after].concat(),
            None => self.tool.decode.to_owned(),
        };
        let timed = |command: &str| {
            let start = Instant::now();
            let done = self.run(command, folder.path()).map(|_| start.elapsed());
            done.map_err(|error| error.about(format_args!("{name} on {format}")))
        };
        let encoding = timed(
            &self
                .encode_command(source.description.format.layout() == Layout::Grey)
                .replace('Q', &setting.to_string()),
        )?;
        let decoding = timed(&decode)?;
        let bytes = fs::metadata(folder.path().join("packed"))?.len();
        let output = BufReader::new(File::open(folder.path().join(format!("out.{extension}")))?);
        let (quality, picture) = match &source.content {
            Content::Picture(original) => {
                let decoded = media::read(output, &no_limits())?.picture;
                (Quality::measure(original, &decoded, metric)?, Some(decoded))
            }
            Content::Clip(clip) => {
                let decoded = Y4mReader::new(output, &no_limits())?;
                let coded = decoded.description().format;
                let measured = Quality::measure_videos(clip.frames()?, decoded, metric).map_err(|error| {
                    match error.kind() == ErrorKind::Format && coded != format {
                        true => Error::parameter(format!(
                            "{name} cannot code {format}, and makes it {coded}; convert the clip to that first"
                        )),
                        false => error,
                    }
                });
                (measured?, None)
            }
        };
        Ok(Trip { bytes, overhead: Overhead::default(), quality, picture, encoding, decoding })
    }

    fn write_input(&self, source: &Source, path: &Path) -> Result<()> {
        let name = self.tool.name;
        match (&source.content, self.tool.format) {
            (Content::Picture(picture), Some(format)) => {
                // Without a profile, no peer converts the colours that are to be compared. Like this codec,
                // it is spared the colour under clear pixels.
                let picture = picture.with_hidden_smoothed().into_owned().with_metadata(Metadata::default());
                let mut bytes = Vec::new();
                media::write(&picture, format, &mut bytes)?;
                Ok(fs::write(path, bytes)?)
            }
            (Content::Clip(clip), None) => {
                io::copy(&mut BufReader::with_capacity(1 << 20, clip.clone()), &mut File::create(path)?)?;
                Ok(())
            }
            (Content::Picture(_), None) => Err(Error::parameter(format!("{name} is for video; try jpeg"))),
            (Content::Clip(_), Some(_)) => Err(Error::parameter(format!("{name} is for pictures; try x264"))),
        }
    }

    fn encode_command(&self, is_grey: bool) -> String {
        let [full, half, grey] = self.tool.chroma;
        let chroma = grey.filter(|_| is_grey).or(if self.chroma == Chroma::Half { half } else { full });
        let words = self.tool.encode.split_whitespace().map(|word| match word {
            "CHROMA" => chroma.unwrap_or_default(),
            "TUNE" => self.tool.tunes[self.tune],
            word => word,
        });
        words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
    }

    fn run(&self, command: &str, folder: &Path) -> Result<Output> {
        let (mut words, [debian, homebrew]) = (command.split_whitespace(), self.tool.packages);
        Program { name: words.next().unwrap_or_default(), debian, homebrew }.run(words, folder)
    }
}
