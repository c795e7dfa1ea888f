//! Y4M streams. Whatever is read must be written so that it reads back the same.

#![no_main]

use orthocodec::Limits;
use orthocodec::media::{Y4mReader, Y4mWriter};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut limits = Limits::default();
    limits.pixels = 1 << 20;
    let Ok(reader) = Y4mReader::new(bytes, &limits) else { return };
    let description = reader.description().clone();
    let frames: Vec<_> = reader.map_while(Result::ok).collect();

    let mut writer = Y4mWriter::new(Vec::new(), &description).unwrap();
    frames.iter().for_each(|frame| writer.push(frame).unwrap());
    let written = writer.finish().unwrap();
    let again = Y4mReader::new(written.as_slice(), &limits).unwrap();
    assert_eq!(again.description(), &description);
    assert_eq!(again.collect::<Result<Vec<_>, _>>().unwrap(), frames);
});
