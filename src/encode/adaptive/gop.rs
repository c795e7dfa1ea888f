//! Coding GOPs: the look-ahead over their frames, and then each frame in the order of the pyramid.

use std::sync::Arc;

use super::captions;
use super::context::FileContext;
use super::drawn::DrawnTiles;
use super::frame::FrameEncoder;
use super::lookahead::{self, LEAF_OFFSET, Lookahead};
use super::observer::Observer;
use crate::decode::adaptive::frame::{FrameSetup, Reference};
use crate::decode::adaptive::pyramid::{self, Position};
use crate::dsp::colour::load_picture;
use crate::encode::content_stats::ContentStats;
use crate::encode::policy::{FrameKind, FrameSettings, Preset, Role, poster_boost};
use crate::encode::{GopEncoder, Setup, SourceGop};
use crate::format::adaptive::payload::{self, FrameHeader};
use crate::tasks::cancel;
use crate::{Picture, Result, Step};

#[derive(Clone)]
pub(crate) struct AdaptiveEncoder {
    context: Arc<FileContext>,
    preset: Preset,
    /// Changes each frame's settings, for measuring what a tool is worth.
    pub(super) adjust: fn(&mut FrameSettings),
    /// The last frame of the GOP before.
    previous: Option<Arc<Reference>>,
    /// That frame's source.
    before: Option<Picture>,
    /// With low delay, how many frames there have been since the key frame.
    since_key: usize,
}

impl AdaptiveEncoder {
    pub fn new(setup: &Setup) -> Result<Self> {
        Ok(Self::with(FileContext::new(setup)?, setup.preset))
    }

    fn with(context: FileContext, preset: Preset) -> Self {
        Self {
            context: Arc::new(context),
            preset,
            adjust: |_| (),
            previous: None,
            before: None,
            since_key: 0,
        }
    }

    /// Codes a picture, or a video's key frame and the frames after it, only for the observer to see.
    pub(super) fn observe(
        setup: &Setup,
        frames: &[Picture],
        step: Step,
        observer: &dyn Observer,
    ) -> Result<()> {
        let mut context = FileContext::new(setup)?;
        context.file.is_video = frames.len() > 1;
        let mut encoder = Self::with(context, setup.preset);
        let (key, rest) = frames.split_at(frames.len().min(1));
        let mut done = 0;
        for gop in [key].into_iter().chain(rest.chunks(encoder.gop_length())) {
            let after = &frames[done + gop.len()..];
            let after = Some(&after[..after.len().min(lookahead::LOOKAHEAD_FRAMES)]);
            encoder.encode_gop(SourceGop { frames: gop, after, key: done == 0, step }, None, observer);
            done += gop.len();
        }
        Ok(())
    }

    fn look_ahead(
        &mut self,
        SourceGop { frames, after, key, step }: SourceGop,
        (is_filtered, captions): (bool, Option<&DrawnTiles>),
    ) -> Vec<Lookahead> {
        let Some(after) = after else { return Vec::new() };
        let before = self.before.as_ref().filter(|_| !key);
        let mut lookaheads = lookahead::lookahead(
            &self.context.file,
            (step.fixed(), is_filtered, captions),
            (before, frames, after),
        );
        if let (None, [first, ..]) = (&self.before, &mut lookaheads[..]) {
            first.boost = first.boost.max(poster_boost(&self.preset));
        }
        if let (true, [lookahead]) = (self.preset.low_delay, &mut lookaheads[..]) {
            self.since_key = if key { 0 } else { self.since_key + 1 };
            lookahead.boost = lookahead::low_delay_boost(self.since_key);
        }
        lookaheads
    }

