//! The flags that set up the encoder.

use std::path::PathBuf;

use orthocodec::{BlockSize, Chroma, Description, Effort, Encoder, Quant, Rounding, Step, Target, Tune};

use crate::failure::Outcome;
use crate::summary::Summary;
use crate::{input, messages};

#[derive(clap::Args)]
#[command(next_help_heading = "Coding")]
pub struct Settings {
    /// The matrix for every block, or a set to choose from: dct, dtt, custom:1,3,6,10, 'values(k^2+1)', file:PATH,
    /// dct+dst7 and more (see `codec matrix --help`). A last +secondary adds the secondary transforms
    /// of auto [default: auto, the encoder's own set]
    #[arg(long, value_name = "SPEC", action = clap::ArgAction::Set)]
    transform: Vec<String>,

    /// The block size, 2 to 64 [default: auto with --transform auto, a custom matrix's own size, or 8]
    #[arg(long, value_name = "N|auto")]
    block: Option<BlockSize>,

    /// How hard to work [default: normal, or fast for a block size or --rounding that only it has]
    #[arg(long, value_name = "fast|quick|normal|best")]
    effort: Option<Effort>,

    /// Quantiser weights by frequency; FILE is a square table of numbers [default: flat, or
    /// the perceptual tuning's own]
    #[arg(long, value_name = "flat|jpeg|FILE")]
    quant: Option<PathBuf>,

    /// A plain quantiser for effort fast: a level is floor(|c| / step + R), so 0.5 is the textbook's
    /// [default: fitted dead zones]
    #[arg(long, value_name = "R")]
    rounding: Option<Rounding>,

    /// Colour at full or half resolution, for RGB pictures [default: 444]
    #[arg(long, value_name = "444|420")]
    chroma: Option<Chroma>,

    /// What to serve: the eye, or one measure [default: psnr with --step and --psnr, else perceptual]
    #[arg(long, value_name = "perceptual|psnr|ssim")]
    tune: Option<Tune>,

    /// Code alpha with loss too; what is wholly clear or opaque stays so [default: exact]
    #[arg(long, value_name = "1..100", value_parser = clap::value_parser!(u8).range(1..=100), conflicts_with = "lossless")]
    alpha_quality: Option<u8>,

    /// Leave out the small copy that a large picture starts with
    #[arg(long)]
    no_preview: bool,

    /// The most frames between places in a video where decoding can start [default: 250]
    #[arg(long, value_name = "N")]
    keyint: Option<usize>,

    /// Code and write each frame of a video as it arrives, for live use; files are larger
    #[arg(long)]
    low_delay: bool,

    #[command(flatten)]
    aim: Aim,
}

#[derive(clap::Args)]
#[group(multiple = false)]
#[command(next_help_heading = "Size and quality (one at most)")]
struct Aim {
    /// About as good to look at as the same JPEG number [default: 75]
    #[arg(long, value_name = "1..100", value_parser = clap::value_parser!(u8).range(1..=100))]
    quality: Option<u8>,

    /// The luma quantiser step in 8-bit sample units, 0.25 to 512
    #[arg(long, value_name = "S")]
    step: Option<Step>,

    /// Reach this PSNR in decibels
    #[arg(long, value_name = "DB")]
    psnr: Option<f64>,

    /// Reach this SSIMULACRA 2 score in a picture: 70 is high quality, and 90 looks like the original
    #[arg(long, value_name = "SCORE")]
    ssimulacra2: Option<f64>,

    /// Fit in this many bytes, such as 80k, 1.5M or 64KiB
    #[arg(long, value_name = "BYTES", value_parser = |text: &str| quantity(text, &["B"]))]
    size: Option<u64>,

    /// Give a video this many bits per second, such as 800k or 2.5M
    #[arg(long, value_name = "RATE", value_parser = |text: &str| quantity(text, &["bit/s", "b/s", "bps"]))]
    bitrate: Option<u64>,

    /// Keep every sample exactly, and a JPEG file byte for byte
    #[arg(long)]
    lossless: bool,
}

impl Settings {
    /// One encoder, or one for each transform, with its own defaults for whatever the user left out.
    pub fn encoders(&self) -> Outcome<Vec<Encoder>> {
        let transforms = self.transform.iter().map(|text| input::transform(text));
        let mut transforms = transforms.collect::<Outcome<Vec<_>>>()?;
        transforms.resize_with(transforms.len().max(1), Default::default);
        let quant =
            self.quant.as_deref().inspect(|name| input::protect(name)).map(Quant::named).transpose()?;
        let encoder = given(Encoder::new(), quant, Encoder::quant);
        let encoder = given(encoder, self.rounding, Encoder::rounding);
        let encoder = given(encoder, self.block, Encoder::block);
        let encoder = given(encoder, self.effort, Encoder::effort);
        let encoder = given(encoder, self.chroma, Encoder::chroma);
        let encoder = given(encoder, self.tune, Encoder::tune);
        let encoder = given(encoder, self.alpha_quality, Encoder::alpha_quality).preview(!self.no_preview);
        let encoder = given(encoder, self.keyint, Encoder::keyint).low_delay(self.low_delay);
        let encoder = given(encoder, self.aim.target(), Encoder::target);
        let encoders: Vec<_> =
            transforms.into_iter().map(|transform| encoder.clone().transform(transform)).collect();
        encoders.iter().try_for_each(Encoder::validate)?;
        Ok(encoders)
    }

