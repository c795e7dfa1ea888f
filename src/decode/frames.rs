//! What both public decoders do once they have the header: GOPs to frames, through the output stage.
//!
//! Nothing here reads. A call that runs out of bytes says so, and can be made again when more have arrived.

use std::collections::VecDeque;
use std::io::Write;

use super::channels::ChannelDecoders;
use super::gops::Gops;
use super::jpeg::{self, ShowJpeg};
use super::output::{Converter, OutputStage, Rows};
use super::preview;
use crate::format::{ContainerParser, Header, Parsed, Stall, StoredGop};
use crate::picture::Clock;
use crate::{ColourTags, Description, Error, ErrorKind, Info, Layout, Picture, Result, SoundPacket};

/// A decoded picture, with all that it takes to show it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Frame {
    /// It has the file's metadata, in a video too.
    pub picture: Picture,
    /// Its place in the file, from 0.
    pub number: u64,
    /// When it is shown, in seconds from frame 0. A video that does not name its rate is taken to have 25.
    pub time: f64,
    /// For how many seconds. A still picture has none.
    pub duration: Option<f64>,
    /// What the picture's samples stand for.
    pub colour: ColourTags,
    /// A pixel's width over its height.
    pub pixel_aspect: f64,
    /// Whether it comes from the small copy at the start of a picture's file.
    pub is_preview: bool,
    /// The packets that were read since the frame before. They come ahead of their times, by up to a group of pictures.
    pub sound: Vec<SoundPacket>,
}

pub(super) struct Frames {
    pub gops: Gops,
    /// Made for the first GOP that is decoded.
    coders: Option<ChannelDecoders>,
    show_jpeg: ShowJpeg,
    stage: OutputStage,
    converter: Converter,
    /// Whether to give a preview before its picture, and whether its turn has passed.
    pub gives_preview: bool,
    is_past_preview: bool,
    clock: Clock,
    /// Parsed, and not yet decoded.
    waiting: VecDeque<StoredGop>,
    /// Decoded and not yet given out, with their numbers. They are as the file has them.
    ready: VecDeque<(u64, Picture)>,
    /// No frame before this is given out.
    pub wanted: u64,
    /// The number of the frame after the last GOP that was taken to be decoded.
    decoded: u64,
    pub failed: bool,
}

impl Frames {
    pub fn new(container: ContainerParser, show_jpeg: ShowJpeg) -> Result<Self> {
        let description = &container.header().description;
        let (converter, clock) = (Converter::new(&OutputStage::new(), description)?, Clock::of(description));
        let (gops, (waiting, ready)) = (Gops::new(container), Default::default());
        let (stage, gives_preview, is_past_preview) = Default::default();
        Ok(Self {
            gops,
            coders: None,
            show_jpeg,
            stage,
            gives_preview,
            is_past_preview,
            converter,
            clock,
            waiting,
            ready,
            wanted: 0,
            decoded: 0,
            failed: false,
        })
    }

    pub fn header(&self) -> &Header {
        self.gops.container.header()
    }

    pub fn set_output(&mut self, stage: OutputStage) -> Result<()> {
        (self.converter, self.stage) = (Converter::new(&stage, &self.header().description)?, stage);
        Ok(())
    }

    pub fn next(&mut self) -> Parsed<Option<Frame>> {
        self.guarded(|frames| {
            if frames.gives_preview && !frames.is_past_preview {
                let small = frames.preview()?;
                frames.is_past_preview = true;
                if let Some(small) = small {
                    let stage =
                        frames.stage.for_preview(&frames.header().description, &Description::of(&small))?;
                    let picture = stage.apply(&small)?.into_owned();
                    return Ok(Some(Frame { is_preview: true, ..frames.frame(0, picture) }));
                }
            }
            let next = match frames.next_picture() {
                Err(Stall::Failed(error)) if frames.gops.salvage && error.kind() == ErrorKind::Format => {
                    return frames.stand_in().map(Some).ok_or(Stall::Failed(error));
                }
                next => next?,
            };
            frames.is_past_preview = true;
            Ok(next.map(|(number, picture)| {
                frames.wanted = number + 1;
                Frame {
                    sound: std::mem::take(&mut frames.gops.container.sound),
                    ..frames.frame(number, picture)
                }
            }))
        })
    }

    /// With its number, and through the output stage.
    fn next_picture(&mut self) -> Parsed<Option<(u64, Picture)>> {
        // A picture that is converted goes through in strips, and is never held as the file has it.
        if !self.header().is_video() && !self.converter.changes_nothing() {
            let Some(gop) = self.next_gop()? else { return Ok(None) };
            return Ok(Some((0, self.converter.collect(|output| self.show(&gop, output))?)));
        }
        loop {
            match self.ready.pop_front() {
                Some((number, _)) if number < self.wanted => {}
                Some((number, picture)) => return Ok(Some((number, self.converter.convert_whole(picture)?))),
                None if self.decode_gop(ChannelDecoders::decode)?.is_none() => return Ok(None),
                None => {}
            }
        }
    }

    pub fn preview_size(&mut self) -> Parsed<Option<(usize, usize)>> {
        let description = self.header().description.clone();
        Ok(self.gops.container.preview()?.map(|file| preview::size(file, &description)).transpose()?)
    }

    fn preview(&mut self) -> Parsed<Option<Picture>> {
        let (description, show_jpeg) = (self.header().description.clone(), self.show_jpeg);
        Ok(self
            .gops
            .container
            .preview()?
            .map(|file| preview::decode(file, description, show_jpeg))
            .transpose()?)
    }

