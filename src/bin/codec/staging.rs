//! A file that gets its name only when it is complete.
//!
//! Where Linux allows, it has no name at all until then, so that nothing is left behind however the
//! process ends. Elsewhere it has a hidden name, which on Unix an interrupt handler removes.

use std::fs::{File, OpenOptions};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::TempPath;

/// The hidden names in use. Holding the lock keeps the interrupt handler waiting.
static HIDDEN: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

pub struct Staged {
    target: PathBuf,
    hidden: Option<TempPath>,
}

impl Staged {
    /// Opens a file in the target's folder, with the owner and permissions of the file that it will replace.
    pub fn create(target: PathBuf) -> io::Result<(File, Self)> {
        let (file, hidden) = match unnamed::create(folder(&target)) {
            Ok(file) => (file, None),
            Err(_) => create_hidden(folder(&target)).map(|(file, name)| (file, Some(name)))?,
        };
        if let Ok(existing) = target.metadata() {
            // Only root may give a file away, and not every file system has owners or permissions.
            #[cfg(unix)]
            {
                use std::os::unix::fs::{MetadataExt, fchown};
                let _ = fchown(&file, None, Some(existing.gid()));
                let _ = fchown(&file, Some(existing.uid()), None);
            }
            let _ = file.set_permissions(existing.permissions());
        }
        Ok((file, Self { target, hidden }))
    }

    /// Gives the file its name in one step.
    pub fn commit(self, file: File, replace: bool) -> io::Result<()> {
        let hidden = match self.hidden {
            Some(hidden) => hidden,
            None => match unnamed::link(&file, &self.target) {
                // A link cannot replace a file, but a rename can.
                Err(error) if replace && error.kind() == io::ErrorKind::AlreadyExists => hidden_names()
                    .make_in(folder(&self.target), |name| unnamed::link(&file, name))?
                    .into_temp_path(),
                linked => return linked,
            },
        };
        drop(file);
        let mut names = lock_hidden();
        names.retain(|name| *name != *hidden);
        Ok(if replace { hidden.persist(&self.target) } else { hidden.persist_noclobber(&self.target) }?)
    }
}

fn folder(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn hidden_names() -> tempfile::Builder<'static, 'static> {
    let mut builder = tempfile::Builder::new();
    builder.prefix(".codec-");
    builder
}

fn lock_hidden() -> MutexGuard<'static, Vec<PathBuf>> {
    HIDDEN.lock().unwrap_or_else(PoisonError::into_inner)
}

fn create_hidden(folder: &Path) -> io::Result<(File, TempPath)> {
    #[cfg(unix)]
    static HANDLER: std::sync::Once = std::sync::Once::new();
    let mut names = lock_hidden();
    let create = |name: &Path| OpenOptions::new().write(true).create_new(true).open(name);
    // Without a handler the output is still safe; only the hidden file may stay.
    #[cfg(unix)]
    HANDLER.call_once(|| drop(remove_hidden_on_interrupt()));
    let (file, name) = hidden_names().make_in(folder, create)?.into_parts();
    names.push(name.to_path_buf());
    Ok((file, name))
}

#[cfg(unix)]
fn remove_hidden_on_interrupt() -> io::Result<()> {
    use signal_hook::consts::{SIGINT, SIGTERM};
    let mut signals = signal_hook::iterator::Signals::new([SIGINT, SIGTERM])?;
    let wait = move || {
        for signal in &mut signals {
            let names = lock_hidden();
            names.iter().for_each(|name| drop(std::fs::remove_file(name)));
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    };
    std::thread::Builder::new().spawn(wait).map(drop)
}

#[cfg(target_os = "linux")]
mod unnamed {
    use std::fs::File;
    use std::io;
    use std::os::fd::AsRawFd;
    use std::path::{Path, PathBuf};

    use rustix::fs::{AtFlags, CWD, Mode, OFlags};

    pub fn create(folder: &Path) -> io::Result<File> {
        let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
        let file = rustix::fs::open(folder, flags, Mode::from_raw_mode(0o666))?.into();
        // Without /proc the file could never be named.
        handle(&file).symlink_metadata()?;
        Ok(file)
    }

    pub fn link(file: &File, name: &Path) -> io::Result<()> {
        Ok(rustix::fs::linkat(CWD, handle(file), CWD, name, AtFlags::SYMLINK_FOLLOW)?)
    }

    fn handle(file: &File) -> PathBuf {
        format!("/proc/self/fd/{}", file.as_raw_fd()).into()
    }
}

#[cfg(not(target_os = "linux"))]
mod unnamed {
    use std::fs::File;
    use std::io;
    use std::path::Path;

    pub fn create(_: &Path) -> io::Result<File> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub fn link(_: &File, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
