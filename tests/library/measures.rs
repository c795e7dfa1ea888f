//! Metrics and BD-rate against figures from scikit-image, SciPy and TensorFlow, and rankings.

use orthocodec::lab::{Curve, Metric, Quality, Study};
use orthocodec::{Layout, Picture, PixelFormat, Samples};
use serde_json::Value;

use crate::scenes::format;

fn grey(width: usize, height: usize, sample: impl Fn(usize, usize) -> usize) -> Picture {
    let samples = (0..width * height).map(|at| sample(at % width, at / width).min(255) as u8).collect();
    Picture::new(width, height, PixelFormat::GREY8, Samples::U8(samples)).unwrap()
}

fn rings(x: usize, y: usize) -> usize {
    (x * x + 3 * y * y + x * y) / 97 % 256
}

#[track_caller]
fn assert_near(found: Option<f64>, expected: f64, tolerance: f64) {
    assert!((found.unwrap() - expected).abs() < tolerance, "{found:?}, not {expected}");
}

#[test]
fn metrics_agree_with_other_implementations() {
    let damaged = |x, y| rings(x, y) / 24 * 24 + (x * 7 + y * 13) % 11 + (x / 16 + y / 16) % 2 * 9;
    let quality = Quality::between(&grey(192, 176, rings), &grey(192, 176, damaged)).unwrap();
    assert_near(Some(quality.psnr), 29.080497, 1e-6);
    assert_near(quality.ssim, 0.8227768, 1e-5);
    assert_near(quality.ms_ssim, 0.973146, 1e-5);
}

fn ssimulacra2(original: &Picture, other: &Picture) -> Option<f64> {
    Quality::measure(original, other, Metric::Ssimulacra2).unwrap().ssimulacra2
}

/// Rings of colour, rounded down to a multiple of `step`. Alpha, if there is any, depends on the step.
fn banded(format: PixelFormat, step: usize) -> Picture {
    let pixel = |at: usize| {
        let (x, y) = (at % 96, at / 96);
        let colours = [rings(x, y), rings(y, x), x + y].map(|level| level / step * step);
        colours.into_iter().chain([1 + at * step % 255]).take(format.channels())
    };
    let levels = (0..96 * 80).flat_map(pixel);
    let samples = match format.depth() {
        8 => Samples::U8(levels.map(|level| level as u8).collect()),
        _ => Samples::U16(levels.map(|level| 257 * level as u16).collect()),
    };
    Picture::new(96, 80, format, samples).unwrap()
}

#[test]
fn ssimulacra2_agrees_with_its_own_program_at_any_depth_and_with_alpha() {
    let (rgb, grey) = (PixelFormat::RGB8, PixelFormat::GREY8);
    for (format, expected) in [
        (rgb, 63.0563),
        (format(Layout::Rgb, 16), 63.0563),
        (rgb.with_alpha().unwrap(), 63.0563),
        (grey, 76.7988),
    ] {
        assert_near(ssimulacra2(&banded(format, 1), &banded(format, 12)), expected, 1e-3);
    }
    assert_eq!(Quality::between(&banded(rgb, 1), &banded(rgb, 12)).unwrap().ssimulacra2, None);
}

#[test]
fn ssimulacra2_needs_eight_pixels_each_way() {
    let of = |height| ssimulacra2(&grey(40, height, rings), &grey(40, height, rings));
    assert_eq!((of(7), of(8)), (None, Some(100.0)));
}

#[test]
fn a_videos_ssimulacra2_is_the_mean_of_its_frames_on_any_number_of_threads() {
    let frame = |step: usize| {
        let luma = (0..32 * 32).map(|at| (16 + rings(at % 32, at / 32) / step * step) as u8);
        Picture::new(32, 32, format(Layout::Yuv420, 8), Samples::U8(luma.chain([120; 512]).collect()))
    };
    let alone = [2, 5, 9].map(|step| ssimulacra2(&frame(1).unwrap(), &frame(step).unwrap()).unwrap());
    assert!(alone[0] > alone[2], "{alone:?}");
    for threads in [1, 2] {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let quality = pool.install(|| {
            Quality::measure_videos([1; 3].map(frame), [2, 5, 9].map(frame), Metric::Ssimulacra2)
        });
        assert_eq!(quality.unwrap().ssimulacra2, Some(alone.iter().sum::<f64>() / 3.0));
    }
}

#[test]
fn similarity_is_missing_where_its_window_does_not_fit() {
    let of = |height| {
        Quality::between(&grey(200, height, rings), &grey(200, height, |x, y| 255 - rings(x, y))).unwrap()
    };
    assert_eq!((of(10).ssim, of(160).ms_ssim), (None, None));
    assert!(of(11).ssim.is_some());
    assert_eq!(of(161).ms_ssim, Some(0.0), "negative terms are clamped");
}

#[test]
fn psnr_pools_rgb_and_takes_its_peak_from_the_depth() {
    let rgb = |pixel: [u16; 3]| {
        Picture::new(300, 300, format(Layout::Rgb, 16), Samples::U16(pixel.repeat(90_000))).unwrap()
    };
    let psnr = |a: &Picture, b: &Picture| Quality::between(a, b).ok().map(|quality| quality.psnr);
    assert_near(psnr(&rgb([0; 3]), &rgb([65535, 0, 0])), 10.0 * 3.0_f64.log10(), 1e-9);
    assert_eq!(psnr(&rgb([257 * 9; 3]), &grey(300, 300, |_, _| 9)), Some(f64::INFINITY));
    assert_eq!(psnr(&rgb([0; 3]), &grey(300, 299, rings)), None);
}

