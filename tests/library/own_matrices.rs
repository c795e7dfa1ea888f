//! A user's own matrix is coded as its built-in twin is, and the plain quantiser is the textbook's.

use orthocodec::lab::Quality;
use orthocodec::matrix::{Matrix, Program, Spec, Transform};
use orthocodec::{
    BlockSize, Decoder, Description, Effort, Encoder, Metadata, Picture, PixelFormat, Rounding, Samples, Tag,
    Tune, decode,
};

use crate::scenes::{decode_clip, encode_clip, encoder, pan, picture};

const DCT_VALUES: &str = "values(cos((2*k+1)*pi/(2*n)))";

/// A set as nothing but its rows.
fn as_rows(set: &str, sizes: &[usize]) -> Transform {
    let members = sizes.iter().flat_map(|&size| set.parse::<Transform>().unwrap().members(size).unwrap());
    let bare = |matrix: Matrix| {
        Matrix::from_rows(matrix.size(), matrix.rows().flatten().copied().collect()).unwrap()
    };
    Spec::from_matrices("mine", members.map(bare).collect()).unwrap().into()
}

/// What follows the header's chunk, and the size without matrices and metadata.
fn payload(file: &[u8]) -> (&[u8], u64) {
    let digits = 1 + file[6..].iter().take_while(|&&byte| byte >= 0x80).count();
    let length = file[6..6 + digits].iter().rfold(0, |length, &byte| length << 7 | usize::from(byte & 0x7f));
    let overhead = Decoder::new(file).unwrap().overhead();
    (&file[6 + digits + length + 4..], file.len() as u64 - overhead.matrix_bytes - overhead.metadata_bytes)
}

#[test]
fn twins_give_the_same_payload_and_pictures_at_every_effort_and_tuning() {
    let (still, clip) = (picture(40, 24, PixelFormat::RGB8), pan(24, 16, 3));
    for effort in [Effort::Fast, Effort::Quick, Effort::Normal, Effort::Best] {
        for tune in [Tune::Psnr, Tune::Perceptual, Tune::Ssim]
            .into_iter()
            .take(2 + usize::from(effort > Effort::Fast))
        {
            let files = |transform: Transform| {
                let encoder = encoder(effort, 20.0).tune(tune).transform(transform);
                [encoder.encode(&still).unwrap(), encode_clip(&encoder, &clip)]
            };
            let built_in = files("dct".parse().unwrap());
            for twin in [DCT_VALUES.parse().unwrap(), as_rows("dct", &[8])] {
                for (own, expected) in files(twin).iter().zip(&built_in) {
                    assert_eq!(payload(own), payload(expected), "{effort}, {tune}");
                    assert!(decode_clip(own).unwrap() == decode_clip(expected).unwrap(), "{effort}, {tune}");
                }
            }
        }
    }
}

#[test]
fn a_set_of_rows_at_every_size_ties_with_its_twin() {
    let file = |transform: Transform| {
        let encoder = encoder(Effort::Normal, 20.0).block(BlockSize::AUTO).transform(transform);
        encoder.encode(&picture(70, 45, PixelFormat::RGB8)).unwrap()
    };
    let vvc = "dct+dst7+dct8";
    assert_eq!(payload(&file(as_rows(vvc, &[4, 8, 16, 32, 64]))), payload(&file(vvc.parse().unwrap())));
}

#[test]
fn values_travel_in_four_bytes_a_row() {
    for (size, format) in
        [2, 3, 8, 16, 64].into_iter().flat_map(|n| [(n, PixelFormat::GREY8), (n, PixelFormat::RGB8)])
    {
        let flat =
            Picture::new(size, size, format, Samples::U8(vec![90; size * size * format.channels()])).unwrap();
        for spec in
            ["values((2*k+1.1)^0.81234567890)", DCT_VALUES, "values((2*k+1.1)^0.8 + 0*k + 0*k + 0*k + 0*k)"]
        {
            let plain = Encoder::new().transform(spec.parse().unwrap()).block(BlockSize::new(size).unwrap());
            for encoder in [plain.clone(), plain.effort(Effort::Fast)] {
                let bytes = encoder.encode(&flat).unwrap().len();
                assert!(bytes <= 4 * size + 100, "{spec} at {size}, {format}: {bytes}");
            }
        }
    }
}

#[test]
fn only_a_file_that_gains_by_it_needs_version_3() {
    let version = |spec: &str| {
        let encoder = encoder(Effort::Fast, 20.0).transform(spec.parse().unwrap());
        encoder.encode(&picture(9, 9, PixelFormat::GREY8)).unwrap()[4]
    };
    assert_eq!(["auto", "dst7", "custom:1,3", "rdct"].map(version), [1, 1, 3, 3]);
}

