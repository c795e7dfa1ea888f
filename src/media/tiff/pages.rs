//! Which directory of a TIFF file is the picture. The first is often a thumbnail.

use std::collections::{BTreeSet, VecDeque};

use super::field;
use crate::error::cut_short;
use crate::media::content::RAW_PHOTO;
use crate::media::directory::Directory;
use crate::{Error, Result};

/// The search ends after this many directories.
const MOST: usize = 64;

const REDUCED: u64 = 1;
const MASK: u64 = 4;

pub(super) struct Pages<'a> {
    pub picture: Directory<'a>,
    /// Its place among the pages, unless it hangs below one.
    pub number: Option<usize>,
    pub mask: Option<Directory<'a>>,
    pub has_more: bool,
}

impl<'a> Pages<'a> {
    pub fn find(file: &'a [u8]) -> Result<Self> {
        let mut queue = VecDeque::from([(Directory::first(file)?, Some(0))]);
        let (mut all, mut seen, mut is_whole) = (Vec::new(), BTreeSet::new(), true);
        while let Some((page, number)) = queue.pop_front() {
            let below = page.numbers(field::SUB_DIRECTORIES).take(MOST).map(|offset| (offset, None));
            for (offset, number) in below.chain(page.next_offset().map(|next| (next, number.map(|n| n + 1))))
            {
                if offset != 0 && seen.len() < MOST && seen.insert(offset) {
                    let other = page.other(offset);
                    is_whole &= other.is_ok();
                    queue.extend(other.map(|other| (other, number)));
                }
            }
            all.push((page, number));
        }
        if file.get(8..11) == Some(b"CR\x02") || all.iter().any(|(page, _)| is_raw(page)) {
            return Err(Error::format(RAW_PHOTO));
        }
        let mut full = all.into_iter().filter(|(page, _)| kind(page) & REDUCED == 0).peekable();
        let Some((picture, number)) = full.find(|(page, _)| kind(page) & MASK == 0) else {
            let thumbnail =
                || Error::format("this TIFF has only a thumbnail of its picture, or is a raw photo");
            return Err(if is_whole { thumbnail() } else { cut_short() });
        };
        if !picture.is_whole {
            return Err(cut_short());
        }
        let mask = full.next_if(|(page, _)| kind(page) & MASK != 0).map(|(page, _)| page);
        let has_more = !is_whole || full.next().is_some() || picture.number(field::IMAGE_DEPTH) > Some(1);
        Ok(Self { picture, number, mask, has_more })
    }
}

fn kind(page: &Directory) -> u64 {
    let is_reduced = page.number(field::SUBFILE_TYPE) == Some(2);
    page.number(field::NEW_SUBFILE_TYPE).unwrap_or(0) | if is_reduced { REDUCED } else { 0 }
}

/// A sensor's mosaic, or its linear values.
fn is_raw(page: &Directory) -> bool {
    page.get(field::DNG_VERSION).is_some() || matches!(page.number(field::PHOTOMETRIC), Some(32803 | 34892))
}
