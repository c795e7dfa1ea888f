//! Other codecs, run as the programs on the PATH, each on one thread.

use std::fs::{self, File};
use std::io::{self, BufReader};
use std::path::Path;
use std::process::{Command, Output, Stdio};
use std::time::Instant;

use super::candidate::Trip;
use super::metric::Metric;
use super::quality::Quality;
use super::scratch::Scratch;
use super::source::{Content, Source, no_limits};
use crate::media::{self, FileFormat, Y4mReader};
use crate::{Error, Metadata, Result};

#[derive(Debug)]
pub(super) struct Peer {
    pub tool: &'static Tool,
    scratch: Scratch,
}

/// In a command, `Q` is the setting, and `in.*`, `packed` and `out.*` are files in a scratch folder.
#[derive(Debug)]
pub(super) struct Tool {
    pub name: &'static str,
    /// The Debian package and the Homebrew formula.
    packages: [&'static str; 2],
    version: &'static str,
    encode: &'static str,
    decode: &'static str,
    /// The picture files that it reads and writes; `None` for Y4M.
    format: Option<FileFormat>,
    /// From the largest file to the smallest.
    pub settings: &'static [f64],
    /// The settings that give the largest and the smallest file of all.
    pub extremes: (f64, f64),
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
    pub fn named(name: &str) -> Result<Self> {
        let Some(tool) = TOOLS.iter().find(|tool| tool.name.eq_ignore_ascii_case(name)) else {
            let names = TOOLS.each_ref().map(|tool| tool.name).join(", ");
            return Err(Error::parameter(format!("no such codec; use {names}")));
        };
        let scratch = Scratch::new().map_err(|error| Error::from(error).about("the temporary folder"))?;
        Ok(Self { tool, scratch })
    }

    /// The encoder's flags and version. Fails if it is not installed.
    pub fn describe(&self) -> Result<String> {
        let said = self.run(self.tool.version, self.scratch.path())?;
        let said = String::from_utf8_lossy(if said.stdout.is_empty() { &said.stderr } else { &said.stdout });
        let version = said.lines().next().unwrap_or_default();
        Ok(format!("{}; {}", self.tool.encode, version.split(" Copyright").next().unwrap_or(version).trim()))
    }

    /// Times include starting the programs, and their reading and writing of files.
    pub fn round_trip(&self, source: &Source, setting: f64, metric: Metric) -> Result<Trip> {
        let folder = tempfile::tempdir_in(self.scratch.path())?;
        let extension = self.tool.format.map_or("y4m".to_owned(), |format| format.to_string());
        self.write_input(source, &folder.path().join(format!("in.{extension}")))?;
        let timed = |command: &str| {
            let start = Instant::now();
            self.run(command, folder.path()).map(|_| start.elapsed())
        };
        let encoding = timed(&self.tool.encode.replace('Q', &setting.to_string()))?;
        let decoding = timed(self.tool.decode)?;
        let bytes = fs::metadata(folder.path().join("packed"))?.len();
        let output = BufReader::new(File::open(folder.path().join(format!("out.{extension}")))?);
        let (quality, picture) = match &source.content {
            Content::Picture(original) => {
                let decoded = media::read(output, &no_limits())?.picture;
                (Quality::measure(original, &decoded, metric)?, Some(decoded))
            }
            Content::Clip(clip) => {
                let decoded = Y4mReader::new(output, &no_limits())?;
                (Quality::measure_videos(clip.frames()?, decoded, metric)?, None)
            }
        };
        Ok(Trip { bytes, quality, picture, encoding, decoding })
    }

    fn write_input(&self, source: &Source, path: &Path) -> Result<()> {
        let name = self.tool.name;
        match (&source.content, self.tool.format) {
            (Content::Picture(picture), Some(format)) => {
                // Without a profile, no peer converts the colours that are to be compared.
                let mut bytes = Vec::new();
                media::write(&picture.clone().with_metadata(Metadata::default()), format, &mut bytes)?;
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

    fn run(&self, command: &str, folder: &Path) -> Result<Output> {
        let mut words = command.split_whitespace();
        let program = words.next().unwrap_or_default();
        let [debian, homebrew] = self.tool.packages;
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
