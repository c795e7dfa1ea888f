//! Other codecs, run as the programs on the PATH, each on one thread.

use std::fmt;
use std::fs::{self, File};
use std::io::{self, BufReader};
use std::path::Path;
use std::process::{Command, Output, Stdio};
use std::str::FromStr;
use std::time::Instant;

use super::candidate::Trip;
use super::quality::Quality;
use super::source::{Content, Source, no_limits};
use crate::media::{self, FileFormat, Y4mReader};
use crate::{Error, Metadata, Picture, Result};

/// Another codec: `jpeg`, `webp`, `jxl` or `avif` for pictures, `x264` or `x265` for video.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Peer(&'static Tool);

/// In a command, `Q` is the setting, and `in.*`, `packed` and `out.*` are files in a scratch folder.
#[derive(Debug, PartialEq)]
struct Tool {
    name: &'static str,
    /// The Debian package and the Homebrew formula.
    packages: [&'static str; 2],
    version: &'static str,
    encode: &'static str,
    decode: &'static str,
    /// The picture files that it reads and writes; `None` for Y4M.
    format: Option<FileFormat>,
    /// From the largest file to the smallest.
    settings: &'static [f64],
    extremes: (f64, f64),
}

const X264: Tool = Tool {
    name: "x264",
    packages: ["ffmpeg", "ffmpeg"],
    version: "ffmpeg -version",
    encode: "ffmpeg -v error -i in.y4m -c:v libx264 -threads 1 -preset medium -tune psnr -crf Q -f h264 packed",
    decode: "ffmpeg -v error -threads 1 -i packed -fps_mode passthrough -strict -1 out.y4m",
    format: None,
    settings: &[14.0, 19.0, 24.0, 29.0, 34.0, 39.0],
    extremes: (1.0, 51.0),
};

static TOOLS: [Tool; 6] = [
    Tool {
        name: "jpeg",
        packages: ["libjpeg-turbo-progs", "jpeg-turbo"],
        version: "cjpeg -version",
        encode: "cjpeg -optimize -quality Q -outfile packed in.ppm",
        decode: "djpeg -outfile out.ppm packed",
        format: Some(FileFormat::Ppm),
        settings: &[98.0, 95.0, 88.0, 75.0, 50.0, 25.0, 12.0],
        extremes: (100.0, 1.0),
    },
    Tool {
        name: "webp",
        packages: ["webp", "webp"],
        version: "cwebp -version",
        encode: "cwebp -quiet -m 4 -exact -q Q in.png -o packed",
        decode: "dwebp -quiet packed -o out.png",
        format: Some(FileFormat::Png),
        settings: &[99.0, 93.0, 85.0, 70.0, 40.0, 15.0, 3.0],
        extremes: (100.0, 0.0),
    },
    Tool {
        name: "jxl",
        packages: ["libjxl-tools", "jpeg-xl"],
        version: "cjxl --version",
        encode: "cjxl in.png packed --num_threads=0 -e 7 -q Q",
        decode: "djxl packed out.png --num_threads=0",
        format: Some(FileFormat::Png),
        settings: &[96.0, 92.0, 85.0, 72.0, 50.0, 20.0],
        extremes: (99.0, 1.0),
    },
    Tool {
        name: "avif",
        packages: ["libavif-bin", "libavif"],
        version: "avifenc --version",
        encode: "avifenc -j 1 -s 6 -y 444 --min 0 --max 63 -a end-usage=q -a tune=psnr -a cq-level=Q in.png -o packed",
        decode: "avifdec -j 1 packed out.png",
        format: Some(FileFormat::Png),
        settings: &[6.0, 14.0, 23.0, 32.0, 41.0, 50.0],
        extremes: (1.0, 63.0),
    },
    X264,
    Tool {
        name: "x265",
        encode: "ffmpeg -v error -i in.y4m -c:v libx265 -preset medium -tune psnr -crf Q \
                 -x265-params info=0:log-level=error:pools=none:frame-threads=1 -f hevc packed",
        ..X264
    },
];

impl Peer {
    pub(super) fn settings(self) -> &'static [f64] {
        self.0.settings
    }

