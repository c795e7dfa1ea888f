//! `encode` and `decode` on one picture.

use crate::scratch::{SAMPLE_PICTURE, Scratch, assert_holds, ppm, psnr};

const WITH_ALPHA: &[u8] =
    b"P7\nWIDTH 2\nHEIGHT 1\nDEPTH 4\nMAXVAL 65535\nTUPLTYPE RGB_ALPHA\nENDHDR\nabcdef\0\0ghijklmn";

fn rgb(file: &[u8]) -> Vec<u8> {
    image::load_from_memory(file).unwrap().into_rgb8().into_raw()
}

#[test]
fn the_sample_comes_back_smaller_and_alike() {
    let scratch = Scratch::with(&[("in.png", SAMPLE_PICTURE)]);
    let summary = scratch.run("encode --transform dtt in.png out.bin");
    let bytes = scratch.read("out.bin").len();
    assert_holds(&summary, &["out.bin: 480 x 320", &format!("{bytes} bytes"), "bits per pixel"]);
    assert!(bytes < SAMPLE_PICTURE.len() / 6, "{bytes} bytes");
    assert_eq!(scratch.run("decode --quiet out.bin out.png"), "");
    assert!(psnr(&rgb(SAMPLE_PICTURE), &rgb(&scratch.read("out.png"))) > 31.0);
}

#[test]
fn files_and_pipes_give_the_same_bytes() {
    let scratch = Scratch::with(&[("in.ppm", &ppm(75, 131))]);
    for effort in ["--effort fast", ""] {
        scratch.run(&format!("encode {effort} in.ppm out.bin"));
        assert_eq!(scratch.pipe(&format!("encode {effort} - -"), &ppm(75, 131)), scratch.read("out.bin"));
        scratch.run("decode out.bin out.PPM");
        let piped = scratch.pipe("decode - -", &scratch.read("out.bin"));
        assert!(piped.starts_with(b"\x89PNG") && scratch.read("out.PPM").starts_with(b"P6"));
        assert_eq!(rgb(&piped), rgb(&scratch.read("out.PPM")));
    }
}

#[test]
fn a_size_and_a_psnr_are_met() {
    let scratch = Scratch::with(&[("in.png", SAMPLE_PICTURE)]);
    scratch.run("encode --effort fast --size 12k in.png size.bin");
    assert!((11_760..=12_000).contains(&scratch.read("size.bin").len()));
    let file = scratch.pipe("encode --effort fast --psnr 36 in.png -", &[]);
    let reached = psnr(&rgb(SAMPLE_PICTURE), &rgb(&scratch.pipe("decode - -", &file)));
    assert!((36.0..=36.1).contains(&reached), "{reached} dB");
}

#[test]
fn a_size_that_cannot_be_filled_is_mentioned() {
    let scratch = Scratch::with(&[("in.ppm", &ppm(8, 8))]);
    assert_holds(
        &scratch.run("encode -q --effort fast --size 1M in.ppm a.bin"),
        &["warning: a.bin", "--size"],
    );
}

#[test]
fn a_matrix_and_weights_from_files_travel_in_the_output() {
    let weights = "16 16 20 24\n16 20 24 28\n20 24 28 32\n24 28 32 40";
    let scratch =
        Scratch::with(&[("in.ppm", &ppm(30, 20)), ("m.csv", b"1,5"), ("q.txt", weights.as_bytes())]);
    let file =
        scratch.pipe("encode --effort fast --transform file:m.csv --quant q.txt --step 1 in.ppm -", &[]);
    assert!(psnr(&Scratch::with(&[]).pipe("decode --format ppm - -", &file), &ppm(30, 20)) > 45.0);
    scratch.write("private/m.csv", "1,5");
    assert_eq!(
        scratch
            .pipe("encode --effort fast --transform file:private/m.csv --quant q.txt --step 1 in.ppm -", &[]),
        file
    );
    scratch.write("q.txt", "1 2 3\n4 5 6");
    scratch.fail("encode --quant q.txt in.ppm out.bin", 1, &["q.txt", "2 x 3"]);
}

#[test]
fn lossless_keeps_the_colour_under_clear_pixels() {
    let scratch = Scratch::with(&[]);
    let file = scratch.pipe("encode --lossless - -", WITH_ALPHA);
    assert_eq!(scratch.pipe("decode --format pam - -", &file), WITH_ALPHA);
}

#[test]
fn what_an_output_format_drops_is_named_even_when_quiet() {
    let scratch = Scratch::with(&[("in.pam", WITH_ALPHA)]);
    scratch.run("encode in.pam a.bin");
    assert_holds(&scratch.run("decode -q a.bin a.jpg"), &["warning: a.jpg", "alpha", "8 of the 16 bits"]);
    assert_eq!(scratch.run("decode -q a.bin a.png"), "");
}

