//! Where one input's result goes, and whether it may.

use std::collections::HashSet;
use std::ffi::OsString;
use std::fs;
use std::path::Path;
use std::sync::Mutex;
use std::time::SystemTime;

use crate::failure::{About, Failure, Outcome};
use crate::folders;
use crate::output::{Clobber, Output};

#[derive(clap::Args, Clone, Copy)]
pub struct Rules {
    /// Pass over inputs whose output is there and is not older
    #[arg(long, requires = "out_dir", help_heading = "General")]
    update: bool,

    /// Give each output the time at which its input was last changed
    #[arg(long, help_heading = "General")]
    keep_times: bool,

    #[command(flatten)]
    clobber: Clobber,
}

/// What the outputs in `--out-dir` share.
pub struct Batch {
    spares_neighbours: bool,
    taken: Mutex<HashSet<OsString>>,
}

impl Batch {
    pub fn new(spares_neighbours: bool) -> Self {
        Self { spares_neighbours, taken: Mutex::default() }
    }
}

#[derive(Clone, Copy)]
pub struct Destination<'a> {
    input: &'a Path,
    /// In a batch, it still lacks its extension and perhaps its folder.
    path: &'a Path,
    rules: Rules,
    batch: Option<&'a Batch>,
    restores: bool,
}

impl<'a> Destination<'a> {
    pub fn new(input: &'a Path, path: &'a Path, rules: Rules, batch: Option<&'a Batch>) -> Self {
        Self { input, path, rules, batch, restores: false }
    }

    /// The path, if the user gave it.
    pub fn named(&self) -> Option<&Path> {
        self.batch.is_none().then_some(self.path)
    }

    /// Opens the output, with this extension unless the user named it.
    pub fn create(&self, extension: &str) -> Outcome<Output> {
        match self.batch {
            None => self.create_at(self.path)?.binary(),
            Some(_) if self.restores && folders::has_extension(self.path, extension) => {
                self.create_at(self.path)
            }
            Some(_) => self.create_at(&self.path.with_added_extension(extension)),
        }
    }

    /// For an output that is to have its source's name: a stem that has kept an extension of its format gets no second one.
    pub fn restoring(self) -> Self {
        Self { restores: true, ..self }
    }

    /// Opens an output under this very name, such as one of those that a numbered name stands for.
    pub fn create_at(&self, path: &Path) -> Outcome<Output> {
        let (Rules { update, keep_times, clobber }, input_time) = (self.rules, changed(self.input));
        let mut is_spared = false;
        if let (Some(batch), Some(folder)) = (self.batch, path.parent()) {
            if !batch.taken.lock().is_ok_and(|mut taken| taken.insert(folders::name_key(path))) {
                return Err(Failure::failed(format!(
                    "another input has the output {}; rename one",
                    path.display()
                )))
                .about(self.input.display());
            }
            if update && input_time.zip(changed(path)).is_some_and(|(input, output)| output >= input) {
                return Err(Failure::UpToDate);
            }
            fs::create_dir_all(folder).about(folder.display())?;
            is_spared = batch.spares_neighbours && folders::are_neighbours(self.input, path);
        }
        let mut output = clobber.create(path)?;
        output.time = input_time.filter(|_| keep_times);
        if is_spared { output.sparing(path) } else { Ok(output) }
    }
}

fn changed(path: &Path) -> Option<SystemTime> {
    path.metadata().ok().filter(|found| found.is_file() && path != "-")?.modified().ok()
}
