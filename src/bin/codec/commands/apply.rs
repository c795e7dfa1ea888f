//! `codec apply`: a matrix applied to a table, a picture or an array.

use std::io::{Cursor, Read};
use std::path::PathBuf;

use orthocodec::lab::{BlockTransform, Signal};
use orthocodec::media::{self, Content, FileFormat, Loaded};
use orthocodec::{Limits, Picture};

use crate::failure::{About, Failure, Outcome};
use crate::input::{self, Input, PixelLimit};
use crate::messages;
use crate::output::Clobber;

/// Transform a table, a signal, a picture or a volume, whole or in blocks
#[derive(clap::Args)]
#[command(after_help = "Examples:
  codec apply custom:2,3,5,7 rows.csv coefficients.csv
  codec apply --inverse custom:2,3,5,7 coefficients.csv -
  codec apply --size 8 --axes 2 dtt photo.png coefficients.npy
  codec apply --size 16 --axes 3 dct volume.npy coefficients.npy")]
pub struct Arguments {
    /// One matrix, as for `codec matrix`
    spec: String,

    /// Rows of numbers, or one column of them; a picture; or a .npy file of any real type
    #[arg(value_name = "IN")]
    input: PathBuf,

    /// The results, in the shape of the input
    #[arg(value_name = "OUT")]
    output: PathBuf,

    /// The length of a block. A shorter last one takes the family's matrix of its own size, or else stays as it is
    /// [default: the whole length]
    #[arg(long, value_name = "N")]
    size: Option<usize>,

    /// How many of the last axes to transform
    #[arg(long, value_name = "1|2|3", default_value_t = 1, value_parser = clap::value_parser!(u8).range(1..=3))]
    axes: u8,

    /// Go from coefficients back to samples
    #[arg(long)]
    inverse: bool,

    /// How to write the results [default: npy if OUT ends so, and otherwise csv]
    #[arg(long, value_enum)]
    format: Option<Format>,

    #[command(flatten)]
    clobber: Clobber,

    #[command(flatten)]
    limit: PixelLimit,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Format {
    /// For one axis or two
    Csv,
    /// float64, for numpy.load
    Npy,
}

pub fn run(arguments: Arguments) -> Outcome {
    let transform = BlockTransform::new(&input::transform(&arguments.spec)?)?;
    let transform = arguments.size.into_iter().fold(transform, BlockTransform::size);
    let transform = transform.axes(arguments.axes.into()).inverse(arguments.inverse);
    let (format, limits) = (arguments.format(), arguments.limit.limits());
    let input = Input::open(&arguments.input)?;
    let (name, output) = (input.to_string(), arguments.clobber.create(&arguments.output)?);
    let mut output = if format == Format::Npy { output.binary()? } else { output };
    let mut picture = None;
    let signal = open(input, &limits, &mut picture).about(&name)?;
    if arguments.size.is_some() {
        for phrase in transform.remainders(&signal).about(&name)? {
            messages::note(format_args!("{name}: {phrase}"));
        }
    }
    let written = match format {
        Format::Csv => transform.write_csv(signal, &mut output),
        Format::Npy => transform.write_npy(signal, &mut output),
    };
    output.blame(written, name)?;
    output.finish().map(drop)
}

/// `picture` is room for one.
fn open<'a>(mut input: Input, limits: &Limits, picture: &'a mut Option<Picture>) -> Outcome<Signal<'a>> {
    match input.content() {
        Content::Picture | Content::UnsupportedPicture => {}
        Content::Y4m | Content::Compressed => {
            return Err(Failure::failed(
                "this is not a table, a picture file or a .npy file; convert it first",
            ));
        }
        _ => return Ok(Signal::read(input, limits)?),
    }
    let mut bytes = Vec::new();
    input.read_to_end(&mut bytes)?;
    let Loaded { picture: loaded, mut warnings, .. } = match media::read_with_programs(&bytes[..], limits) {
        Ok(loaded) => loaded,
        // A table's heading can start as a picture does: `P1,P2` or `BMI`.
        Err(error) if !bytes.contains(&0) => {
            let neither = |other| Failure::failed(format!("as a picture, {error}; as a table, {other}"));
            return Signal::read(Cursor::new(bytes), limits).map_err(neither);
        }
        Err(error) => return Err(error.into()),
    };
    warnings.extend(loaded.format().has_alpha().then(|| "alpha is left out".to_owned()));
    warnings.iter().for_each(|warning| messages::warning(format_args!("{input}: {warning}")));
    Ok(Signal::from_picture(picture.insert(loaded))?)
}

impl Arguments {
    fn format(&self) -> Format {
        let extension = self.output.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        if self.format.is_none() && extension.parse::<FileFormat>().is_ok() {
            let name = self.output.display();
            messages::warning(format_args!("{name}: a picture cannot hold these numbers, so this is CSV"));
        }
        self.format.unwrap_or(if extension == "npy" { Format::Npy } else { Format::Csv })
    }
}
