//! Names such as `frame%03d.png`, which stand for a series of pictures.

use std::io;
use std::path::{Path, PathBuf};

pub struct Pattern {
    folder: PathBuf,
    before: String,
    /// The fewest digits.
    width: usize,
    after: String,
}

impl Pattern {
    /// The pattern in a name with `%d` or `%0Nd`, unless a file really has that name.
    pub fn of(path: &Path) -> Option<Self> {
        let name = path.file_name()?.to_str().filter(|_| path.symlink_metadata().is_err())?;
        name.match_indices('%').find_map(|(at, _)| {
            let (digits, after) = name[at + 1..].split_once('d')?;
            let is_padding = digits.starts_with('0') || digits.len() == 1;
            let width =
                if digits.is_empty() { 1 } else { digits.parse::<u8>().ok().filter(|_| is_padding)?.into() };
            Some(Self {
                folder: path.parent()?.into(),
                before: name[..at].into(),
                width,
                after: after.into(),
            })
        })
    }

    pub fn path(&self, number: u64) -> PathBuf {
        self.folder.join(format!("{}{number:0width$}{}", self.before, self.after, width = self.width))
    }

    /// The numbers of the files that fit, in order.
    pub fn numbers(&self) -> io::Result<Vec<u64>> {
        let mut numbers = Vec::new();
        for entry in Path::new(".").join(&self.folder).read_dir()? {
            let name = entry?.file_name();
            let number = name
                .to_str()
                .and_then(|name| name.strip_prefix(&self.before)?.strip_suffix(&self.after)?.parse().ok());
            numbers.extend(number.filter(|&number| self.path(number).file_name() == Some(&name)));
        }
        numbers.sort_unstable();
        Ok(numbers)
    }
}
