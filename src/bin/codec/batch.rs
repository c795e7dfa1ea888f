//! `IN OUT`, or many inputs and `--out-dir`: the operands of `encode` and `decode`.

use std::collections::HashMap;
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Instant;

use crate::destination::{Batch, Destination, Rules};
use crate::failure::{About, Failure, Outcome};
use crate::folders::{self, Found};
use crate::messages;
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
    rules: Rules,
}

type Convert<'a> = &'a (dyn Fn(&Path, &Destination) -> Outcome<Summary> + Sync);

impl Operands {
    /// Converts each input. `wanted` picks the files of a folder. If it `spares_neighbours`, a batch replaces no different file
    /// that lies beside its input.
    pub fn run(&self, wanted: fn(&Path) -> bool, spares_neighbours: bool, convert: Convert) -> Outcome {
        match (&self.out_dir, self.paths.as_slice()) {
            (Some(folder), paths) => {
                self.run_many(folder, &folders::walk(paths, wanted), &Batch::new(spares_neighbours), convert)
            }
            (None, [input, output]) if !input.is_dir() => {
                let start = Instant::now();
                let summary = convert(input, &Destination::new(input, output, self.rules, None))?;
                messages::note(summary.line(start.elapsed()));
                Ok(())
            }
            _ => Err(Failure::misuse(
                "give one input and one output, or use --out-dir for many files and folders",
            )),
        }
    }

    fn run_many(&self, folder: &Path, files: &[Found], batch: &Batch, convert: Convert) -> Outcome {
        let stems = output_stems(folder, files)?;
        fs::create_dir_all(folder).about(folder.display())?;
        let start = Instant::now();
        let outcomes = each_file(files, &|at| {
            convert(&files[at].path, &Destination::new(&files[at].path, &stems[at], self.rules, Some(batch)))
        });
        let size = |at: usize| files[at].path.metadata().map_or(0, |found| found.len());
        let done: Vec<(u64, &Summary)> =
            outcomes.iter().filter_map(|(at, outcome)| Some((size(*at), outcome.as_ref().ok()?))).collect();
        let (before, after) =
            done.iter().fold((0, 0), |sums, (bytes, summary)| (sums.0 + bytes, sums.1 + summary.bytes));
        let current =
            outcomes.iter().filter(|(_, outcome)| matches!(outcome, Err(Failure::UpToDate))).count();
        let counts = [
            (current, "up to date"),
            (done.iter().filter(|(_, summary)| summary.has_replaced).count(), "replaced"),
            (done.iter().filter(|(bytes, summary)| summary.has_grown(*bytes)).count(), "grew"),
        ];
        let counts: String = counts
            .iter()
            .filter(|(count, _)| *count > 0)
            .map(|(count, what)| format!(", {count} {what}"))
            .collect();
        let (converted, time) =
            (messages::count(done.len() as u64, "file"), messages::duration(start.elapsed()));
        conclude(
            format!("{}: {converted}, from {before} to {after} bytes{counts}, {time}", folder.display()),
            files.len() - done.len() - current,
            files.len(),
        )
    }
}

/// Works on each file, by its number, and reports those that fail as they do.
pub fn each_file<T: Send>(
    files: &[Found],
    work: &(dyn Fn(usize) -> Outcome<T> + Sync),
) -> Vec<(usize, Outcome<T>)> {
    let (bar, next, outcomes) =
        (messages::progress(Some(files.len() as u64), "files"), AtomicUsize::new(0), Mutex::new(Vec::new()));
    // One file per thread at most, which bounds memory. Threads that run out of files help the rest.
    rayon::broadcast(|_| {
        while let Some(at) = Some(next.fetch_add(1, Relaxed)).filter(|&at| at < files.len()) {
            let outcome = work(at);
            if let Err(failure) = &outcome
                && !matches!(failure, Failure::UpToDate)
            {
                messages::error(failure);
            }
            if let Ok(mut outcomes) = outcomes.lock() {
                outcomes.push((at, outcome));
            }
            bar.inc(1);
        }
    });
    outcomes.into_inner().unwrap_or_default()
}

/// Ends a batch with one line, which is an error if any file failed.
pub fn conclude(line: String, failures: usize, total: usize) -> Outcome {
    if failures > 0 {
        return Err(Failure::failed(format!(
            "{failures} of {} failed; {line}",
            messages::count(total as u64, "file")
        )));
    }
    messages::note(line);
    Ok(())
}

/// Each file's output, without its own extension. Inputs with one stem keep theirs. No two may then be the same.
fn output_stems(folder: &Path, files: &[Found]) -> Outcome<Vec<PathBuf>> {
    if files.is_empty() {
        return Err(Failure::failed("no files to convert were found"));
    }
    if files.iter().any(|file| file.path == Path::new("-")) {
        return Err(Failure::misuse("standard input has no name to give a file in --out-dir"));
    }
    let mut sharers = HashMap::<OsString, usize>::new();
    let short = |file: &Found| file.relative.with_extension("");
    files.iter().for_each(|file| *sharers.entry(folders::name_key(&short(file))).or_default() += 1);
    let stem = |file: &Found| {
        if sharers[&folders::name_key(&short(file))] > 1 {
            folder.join(&file.relative)
        } else {
            folder.join(short(file))
        }
    };
    let (stems, mut taken) = (files.iter().map(stem).collect::<Vec<_>>(), HashMap::new());
    for (file, stem) in files.iter().zip(&stems) {
        if let Some(other) = taken.insert(folders::name_key(stem), &file.path) {
            let (first, second, stem) = (other.display(), file.path.display(), stem.display());
            return Err(Failure::failed(format!(
                "{first} and {second} would share the output {stem}.*; rename one, or convert them separately"
            )));
        }
    }
    Ok(stems)
}