#[test]
fn overhead_is_what_a_file_shrinks_by_without_it() {
    let mut metadata = Metadata::default();
    metadata.set(Tag::XMP, (0..=255).collect::<Vec<u8>>());
    let (plain, own) = (
        picture(20, 20, PixelFormat::RGB8),
        encoder(Effort::Fast, 9.0).transform(DCT_VALUES.parse().unwrap()),
    );
    let noted = plain.clone().with_metadata(metadata);
    let files = [own.encode(&noted), own.encode(&plain), encoder(Effort::Fast, 9.0).encode(&plain)]
        .map(Result::unwrap);
    let [whole, stripped, bare] = files.each_ref().map(|file| file.len() as u64);
    let found = Decoder::new(&files[0][..]).unwrap().overhead();
    assert_eq!((found.metadata_bytes, found.matrix_bytes), (whole - stripped, stripped - bare));
    assert_eq!(own.overhead(&Description::of(&noted)).unwrap(), found);
}

#[test]
fn a_rounding_gives_the_psnr_of_the_textbook_pipeline() {
    let source = picture(192, 128, PixelFormat::GREY8);
    let Samples::U8(samples) = source.samples() else { unreachable!() };
    for (size, step, rounding) in [(8, 20.0, 0.5), (4, 3.0, 0.5), (16, 40.0, 1.0 / 3.0), (8, 12.0, 0.1)] {
        let matrix = "dtt".parse::<Spec>().unwrap().matrix(size).unwrap();
        // Each pass transforms the rows and transposes.
        let pass = |block: Vec<f64>, apply: fn(&Matrix, &[f64]) -> Vec<f64>| {
            let rows: Vec<Vec<f64>> = block.chunks(size).map(|row| apply(&matrix, row)).collect();
            (0..size * size).map(|at| rows[at % size][at / size]).collect::<Vec<f64>>()
        };
        let mut error = 0.0;
        for (top, left) in
            (0..128).step_by(size).flat_map(|top| (0..192).step_by(size).map(move |left| (top, left)))
        {
            let sample = |at: usize| f64::from(samples[(top + at / size) * 192 + left + at % size]) - 128.0;
            let coefficients =
                pass(pass((0..size * size).map(sample).collect(), Matrix::forward), Matrix::forward);
            let quantised =
                coefficients.iter().map(|c| ((c.abs() / step + rounding).floor() * step).copysign(*c));
            let rebuilt = pass(pass(quantised.collect(), Matrix::inverse), Matrix::inverse);
            let miss = |(at, x): (usize, &f64)| (x.round().clamp(-128.0, 127.0) - sample(at)).powi(2);
            error += rebuilt.iter().enumerate().map(miss).sum::<f64>();
        }
        let expected = 10.0 * (255.0 * 255.0 * 192.0 * 128.0 / error).log10();
        let plain = encoder(Effort::Fast, step)
            .transform("dtt".parse().unwrap())
            .block(BlockSize::new(size).unwrap());
        let file = plain.rounding(Rounding::new(rounding).unwrap()).encode(&source).unwrap();
        let found = Quality::psnr_between(&source, &decode(&file).unwrap()).unwrap();
        assert!((found - expected).abs() < 0.05, "{size}, {step}, {rounding}: {found} against {expected}");
    }
}

#[test]
fn the_cost_of_a_program_does_not_depend_on_the_signs_of_its_rows() {
    for (spec, size) in [("hevc", 8), ("lo", 8), ("sdct", 8), ("dst7", 5), ("dtt", 7), ("identity", 3)] {
        let matrix = spec.parse::<Spec>().unwrap().matrix(size).unwrap();
        let integers = matrix.own_integers().map_or(matrix.integer_form(), <[i32]>::to_vec);
        let cost = |signs: usize| {
            let signed = |(at, &entry): (usize, &i32)| {
                f64::from(if signs >> (at / size) & 1 == 1 { -entry } else { entry })
            };
            let program = Program::new(
                &Matrix::from_rows(size, integers.iter().enumerate().map(signed).collect()).unwrap(),
            );
            (program.additions(), program.shifts())
        };
        assert_eq!([0xff, 0xaa, 0x1d].map(cost), [cost(0); 3], "{spec}");
    }
}

#[test]
fn blocks_without_a_residual_use_no_matrix() {
    // Of sixteen blocks, only the last differs from mid-grey.
    let sample = |at: usize| if at % 32 >= 24 && at / 32 >= 24 { (at * 37 % 256) as u8 } else { 128 };
    let source =
        Picture::new(32, 32, PixelFormat::GREY8, Samples::U8((0..1024).map(sample).collect())).unwrap();
    for (effort, spec) in [(Effort::Fast, "dtt"), (Effort::Normal, "dtt+dct"), (Effort::Normal, "dct+dtt")] {
        let file = encoder(effort, 20.0).transform(spec.parse().unwrap()).encode(&source).unwrap();
        let found = Decoder::new(&file[..]).unwrap().inspect().unwrap().statistics;
        assert_eq!((found.blocks_without_residual, found.matrices.values().sum::<u64>()), (15, 2), "{spec}");
        assert!(found.map.iter().all(|block| block.has_residual == (block.x + block.y == 48)), "{spec}");
    }
}
