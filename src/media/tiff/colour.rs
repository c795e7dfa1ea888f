//! What the samples of a TIFF page mean, and how they become grey or RGB.

use super::chunks::Storage;
use super::compression::Compression;
use super::{field, unsupported};
use crate::dsp::colour::yuv;
use crate::error::damaged;
use crate::media::Loaded;
use crate::media::directory::Directory;
use crate::media::loaded::interleaved;
use crate::media::{cmyk, convert};
use crate::{PixelFormat, Result, Samples};

const PREMULTIPLIED: u64 = 1;
const STRAIGHT: u64 = 2;

enum Model<'a> {
    Grey {
        is_white_zero: bool,
    },
    Rgb,
    /// All the reds, all the greens and all the blues, in 16 bits.
    Palette(Vec<u16>),
    Cmyk {
        profile: Option<&'a [u8]>,
    },
    /// With the weights of red and blue in luma, and each channel's stored zero and full value.
    YCbCr {
        weights: (f32, f32),
        ranges: [f32; 6],
    },
    /// CIE L*a*b* under D50, whose a* and b* are signed or else offset by half their range.
    Lab {
        is_signed: bool,
    },
}

pub(super) struct Channels<'a> {
    model: Model<'a>,
    /// The bands of the model, which come first.
    colours: usize,
    alpha: Option<usize>,
    is_premultiplied: bool,
    bands: usize,
    bits: u8,
}

impl<'a> Channels<'a> {
    pub fn of(page: &Directory<'a>, storage: &Storage) -> Result<Self> {
        let (bands, bits) = (storage.bands, storage.bits as u8);
        let usual = if bands >= 3 { 2 } else { u64::from(bits > 1) };
        let (model, colours) = match page.number(field::PHOTOMETRIC).unwrap_or(usual) {
            kind @ (0 | 1 | 4) => (Model::Grey { is_white_zero: kind == 0 }, 1),
            2 => (Model::Rgb, 3),
            3 => (palette(page, bits)?, 1),
            5 => (inks(page, bits)?, 4),
            6 => (ycbcr(page, storage)?, 3),
            kind @ (8 | 9) if bands >= 3 && bits % 8 == 0 => (Model::Lab { is_signed: kind == 8 }, 3),
            other => return Err(unsupported(format_args!("photometric interpretation {other}"))),
        };
        let extras = bands.checked_sub(colours).ok_or_else(|| damaged("it has too few samples a pixel"))?;
        let named = (colours..bands)
            .zip(page.numbers(field::EXTRA_SAMPLES))
            .find(|&(_, kind)| kind == PREMULTIPLIED || kind == STRAIGHT);
        // Old writers do not say that a fourth channel is alpha.
        let unnamed = (extras == 1 && page.get(field::EXTRA_SAMPLES).is_none()).then_some(colours);
        let is_premultiplied = named.is_some_and(|(_, kind)| kind == PREMULTIPLIED);
        if is_premultiplied && !matches!(model, Model::Grey { .. } | Model::Rgb | Model::Cmyk { .. }) {
            return Err(unsupported("premultiplied alpha on a palette, YCbCr or Lab"));
        }
        Ok(Self {
            model,
            colours,
            alpha: named.map(|(band, _)| band).or(unnamed),
            is_premultiplied,
            bands,
            bits,
        })
    }

    pub fn wanted(&self) -> Vec<usize> {
        (0..self.colours).chain(self.alpha).collect()
    }

    /// Adds the warnings of what [`interpret`](Self::interpret) drops or converts.
    pub fn warn(&self, loaded: Loaded) -> Loaded {
        let (bands, dropped) = (self.bands, self.bands - self.wanted().len());
        let extra =
            format!("extra bands that are neither colour nor alpha are not kept: {dropped} of its {bands}");
        loaded.warn_if(dropped > 0, &extra).converted(match self.model {
            Model::Cmyk { profile } => Some(cmyk::warning(profile.is_some())),
            Model::Lab { .. } => Some("Lab is converted to sRGB, and colours outside it are clipped"),
            _ => None,
        })
    }

