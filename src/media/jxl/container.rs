//! The boxes around a JPEG XL codestream (ISO/IEC 18181-2).

use std::io::Read;

use crate::error::{cut_short, damaged};
use crate::media::boxes::Box;
use crate::media::exif;
use crate::{Limits, Metadata, Result, Tag};

#[derive(Default)]
pub(super) struct Container {
    pub metadata: Metadata,
    pub dropped: Vec<String>,
    pub has_gain_map: bool,
}

impl Container {
    pub fn read(file: &[u8], limits: &Limits) -> Result<Self> {
        let (mut container, mut end) = (Self::default(), 0);
        if file.starts_with(b"\xff\x0a") {
            return Ok(container);
        }
        for Box { name, body, at } in Box::file(file).children() {
            end = at + body.len();
            let packed = body.split_first_chunk().filter(|_| &name == b"brob");
            let name = packed.map_or(name, |(&name, _)| name);
            let tag = if &name == b"Exif" { Tag::EXIF } else { Tag::XMP };
            match &name {
                b"Exif" | b"xml " if container.metadata.get(tag).is_none() => {
                    let bytes =
                        packed.map_or_else(|| Ok(body.to_vec()), |(_, packed)| expand(packed, limits))?;
                    container.metadata.set(tag, if tag == Tag::EXIF { exif::in_box(&bytes) } else { &bytes });
                }
                b"jhgm" => container.has_gain_map = true,
                b"JXL " | b"ftyp" | b"jxlc" | b"jxlp" | b"jxll" | b"jxli" | b"free" | [0, 0, 0, 0] => {}
                _ if container.dropped.len() >= 8 => {}
                b"jbrd" => container.dropped.push("the data that rebuilds its source JPEG".to_owned()),
                b"jumb" => container.dropped.push("content credentials".to_owned()),
                _ => container.dropped.push(format!("the box {}", name.escape_ascii())),
            }
        }
        if file[end..].iter().all(|&byte| byte == 0) { Ok(container) } else { Err(cut_short()) }
    }
}

fn expand(packed: &[u8], limits: &Limits) -> Result<Vec<u8>> {
    let (mut bytes, reader) = (Vec::new(), brotli_decompressor::Decompressor::new(packed, 1 << 12));
    reader.take((limits.metadata_bytes as u64).saturating_add(1)).read_to_end(&mut bytes).map_err(damaged)?;
    limits.check_metadata(bytes.len()).map(|()| bytes)
}
