//! Efforts above `fast`.

use orthocodec::lab::{Curve, Quality};
use orthocodec::{
    BlockSize, Decoder, Effort, Encoder, Layout, Picture, PixelFormat, Samples, Statistics, Step, Target,
    Tune, decode, media,
};

use crate::scenes::{encoder, format, picture, psnr, psnr_of_step};

fn statistics(encoder: &Encoder, picture: &Picture) -> Statistics {
    Decoder::new(encoder.encode(picture).unwrap().as_slice()).unwrap().inspect().unwrap().statistics
}

fn curve(encoder: &Encoder, source: &Picture, quality: fn(Quality) -> f64) -> Curve {
    Curve::new([12.0, 24.0, 48.0].map(|step| {
        let file = encoder.clone().target(Target::Step(Step::new(step).unwrap())).encode(source).unwrap();
        (file.len() as f64, quality(Quality::between(source, &decode(&file).unwrap()).unwrap()))
    }))
}

#[test]
fn each_effort_gives_smaller_files_than_the_one_before() {
    let source = picture(96, 80, PixelFormat::RGB8);
    let efforts = [Effort::Fast, Effort::Quick, Effort::Normal, Effort::Best];
    let [fast, quick, normal, best] =
        efforts.map(|effort| curve(&Encoder::new().effort(effort), &source, |quality| quality.psnr));
    assert!(efforts.is_sorted());
    assert!(quick.bd_rate(&fast).unwrap() < -5.0);
    assert!(normal.bd_rate(&quick).unwrap() < -3.0);
    assert!(best.bd_rate(&normal).unwrap() < -1.0);
}

#[test]
fn tuning_for_ssim_gives_more_of_it_for_the_bytes() {
    let source = media::open("assets/sample.png").unwrap();
    let [plain, tuned] = [Tune::Psnr, Tune::Ssim].map(|tune| {
        curve(&Encoder::new().tune(tune), &source, |quality| -(1.0 - quality.ms_ssim.unwrap()).log10())
    });
    assert!(tuned.bd_rate(&plain).unwrap() < 0.0);
}

#[test]
fn one_named_transform_is_the_only_one_used_and_a_block_size_the_only_size() {
    let (source, dtt) =
        (picture(100, 70, PixelFormat::RGB8), encoder(Effort::Normal, 8.0).transform("dtt".parse().unwrap()));
    let fixed = statistics(&dtt.clone().block(BlockSize::new(16).unwrap()), &source);
    assert_eq!(Vec::from_iter(fixed.sizes), [((16, 16), 7 * 5)]);
    let free = statistics(&dtt.block(BlockSize::AUTO), &source);
    assert!(free.sizes.len() > 2);
    assert_eq!(Vec::from_iter(free.matrices.into_keys()), ["dtt"]);
}

#[test]
fn lone_dots_choose_the_identity_from_a_set() {
    let dots = (0..64 * 64).map(|i| if i % 37 == 0 { 255 } else { 40 }).collect();
    let source = Picture::new(64, 64, PixelFormat::GREY8, Samples::U8(dots)).unwrap();
    let uses = statistics(&encoder(Effort::Normal, 8.0).transform("dct+identity".parse().unwrap()), &source)
        .matrices;
    assert!(uses["identity"] > 4 * uses["dct"], "{uses:?}");
}

#[test]
fn the_border_between_bands_is_no_rougher_than_other_rows() {
    let (width, height) = (256, 256);
    let shade =
        |i: usize| (128.0 + 60.0 * ((i % width) as f64 / 47.0 + (i / width) as f64 / 59.0).sin()) as u8;
    let source = Picture::new(
        width,
        height,
        PixelFormat::GREY8,
        Samples::U8((0..width * height).map(shade).collect()),
    )
    .unwrap();
    let Samples::U8(decoded) =
        decode(&encoder(Effort::Normal, 40.0).encode(&source).unwrap()).unwrap().into_samples()
    else {
        panic!()
    };
    let jump = |y: usize| {
        (0..width)
            .map(|x| u32::from(decoded[y * width + x].abs_diff(decoded[(y - 1) * width + x])))
            .sum::<u32>()
    };
    assert!(jump(height / 2) < 2 * (1..height).map(jump).sum::<u32>() / height as u32);
}

#[test]
fn rows_written_while_bands_take_turns_in_memory_are_those_of_the_whole_picture() {
    let file = encoder(Effort::Normal, 60.0).encode(&picture(301, 4105, PixelFormat::RGB8)).unwrap();
    let whole = decode(&file).unwrap().into_samples();
    for threads in [1, 3] {
        let (pool, mut rows) =
            (rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap(), Vec::new());
        pool.install(|| Decoder::new(file.as_slice()).unwrap().write_rows(&mut rows)).unwrap();
        assert!(Samples::U8(rows) == whole, "with {threads} threads");
    }
}

#[test]
fn black_against_white_survives_the_finest_step_in_the_largest_blocks() {
    let halves = (0..3 * 128 * 64).map(|i| if i / 3 % 128 < 64 { 0 } else { u16::MAX }).collect();
    let source = Picture::new(128, 64, format(Layout::Rgb, 16), Samples::U16(halves)).unwrap();
    let file = encoder(Effort::Normal, 0.25).block(BlockSize::new(64).unwrap()).encode(&source).unwrap();
    assert!(psnr(&source, &decode(&file).unwrap()) > psnr_of_step(1.0));
}

#[test]
fn secondary_transforms_shrink_slanted_lines_and_are_named_in_the_file() {
    let wave = |i: usize| {
        let (x, y) = ((i % 96) as f64, (i / 96) as f64);
        (128.0 + 90.0 * (0.45 * x + 0.004 * y * y + 2.0 * (0.09 * (x - y)).sin()).sin().powi(5)) as u8
    };
    let source =
        Picture::new(96, 96, PixelFormat::GREY8, Samples::U8((0..96 * 96).map(wave).collect())).unwrap();
    let [plain, turned] = ["dct", "dct+secondary"].map(|spec| {
        let encoder = encoder(Effort::Normal, 20.0).transform(spec.parse().unwrap());
        let info = Decoder::new(encoder.encode(&source).unwrap().as_slice()).unwrap().inspect().unwrap();
        assert_eq!(info.transform, spec);
        curve(&encoder, &source, |quality| quality.psnr)
    });
    let rate = turned.bd_rate(&plain).unwrap();
    assert!(rate < -4.0, "{rate}");
}
