//! Pictures that other programs make, and that some of them must read.

use orthocodec::{Metadata, Tag, media};

use crate::scratch::{SAMPLE_PICTURE, Scratch, assert_holds, expect, find, ppm, psnr};

/// A folder with one picture as `in.ppm` and `in.png`.
fn with_picture() -> Scratch {
    let scratch = Scratch::with(&[("in.ppm", &ppm(48, 32))]);
    scratch.run("encode --lossless in.ppm a.bin");
    scratch.run("decode a.bin in.png");
    scratch
}

fn shown(scratch: &Scratch, name: &str) -> Vec<u8> {
    scratch.run(&format!("encode --lossless {name} a.bin"));
    scratch.pipe("decode --format ppm a.bin -", &[])
}

/// As it is read for lossy coding.
fn samples(file: &[u8]) -> orthocodec::Samples {
    orthocodec::media::read_with_programs(file, &orthocodec::Limits::default())
        .unwrap()
        .picture
        .into_samples()
}

#[test]
fn a_missing_program_is_named_with_its_package() {
    let scratch =
        Scratch::with(&[("in.jpg", b"\xff\xd8\xff\xc9\0\x0b\x08\0\x01\0\x01\x01\x01\x11\0\xff\xd9")]);
    let output = scratch.command("encode in.jpg a.bin").env("PATH", scratch.path("")).output().unwrap();
    assert_holds(&expect(output, 1).1, &["in.jpg", "djpeg", "apt install libjpeg-turbo-progs"]);
}

#[test]
#[ignore = "needs cjpeg and djpeg"]
fn a_rare_jpeg_has_libjpegs_samples() {
    let scratch = with_picture();
    for flags in ["-arithmetic", "-sample 3x1", "-sample 1x1,2x2,1x1"] {
        scratch.other(&format!("cjpeg {flags} -outfile in.jpg in.ppm"));
        assert!(samples(&scratch.read("in.jpg")) == samples(&scratch.other("djpeg in.jpg")), "{flags}");
    }
    scratch.other("cjpeg -arithmetic -outfile in.jpg in.ppm");
    assert!(shown(&scratch, "in.jpg") == scratch.other("djpeg in.jpg"));
}

#[test]
#[ignore = "needs cjpeg and djpeg"]
fn libjpegs_files_are_modelled_and_come_back() {
    let scratch = Scratch::with(&[("in.png", SAMPLE_PICTURE)]);
    scratch.write("in.ppm", shown(&scratch, "in.png"));
    for flags in [
        "-progressive",
        "-progressive -restart 5B -quality 100",
        "-sample 3x1",
        "-sample 1x1,2x2,1x1",
        "-rgb -optimize",
        "-quality 2",
    ] {
        scratch.other(&format!("cjpeg {flags} -outfile in.jpg in.ppm"));
        let psnr = psnr(&shown(&scratch, "in.jpg"), &scratch.other("djpeg in.jpg"));
        assert!(psnr > if flags.contains("3x1") { 35.0 } else { 48.0 }, "{flags}: {psnr} dB");
        assert!(scratch.read("a.bin").len() < scratch.read("in.jpg").len() * 19 / 20, "{flags}");
        assert!(scratch.pipe("decode --format jpg a.bin -", &[]) == scratch.read("in.jpg"), "{flags}");
    }
}

#[test]
#[ignore = "needs cjxl"]
fn a_lossless_jpeg_xl_has_its_samples() {
    let scratch = with_picture();
    scratch.other("cjxl -d 0 -e 1 --container=1 in.png in.jxl");
    assert_eq!(shown(&scratch, "in.jxl"), ppm(48, 32));
    let file = scratch.read("in.jxl");
    scratch.write("in.jxl", &file[..file.len() - 9]);
    scratch.fail("encode in.jxl a.bin", 1, &["in.jxl", "cut short"]);
}

