//! `codec view`: compressed files as a gallery, in a folder of plain files that a browser opens.

mod exhibit;

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;
use std::{env, fs};

use serde_json::{Value, json};

use self::exhibit::Exhibit;
use super::decode::is_compressed;
use crate::failure::{About, Failure, Outcome};
use crate::folders::{self, Found};
use crate::input::PixelLimit;
use crate::output::{self, Clobber};
use crate::{batch, messages, platform};

/// A gallery in the cache may still be open for this long.
const LIFETIME: Duration = Duration::from_secs(24 * 60 * 60);

/// Show a picture, a video or a folder in the browser
///
/// The files are decoded to a page in your cache folder, whose path is printed; a later run removes it once it is a day old.
/// No server is started, and nothing is sent anywhere. Video needs ffmpeg.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  codec view photo.ortho
  codec view packed")]
pub struct Arguments {
    /// Compressed files, and folders of them
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,

    /// Keep the gallery in this new or empty folder, and open no browser
    #[arg(long, value_name = "DIR")]
    out_dir: Option<PathBuf>,

    #[command(flatten)]
    limit: PixelLimit,
}

pub fn run(arguments: Arguments) -> Outcome {
    if let Some(path) = arguments.paths.iter().find(|path| !path.is_dir() && !path.is_file()) {
        return Err(Failure::failed("there is no such file or folder")).about(path.display());
    }
    let files = folders::walk(&arguments.paths, is_compressed);
    if files.is_empty() {
        return Err(Failure::failed("no compressed files were found"));
    }
    let folder = arguments.out_dir.as_deref().map_or_else(cache_folder, empty_folder)?;
    let (limits, is_alone) = (arguments.limit.limits(), files.len() == 1);
    let mut exhibits =
        batch::each_file(&files, &|at| Exhibit::new(&files[at].path, (&folder, at), is_alone, limits));
    exhibits.sort_by_key(|&(at, _)| at);
    let page = folder.join("index.html");
    Clobber::default().save(&page, html(&arguments.paths, &files, &exhibits))?;
    output::print(format!("{}\n", page.display()))?;
    if arguments.out_dir.is_none() {
        open_in_browser(&page);
    }
    // The page waits for these.
    let large = batch::each_file(&files, &|at| {
        exhibits[at].1.as_ref().map_or(Ok(false), |exhibit| exhibit.write_large().map(|()| true))
    });
    let shown = large.iter().filter(|(_, outcome)| matches!(outcome, Ok(true))).count();
    batch::conclude(
        format!("{} shown", messages::count(shown as u64, "file")),
        files.len() - shown,
        files.len(),
    )
}

/// Names go in as data, and the script sets them as text.
fn html(paths: &[PathBuf], files: &[Found], exhibits: &[(usize, Outcome<Exhibit>)]) -> String {
    let item = |(at, exhibit): &(usize, Outcome<Exhibit>)| {
        let mut item =
            exhibit.as_ref().map_or_else(|failure| json!({ "caption": failure.to_string() }), Exhibit::json);
        item["name"] = files[*at].relative.to_string_lossy().into();
        item
    };
    let title = match paths {
        [only] => {
            only.canonicalize().ok().and_then(|path| Some(path.file_name()?.to_string_lossy().into_owned()))
        }
        _ => None,
    };
    let gallery = json!({ "title": title.as_deref().unwrap_or("Gallery"), "items": exhibits.iter().map(item).collect::<Value>() });
    // `<` could end the script element that holds the data.
    let gallery = gallery.to_string().replace('<', "\\u003c");
    format!(
        include_str!("page.html"),
        style = include_str!("page.css"),
        gallery = gallery,
        script = include_str!("page.js")
    )
}

/// A new one that only this user can read. Old ones beside it are removed.
fn cache_folder() -> Outcome<PathBuf> {
    let cache = platform::user_folder("XDG_CACHE_HOME", ".cache")?.join("orthocodec");
    fs::create_dir_all(&cache).about(cache.display())?;
    for entry in fs::read_dir(&cache).into_iter().flatten().flatten() {
        let age =
            entry.metadata().and_then(|found| found.modified()).ok().and_then(|time| time.elapsed().ok());
        if entry.file_name().as_encoded_bytes().starts_with(b"view-") && age.is_some_and(|age| age > LIFETIME)
        {
            let _ = fs::remove_dir_all(entry.path());
        }
    }
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
    Ok(builder.prefix("view-").tempdir_in(&cache).about(cache.display())?.keep())
}

fn empty_folder(path: &Path) -> Outcome<PathBuf> {
    let mut entries = fs::create_dir_all(path).and_then(|()| fs::read_dir(path)).about(path.display())?;
    match entries.next() {
        Some(_) => {
            Err(Failure::failed("it has files already; name a new or an empty folder")).about(path.display())
        }
        None => Ok(path.to_owned()),
    }
}

fn open_in_browser(page: &Path) {
    let usual = match env::consts::OS {
        "windows" => "explorer",
        "macos" => "open",
        _ => "xdg-open",
    };
    let chosen = env::var_os("BROWSER").filter(|program| !program.is_empty());
    let start = |program| {
        let mut command = Command::new(program);
        // Ctrl-C is to stop the decoding, and not the browser.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        command.arg(page).stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().is_ok()
    };
    if !chosen.into_iter().chain([usual.into()]).any(start) {
        messages::warning(format_args!("{usual} could not be started; open the page in a browser yourself"));
    }
}
