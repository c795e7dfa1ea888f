//! Files to write, `-` included. A file appears whole or not at all, and never replaces an input.

use std::collections::BTreeSet;
use std::fmt;
use std::fs::{File, OpenOptions};
use std::io::{self, BufReader, BufWriter, IsTerminal, Read, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use crate::failure::{About, Failure, Outcome};
use crate::input;
use crate::platform::{self, Identity};
use crate::staging::Staged;

/// Linux gives up on a chain of symbolic links at this length too.
const MOST_LINKS: usize = 40;

/// The flag that protects existing files, and the way to every output.
#[derive(clap::Args, Clone, Copy, Default)]
pub struct Clobber {
    /// Fail rather than replace an existing output
    #[arg(long, help_heading = "General")]
    no_clobber: bool,
}

impl Clobber {
    /// Opens an output. Open the inputs first, so that they are protected, and do the work after,
    /// so that a bad name fails early.
    pub fn create(self, path: &Path) -> Outcome<Output> {
        let name = if path == "-" { "standard output".to_owned() } else { path.display().to_string() };
        let (file, staged) = self.open(path).about(&name)?;
        let writer = BufWriter::with_capacity(1 << 16, file);
        let (replaces, replace) = (staged.is_some() && path.exists(), !self.no_clobber);
        Ok(Output {
            name,
            writer,
            staged,
            replace,
            replaces,
            spared: None,
            time: None,
            written: 0,
            failed: false,
        })
    }

    /// Writes a whole output.
    pub fn save(self, path: &Path, bytes: impl AsRef<[u8]>) -> Outcome {
        self.create(path)?.save(bytes)
    }

    fn open(self, path: &Path) -> Outcome<(File, Option<Staged>)> {
        let stdout = platform::duplicate(io::stdout());
        let stdout_identity = stdout.as_ref().ok().and_then(Identity::of_file);
        let existing = Identity::of_path(path).filter(|_| path != "-");
        // `/dev/stdout` may lead to a file that the shell has opened for appending.
        let is_stdout = path == "-" || (existing.is_some() && existing == stdout_identity);
        if if is_stdout { &stdout_identity } else { &existing }.as_ref().is_some_and(input::is_protected) {
            return Err(Failure::failed("this is an input, and is never replaced; name another output"));
        }
        if is_stdout {
            return Ok((stdout?, None));
        }
        match path.metadata() {
            Ok(found) if found.is_dir() => return Err(Failure::failed("this is a folder; name a file")),
            Ok(found) if !found.is_file() => return Ok((OpenOptions::new().write(true).open(path)?, None)),
            Ok(_) if self.no_clobber => return Err(Failure::failed("exists, and --no-clobber was given")),
            Ok(found) if found.permissions().readonly() => return Err(Failure::failed("is read-only")),
            Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error.into()),
            _ => {}
        }
        let (file, staged) = Staged::create(behind_links(path))?;
        Ok((file, Some(staged)))
    }
}

/// Whether an output is a pipe, a device or an open descriptor, and so can be written only once.
pub fn is_stream(path: &Path) -> bool {
    let descriptors = ["-", "/dev/stdout", "/dev/stderr", "/dev/fd", "/proc"];
    descriptors.iter().any(|name| path.starts_with(name))
        || path.metadata().is_ok_and(|found| !found.is_file() && !found.is_dir())
}

/// Fails if two outputs would be one file.
pub fn check_distinct<'a>(mut paths: impl Iterator<Item = &'a PathBuf>) -> Outcome {
    let mut places = BTreeSet::new();
    match paths.find(|path| !places.insert(place(path))) {
        Some(path) => Err(Failure::misuse("two outputs cannot share a name")).about(path.display()),
        None => Ok(()),
    }
}

/// One spelling for the names of a file, which need not exist yet.
fn place(path: &Path) -> PathBuf {
    let in_its_folder = || {
        let path = std::path::absolute(path).ok()?;
        Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?))
    };
    path.canonicalize().ok().or_else(in_its_folder).unwrap_or_else(|| path.to_owned())
}

/// Where symbolic links lead, even if nothing is there yet.
fn behind_links(path: &Path) -> PathBuf {
    let follow = |link: &PathBuf| Some(link.parent()?.join(link.read_link().ok()?));
    std::iter::successors(Some(path.to_owned()), follow).take(MOST_LINKS).last().unwrap_or_default()
}