#[test]
fn video_psnr_pools_frames_and_weighs_planes() {
    let frame = |[y, u, v]: [u8; 3]| {
        Picture::new(2, 2, format(Layout::Yuv420, 8), Samples::U8(vec![y, y, y, y, u, v]))
    };
    let clip = |frames: &[[u8; 3]]| frames.iter().copied().map(frame).collect::<Vec<_>>();
    let quality = Quality::between_videos(clip(&[[0; 3]; 2]), clip(&[[1, 10, 1], [7, 10, 1]])).unwrap();
    let [y, u, v] = [5.0_f64, 10.0, 1.0].map(|error| 20.0 * (255.0 / error).log10());
    assert_near(quality.plane_psnr.map(|planes| planes[0]), y, 1e-9);
    assert_near(Some(quality.psnr), (6.0 * y + u + v) / 8.0, 1e-9);
    let error = Quality::between_videos(clip(&[[0; 3]; 2]), clip(&[[0; 3]])).unwrap_err();
    assert!(error.to_string().contains("the second ends after 1"), "{error}");
}

#[test]
fn bd_figures_agree_with_scipy() {
    let anchor = Curve::new([(0.21, 28.1), (0.48, 31.7), (0.6, 34.9), (1.9, 39.2), (3.1, 43.5)]);
    let curve =
        Curve::new([(2.2, 44.2), (0.3, 29.0), (0.9, 32.0), (0.52, 33.1), (1.4, 36.0), (9.0, f64::INFINITY)]);
    assert_eq!((curve.dropped(), curve.shared_range(&anchor)), (1, Some(29.0..=43.5)));
    assert_near(curve.bd_rate(&anchor), 4.307341284, 1e-8);
    assert_near(curve.bd_quality(&anchor), -0.564407831, 1e-8);
    assert_near(curve.quality_at(1.0), 34.741717910, 1e-8);
    assert_eq!(Curve::new([(0.1, 20.0), (0.2, 25.0)]).bd_rate(&anchor), None);
}

/// A ranking in which, on each picture, `dtt` needs some factor of the bits of `dct`.
fn ranked(factors: &[f64], more_rows: &str) -> (Value, String) {
    let mut csv = "image,transform,block,effort,step,bytes,bpp,psnr,ssim,ms_ssim\n".to_owned();
    for (image, factor) in factors.iter().enumerate() {
        for (transform, factor) in [("dct", 1.0), ("dtt", *factor)] {
            csv += &format!(
                "{image},{transform},8,fast,8,1,{},40,,\n{image},{transform},8,fast,32,1,{factor},30,,\n",
                3.0 * factor
            );
        }
    }
    let mut study = Study::default();
    study.read_csv((csv + more_rows).as_bytes()).unwrap();
    let ranking = study.rank(Metric::Psnr).unwrap();
    (serde_json::from_str::<Value>(&ranking.to_json()).unwrap()["curves"].take(), ranking.to_string())
}

#[test]
fn in_a_table_of_points_only_a_psnr_may_be_infinite() {
    let header = "image,transform,block,effort,step,bytes,bpp,psnr,ssim,ms_ssim";
    let read =
        |row: &str| Study::default().read_csv(format!("{header}\na,dct,8,fast,8,1,{row},,\n").as_bytes());
    assert!(read("2,inf").is_ok());
    assert!(read("inf,40").unwrap_err().to_string().contains("bpp is 'inf'"));
}

#[test]
fn the_interval_tells_a_steady_win_from_noise() {
    let (steady, text) = ranked(&[0.97, 0.98, 0.99, 0.98, 0.98, 0.98], "");
    assert_near(steady[1]["bd_rate"].as_f64(), -2.0, 1e-9);
    assert!(steady[1]["bd_rate_interval"][1].as_f64().unwrap() < -1.0 && !text.contains("Within noise"));
    let (noisy, text) = ranked(&[0.7, 1.2, 1.1, 0.9, 1.08, 0.9], "");
    assert_near(noisy[1]["bd_rate"].as_f64(), -2.0, 1e-9);
    assert_eq!((&noisy[0]["wins"], &noisy[1]["wins"]), (&3.into(), &3.into()));
    assert!(text.contains("Within noise of the anchor: dtt"), "{text}");
}

#[test]
fn blank_rows_in_saved_results_are_passed_over() {
    let (curves, _) = ranked(&[1.1], ",,,,,,,,,\n  \n");
    assert_near(curves[1]["bd_rate"].as_f64(), 10.0, 1e-9);
}

#[test]
fn exact_and_unfinished_pictures_are_left_out_with_a_note() {
    let flat = ["dct,8,fast,8", "dct,8,fast,32", "dtt,8,fast,8", "dtt,8,fast,32"]
        .map(|row| format!("flat,{row},1,0.1,inf,,\n"));
    let (curves, text) = ranked(&[1.1], &(flat.concat() + "unfinished,dct,8,fast,8,1,9,50,,\n"));
    assert_near(curves[1]["bd_rate"].as_f64(), 10.0, 1e-9);
    assert!(
        text.contains("1 input that came back identical") && text.contains("1 input that not every"),
        "{text}"
    );
}