    /// The settings that give the largest and the smallest file.
    pub(super) fn extremes(self) -> (f64, f64) {
        self.0.extremes
    }

    /// The encoder's version and flags. Fails if it is not installed.
    pub(super) fn describe(self) -> Result<String> {
        let said = self.run(self.0.version, &std::env::temp_dir())?;
        let said = String::from_utf8_lossy(if said.stdout.is_empty() { &said.stderr } else { &said.stdout });
        let version = said.lines().next().unwrap_or_default();
        Ok(format!("{}; {}", self.0.encode, version.split(" Copyright").next().unwrap_or(version).trim()))
    }

    /// Times include starting the programs and their files.
    pub(super) fn round_trip(self, source: &Source, setting: f64) -> Result<Trip> {
        let scratch = tempfile::tempdir()?;
        let file = |stem: &str| {
            scratch
                .path()
                .join(stem)
                .with_extension(self.0.format.map_or("y4m".to_owned(), |format| format.to_string()))
        };
        match (&source.content, self.0.format) {
            (Content::Picture(picture), Some(format)) => {
                // Without a profile, no peer converts the colours that are to be compared.
                let mut bytes = Vec::new();
                media::write(
                    &Picture::clone(picture).with_metadata(Metadata::default()),
                    format,
                    &mut bytes,
                )?;
                fs::write(file("in"), bytes)?;
            }
            (Content::Clip(clip), None) => {
                io::copy(
                    &mut BufReader::with_capacity(1 << 20, clip.clone()),
                    &mut File::create(file("in"))?,
                )?;
            }
            (Content::Picture(_), None) => {
                return Err(Error::parameter(format!("{self} is for video, not pictures")));
            }
            (Content::Clip(_), Some(_)) => {
                return Err(Error::parameter(format!("{self} is for pictures; try x264")));
            }
        }
        let timed = |command: &str| {
            let start = Instant::now();
            self.run(command, scratch.path()).map(|_| start.elapsed())
        };
        let (encoding, decoding) =
            (timed(&self.0.encode.replace('Q', &setting.to_string()))?, timed(self.0.decode)?);
        let (quality, picture) = match &source.content {
            Content::Picture(original) => {
                let decoded = media::read(BufReader::new(File::open(file("out"))?), &no_limits())?.picture;
                (Quality::between(original, &decoded)?, Some(decoded))
            }
            Content::Clip(clip) => (
                Quality::between_videos(
                    &mut clip.frames()?,
                    &mut Y4mReader::new(BufReader::new(File::open(file("out"))?), &no_limits())?,
                )?,
                None,
            ),
        };
        Ok(Trip {
            bytes: fs::metadata(scratch.path().join("packed"))?.len(),
            quality,
            picture,
            encoding,
            decoding,
        })
    }

    fn run(self, command: &str, folder: &Path) -> Result<Output> {
        let mut words = command.split_whitespace();
        let program = words.next().unwrap_or_default();
        let [debian, homebrew] = self.0.packages;
        let started = Command::new(program).args(words).current_dir(folder).stdin(Stdio::null()).output();
        let output = started.map_err(|error| match error.kind() {
            io::ErrorKind::NotFound => io::Error::other(format!(
                "{program} is not on the PATH; install it with `apt install {debian}` or `brew install {homebrew}`"
            )),
            _ => io::Error::other(format!("{program} cannot be started: {error}")),
        })?;
        if !output.status.success() {
            let said = String::from_utf8_lossy(&output.stderr);
            let cause = said.lines().rfind(|line| !line.trim().is_empty()).unwrap_or_default();
            return Err(io::Error::other(format!("{program} failed ({}): {cause}", output.status)).into());
        }
        Ok(output)
    }
}

impl FromStr for Peer {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let names = || TOOLS.iter().map(|tool| tool.name).collect::<Vec<_>>().join(", ");
        let tool = TOOLS.iter().find(|tool| tool.name.eq_ignore_ascii_case(name));
        tool.map(Self).ok_or_else(|| Error::parameter(format!("'{name}' is not a peer; use {}", names())))
    }
}

impl fmt::Display for Peer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.0.name)
    }
}
