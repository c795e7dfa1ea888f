//! Colour management in the output stage.

use moxcms::{ColorProfile, Layout as Channels, TransformOptions};
use orthocodec::{
    ColourTags, Decoder, Encoder, Layout, Metadata, OutputStage, Picture, PixelFormat, Samples, Tag, Target,
    media,
};

use crate::scenes::{Chance, format, values};

fn tagged(format: PixelFormat, samples: Samples, tags: &[(&[u8; 4], &[u8])]) -> Picture {
    let mut metadata = Metadata::default();
    tags.iter().for_each(|&(&name, body)| metadata.set(Tag(name), body));
    let count = match &samples {
        Samples::U8(bytes) => bytes.len(),
        Samples::U16(words) => words.len(),
        _ => unreachable!(),
    };
    Picture::new(count / format.channels(), 1, format, samples).unwrap().with_metadata(metadata)
}

fn rgb(samples: &[u8], tags: &[(&[u8; 4], &[u8])]) -> Picture {
    tagged(PixelFormat::RGB8, Samples::U8(samples.into()), tags)
}

fn in_srgb(picture: &Picture) -> Vec<u16> {
    values(&OutputStage::new().srgb().apply(picture).unwrap())
}

#[track_caller]
fn assert_near(found: &[u16], expected: &[u8], tolerance: u16) {
    let is_near =
        found.iter().zip(expected).all(|(found, &expected)| found.abs_diff(expected.into()) <= tolerance);
    assert!(is_near && found.len() == expected.len(), "{found:?} against {expected:?}");
}

#[test]
fn profiles_give_what_a_colour_management_module_does() {
    let mut chance = Chance(7);
    let colours: Vec<u8> = (0..300).map(|_| 40 + chance.below(216) as u8).collect();
    for profile in
        [ColorProfile::new_adobe_rgb(), ColorProfile::new_pro_photo_rgb(), ColorProfile::new_display_p3()]
    {
        let (srgb, mut expected) = (ColorProfile::new_srgb(), vec![0.0; colours.len()]);
        let transform =
            profile.create_transform_f32(Channels::Rgb, &srgb, Channels::Rgb, TransformOptions::default());
        let given: Vec<f32> = colours.iter().map(|&sample| f32::from(sample) / 255.0).collect();
        transform.unwrap().transform(&given, &mut expected).unwrap();
        let expected: Vec<u8> = expected.iter().map(|level| (255.0 * level).round() as u8).collect();
        assert_near(&in_srgb(&rgb(&colours, &[(b"ICCP", &profile.encode().unwrap())])), &expected, 2);
    }
}

#[test]
fn only_a_wide_gamut_gets_display_p3_and_the_frame_says_so() {
    let adobe = ColorProfile::new_adobe_rgb().encode().unwrap();
    let linear = 100_000_u32.to_be_bytes();
    // By the matrices of CSS Color 4.
    for (tag, primaries, expected) in [
        ((b"ICCP", &adobe[..]), 12, [214, 54, 42]),
        ((b"cICP", &[12, 13, 0, 1][..]), 12, [200, 30, 30]),
        ((b"gAMA", &linear[..]), 2, [229, 96, 96]),
    ] {
        let file = Encoder::new().target(Target::Lossless).encode(&rgb(&[200, 30, 30], &[tag])).unwrap();
        let mut decoder = Decoder::new(file.as_slice()).unwrap();
        decoder.set_output(OutputStage::new().srgb_or_display_p3()).unwrap();
        let frame = decoder.read_frame().unwrap().unwrap();
        assert_near(&values(&frame.picture), &expected, 1);
        assert_eq!((frame.colour.primaries, frame.picture.metadata().get(Tag::ICC)), (primaries, None));
    }
}

#[test]
fn srgb_by_any_name_keeps_every_sample() {
    let (ramp, profile): (Vec<u8>, _) = ((0..255).collect(), ColorProfile::new_srgb().encode().unwrap());
    let gamma = 45_455_u32.to_be_bytes();
    for tag in [(b"ICCP", &profile[..]), (b"gAMA", &gamma), (b"cICP", &[1, 1, 0, 1]), (b"sRGB", &[0])] {
        let picture = rgb(&ramp, &[tag]);
        assert_near(&in_srgb(&picture), &ramp, 0);
        assert_eq!(OutputStage::new().srgb().apply(&picture).unwrap().metadata(), &Metadata::default());
    }
}

#[test]
fn hdr_keeps_its_highlights_apart_and_its_peak_is_white() {
    // PQ for 0, 20, 203, 600 and 1000 cd/m2.
    let greys: Vec<u16> =
        [0.0, 0.357, 0.581, 0.696, 0.752].iter().flat_map(|level| [(level * 1023.0) as u16; 3]).collect();
    let picture = tagged(format(Layout::Rgb, 10), Samples::U16(greys), &[(b"cICP", &[9, 16, 0, 1])]);
    let shown = OutputStage::new().srgb().format(PixelFormat::GREY8).apply(&picture).unwrap();
    assert_near(&values(&shown), &[0, 63, 188, 243, 255], 2);
    assert_eq!(ColourTags::of(shown.metadata()), ColourTags::default());
}

#[test]
fn conversion_goes_with_scaling_alpha_and_another_depth() {
    let (linear, deep) = (100_000_u32.to_be_bytes(), format(Layout::Grey, 16).with_alpha().unwrap());
    let picture = tagged(deep, Samples::U16([0, 32896, 65535, 32896].repeat(8)), &[(b"gAMA", &linear)]);
    let small = OutputStage::new().fit(1, 1).srgb().format(PixelFormat::RGBA8).apply(&picture).unwrap();
    assert_near(&values(&small), &[188, 188, 188, 128], 1);
}

#[test]
fn a_damaged_profile_changes_nothing_or_is_refused_and_never_panics() {
    let (profile, mut chance) = (ColorProfile::new_display_p3().encode().unwrap(), Chance(3));
    for _ in 0..2000 {
        let mut damaged = profile.clone();
        (0..6).for_each(|_| damaged[chance.below(profile.len())] = chance.below(256) as u8);
        assert_eq!(in_srgb(&rgb(&[0, 128, 255], &[(b"ICCP", &damaged)])).len(), 3);
    }
    let cut = rgb(&[9, 99, 199], &[(b"ICCP", &profile[..140])]);
    assert_eq!(*OutputStage::new().srgb().apply(&cut).unwrap(), cut);
    assert!(media::to_srgb(cut).unwrap_err().to_string().contains("cannot be converted"));
}
