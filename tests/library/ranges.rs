//! Deep pictures: narrow ranges, outliers, other transfers, and errors too small for the lossy coders.

use orthocodec::{
    Decoder, Effort, Encoder, Layout, Metadata, OutputStage, Picture, PixelFormat, Samples, Tag, Target,
    decode,
};

use crate::scenes::{decode_clip, encode_clip, format, picture, psnr, sensor, values, view};

fn mapped(picture: &Picture, depth: u8, map: impl Fn(f64) -> f64) -> Picture {
    let [from, to] = [picture.format().depth(), depth].map(|depth| f64::from((1u32 << depth) - 1));
    let words = values(picture)
        .into_iter()
        .map(|word| (to * map(f64::from(word) / from).clamp(0.0, 1.0)).round() as u16);
    let format = format(picture.format().layout(), depth);
    Picture::new(picture.width(), picture.height(), format, Samples::U16(words.collect())).unwrap()
}

#[test]
fn an_offset_and_outliers_cost_the_signal_nothing_and_outliers_come_back_exactly() {
    for (effort, layout) in [(Effort::Fast, Layout::Grey), (Effort::Normal, Layout::Rgb)] {
        let (encoder, format) = (Encoder::new().effort(effort), format(layout, 16));
        let (whole, narrow) = (picture(64, 48, format), sensor(64, 48, format));
        let error = |source: &Picture| {
            let pairs =
                values(source).into_iter().zip(values(&decode(&encoder.encode(source).unwrap()).unwrap()));
            pairs
                .inspect(|&(own, back)| {
                    assert!(source == &whole || (20_000..22_000).contains(&own) || own == back)
                })
                .map(|(own, back)| f64::from(own.abs_diff(back)).powi(2))
                .sum::<f64>()
        };
        let loss = 10.0 * (64.0 * 64.0 * error(&narrow) / error(&whole)).log10();
        assert!(loss < 1.0, "{effort}: {loss} dB");
    }
}

#[test]
fn an_outlier_that_the_sample_of_a_large_picture_misses_comes_back_exactly() {
    let format = format(Layout::Grey, 16);
    let mut samples: Vec<u16> =
        values(&picture(640, 400, format)).into_iter().map(|value| 20_000 + value / 64).collect();
    samples[100] = 50_000;
    let source = Picture::new(640, 400, format, Samples::U16(samples)).unwrap();
    let decoded = decode(&Encoder::new().effort(Effort::Fast).encode(&source).unwrap()).unwrap();
    assert!(values(&decoded)[100] == 50_000 && psnr(&source, &decoded) > 60.0);
}

#[test]
fn outliers_beside_alpha_reach_the_output_stage() {
    let source = sensor(40, 40, format(Layout::Rgb, 16).with_alpha().unwrap());
    let file = Encoder::new().encode(&source).unwrap();
    let (mut decoder, stage) = (Decoder::new(file.as_slice()).unwrap(), OutputStage::new().crop(2, 17, 5, 1));
    decoder.set_output(stage).unwrap();
    assert_eq!(decoder.next_frame().unwrap().unwrap(), *stage.apply(&source).unwrap());
}

#[test]
fn a_map_of_a_few_labels_is_kept_exactly() {
    let labels = mapped(&picture(40, 30, PixelFormat::GREY8), 16, |level| (1000.0 + 6.0 * level) / 65535.0);
    assert_eq!(decode(&Encoder::new().encode(&labels).unwrap()).unwrap(), labels);
}

#[test]
fn pq_hlg_and_linear_light_look_as_srgb_does_at_one_quality() {
    let light =
        |level: f64| if level < 0.04045 { level / 12.92 } else { ((level + 0.055) / 1.055).powf(2.4) };
    let pq = |light: f64| {
        let root = (0.0203 * light).powf(0.159_301_757_812_5);
        ((0.835_937_5 + 18.851_562_5 * root) / (1.0 + 18.6875 * root)).powf(78.843_75)
    };
    let hlg = |light: f64| match 0.265 * light.powf(1.0 / 1.2) {
        scene if scene <= 1.0 / 12.0 => (3.0 * scene).sqrt(),
        scene => 0.178_832_77 * (12.0 * scene - 0.284_668_92).ln() + 0.559_910_73,
    };
    let source = picture(96, 64, format(Layout::Rgb, 16));
    let plain = psnr(&source, &decode(&Encoder::new().encode(&source).unwrap()).unwrap());
    let transfers: [(u8, &dyn Fn(f64) -> f64); 3] = [(8, &|light| light), (16, &pq), (18, &hlg)];
    for (number, signal) in transfers {
        let mut tags = Metadata::default();
        tags.set(Tag(*b"cICP"), [1, number, 0, 1]);
        let file = Encoder::new()
            .encode(&mapped(&source, 16, |level| signal(light(level))).with_metadata(tags))
            .unwrap();
        let levels: Vec<f64> = (0..=4095).map(|level| f64::from(level) / 4095.0).collect();
        let back = |own| levels.partition_point(|&level| signal(light(level)) < own) as f64 / 4095.0;
        let shown = psnr(&source, &mapped(&decode(&file).unwrap(), 16, back));
        assert!((-0.5..1.5).contains(&(shown - plain)), "transfer {number}: {shown} dB against {plain}");
    }
}

#[test]
fn a_psnr_beyond_the_finest_step_is_met_in_fewer_bytes_than_lossless() {
    let frames = [0, 2].map(|shift| view(48, 32, format(Layout::Grey, 16), 0, shift));
    let exact = Encoder::new().target(Target::Lossless).encode(&frames[0]).unwrap();
    for db in [72.0, 80.0, 90.0] {
        let encoder = Encoder::new().target(Target::Psnr(db));
        let file = encoder.encode(&frames[0]).unwrap();
        let reached = psnr(&frames[0], &decode(&file).unwrap());
        assert!((db..=db + 0.1).contains(&reached) && file.len() < exact.len(), "{db}: {reached}");
        assert!(!Decoder::new(file.as_slice()).unwrap().is_lossless());
        let clip = decode_clip(&encode_clip(&encoder, &frames)).unwrap();
        assert!((psnr(&frames[1], &clip[1]) - db).abs() < 0.3);
    }
}
