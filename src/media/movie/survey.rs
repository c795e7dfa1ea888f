//! What a movie holds, from what ffmpeg says while it decodes every frame and throws it away.

use std::collections::BTreeSet;
use std::io::{BufRead, BufReader};
use std::process::Stdio;

use super::ffmpeg::{self, Input, Running};
use super::log::{self, FrameLine};
use super::{AUDIO_LEFT, Movie, layouts};
use crate::media::loaded::checked_size;
use crate::media::raw::{Packing, RawFormat};
use crate::media::times;
use crate::picture::{ColourTags, Siting, UNSPECIFIED, Y4mTags};
use crate::{Description, Error, Layout, Limits, Metadata, Result, Tag};

/// What ffmpeg calls, in lower case, the things beside the frames that cannot be kept, and their names here.
const SIDE_DATA: [(&str, &str); 8] = [
    ("dovi", "Dolby Vision data"),
    ("dolby vision", "Dolby Vision data"),
    ("2094", "dynamic HDR data"),
    ("icc profile", "ICC profile"),
    ("stereo3d", "3D layout"),
    ("stereoscopic", "3D layout"),
    ("spherical", "spherical projection"),
    ("closed captions", "closed captions"),
];
const STREAMS: [(&str, &str); 3] =
    [(": Subtitle:", "subtitles"), (": Data:", "data streams"), (": Attachment:", "attachments")];
/// The metadata that people, and not programs, give a movie.
const AUTHORED: [&str; 8] =
    ["title", "artist", "author", "comment", "description", "copyright", "creation_time", "location"];

#[derive(Default)]
pub(super) struct Survey {
    is_past_streams: bool,
    is_cut_off: bool,
    /// The line that describes the video stream.
    stream: Option<String>,
    has_separate_alpha: bool,
    has_audio: bool,
    has_pcm: bool,
    timing: Option<[(u32, u32); 2]>,
    first: Option<First>,
    starts: Vec<Option<i64>>,
    signal: Option<ColourTags>,
    metadata: Metadata,
    has_hdr: bool,
    /// The first change of each kind.
    new_size: Option<String>,
    new_layout: Option<String>,
    has_new_colours: bool,
    is_converted_to_turn: bool,
    left_out: BTreeSet<&'static str>,
    authored: BTreeSet<&'static str>,
}

struct First {
    size: (u32, u32),
    layout: String,
    pixel_aspect: (u32, u32),
    scan: String,
    siting: Option<Siting>,
}

impl Survey {
    pub fn of(input: &Input, limits: &Limits, go_on: &mut dyn FnMut(u64) -> bool) -> Result<Self> {
        let mut command = ffmpeg::reading(input, "repeat+level+verbose")?;
        command
            .args(["-vf", "showinfo=checksum=0", "-f", "null", "-"])
            .stdout(Stdio::null())
            .stderr(Stdio::piped());
        let mut ffmpeg = Running::start_aloud(command)?;
        let said = ffmpeg.child.stderr.take().ok_or_else(|| Error::format("ffmpeg has no output"))?;
        let (mut survey, mut errors, mut is_enough) = (Self::default(), Vec::new(), false);
        for line in BufReader::new(said).split(b'\n') {
            let line = String::from_utf8_lossy(&line?).trim_end().to_owned();
            let is_frame = survey.is_past_streams && FrameLine::parse(&line).is_some();
            // A frame's tags follow its own line, so the end comes with the next.
            if is_frame && is_enough {
                return Ok(Self { is_cut_off: true, ..survey });
            }
            survey.add(&line, limits)?;
            is_enough |= is_frame && !go_on(survey.starts.len() as u64);
            if (line.contains("[error]") || line.contains("[fatal]")) && errors.len() < 1000 {
                errors.push(line);
            }
        }
        match ffmpeg.child.wait()? {
            status if status.success() && (errors.is_empty() || survey.first.is_some()) => Ok(survey),
            status => Err(ffmpeg::failure(status, errors.iter().map(String::as_str))),
        }
    }

    /// Takes in a line of what ffmpeg says.
    pub fn add(&mut self, line: &str, limits: &Limits) -> Result<()> {
        let text = ffmpeg::without_address(line);
        self.is_past_streams |= text.starts_with("Stream mapping:");
        if !self.is_past_streams {
            self.add_to_streams(text.trim_start());
        } else if let Some(frame) = FrameLine::parse(line) {
            self.add_frame(&frame, limits)?;
        } else if let Some(signal) = log::signal(line) {
            self.has_new_colours |= *self.signal.get_or_insert(signal) != signal;
        } else if let Some((_, kind)) = line.split_once("side data - ") {
            self.add_side_data(kind);
        } else {
            self.timing = self.timing.or(log::timing(line));
            self.is_converted_to_turn |= line.contains("auto-inserting filter") && self.first.is_none();
        }
        Ok(())
    }

