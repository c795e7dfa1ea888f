//! From the files and folders on a command line to a list of files.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use orthocodec::media::{Content, FileFormat};
use walkdir::WalkDir;

use crate::{input, messages};

/// A file that was named, or found in a folder that was.
pub struct Found {
    pub path: PathBuf,
    /// The path from the named folder on, or just the name of a named file.
    pub relative: PathBuf,
}

/// Lists the named files, and the files under the named folders that `wanted` takes, in the order
/// of their names, and protects them all. Hidden files are passed over. What cannot be listed is
/// kept, so that it fails in its turn with its own error.
pub fn walk(paths: &[PathBuf], wanted: impl Fn(&Path) -> bool) -> Vec<Found> {
    let mut found = Vec::new();
    for root in paths {
        if !root.is_dir() {
            found.push(Found { path: root.clone(), relative: root.file_name().unwrap_or_default().into() });
            continue;
        }
        let mut skipped = 0;
        let entries = WalkDir::new(root).min_depth(1).follow_links(true).sort_by_file_name().into_iter();
        for entry in entries.filter_entry(|entry| !entry.file_name().as_encoded_bytes().starts_with(b".")) {
            let path = match &entry {
                Ok(entry) if entry.file_type().is_dir() => continue,
                Ok(entry) if entry.file_type().is_file() && wanted(entry.path()) => entry.path(),
                Err(error) if error.loop_ancestor().is_none() => error.path().unwrap_or(root),
                _ => {
                    skipped += 1;
                    continue;
                }
            };
            found.push(Found {
                path: path.to_owned(),
                relative: path.strip_prefix(root).unwrap_or(path).into(),
            });
        }
        if skipped > 0 {
            let files = messages::count(skipped, "file");
            messages::note(format_args!("{}: passed over {files} of other kinds", root.display()));
        }
    }
    found.iter().for_each(|file| input::protect(&file.path));
    found
}

/// Whether a file is a picture or video, or is named like one, so that a damaged one is reported.
pub fn is_media(path: &Path) -> bool {
    const READ_ONLY: [&str; 10] = ["gif", "pbm", "qoi", "tga", "y4m", "mp4", "mov", "mkv", "webm", "avi"];
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    extension.parse::<FileFormat>().is_ok()
        || READ_ONLY.contains(&extension.as_str())
        || matches!(content(path), Ok(Content::Picture | Content::Y4m | Content::Movie) | Err(_))
}

/// What a regular file holds.
pub fn content(path: &Path) -> io::Result<Content> {
    let mut start = Vec::new();
    File::open(path)?.take(Content::START as u64).read_to_end(&mut start)?;
    Ok(Content::of(&start))
}
