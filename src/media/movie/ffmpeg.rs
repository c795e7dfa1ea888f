//! Starting ffmpeg, in the words that its version takes, and judging how it ended.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::PathBuf;
use std::process::{Child, Command, ExitStatus, Output, Stdio};
use std::sync::OnceLock;

use crate::media::aperture::Aperture;
use crate::media::program::{Program, digest};
use crate::{Error, Result};

const FFMPEG: Program = Program { name: "ffmpeg", debian: "ffmpeg", homebrew: "ffmpeg" };

/// The containers and bare streams that hold video. Playlists, which lead to other files, are not among
/// them, nor the readers that make video out of text or of a still picture.
const CONTAINERS: &str = "mov,matroska,avi,mpegts,mpeg,mpegvideo,flv,live_flv,asf,ivf,ogg,mxf,nut,rm,dv,wtv,gxf,lxf,\
    nsv,nuv,swf,dhav,ty,pva,bink,smk,flic,roq,r3d,cine,ser,mlv,h261,h263,h264,hevc,vvc,evc,m4v,vc1,vc1test,av1,obu,\
    apv,dirac,dnxhd,cavsvideo,avs2,avs3,mjpeg,mpjpeg,4xm,film_cpk,ipmovie,thp,yuv4mpegpipe";

/// What ffmpeg says, in lower case, when frames are wrong or missing.
const DAMAGE: [&str; 12] = [
    "corrupt",
    "damaged",
    "conceal",
    "prematurely",
    "partial file",
    "truncat",
    "while decoding mb",
    "crc mismatch",
    "invalid nal unit size",
    "overread",
    "bytestream",
    "ebml",
];

/// The option that passes every frame on once. It was renamed in version 5.1.
pub(crate) fn every_frame_once() -> [&'static str; 2] {
    static IS_OLD: OnceLock<bool> = OnceLock::new();
    let refuses =
        || ask(&["-fps_mode", "passthrough", "-version"]).is_ok_and(|output| !output.status.success());
    let is_old = IS_OLD.get_or_init(refuses);
    [if *is_old { "-vsync" } else { "-fps_mode" }, "passthrough"]
}

/// The options that leave the container's crop alone, as versions before 7.1 do anyway.
fn stream_crop_only() -> &'static [&'static str] {
    static IS_NEW: OnceLock<bool> = OnceLock::new();
    // Old versions take the option too, but as a flag of the decoder.
    let lists = || {
        ask(&["-h", "long"])
            .is_ok_and(|output| String::from_utf8_lossy(&output.stdout).contains("\n-apply_cropping"))
    };
    if *IS_NEW.get_or_init(lists) { &["-apply_cropping", "codec"] } else { &[] }
}

fn ask(words: &[&str]) -> io::Result<Output> {
    Command::new(FFMPEG.name).args(words).stdin(Stdio::null()).output()
}

pub(super) fn command(level: &str) -> Command {
    let mut command = Command::new(FFMPEG.name);
    command.args(["-hide_banner", "-nostdin", "-nostats", "-loglevel", level]);
    command.env("AV_LOG_FORCE_NOCOLOR", "1").env_remove("FFREPORT");
    command
}

/// A movie, and how to read it.
#[derive(Clone, Debug, Default)]
pub(super) struct Input {
    pub path: PathBuf,
    pub decoder: Option<&'static str>,
    /// The container's crop, which is left to the caller.
    pub aperture: Option<Aperture>,
}

/// A command that reads a local file. Its name cannot pass for an option or a URL, and nothing in
/// it can lead to the network.
pub(super) fn reading(Input { path, decoder, aperture }: &Input, level: &str) -> Result<Command> {
    if !path.metadata()?.is_file() {
        return Err(Error::parameter("a movie is read more than once, so it must be a file"));
    }
    let mut location = OsString::from("file:");
    location.push(path);
    let mut command = command(level);
    command.args(["-protocol_whitelist", "file", "-format_whitelist", CONTAINERS]);
    // Left to itself, a decoder crops less on the left than its stream asks, to keep its rows aligned.
    command.args(["-flags", "+unaligned"]).args(aperture.map_or(&[][..], |_| stream_crop_only()));
    command.args(decoder.iter().flat_map(|&decoder| ["-c:v", decoder])).arg("-i").arg(location);
    command.args(["-map", "0:V:0", "-map_metadata", "-1", "-map_chapters", "-1"]).args(every_frame_once());
    command.stdin(Stdio::null()).stdout(Stdio::piped());
    Ok(command)
}

