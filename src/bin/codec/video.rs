//! A video to read frame by frame: a Y4M file or pipe, or a movie that ffmpeg expands.

use std::io::{BufRead, BufReader};
use std::path::PathBuf;

use orthocodec::media::{Content, Y4mReader};
use orthocodec::{Description, Limits, Picture};

use crate::failure::{About, Failure, Outcome};
use crate::ffmpeg::{self, Ffmpeg};
use crate::input::Input;

/// An open video. Errors from its frames name the frame, but not the file.
pub struct Video {
    frames: Y4mReader<Box<dyn BufRead + Send>>,
    extent: Extent,
}

/// What there is to tell the number of frames by.
enum Extent {
    Bytes(u64),
    Movie(PathBuf),
    Unknown,
}

impl Input {
    pub fn is_video(&self) -> bool {
        matches!(self.content(), Content::Y4m | Content::Movie)
    }

    pub fn video(self, limits: &Limits) -> Outcome<Video> {
        let name = self.to_string();
        Video::open(self, limits).about(name)
    }
}

impl Video {
    fn open(input: Input, limits: &Limits) -> Outcome<Self> {
        let (stream, extent): (Box<dyn BufRead + Send>, _) = if input.content() == Content::Movie {
            let piped =
                || Failure::failed(format!("a movie cannot come from a pipe; run `{}`", ffmpeg::BY_HAND));
            let path = input.regular_path().ok_or_else(piped)?;
            (Box::new(BufReader::new(Ffmpeg::open(path)?)), Extent::Movie(path.to_owned()))
        } else {
            let extent = input.length().map_or(Extent::Unknown, Extent::Bytes);
            (Box::new(input), extent)
        };
        Ok(Self { frames: Y4mReader::new(stream, limits)?, extent })
    }

    pub fn description(&self) -> &Description {
        self.frames.description()
    }

    /// About how many frames there are, for a progress bar.
    pub fn expected_frames(&self) -> Option<u64> {
        match &self.extent {
            Extent::Bytes(bytes) => {
                let Description { width, height, format, .. } = *self.description();
                let samples = format.sample_count(width, height)? as u64;
                let frame_bytes = samples.checked_mul(format.depth().div_ceil(8).into())?;
                Some(bytes / frame_bytes.checked_add("FRAME\n".len() as u64)?)
            }
            Extent::Movie(path) => {
                Some((ffmpeg::duration(path)? * self.description().frames_per_second()?).round() as u64)
            }
            Extent::Unknown => None,
        }
    }
}

impl Iterator for Video {
    type Item = orthocodec::Result<Picture>;

    fn next(&mut self) -> Option<Self::Item> {
        self.frames.next()
    }
}
