//! Crops, smaller copies and other formats, on the way out of the decoder.

use orthocodec::media::{self, FileFormat};
use orthocodec::{
    Chroma, Decoder, Effort, Encoder, ErrorKind, Layout, Limits, Metadata, OutputStage, Picture, PixelFormat,
    Samples, Tag, decode,
};

use crate::golden::golden_files;
use crate::jpegs::turned;
use crate::picture_files::{exif, tagged, written};
use crate::scenes::{Chance, encoder, format, picture, psnr, shadow, values};

fn through(file: &[u8], stage: OutputStage) -> Picture {
    let mut decoder = Decoder::new(file).unwrap();
    decoder.set_output(stage).unwrap();
    decoder.read_frame().unwrap().unwrap().picture
}

fn assert_crop_is_of_whole(file: &[u8], whole: &Picture, [x, y, width, height]: [usize; 4], case: &str) {
    let (channels, all) = (whole.format().channels(), values(whole));
    let rows = all.chunks(whole.width() * channels).skip(y).take(height);
    let expected: Vec<u16> = rows.flat_map(|row| &row[x * channels..][..width * channels]).copied().collect();
    let part = through(file, OutputStage::new().crop(x, y, width, height));
    assert_eq!((part.width(), part.height(), part.format()), (width, height, whole.format()), "{case}");
    assert!(values(&part) == expected, "{case}: {width} x {height} at {x},{y}");
}

fn grey(width: usize, samples: Vec<u8>) -> Picture {
    Picture::new(width, samples.len() / width, PixelFormat::GREY8, Samples::U8(samples)).unwrap()
}

#[test]
fn a_crop_of_any_golden_file_has_the_pixels_of_the_whole() {
    let mut chance = Chance(3);
    for (case, _, file) in golden_files() {
        let frame = Decoder::new(file.as_slice()).unwrap().read_frame().unwrap().unwrap().picture;
        let whole = media::to_rgb(&frame).unwrap();
        let [x, y] = [whole.width(), whole.height()].map(|side| chance.below(side));
        let [width, height] = [whole.width() - x, whole.height() - y].map(|rest| 1 + chance.below(rest));
        assert_crop_is_of_whole(&file, &whole, [x, y, width, height], &case);
    }
}

#[test]
fn a_crop_may_start_and_end_in_any_of_many_slices() {
    let file = encoder(Effort::Quick, 60.0).encode(&picture(1280, 1900, PixelFormat::GREY8)).unwrap();
    let whole = decode(&file).unwrap();
    for threads in [1, 3] {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        for y in (0..1900).step_by(158) {
            for height in [1, 1900 - y] {
                pool.install(|| assert_crop_is_of_whole(&file, &whole, [500, y, 30, height], "sliced"));
            }
        }
    }
}

#[test]
fn strips_from_the_decoder_are_scaled_and_converted_as_a_whole_picture_is() {
    let deep = format(Layout::Rgb, 12).with_alpha().unwrap();
    for effort in [Effort::Fast, Effort::Quick] {
        let file = encoder(effort, 9.0).encode(&picture(90, 150, deep)).unwrap();
        let (whole, plain) = (decode(&file).unwrap(), OutputStage::new());
        for stage in [
            plain.format(PixelFormat::RGBA8),
            plain.crop(3, 21, 80, 111).fit(31, 500).format(PixelFormat::GREY8),
        ] {
            let (mut decoder, mut rows) = (Decoder::new(file.as_slice()).unwrap(), Vec::new());
            decoder.set_output(stage).unwrap();
            decoder.write_rows(&mut rows).unwrap();
            let expected = stage.apply(&whole).unwrap();
            assert!(
                through(&file, stage) == *expected && Samples::U8(rows) == *expected.samples(),
                "{stage:?}"
            );
        }
    }
}

