//! `codec info`: a compressed file's header and matrices, and where its bits went.

mod json;

use std::io::Read;
use std::path::{Path, PathBuf};

use orthocodec::media::{self, FileFormat};
use orthocodec::{Decoder, Info, Limits, lab};

use crate::failure::{About, Failure, Outcome};
use crate::input::{Input, PixelLimit};
use crate::output::{self, Clobber, Output};

/// Show a compressed file's header and matrices, and where its bits went
#[derive(clap::Args)]
#[command(after_help = "Example:
  codec info --map blocks.png photo.ortho")]
pub struct Arguments {
    /// The compressed file, or `-`
    file: PathBuf,

    /// Also write the figures as JSON; `-` prints them instead of the text
    #[arg(long, value_name = "PATH")]
    json: Option<PathBuf>,

    /// Draw the blocks of the picture or first key frame, coloured by matrix
    #[arg(long, value_name = "PICTURE")]
    map: Option<PathBuf>,

    #[command(flatten)]
    clobber: Clobber,

    #[command(flatten)]
    limit: PixelLimit,
}

pub fn run(arguments: Arguments) -> Outcome {
    let is_printed = |path: &Option<PathBuf>| path.as_deref() == Some(Path::new("-"));
    if is_printed(&arguments.json) && is_printed(&arguments.map) {
        return Err(Failure::misuse("--json and --map cannot both go to standard output"));
    }
    let (mut input, limits) = (Input::open(&arguments.file)?, arguments.limit.limits());
    let json = arguments.json.as_deref().map(|path| arguments.clobber.create(path)).transpose()?;
    let info = match &arguments.map {
        Some(path) => {
            let format = path.extension().map_or(Ok(FileFormat::Png), |name| name.to_string_lossy().parse());
            let format = format.about(path.display())?;
            inspect_and_draw(&mut input, arguments.clobber.create(path)?.binary()?, format, limits)?
        }
        None => inspect(&mut input, limits).about(&input)?,
    };
    if let Some(output) = json {
        output.save(format!("{}\n", json::figures(&info)))?;
    }
    if is_printed(&arguments.json) || is_printed(&arguments.map) {
        return Ok(());
    }
    output::print(lab::info_text(&info, arguments.map.is_some()))
}

fn inspect(source: &mut dyn Read, limits: Limits) -> orthocodec::Result<Info> {
    Decoder::with_limits(source, &limits)?.inspect()
}

fn inspect_and_draw(
    input: &mut Input,
    mut output: Output,
    format: FileFormat,
    limits: Limits,
) -> Outcome<Info> {
    let mut bytes = Vec::new();
    input.read_to_end(&mut bytes).about(&input)?;
    let info = inspect(&mut bytes.as_slice(), limits).about(&input)?;
    let first = Decoder::with_limits(bytes.as_slice(), &limits).and_then(|mut decoder| decoder.read_frame());
    let Some(frame) = first.about(&input)?.filter(|_| !info.statistics.map.is_empty()) else {
        return Err(Failure::failed("it has no transform blocks to draw")).about(input);
    };
    media::write(&lab::block_map(&frame.picture, &info.statistics.map)?, format, &mut output)
        .about(&output)?;
    output.finish()?;
    Ok(info)
}
