//! Thin frames, which are folded.

use orthocodec::{Decoder, Effort, Encoder, Layout, OutputStage, Target, decode};

use crate::scenes::{decode_clip, encode_clip, format, picture, psnr, view};

#[test]
fn thin_pictures_come_back_in_their_own_shape_at_the_psnr_asked_for() {
    let formats = [format(Layout::Rgb, 8), format(Layout::Grey, 12)];
    for ((width, height), format) in [(1, 2500), (2049, 3)].into_iter().zip(formats) {
        let (source, fast) = (picture(width, height, format), Encoder::new().effort(Effort::Fast));
        let exact = fast.clone().target(Target::Lossless).encode(&source).unwrap();
        assert_eq!(decode(&exact).unwrap(), source);
        for encoder in [fast, Encoder::new().effort(Effort::Quick)] {
            let file = encoder.target(Target::Psnr(38.0)).encode(&source).unwrap();
            let (whole, stage) =
                (decode(&file).unwrap(), OutputStage::new().crop(width / 2, height / 2, 1, 1));
            assert!((38.0..40.0).contains(&psnr(&source, &whole)));
            let mut decoder = Decoder::new(file.as_slice()).unwrap();
            decoder.set_output(stage).unwrap();
            assert_eq!(decoder.next_frame().unwrap().unwrap(), *stage.apply(&whole).unwrap());
        }
    }
}

#[test]
fn a_column_is_searched_as_a_square_of_its_samples() {
    let source = picture(1, 4096, format(Layout::Grey, 8));
    let file = Encoder::new().effort(Effort::Fast).encode(&source).unwrap();
    let statistics = Decoder::new(file.as_slice()).unwrap().inspect().unwrap().statistics;
    assert_eq!(statistics.sizes.values().sum::<u64>(), 4096 / 64);
}

#[test]
fn a_thin_video_is_folded_frame_by_frame() {
    let frames = [0, 2, 4].map(|shift| view(2, 2050, format(Layout::Grey, 8), 0, shift));
    let decoded = decode_clip(&encode_clip(&Encoder::new().effort(Effort::Quick), &frames)).unwrap();
    assert!(decoded.len() == 3 && frames.iter().zip(&decoded).all(|(a, b)| psnr(a, b) > 28.0));
}
