//! Animated PNG: its frames as patches, and frames to a file. Both go by way of still PNG files.

use std::io::{self, Seek, Write};

use tempfile::SpooledTempFile;

use super::{Disposal, Patch, Split};
use crate::error::damaged;
use crate::media::boxes::words;
use crate::media::png::{Chunks, SIGNATURE, chunk};
use crate::media::{self, FileFormat};
use crate::picture::Region;
use crate::{Picture, Result};

/// The chunk that says so comes before the samples.
pub(super) fn may_start(start: &[u8]) -> bool {
    let mut at = SIGNATURE.len();
    while let Some([length, name]) = start.get(at..).and_then(words) {
        match &name.to_be_bytes() {
            b"acTL" => return true,
            b"IDAT" => return false,
            _ => at = at.saturating_add(length as usize).saturating_add(12),
        }
    }
    true
}

pub(super) fn split(file: &[u8]) -> Result<Split> {
    let (chunks, invalid) = (Chunks::checked(file)?, || damaged("a frame of its animation is invalid"));
    let body = |wanted: &[u8; 4]| chunks.all.iter().find(|(name, _)| name == wanted).map(|&(_, body)| body);
    let Some([count, plays]) = body(b"acTL").and_then(words) else { return Ok(Split::default()) };
    let shared =
        [b"PLTE", b"tRNS"].map(|name| body(name).map_or(Vec::new(), |body| chunk(name, &[body]))).concat();
    let layout = body(b"IHDR").and_then(|header| header.get(8..)).ok_or_else(invalid)?;
    // A picture before the first frame's control is only for viewers that know no animation.
    let mut frames: Vec<(&[u8], Vec<&[u8]>)> = Vec::new();
    for &(name, body) in &chunks.all {
        match (&name, frames.last_mut()) {
            (b"fcTL", _) => frames.push((body, Vec::new())),
            (b"IDAT", Some((_, data))) => data.extend(chunks.samples.iter().map(|chunk| chunk.body())),
            (b"fdAT", Some((_, data))) => data.push(body.get(4..).ok_or_else(invalid)?),
            _ => {}
        }
    }
    let patch = |(control, data): &(&[u8], Vec<&[u8]>)| {
        let [_, width, height, left, top, delay] = words(control)?.map(|word| word as usize);
        let header = chunk(b"IHDR", &[&control[4..12], layout]);
        Some(Patch {
            file: [SIGNATURE, &header, &shared, &chunk(b"IDAT", data), &chunk(b"IEND", &[])].concat(),
            region: Region { columns: left..left.checked_add(width)?, rows: top..top.checked_add(height)? },
            blends: *control.get(25)? == 1,
            disposal: *[Disposal::Keep, Disposal::Clear, Disposal::Restore].get(usize::from(control[24]))?,
            seconds: (delay >> 16) as f64 / if delay as u16 == 0 { 100.0 } else { f64::from(delay as u16) },
        })
    };
    let patches: Option<Vec<Patch>> = frames.iter().map(patch).collect();
    Ok((patches.filter(|patches| patches.len() == count as usize).ok_or_else(invalid)?, plays))
}

/// The frames wait in a temporary file, because their number comes before them.
pub(super) struct ApngWriter {
    /// The first frame's file, up to its samples.
    head: Vec<u8>,
    frames: SpooledTempFile,
    count: u32,
    sequence: u32,
}

impl ApngWriter {
    pub fn new() -> Self {
        Self { head: Vec::new(), frames: tempfile::spooled_tempfile(4 << 20), count: 0, sequence: 0 }
    }

    /// Adds a frame in which only the `patch` at this corner differs from the one before.
    pub fn push(&mut self, patch: &Picture, [left, top]: [usize; 2], milliseconds: u64) -> Result<()> {
        let mut file = Vec::new();
        media::write(patch, FileFormat::Png, &mut file)?;
        let chunks = Chunks::checked(&file)?;
        let unit =
            [1, 10, 100].into_iter().find(|unit| milliseconds / unit <= u16::MAX.into()).unwrap_or(1000);
        let delay = (milliseconds / unit).min(u16::MAX.into()) << 16 | (1000 / unit);
        let control = [
            self.sequence,
            patch.width() as u32,
            patch.height() as u32,
            left as u32,
            top as u32,
            delay as u32,
        ];
        self.frames.write_all(&chunk(b"fcTL", &[control.map(u32::to_be_bytes).as_flattened(), &[0, 0]]))?;
        self.sequence += 1;
        for data in chunks.samples.iter().map(|chunk| chunk.body()) {
            let coded = if self.count == 0 {
                chunk(b"IDAT", &[data])
            } else {
                chunk(b"fdAT", &[&self.sequence.to_be_bytes(), data])
            };
            self.sequence += u32::from(self.count > 0);
            self.frames.write_all(&coded)?;
        }
        let head = chunks.all.iter().take_while(|(name, _)| self.count == 0 && name != b"IDAT");
        self.head.extend(head.flat_map(|(name, body)| chunk(name, &[body])));
        self.count += 1;
        Ok(())
    }

    pub fn finish(mut self, plays: u32, sink: &mut dyn Write) -> io::Result<()> {
        let control = chunk(b"acTL", &[&self.count.to_be_bytes(), &plays.to_be_bytes()]);
        sink.write_all(&[SIGNATURE, &self.head, &control].concat())?;
        self.frames.rewind()?;
        io::copy(&mut self.frames, sink)?;
        sink.write_all(&chunk(b"IEND", &[]))
    }
}
