//! JPEG XL, by the `jxl` crate. `jxl-oxide` will not do: it squeezes every lossy picture into sRGB's gamut.

mod colour;
mod container;

use jxl::api::{
    Event, ExtraChannel, JxlBasicInfo, JxlBitDepth, JxlColorType, JxlDataFormat, JxlDecoder,
    JxlDecoderOptions, JxlOutputBuffer, JxlParallelRunner, JxlParallelRunnerFun, JxlPixelFormat,
    ProfileLevel,
};

use self::colour::FromLinear;
use self::container::Container;
use super::loaded::{ANIMATED, Loaded, assemble, checked_size, interleaved};
use super::{cmyk, convert};
use crate::error::{cut_short, damaged};
use crate::{Error, Limits, Result, Tag, tasks};

/// A frame may overhang its picture, and have channels that are not kept.
const SAMPLES_PER_PIXEL: u64 = 16;

/// The picture is upright already.
pub(super) fn read(file: &[u8], limits: &Limits) -> Result<Loaded> {
    let Container { mut metadata, dropped, has_gain_map } = Container::read(file, limits)?;
    // The header alone takes little memory, and is judged first so that a refusal names the limit.
    let header = Decoder::start(file, None)?.1;
    let (width, height) = checked_size(header.size.0 as u32, header.size.1 as u32, limits)?;
    let JxlBitDepth::Int { bits_per_sample: bits @ ..=16 } = header.bit_depth else {
        return Err(Error::format("floating-point samples and those of over 16 bits are not supported"));
    };
    let (mut decoder, info) =
        Decoder::start(file, limits.pixels.saturating_mul(SAMPLES_PER_PIXEL).try_into().ok())?;
    let profile = decoder.inner.embedded_color_profile().ok_or_else(cut_short)?.clone();
    let place = |kind| info.extra_channels.iter().position(|channel| channel.ec_type == kind);
    let (alpha, black) =
        (place(ExtraChannel::Alpha), place(ExtraChannel::Black).filter(|_| profile.is_cmyk()));
    if profile.is_cmyk() && (black.is_none() || !info.uses_original_profile) {
        return Err(Error::format("this kind of CMYK in JPEG XL is not supported; convert it to PNG first"));
    }
    let extras: Vec<usize> = black.into_iter().chain(alpha).collect();
    let (mut planes, has_more_frames) = decoder.first_frame(&info, &extras)?;
    let colours = planes[0].len() / (width * height);

    // Alpha has a depth of its own, which the decoder does not tell.
    let mut format = interleaved(colours + usize::from(alpha.is_some()), bits.max(8) as u8)?;
    let is_finer = |level: &f32| (level * f32::from(format.peak()) + 0.002).fract() > 0.004;
    if bits >= 8 && info.uses_original_profile && planes[1..].iter().flatten().any(is_finer) {
        format = interleaved(format.channels(), 16)?;
    }
    if info.uses_original_profile || profile.can_output_to() {
        colour::describe(&profile, &info, &mut metadata);
    } else {
        let conversion = FromLinear::choose(&profile, &info, &mut format, &mut metadata)?;
        tasks::map(planes[0].chunks_mut(width * colours), |row| {
            row.chunks_exact_mut(colours).for_each(|pixel| conversion.convert(pixel))
        });
    }

    let is_premultiplied = alpha.is_some_and(|alpha| info.extra_channels[alpha].alpha_associated);
    let whole = |level: f32| (level.clamp(0.0, 1.0) * f32::from(format.peak()) + 0.5) as u16;
    let pixel = |at: usize| {
        let opacity = alpha.map(|_| planes[extras.len()][at]);
        let divisor = opacity.filter(|&opacity| is_premultiplied && opacity > 0.0).unwrap_or(1.0);
        let levels = planes[0][at * colours..][..colours].iter().copied().chain(black.map(|_| planes[1][at]));
        // Inks count down from bare paper.
        levels
            .map(move |level| if black.is_some() { 1.0 - level / divisor } else { level / divisor })
            .chain(opacity)
    };
    let mut samples = convert::collect(format, (0..width * height).flat_map(pixel).map(whole));
    if black.is_some() {
        samples = cmyk::to_rgb(&samples, format, cmyk::profile(metadata.get(Tag::ICC)))?;
    }
    let mut loaded = Loaded::new(assemble(width, height, format, samples)?.with_metadata(metadata));
    loaded.dropped_metadata = dropped;
    Ok(loaded
        .converted(black.map(|_| cmyk::warning(true)))
        .warn_if(has_more_frames, ANIMATED)
        .warn_if(has_gain_map, "only the main picture is kept, not its gain map")
        .warn_if(info.extra_channels.len() > extras.len(), "extra channels other than alpha are not kept"))
}

