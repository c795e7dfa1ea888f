//! JPEG files through the parser, the model and the writer: whatever is accepted comes back the same.

#![no_main]

use orthocodec::{Decoder, Effort, Encoder, Limits, media};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut limits = Limits::default();
    limits.pixels = 1 << 14;
    // The length, which mutations change freely, picks the effort.
    let effort = [Effort::Fast, Effort::Fast, Effort::Normal, Effort::Best][bytes.len() % 4];
    let Ok(encoded) = media::encode_jpeg(bytes, &limits, &Encoder::new().effort(effort)) else { return };
    assert!(encoded.file.len() <= bytes.len() + 100);
    assert_eq!(Decoder::new(encoded.file.as_slice()).unwrap().read_jpeg().unwrap(), bytes);
    match encoded.picture {
        Ok(description) => assert_eq!(orthocodec::decode(&encoded.file).unwrap().width(), description.width),
        // The encoder's own check would hide a fault of the model.
        Err(cause) => assert!(!cause.contains("do not come back"), "{cause}"),
    }
    if let Ok(metadata) = media::jpeg_metadata(bytes) {
        media::differs_from_srgb(&metadata);
        media::jpeg_with_metadata(bytes, &media::without_private(metadata)).unwrap();
    }
});
