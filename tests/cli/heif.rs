//! HEIC and AVIF show what their boxes and streams say, whichever version of a program decodes them.

use orthocodec::{ColourTags, Layout, Metadata, Picture, PixelFormat, Samples, Tag, media};

use crate::scratch::{Scratch, assert_holds, boxed, find, ppm, psnr, words};

/// The picture that is stored of a file, and the warnings.
fn stored(scratch: &Scratch, name: &str) -> (Picture, String) {
    let said = scratch.run(&format!("encode -q --lossless --effort fast {name} a.bin"));
    (orthocodec::decode(&scratch.read("a.bin")).unwrap(), said)
}

fn write_png(scratch: &Scratch, name: &str, picture: &Picture) {
    let mut file = Vec::new();
    media::write(picture, media::FileFormat::Png, &mut file).unwrap();
    scratch.write(name, file);
}

fn flat(format: PixelFormat, pixel: &[u8]) -> Picture {
    Picture::new(64, 64, format, Samples::U8(pixel.repeat(64 * 64))).unwrap()
}

#[track_caller]
fn assert_starts_near(picture: &Picture, expected: [u8; 4]) {
    let shown = &media::to_rgba8(picture).unwrap()[..4];
    assert!(shown.iter().zip(expected).all(|(a, b)| a.abs_diff(b) <= 4), "{shown:?}");
}

/// Writes `in.heic`: a raw frame of 64 x 64 through x265, with only these properties besides the two that it needs.
fn write_heic(scratch: &Scratch, layout: &str, frame: &[u8], options: &str, properties: &[Vec<u8>]) {
    scratch.write("in.raw", frame);
    let input = format!("-f rawvideo -pix_fmt {layout} -s 64x64 -i in.raw");
    scratch.other(&format!(
        "ffmpeg -v error -y {input} -c:v libx265 -x265-params lossless=1:info=0{options} one.mp4"
    ));
    let movie = scratch.read("one.mp4");
    let whole = |name| {
        let start = &movie[find(&movie, name) - 4..];
        &start[..u32::from_be_bytes(*start.first_chunk().unwrap()) as usize]
    };
    let (data, count) = (whole(b"mdat"), 2 + properties.len() as u8);
    let all =
        boxed(b"ipco", &[whole(b"hvcC"), &boxed(b"ispe", &[&words(&[0, 64, 64])]), &properties.concat()]);
    let links = boxed(b"ipma", &[&words(&[0, 1]), &[0, 1, count], &Vec::from_iter(1..=count)]);
    let start = [boxed(b"ftyp", &[b"heic\0\0\0\0mif1"]), data.to_vec()].concat();
    let parts = [
        boxed(b"hdlr", &[&[0; 8], b"pict", &[0; 13]]),
        boxed(b"pitm", &[&[0, 0, 0, 0, 0, 1]]),
        boxed(
            b"iloc",
            &[&[0, 0, 0, 0, 0x44, 0, 0, 1, 0, 1, 0, 0, 0, 1], &words(&[28, data.len() as i32 - 8])],
        ),
        boxed(b"iinf", &[&[0, 0, 0, 0, 0, 1], &boxed(b"infe", &[b"\x02\0\0\0\0\x01\0\0hvc1\0"])]),
        boxed(b"iprp", &[&all, &links]),
    ];
    scratch.write("in.heic", [start, boxed(b"meta", &[&[0; 4], &parts.concat()])].concat());
}