/// Writes to standard output. Unlike `print!`, it does not panic when the pipe is closed.
pub fn print(text: impl AsRef<[u8]>) -> Outcome {
    Clobber::default().save(Path::new("-"), text)
}

/// An open output. It displays as its name. Dropped without [`finish`](Self::finish), it leaves no file.
pub struct Output {
    name: String,
    writer: BufWriter<File>,
    staged: Option<Staged>,
    replace: bool,
    /// Whether it will take the place of a file.
    pub replaces: bool,
    /// One that it may only repeat.
    spared: Option<BufReader<File>>,
    /// When it is to seem last changed.
    pub time: Option<SystemTime>,
    written: u64,
    failed: bool,
}

impl Output {
    /// Refuses to fill a terminal with bytes that are not text.
    pub fn binary(self) -> Outcome<Self> {
        if self.writer.get_ref().is_terminal() {
            return Err(Failure::misuse("this is a terminal; name a file or use a pipe")).about(&self);
        }
        Ok(self)
    }

    /// Leaves any file at its `path` alone, and fails unless that has the very bytes.
    pub fn sparing(self, path: &Path) -> Outcome<Self> {
        let spared = self.replaces.then(|| File::open(path)).transpose().about(&self)?.map(BufReader::new);
        Ok(Self { spared, replaces: false, ..self })
    }

    /// Lets another program write the file. `write` gives the number of bytes.
    pub fn lend(&mut self, write: impl FnOnce(File) -> Outcome<u64>) -> Outcome {
        if self.spared.is_some() {
            return Err(would_be_lost()).about(&self.name);
        }
        self.written += write(self.writer.get_ref().try_clone().about(&self.name)?)?;
        Ok(())
    }

    /// Names the culprit of a step that both reads and writes: this output if a write failed.
    pub fn blame<T>(&self, result: Result<T, impl Into<Failure>>, input: impl fmt::Display) -> Outcome<T> {
        if self.failed { result.about(self) } else { result.about(input) }
    }

    /// Writes the last bytes and finishes. If nobody is reading, the command still goes on to its other
    /// outputs and its own exit status.
    pub fn save(mut self, bytes: impl AsRef<[u8]>) -> Outcome {
        match self.write_all(bytes.as_ref()).about(&self).and_then(|()| self.finish()) {
            Ok(_) | Err(Failure::ClosedPipe) => Ok(()),
            Err(failure) => Err(failure),
        }
    }

    /// Puts the file under its name, and gives its length.
    pub fn finish(self) -> Outcome<u64> {
        let file = self.writer.into_inner().map_err(io::IntoInnerError::into_error).about(&self.name)?;
        if let Some(rest) = self.spared {
            return if rest.bytes().next().is_none() {
                Ok(self.written)
            } else {
                Err(would_be_lost()).about(&self.name)
            };
        }
        if let Some(staged) = self.staged {
            self.time.map_or(Ok(()), |time| file.set_modified(time)).about(&self.name)?;
            staged.commit(file, self.replace).about(&self.name)?;
        }
        Ok(self.written)
    }
}

fn would_be_lost() -> io::Error {
    io::Error::other(
        "a different file, which may be the original, lies here beside the compressed one; give --replace, or another --out-dir",
    )
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = match &mut self.spared {
            Some(spared) => {
                let mut there = vec![0; bytes.len()];
                spared
                    .read_exact(&mut there)
                    .ok()
                    .filter(|()| there == bytes)
                    .map(|()| bytes.len())
                    .ok_or_else(would_be_lost)
            }
            None => self.writer.write(bytes),
        };
        let count = written.inspect_err(|_| self.failed = true)?;
        self.written += count as u64;
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush().inspect_err(|_| self.failed = true)
    }
}

impl fmt::Display for Output {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)
    }
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    #[test]
    fn a_file_below_dev_is_no_stream() {
        let found = ["-", "/dev/null", "/dev/fd/3", "/dev/shm/points.csv"]
            .map(|name| super::is_stream(name.as_ref()));
        assert_eq!(found, [true, true, true, false]);
    }
}
