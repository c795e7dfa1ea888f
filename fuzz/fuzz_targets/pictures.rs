//! Picture files and their metadata. Whatever is read must be written so that it can be read again.

#![no_main]

use orthocodec::media::{self, Animation, AnimationWriter, FileFormat, VideoFormat};
use orthocodec::{Description, Effort, Encoder, Limits, Picture};

/// Gives a PNG's chunks the right checksums, so that mutations reach what is inside them.
fn repair_checksums(file: &mut [u8]) -> Option<()> {
    let mut rest = file.starts_with(b"\x89PNG").then_some(file)?.get_mut(8..)?;
    loop {
        let length = u32::from_be_bytes(*rest.split_off_mut(..4)?.first_chunk()?) as usize;
        let checksum = crc32fast::hash(rest.split_off_mut(..length + 4)?);
        rest.split_off_mut(..4)?.copy_from_slice(&checksum.to_be_bytes());
    }
}

/// What the writer calls exact must be so wherever it can be seen.
fn write_again(animation: &Animation, format: VideoFormat) {
    let frames: Vec<_> = animation.frames().take(20).map(Result::unwrap).collect();
    let mut writer = AnimationWriter::new(Vec::new(), &animation.description, format).unwrap();
    (0..).zip(&frames).for_each(|(number, frame)| writer.push(frame, number).unwrap());
    let is_exact = writer.is_exact();
    let again = Animation::read(&writer.finish().unwrap(), &Limits::default()).unwrap();
    let seen = |frame: &Picture| -> Vec<_> {
        media::to_rgba8(frame)
            .unwrap()
            .as_chunks::<4>()
            .0
            .iter()
            .map(|&pixel| (pixel[3] > 0).then_some(pixel))
            .collect()
    };
    if let Some(again) = again.filter(|again| is_exact && again.frame_count == frames.len() as u64) {
        assert!(again.frames().map(|frame| seen(&frame.unwrap())).eq(frames.iter().map(seen)));
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut file = bytes.to_vec();
    repair_checksums(&mut file);
    let mut limits = Limits::default();
    (limits.pixels, limits.metadata_bytes) = (1 << 12, 1 << 16);
    if let Ok(Some(animation)) = Animation::read(&file, &limits) {
        write_again(&animation, [VideoFormat::Gif, VideoFormat::Apng][bytes.len() % 2]);
    }
    let encoder = Encoder::new().effort(Effort::Fast);
    let streamed = media::encode_streamed(&file, &limits, &encoder);
    let Ok(loaded) = media::read(file.as_slice(), &limits) else { return assert!(streamed.is_none()) };
    assert!(streamed.is_none_or(|streamed| streamed.file == encoder.encode(&loaded.picture).unwrap()));

    use FileFormat::{Bmp, Jpeg, Png, Pnm, Tiff};
    let format = [Png, Tiff, Jpeg, Bmp, Pnm][bytes.len() % 5];
    let (picture, mut written) = (loaded.picture, Vec::new());
    format.losses(&Description::of(&picture));
    media::write(&picture, format, &mut written).unwrap();
    let again = media::read(written.as_slice(), &Limits::default()).unwrap().picture;
    assert!(format != Pnm || again.samples() == picture.samples());
});