    fn add_to_streams(&mut self, text: &str) {
        if text.starts_with("Stream #") {
            self.left_out.extend(STREAMS.iter().find(|(kind, _)| text.contains(kind)).map(|&(_, name)| name));
            self.has_audio |= text.contains(": Audio:");
            self.has_pcm |= text.contains(": Audio: pcm_");
            match text.contains(": Video:") {
                true if text.contains("(attached pic)") => _ = self.left_out.insert("cover picture"),
                true if self.stream.is_some() => _ = self.left_out.insert("other video streams"),
                true => self.stream = Some(text.to_owned()),
                false => {}
            }
        } else if text.starts_with("Chapter #") {
            self.left_out.insert("chapters");
        } else if let Some((key, value)) = text.split_once(" : ") {
            let key = key.trim().to_lowercase();
            self.has_separate_alpha |= key == "alpha_mode" && value == "1";
            self.authored.extend(AUTHORED.iter().find(|&&known| known == key));
        } else if !text.starts_with("Input #") && !text.contains('\'') {
            self.add_side_data(text);
        }
    }

    fn add_side_data(&mut self, text: &str) {
        let kind = text.split(':').next().unwrap_or_default().to_lowercase();
        self.has_hdr |= ["mastering display", "content light"].iter().any(|name| kind.starts_with(name))
            || kind.starts_with("unknown side data type 11 ");
        self.left_out.extend(SIDE_DATA.iter().find(|(name, _)| kind.contains(name)).map(|&(_, name)| name));
        for (tag, body) in
            [(Tag::MASTERING, log::mastering(text)), (Tag::LIGHT_LEVEL, log::light_level(text))]
        {
            if let Some(body) = body.filter(|_| self.metadata.get(tag).is_none()) {
                self.metadata.set(tag, body);
            }
        }
    }

    fn add_frame(&mut self, frame: &FrameLine, limits: &Limits) -> Result<()> {
        let &FrameLine { size, layout, pixel_aspect, siting, .. } = frame;
        checked_size(size.0, size.1, limits)?;
        let first = self.first.get_or_insert_with(|| First {
            size,
            layout: layout.to_owned(),
            pixel_aspect,
            scan: frame.scan.to_lowercase(),
            siting,
        });
        let number = self.starts.len();
        if size != first.size && self.new_size.is_none() {
            let ((width, height), (new_width, new_height)) = (first.size, size);
            self.new_size = Some(format!(
                "its size changes to {new_width} x {new_height} at frame {number}, and frames are scaled to {width} x {height}"
            ));
        }
        if layout != first.layout && self.new_layout.is_none() {
            self.new_layout = Some(format!(
                "its layout changes to {layout} at frame {number}, and frames are converted to the first's"
            ));
        }
        self.starts.push(frame.start);
        Ok(())
    }