#[test]
#[ignore = "needs ffmpeg and heif-convert"]
fn colours_and_light_levels_come_from_the_stream_unless_a_box_has_them() {
    let scratch = Scratch::with(&[]);
    // Red, by BT.709's matrix in the limited range.
    let frame = [[63; 4096].as_slice(), &[102; 1024], &[240; 1024]].concat();
    let options = ":colormatrix=bt709:colorprim=bt2020:transfer=smpte2084:range=limited:scaling-list=default:max-cll=1000,400\
        :master-display=G(3,4)B(5,6)R(1,2)WP(7,8)L(10000,9)";
    write_heic(&scratch, "yuv420p", &frame, options, &[]);
    let (picture, said) = stored(&scratch, "in.heic");
    let (metadata, tags) = (picture.metadata(), ColourTags::of(picture.metadata()));
    assert_starts_near(&picture, [255, 0, 0, 255]);
    assert_eq!((tags.primaries, tags.transfer, said.as_str()), (9, 16, ""));
    assert_eq!(metadata.get(Tag(*b"cLLI")).unwrap(), words(&[10_000_000, 4_000_000]));
    let display = [&[0, 1, 0, 2, 0, 3, 0, 4, 0, 5, 0, 6, 0, 7, 0, 8][..], &words(&[10_000, 9])].concat();
    assert_eq!(metadata.get(Tag(*b"mDCV")).unwrap(), display);

    let boxes = [boxed(b"colr", &[b"nclx", &[0, 12, 0, 18, 0, 1, 0]]), boxed(b"clli", &[&[0, 2, 0, 1]])];
    write_heic(&scratch, "yuv420p", &frame, options, &boxes);
    let picture = stored(&scratch, "in.heic").0;
    assert_eq!(picture.metadata().get(Tag(*b"cICP")).unwrap(), [12, 18, 0, 1]);
    assert_eq!(picture.metadata().get(Tag(*b"cLLI")).unwrap(), words(&[20_000, 10_000]));
}

#[test]
#[ignore = "needs ffmpeg and heif-convert"]
fn grey_stays_grey_and_is_cropped_and_turned_in_the_order_of_its_boxes() {
    let scratch = Scratch::with(&[]);
    // In the limited range, black but for white at 60, 1.
    let frame: Vec<u8> = (0..4096).map(|at| if at == 64 + 60 { 235 } else { 16 }).collect();
    let (turn, mirror) = (boxed(b"irot", &[&[1]]), boxed(b"imir", &[&[1]]));
    // The top left 8 x 4, or the top right.
    let crop = |right| boxed(b"clap", &[&words(&[8, 1, 4, 1, right, 1, -30, 1])]);
    for (boxes, size, white) in [
        (vec![crop(28)], (8, 4), (4, 1)),
        (vec![crop(28), turn.clone()], (4, 8), (1, 3)),
        (vec![turn.clone(), crop(-28)], (8, 4), (1, 3)),
        (vec![turn.clone(), mirror.clone(), crop(28)], (8, 4), (6, 3)),
        (vec![mirror, turn], (64, 64), (1, 60)),
    ] {
        write_heic(&scratch, "gray", &frame, ":range=limited -color_range tv", &boxes);
        let samples =
            (0..size.0 * size.1).map(|at| if (at % size.0, at / size.0) == white { 255 } else { 0 });
        let expected = Picture::new(size.0, size.1, PixelFormat::GREY8, Samples::U8(samples.collect()));
        assert!(stored(&scratch, "in.heic").0 == expected.unwrap(), "{size:?} {white:?}");
    }
    let file = scratch.read("in.heic");
    scratch.write("in.heic", &file[..file.len() - 9]);
    scratch.fail("encode in.heic a.bin", 1, &["in.heic", "cut short"]);
}

#[test]
#[ignore = "needs libheif's programs"]
fn the_primary_picture_is_the_one_that_is_kept() {
    let scratch = Scratch::with(&[]);
    write_png(&scratch, "1.png", &flat(PixelFormat::RGB8, &[200, 30, 30]));
    write_png(&scratch, "2.png", &flat(PixelFormat::RGB8, &[30, 30, 200]));
    scratch.other("heif-enc -q 100 1.png 2.png -o in.heic");
    let mut file = scratch.read("in.heic");
    let number = find(&file, b"pitm") + 9;
    file[number] = 2;
    scratch.write("in.heic", file);
    let (picture, said) = stored(&scratch, "in.heic");
    assert_starts_near(&picture, [30, 30, 200, 255]);
    assert_holds(&said, &["only the primary picture"]);
}