#[test]
#[ignore = "needs cjxl"]
fn a_lossy_jpeg_xl_keeps_its_gamut_and_its_profile() {
    let scratch = with_picture();
    scratch.other("cjxl -d 0.2 -e 3 -x color_space=RGB_D65_DCI_Rel_SRG in.ppm in.jxl");
    assert!(psnr(&shown(&scratch, "in.jxl"), &ppm(48, 32)) > 38.0);
    assert_holds(&scratch.print("info --json - a.bin"), &["ICCP"]);

    // JPEG XL has no number for this curve.
    let mut profile = moxcms::ColorProfile::new_display_p3();
    let curve = moxcms::ToneReprCurve::Lut(
        (0..=64u32).map(|at| ((at * at + 16 * at) * 65535 / 5120) as u16).collect(),
    );
    (profile.red_trc, profile.green_trc, profile.blue_trc) =
        (Some(curve.clone()), Some(curve.clone()), Some(curve));
    profile.cicp = None;
    let (mut metadata, mut file) = (Metadata::default(), Vec::new());
    metadata.set(Tag::ICC, profile.encode().unwrap());
    let picture = media::open(scratch.path("in.ppm")).unwrap().with_metadata(metadata.clone());
    media::write(&picture, media::FileFormat::Png, &mut file).unwrap();
    scratch.write("in.png", file);
    scratch.other("cjxl -d 0.2 -e 3 in.png in.jxl");
    assert!(psnr(&shown(&scratch, "in.jxl"), &ppm(48, 32)) > 38.0);
    assert!(media::open(scratch.path("in.jxl")).unwrap().metadata() == &metadata);
}

#[test]
#[ignore = "needs cjpeg"]
fn a_jpeg_needs_no_huffman_tables_and_jfif_outranks_adobe() {
    let scratch = with_picture();
    let file = scratch.other("cjpeg -quality 90 in.ppm");
    let tables = file.windows(2).position(|marker| marker == b"\xff\xc4").unwrap();
    for changed in [
        [&file[..tables], &file[find(&file, b"\xff\xda")..]].concat(),
        [&file[..20], b"\xff\xee\0\x0eAdobe\0\x64\0\0\0\0\0", &file[20..]].concat(),
    ] {
        assert!(samples(&changed) == samples(&file));
    }
}

#[test]
#[ignore = "needs tiffcp"]
fn jpeg_in_tiff_may_have_alpha() {
    for channels in [2, 4] {
        let header = format!("P7\nWIDTH 32\nHEIGHT 16\nDEPTH {channels}\nMAXVAL 255\nENDHDR\n");
        let samples: Vec<u8> = (0..512)
            .flat_map(|at| (0..channels).map(move |channel| (at % 32 + 60 * channel) as u8))
            .collect();
        let scratch = Scratch::with(&[("in.pam", &[header.as_bytes(), &samples].concat())]);
        scratch.run("encode --lossless in.pam a.bin");
        scratch.run("decode a.bin in.tif");
        scratch.other("tiffcp -c jpeg:95:r -r 16 in.tif packed.tif");
        scratch.run("encode --lossless packed.tif a.bin");
        let back = scratch.pipe("decode --format pam a.bin -", &[]);
        assert!(psnr(&back[back.len() - samples.len()..], &samples) > 45.0, "{channels}");
    }
}

#[test]
#[ignore = "needs avifenc and avifdec"]
fn an_avif_is_cropped_turned_and_mirrored_as_it_asks() {
    let scratch = with_picture();
    scratch.other("avifenc -l -s 10 --crop 4,6,2,2 --irot 1 --imir 1 in.png in.avif");
    let source = ppm(48, 32);
    let pixel = |(x, y): (usize, usize)| &source[source.len() - 3 * 48 * 32 + 3 * (48 * y + x)..][..3];
    // A quarter turn to the left, and then left for right.
    assert!(shown(&scratch, "in.avif").ends_with(&[(5, 7), (5, 6), (4, 7), (4, 6)].map(pixel).concat()));
    scratch.fail("encode --max-pixels 1000 in.avif a.bin", 1, &["48 x 32", "--max-pixels"]);
}

#[test]
#[ignore = "needs tiffcp"]
fn libtiffs_compressions_are_read() {
    let scratch = with_picture();
    scratch.run("decode a.bin in.tif");
    for flags in ["-c lzma:2 -B", "-c zstd -t -w 32 -l 16", "-c lzw -f lsb2msb -p separate", "-c lerc"] {
        scratch.other(&format!("tiffcp {flags} in.tif packed.tif"));
        assert_eq!(shown(&scratch, "packed.tif"), ppm(48, 32), "{flags}");
    }
    scratch.other("tiffcp -c jpeg:95 -r 16 in.tif packed.tif");
    assert!(psnr(&shown(&scratch, "packed.tif"), &ppm(48, 32)) > 35.0);
}