    /// The decoder that would give the alpha which ffmpeg's own has left out.
    pub fn alpha_decoder(&self) -> Option<&'static str> {
        let stream = self.stream.as_ref().filter(|_| self.has_separate_alpha)?;
        let decoders = [("Video: vp8", "libvpx"), ("Video: vp9", "libvpx-vp9")];
        decoders.iter().find(|(codec, _)| stream.contains(codec)).map(|&(_, decoder)| decoder)
    }

    pub fn into_movie(self, input: Input, limits: &Limits) -> Result<Movie> {
        let first = self.first.as_ref().ok_or_else(|| Error::format("the video has no frames"))?;
        let (wanted, is_exact) = layouts::choose(&first.layout);
        let packing =
            Packing::named(&wanted).ok_or_else(|| Error::format(format!("{wanted} is not supported")))?;
        let (whole, format) = ([first.size.0, first.size.1].map(|side| side as usize), packing.format);
        let crop = input.aperture.and_then(|aperture| aperture.within(whole));
        let [width, height] = crop.map_or(whole, |(_, size)| size);
        let mut changes =
            Vec::from_iter((!is_exact).then(|| format!("its {} is converted to {format}", first.layout)));
        changes.extend(
            self.is_converted_to_turn.then(|| "its chroma is resampled to turn it upright".to_owned()),
        );
        changes.extend([&self.new_size, &self.new_layout].into_iter().flatten().cloned());

        let signal = self.signal(first, format.layout());
        let mut description = Description::new(width, height, format);
        description.metadata = self.metadata.clone();
        description.metadata.set(Tag::Y4M, Y4mTags::text(&first.scan, first.pixel_aspect, format, signal));
        signal.store(&mut description.metadata);
        let [tick, rate] = self.timing.unwrap_or_default();
        let starts = self.starts.iter().copied().collect::<Option<Vec<i64>>>();
        let starts = starts.filter(|starts| starts.is_sorted_by(|a, b| a < b) && tick.0 > 0 && tick.1 > 0);
        let description = match &starts {
            Some(starts) => times::timed(description, starts, tick, rate),
            None => description.with_frame_rate(rate.0, rate.1),
        };
        limits.check_metadata(description.metadata.iter().map(|(_, bytes)| bytes.len()).sum())?;

        let mut filters = Vec::new();
        if wanted != first.layout || !changes.is_empty() {
            // Left to itself, the scaler would also change the range.
            let range = if signal.is_full_range == Some(true) || format.layout() == Layout::Grey {
                "pc"
            } else {
                "tv"
            };
            let ranges = if format.layout() == Layout::Rgb {
                String::new()
            } else {
                format!(":in_range={range}:out_range={range}")
            };
            let care = if changes.is_empty() { "" } else { ":flags=bicubic+accurate_rnd+full_chroma_int" };
            filters.push(format!("scale={}:{}{ranges}{care}", whole[0], whole[1]));
        }
        if let Some(([left, top], _)) = crop {
            filters.push(format!("format={wanted},crop={width}:{height}:{left}:{top}:exact=1"));
        }
        let filters = if filters.is_empty() { String::new() } else { format!(" -vf {}", filters.join(",")) };
        let mut warnings = self.warnings(starts.is_some());
        warnings.extend(
            (input.aperture.is_some() && crop.is_none())
                .then(|| "its crop lies outside its frames, and is ignored".to_owned()),
        );
        Ok(Movie {
            description,
            frame_count: self.starts.len() as u64,
            changes,
            warnings,
            dropped_metadata: self.authored.iter().map(|&key| key.to_owned()).collect(),
            has_audio: self.has_audio,
            has_pcm: self.has_pcm,
            input,
            raw: RawFormat { width: width as u32, height: height as u32, packing },
            conversion: format!("-pix_fmt {wanted}{filters}"),
            is_whole: !self.is_cut_off,
        })
    }

    fn signal(&self, first: &First, layout: Layout) -> ColourTags {
        let signal = self.signal.unwrap_or_default();
        if !layout.is_yuv() {
            let is_full_range = signal.is_full_range.filter(|_| layout == Layout::Grey);
            return ColourTags { matrix: UNSPECIFIED, is_full_range, ..signal };
        }
        // Before version 6.1, only the stream's line has the siting.
        let in_stream =
            || self.stream.as_ref()?.split(')').find_map(|part| log::siting(part.rsplit(['(', ' ']).next()?));
        let is_full_range = if first.layout.starts_with("yuvj") { Some(true) } else { signal.is_full_range };
        ColourTags { is_full_range, siting: first.siting.or_else(in_stream), ..signal }
    }

    fn warnings(&self, are_times_usable: bool) -> Vec<String> {
        let left_out = format!(
            "only video and audio can be kept, not its {}",
            Vec::from_iter(self.left_out.iter().copied()).join(", ")
        );
        let warnings = [
            (self.has_audio, AUDIO_LEFT),
            (!self.left_out.is_empty(), left_out.as_str()),
            (
                self.has_hdr && self.metadata.iter().next().is_none(),
                "its HDR mastering data is not kept, because ffmpeg does not show it",
            ),
            (self.has_new_colours, "its colour tags change midway, and only the first frame's are kept"),
            (!are_times_usable, "its frames' times are missing or out of order, so they are spaced evenly"),
        ];
        warnings.into_iter().filter(|&(holds, _)| holds).map(|(_, warning)| warning.to_owned()).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn movie(lines: &[&str]) -> Movie {
        let mut survey = Survey::default();
        lines.iter().for_each(|line| survey.add(line, &Limits::default()).unwrap());
        survey.into_movie(Input::default(), &Limits::default()).unwrap()
    }

    #[test]
    fn old_and_new_versions_give_the_same_description() {
        let log = |siting: &str, frame: &str| {
            movie(&[
                &format!(
                    "[info]   Stream #0:0: Video: hevc (Main 10), yuv420p10le(tv, progressive{siting}), 96x64"
                ),
                "[info]   Stream #0:1(eng): Audio: aac",
                "[info] Stream mapping:",
                "[Parsed_showinfo_0 @ 0x1] [info] config in time_base: 1/1000, frame_rate: 25/1",
                frame,
                "[Parsed_showinfo_0 @ 0x1] [info]   side data - Content light level metadata: MaxCLL=1, MaxFALL=0",
                "[Parsed_showinfo_0 @ 0x1] [info] color_range:tv color_space:bt2020nc color_primaries:bt2020 color_trc:smpte2084",
            ])
        };
        let old = log(
            ", topleft",
            "[info] n:   0 pts:  3 pts_time:0.003 pos: 66 fmt:yuv420p10le sar:1/1 s:96x64 i:P iskey:1",
        );
        let new = log(
            "",
            "User Data=78n: 0 pts: 3 pts_time:0.003 duration: 40 fmt:yuv420p10le cl:topleft sar:1/1 s:96x64 i:P",
        );
        assert_eq!(old.description, new.description);
        let expected = ColourTags {
            primaries: 9,
            transfer: 16,
            matrix: 9,
            is_full_range: Some(false),
            siting: Some(Siting::TopLeft),
        };
        assert_eq!(ColourTags::of(&new.description.metadata), expected);
        assert_eq!(new.description.metadata.get(Tag::LIGHT_LEVEL), Some(&[0, 0, 39, 16, 0, 0, 0, 0][..]));
        assert_eq!(
            (new.description.frame_rate, new.warnings),
            (Some((25, 1)), vec!["only the video is coded, not its audio".to_owned()])
        );
    }
}