    /// For a picture that is lost: its preview, at its size.
    fn stand_in(&mut self) -> Option<Frame> {
        let (small, Description { width, height, .. }) =
            (self.preview().ok()??, self.header().description.clone());
        let enlarged =
            OutputStage::new().keep_layout().resize([width, height]).apply(&small).ok()?.into_owned();
        self.gops.lose_picture();
        Some(Frame { is_preview: true, ..self.frame(0, self.converter.convert_whole(enlarged).ok()?) })
    }

    pub fn ready(&self) -> usize {
        self.ready.iter().filter(|&&(number, _)| number >= self.wanted).count()
    }

    pub fn skip_to(&mut self, frame: u64) -> Parsed<()> {
        if frame < self.wanted {
            return Err(Error::parameter(format!("frame {frame} has been passed already")).into());
        }
        self.wanted = frame;
        while self.waiting.back().map_or(self.decoded, StoredGop::end) <= frame {
            let Some(gop) = self.guarded(|frames| frames.gops.next())? else {
                let frames = self.gops.next_frame;
                let cause = format!("there is no frame {frame}: the file has {frames}, from 0");
                return Err(Error::parameter(cause).into());
            };
            if gop.key {
                self.waiting.clear();
            }
            self.waiting.push_back(gop);
            let from = self.clock.seconds(frame);
            self.gops.container.sound.retain(|packet| packet.is_within(from, f64::INFINITY));
        }
        Ok(())
    }

    pub fn write_rows(&mut self, output: &mut (dyn Write + Send)) -> Parsed<()> {
        if self.header().is_video() || self.converter.output.format.depth() != 8 || self.gops.next_frame > 0 {
            let cause = "only a still 8-bit picture can be written as rows, and only once";
            return Err(Error::parameter(cause).into());
        }
        self.guarded(|frames| Ok(frames.next_gop()?.map_or(Ok(()), |gop| frames.show(&gop, output))?))
    }

    pub fn read_jpeg(&mut self) -> Parsed<Vec<u8>> {
        if self.header().tools.jpeg.is_none() {
            return Err(Error::format("this file was not made from a JPEG file without loss").into());
        }
        self.guarded(|frames| {
            let gop =
                frames.next_gop()?.ok_or_else(|| Error::parameter("the picture has been read already"))?;
            Ok(jpeg::file(frames.header(), gop.colour().payload)?)
        })
    }

    /// Decodes the rest of the file into `info`.
    pub fn inspect(&mut self, info: &mut Info) -> Parsed<()> {
        self.guarded(|frames| {
            if let Some(file) = frames.gops.container.preview()?.filter(|_| info.preview_bytes == 0) {
                info.preview_bytes = file.len() as u64;
                info.statistics.add_bits("preview", 8.0 * file.len() as f64);
                // It is decoded, since damage to any part of a file is to be found.
                info.preview_size = frames.preview()?.map(|small| (small.width(), small.height()));
            }
            while let Some(gop) =
                frames.decode_gop(|coders, gop| coders.inspect(gop, &mut info.statistics))?
            {
                frames.ready.clear();
                info.count(&gop.colour());
                frames.gops.container.sound.drain(..).for_each(|packet| info.count_sound(&packet));
            }
            Ok(())
        })
    }

    fn frame(&self, number: u64, picture: Picture) -> Frame {
        let description = &self.converter.output;
        let mut colour = ColourTags::of(&description.metadata);
        if picture.format().layout() == Layout::Rgb || self.converter.is_from_yuv() {
            colour = ColourTags { matrix: 0, is_full_range: Some(true), siting: None, ..colour };
        }
        Frame {
            picture: picture.with_metadata(description.metadata.clone()),
            number,
            time: self.clock.seconds(number),
            duration: description.frame_rate.map(|_| self.clock.duration(number)),
            colour,
            pixel_aspect: description.pixel_aspect(),
            is_preview: false,
            sound: Vec::new(),
        }
    }

    /// Decodes a still picture into the output stage.
    fn show(&self, gop: &StoredGop, output: &mut (dyn Write + Send)) -> Result<()> {
        let take = &mut |rows: Rows| self.converter.run(rows, output);
        ChannelDecoders::new(self.header(), self.show_jpeg)?.show(gop, &self.converter.region, take)
    }

    fn next_gop(&mut self) -> Parsed<Option<StoredGop>> {
        let gop = self.waiting.pop_front().map_or_else(|| self.gops.next(), |gop| Ok(Some(gop)))?;
        self.decoded = gop.as_ref().map_or(self.decoded, StoredGop::end);
        Ok(gop)
    }

    /// Decodes the next GOP into `ready`.
    fn decode_gop(
        &mut self,
        decode: impl FnOnce(&mut ChannelDecoders, &StoredGop) -> Result<Vec<Picture>>,
    ) -> Parsed<Option<StoredGop>> {
        let Some(gop) = self.next_gop()? else { return Ok(None) };
        let coders = match &mut self.coders {
            Some(coders) => coders,
            none => none.insert(ChannelDecoders::new(self.gops.container.header(), self.show_jpeg)?),
        };
        match decode(coders, &gop) {
            Ok(frames) => self.ready.extend((gop.first..).zip(frames)),
            Err(error) => {
                self.waiting.clear();
                self.gops.fail(gop.first..gop.end(), error)?;
            }
        }
        Ok(Some(gop))
    }

    /// Keeps one failure from being followed by frames that look right and are not.
    fn guarded<T>(&mut self, action: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.failed {
            return Err(failed_already().into());
        }
        let outcome = action(self);
        self.failed = matches!(outcome, Err(Stall::Failed(_)));
        outcome
    }
}

pub(super) fn failed_already() -> Error {
    Error::format("decoding has failed already")
}
