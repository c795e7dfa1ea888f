//! Reading MP4, MOV, Matroska, WebM and AVI, by way of the `ffmpeg` on the PATH.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};

/// How to run ffmpeg oneself, for the cases that are not handled here.
pub const BY_HAND: &str = "ffmpeg -i FILE -f yuv4mpegpipe - | codec encode - OUT";

/// The layouts of Y4M. ffmpeg picks the closest, so samples that fit one are not converted.
const LAYOUTS: &str = "format=yuv420p|yuv422p|yuv444p|yuvj420p|yuvj422p|yuvj444p|gray|\
    yuv420p10|yuv422p10|yuv444p10|gray10|yuv420p12|yuv422p12|yuv444p12|gray12|\
    yuv420p16|yuv422p16|yuv444p16|gray16";

/// A running ffmpeg's Y4M stream. It ends with an error if ffmpeg found fault with the file.
pub struct Ffmpeg {
    child: Child,
    stream: ChildStdout,
    /// A file, because a pipe that nobody reads would fill up and stop ffmpeg.
    complaints: File,
}

impl Ffmpeg {
    pub fn open(path: &Path) -> io::Result<Self> {
        let complaints = tempfile::tempfile()?;
        let mut command = reading("ffmpeg", path);
        command.args(["-map", "0:V:0", "-vf", LAYOUTS, "-strict", "-1", "-f", "yuv4mpegpipe", "pipe:1"]);
        let mut child =
            command.stderr(complaints.try_clone()?).spawn().map_err(|error| match error.kind() {
                io::ErrorKind::NotFound => io::Error::other(
                    "reading this video needs ffmpeg on the PATH: install it with \
                 `apt install ffmpeg`, `brew install ffmpeg` or `winget install ffmpeg`",
                ),
                _ => io::Error::other(format!("ffmpeg cannot be started: {error}")),
            })?;
        let stream = child.stdout.take().ok_or(io::ErrorKind::NotConnected)?;
        Ok(Self { child, stream, complaints })
    }

    fn verdict(&mut self) -> io::Result<()> {
        let status = self.child.wait()?;
        self.complaints.rewind()?;
        let complaint = BufReader::new(&self.complaints).lines().next().transpose()?;
        match (complaint, status.success()) {
            (None, true) => Ok(()),
            (None, false) => Err(io::Error::other(format!("ffmpeg failed with {status}"))),
            (Some(line), false) => Err(io::Error::other(format!("ffmpeg cannot read it: {line}"))),
            (Some(line), true) => Err(io::Error::other(format!(
                "ffmpeg found damage: {line}; to code what it can read, run `{BY_HAND}`"
            ))),
        }
    }
}

impl Read for Ffmpeg {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.stream.read(buffer)? {
            0 if !buffer.is_empty() => self.verdict().map(|()| 0),
            count => Ok(count),
        }
    }
}

impl Drop for Ffmpeg {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// The length of a movie in seconds, if `ffprobe` is there and can tell.
pub fn duration(path: &Path) -> Option<f64> {
    let mut command = reading("ffprobe", path);
    let answer = command.args(["-show_entries", "format=duration", "-of", "csv=p=0"]).output().ok()?;
    str::from_utf8(&answer.stdout).ok()?.trim().parse().ok()
}

/// A command that reads a local file. Its name cannot pass for an option or a URL, and nothing in
/// it can lead to the network.
fn reading(program: &str, path: &Path) -> Command {
    let mut location = OsString::from("file:");
    location.push(path);
    let mut command = Command::new(program);
    command.args(["-v", "error", "-protocol_whitelist", "file", "-format_whitelist", "mov,matroska,avi"]);
    command.arg("-i").arg(location).stdin(Stdio::null()).stdout(Stdio::piped());
    command
}
