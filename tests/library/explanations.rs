//! An explanation agrees with its file, and its stages with each other.

use orthocodec::lab::Explanation;
use orthocodec::matrix::Spec;
use orthocodec::{
    BlockSize, Chroma, Decoder, Effort, Encoder, Layout, Picture, PixelFormat, Rounding, Target, Tune, decode,
};
use serde_json::Value;

use crate::scenes::{encoder, format, grainy, picture, sensor, text, values};

fn planes(picture: &Picture, file: &[u8], at: (usize, usize)) -> Vec<Value> {
    let explanation = Explanation::new(picture, &[file, file], at).unwrap();
    assert!(explanation.to_html().unwrap().contains("Levels") && explanation.to_string().contains("Levels"));
    serde_json::from_str::<Value>(&explanation.to_json()).unwrap()["planes"].as_array().unwrap().clone()
}

fn table(plane: &Value, key: &str) -> Vec<f64> {
    let rows = plane[key].as_array().into_iter().flatten();
    rows.flat_map(|row| row.as_array().unwrap()).map(|number| number.as_f64().unwrap()).collect()
}

fn energy(numbers: impl Iterator<Item = f64>) -> f64 {
    numbers.map(|number| number * number).sum()
}

#[test]
fn a_block_at_effort_fast_is_the_textbooks() {
    let original = grainy(40, 24, PixelFormat::GREY8, 0);
    for (spec, size) in [("dtt", 8), ("custom:1,3,7", 6), ("sdct", 8)] {
        let encoder =
            encoder(Effort::Fast, 9.0).transform(spec.parse().unwrap()).rounding(Rounding::new(0.5).unwrap());
        let file = encoder.encode(&original).unwrap();
        let (plane, matrix) = (
            &planes(&original, &file, (2 * size + 1, size))[0],
            spec.parse::<Spec>().unwrap().matrix(size).unwrap(),
        );
        let block = |picture: &Picture| -> Vec<f64> {
            values(picture)
                .chunks(40)
                .skip(size)
                .take(size)
                .flat_map(|row| &row[2 * size..3 * size])
                .map(|&x| x.into())
                .collect()
        };
        assert_eq!(
            [table(plane, "samples"), table(plane, "rebuilt")],
            [block(&original), block(&decode(&file).unwrap())]
        );
        for (at, (found, level)) in
            table(plane, "coefficients").into_iter().zip(table(plane, "levels")).enumerate()
        {
            let term = |(place, x): (usize, f64)| {
                matrix.row(at / size)[place / size] * matrix.row(at % size)[place % size] * (x - 128.0)
            };
            let expected: f64 = block(&original).into_iter().enumerate().map(term).sum();
            assert!((found - expected).abs() < 0.1 && (level - expected / 9.0).abs() < 0.53, "{spec}");
        }
    }
}

#[test]
fn the_blocks_bits_are_the_files() {
    let original = grainy(32, 16, PixelFormat::RGB8, 0);
    for effort in [Effort::Fast, Effort::Quick, Effort::Best] {
        let encoder =
            Encoder::new().effort(effort).transform("dct".parse().unwrap()).block(BlockSize::new(8).unwrap());
        let file = encoder.encode(&original).unwrap();
        let blocks = (0..8).flat_map(|block| planes(&original, &file, (block % 4 * 8, block / 4 * 8)));
        let bits: f64 = blocks.map(|plane| plane["bits"].as_f64().unwrap()).sum();
        let counted = Decoder::new(&file[..]).unwrap().inspect().unwrap().statistics.bits;
        let shared = ["header", "container", "code tables", "filters"];
        let expected: f64 =
            counted.iter().filter(|(name, _)| !shared.contains(name)).map(|(_, bits)| bits).sum();
        assert!((bits - expected).abs() < 0.01, "{effort}: {bits} of {counted:?}");
    }
}

#[test]
fn levels_are_near_their_coefficients_whatever_the_tools() {
    let (photo, named) =
        (|format| picture(100, 70, format), |spec: &str| Encoder::new().transform(spec.parse().unwrap()));
    let cases = [
        (photo(PixelFormat::RGB8), encoder(Effort::Best, 10.0)),
        (photo(PixelFormat::RGB8), named("dct+secondary").block(BlockSize::AUTO).tune(Tune::Perceptual)),
        (photo(PixelFormat::RGBA8), named("dst7+dtt").chroma(Chroma::Half)),
        (photo(PixelFormat::RGB8), named("dtt").block(BlockSize::new(5).unwrap()).chroma(Chroma::Half)),
        (photo(format(Layout::Yuv422, 10)), named("hevc")),
        (sensor(100, 70, format(Layout::Grey, 16)), Encoder::new().effort(Effort::Fast)),
        (text(100, 70, 0), Encoder::new().target(Target::Psnr(32.0))),
        (picture(3, 2100, PixelFormat::GREY8), encoder(Effort::Fast, 10.0)),
    ];
    let mut kernels = 0;
    for (case, (original, encoder)) in cases.iter().enumerate() {
        let (file, width, height) = (encoder.encode(original).unwrap(), original.width(), original.height());
        for plane in (0..=6)
            .flat_map(|at| planes(original, &file, ((width - 1) * at / 6, (height - 1) * (at * 3 % 7) / 6)))
        {
            let [residual, coefficients, secondary, steps, dequantised] =
                ["residual", "coefficients", "secondary", "steps", "dequantised"]
                    .map(|key| table(&plane, key));
            kernels += usize::from(!secondary.is_empty());
            let quantised = if secondary.is_empty() { &coefficients } else { &secondary };
            let misses = (0..steps.len())
                .filter(|&at| dequantised[at] != 0.0)
                .map(|at| (quantised[at] - dequantised[at]) / steps[at]);
            assert!(misses.fold(0.0, |worst, miss| miss.abs().max(worst)) < 1.5, "case {case}: {plane}");
            let [before, after] = [&residual, &coefficients].map(|table| energy(table.iter().copied()));
            assert!(residual.is_empty() || (before - after).abs() <= 0.01 * before + 0.01, "case {case}");
        }
    }
    assert!(kernels > 0);
}

#[test]
fn a_pixel_of_a_folded_picture_is_found() {
    for (width, height, at) in [(1, 4096, (0, 3000)), (4096, 2, (1234, 1))] {
        let mut samples = vec![10; width * height];
        samples[at.1 * width + at.0] = 250;
        let original =
            Picture::new(width, height, PixelFormat::GREY8, orthocodec::Samples::U8(samples)).unwrap();
        let plane = &planes(&original, &encoder(Effort::Fast, 10.0).encode(&original).unwrap(), at)[0];
        assert!(table(plane, "samples").contains(&250.0));
    }
}

#[test]
fn what_has_no_such_block_is_refused() {
    let (original, other) = (picture(20, 10, PixelFormat::GREY8), picture(20, 10, PixelFormat::RGB8));
    let lossy = encoder(Effort::Fast, 10.0).encode(&original).unwrap();
    let lossless = Encoder::new().target(Target::Lossless).encode(&original).unwrap();
    for (picture, file, at, cause) in [
        (&original, &lossy[..], (20, 0), "outside"),
        (&original, &lossy[..lossy.len() - 3], (0, 0), "cut short"),
        (&original, &lossless, (0, 0), "without loss"),
        (&other, &lossy, (0, 0), "not made from"),
    ] {
        let message = Explanation::new(picture, &[file], at).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}