#[test]
fn black_and_white_lines_shrink_to_half_the_light_unless_the_samples_are_linear() {
    let lines = grey(64, (0..64 * 64).map(|at| if at % 2 == 0 { 0 } else { 255 }).collect());
    let middle = |picture: &Picture| values(&OutputStage::new().fit(8, 8).apply(picture).unwrap())[4 * 8 + 4];
    // 255 * (1.055 * 0.5^(1 / 2.4) - 0.055) is 187.5.
    assert!(matches!(middle(&lines), 187 | 188));
    let mut linear = Metadata::default();
    linear.set(Tag(*b"cICP"), [1, 8, 0, 1]);
    assert!(matches!(middle(&lines.with_metadata(linear)), 127 | 128));
}

#[test]
fn every_flat_shade_survives_shrinking() {
    for (depth, every) in [(8, 1), (16, 997)] {
        for shade in (0..=u16::MAX >> (16 - depth)).step_by(every) {
            let samples =
                if depth == 8 { Samples::U8(vec![shade as u8; 77]) } else { Samples::U16(vec![shade; 77]) };
            let flat = Picture::new(11, 7, format(Layout::Grey, depth), samples).unwrap();
            assert_eq!(values(&OutputStage::new().fit(5, 5).apply(&flat).unwrap()), [shade; 5 * 3]);
        }
    }
}

#[test]
fn a_smaller_copy_stays_centred() {
    let spot =
        |at: usize| if (20..40).contains(&(at % 60)) && (15..30).contains(&(at / 60)) { 255 } else { 40 };
    let small =
        values(&OutputStage::new().fit(17, 17).apply(&grey(60, (0..60 * 45).map(spot).collect())).unwrap());
    assert_eq!((small.len(), small[0], small[6 * 17 + 8]), (17 * 13, 40, 255));
    assert!(small.iter().zip(small.iter().rev()).all(|(a, b)| a.abs_diff(*b) <= 1));
}

#[test]
fn the_colour_under_clear_pixels_does_not_bleed() {
    let pixels = (0..16 * 16).flat_map(|at| if at % 16 < 7 { [255, 0, 0, 0] } else { [0, 90, 0, 255] });
    let cut_out = Picture::new(16, 16, PixelFormat::RGBA8, Samples::U8(pixels.collect())).unwrap();
    let small = values(&OutputStage::new().fit(5, 5).apply(&cut_out).unwrap());
    assert!(small.chunks(4).all(|pixel| pixel[3] == 0 || pixel[..3] == [0, 90, 0]), "{small:?}");
    assert!(small.chunks(4).any(|pixel| (1..255).contains(&pixel[3])));
}

#[test]
fn a_fit_keeps_proportions_never_enlarges_and_leaves_a_pixel() {
    let size = |(width, height), (across, down)| {
        let source = grey(width, vec![0; width * height]);
        let fitted = OutputStage::new().fit(across, down).apply(&source).unwrap();
        (fitted.width(), fitted.height())
    };
    assert_eq!(size((300, 200), (100, 100)), (100, 67));
    assert_eq!(size((300, 200), (usize::MAX, 50)), (75, 50));
    assert_eq!(size((30, 20), (100, 100)), (30, 20));
    assert_eq!(size((1, 5000), (10, 10)), (1, 10));
    assert_eq!(size((300, 2), (299, 9)), (299, 2));
}

#[test]
fn a_stage_that_does_not_suit_the_file_is_refused_and_the_decoder_goes_on() {
    let file = encoder(Effort::Fast, 9.0).encode(&picture(20, 10, PixelFormat::RGB8)).unwrap();
    let (mut decoder, plain) = (Decoder::new(file.as_slice()).unwrap(), OutputStage::new());
    for stage in [
        plain.crop(1, 0, 20, 10),
        plain.crop(0, 0, 5, 0),
        plain.crop(usize::MAX, 0, 2, 2),
        plain.fit(0, 5),
        plain.format(format(Layout::Yuv420, 8)),
    ] {
        assert_eq!(decoder.set_output(stage).unwrap_err().kind(), ErrorKind::Parameter, "{stage:?}");
    }
    assert_eq!(decoder.next_frame().unwrap(), Some(decode(&file).unwrap()));
}

