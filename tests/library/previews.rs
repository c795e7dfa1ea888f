//! The small copy at the start of a large picture's file.

use std::sync::LazyLock;

use orthocodec::media::{self, FileFormat};
use orthocodec::{
    Decoder, Effort, Encoder, ErrorKind, Event, Frame, Limits, OutputStage, Picture, PixelFormat,
    PushDecoder, Step, Target, decode,
};

use crate::golden::golden_files;
use crate::picture_files::{exif, load, tagged, written};
use crate::scenes::{encode_clip, grainy, pan, picture, psnr, values, with_preview};

static LARGE: LazyLock<Picture> = LazyLock::new(|| grainy(2050, 1030, PixelFormat::RGB8, 0));

fn fast() -> Encoder {
    Encoder::new().effort(Effort::Fast).target(Target::Quality(90))
}

fn first(file: &[u8], stage: OutputStage) -> orthocodec::Result<Frame> {
    let mut decoder = Decoder::new(file)?;
    decoder.preview(true);
    decoder.set_output(stage)?;
    Ok(decoder.read_frame()?.unwrap())
}

fn preview_bytes(file: &[u8]) -> usize {
    Decoder::new(file).unwrap().inspect().unwrap().preview_bytes as usize
}

#[test]
fn the_start_of_a_file_gives_a_thumbnail_and_the_picture_is_as_without_it() {
    let (file, plain) = (fast().encode(&LARGE).unwrap(), fast().preview(false).encode(&LARGE).unwrap());
    assert!((1..file.len() / 50).contains(&(file.len() - plain.len())));
    assert!(decode(&file).unwrap() == decode(&plain).unwrap());
    let whole = OutputStage::new();
    for stage in [whole.fit(100, 100), whole.crop(800, 400, 800, 400).fit(50, 50)] {
        let (small, expected) =
            (first(&file[..file.len() / 45], stage).unwrap(), stage.apply(&LARGE).unwrap());
        assert!(small.is_preview && psnr(&small.picture, &expected) > 27.0, "{stage:?}");
    }
    assert_eq!(first(&file, whole.fit(1000, 1000)).unwrap().picture.width(), 257);
    assert!(!first(&plain, whole.fit(100, 100)).unwrap().is_preview);
}

#[test]
fn a_step_a_small_picture_and_a_video_get_none() {
    let step = fast().target(Target::Step(Step::new(4.0).unwrap()));
    let small = picture(1920, 1080, PixelFormat::GREY8);
    for file in
        [step.encode(&LARGE).unwrap(), fast().encode(&small).unwrap(), encode_clip(&fast(), &pan(32, 32, 2))]
    {
        assert_eq!(preview_bytes(&file), 0);
    }
}

#[test]
fn a_size_counts_it() {
    let file = fast().target(Target::Size(400_000)).encode(&LARGE).unwrap();
    assert!(
        (392_000..=400_000).contains(&file.len()) && (1..file.len() / 50).contains(&preview_bytes(&file))
    );
}

#[test]
fn rows_that_are_streamed_give_the_same_file() {
    let (expected, png) = (fast().encode(&LARGE).unwrap(), written(&LARGE, FileFormat::Png));
    assert!(media::encode_streamed(&png, &Limits::default(), &fast()).unwrap().file == expected);
    let samples: Vec<u8> = values(&LARGE).into_iter().map(|sample| sample as u8).collect();
    let read = |top: usize, rows: &mut [u8]| {
        rows.copy_from_slice(&samples[top * 3 * LARGE.width()..][..rows.len()]);
        Ok(())
    };
    assert!(fast().encode_rows(&orthocodec::Description::of(&LARGE), read, Vec::new()).unwrap() == expected);
}

#[test]
fn a_turned_jpeg_file_and_a_picture_with_alpha_have_one_like_themselves() {
    let jpeg = written(&tagged(LARGE.clone(), &[(orthocodec::Tag::EXIF, &exif(6))]), FileFormat::Jpeg);
    let clear = grainy(2050, 1030, PixelFormat::GREY8.with_alpha().unwrap(), 0);
    for (file, source) in [
        (media::encode_jpeg(&jpeg, &Limits::default(), &fast()).unwrap().file, load(&jpeg).picture),
        (fast().target(Target::Lossless).encode(&clear).unwrap(), clear),
    ] {
        let stage = OutputStage::new().fit(64, 64);
        let small = first(&file, stage).unwrap();
        assert!(small.is_preview && psnr(&small.picture, &stage.apply(&source).unwrap()) > 25.0);
        assert_eq!(small.picture.metadata(), source.metadata());
    }
}

#[test]
fn pushed_bytes_give_the_preview_early_and_then_the_picture() {
    let (file, mut decoder, mut seen) = (fast().encode(&LARGE).unwrap(), PushDecoder::new(), Vec::new());
    decoder.preview(true);
    for (number, piece) in file.chunks(file.len() / 100 + 1).enumerate() {
        decoder.push(piece);
        while let event @ (Event::Header(_) | Event::Frame(_)) = decoder.poll().unwrap() {
            if let Event::Frame(frame) = event {
                seen.push((frame.is_preview, frame.picture.width(), number < 2));
            }
        }
    }
    assert_eq!(seen, [(true, 257, true), (false, 2050, false)]);
}

#[test]
fn a_picture_that_is_cut_short_is_salvaged_from_it() {
    let source = picture(96, 64, PixelFormat::RGB8);
    let small = OutputStage::new().fit(48, 48).apply(&source).unwrap().into_owned();
    let file = with_preview(&fast().encode(&source).unwrap(), &fast().encode(&small).unwrap());
    let cut = &file[..file.len() - 20];
    assert_eq!(decode(cut).unwrap_err().kind(), ErrorKind::Format);
    let mut decoder = Decoder::new(cut).unwrap();
    decoder.salvage(true);
    let frame = decoder.read_frame().unwrap().unwrap();
    assert!(frame.is_preview && psnr(&frame.picture, &source) > 18.0);
    assert_eq!((decoder.read_frame().unwrap(), decoder.lost().len()), (None, 1));
}

#[test]
fn one_that_is_no_copy_is_refused_only_when_it_is_asked_for() {
    let coded = |width, format| fast().encode(&picture(width, 16, format)).unwrap();
    let video = encode_clip(&fast(), &[picture(8, 8, PixelFormat::RGB8)]);
    for preview in
        [coded(33, PixelFormat::RGB8), coded(8, PixelFormat::GREY8), video, b"junk".to_vec(), Vec::new()]
    {
        let file = with_preview(&coded(32, PixelFormat::RGB8), &preview);
        assert_eq!(first(&file, OutputStage::new()).unwrap_err().kind(), ErrorKind::Format);
        assert_eq!(decode(&file).unwrap().width(), 32);
    }
}

#[test]
fn golden_previews_are_what_they_always_were() {
    let cases: Vec<_> =
        golden_files().into_iter().filter(|(case, ..)| case.starts_with("preview-")).collect();
    assert!(cases.len() >= 2);
    for (case, _, file) in cases {
        let small = first(&file, OutputStage::new()).unwrap().picture;
        let bytes: Vec<u8> = values(&small).into_iter().map(|sample| sample as u8).collect();
        assert!(case.ends_with(&format!("-{:08x}", crc32fast::hash(&bytes))), "{case}");
    }
}
