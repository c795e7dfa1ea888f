//! Files to read, `-` included. Every input is remembered, so that no output can replace it.

use std::collections::BTreeSet;
use std::fmt;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Chain, Cursor, IsTerminal, Read};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use orthocodec::matrix::Transform;
use orthocodec::media::{self, Animation, Content, Loaded};
use orthocodec::{Decoder, Description, Limits, Picture};

use crate::failure::{About, Failure, Outcome};
use crate::platform::{self, Identity};
use crate::video::{Audio, Kind, Video};
use crate::{messages, raw};

pub const JPEG_START: &[u8] = b"\xff\xd8\xff";

static PROTECTED: Mutex<BTreeSet<Identity>> = Mutex::new(BTreeSet::new());

/// Makes sure that no output replaces this file. [`Input::open`] does so by itself.
pub fn protect(path: &Path) {
    remember(Identity::of_path(path));
}

/// Parses a SPEC or a set of them, and protects the files that it names.
pub fn transform(text: &str) -> Outcome<Transform> {
    let transform: Transform = text.parse()?;
    transform.files().for_each(protect);
    Ok(transform)
}

fn remember(identity: Option<Identity>) {
    if let Ok(mut protected) = PROTECTED.lock() {
        protected.extend(identity);
    }
}

pub fn is_protected(identity: &Identity) -> bool {
    PROTECTED.lock().is_ok_and(|protected| protected.contains(identity))
}

/// The flag that limits the size of pictures.
#[derive(clap::Args, Clone, Copy)]
pub struct PixelLimit {
    /// Refuse pictures and frames of more pixels than this
    #[arg(long, value_name = "N", default_value_t = Limits::default().pixels, help_heading = "General")]
    max_pixels: u64,
}

impl PixelLimit {
    pub fn limits(self) -> Limits {
        let mut limits = Limits::default();
        limits.pixels = self.max_pixels;
        limits
    }
}

/// An open input. It displays as its name.
pub struct Input {
    path: PathBuf,
    /// The first bytes, which were read to see what this is, and then the rest.
    reader: Chain<Cursor<Vec<u8>>, BufReader<File>>,
    /// Set by [`Headless::open`](crate::video::Headless::open), unless this is a picture.
    video: Option<Kind>,
}

impl Input {
    pub fn open(path: &Path) -> Outcome<Self> {
        let open = || -> Outcome<_> {
            let file = if path == "-" { platform::duplicate(io::stdin())? } else { File::open(path)? };
            if file.is_terminal() {
                return Err(Failure::misuse("this is a terminal; name a file or use a pipe"));
            }
            let mut reader = BufReader::with_capacity(1 << 16, file);
            let mut start = Vec::new();
            reader.by_ref().take(Content::START as u64).read_to_end(&mut start)?;
            Ok(Cursor::new(start).chain(reader))
        };
        let input = Self { path: path.to_owned(), reader: open().about(name(path))?, video: None };
        remember(input.regular_path().map_or_else(|| Identity::of_file(input.file()), Identity::of_path));
        Ok(input)
    }

    /// Marks this as a video, under a name that may stand for many files.
    pub fn into_video(self, name: &Path, kind: Kind) -> Self {
        Self { path: name.to_owned(), video: Some(kind), ..self }
    }

    /// Lets all that has been read be read again.
    pub fn put_back(self, bytes: Vec<u8>) -> Self {
        Self { reader: Cursor::new(bytes).chain(self.reader.into_inner().1), ..self }
    }