#[test]
fn strip_drops_metadata_on_either_side() {
    let mut tagged = Vec::new();
    let mut writer = png::Encoder::new(&mut tagged, 1, 1).write_header().unwrap();
    writer.write_chunk(png::chunk::cICP, &[9, 16, 0, 1]).unwrap();
    writer.write_image_data(&[7]).unwrap();
    writer.finish().unwrap();
    let scratch = Scratch::with(&[]);
    for (encode, decode, is_kept) in [("", "", true), ("--strip", "", false), ("", "--strip", false)] {
        let file = scratch.pipe(&format!("encode {encode} - -"), &tagged);
        let decoded = scratch.pipe(&format!("decode {decode} - -"), &file);
        assert_eq!(decoded.windows(8).any(|bytes| bytes == b"cICP\x09\x10\0\x01"), is_kept);
    }
}

#[test]
fn metadata_that_cannot_be_kept_is_mentioned_unless_stripping() {
    let mut titled = Vec::new();
    let mut writer = png::Encoder::new(&mut titled, 1, 1).write_header().unwrap();
    writer.write_chunk(png::chunk::ChunkType(*b"prVt"), b"Dusk").unwrap();
    writer.write_image_data(&[7]).unwrap();
    writer.finish().unwrap();
    let scratch = Scratch::with(&[("in.png", &titled)]);
    assert_holds(&scratch.run("encode -q in.png a.bin"), &["warning: in.png", "prVt"]);
    assert_eq!(scratch.run("encode -q --strip in.png a.bin"), "");
}

#[test]
fn a_small_pnm_maximum_comes_back() {
    let source = b"P5\n3 1\n15\n\0\x07\x0f";
    let scratch = Scratch::with(&[("in.pgm", source)]);
    scratch.run("encode --lossless in.pgm a.bin");
    assert_eq!(scratch.pipe("decode --format pgm a.bin -", &[]), source);
}

#[test]
fn the_pixel_limit_is_named_and_can_be_set() {
    let scratch = Scratch::with(&[("in.ppm", &ppm(10, 10)), ("huge.ppm", b"P6 900000 900000 255\n")]);
    scratch.fail("encode huge.ppm a.bin", 1, &["huge.ppm", "--max-pixels"]);
    scratch.fail("encode --max-pixels 99 in.ppm a.bin", 1, &["in.ppm", "--max-pixels"]);
    scratch.run("encode --max-pixels 100 in.ppm a.bin");
    scratch.fail("decode --max-pixels 99 a.bin a.png", 1, &["a.bin", "--max-pixels"]);
}

#[cfg(target_os = "linux")]
#[test]
fn any_name_will_do() {
    use std::os::unix::ffi::OsStrExt;
    let name = std::ffi::OsStr::from_bytes(b"\xe9t\xe9 (1).jpg");
    let scratch = Scratch::with(&[]);
    scratch.write(name, ppm(5, 3));
    crate::scratch::expect(scratch.command("encode --lossless --out-dir .").arg(name).output().unwrap(), 0);
    let file = scratch.read(std::path::Path::new(name).with_extension("ortho"));
    assert_eq!(scratch.pipe("decode --format ppm - -", &file), ppm(5, 3));
}

#[test]
fn a_lossless_file_that_is_larger_than_its_source_is_mentioned() {
    let scratch = Scratch::with(&[("in.pgm", b"P2 1 1 255 7")]);
    assert_holds(
        &scratch.run("encode --lossless in.pgm a.bin"),
        &["larger than its source, which has 12 bytes"],
    );
}

#[test]
fn a_scan_comes_back_at_one_bit() {
    let scan = b"P4\n11 2\n\xa5\x40\x0f\xe0";
    let scratch = Scratch::with(&[("in.pbm", scan), ("grey.pgm", b"P2 3 1 255 0 127 128")]);
    scratch.run("encode --lossless in.pbm a.bin");
    for name in ["out.png", "out.tif"] {
        assert_eq!(scratch.run(&format!("decode -q --one-bit a.bin {name}")), "");
        scratch.run(&format!("encode --lossless {name} b.bin"));
        assert_eq!(scratch.pipe("decode --format pbm b.bin -", &[]), scan);
    }
    assert_eq!(scratch.read("out.png")[24], 1);
    let tiff = tiff::decoder::Decoder::new(std::io::Cursor::new(scratch.read("out.tif")));
    assert_eq!(tiff.unwrap().colortype().unwrap(), tiff::ColorType::Gray(1));
    scratch.fail("decode --one-bit a.bin out.jpg", 2, &["--one-bit"]);
    scratch.run("encode --lossless grey.pgm a.bin");
    assert_holds(&scratch.run("decode a.bin out.pbm"), &["warning", "black or white"]);
    assert_eq!(scratch.read("out.pbm"), b"P4\n3 1\n\xc0");
}

#[test]
fn a_lossy_request_that_comes_out_lossless_is_noted() {
    let stripes = (0..96 * 96).map(|at| if at % 96 % 31 < 2 || at / 96 % 23 < 1 { 0 } else { 255 });
    let scratch =
        Scratch::with(&[("in.pgm", &Vec::from_iter(b"P5 96 96 255\n".iter().copied().chain(stripes)))]);
    assert_holds(&scratch.run("encode in.pgm a.bin"), &["kept without loss"]);
    assert!(!scratch.run("encode --effort fast in.pgm a.bin").contains("without loss"));
}