    pub fn is_fast(&self) -> bool {
        self.effort == Some(Effort::Fast) && !self.is_lossless()
    }

    pub fn is_lossless(&self) -> bool {
        self.aim.lossless
    }

    /// Whether the target is a step or a PSNR.
    pub fn is_numeric(&self) -> bool {
        self.aim.step.is_some() || self.aim.psnr.is_some()
    }

    /// Warns of flags that `--lossless` has no use for.
    pub fn warn_if_ignored(&self) {
        let flags = [
            ("--transform", !self.transform.is_empty()),
            ("--block", self.block.is_some()),
            ("--quant", self.quant.is_some()),
            ("--rounding", self.rounding.is_some()),
            ("--chroma", self.chroma.is_some()),
            ("--tune", self.tune.is_some()),
        ];
        for (flag, _) in flags.into_iter().filter(|&(_, is_given)| is_given && self.aim.lossless) {
            messages::warning(format_args!("{flag} is ignored, because --lossless uses no transform"));
        }
    }

    /// Warns if a stream's `peak`, in bits per second, is well above `--bitrate`.
    pub fn warn_if_overspent(&self, name: &str, peak: Option<f64>) {
        if let Some((peak, _)) = peak.zip(self.aim.bitrate).filter(|&(peak, rate)| peak > 1.05 * rate as f64)
        {
            messages::warning(format_args!(
                "{name}: --bitrate is missed: it reaches {:.1} kbit/s, measured over up to ten seconds",
                peak / 1e3
            ));
        }
    }

    /// Warns if metadata takes most of `--size`.
    pub fn warn_if_crowded(&self, name: &str, encoder: &Encoder, description: &Description) {
        let Some(size) = self.aim.size else { return };
        let bytes = encoder.overhead(description).map_or(0, |overhead| overhead.metadata_bytes);
        if 2 * bytes > size {
            messages::warning(format_args!(
                "{name}: its metadata takes {bytes} bytes, and --size is {size}; --strip leaves it out"
            ));
        }
    }

    /// Warns if the encoder left much of `--size` or `--bitrate` unspent.
    pub fn warn_if_unspent(&self, summary: &Summary) {
        let share = |spent: f64, allowed: u64| spent / allowed as f64;
        let size = self.aim.size.filter(|&size| share(summary.bytes as f64, size) < 0.98);
        let rate = summary
            .kilobits_per_second()
            .zip(self.aim.bitrate)
            .filter(|&(spent, rate)| share(1e3 * spent, rate) < 0.95);
        if let Some(flag) = size.map(|_| "--size").or(rate.map(|_| "--bitrate")) {
            let (name, bytes) = (&summary.name, summary.bytes);
            messages::warning(format_args!(
                "{name}: {bytes} bytes is the closest to {flag} that was reached"
            ));
        }
    }
}

/// Applies a setting if the user gave it.
fn given<T>(encoder: Encoder, value: Option<T>, set: fn(Encoder, T) -> Encoder) -> Encoder {
    value.into_iter().fold(encoder, set)
}

impl Aim {
    fn target(&self) -> Option<Target> {
        (self.quality.map(Target::Quality))
            .or(self.step.map(Target::Step))
            .or(self.psnr.map(Target::Psnr))
            .or(self.ssimulacra2.map(Target::Ssimulacra2))
            .or(self.size.map(Target::Size))
            .or(self.bitrate.map(Target::Bitrate))
            .or(self.lossless.then_some(Target::Lossless))
    }
}

/// A positive number with an optional prefix, decimal (k, M, G) or binary (Ki, Mi, Gi), and unit.
fn quantity(text: &str, units: &[&str]) -> Result<u64, String> {
    let text = text.trim().to_lowercase();
    let bare = units.iter().find_map(|unit| text.strip_suffix(&unit.to_lowercase())).unwrap_or(&text);
    let number = bare.trim_end_matches(char::is_alphabetic);
    let scale = match &bare[number.len()..] {
        "" => 1.0,
        "k" => 1e3,
        "m" => 1e6,
        "g" => 1e9,
        "ki" => f64::from(1 << 10),
        "mi" => f64::from(1 << 20),
        "gi" => f64::from(1 << 30),
        _ => f64::NAN,
    };
    let value = number.trim().parse::<f64>().ok().map(|number| (number * scale).round());
    let value = value.filter(|value| (1.0..1e18).contains(value));
    value
        .map(|value| value as u64)
        .ok_or_else(|| "give a positive number such as 80000, 80k or 1.5M".to_owned())
}

#[cfg(test)]
mod tests {
    use super::quantity;

    #[test]
    fn quantities_take_decimal_and_binary_prefixes() {
        for (text, bytes) in
            [("900", 900), ("80k", 80_000), ("80 KB", 80_000), ("1.5M", 1_500_000), ("2KiB", 2048)]
        {
            assert_eq!(quantity(text, &["B"]), Ok(bytes), "{text}");
        }
        for text in ["", "0", "-5", "k", "5x", "nan", "1e99"] {
            assert!(quantity(text, &["B"]).is_err(), "{text}");
        }
    }
}
