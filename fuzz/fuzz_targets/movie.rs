//! What ffmpeg says of a movie, and raw frames after a line with their size and layout.

#![no_main]

use orthocodec::Limits;
use orthocodec::media::{self, RawReader, VideoFormat, Y4mReader, Y4mWriter};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut limits = Limits::default();
    limits.pixels = 1 << 12;
    let text = String::from_utf8_lossy(bytes);
    if let Ok((movie, _matroska_header)) = media::movie_from_log(&text, &limits) {
        let description = VideoFormat::Y4m.nearest(&movie.description).unwrap();
        let stream = Y4mWriter::new(Vec::new(), &description).unwrap().finish().unwrap();
        assert_eq!(
            Y4mReader::new(stream.as_slice(), &limits).unwrap().description().format,
            description.format
        );
    }
    let Some(Ok(format)) = text.lines().next().map(str::parse) else { return };
    let Ok(reader) = RawReader::new(bytes, format, &limits) else { return };
    for frame in reader.map_while(Result::ok).take(2) {
        media::to_rgb(&frame).unwrap();
        VideoFormat::Y4m.convert(&frame).unwrap();
        VideoFormat::Matroska.convert(&frame).unwrap();
    }
});