#[test]
#[ignore = "needs libheif's and libavif's programs"]
fn premultiplied_alpha_is_divided_out_once() {
    let scratch = Scratch::with(&[]);
    write_png(&scratch, "multiplied.png", &flat(PixelFormat::RGBA8, &[100, 60, 20, 128]));
    write_png(&scratch, "straight.png", &flat(PixelFormat::RGBA8, &[200, 120, 40, 128]));
    scratch.other("heif-enc -q 100 --premultiplied-alpha multiplied.png -o in.heic");
    scratch.other("avifenc -s 10 -l -p straight.png in.avif");
    for name in ["in.heic", "in.avif"] {
        assert_starts_near(&stored(&scratch, name).0, [200, 120, 40, 128]);
    }
}

#[test]
#[ignore = "needs avifenc and avifdec"]
fn an_avif_keeps_its_metadata_and_needs_neither_pixi_nor_colr() {
    const CAMERA: &[u8] = b"II*\0\x08\0\0\0\x01\0\x10\x01\x02\0\x04\0\0\0Box\0\0\0\0\0";
    let scratch = Scratch::with(&[("exif", CAMERA), ("xmp", b"<x:xmpmeta/>")]);
    let source = media::read(&ppm(128, 64)[..], &Default::default()).unwrap().picture;
    write_png(&scratch, "in.png", &source);
    let mut metadata = Metadata::default();
    metadata.set(Tag::EXIF, CAMERA);
    metadata.set(Tag::XMP, *b"<x:xmpmeta/>");
    metadata.set(Tag(*b"cICP"), [9, 18, 0, 1]);
    for layout in ["-d 8", "-d 10 -r limited --grid 2x1"] {
        scratch.other(&format!(
            "avifenc -s 10 --min 0 --max 2 -y 444 --cicp 9/18/9 --exif exif --xmp xmp {layout} in.png in.avif"
        ));
        let mut file = scratch.read("in.avif");
        for name in [b"pixi", b"colr"] {
            let at = find(&file, name);
            file[at..at + 4].copy_from_slice(b"free");
        }
        scratch.write("in.avif", file);
        let picture = stored(&scratch, "in.avif").0;
        assert_eq!((picture.metadata(), picture.format().layout()), (&metadata, Layout::Rgb), "{layout}");
        assert!(
            psnr(&media::to_rgba8(&picture).unwrap(), &media::to_rgba8(&source).unwrap()) > 44.0,
            "{layout}"
        );
    }
}

#[test]
#[cfg(unix)]
#[ignore = "needs heif-enc"]
fn a_programs_result_is_checked_against_the_file() {
    use std::os::unix::fs::PermissionsExt;

    let scratch = Scratch::with(&[]);
    let script = format!("#!/bin/sh\n/bin/cp '{}' out.png\n", scratch.path("given.png").display());
    scratch.write("heif-convert", script);
    std::fs::set_permissions(scratch.path("heif-convert"), PermissionsExt::from_mode(0o755)).unwrap();
    write_png(&scratch, "in.png", &flat(PixelFormat::RGBA8, &[1, 2, 3, 4]));
    scratch.other("heif-enc in.png -o in.heic");
    let run = || {
        crate::scratch::expect(
            scratch.command("encode in.heic a.bin").env("PATH", scratch.path("")).output().unwrap(),
            1,
        )
        .1
    };
    write_png(&scratch, "given.png", &flat(PixelFormat::RGB8, &[1, 2, 3]));
    assert_holds(&run(), &["heif-convert gives fewer channels"]);
    write_png(
        &scratch,
        "given.png",
        &Picture::new(1, 1, PixelFormat::RGBA8, Samples::U8(vec![0; 4])).unwrap(),
    );
    assert_holds(&run(), &["heif-convert gives another size"]);
}