struct Decoder<'a> {
    inner: JxlDecoder,
    rest: &'a [u8],
}

impl<'a> Decoder<'a> {
    fn start(file: &'a [u8], sample_limit: Option<usize>) -> Result<(Self, JxlBasicInfo)> {
        let mut options = JxlDecoderOptions::default();
        (options.sample_limit, options.max_profile_level) = (sample_limit, ProfileLevel::Main10);
        let mut decoder = Self { inner: JxlDecoder::new(options), rest: file };
        decoder.step(None)?;
        let info = decoder.inner.basic_info().ok_or_else(cut_short)?.clone();
        Ok((decoder, info))
    }

    /// Its interleaved colours and then some extra channels, from 0 to 1; and whether more frames follow.
    fn first_frame(&mut self, info: &JxlBasicInfo, extras: &[usize]) -> Result<(Vec<Vec<f32>>, bool)> {
        let ((width, height), floats) = (info.size, Some(JxlDataFormat::f32()));
        let color_type =
            self.inner.current_pixel_format().map_or(JxlColorType::Rgb, |usual| usual.color_type);
        let extra_channel_format =
            (0..info.extra_channels.len()).map(|at| floats.filter(|_| extras.contains(&at))).collect();
        self.inner
            .set_pixel_format(JxlPixelFormat { color_type, color_data_format: floats, extra_channel_format })
            .map_err(damaged)?;
        if self.step(None)? != Event::FrameHeader {
            return Err(damaged("it has no frame"));
        }
        let rows = [width * color_type.samples_per_pixel()].into_iter().chain(extras.iter().map(|_| width));
        let mut planes =
            rows.map(|row| convert::zeroed::<f32>(row * height)).collect::<Result<Vec<_>, _>>()?;
        let mut buffers: Vec<_> = planes
            .iter_mut()
            .map(|plane| {
                let row_bytes = size_of_val(&plane[..]) / height;
                JxlOutputBuffer::new(bytemuck::cast_slice_mut(plane), height, row_bytes)
            })
            .collect();
        let Event::FrameComplete { has_more_frames } = self.step(Some(&mut buffers))? else {
            return Err(damaged("its frame does not end"));
        };
        drop(buffers);
        // They come in the file's order.
        if !extras.is_sorted() {
            planes[1..].reverse();
        }
        Ok((planes, has_more_frames))
    }

    fn step(&mut self, mut buffers: Option<&mut [JxlOutputBuffer]>) -> Result<Event> {
        loop {
            let left = self.rest.len();
            match self
                .inner
                .process(&mut self.rest, buffers.as_deref_mut(), Some(&mut Tasks))
                .map_err(damaged)?
            {
                Event::NeedMoreInput { .. } if self.rest.len() == left => return Err(cut_short()),
                Event::NeedMoreInput { .. } => {}
                event => return Ok(event),
            }
        }
    }
}

struct Tasks;

impl JxlParallelRunner for Tasks {
    fn run(&mut self, count: usize, task: &JxlParallelRunnerFun<'_>) -> jxl::error::Result<()> {
        tasks::map(0..count, task).into_iter().collect()
    }

    fn num_threads(&self) -> usize {
        rayon::current_num_threads()
    }
}