    fn encode_gop(
        &mut self,
        gop: SourceGop,
        reconstruction: Option<&mut Vec<Picture>>,
        observer: &dyn Observer,
    ) -> Vec<u8> {
        let (SourceGop { frames, key, step, .. }, context) = (gop, self.context.clone());
        let (file, is_wanted) = (&context.file, reconstruction.is_some());
        // An opaque picture was tested for screen content for the header, and has not been changed since.
        let is_judged = !file.is_video && !file.geometry.format.has_alpha();
        let sampled =
            frames.iter().step_by(8).filter(|_| !is_judged && (file.tools.screens || file.is_video));
        let stats: Vec<_> = sampled.map(ContentStats::at).collect();
        let is_screen_content =
            is_judged && file.tools.screens || stats.iter().any(ContentStats::is_screen_content);
        // A temporal filter would mix one frame's figures into another's.
        let is_recording = stats.iter().any(ContentStats::is_drawn);
        let captions = gop.after.filter(|_| !is_recording).and_then(|after| {
            let all: Vec<_> = self.before.iter().filter(|_| !key).chain(frames).chain(after).collect();
            captions::find(file.cpu, &all)
        });
        let mut lookaheads = self.look_ahead(gop, (!is_recording, captions.as_ref())).into_iter();
        let has_figures = is_recording || captions.is_some();
        let mut jobs: Vec<_> = (0..frames.len()).map(|number| (number, lookaheads.next(), None)).collect();
        let previous = self.previous.take().filter(|_| !key);
        self.previous =
            pyramid::code_gop(previous.as_deref(), &mut jobs, &|(number, lookahead, coded), position| {
                let (Position { references, distances }, lookahead) =
                    (position, &lookahead.take().unwrap_or_default());
                let kind = FrameKind {
                    role: match references {
                        Some(_) => Role::Inter(distances),
                        None if file.is_video => Role::Key,
                        None => Role::Still,
                    },
                    pixels: file.geometry.pixels(),
                    is_screen_content,
                    has_figures,
                    has_screen_tools: file.tools.screens,
                    boost: if references.is_none() { lookahead.earned_boost } else { lookahead.boost },
                    has_importance_map: lookahead.is_varied(),
                };
                let mut settings = FrameSettings::new(&self.preset, kind);
                (self.adjust)(&mut settings);
                let header = FrameHeader {
                    step_offset: if file.is_video { LEAF_OFFSET - lookahead.boost } else { 0 },
                    sliced: settings.has_slices,
                    varied_steps: settings.delta_qp,
                    bt_depth: settings.max_bt_depth,
                    deblocked: settings.deblocking,
                    screen: settings.screen_tools,
                };
                let frame = FrameSetup { file, header, gop_step: step.fixed(), references, distances };
                let picture = lookahead.filtered.as_ref().unwrap_or(&frames[*number]);
                let source = |distance: i32| {
                    let source = number
                        .checked_add_signed(distance as isize)
                        .map(|number| &frames[number])
                        .or(self.before.as_ref());
                    load_picture(file.cpu, &file.geometry, source.unwrap_or(picture), 1)
                };
                let earlier = (has_figures && references.is_some()).then(|| distances.map(source));
                let encoder = FrameEncoder {
                    file: &self.context,
                    frame,
                    settings,
                    picture,
                    lookahead,
                    earlier,
                    captions: captions.as_ref(),
                    observer,
                };
                let (streams, reference, shown) = encoder.encode(is_wanted);
                *coded = Some((streams, shown));
                reference
            })
            .map(Arc::new);
        let (coded, shown): (Vec<_>, Vec<_>) = jobs.into_iter().filter_map(|(.., coded)| coded).unzip();
        if let Some(reconstruction) = reconstruction {
            reconstruction.extend(shown.into_iter().flatten());
        }
        self.before = gop.after.and(frames.last()).cloned();
        payload::write(&coded)
    }
}

impl GopEncoder for AdaptiveEncoder {
    fn gop_length(&self) -> usize {
        32
    }

    fn lookahead_frames(&self) -> usize {
        lookahead::LOOKAHEAD_FRAMES
    }

    fn fork(&self) -> Box<dyn GopEncoder> {
        Box::new(self.clone())
    }

    fn encode(&mut self, gop: SourceGop, reconstruction: Option<&mut Vec<Picture>>) -> Result<Vec<u8>> {
        cancel::check().map(|()| self.encode_gop(gop, reconstruction, &()))
    }
}