    /// From the stored values of the [`wanted`](Self::wanted) bands.
    pub fn interpret(&self, mut stored: Samples) -> Result<(PixelFormat, Samples)> {
        let colours = if matches!(self.model, Model::Grey { .. }) { 1 } else { 3 };
        let format = interleaved(colours + usize::from(self.alpha.is_some()), self.bits.max(8))?;
        let (stored_peak, peak, bands) = (u16::MAX >> (16 - self.bits), format.peak(), self.wanted().len());
        if self.is_premultiplied {
            let mut values: Vec<u16> = convert::values(&stored).collect();
            convert::unpremultiply(&mut values, bands, stored_peak);
            stored = convert::collect(format, values);
        }
        let scaled = |sample| convert::rescale(sample, stored_peak, peak);
        let whole = |levels: [f32; 3]| levels.map(|level| (level * f32::from(peak) + 0.5) as u16);
        let each = |colour: &dyn Fn([u16; 3]) -> [u16; 3]| {
            let pixel = |at: usize| {
                let band = |band: usize| convert::value(&stored, at + band.min(bands - 1));
                let alpha = self.alpha.map(|_| scaled(band(self.colours)));
                colour([0, 1, 2].map(band)).into_iter().take(colours).chain(alpha)
            };
            convert::collect(format, (0..convert::count(&stored)).step_by(bands).flat_map(pixel))
        };
        let samples = match &self.model {
            Model::Grey { is_white_zero: false } | Model::Rgb if stored_peak == peak => stored,
            Model::Grey { is_white_zero: false } | Model::Rgb => {
                convert::collect(format, convert::values(&stored).map(scaled))
            }
            Model::Grey { is_white_zero: true } => each(&|[grey, ..]| [peak - scaled(grey); 3]),
            // Writers widen 8-bit colours by 256 or by 257: the high byte is right for both.
            Model::Palette(map) => each(&|[index, ..]| {
                [0, 1, 2]
                    .map(|channel| map[(channel << self.bits) + usize::from(index)] >> (16 - format.depth()))
            }),
            Model::Cmyk { profile } => cmyk::to_rgb(
                &convert::collect(format, convert::values(&stored).map(scaled)),
                format,
                *profile,
            )?,
            Model::YCbCr { weights, ranges } => each(&|pixel| {
                let [y, u, v] = [0, 1, 2]
                    .map(|c| (f32::from(pixel[c]) - ranges[2 * c]) / (ranges[2 * c + 1] - ranges[2 * c]));
                let chroma = f32::from(stored_peak / 2) / f32::from(stored_peak);
                whole(yuv::rgb_from_yuv(y, u * chroma, v * chroma, *weights))
            }),
            Model::Lab { is_signed } => each(&|[l, a, b]| {
                let half = peak / 2 + 1;
                let axis = |value: u16| {
                    f32::from(value ^ if *is_signed { half } else { 0 }) * 128.0 / f32::from(half) - 128.0
                };
                whole(srgb_from_lab(100.0 * f32::from(l) / f32::from(peak), axis(a), axis(b)))
            }),
        };
        Ok((format, samples))
    }
}

fn palette<'a>(page: &Directory, bits: u8) -> Result<Model<'a>> {
    let map = page.get(field::COLOUR_MAP).filter(|map| map.numbers().len() == 3 << bits);
    let map = map.ok_or_else(|| damaged("its palette has the wrong size"))?;
    // Like libtiff, this allows for the writers that do not widen their colours at all.
    let widen = if map.numbers().all(|level| level < 256) { 257 } else { 1 };
    Ok(Model::Palette(map.numbers().map(|level| level as u16 * widen).collect()))
}

fn inks<'a>(page: &Directory<'a>, bits: u8) -> Result<Model<'a>> {
    if page.number(field::INK_SET).is_some_and(|set| set != 1) {
        return Err(unsupported("other inks than CMYK"));
    }
    if page
        .numbers(field::DOT_RANGE)
        .zip([0, (1 << bits) - 1].into_iter().cycle())
        .any(|(end, usual)| end != usual)
    {
        return Err(unsupported("a dot range of its own"));
    }
    Ok(Model::Cmyk { profile: cmyk::profile(page.get(field::ICC_PROFILE).map(|profile| profile.bytes)) })
}

fn ycbcr<'a>(page: &Directory, storage: &Storage) -> Result<Model<'a>> {
    let (peak, half) = (((1 << storage.bits) - 1) as f32, (1 << (storage.bits - 1)) as f32);
    let (mut weights, mut ranges) = (yuv::BT_601, [0.0, peak, half, peak, half, peak]);
    // JPEG has a definition of its own, which libtiff follows whatever the fields say.
    if storage.compression != Compression::Jpeg {
        weights =
            page.reals(field::YCBCR_COEFFICIENTS).map_or(weights, |[red, _, blue]| (red as f32, blue as f32));
        ranges = page.reals(field::REFERENCE_BLACK_WHITE).map_or(ranges, |ends| ends.map(|end| end as f32));
    }
    if weights.0 + weights.1 >= 1.0 || ranges.chunks(2).any(|range| range[0] >= range[1]) {
        return Err(damaged("its YCbCr has impossible weights or ranges"));
    }
    Ok(Model::YCbCr { weights, ranges })
}

/// Red, green and blue from 0 to 1.
fn srgb_from_lab(l: f32, a: f32, b: f32) -> [f32; 3] {
    const D50: [f32; 3] = [0.9642, 1.0, 0.8249];
    /// From XYZ under D50, adapted by Bradford's method.
    const TO_LINEAR: [[f32; 3]; 3] =
        [[3.1339, -1.6169, -0.4906], [-0.9788, 1.9161, 0.0335], [0.0719, -0.2290, 1.4052]];
    let y = (l + 16.0) / 116.0;
    let cube = |t: f32| if t > 6.0 / 29.0 { t * t * t } else { (t - 4.0 / 29.0) * (108.0 / 841.0) };
    let relative = [y + a / 500.0, y, y - b / 200.0].map(cube);
    TO_LINEAR.map(|row| {
        let light = (0..3).map(|at| row[at] * D50[at] * relative[at]).sum::<f32>().clamp(0.0, 1.0);
        if light <= 0.003_130_8 { 12.92 * light } else { 1.055 * libm::powf(light, 1.0 / 2.4) - 0.055 }
    })
}
