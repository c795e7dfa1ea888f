//! From the files and folders on a command line to a list of files.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use orthocodec::media::{Content, FileFormat};
use walkdir::{DirEntry, WalkDir};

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
        let mut skipped = Vec::new();
        let entries = WalkDir::new(root).min_depth(1).follow_links(true).sort_by_file_name().into_iter();
        for entry in entries.filter_entry(|entry| !entry.file_name().as_encoded_bytes().starts_with(b".")) {
            let path = match &entry {
                Ok(entry) if entry.file_type().is_dir() => continue,
                Ok(entry) if entry.file_type().is_file() && wanted(entry.path()) => entry.path(),
                Err(error) if error.loop_ancestor().is_none() => error.path().unwrap_or(root),
                _ => {
                    skipped.push(
                        entry.map_or_else(|error| error.path().unwrap_or(root).into(), DirEntry::into_path),
                    );
                    continue;
                }
            };
            found.push(Found {
                path: path.to_owned(),
                relative: path.strip_prefix(root).unwrap_or(path).into(),
            });
        }
        if !skipped.is_empty() {
            let (files, examples) = (messages::count(skipped.len() as u64, "file"), examples(&skipped));
            messages::note(format_args!(
                "{}: passed over {files} of other kinds, such as {examples}",
                root.display()
            ));
        }
    }
    found.iter().for_each(|file| input::protect(&file.path));
    found
}

/// The name of one file with each extension.
fn examples(paths: &[PathBuf]) -> String {
    const MOST: usize = 12;
    let mut seen = BTreeSet::new();
    let names = paths.iter().filter(|path| seen.insert(extension(path))).filter_map(|path| path.file_name());
    names.take(MOST).map(|name| name.to_string_lossy()).collect::<Vec<_>>().join(", ")
}

/// Whether a file is a picture or video, or is named like one, so that a damaged one is reported.
pub fn is_media(path: &Path) -> bool {
    is_named_like_media(path)
        || matches!(content(path), Ok(Content::Picture | Content::Y4m | Content::Movie) | Err(_))
}

pub fn is_named_like_media(path: &Path) -> bool {
    const READ_ONLY: [&str; 9] = ["gif", "hif", "qoi", "tga", "avif", "heic", "heif", "jxl", "y4m"];
    extension(path).parse::<FileFormat>().is_ok()
        || READ_ONLY.contains(&extension(path).as_str())
        || is_named_like_a_movie(path)
        || is_named_like_raw_video(path)
}

/// Many containers have no signature, and a recording may start anywhere, so ffmpeg gets to look at these.
/// `ts` is not among them, because program text has it too.
pub fn is_named_like_a_movie(path: &Path) -> bool {
    const EXTENSIONS: &str = "mp4 m4v mov qt 3gp 3g2 mkv webm avi mts m2ts m2t mpg mpeg vob m1v m2v flv f4v wmv asf ivf ogv mxf \
        nut rm rmvb dv wtv gxf lxf nsv nuv dav bik smk flc fli roq r3d cine ser mlv h261 h263 h264 264 h265 265 hevc h266 266 \
        vvc evc vc1 av1 obu apv drc dnxhd avs2 avs3";
    EXTENSIONS.split(' ').any(|known| known == extension(path))
}

pub fn is_named_like_raw_video(path: &Path) -> bool {
    extension(path) == "yuv"
}

/// In any case and spelling.
pub fn has_extension(path: &Path, wanted: &str) -> bool {
    let own = extension(path);
    own == wanted || own.parse::<FileFormat>().is_ok_and(|format| format.to_string() == wanted)
}

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// Equal for two spellings of a name. The usual file systems of Windows and macOS do not tell upper from lower case.
pub fn name_key(path: &Path) -> OsString {
    if cfg!(any(windows, target_os = "macos")) {
        path.to_string_lossy().to_lowercase().into()
    } else {
        path.into()
    }
}

/// Whether two files lie in one folder.
pub fn are_neighbours(a: &Path, b: &Path) -> bool {
    let folder = |path: &Path| std::path::absolute(path).ok()?.parent()?.canonicalize().ok();
    folder(a) == folder(b)
}

/// What a regular file holds.
pub fn content(path: &Path) -> io::Result<Content> {
    let mut start = Vec::new();
    File::open(path)?.take(Content::START as u64).read_to_end(&mut start)?;
    Ok(Content::of(&start))
}
