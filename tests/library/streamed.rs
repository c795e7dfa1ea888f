//! PNG and JPEG files that are coded while they are read.

use orthocodec::media::{self, FileFormat, Streamed};
use orthocodec::{Description, Effort, Encoder, Limits, PixelFormat, Tag, Target};

use crate::picture_files::{exif, load, tagged, written};
use crate::scenes::picture;

fn fast() -> Encoder {
    Encoder::new().effort(Effort::Fast)
}

fn streamed(file: &[u8], encoder: &Encoder) -> Option<Streamed> {
    media::encode_streamed(file, &Limits::default(), encoder)
}

#[test]
fn the_file_and_its_warnings_are_those_of_reading_first() {
    for (format, pixels) in [
        (FileFormat::Png, PixelFormat::RGB8),
        (FileFormat::Jpeg, PixelFormat::RGB8),
        (FileFormat::Jpeg, PixelFormat::GREY8),
    ] {
        // Three sections, of which the last is short.
        let source = tagged(picture(701, 1603, pixels), &[(Tag::EXIF, &exif(1))]);
        let file = [&written(&source, format)[..], b"....ftyp"].concat();
        let (loaded, streamed) = (load(&file), streamed(&file, &fast()).unwrap());
        assert!(streamed.file == fast().encode(&loaded.picture).unwrap(), "{format}");
        assert_eq!(streamed.description, Description::of(&loaded.picture));
        assert!(streamed.warnings == loaded.warnings && streamed.warnings.len() == 1);
    }
}

#[test]
fn what_is_turned_damaged_or_needs_the_whole_picture_is_left_to_reading_first() {
    let source = picture(600, 500, PixelFormat::GREY8);
    for format in [FileFormat::Png, FileFormat::Jpeg] {
        let mut file = written(&source, format);
        assert!(streamed(&file, &fast()).is_some());
        for encoder in [Encoder::new(), fast().target(Target::Psnr(30.0)), fast().target(Target::Lossless)] {
            assert!(streamed(&file, &encoder).is_none());
        }
        file.drain(file.len() / 2..file.len() - 100);
        assert!(streamed(&file, &fast()).is_none(), "{format}");
    }
    for orientation in 2..=8 {
        let turned = tagged(source.clone(), &[(Tag::EXIF, &exif(orientation))]);
        assert!(streamed(&written(&turned, FileFormat::Png), &fast()).is_none());
    }
}

#[test]
fn a_table_after_the_scan_is_left_to_reading_first() {
    let mut file = written(&picture(600, 500, PixelFormat::GREY8), FileFormat::Jpeg);
    file.splice(file.len() - 2..file.len() - 2, *b"\xff\xc4\x00\x03\xff");
    assert!(streamed(&file, &fast()).is_none());
}
