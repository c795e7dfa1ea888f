//! Still pictures through the encoder and back.

use orthocodec::{
    BlockSize, Chroma, Decoder, Description, Effort, Encoder, ErrorKind, Layout, Metadata, Picture,
    PixelFormat, Quant, Samples, Tag, Target, decode,
};

use crate::scenes::{EFFORTS, LAYOUTS, encoder, format, picture, psnr, psnr_of_step};

fn round_trip(encoder: &Encoder, source: &Picture) -> f64 {
    psnr(source, &decode(&encoder.encode(source).unwrap()).unwrap())
}

fn block(size: usize) -> BlockSize {
    BlockSize::new(size).unwrap()
}

#[test]
fn every_layout_and_depth_comes_back_with_the_error_of_its_step() {
    for effort in EFFORTS {
        for (layout, depth) in LAYOUTS.into_iter().flat_map(|layout| [8, 10, 16].map(|depth| (layout, depth)))
        {
            let found = round_trip(&encoder(effort, 4.0), &picture(37, 29, format(layout, depth)));
            assert!((found - psnr_of_step(4.0)).abs() < 2.5, "{effort} {layout:?} {depth}: {found}");
        }
    }
}

#[test]
fn sixteen_bits_keep_more_than_eight_at_the_finest_step() {
    for effort in EFFORTS {
        assert!(round_trip(&encoder(effort, 0.25), &picture(40, 40, format(Layout::Rgb, 16))) > 66.0);
    }
}

#[test]
fn every_block_size_codes_a_picture_that_it_does_not_divide() {
    let source = picture(71, 67, PixelFormat::RGB8);
    for size in 2..=64 {
        let encoder = encoder(Effort::Fast, 4.0).transform("dtt".parse().unwrap()).block(block(size));
        let found = round_trip(&encoder, &source);
        assert!(found > psnr_of_step(6.0), "{size}: {found}");
    }
}

#[test]
fn the_largest_coefficients_survive_the_finest_step() {
    let squares = (0..128 * 64).flat_map(|index| [if index % 128 < 64 { 255 } else { 0 }; 3]);
    let source = Picture::new(128, 64, PixelFormat::RGB8, Samples::U8(squares.collect())).unwrap();
    for size in [2, 8, 9, 64] {
        assert!(round_trip(&encoder(Effort::Fast, 0.25).block(block(size)), &source) > 55.0, "{size}");
    }
}

#[test]
fn thin_and_tiny_pictures_keep_their_size() {
    for effort in EFFORTS {
        for (width, height) in [(1, 1), (1, 70), (70, 1), (3, 2)] {
            for chroma in [Chroma::Full, Chroma::Half] {
                let source = picture(width, height, PixelFormat::RGB8);
                assert!(
                    round_trip(&encoder(effort, 2.0).chroma(chroma), &source) > 35.0,
                    "{width} x {height}"
                );
            }
        }
    }
}

#[test]
fn a_flat_row_of_more_blocks_than_one_skip_holds_comes_back() {
    let mut samples = vec![128; 20_000];
    samples[19_000] = 0;
    let source = Picture::new(20_000, 1, PixelFormat::GREY8, Samples::U8(samples)).unwrap();
    let file = encoder(Effort::Fast, 1.0).block(block(2)).encode(&source).unwrap();
    assert!(file.len() < 80);
    assert_eq!(decode(&file).unwrap(), source);
}

#[test]
fn a_custom_matrix_and_its_spec_travel_in_the_file() {
    let source = picture(48, 48, PixelFormat::RGB8);
    let encoder = Encoder::new().transform("custom:1,3,7".parse().unwrap()).target(Target::Quality(95));
    assert!(round_trip(&encoder, &source) > 38.0);
    let info = Decoder::new(encoder.encode(&source).unwrap().as_slice()).unwrap().inspect().unwrap();
    assert_eq!((info.transform.as_str(), info.block, info.coder), ("custom:1,3,7", block(6), "fast"));
}

