//! Keeps a JPEG file: it finds what the header has already and the pictures inside, and checks that the file comes back.

mod earlier_steps;

use rustc_hash::FxHashMap;

use super::preview::Preview;
use crate::decode::jpeg::eighth;
use crate::format::jpeg::payload::{self, MOST_INNER, PayloadWriter, Wanted};
use crate::format::jpeg::{Image, KeptJpeg, Strength};
use crate::format::{Header, write_still};
use crate::{Description, Effort, Encoder, Error, OutputStage, PixelFormat, Result, Step, Target};

/// A copy has so many bytes at least, and is looked for this far into a skeleton beyond the length of the metadata.
const ANCHOR: usize = 24;
const COPY_REACH: usize = 1 << 18;

/// A smaller picture inside a file saves too little.
const LEAST_INNER_BYTES: usize = 1000;

/// A slice learns on its own, so it has this many blocks at least; and up to twice the second, in a large picture.
const LEAST_SLICE_BLOCKS: usize = 1 << 14;
const SLICE_BLOCKS: usize = 1 << 16;

/// No file grows by more than so many bytes.
const MOST_GROWTH: usize = 100;

/// The compressed file for a JPEG file whose upright picture has this description. It fails if that cannot be modelled.
pub(crate) fn model_jpeg(
    file: &[u8],
    description: Description,
    kept: KeptJpeg,
    encoder: &Encoder,
) -> Result<Vec<u8>> {
    let effort = encoder.lossless_effort();
    // Without its profile, a preview of inks would have other colours than the picture.
    let preview_size =
        encoder.clone().target(Target::Lossless).preview_size(&description).filter(|_| !kept.has_ink_profile);
    let strength = match effort {
        Effort::Fast => Strength::Fast,
        Effort::Quick | Effort::Normal => Strength::Normal,
        Effort::Best => Strength::Best,
    };
    let header = Header::jpeg(description, KeptJpeg { strength: Some(strength), ..kept });
    let mut main = Image::parse(file, header.geometry().pixels() as u64)?;
    earlier_steps::find(&mut main, strength)?;
    main.skeleton.extend(&file[main.outline.end..]);
    let mut writer = PayloadWriter::new(strength, &main);
    write_skeleton(&header, &main.skeleton, &mut writer)?;
    let blocks = main.outline.frame.all_blocks();
    let slices = (1 << (blocks / SLICE_BLOCKS).max(2).ilog2()).min(blocks / LEAST_SLICE_BLOCKS).max(1);
    let payload = writer.finish(&main, slices)?;
    let (again, _) = payload::read(&header, strength, &payload, Wanted::Known(main.blocks))?;
    if !again.suits(&header) || again.file()? != file {
        return Err(Error::format("its scans are written in an unusual way"));
    }
    let small = preview_size.map(|size| (eighth(&again), size));
    drop(again);
    let mut compressed = write_still(Vec::new(), &header, Step::MIN, &[payload])?;
    if let Some((small, [width, height])) = small {
        let small = small.turned(kept.orientation)?;
        let small = OutputStage::new().fit(width + 1, height + 1).apply(&small)?.into_owned();
        let preview = Preview::new(small, compressed.len(), effort, true)?;
        if compressed.len() + preview.bytes() <= file.len() {
            compressed = preview.added_to(compressed)?;
        }
    }
    if compressed.len() > file.len() + MOST_GROWTH {
        Err(Error::format("it would grow"))
    } else {
        Ok(compressed)
    }
}

/// The compressed file that holds any bytes as they are.
pub(crate) fn store_jpeg(file: &[u8]) -> Result<Vec<u8>> {
    let header = Header::jpeg(Description::new(1, 1, PixelFormat::GREY8), KeptJpeg::STORED);
    write_still(Vec::new(), &header, Step::MIN, &[file.to_vec()])
}

fn write_skeleton(header: &Header, skeleton: &[u8], writer: &mut PayloadWriter) -> Result<()> {
    let dictionary = payload::dictionary(&header.description.metadata);
    let anchors: FxHashMap<&[u8; ANCHOR], usize> = dictionary
        .as_chunks()
        .0
        .iter()
        .enumerate()
        .map(|(number, anchor)| (anchor, number * ANCHOR))
        .rev()
        .collect();
    let (mut copies_left, mut pixels_left, mut tries_left) =
        (dictionary.len(), payload::inner_pixels(header), MOST_INNER);
    let (mut done, mut at) = (0, 1);
    while let Some(start) = skeleton[at..].first_chunk() {
        let is_near = at < dictionary.len() + COPY_REACH && copies_left >= ANCHOR;
        if let Some(&from) = is_near.then(|| anchors.get(start)).flatten() {
            let before = alike(skeleton[done..at].iter().rev(), dictionary[..from].iter().rev())
                .min(copies_left - ANCHOR);
            let length = (before + alike(skeleton[at..].iter(), dictionary[from..].iter())).min(copies_left);
            writer.bytes(&skeleton[done..at - before]);
            writer.copy(from - before, length);
            (copies_left, at) = (copies_left - length, at - before + length);
            done = at;
            continue;
        }
        if start.starts_with(b"\xff\xd8\xff") && tries_left > 0 {
            tries_left -= 1;
            let comes_back = |image: &Image| {
                let given = &skeleton[at..][..image.outline.end];
                given.len() >= LEAST_INNER_BYTES && image.file().is_ok_and(|file| file == given)
            };
            if let Some(mut image) = Image::parse(&skeleton[at..], pixels_left).ok().filter(comes_back) {
                earlier_steps::find(&mut image, writer.strength)?;
                writer.bytes(&skeleton[done..at]);
                writer.inner(&image)?;
                (pixels_left, at) = (pixels_left - image.outline.frame.pixels(), at + image.outline.end);
                done = at;
                continue;
            }
        }
        at += 1;
    }
    writer.bytes(&skeleton[done..]);
    Ok(())
}

fn alike<'a>(a: impl Iterator<Item = &'a u8>, b: impl Iterator<Item = &'a u8>) -> usize {
    a.zip(b).take_while(|(a, b)| a == b).count()
}