#[test]
fn a_crop_of_halved_chroma_or_of_alpha_is_exact_in_any_slice() {
    let source = shadow(620, 2000, PixelFormat::RGB8, 0);
    for encoder in [
        encoder(Effort::Fast, 30.0).chroma(Chroma::Half),
        encoder(Effort::Quick, 60.0).chroma(Chroma::Half).alpha_quality(50),
    ] {
        let colours = values(&picture(620, 2000, PixelFormat::RGB8));
        let pixels = colours.chunks(3).zip(values(&source).into_iter().skip(3).step_by(4));
        let samples = pixels
            .flat_map(|(rgb, alpha)| [rgb[0], rgb[1], rgb[2], alpha].map(|sample| sample as u8))
            .collect();
        let file =
            encoder.encode(&Picture::new(620, 2000, source.format(), Samples::U8(samples)).unwrap()).unwrap();
        let whole = decode(&file).unwrap();
        for y in [0, 111, 112, 511, 512, 513, 1023, 1024, 1985] {
            for height in [1, 15] {
                assert_crop_is_of_whole(&file, &whole, [301, y, 300, height], "halved");
            }
        }
    }
}

#[test]
fn a_crop_of_a_kept_jpeg_file_is_exact_after_any_turn_and_in_any_slice() {
    let large = (1..=8).step_by(5).map(|turn| {
        written(
            &tagged(picture(1000, 1500, PixelFormat::RGB8), &[(Tag::EXIF, &exif(turn))]),
            FileFormat::Jpeg,
        )
    });
    for jpeg in (1..=8).map(turned).chain(large) {
        let file =
            media::encode_jpeg(&jpeg, &Limits::default(), &Encoder::new().effort(Effort::Fast)).unwrap().file;
        let whole = decode(&file).unwrap();
        let (width, height) = (whole.width(), whole.height());
        for part in
            [[1, 0, width / 3, 3], [width / 4, height / 4 - 1, 5, 4], [width - 2, height / 2, 2, height / 2]]
        {
            assert_crop_is_of_whole(&file, &whole, part, "JPEG");
        }
    }
}

#[test]
fn yuv_that_keeps_its_layout_is_cropped_exactly_and_scaled_as_its_rgb_is() {
    let kept = OutputStage::new().keep_layout();
    for (layout, depth) in [(Layout::Yuv420, 8), (Layout::Yuv422, 10)] {
        let frame = picture(121, 91, format(layout, depth));
        let part = kept.crop(10, 20, 31, 17).apply(&frame).unwrap();
        let (all, found) = (values(&frame), values(&part));
        assert_eq!((part.format(), &found[..31]), (frame.format(), &all[20 * 121 + 10..][..31]));
        let chroma_top = if layout == Layout::Yuv420 { 10 } else { 20 };
        assert_eq!(found[31 * 17..][..16], all[121 * 91 + chroma_top * 61 + 5..][..16]);
        assert_eq!(kept.crop(1, 0, 8, 8).apply(&frame).unwrap_err().kind(), ErrorKind::Parameter);

        let small = kept.fit(61, 500).apply(&frame).unwrap();
        assert_eq!((small.width(), small.height(), small.format()), (60, 46, frame.format()));
    }
    let ramps = |at: usize| match at {
        ..4096 => 40 + at % 64 + at / 64,
        4096..5120 => 100 + 2 * (at % 32),
        _ => 150 - (at - 5120) / 32,
    };
    let frame = Picture::new(
        64,
        64,
        format(Layout::Yuv420, 8),
        Samples::U8((0..6144).map(|at| ramps(at) as u8).collect()),
    )
    .unwrap();
    let small = kept.fit(32, 32).apply(&frame).unwrap();
    assert!(
        psnr(&media::to_rgb(&small).unwrap(), &OutputStage::new().fit(32, 32).apply(&frame).unwrap()) > 42.0
    );
}
