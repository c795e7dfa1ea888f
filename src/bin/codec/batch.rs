//! `IN OUT`, or many inputs and `--out-dir`: the operands of `encode` and `decode`.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::time::Instant;

use crate::failure::{About, Failure, Outcome};
use crate::folders::{self, Found};
use crate::messages;
use crate::output::{Clobber, Output};
use crate::summary::Summary;

#[derive(clap::Args)]
pub struct Operands {
    /// IN and OUT, where `-` is standard input or output; or, with --out-dir, files and folders
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,

    /// Convert many files and folders into this folder, keeping their relative paths
    #[arg(long, value_name = "DIR", help_heading = "General")]
    out_dir: Option<PathBuf>,

    #[command(flatten)]
    clobber: Clobber,
}

/// Where one input's result goes.
pub struct Destination {
    path: PathBuf,
    /// Whether the path is in `--out-dir`, and still lacks its extension and perhaps its folder.
    is_derived: bool,
    clobber: Clobber,
}

impl Destination {
    /// The path, if the user gave it.
    pub fn named(&self) -> Option<&Path> {
        (!self.is_derived).then_some(&self.path)
    }

    /// Opens one of the outputs that a numbered name stands for.
    pub fn create_numbered(&self, path: &Path) -> Outcome<Output> {
        self.clobber.create(path)
    }

    /// Opens the output, with this extension unless the user named it.
    pub fn create(&self, extension: &str) -> Outcome<Output> {
        if !self.is_derived {
            return self.clobber.create(&self.path)?.binary();
        }
        if let Some(folder) = self.path.parent() {
            fs::create_dir_all(folder).about(folder.display())?;
        }
        self.clobber.create(&self.path.with_added_extension(extension))
    }
}

type Convert<'a> = &'a (dyn Fn(&Path, &Destination) -> Outcome<Summary> + Sync);

impl Operands {
    /// Converts each input. `wanted` picks the files of a folder.
    pub fn run(&self, wanted: fn(&Path) -> bool, convert: Convert) -> Outcome {
        match (&self.out_dir, self.paths.as_slice()) {
            (Some(folder), paths) => self.run_many(folder, &folders::walk(paths, wanted), convert),
            (None, [input, output]) if !input.is_dir() => {
                let start = Instant::now();
                let summary = convert(
                    input,
                    &Destination { path: output.clone(), is_derived: false, clobber: self.clobber },
                )?;
                messages::note(summary.line(start.elapsed()));
                Ok(())
            }
            _ => Err(Failure::misuse(
                "give one input and one output, or use --out-dir for many files and folders",
            )),
        }
    }

    fn run_many(&self, folder: &Path, files: &[Found], convert: Convert) -> Outcome {
        let stems = output_stems(folder, files)?;
        fs::create_dir_all(folder).about(folder.display())?;
        let start = Instant::now();
        let bar = messages::progress(Some(files.len() as u64), "files");
        let (next, failures, bytes) = (AtomicUsize::new(0), AtomicU64::new(0), AtomicU64::new(0));
        // One file per thread at most, which bounds memory. Threads that run out of files help the rest.
        rayon::broadcast(|_| {
            while let Some((file, stem)) = files.iter().zip(&stems).nth(next.fetch_add(1, Relaxed)) {
                match convert(
                    &file.path,
                    &Destination { path: stem.clone(), is_derived: true, clobber: self.clobber },
                ) {
                    Ok(summary) => bytes.fetch_add(summary.bytes, Relaxed),
                    Err(failure) => {
                        messages::error(failure);
                        failures.fetch_add(1, Relaxed)
                    }
                };
                bar.inc(1);
            }
        });
        drop(bar);
        let (total, failures) = (files.len() as u64, failures.into_inner());
        let (done, time) = (messages::count(total - failures, "file"), messages::duration(start.elapsed()));
        messages::note(format_args!("{}: {done}, {} bytes, {time}", folder.display(), bytes.into_inner()));
        match failures {
            0 => Ok(()),
            _ => Err(Failure::failed(format!("{failures} of {} failed", messages::count(total, "file")))),
        }
    }
}

/// Each file's output, without an extension. No two may be the same.
fn output_stems(folder: &Path, files: &[Found]) -> Outcome<Vec<PathBuf>> {
    if files.is_empty() {
        return Err(Failure::failed("no files to convert were found"));
    }
    if files.iter().any(|file| file.path == Path::new("-")) {
        return Err(Failure::misuse("standard input has no name to give a file in --out-dir"));
    }
    let stems: Vec<_> = files.iter().map(|file| folder.join(file.relative.with_extension(""))).collect();
    let mut taken = HashMap::new();
    for (file, stem) in files.iter().zip(&stems) {
        let mut key = stem.clone().into_os_string();
        // The usual file systems there do not tell upper from lower case.
        if cfg!(any(windows, target_os = "macos")) {
            key = key.to_string_lossy().to_lowercase().into();
        }
        if let Some(other) = taken.insert(key, &file.path) {
            let (first, second, stem) = (other.display(), file.path.display(), stem.display());
            return Err(Failure::failed(format!(
                "{first} and {second} would share the output {stem}.*; rename one, or convert them separately"
            )));
        }
    }
    Ok(stems)
}
