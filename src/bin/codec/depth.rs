//! Inputs that use only the low bits of 16: `--depth`, and the note that suggests it.

use std::sync::Once;

use orthocodec::media::Depth;
use orthocodec::{Description, Picture};

use crate::failure::Outcome;
use crate::messages;
use crate::video::{Frames, Video};

/// The flag that gives the real depth of 16-bit inputs.
#[derive(clap::Args, Clone, Copy, Default)]
pub struct DepthFlag {
    /// The samples of a 16-bit input use only its low N bits. Steps, qualities and PSNR follow that
    #[arg(long, value_name = "8..16", help_heading = "General")]
    pub depth: Option<Depth>,
}

impl DepthFlag {
    pub fn picture(self, picture: Picture, name: &str) -> Outcome<Picture> {
        let Some(depth) = self.depth else {
            note_if_narrow(Depth::in_use(&picture), name);
            return Ok(picture);
        };
        warn_if_ignored(depth, &Description::of(&picture), name);
        Ok(depth.apply(picture)?)
    }

    pub fn video(self, video: Video, name: &str) -> Outcome<Video> {
        let Some(depth) = self.depth else {
            let mut gauge = Gauge { name: name.to_owned(), used: None };
            let frames = video.frames.inspect(move |frame| frame.iter().for_each(|frame| gauge.see(frame)));
            return Ok(Video { frames: Box::new(frames), ..video });
        };
        warn_if_ignored(depth, &video.description, name);
        let narrowed =
            move |frames: Frames| -> Frames { Box::new(frames.map(move |frame| depth.apply(frame?))) };
        Ok(Video {
            description: depth.describe(video.description)?,
            frames: narrowed(video.frames),
            again: video.again.map(|again| Box::new(move || again().map(narrowed)) as _),
            ..video
        })
    }
}

fn warn_if_ignored(depth: Depth, input: &Description, name: &str) {
    static WARNED: Once = Once::new();
    let own = input.format.depth();
    if own != 16 && own != depth.get() {
        WARNED.call_once(|| {
            messages::warning(format_args!("{name}: --depth is for inputs of 16 bits; this keeps its {own}"));
        });
    }
}

/// Only the first such input gets a note.
fn note_if_narrow(used: Option<Depth>, name: &str) {
    static NOTED: Once = Once::new();
    if let Some(used) = used.filter(|used| used.is_narrow()) {
        NOTED.call_once(|| {
            messages::note(format_args!(
                "{name}: the range is narrow: its samples fit in {used} bits, but steps and PSNR are on the \
                 scale of 16; if that is their real depth, add --depth {used}"
            ));
        });
    }
}

/// The bits that a video has used so far. It is judged at its end, since its first frames may be dark.
struct Gauge {
    name: String,
    used: Option<Depth>,
}

impl Gauge {
    fn see(&mut self, frame: &Picture) {
        if self.used.is_none_or(Depth::is_narrow) {
            self.used = self.used.max(Depth::in_use(frame));
        }
    }
}

impl Drop for Gauge {
    fn drop(&mut self) {
        note_if_narrow(self.used, &self.name);
    }
}
