//! What differs between Unix and Windows: a file's identity, raw standard streams, positioned reads, the user's folders.

use std::env;
use std::path::PathBuf;

pub use system::{Identity, duplicate, read_at};

use crate::failure::{Failure, Outcome};

/// The folder that a `variable` names, or else the `usual` one in the user's home.
pub fn user_folder(variable: &str, usual: &str) -> Outcome<PathBuf> {
    let named = env::var_os(variable).map(PathBuf::from).filter(|path| path.is_absolute());
    named
        .or_else(|| Some(env::home_dir()?.join(usual)))
        .ok_or_else(|| Failure::failed(format!("there is no home folder; set {variable}")))
}

#[cfg(unix)]
mod system {
    use std::fs::{File, Metadata};
    use std::io;
    use std::os::fd::AsFd;
    use std::os::unix::fs::{FileExt, MetadataExt};
    use std::path::Path;

    /// A regular file, whatever it is called: its device and inode.
    #[derive(PartialEq, Eq, PartialOrd, Ord)]
    pub struct Identity(u64, u64);

    impl Identity {
        pub fn of_path(path: &Path) -> Option<Self> {
            Self::of(&path.metadata().ok()?)
        }

        pub fn of_file(file: &File) -> Option<Self> {
            Self::of(&file.metadata().ok()?)
        }

        fn of(metadata: &Metadata) -> Option<Self> {
            metadata.is_file().then(|| Self(metadata.dev(), metadata.ino()))
        }
    }

    /// A standard stream as a plain file, without its lock and its line buffering.
    pub fn duplicate(stream: impl AsFd) -> io::Result<File> {
        Ok(stream.as_fd().try_clone_to_owned()?.into())
    }

    /// Fills a buffer from an offset. Threads can do so at once.
    pub fn read_at(file: &File, buffer: &mut [u8], offset: u64) -> io::Result<()> {
        file.read_exact_at(buffer, offset)
    }
}

#[cfg(windows)]
mod system {
    use std::fs::File;
    use std::io;
    use std::os::windows::fs::FileExt;
    use std::os::windows::io::AsHandle;
    use std::path::{Path, PathBuf};

    /// A regular file, by its canonical path.
    #[derive(PartialEq, Eq, PartialOrd, Ord)]
    pub struct Identity(PathBuf);

    impl Identity {
        pub fn of_path(path: &Path) -> Option<Self> {
            path.canonicalize().ok().filter(|path| path.is_file()).map(Self)
        }

        /// An open file does not tell its path.
        pub fn of_file(_: &File) -> Option<Self> {
            None
        }
    }

    /// A standard stream as a plain file, without its lock and its line buffering.
    pub fn duplicate(stream: impl AsHandle) -> io::Result<File> {
        Ok(stream.as_handle().try_clone_to_owned()?.into())
    }

    /// Fills a buffer from an offset. Threads can do so at once.
    pub fn read_at(file: &File, buffer: &mut [u8], offset: u64) -> io::Result<()> {
        let count = file.seek_read(buffer, offset)?;
        if count == buffer.len() { Ok(()) } else { Err(io::ErrorKind::UnexpectedEof.into()) }
    }
}
