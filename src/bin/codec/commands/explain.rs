//! `codec explain`: one block, step by step.

use std::path::PathBuf;

use orthocodec::Encoder;
use orthocodec::lab::Explanation;

use super::encode::Settings;
use crate::depth::DepthFlag;
use crate::failure::{About, Failure, Outcome};
use crate::input::PixelLimit;
use crate::output::{self, Clobber};
use crate::video::Headless;

/// Follow one block of a picture through the encoder, step by step
///
/// It shows the samples, prediction, coefficients, steps, levels, bits, rebuilt block and error of the file that
/// `codec encode` writes with the same options. Repeat --transform to set several side by side.
#[derive(clap::Args)]
#[command(
    after_help = "Examples:
  codec explain photo.png --at 120,80
  codec explain photo.png --at 120,80 --effort fast --step 20 --transform dct --transform dtt --html block.html",
    mut_arg("transform", |flag| flag.action(clap::ArgAction::Append)),
    mut_args(|flag| {
        let has_no_use = ["keyint", "low_delay", "bitrate", "lossless"].contains(&flag.get_id().as_str());
        flag.hide(has_no_use)
    })
)]
pub struct Arguments {
    /// A picture
    #[arg(value_name = "IN")]
    input: PathBuf,

    /// A pixel of the block: its column and row, from 0,0 at the top left
    #[arg(long, value_name = "X,Y", value_parser = pixel)]
    at: (usize, usize),

    /// Write every number
    #[arg(long, value_name = "PATH")]
    json: Option<PathBuf>,

    /// Write a page that works offline
    #[arg(long, value_name = "FILE.html")]
    html: Option<PathBuf>,

    #[command(flatten)]
    settings: Settings,

    #[command(flatten)]
    depth: DepthFlag,

    #[command(flatten)]
    clobber: Clobber,

    #[command(flatten)]
    limit: PixelLimit,
}

pub fn run(arguments: Arguments) -> Outcome {
    let encoders = arguments.settings.encoders()?;
    if arguments.settings.is_lossless() {
        return Err(Failure::misuse("--lossless uses no transform, so there is no block to explain"));
    }
    let input = Headless::default().open(&arguments.input)?;
    let name = input.to_string();
    if input.is_video() {
        return Err(Failure::failed("this is a video; save one frame of it as a picture, and explain that"))
            .about(name);
    }
    let paths = [&arguments.json, &arguments.html];
    output::check_distinct(paths.into_iter().flatten())?;
    let [json, html] =
        paths.map(|path| path.as_deref().map(|path| arguments.clobber.create(path)).transpose());
    let (json, html) = (json?, html?);
    let picture = arguments.depth.picture(input.picture(&arguments.limit.limits())?, &name).about(&name)?;
    Explanation::check_pixel(&picture, arguments.at).about(&name)?;

    let encode = |encoder: &Encoder| encoder.encode(&picture).about(&name);
    let files = encoders.iter().map(encode).collect::<Outcome<Vec<_>>>()?;
    let files: Vec<&[u8]> = files.iter().map(Vec::as_slice).collect();
    let explanation = Explanation::new(&picture, &files, arguments.at).about(&name)?;
    if let Some(json) = json {
        json.save(explanation.to_json())?;
    }
    if let Some(html) = html {
        html.save(explanation.to_html()?)?;
    }
    if paths.into_iter().flatten().any(|path| path == "-") {
        Ok(())
    } else {
        output::print(explanation.to_string())
    }
}

fn pixel(text: &str) -> Result<(usize, usize), &'static str> {
    let numbers =
        text.split_once(',').and_then(|(x, y)| Some((x.trim().parse().ok()?, y.trim().parse().ok()?)));
    numbers.ok_or("give a column and a row, as in 120,80")
}
