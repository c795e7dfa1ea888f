//! A folder for other programs' files, which goes away however this process ends.
//!
//! Those programs need files with names. A destructor does not run after Ctrl-C, and a library
//! should not take over signals, so on Unix a shell waits for this process to end and clears up.

use std::io;
use std::path::Path;
use std::process::Child;

use tempfile::TempDir;

#[derive(Debug)]
pub(crate) struct Scratch {
    folder: TempDir,
    /// Without one, the folder still goes at a normal end.
    cleaner: Option<Child>,
}

impl Scratch {
    pub fn new() -> io::Result<Self> {
        let folder = tempfile::Builder::new().prefix("orthocodec-").tempdir()?;
        Ok(Self { cleaner: start_cleaner(folder.path()), folder })
    }

    pub fn path(&self) -> &Path {
        self.folder.path()
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        if let Some(cleaner) = &mut self.cleaner {
            let _ = cleaner.kill();
            let _ = cleaner.wait();
        }
    }
}

/// `read` returns when the pipe closes. In a process group of its own, the shell gets no Ctrl-C.
#[cfg(unix)]
fn start_cleaner(folder: &Path) -> Option<Child> {
    use std::os::unix::process::CommandExt;
    use std::process::{Command, Stdio};

    let mut shell = Command::new("/bin/sh");
    shell.args(["-c", r#"read -r line; command -p rm -rf -- "$1""#, "sh"]).arg(folder).process_group(0);
    shell.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().ok()
}

#[cfg(not(unix))]
fn start_cleaner(_: &Path) -> Option<Child> {
    None
}