/// An ffmpeg that is stopped when this is dropped.
#[derive(Debug)]
pub(super) struct Running {
    pub child: Child,
    /// A file, because a pipe that nobody reads would fill up and stop ffmpeg.
    complaints: Option<File>,
}

impl Running {
    /// Keeps what it says for the [`verdict`](Self::verdict).
    pub fn start(mut command: Command) -> Result<Self> {
        let complaints = tempfile::tempfile()?;
        command.stderr(complaints.try_clone()?);
        let mut running = Self::start_aloud(command)?;
        running.complaints = Some(complaints);
        Ok(running)
    }

    /// Leaves what it says to the caller.
    pub fn start_aloud(mut command: Command) -> Result<Self> {
        Ok(Self { child: command.spawn().map_err(|error| FFMPEG.not_started(&error))?, complaints: None })
    }

    /// Waits for the end. It is an error if ffmpeg failed or found damage; anything else that it said is a remark.
    pub fn verdict(mut self) -> Result<Option<String>> {
        let (status, said) = (self.child.wait()?, self.said()?);
        // Frames are counted here, so the times that ffmpeg gives them do not matter.
        let lines = || {
            said.lines().filter(|line| !line.contains("monoton") && !line.contains("Last message repeated"))
        };
        let is_damage = |line: &&str| {
            !line.contains("SEI") && DAMAGE.iter().any(|word| line.to_lowercase().contains(word))
        };
        if !status.success() {
            return Err(failure(status, lines()));
        }
        if lines().any(|line| is_damage(&line)) {
            let damage = digest(lines().filter(is_damage).take(3).map(without_address));
            return Err(Error::format(format!(
                "ffmpeg found damage: {damage}; to code what it can read, convert it with ffmpeg first"
            )));
        }
        Ok(Some(digest(lines().take(3).map(without_address))).filter(|remark| !remark.is_empty()))
    }

    /// Waits for the end, and gives all that it said.
    pub fn log(mut self) -> Result<String> {
        let (status, said) = (self.child.wait()?, self.said()?);
        let errors = said.lines().filter(|line| line.contains("[error]") || line.contains("[fatal]"));
        if status.success() { Ok(said) } else { Err(failure(status, errors)) }
    }

    /// Ends it now, and gives its own failure if it had one.
    pub fn stop(mut self) -> Option<Error> {
        let _ = self.child.kill();
        let status = self.child.wait().ok().filter(|status| status.code().is_some_and(|code| code != 0))?;
        Some(failure(status, self.said().ok()?.lines()))
    }

    fn said(&mut self) -> io::Result<String> {
        let mut said = Vec::new();
        if let Some(complaints) = &mut self.complaints {
            complaints.rewind()?;
            complaints.take(16 << 20).read_to_end(&mut said)?;
        }
        Ok(String::from_utf8_lossy(&said).into_owned())
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

pub(super) fn failure<'a>(status: ExitStatus, said: impl Iterator<Item = &'a str>) -> Error {
    match digest(said.map(without_address)) {
        cause if cause.is_empty() || status.code().is_none() => {
            io::Error::other(format!("ffmpeg failed ({status})")).into()
        }
        cause if cause.contains("matches no streams") => Error::format("ffmpeg finds no video in it"),
        cause => Error::format(format!("ffmpeg failed: {cause}")),
    }
}

/// A line without the `[h264 @ 0x5581] [error]` that starts it.
pub(super) fn without_address(mut line: &str) -> &str {
    while let Some((_, rest)) = line.strip_prefix('[').and_then(|line| line.split_once("] ")) {
        line = rest;
    }
    line
}
