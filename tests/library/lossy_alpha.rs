//! Alpha that is coded with loss.

use orthocodec::{Effort, Encoder, ErrorKind, Layout, Picture, PixelFormat, Samples, Target, decode};

use crate::scenes::{decode_clip, encode_clip, format, shadow, values};

fn alpha(picture: &Picture) -> Vec<u16> {
    values(picture).chunks(picture.format().channels()).map(|pixel| pixel[pixel.len() - 1]).collect()
}

#[track_caller]
fn assert_close_with_exact_ends(source: &Picture, decoded: &Picture) {
    let (peak, mut error) = (u16::MAX >> (16 - source.format().depth()), 0.0);
    for (given, found) in alpha(source).into_iter().zip(alpha(decoded)) {
        assert_eq!([given == 0, given == peak], [found == 0, found == peak]);
        error += (f64::from(given.abs_diff(found)) / f64::from(peak)).powi(2);
    }
    let psnr = -10.0 * (error / (source.width() * source.height()) as f64).log10();
    assert!((38.0..80.0).contains(&psnr), "{psnr} dB");
}

#[test]
fn a_soft_shadow_shrinks_and_keeps_what_is_clear_or_opaque() {
    for (effort, transform, layout, depth) in [
        (Effort::Fast, "auto", Layout::Rgb, 8),
        (Effort::Fast, "dtt", Layout::Rgb, 8),
        (Effort::Quick, "auto", Layout::Grey, 10),
        (Effort::Normal, "auto", Layout::Rgb, 8),
    ] {
        let exact = Encoder::new().effort(effort).transform(transform.parse().unwrap());
        let source = shadow(200, 150, format(layout, depth), 0);
        let file = exact.clone().alpha_quality(75).encode(&source).unwrap();
        assert!(file.len() < exact.encode(&source).unwrap().len() * 2 / 3, "{effort}");
        assert_close_with_exact_ends(&source, &decode(&file).unwrap());
    }
}

#[test]
fn so_does_one_that_moves() {
    let frames: Vec<_> = (0..7).map(|frame| shadow(90, 70, PixelFormat::RGB8, 2 * frame)).collect();
    for effort in [Effort::Fast, Effort::Normal] {
        let file = encode_clip(&Encoder::new().effort(effort).keyint(4).alpha_quality(85), &frames);
        let decoded = decode_clip(&file).unwrap();
        assert_eq!(decoded.len(), frames.len());
        frames.iter().zip(&decoded).for_each(|(source, frame)| assert_close_with_exact_ends(source, frame));
    }
}

#[test]
fn alpha_stays_exact_where_that_is_smaller_or_the_file_is_lossless() {
    let pixel = |at: usize| [90, [0, 128, 255, 7][(at % 64 / 5 + at / 64 / 3) % 4]];
    let format = PixelFormat::GREY8.with_alpha().unwrap();
    let tiles = Picture::new(64, 64, format, Samples::U8((0..64 * 64).flat_map(pixel).collect())).unwrap();
    let lossy = Encoder::new().effort(Effort::Fast).alpha_quality(75);
    for (encoder, source) in
        [(lossy.clone(), tiles), (lossy.target(Target::Lossless), shadow(40, 30, PixelFormat::RGB8, 0))]
    {
        assert_eq!(alpha(&decode(&encoder.encode(&source).unwrap()).unwrap()), alpha(&source));
    }
    assert_eq!(Encoder::new().alpha_quality(0).validate().unwrap_err().kind(), ErrorKind::Parameter);
}
