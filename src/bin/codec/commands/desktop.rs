//! `codec desktop`: the file type, a thumbnailer and the viewer, for desktops that follow freedesktop.org.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

use crate::failure::{About, Failure, Outcome};
use crate::output::Clobber;
use crate::{messages, platform};

/// Each one's place among the user's data, and its text.
const FILES: [(&str, &str); 3] = [
    ("mime/packages/orthocodec.xml", include_str!("../../../../assets/desktop/orthocodec.xml")),
    (
        "thumbnailers/orthocodec.thumbnailer",
        include_str!("../../../../assets/desktop/orthocodec.thumbnailer"),
    ),
    ("applications/orthocodec.desktop", include_str!("../../../../assets/desktop/orthocodec.desktop")),
];

/// The programs that index a folder there, and Debian's packages of them.
const INDEXERS: [(&str, &str, &str); 2] = [
    ("update-mime-database", "mime", "shared-mime-info"),
    ("update-desktop-database", "applications", "desktop-file-utils"),
];

/// Give .ortho files thumbnails in the file manager, and open them with `codec view`
///
/// For this user, on Linux and BSD. The files go under $XDG_DATA_HOME, which is ~/.local/share by default.
#[derive(clap::Args)]
#[command(after_help = "Example:
  codec desktop install")]
pub struct Arguments {
    action: Action,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Action {
    /// Register the file type, a thumbnailer and the viewer. Do it again if this program is moved
    Install,
    /// Undo that
    Remove,
}

pub fn run(Arguments { action }: Arguments) -> Outcome {
    if cfg!(any(windows, target_os = "macos")) {
        return Err(Failure::failed(
            "this is for the desktops of Linux and BSD; `codec view` works here too",
        ));
    }
    let data = platform::user_folder("XDG_DATA_HOME", ".local/share")?;
    let changed = if action == Action::Install { install(&data)? } else { remove(&data)? };
    if changed.is_empty() {
        messages::note(format_args!("nothing is installed in {}", data.display()));
        return Ok(());
    }
    let verb = if action == Action::Install { "wrote" } else { "removed" };
    changed.iter().for_each(|path| messages::note(format_args!("{verb} {}", path.display())));
    for (program, folder, package) in INDEXERS {
        match Command::new(program).arg(data.join(folder)).stdin(Stdio::null()).output() {
            Ok(output) if output.status.success() => {}
            Ok(output) => messages::warning(format_args!(
                "{program} failed: {}",
                String::from_utf8_lossy(&output.stderr).trim()
            )),
            Err(_) => messages::warning(format_args!(
                "the desktop may not notice, because {program} is missing; it comes with the package {package}"
            )),
        }
    }
    Ok(())
}

fn install(data: &Path) -> Outcome<Vec<PathBuf>> {
    let program = env::current_exe().about("this program's path")?;
    let name = program.to_str().filter(|name| !name.contains(|c: char| c.is_control() || "=%".contains(c)));
    let name = name
        .ok_or_else(|| Failure::failed("a desktop file cannot name this path; move the program"))
        .about(program.display())?;
    let write = |&(place, text): &(&str, &str)| {
        let path = data.join(place);
        path.parent().map_or(Ok(()), fs::create_dir_all).about(path.display())?;
        let text = text.replace("TryExec=codec", &format!("TryExec={}", name.replace('\\', r"\\")));
        Clobber::default().save(&path, text.replace("\nExec=codec", &format!("\nExec={}", quoted(name))))?;
        Ok(path)
    };
    let written = FILES.iter().map(write).collect::<Outcome<_>>()?;
    if !program.starts_with("/usr") {
        messages::note(
            "GNOME runs thumbnailers where they see only /usr: for it, copy this program to /usr/local/bin and install from there",
        );
    }
    Ok(written)
}

fn remove(data: &Path) -> Outcome<Vec<PathBuf>> {
    let remove = |path: PathBuf| match fs::remove_file(&path) {
        Err(error) if error.kind() == ErrorKind::NotFound => None,
        outcome => Some(outcome.about(path.display()).map(|()| path)),
    };
    FILES.iter().map(|(place, _)| data.join(place)).filter_map(remove).collect()
}

/// As a word of an `Exec` key. The file's own escapes double each backslash again.
fn quoted(word: &str) -> String {
    if word.chars().all(|c| c.is_alphanumeric() || "/._-+".contains(c)) {
        return word.to_owned();
    }
    let escaped =
        ['\\', '"', '`', '$'].iter().fold(word.to_owned(), |word, c| word.replace(*c, &format!("\\{c}")));
    format!("\"{}\"", escaped.replace('\\', r"\\"))
}