#[test]
fn coarser_weights_and_halved_chroma_trade_error_for_bytes() {
    let source = picture(64, 64, PixelFormat::RGB8);
    let steep = Quant::table(2, &[1.0, 4.0, 4.0, 4.0]).unwrap();
    for plain in EFFORTS.map(|effort| encoder(effort, 3.0)) {
        let (bytes, db) = (plain.encode(&source).unwrap().len(), round_trip(&plain, &source));
        let quants = [Quant::jpeg(), steep.clone()].map(|quant| plain.clone().quant(quant));
        for other in quants.into_iter().chain([plain.clone().chroma(Chroma::Half)]) {
            assert!(other.encode(&source).unwrap().len() < bytes);
            assert!((35.0..db).contains(&round_trip(&other, &source)));
        }
    }
}

#[test]
fn metadata_comes_back() {
    let mut metadata = Metadata::default();
    metadata.set(Tag::ICC, vec![7; 3000]);
    metadata.set(Tag::EXIF, []);
    let source = picture(8, 8, PixelFormat::GREY8).with_metadata(metadata.clone());
    assert_eq!(decode(&Encoder::new().encode(&source).unwrap()).unwrap().metadata(), &metadata);
}

#[test]
fn threads_and_streaming_rows_change_no_byte() {
    let source = picture(1100, 601, PixelFormat::RGB8);
    let Samples::U8(samples) = source.samples() else { unreachable!() };
    let read = |row: usize, buffer: &mut [u8]| {
        buffer.copy_from_slice(&samples[row * 3300..][..buffer.len()]);
        Ok(())
    };
    for encoder in [Chroma::Full, Chroma::Half].map(|chroma| encoder(Effort::Fast, 20.0).chroma(chroma)) {
        let file = encoder.encode(&source).unwrap();
        let decoded = decode(&file).unwrap().into_samples();
        for threads in [1, 5] {
            rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
                assert!(encoder.encode_rows(&Description::of(&source), read, Vec::new()).unwrap() == file);
                let mut rows = Vec::new();
                Decoder::new(file.as_slice()).unwrap().write_rows(&mut rows).unwrap();
                assert!(Samples::U8(rows) == decoded);
            });
        }
    }
}

#[test]
fn statistics_account_for_every_bit_and_every_pixel() {
    for effort in EFFORTS {
        let file = encoder(effort, 12.0).encode(&picture(128, 64, PixelFormat::RGB8)).unwrap();
        let info = Decoder::new(file.as_slice()).unwrap().inspect().unwrap();
        let statistics = info.statistics;
        assert_eq!((info.bytes, info.frames), (file.len() as u64, 1));
        assert!((statistics.bits.values().sum::<f64>() - 8.0 * file.len() as f64).abs() < 1.0);
        assert_eq!(statistics.map.iter().map(|block| block.width * block.height).sum::<usize>(), 128 * 64);
        assert_eq!(statistics.sizes.values().sum::<u64>(), statistics.map.len() as u64);
    }
}

#[test]
fn settings_that_do_not_go_together_name_the_way_out() {
    let with = |spec: &str| Encoder::new().transform(spec.parse().unwrap());
    for (encoder, expected) in [
        (with("dct+dst7").effort(Effort::Fast), "effort above fast"),
        (with("dct+secondary").effort(Effort::Fast), "a secondary transform needs an effort above fast"),
        (with("dct").block(block(6)).effort(Effort::Best), "not 6"),
        (with("custom:1,2").block(block(8)), "4 x 4"),
        (with("hadamard").block(block(6)), "power of two"),
        (with("dct").target(Target::Quality(0)), "1 to 100"),
        (with("dct").target(Target::Psnr(f64::NAN)), "positive"),
    ] {
        let error = encoder.validate().unwrap_err();
        assert!(error.kind() == ErrorKind::Parameter && error.to_string().contains(expected), "{error}");
    }
}