    /// Whether this is a compressed video. Its header is read for that, and put back.
    pub fn holds_video(mut self) -> (Self, bool) {
        struct Tee<'a>(&'a mut Input, &'a mut Vec<u8>);
        impl Read for Tee<'_> {
            fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
                self.0.read(buffer).inspect(|&count| self.1.extend(&buffer[..count]))
            }
        }
        let (mut seen, mut limits) = (Vec::new(), Limits::default());
        limits.pixels = u64::MAX;
        let decoder = Decoder::with_limits(Tee(&mut self, &mut seen), &limits);
        let is_video = decoder.is_ok_and(|decoder| decoder.description().frame_rate.is_some());
        let _ = self.reader.get_mut().0.read_to_end(&mut seen);
        (self.put_back(seen), is_video)
    }

    /// Marks this as a video if it is an animation, which is otherwise taken for its first frame.
    pub fn with_animation(mut self, limits: &Limits) -> Outcome<Self> {
        if self.is_video() || !Animation::may_start(self.reader.get_ref().0.get_ref()) {
            return Ok(self);
        }
        let mut file = Vec::new();
        self.read_to_end(&mut file).about(&self)?;
        let video = Animation::read(&file, limits)
            .about(&self)?
            .map(|animation| Kind::Animation(Box::new(animation)));
        Ok(Self { video, ..self.put_back(file) })
    }

    pub fn is_video(&self) -> bool {
        self.video.is_some()
    }

    /// Of a movie, only the first `most` frames are looked at.
    pub fn video(self, limits: &Limits, most: u64) -> Outcome<Video> {
        self.video_with(limits, most, Audio::Ignored)
    }

    pub fn video_with(mut self, limits: &Limits, most: u64, audio: Audio) -> Outcome<Video> {
        let (name, kind) = (self.to_string(), self.video.take().unwrap_or(Kind::Y4m));
        Video::open(self, kind, limits, (most, audio)).about(name)
    }

    /// What the first bytes say that this is.
    pub fn content(&self) -> Content {
        Content::of(self.reader.get_ref().0.get_ref())
    }

    pub fn is_jpeg(&self) -> bool {
        self.reader.get_ref().0.get_ref().starts_with(JPEG_START)
    }

    pub fn is_png(&self) -> bool {
        self.reader.get_ref().0.get_ref().starts_with(b"\x89PNG")
    }

    pub fn file(&self) -> &File {
        self.reader.get_ref().1.get_ref()
    }

    /// The path, if this is a regular file that can be opened again and read in any order.
    pub fn regular_path(&self) -> Option<&Path> {
        Some(self.path.as_path()).filter(|&path| path != "-" && path.is_file())
    }

    /// The length in bytes of a regular file.
    pub fn length(&self) -> Option<u64> {
        self.file().metadata().ok().filter(|found| found.is_file()).map(|found| found.len())
    }

    /// The description of a PGM or PPM file whose samples can be used where they lie, and their offset.
    pub fn raw_samples(&self, limits: &Limits) -> Option<(Description, u64)> {
        let length = self.regular_path().and(self.length())?;
        let (start, rest) = self.reader.get_ref();
        raw::samples(start.get_ref().as_slice().chain(rest.buffer()), length, limits)
    }

    /// As [`load`](Self::load), for a command to which only the samples matter.
    pub fn picture(self, limits: &Limits) -> Outcome<Picture> {
        Ok(self.load(limits)?.picture)
    }

    /// Reads a picture, and warns if it shows less than its file.
    pub fn load(mut self, limits: &Limits) -> Outcome<Loaded> {
        let loaded = media::read_with_programs(&mut self, limits).about(&self)?;
        for warning in &loaded.warnings {
            messages::warning(format_args!("{self}: {warning}"));
        }
        Ok(loaded)
    }
}

fn name(path: &Path) -> String {
    if path == "-" { "standard input".to_owned() } else { path.display().to_string() }
}

impl fmt::Display for Input {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&name(&self.path))
    }
}

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.reader.read(buffer)
    }

    fn read_to_end(&mut self, buffer: &mut Vec<u8>) -> io::Result<usize> {
        self.reader.read_to_end(buffer)
    }
}

impl BufRead for Input {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.reader.fill_buf()
    }

    fn consume(&mut self, amount: usize) {
        self.reader.consume(amount);
    }
}
