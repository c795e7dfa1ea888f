//! `codec verify`: whether compressed files are whole, and still hold their sources.

use std::collections::HashMap;
use std::io::Read;
use std::path::{Path, PathBuf};

use orthocodec::{Decoder, Picture};

use super::decode::is_compressed;
use crate::failure::{About, Failure, Outcome};
use crate::folders::{self, Found};
use crate::input::{Input, PixelLimit};
use crate::video::Headless;
use crate::{batch, messages};

/// Decode files and folders whole, and name each that is damaged or differs from its source
#[derive(clap::Args)]
#[command(after_help = "Example:
  codec verify packed --against photos")]
pub struct Arguments {
    /// Compressed files, and folders of them
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,

    /// The folder that they were made from. A lossless file must equal its source there and, if folders are named, every
    /// source must have a file
    #[arg(long, value_name = "DIR")]
    against: Option<PathBuf>,

    #[command(flatten)]
    headless: Headless,

    #[command(flatten)]
    limit: PixelLimit,
}

pub fn run(arguments: Arguments) -> Outcome {
    let files = folders::walk(&arguments.paths, is_compressed);
    if files.is_empty() {
        return Err(Failure::failed("no compressed files were found"));
    }
    let sources = match &arguments.against {
        Some(folder) if !folder.is_dir() => {
            return Err(Failure::failed("this is not a folder")).about(folder.display());
        }
        folder => folders::walk(folder.as_slice(), folders::is_media),
    };
    let matches = sources_of(&files, &sources);
    let outcomes = batch::each_file(&files, &|at| {
        let path = &files[at].path;
        if let Some(folder) = arguments.against.as_ref().filter(|_| matches[at].is_empty()) {
            arguments.check(path, None)?;
            return Err(Failure::failed(format!("it is whole, but has no source in {}", folder.display())))
                .about(path.display());
        }
        // A stem that has come to be shared leaves a file under its short name, which may be of either source.
        let mut tries = matches[at].iter().map(|&source| arguments.check(path, Some(&sources[source].path)));
        let first = tries.next().unwrap_or_else(|| arguments.check(path, None));
        first.or_else(|failure| tries.find(Result::is_ok).unwrap_or(Err(failure)))
    });
    let mut is_missing = vec![arguments.paths.iter().any(|path| path.is_dir()); sources.len()];
    matches.iter().filter(|found| found.len() == 1).for_each(|found| is_missing[found[0]] = false);
    let missing: Vec<_> = sources.iter().zip(is_missing).filter(|(_, is_missing)| *is_missing).collect();
    missing.iter().for_each(|(source, _)| {
        messages::error(format_args!("{}: it has no compressed file of its own", source.path.display()))
    });
    let [lossy, equal] = [false, true].map(|kind| {
        outcomes.iter().filter(|(_, outcome)| outcome.as_ref().is_ok_and(|found| *found == kind)).count()
    });
    let mut line = format!("{} whole", messages::count((lossy + equal) as u64, "file"));
    if arguments.against.is_some() {
        line += &format!(", {equal} equal to their sources, {lossy} lossy and not compared");
    }
    batch::conclude(line, files.len() - lossy - equal + missing.len(), files.len() + missing.len())
}

/// For each file, the source whose whole name it has kept, or else those of its stem.
fn sources_of(files: &[Found], sources: &[Found]) -> Vec<Vec<usize>> {
    let (mut by_name, mut by_stem) = (HashMap::new(), HashMap::<_, Vec<usize>>::new());
    for (number, Found { relative, .. }) in sources.iter().enumerate() {
        by_name.insert(folders::name_key(relative), vec![number]);
        by_stem.entry(folders::name_key(&relative.with_extension(""))).or_default().push(number);
    }
    let find = |file: &Found| {
        let key = folders::name_key(&file.relative.with_extension(""));
        by_name.get(&key).or(by_stem.get(&key)).cloned().unwrap_or_default()
    };
    files.iter().map(find).collect()
}

impl Arguments {
    /// Tells whether the file was compared with its source.
    fn check(&self, path: &Path, source: Option<&Path>) -> Outcome<bool> {
        let (name, limits) = (path.display(), self.limit.limits());
        let mut decoder = Decoder::with_limits(Input::open(path)?, &limits).about(&name)?;
        let is_video = decoder.description().frame_rate.is_some();
        let open = |path| {
            self.headless
                .open(path)
                .and_then(|input| if is_video { input.with_animation(&limits) } else { Ok(input) })
        };
        let source = source.filter(|_| decoder.is_lossless()).map(open).transpose()?;
        let (is_compared, differs) =
            (source.is_some(), source.as_ref().map(|source| format!("{name}: it differs from {source}")));
        let mut is_same = true;
        if decoder.holds_jpeg() {
            let (kept, mut given) = (decoder.read_jpeg().about(&name)?, Vec::new());
            if let Some(mut source) = source {
                source.read_to_end(&mut given).about(&source)?;
                is_same = kept == given;
            }
        } else {
            let mut expected: Box<dyn Iterator<Item = Outcome<Picture>>> = match source {
                None => Box::new(std::iter::empty()),
                Some(source) if source.is_video() => {
                    let name = source.to_string();
                    Box::new(source.video(&limits, u64::MAX)?.frames.map(move |frame| frame.about(&name)))
                }
                Some(source) => Box::new(std::iter::once(source.picture(&limits))),
            };
            while let Some(frame) = decoder.next_frame().about(&name)? {
                let is_alike = |given: Picture| {
                    (given.width(), given.format(), given.samples())
                        == (frame.width(), frame.format(), frame.samples())
                };
                is_same &= expected.next().transpose()?.is_some_and(is_alike);
            }
            is_same &= expected.next().is_none();
        }
        differs.filter(|_| !is_same).map_or(Ok(is_compared), |message| Err(Failure::failed(message)))
    }
}
