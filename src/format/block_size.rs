//! The side of the blocks that are transformed.

use std::fmt;
use std::str::FromStr;

use crate::{Error, Result};

/// One size of square block, from 2 to 64, or the encoder's choice for each part of the picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct BlockSize(Option<u8>);

impl BlockSize {
    /// The encoder chooses.
    pub const AUTO: Self = Self(None);

    /// The sides that the encoder chooses from, and the only ones above effort `fast`.
    pub(crate) const ADAPTIVE: [usize; 5] = [4, 8, 16, 32, 64];

    /// Every block is `size` x `size`.
    pub fn new(size: usize) -> Result<Self> {
        if !(2..=64).contains(&size) {
            return Err(Error::parameter(format!("the block size must be from 2 to 64, not {size}")));
        }
        Ok(Self(Some(size as u8)))
    }

    /// The side, or `None` for [`AUTO`](Self::AUTO).
    pub fn get(self) -> Option<usize> {
        self.0.map(usize::from)
    }

    /// Every side that a block can have.
    pub(crate) fn sides(self) -> Vec<usize> {
        self.get().map_or(Self::ADAPTIVE.to_vec(), |size| vec![size])
    }

    pub(crate) fn suits_adaptive(self) -> bool {
        self.get().is_none_or(|size| Self::ADAPTIVE.contains(&size))
    }
}

impl FromStr for BlockSize {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if text.trim().eq_ignore_ascii_case("auto") {
            return Ok(Self::AUTO);
        }
        let wrong =
            |_| Error::parameter(format!("the block size must be auto or from 2 to 64, not '{text}'"));
        Self::new(text.trim().parse().map_err(wrong)?)
    }
}

impl fmt::Display for BlockSize {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Some(size) => size.fmt(f),
            None => f.pad("auto"),
        }
    }
}
